"""Ids in a list of ties that are no nodes: a total, or several names in one cell."""

import re
from dataclasses import replace

import numpy as np

from crd.errors import counted, listing
from crd.estimation.arrays import Codes, Vector
from crd.network import columns
from crd.network.record import NetworkRecord
from crd.reading import names, traits
from crd.reading.table import Table

_WHOLES = names.TOTALS | names.word_set("world wld worldtotal allcountries")
_BETWEEN_NAMES = re.compile(r"\s*[;,|+&]\s*")


def _margin(one: Codes, other: Codes, y: Vector, ids: list[str]) -> str | None:
    """The end whose count with each node is the sum of that node's other counts."""
    strength = np.bincount(other, y)
    top = int(strength.argmax())
    if strength[top] < 0.2 * strength.sum():
        return None
    total, rest = (np.bincount(one, y * rows) for rows in (other == top, other != top))
    judged = (rest > 0) & (np.arange(len(rest)) != top)
    if columns.name_key(ids[top]) in _WHOLES:
        # A published total may cover partners that are not listed.
        return ids[top] if judged.any() and np.mean((total >= 0.99 * rest)[judged]) > 0.8 else None
    several = np.bincount(one, (y > 0) & (other != top)) > 1
    telling = (judged & several & (rest > 4)).sum() > 3
    return ids[top] if telling and np.allclose(total[judged], rest[judged], rtol=0.002) else None


def without_totals(table: Table, ends: tuple[str, str], network: NetworkRecord) -> Table | None:
    """The table without its rows of totals; None if it has none."""
    y = np.nan_to_num(columns.numbers(network.columns[network.outcome]))
    ids, codes = network.nodes.index.tolist(), (network.sender, network.receiver)
    found = {_margin(one, other, y, ids) for one, other in (codes, codes[::-1])} - {None}
    if not found:
        return None
    rows = np.any([traits.labels(table.cells[end]).isin(found) for end in ends], axis=0)
    return table.rows(~rows).noted(
        f"{listing(sorted(map(str, found)))} stands for a total and no node, so its "
        f"{counted(int(rows.sum()), 'row')} are left out."
    )


def with_one_receiver_each(table: Table, receiver: str, network: NetworkRecord) -> Table | None:
    """A row for each of "Ash; Birch", if both are nodes by themselves; None if no cell is so."""
    ids = set(network.nodes.index)
    lists = {each: parts for each in ids if len(parts := _BETWEEN_NAMES.split(each)) > 1}
    known = [each for each, parts in lists.items() if ids.issuperset(parts)]
    if len(known) < max(2, len(lists) / 2):
        return None
    named = traits.labels(table.cells[receiver]).map(lambda each: lists.get(each, [each])).explode()
    if len(named) == len(table.cells):
        return None
    rows = named.index.to_numpy()
    cells = table.cells.iloc[rows].reset_index(drop=True)
    cells = cells.assign(**{receiver: named.astype("str").array})
    return replace(
        table, cells=cells, lines=None if table.lines is None else table.lines[rows]
    ).noted(
        f'a row with several names in "{receiver}", such as "{min(known)}", counts once for each.'
    )
