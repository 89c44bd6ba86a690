"""Tables that are square matrices: recognising them, and their labels and totals."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from crd.errors import CrdError, counted
from crd.network import columns
from crd.network.ids import label
from crd.reading.names import RECEIVERS, SENDERS, TOTALS, names_both_ends
from crd.reading.table import Table, unnamed
from crd.reading.values import Converter, is_missing, is_number, is_text

SENDERS_IN = {"rows": "Rows", "columns": "Columns"}


def _numeric_share(cells: pd.DataFrame) -> float:
    values = cells.iloc[:40, :40].to_numpy(dtype=object).ravel()
    return (
        float(np.mean([is_number(cell) or is_missing(cell) for cell in values]))
        if len(values)
        else 0.0
    )


def looks_like_matrix(table: Table) -> bool:
    cells = table.cells
    rows, width = cells.shape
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


def looks_two_mode(table: Table) -> bool:
    """Different names down the side, and nothing but numbers beside them."""
    first = table.sample.iloc[:, 0]
    named = not all(map(is_number, first)) or first.name == unnamed(0)
    return (
        table.has_header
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
    table = _without_totals(table)
    body, down, across = _labels(table)
    parts = [column for _, column in body.items()]
    flat = pd.concat(
        [part.astype("str") for part in parts] if any(map(is_text, parts)) else parts,
        ignore_index=True,
    )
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
        flat[diagonal] = [cell if is_number(cell) else "" for cell in flat[diagonal]]
        empty = flat.isin(["", "-", "–", "."]) & ~diagonal
        if fill and empty.any() and not flat[~diagonal].str.fullmatch(r"0([.,]0*)?").any():
            flat[empty] = "0"
            table = table.noted(
                f"the matrix has no zeros, so its {counted(int(empty.sum()), 'empty cell')} "
                "count as zero. "
                "If they were not observed, declare unlisted pairs missing."
            )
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


def _labels(table: Table) -> tuple[pd.DataFrame, list[str] | None, list[str] | None]:
    """The cells that hold values, and the labels down the side and across the top, if any."""
    cells = table.cells
    if table.has_header:
        corner_empty = cells.columns[0] == unnamed(0)
        side = (
            cells.shape[1] != len(cells) or corner_empty or _numeric_share(cells.iloc[:, :1]) < 0.5
        )
    else:
        side = cells.shape[1] == len(cells) + 1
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
    return body, down, _as_spelled_down(across, down) if down else across


def _as_spelled_down(across: list[str], down: list[str]) -> list[str]:
    """Undo what R does to column names: "007" becomes "X007", and "Port, East" "Port..East"."""
    mangled = {
        ("X" * (not each[:1].isalpha()) + re.sub(r"[^\w.]", ".", each)): each for each in down
    }
    mangled["NA."] = "NA"
    known = set(down)
    return [each if each in known else mangled.get(each, each) for each in across]


def _without_totals(table: Table) -> Table:
    cells = table.cells
    if not table.has_header:
        return table
    notes = 0
    while (
        notes < len(cells) - 1
        and all(map(is_missing, cells.iloc[-1 - notes, 1:]))
        and label(cells.iat[-1 - notes, 0]) not in map(label, cells.columns)
    ):
        notes += 1
    if notes and len(cells) > cells.shape[1] - 1:
        table = table.rows(slice(-notes)).noted("the note under the matrix is skipped.")
        cells = table.cells
    row = columns.name_key(cells.iat[-1, 0]) in TOTALS
    column = columns.name_key(cells.columns[-1]) in TOTALS
    if not (row or column) or len(cells) < 2:
        return table
    if column:
        table = replace(table, cells=cells.iloc[:, :-1])
    return table.rows(slice(len(cells) - row)).noted("the totals are left out.")
