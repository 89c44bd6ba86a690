"""To and from networkx."""

from typing import Any

import numpy as np
import pandas as pd

from crd import limits
from crd.errors import CrdError
from crd.network.edges import from_edges
from crd.network.record import NetworkRecord

ENDS = ("edge from", "edge to")


def graph_tables(graph: Any) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The edge table, with the columns `ENDS`, and the node table, indexed by id."""
    limits.check_nodes(len(graph))
    links = list(graph.edges(data=True))
    for parts, what in (
        (links, "The graph's edge table"),
        (graph.nodes(data=True), "Its node table"),
    ):
        limits.check_columns(len({name for *_, data in parts for name in data}), what)
    edges = pd.DataFrame([data for *_, data in links], index=range(len(links)))
    for at, name in enumerate(ENDS):
        edges.insert(at, name, [str(link[at]) for link in links])
    ids = pd.Index([str(node) for node in graph])
    return edges, pd.DataFrame([data for _, data in graph.nodes(data=True)], index=ids)


def from_networkx(graph: Any, absent: str | None, outcome: str | None) -> NetworkRecord:
    if not hasattr(graph, "is_directed"):
        raise CrdError("from_networkx needs a networkx graph. For a file, use crd.read_network.")
    edges, nodes = graph_tables(graph)
    absent = absent or graph.graph.get("absent", "zero")
    outcome = outcome or graph.graph.get("outcome")
    return from_edges(edges, *ENDS, nodes, None, graph.is_directed(), absent, outcome)


def to_networkx(network: NetworkRecord) -> Any:
    import networkx as nx

    absent = "missing" if network.unlisted is None else "zero"
    graph = (nx.DiGraph if network.structure.directed else nx.Graph)(
        absent=absent, outcome=network.outcome
    )
    ids, attributes = network.nodes.index, network.nodes.to_dict("index")
    graph.add_nodes_from((node, attributes.get(node, {})) for node in ids)
    listed = np.ones(network.n_dyads, bool) if network.unlisted is None else ~network.unlisted
    ends = (ids[end[listed]] for end in (network.sender, network.receiver))
    graph.add_edges_from(zip(*ends, network.columns[listed].to_dict("records"), strict=True))
    return graph
