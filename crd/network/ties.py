"""A network's counts as tables to look at: ties, node totals and the matrix."""

from dataclasses import dataclass, field
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from crd.errors import CrdError, choose, suggestion
from crd.estimation.arrays import Codes, Vector
from crd.estimation.lazy import lazy
from crd.estimation.structures import Structure
from crd.network import columns
from crd.network.face import Network, network_record
from crd.network.ids import label, natural_order
from crd.network.record import NetworkRecord, counts, pair_column

MOST_MATRIX_ROWS = 150


def nodes_per_cell(n_nodes: int) -> int:
    return -(-n_nodes // MOST_MATRIX_ROWS)


def binned_matrix(
    sender: Codes,
    receiver: Codes,
    values: Vector,
    ids: pd.Index,
    order: Codes,
    structure: Structure,
) -> pd.DataFrame:
    """Values by sender and receiver in the given order; for many nodes, means over runs of them."""
    run = nodes_per_cell(len(order))
    size = -(-len(order) // run)
    place = np.argsort(order) // run
    cells = place[sender] * size + place[receiver]
    total, seen = (
        np.bincount(cells, each, size * size).reshape(size, size) for each in (values, None)
    )
    if not structure.directed:
        total, seen = total + total.T, seen + seen.T
    labels = [
        f"{first} +{min(run, len(order) - at * run) - 1}" if run > 1 else str(first)
        for at, first in enumerate(ids[order[::run]])
    ]
    return pd.DataFrame(
        total / np.where(seen > 0, seen, np.nan), pd.Index(labels, name="node"), labels
    )


@dataclass(frozen=True, eq=False)
class Ties:
    """The observed counts of one outcome. `memo` keeps what is slow to draw."""

    outcome: str
    nodes: pd.DataFrame
    structure: Structure
    sender: Codes
    receiver: Codes
    y: Vector
    memo: dict[Any, Any] = field(default_factory=dict)

    @lazy
    def by_id(self) -> Codes:
        return natural_order(self.nodes.index)

    @lazy
    def ranked(self) -> Codes:
        """The rows of the non-zero ties, strongest first; equal ones in the order of their ids."""
        rows, rank = np.flatnonzero(self.y), np.argsort(self.by_id)
        return rows[
            np.lexsort(
                (rank[self.sender[rows]] * len(rank) + rank[self.receiver[rows]], -self.y[rows])
            )
        ]

    def table(self, rows: Codes) -> pd.DataFrame:
        ids = self.nodes.index
        return pd.DataFrame(
            {
                "sender": ids[self.sender[rows]],
                "receiver": ids[self.receiver[rows]],
                "count": self.y[rows],
            }
        )

    @lazy
    def totals(self) -> pd.DataFrame:
        sent, received = (
            np.bincount(end, self.y, len(self.nodes)) for end in (self.sender, self.receiver)
        )
        totals = (
            {"sent": sent, "received": received}
            if self.structure.directed
            else {"total": sent + received}
        )
        return pd.DataFrame(totals, self.nodes.index.rename("node"))

    @lazy
    def measures(self) -> dict[str, pd.Series]:
        """What nodes can be sized, coloured or sorted by: their totals and their attributes."""
        names = {"sent": "total sent", "received": "total received", "total": "node total"}
        return {names[name]: self.totals[name] for name in self.totals} | dict(self.nodes.items())

    def measure(self, name: str) -> pd.Series:
        return choose(self.measures, name, "node attribute")

    def matrix(self, order: str | None = None) -> pd.DataFrame:
        nodes = self.by_id
        if order is not None:
            key = self.measure(order)
            values = -key.to_numpy() if columns.is_numeric(key) else key.cat.codes.to_numpy()
            nodes = nodes[np.argsort(values[nodes], kind="stable")]
        return binned_matrix(
            self.sender, self.receiver, self.y, self.nodes.index, nodes, self.structure
        )

    @lazy
    def both_directions(self) -> pd.DataFrame:
        """How many pairs have each combination of larger and smaller count."""
        square = np.full((len(self.nodes),) * 2, np.nan)
        square[self.sender, self.receiver] = self.y
        once = self.sender < self.receiver
        one, other = self.y[once], square[self.receiver[once], self.sender[once]]
        pairs = pd.DataFrame({"larger": np.maximum(one, other), "smaller": np.minimum(one, other)})
        return pairs.dropna().value_counts().rename("pairs").reset_index()

    def of_node(self, node: object) -> pd.DataFrame:
        """One node's partners, strongest first."""
        ids = self.nodes.index
        if label(node) not in ids:
            raise CrdError(f'There is no node "{node}". {suggestion(node, ids)}')
        at, parts = ids.get_loc(label(node)), {}
        for name, own, other in (
            ("sent", self.sender, self.receiver),
            ("received", self.receiver, self.sender),
        ):
            parts[name] = pd.Series(self.y[own == at], ids[other[own == at]])
        table = pd.DataFrame(parts).rename_axis("partner")
        total = table.sum(axis=1)
        if not self.structure.directed:
            table = total.to_frame("count")
        return table.loc[total[total > 0].sort_values(ascending=False, kind="stable").index]


# Kept only as long as the network is, so an upload's ties leave with its visitor.
_KNOWN: WeakKeyDictionary[NetworkRecord, dict[str, Ties]] = WeakKeyDictionary()


def ties(of: Network, outcome: str | None = None) -> Ties:
    network = network_record(of)
    name = pair_column(network, outcome or network.outcome)
    known = _KNOWN.setdefault(network, {})
    if name not in known:
        y = counts(network, name)
        seen = ~np.isnan(y) if np.isnan(y).any() else slice(None)
        known[name] = Ties(
            name,
            network.nodes,
            network.structure,
            network.sender[seen],
            network.receiver[seen],
            y[seen],
        )
    return known[name]
