"""Rows that list several nodes: those that one node names, or those that were seen together."""

import re
from collections import defaultdict

import numpy as np
import pandas as pd

from crd.network.columns import words_of
from crd.network.ids import label
from crd.reading import traits
from crd.reading.table import Table
from crd.reading.values import is_missing, is_number, is_text

JUDGED_ROWS = 200


def _ids(column: pd.Series) -> pd.Series:
    ids = traits.labels(column)
    return ids.mask(ids.isin([each for each in ids.unique() if is_missing(each)]), "")


def choice_columns(table: Table, sender: str) -> list[str]:
    """The columns that name nodes of the column `sender`; with no header, all the others."""
    others = [name for name in table.cells if name != sender]
    if not table.has_header:
        return others
    known = set(traits.labels(table.cells[sender]))

    def names_nodes(names: list[str]) -> bool:
        ids = _ids(pd.concat([table.sample[name].astype(object) for name in names]))
        return bool(ids.isin(known)[ids != ""].mean() > 0.7)

    series = defaultdict(list)
    for name in others:
        if len(words := words_of(name)) > 1 and words[-1].isdigit():
            series[tuple(words[:-1])].append(name)
    numbered = (each for each in series.values() if len(each) > 1 and names_nodes(each))
    return next(numbered, None) or [name for name in others if names_nodes([name])]


def nominating_column(table: Table) -> str | None:
    """A column with each node once, beside friend1, friend2, … or a ragged list of other nodes."""
    rows = table.cells.iloc[:JUDGED_ROWS]
    if table.ends or len(rows) < (4 if table.has_header else 6) or not 2 < rows.shape[1] < 200:
        return None
    for sender in rows.columns[: 2 if table.has_header else 1]:
        if not table.sample[sender].is_unique or not (chosen := choice_columns(table, sender)):
            continue
        own, named = _ids(rows[sender]), np.column_stack([_ids(rows[name]) for name in chosen])
        lists = [[each for each in row if each] for row in named]
        if np.mean([len({a, *b}) <= len(b) for a, b in zip(own, lists, strict=True)]) > 0.05:
            continue
        # Small numbers pass for ids, and the two ends of a tie are numbered columns too.
        enough = len(chosen) > (2 if all(map(is_number, own)) else 1)
        if table.has_header:
            listed = len({tuple(words_of(name)[:-1]) for name in chosen} - {()}) == 1
        else:
            gapless = (np.diff((named != "").astype(int)) <= 0).all()
            listed = bool(gapless) and len(set(map(len, lists))) > 2
        if enough and listed and 3 * len(set(named.ravel())) > len(rows):
            return str(sender)
    return None


def nominations(table: Table, sender: str, chosen: list[str]) -> pd.DataFrame:
    """A row for each node that is named, with the sender first."""
    named = np.column_stack([_ids(table.cells[name]) for name in chosen])
    row, column = np.nonzero(named != "")
    own = traits.labels(table.cells[sender]).to_numpy()
    return pd.DataFrame({"sender": own[row], "receiver": named[row, column]}, dtype="str")


def members(column: pd.Series) -> list[list[str]]:
    """The names in each cell. Spaces part them only where nothing else does."""
    cells = list(map(label, column))
    mark = r"[,;|]" if any(re.search(r"[,;|]", cell) for cell in cells) else r"\s"
    return [[name for part in re.split(mark, cell) if (name := part.strip())] for cell in cells]


def members_column(table: Table) -> str | None:
    """A column whose cells list a varying few of the same names."""
    rows = table.cells.iloc[:JUDGED_ROWS]
    for name in rows.columns[:12] if table.has_header and not table.ends else ():
        if not is_text(rows[name]) or 2 * rows[name].nunique() < len(rows):
            continue
        lists = members(rows[name])
        sizes, known = list(map(len, lists)), {each for row in lists for each in row}
        varied = len(set(sizes) - {0}) > 2 and np.mean(sizes) > 1.5
        distinct = np.mean([len(set(row)) == len(row) for row in lists]) > 0.95
        if varied and distinct and 12 <= 3 * len(known) <= sum(sizes):
            return str(name)
    return None
