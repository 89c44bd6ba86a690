"""A grid of cells → a table: titles, comments and empty space go, and the header is found."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from crd.errors import CrdError, counted
from crd.network.columns import name_key
from crd.network.ids import label, tidy_text
from crd.network.nodes import ID_NAMES
from crd.reading.names import names_both_ends
from crd.reading.table import Table, unnamed
from crd.reading.values import is_missing, is_number

SEARCHED_ROWS = 30


def find_header(grid: Table, header: bool | None) -> Table | None:
    """None if the grid is empty."""
    filled = (grid.cells.fillna("") != "").to_numpy(dtype=bool)
    used = filled.any(axis=1) & ~_comments(grid, filled)
    if not used.any():
        return None
    if not used.all():
        grid, filled = grid.rows(used), filled[used]
    if start := _first_row(grid, filled):
        title = " ".join(grid.cells.iloc[0].dropna()).strip()[:60]
        grid = grid.rows(slice(start, None)).noted(
            f'{counted(start, "title line")} skipped ("{title}").'
        )
        filled = filled[start:]
    if grid.separator == " " and grid.cells.iloc[0, 0] in ("#", "%"):
        # A header written as a comment: its mark is not a field.
        cells = grid.cells.copy()
        cells.iloc[0] = [*cells.iloc[0, 1:], None]
        grid, filled = replace(grid, cells=cells), (cells.fillna("") != "").to_numpy(dtype=bool)
    kept = filled.any(axis=0)
    cells, filled = grid.cells.loc[:, kept], filled[:, kept]
    if not (_has_header(cells) if header is None else header):
        names = [unnamed(position) for position in range(cells.shape[1])]
        return replace(grid, cells=cells.set_axis(names, axis=1).fillna(""), has_header=False)
    table = replace(grid, cells=cells).rows(slice(1, None))
    names = _names(table, cells.iloc[0].tolist(), filled[1:])
    table = replace(table, cells=table.cells.set_axis(names, axis=1).fillna(""))
    return _without_repeated_header(_without_units(table))


def _without_units(table: Table) -> Table:
    """A row under the header with no id and no number, such as (km) and (days)."""
    cells = table.cells.iloc[0].tolist() if len(table.cells) > 1 else ["none"]
    if cells[0] or any(map(is_number, cells)) or not any(map(is_number, table.cells.iloc[1])):
        return table
    words = " ".join(filter(None, cells))[:60]
    return table.rows(slice(1, None)).noted(f'the row under the header is skipped ("{words}").')


def _comments(grid: Table, filled: np.ndarray) -> np.ndarray:
    """Lines that open with # or % and are not shaped like the data or its header."""
    if not grid.cells.size or grid.separator is None:
        return np.zeros(len(filled), dtype=bool)
    marked = (
        grid.cells[0].str.startswith(("#", "%", "```"), na=False).to_numpy(dtype=bool, copy=True)
    )
    for row in np.flatnonzero(marked)[:1000] if marked.any() else ():
        cells = grid.cells.iloc[row].dropna().tolist()
        spaced = re.fullmatch(r"[#%]+(\s.*)?", cells[0], re.DOTALL)
        remark = filled[row].sum() == 1 or (
            spaced and (grid.separator == " " or not cells[-1].isdigit())
        )
        is_header = names_both_ends(cells) or (
            cells[0] == "#" and grid.separator != " " and filled[row].sum() > 1
        )
        marked[row] = bool(remark) and not is_header
    marked[np.flatnonzero(marked)[1000:]] = False
    return marked


def _first_row(grid: Table, filled: np.ndarray) -> int:
    head = grid.cells.iloc[:SEARCHED_ROWS].fillna("").to_numpy().tolist()
    sizes = filled[: 10 * SEARCHED_ROWS].sum(axis=1)
    usual = int(np.median(sizes))
    for row, cells in enumerate(head):
        if (
            names_both_ends(cells)
            and sizes[row] >= usual - 1
            and (grid.separator != " " or sizes[row] <= usual + 1)
        ):
            return row
    start = 0
    for row in range(1, min(len(head), 6)):
        after_gap = grid.lines is not None and grid.lines[row] > grid.lines[row - 1] + 1
        wordy = sizes[row] >= max(usual - 1, 2) and not any(map(is_number, head[row]))
        if after_gap and wordy and sizes[:row].max() != sizes[row]:
            start = row
    while start < len(head) - 1 and sizes[start] < max(min(usual, 2), min(usual / 2, 3)):
        if any(head[start]) and all(is_number(cell) or is_missing(cell) for cell in head[start]):
            break
        start += 1
    # A row of group headings may stand above a node table's header.
    named = [any(name_key(cell) in ID_NAMES for cell in cells) for cells in head[start : start + 2]]
    return start + (named == [False, True] and not any(map(is_number, head[start + 1])))


def _has_header(cells: pd.DataFrame) -> bool:
    first = cells.iloc[0].fillna("").tolist()
    below = cells.iloc[1:200].fillna("").to_numpy().T.tolist()
    if len(cells) < 2 or names_both_ends(first):
        return True
    down = {label(cell) for cell in cells.iloc[1:6000, 0].fillna("")}
    across = [label(cell) for cell in (first[:-1] if pd.isna(cells.iloc[0, -1]) else first[1:])]
    distinct = len(set(across)) == len(across) > 2
    # The first row and column of a symmetric matrix are alike too, without being its labels.
    counting = across in ([str(at + start) for at in range(len(across))] for start in (0, 1))
    if any(is_number(each) and not each.isdigit() for each in across) or (
        is_number(first[0])
        and across[:1] != [first[0]]
        and len(cells) == len(first)
        and not pd.isna(cells.iloc[0, -1])
        and not (counting and len(across) > 4)
    ):
        distinct = False
    if (
        distinct
        and len(down & set(across)) > 0.7 * max(len(across), len(down))
        and len(down) == len(cells) - 1
    ):
        return True
    if (
        distinct
        and len(cells) == len(first) + 1
        and len(first) > 4
        and len(set(first)) == len(first)
    ):
        return True
    words = [not (is_number(cell) or is_missing(cell)) for cell in first]
    everywhere = {cell for column in below[:3] for cell in column}
    numeric = [
        sum(map(is_number, column)) > sum(not is_missing(cell) for cell in column) / 2
        for column in below
    ]
    if sum(word and cell in everywhere for word, cell in zip(words[:2], first, strict=False)) == 2:
        return False
    if any(word and column for word, column in zip(words, numeric, strict=True)):
        return True
    return not any(map(is_number, first)) and not everywhere.intersection(filter(None, first))


def _names(table: Table, first: list[str | float], filled: np.ndarray) -> list[str]:
    if pd.isna(first[-1]):
        last = table.cells.iloc[:, -1]
        row_names, second = table.cells.iloc[:, 0], table.cells.iloc[:, 1]
        are_nodes = (
            names_both_ends(map(str, first))
            and not row_names.str.isdigit().all()
            and second.isin(row_names).any()
        )
        if last.notna().all() and row_names.is_unique and not (pd.isna(first[-2]) or are_nodes):
            # R's write.table gives its row names no header field.
            first = ["", *first[:-1]]
        else:
            row = int(filled[:, -1].argmax())
            raise CrdError(
                f"{table.place(row)} has more fields than the header. Put quotation marks around "
                f"a value that holds the separator ({table.separator!r}), or name every column."
            )
    names = [tidy_text(cell) if isinstance(cell, str) else "" for cell in first]
    names[0] = re.sub(r"^[#%]\s*(?=[^\W\d])", "", names[0]) if names_both_ends(names) else names[0]
    names = [name or unnamed(position) for position, name in enumerate(names)]
    twice = [name for name, times in Counter(names).items() if times > 1]
    if twice:
        raise CrdError(
            f'{table.source}: the header names "{twice[0]}" twice. Rename one. If the first row '
            "is not a header, say so (the option header)."
        )
    return names


def _without_repeated_header(table: Table) -> Table:
    """Files that were joined end to end repeat their header."""
    cells = table.cells
    if cells.shape[1] < 2 or not names_both_ends(cells):
        return table
    again = (cells.iloc[:, 1] == cells.columns[1]).to_numpy(dtype=bool, copy=True)
    for row in np.flatnonzero(again)[:1000]:
        again[row] = list(map(name_key, cells.iloc[row, 1:])) == list(
            map(name_key, cells.columns[1:])
        )
    again[np.flatnonzero(again)[1000:]] = False
    if not again.any():
        return table
    return table.rows(~again).noted(f"{counted(int(again.sum()), 'repeat')} of the header skipped.")
