"""Tables that are matrices: recognising them, and reading their labels and values."""

import re
from collections.abc import Collection
from dataclasses import replace
from difflib import get_close_matches

import numpy as np
import pandas as pd

from crd.errors import CrdError, counted, listing
from crd.estimation.arrays import Mask
from crd.network import columns
from crd.network.ids import label
from crd.reading.margins import without_margins
from crd.reading.names import RECEIVERS, SENDERS, names_both_ends, shared_start
from crd.reading.table import Table, unnamed
from crd.reading.traits import once_per_table
from crd.reading.values import Converter, is_missing, is_number, is_text

SENDERS_IN = {"rows": "Rows", "columns": "Columns"}


def _numeric_share(cells: pd.DataFrame) -> float:
    values = cells.iloc[:40, :40].to_numpy(dtype=object).ravel()
    return (
        float(np.mean([is_number(cell) or is_missing(cell) for cell in values]))
        if len(values)
        else 0.0
    )


@once_per_table
def looks_like_matrix(table: Table) -> bool:
    """A square matrix, give or take its labels and totals."""
    cells = table.cells
    rows, width = cells.shape
    if table.ends or table.holds_nodes:
        return False
    if width < 3 or abs(rows - width) > 3 + width // 3 or _numeric_share(cells.iloc[:, 1:]) < 0.7:
        return False
    first = [label(cell) for cell in cells.iloc[:, 0]]
    if table.has_header:
        if 2 * len(set(first).intersection(map(label, cells.columns))) > rows:
            return True
        if names_both_ends(cells.columns):
            return False
    if rows == width - 1:
        return len(set(first)) == rows and (rows > 3 or not table.has_header)
    if rows != width or _numeric_share(cells.iloc[:, :1]) < 0.7:
        return False
    diagonal = [cells.iat[k, k] for k in range(rows)]
    return rows > 4 or all(is_missing(cell) or label(cell) in ("0", "x", "X") for cell in diagonal)


@once_per_table
def looks_two_mode(table: Table) -> bool:
    """Different names down the side, and nothing but numbers beside them."""
    if table.ends or table.cells.shape[1] < 3 or names_both_ends(table.cells):
        return False
    first = table.sample.iloc[:, 0]
    named = not all(map(is_number, first)) or first.name == unnamed(0)
    return (
        (table.has_header or table.is_matrix)
        and first.is_unique
        and named
        and _numeric_share(table.cells.iloc[:, 1:]) > 0.9
    )


def senders_in(table: Table) -> str:
    """ "columns" if the corner cell says so, as in "to\\from"; else "rows"."""
    corner = columns.words_of(table.cells.columns[0])
    return (
        "columns"
        if len(corner) == 2 and corner[0] in RECEIVERS and corner[1] in SENDERS
        else "rows"
    )


def read_matrix(
    table: Table, name: str, decimal: str | None, senders: str | None = None, fill: bool = False
) -> tuple[Table, pd.DataFrame]:
    """The table without its totals, and its values. `fill` lets empty cells stand for zeros."""
    table = without_margins(table)
    body, down, across = matrix_parts(table)
    parts = [column for _, column in body.items()]
    if any(map(is_text, parts)):
        parts = [part if is_text(part) else part.astype("str") for part in parts]
    flat = pd.concat(parts, ignore_index=True)
    if (
        is_text(flat)
        and len(body) == body.shape[1]
        and (not (down and across) or set(down) == set(across))
    ):
        own = (
            pd.Index(across).map({each: at for at, each in enumerate(down)})
            if down and across
            else range(len(body))
        )
        diagonal = np.zeros(len(flat), dtype=bool)
        diagonal[np.arange(len(body)) * len(body) + own] = True
        # The diagonal often holds a mark such as "x", and is never used.
        if not all(is_number(cell) or cell == "" for cell in flat[diagonal].unique()):
            flat[diagonal] = [cell if is_number(cell) else "" for cell in flat[diagonal]]
        if fill:
            table, flat = _with_zeros(table, flat, ~diagonal)
    elif is_text(flat) and fill:
        table, flat = _with_zeros(table, flat, np.ones(len(flat), dtype=bool))
    converter = Converter(table, decimal)
    values = converter.column(flat, name, set())
    grid = (
        np.asarray(values, dtype=object)
        if is_text(values)
        else np.asarray(columns.standard(values))
    )
    matrix = pd.DataFrame(grid.reshape(body.shape[::-1]).T, down, across)
    table = replace(table, notices=(*table.notices, *converter.notices))
    if (senders or senders_in(table)) == "columns":
        return replace(table, lines=None).noted(
            "the senders are taken to be in the columns."
        ), matrix.T
    return table, matrix


def _with_zeros(table: Table, flat: pd.Series, used: Mask) -> tuple[Table, pd.Series]:
    """In a matrix that writes no zeros, an empty cell is one."""
    empty = flat.isin(["", "-", "–", "."]) & used
    if not empty.any() or flat[used].str.fullmatch(r"0([.,]0*)?").any():
        return table, flat
    return table.noted(
        f"the matrix has no zeros, so its {counted(int(empty.sum()), 'empty cell')} count as zero. "
        "If they were not observed, declare unlisted pairs missing."
    ), flat.mask(empty, "0")


def matrix_parts(table: Table) -> tuple[pd.DataFrame, list[str] | None, list[str] | None]:
    """The cells that hold values, and the labels down the side and across the top, if any."""
    cells = table.cells
    if table.is_matrix:
        side = table.row_names
    elif table.has_header:
        corner_empty = cells.columns[0] == unnamed(0)
        side = (
            corner_empty
            or _numeric_share(cells.iloc[:, :1]) < 0.5
            or (cells.shape[1] != len(cells) and cells.iloc[:, 0].is_unique)
            or cells.shape[1] == len(cells) + 1
        )
    else:
        side = cells.shape[1] == len(cells) + 1 or _numeric_share(cells.iloc[:, :1]) < 0.5
    body = cells.iloc[:, int(side) :]
    if not body.size:
        raise CrdError(
            f"{table.source} has no numbers beside its labels, so it is not a matrix. Choose "
            "another shape."
        )
    down, across = (
        [label(cell) for cell in cells.iloc[:, 0]] if side else None,
        list(map(label, body.columns)),
    )
    # R calls unnamed columns V1, V2, …, and pandas 0, 1, ….
    from_r = all(
        re.fullmatch(rf"[VXv]{at + 1}|\[,{at + 1}\]", each) for at, each in enumerate(across)
    )
    from_pandas = down is None and across == [str(at) for at in range(len(across))]
    if not table.has_header or from_pandas or (from_r and across != down):
        return body, down, None
    if not down:
        return body, down, across
    across = _as_spelled_down(across, down)
    return body, as_ids(down, across), as_ids(across, as_ids(down, across))


def as_ids(labels: list[str], ids: Collection[str]) -> list[str]:
    """The labels without a prefix that they all share, if that makes them these ids."""
    known = set(ids)
    if known.isdisjoint(labels) and len(labels) <= len(known):
        for size in range(len(shared_start(labels)), 0, -1):
            bare = [each[size:] for each in labels]
            plain = [each.lstrip("0") or each for each in bare]
            for found in (bare, plain):
                if known.issuperset(found) and len(found) > 0.8 * len(known):
                    return found
    return labels


def _as_spelled_down(across: list[str], down: list[str]) -> list[str]:
    """Undo what R does to column names: "007" becomes "X007", and "Port, East" "Port..East"."""
    mangled = {
        ("X" * (not each[:1].isalpha()) + re.sub(r"[^\w.]", ".", each)): each for each in down
    }
    mangled["NA."] = "NA"
    known = set(down)
    return [each if each in known else mangled.get(each, each) for each in across]


@once_per_table
def matrix_ids(table: Table) -> tuple[list[str], list[str]]:
    """The ids of the rows and of the columns. Where there are none, their numbers from 1."""
    body, down, across = matrix_parts(without_margins(table))
    if len(body) == body.shape[1]:
        down, across = down or across, across or down
    rows, width = ([str(at + 1) for at in range(size)] for size in body.shape)
    return down or rows, across or width


def is_cross_table(down: Collection[str], across: Collection[str]) -> bool:
    """One set of nodes, but a node that never sends has no row, or the like."""
    sides = set(down), set(across)
    numbered = all(side == {str(at + 1) for at in range(len(side))} for side in sides)
    if sides[0] == sides[1] or (numbered and abs(len(down) - len(across)) > 1):
        return False
    return 2 * len(sides[0] & sides[1]) > min(map(len, sides))


def misspelled(down: list[str], across: list[str]) -> bool:
    """A row's label is nearly a column's, or is the only one to differ: a slip, and no new node."""
    if len(down) == len(across) and sum(map(str.__ne__, down, across)) == 1:
        return True
    rows, others = sorted(set(down) - set(across))[:20], sorted(set(across) - set(down))[:20]
    worded = [each for each in rows if not each[-1:].isdigit()]
    return any(get_close_matches(each, others, cutoff=0.75) for each in worded)


def squared(table: Table, matrix: pd.DataFrame, absent: str) -> tuple[Table, pd.DataFrame]:
    """A cross-table with a row and a column for every node."""
    ids = list(dict.fromkeys([*matrix.index, *matrix.columns]))
    lacking = listing(sorted(set(matrix.index) ^ set(matrix.columns)), 4)
    table = replace(table, lines=None).noted(
        f"the matrix lacks a row or a column for {lacking}, which is taken as {absent}."
    )
    return table, matrix.reindex(
        index=ids, columns=ids, fill_value=0 if absent == "zero" else np.nan
    )
