"""Which ties the graph draws, and where its nodes stand."""

from dataclasses import dataclass

import networkx as nx
import numpy as np

from crd.estimation.arrays import Codes, Matrix
from crd.network.ties import Ties

MOST_NODES = 150
MOST_TIES = 600
LABELLED_UP_TO = 60
# The usual width and height of the figure, in proportion.
PANEL_SHAPE = (1.6, 1.0)


@dataclass(frozen=True)
class Drawing:
    """`rows` are the drawn ties, strongest first. `position` has a row for every node."""

    nodes: Codes
    rows: Codes
    position: Matrix


def drawing(ties: Ties) -> Drawing:
    """It depends on the counts alone, so nothing moves when the model or the styling changes."""
    if "drawing" not in ties.memo:
        nodes, rows = ties.by_id, ties.ranked[:MOST_TIES]
        if len(nodes) > MOST_NODES:
            ends = np.column_stack([ties.sender[rows], ties.receiver[rows]]).ravel()
            chosen = np.isin(np.arange(len(nodes)), list(dict.fromkeys(ends.tolist()))[:MOST_NODES])
            among = chosen[ties.sender[ties.ranked]] & chosen[ties.receiver[ties.ranked]]
            nodes, rows = nodes[chosen[nodes]], ties.ranked[among][: MOST_TIES // 2]
        ties.memo["drawing"] = Drawing(nodes, rows, _positions(ties, nodes, rows))
    return ties.memo["drawing"]


def _positions(ties: Ties, nodes: Codes, rows: Codes) -> Matrix:
    position, graph = np.zeros((len(ties.nodes), 2)), nx.Graph()
    # Weakest first, so that a pair keeps the length of its stronger direction.
    for row in rows[::-1]:
        length = (ties.y[rows[0]] / ties.y[row]) ** 0.35
        graph.add_edge(int(ties.sender[row]), int(ties.receiver[row]), length=length)
    tied = [node for node in nodes.tolist() if node in graph]
    if tied:
        distance = nx.floyd_warshall_numpy(graph, tied, weight="length")
        distance = np.minimum(distance, 0.8 * distance[np.isfinite(distance)].max() + 0.5)
        start = np.random.default_rng(0).normal(size=(len(tied), 2))
        places = nx.kamada_kawai_layout(
            nx.empty_graph(len(tied)),
            dist=dict(enumerate(dict(enumerate(row)) for row in distance)),
            pos=dict(enumerate(start)),
        )
        position[tied] = _spaced(np.array(list(places.values())))
    alone = [node for node in nodes.tolist() if node not in graph]
    # Nodes with no drawn tie stand in rows beneath the rest.
    across = 24 if len(nodes) > LABELLED_UP_TO else 7
    row, column = np.divmod(np.arange(len(alone)), across)
    x = (2 * column + 1 - min(len(alone), across)) / (across - 1)
    position[alone] = np.column_stack([x, -1.1 - (row + 1) * (0.12 if across == 24 else 0.35)])
    return position


def _spaced(points: Matrix) -> Matrix:
    """Fill the square from −1 to 1, and push apart nodes that would overlap in a wide panel."""
    least = min(1.7 / np.sqrt(len(points)), 0.5)
    for _ in range(40):
        points = 2 * (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-9) - 1
        apart = (points[:, None] - points[None]) * PANEL_SHAPE
        distance = np.maximum(np.linalg.norm(apart, axis=2, keepdims=True), 1e-9)
        points = (
            points
            + 0.3 * (apart / distance * np.maximum(least - distance, 0)).sum(axis=1) / PANEL_SHAPE
        )
    return points.clip(-1, 1)
