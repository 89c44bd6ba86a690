"""Nodes and dyads, validated once."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from crd import columns
from crd.errors import CrdError, counted, suggestion
from crd.estimation.arrays import Codes, Mask, Vector


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Nodes with their attributes, and dyads with their counts and covariates.

    Build one with `from_edges`, `from_matrix`, `from_networkx` or `crd.read_network`.

    Attributes
    ----------
    nodes : DataFrame
        Node attributes, indexed by id. Ids are text.
    directed : bool
    outcome : str
        The column taken for the counts. A formula may name another.
    notices : tuple of str
        What was assumed or left out in building the network.

    Examples
    --------
    >>> net = crd.datasets.load("village")
    >>> net.n_nodes, net.n_dyads, net.outcome
    (25, 600, 'gifts')
    """

    nodes: pd.DataFrame
    directed: bool
    outcome: str
    notices: tuple[str, ...]
    _sender: Codes
    _receiver: Codes
    _columns: pd.DataFrame
    # Dyads that the edge table left out count as zero, and have no value in its other columns.
    _unlisted: Mask | None = None
    _listed_only: tuple[str, ...] = ()
    _summed: bool = False
    # The file, and each dyad's line in it (0 for none), for messages.
    _source: str = ""
    _lines: Codes | None = None

    @classmethod
    def from_edges(
        cls,
        edges: pd.DataFrame,
        sender: str = "sender",
        receiver: str = "receiver",
        *,
        nodes: pd.DataFrame | None = None,
        node_id: str | None = None,
        directed: bool = True,
        absent: str = "zero",
        outcome: str | None = None,
    ) -> "Network":
        """Build a network from a table with a row for each dyad, or for each event.

        Parameters
        ----------
        nodes : DataFrame, optional
            Node attributes. The ids are the column `node_id`; by default, a column with a name
            such as "id", else the index.
        absent : {"zero", "missing"}
            What a pair with no row means.
        outcome : str, optional
            The counts; guessed by default. A table with no numbers is a log of events.

        Examples
        --------
        >>> edges = pd.DataFrame({"sender": [*"abcd"], "receiver": [*"bada"], "n": [3, 1, 2, 5]})
        >>> crd.Network.from_edges(edges).n_dyads
        12
        """
        from crd.building.edges import from_edges

        return from_edges(edges, sender, receiver, nodes, node_id, directed, absent, outcome)

    @classmethod
    def from_matrix(
        cls,
        counts: Any,
        *,
        nodes: pd.DataFrame | None = None,
        node_id: str | None = None,
        directed: bool = True,
        outcome: str = "count",
    ) -> "Network":
        """Build a network from a square array or labelled DataFrame, with senders in the rows.

        Examples
        --------
        >>> crd.Network.from_matrix(np.arange(16).reshape(4, 4)).n_dyads
        12
        """
        from crd.building.matrices import from_matrix

        return from_matrix(counts, nodes, node_id, directed, outcome)

    @classmethod
    def from_networkx(
        cls, graph: Any, *, absent: str | None = None, outcome: str | None = None
    ) -> "Network":
        """Build a network from a networkx graph, with its node and edge attributes.

        Absent edges are zero, unless `absent` or the graph's attribute of that name is "missing".

        Examples
        --------
        >>> import networkx
        >>> crd.Network.from_networkx(networkx.karate_club_graph()).outcome
        'weight'
        """
        from crd.building.graphs import from_networkx

        return from_networkx(graph, absent, outcome)

    def to_networkx(self) -> Any:
        """A graph with an edge for every listed dyad, zero counts included."""
        from crd.building.graphs import to_networkx

        return to_networkx(self)

    def to_edges(self) -> pd.DataFrame:
        """A row for each dyad: sender, receiver, then the counts and pair covariates."""
        ids = self.nodes.index
        table = self._columns.copy()
        if self._unlisted is not None and columns.is_numeric(table[self.outcome]):
            table.loc[self._unlisted, self.outcome] = 0.0
        table.insert(0, "receiver", ids[self._receiver], allow_duplicates=True)
        table.insert(0, "sender", ids[self._sender], allow_duplicates=True)
        return table

    @property
    def n_nodes(self) -> int:
        return len(self.nodes)

    @property
    def n_dyads(self) -> int:
        return len(self._sender)

    @property
    def pair_columns(self) -> tuple[str, ...]:
        """The names of the counts and the pair covariates."""
        return tuple(self._columns)

    def __repr__(self) -> str:
        kind = "directed" if self.directed else "undirected"
        return (
            f"<Network: {kind}, {counted(self.n_nodes, 'node')}, {counted(self.n_dyads, 'dyad')}>"
        )

    @cached_property
    def _fingerprint(self) -> str:
        """A hash of the content, to key caches and to tell networks apart."""
        digest = hashlib.sha256()
        facts = (self.directed, self.outcome, self._listed_only, self.notices, self._summed)
        digest.update(repr((*facts, list(self.nodes.index))).encode())
        for table in (self.nodes, self._columns):
            for name, column in table.items():
                numeric = columns.is_numeric(column)
                digest.update(repr((name, numeric or list(column.cat.categories))).encode())
                digest.update(np.ascontiguousarray(column if numeric else column.cat.codes).data)
        for array in (self._sender, self._receiver, self._unlisted):
            digest.update(b"" if array is None else np.ascontiguousarray(array).data)
        return digest.hexdigest()


def dyad_name(network: Network, row: int) -> str:
    ids, arrow = network.nodes.index, "→" if network.directed else "–"
    return f"{ids[network._sender[row]]} {arrow} {ids[network._receiver[row]]}"


def place(network: Network, row: int) -> str:
    """Where a dyad stands: its file and line if known, and its nodes."""
    line = 0 if network._lines is None else network._lines[row]
    where = ", ".join(filter(None, [network._source, f"line {line}" if line else ""]))
    return f"{where} ({dyad_name(network, row)})" if where else dyad_name(network, row)


def pair_column(network: Network, name: str) -> str:
    """The network's own spelling of a pair column's name."""
    found = columns.find(name, network.pair_columns)
    if found is not None:
        return found
    if columns.find(name, network.nodes) is not None:
        terms = "sender({0}), receiver({0})" if network.directed else "total({0}), absdiff({0})"
        raise CrdError(
            f'"{name}" belongs to nodes, not to pairs. In a formula, write {terms.format(name)} '
            f"or same({name})."
        )
    raise CrdError(f'There is no pair column "{name}". {suggestion(name, network.pair_columns)}')


def pair_numbers(network: Network, name: str) -> Vector:
    """A pair column that must hold finite numbers or blanks."""
    column = network._columns[name]
    values, row = columns.numbers(column), columns.first_text(column)
    if row is None and np.isinf(values).any():
        row = int(np.isinf(values).argmax())
    if row is not None:
        raise not_a_number(place(network, row), name, column.iloc[row])
    return values


def not_a_number(where: str, name: str, cell: object) -> CrdError:
    return CrdError(
        f'{where}: {name} is "{cell}", which is not a number. Correct it, or leave it blank if it '
        "is unknown."
    )


def negative_count(where: str, name: str, value: float) -> CrdError:
    return CrdError(
        f"{where}: {name} is {value:g}, but counts cannot be negative. Correct it, or leave it "
        "blank if it is unknown."
    )


def counts(network: Network, name: str | None = None) -> Vector:
    """The outcome of each dyad: zero where unlisted, NaN where blank."""
    name = pair_column(network, network.outcome if name is None else name)
    if network._summed and name != network.outcome and name in network._listed_only:
        raise CrdError(
            f'Repeated rows were added up in "{network.outcome}", not in "{name}". '
            f'Load the data again with "{name}" as the outcome.'
        )
    values = pair_numbers(network, name)
    if (values < 0).any():
        row = int((values < 0).argmax())
        raise negative_count(place(network, row), name, values[row])
    if network._unlisted is not None and name in network._listed_only:
        values = np.where(network._unlisted, 0.0, values)
    return values


def known_for_all(network: Network, name: str) -> bool:
    return network._unlisted is None or name not in network._listed_only


def require_known_for_all(network: Network, name: str) -> None:
    if not known_for_all(network, name):
        raise CrdError(
            f'"{name}" is known only for the listed pairs. Dropping the rest would drop the '
            f'zeros and bias the fit. Supply "{name}" for all pairs, leave it out of the model, '
            'or declare unlisted pairs missing (absent="missing").'
        )
