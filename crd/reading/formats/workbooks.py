"""Excel and OpenDocument workbooks: a table for each sheet."""

import io
import itertools
from typing import Any

import numpy as np
import pandas as pd

from crd.errors import CrdError
from crd.network.ids import label
from crd.reading.formats import nodexl
from crd.reading.formats.file import File, skipping, with_skipped
from crd.reading.formats.sheet_sizes import check_ods, check_xls, checked_xlsx
from crd.reading.headers import find_header
from crd.reading.names import names_both_ends
from crd.reading.options import Options
from crd.reading.table import Table
from crd.reading.text import grid_cells
from crd.reading.unpacking import open_archive

CELLS_AT_ONCE = 500_000


def read(file: File, options: Options) -> list[Table]:
    grids, notices = _grids(file)
    if nodexl.recognises(grids):
        return with_skipped(nodexl.tables(grids), notices)
    tables = []
    for grid in grids:
        try:
            table = find_header(grid, options.header)
        except CrdError as error:
            if grid.name == options.sheet or _seems_the_main_sheet(grid, grids):
                raise
            notices.append(f"{grid.source} is skipped. {error}")
        else:
            tables += [table] if table else []
    return with_skipped(tables, notices)


def _seems_the_main_sheet(grid: Table, grids: list[Table]) -> bool:
    """Then the fault is the user's to mend: another sheet must not take its place."""

    def rank(sheet: Table) -> tuple[bool, int]:
        head = sheet.cells.head(10).fillna("").to_numpy().tolist()
        return any(map(names_both_ends, head)), sheet.cells.size

    return grid is max(grids, key=rank)


def _grids(file: File) -> tuple[list[Table], list[str]]:
    from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum

    content, notices = file.content, list[str]()
    if content.startswith(b"PK"):
        archive = open_archive(content, file.name)
        if "content.xml" in archive.namelist():
            check_ods(archive, file.name)
        else:
            content, notices = checked_xlsx(content, archive, file.name)
    else:
        check_xls(content, file.name)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    except PasswordError:
        raise CrdError(f"{file.name} is locked with a password. Save a copy without it.") from None
    grids, odd = [], []
    for sheet in book.sheets_metadata:
        if sheet.typ != SheetTypeEnum.WorkSheet:
            odd.append(f'the sheet "{sheet.name}" (a chart or a macro)')
            continue
        try:
            cells = book.get_sheet_by_name(sheet.name)
        except CalamineError:
            if len(book.sheet_names) == 1:
                raise
            odd.append(f'the sheet "{sheet.name}" (damaged)')
        else:
            grids += [_grid(cells, f'{file.name}, sheet "{sheet.name}"')] if cells.height else []
    return grids, [*notices, *skipping(file.name, odd)]


def _grid(sheet: Any, source: str) -> Table:
    """A few rows at a time, since Python's own texts take ten times the memory."""
    filled = (
        (line, row) for line, row in enumerate(sheet.iter_rows(), 1) if row.count("") < len(row)
    )
    parts, lines = [grid_cells([], source)], list[int]()
    while batch := list(itertools.islice(filled, CELLS_AT_ONCE // sheet.width + 1)):
        lines += [line for line, _ in batch]
        parts.append(grid_cells([[_text(cell) for cell in row] for _, row in batch], source))
    cells = pd.concat(parts[1:] or parts, ignore_index=True)
    return Table(sheet.name, source, cells, np.array(lines, dtype=np.int32))


def _text(cell: Any) -> str:
    if isinstance(cell, float) and abs(cell) < 1e15:
        return str(int(cell)) if cell.is_integer() else repr(cell)
    return cell if isinstance(cell, str) else label(cell)
