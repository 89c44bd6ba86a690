"""`Network`, the public face of a `NetworkRecord`."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from crd.errors import CrdError, counted
from crd.estimation.lazy import lazy
from crd.network.edges import from_edges, to_edges
from crd.network.graphs import from_networkx, to_networkx
from crd.network.matrices import from_matrix
from crd.network.questions import Question
from crd.network.record import NetworkRecord, content_hash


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

    _record: NetworkRecord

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
        return cls(from_edges(edges, sender, receiver, nodes, node_id, directed, absent, outcome))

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
        return cls(from_matrix(counts, nodes, node_id, directed, outcome))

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
        return cls(from_networkx(graph, absent, outcome))

    def to_networkx(self) -> Any:
        """A graph with an edge for every listed dyad, zero counts included."""
        return to_networkx(self._record)

    def to_edges(self) -> pd.DataFrame:
        """A row for each dyad: sender, receiver, then the counts and pair covariates."""
        return to_edges(self._record)

    @property
    def nodes(self) -> pd.DataFrame:
        return self._record.nodes

    @property
    def directed(self) -> bool:
        return self._record.structure.directed

    @property
    def outcome(self) -> str:
        return self._record.outcome

    @property
    def notices(self) -> tuple[str, ...]:
        return self._record.notices

    @property
    def questions(self) -> tuple[Question, ...]:
        return self._record.questions

    @property
    def n_nodes(self) -> int:
        return self._record.n_nodes

    @property
    def n_dyads(self) -> int:
        return self._record.n_dyads

    @property
    def pair_columns(self) -> tuple[str, ...]:
        """The names of the counts and the pair covariates."""
        return self._record.pair_columns

    def __repr__(self) -> str:
        kind = self._record.structure.name
        return (
            f"<Network: {kind}, {counted(self.n_nodes, 'node')}, {counted(self.n_dyads, 'dyad')}>"
        )

    @lazy
    def _fingerprint(self) -> str:
        return content_hash(self._record)


def network_record(network: Network) -> NetworkRecord:
    if not isinstance(network, Network):
        raise CrdError(
            "The data must be a crd.Network. Make one with crd.read_network or Network.from_edges."
        )
    return network._record  # noqa: SLF001


def fingerprint(network: Network) -> str:
    return network._fingerprint  # noqa: SLF001
