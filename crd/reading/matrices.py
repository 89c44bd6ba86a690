"""Tables that are square matrices: recognising them, and their labels and totals."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from crd import columns
from crd.errors import CrdError
from crd.ids import label
from crd.reading.names import TOTALS, names_both_ends
from crd.reading.table import Table, unnamed
from crd.reading.values import Converter, is_missing, is_number, is_text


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
    if width < 3 or abs(rows - width) > 3 or _numeric_share(cells.iloc[:, 1:]) < 0.7:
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
    return rows > 5 or all(is_missing(cell) or label(cell) in ("0", "x", "X") for cell in diagonal)


def looks_two_mode(table: Table) -> bool:
    """Different names down the side, and nothing but numbers beside them."""
    first = table.sample().iloc[:, 0]
    named = not all(map(is_number, first)) or first.name == unnamed(0)
    return (
        table.has_header
        and first.is_unique
        and named
        and _numeric_share(table.cells.iloc[:, 1:]) > 0.9
    )


def read_matrix(table: Table, name: str, decimal: str | None) -> tuple[Table, pd.DataFrame]:
    """The table without its totals, and its values: labelled if the file labels them."""
    table = _without_totals(table)
    cells = table.cells
    side = (
        cells.shape[1] != len(cells)
        or (cells.columns[0] == unnamed(0) and table.has_header)
        or _numeric_share(cells.iloc[:, :1]) < 0.5
    )
    if not table.has_header and cells.shape[1] != len(cells) + 1:
        side = False
    down = [label(cell) for cell in cells.iloc[:, 0]] if side else None
    body = cells.iloc[:, int(side) :]
    if not body.size:
        raise CrdError(
            f"{table.source} has no numbers beside its labels, so it is not a matrix. Choose "
            "another shape."
        )
    across = [label(each) for each in body.columns] if table.has_header else None
    if (
        across
        and all(
            re.fullmatch(rf"[VXv]{at + 1}|\[,{at + 1}\]", each) for at, each in enumerate(across)
        )
        and across != down
    ):
        across = None
    if across == [str(at) for at in range(body.shape[1])] and down is None:
        across = None
    if down and across:
        across = _as_spelled_down(across, down)

    parts = [column for _, column in body.items()]
    if any(map(is_text, parts)):
        parts = [part.astype("str") for part in parts]
    flat = pd.concat(parts, ignore_index=True)
    if (
        is_text(flat)
        and body.shape[0] == body.shape[1]
        and (not (down and across) or set(down) == set(across))
    ):
        # The diagonal often holds a mark such as "x", and is never used.
        position = {each: at for at, each in enumerate(down or ())}
        own = [position[each] for each in across] if down and across else range(len(body))
        diagonal = np.arange(len(body)) * len(body) + own
        flat = flat.mask(
            np.isin(
                np.arange(len(flat)),
                diagonal[[not is_number(cell) for cell in flat.iloc[diagonal]]],
            ),
            "",
        )
    converter = Converter(table, decimal)
    values = converter.column(flat, name, set())
    values = columns.standard(values) if not is_text(values) else values
    grid = np.asarray(values, dtype=float if pd.api.types.is_numeric_dtype(values) else object)
    matrix = pd.DataFrame(grid.reshape(body.shape[::-1]).T, down, across)
    return replace(table, notices=(*table.notices, *converter.notices)), matrix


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
