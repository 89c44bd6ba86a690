"""Which nodes the graph draws, and where they stand."""

from dataclasses import dataclass

import networkx as nx
import numpy as np

from crd.estimation.arrays import Codes, Mask, Matrix
from crd.network.ties import Ties

MOST_NODES = 150
MOST_TIES = 600
LABELLED_UP_TO = 60
# Of large groups, this many are drawn in part.
FEWEST_GROUPS = 6
# The usual width and height of the figure, in proportion.
PANEL_SHAPE = (1.6, 1.0)

Shape = tuple[float, float]


@dataclass(frozen=True)
class Frame:
    """The box around one group."""

    label: str
    left: float
    right: float
    bottom: float
    top: float


@dataclass(frozen=True)
class Layout:
    """`position` has a row for every node, drawn or not."""

    nodes: Codes
    position: Matrix
    frames: tuple[Frame, ...] = ()
    hidden_groups: int = 0


def layout(ties: Ties) -> Layout:
    """It depends on the counts alone, so nothing moves with the model, the styling or the wave."""
    nodes, position = ties.by_id, np.zeros((len(ties.nodes), 2))
    if ties.groups is None:
        nodes = _strongest(ties, nodes, MOST_NODES)
        position[nodes] = _places(ties, nodes, PANEL_SHAPE)
        return Layout(nodes, position)
    group = ties.groups.of_node[nodes]
    codes, sizes = np.unique(group, return_counts=True)
    whole = int(np.count_nonzero(sizes.cumsum() <= MOST_NODES))
    drawn = codes[: max(whole, FEWEST_GROUPS)]
    most = MOST_NODES if whole >= len(drawn) else MOST_NODES // len(drawn)
    frames, parts = _frames([ties.groups.labels[code] for code in drawn]), []
    for code, frame in zip(drawn, frames, strict=True):
        parts.append(_strongest(ties, nodes[group == code], most))
        width, height = frame.right - frame.left, frame.top - frame.bottom
        shape = (PANEL_SHAPE[0] * width / height, 1.0)
        unit = (_stretched(_places(ties, parts[-1], shape)) + 1) / 2
        margin = np.minimum((0.14 * width, 0.16 * height), (0.1, 0.2))
        room = (width, height) - margin * (2, 2.3)
        position[parts[-1]] = (frame.left, frame.bottom) + margin + unit * room
    return Layout(np.concatenate(parts), position, frames, len(codes) - len(drawn))


def ties_among(ties: Ties, nodes: Codes) -> Codes:
    """The rows of the non-zero ties between these nodes, strongest first."""
    chosen = np.zeros(len(ties.nodes), dtype=bool)
    chosen[nodes] = True
    return ties.ranked[chosen[ties.sender[ties.ranked]] & chosen[ties.receiver[ties.ranked]]]


def _strongest(ties: Ties, nodes: Codes, most: int) -> Codes:
    """All the nodes if there is room, and otherwise those of the strongest ties."""
    if len(nodes) <= most:
        return nodes
    rows = ties_among(ties, nodes)[:MOST_TIES]
    ends = np.column_stack([ties.sender[rows], ties.receiver[rows]]).ravel()
    chosen = list(dict.fromkeys(ends.tolist()))[:most]
    return nodes[np.isin(nodes, chosen)] if chosen else nodes[:most]


def _frames(labels: list[str]) -> tuple[Frame, ...]:
    """A grid whose cells are as large and as square as can be."""
    across = max(
        range(1, len(labels) + 1),
        key=lambda count: min(PANEL_SHAPE[0] / count, 1 / -(-len(labels) // count)),
    )
    width, height, gap = 2 / across, 2 / -(-len(labels) // across), 0.012
    corners = [(at % across * width - 1, 1 - at // across * height) for at in range(len(labels))]
    return tuple(
        Frame(label, x + gap, x + width - gap, y - height + 2 * gap, y - 2 * gap)
        for label, (x, y) in zip(labels, corners, strict=True)
    )


def _places(ties: Ties, nodes: Codes, shape: Shape) -> Matrix:
    rows = ties_among(ties, nodes)[:MOST_TIES]
    if ties.sides is not None:
        return _two_columns(ties, nodes, rows, nodes >= ties.sides.n_senders)
    return _by_distance(ties, nodes, rows, shape)[nodes]


def _two_columns(ties: Ties, nodes: Codes, rows: Codes, receives: Mask) -> Matrix:
    """Senders on the left. Each node moves to the height of its partners, so few ties cross."""
    n, height = len(ties.nodes), np.zeros(len(ties.nodes))
    sender, receiver, weight = ties.sender[rows], ties.receiver[rows], ties.y[rows]
    sides = [(nodes[~receives], sender, receiver), (nodes[receives], receiver, sender)]
    for turn in range(12):
        for side, own, other in sides:
            total = np.bincount(own, weight, n)[side]
            pull = np.bincount(own, weight * height[other], n)[side] / np.maximum(total, 1e-300)
            order = np.argsort(-np.where(total > 0, pull, -2) * bool(turn), kind="stable")
            height[side[order]] = np.linspace(1, -1, len(side)) * (len(side) > 1)
    return np.column_stack([np.where(receives, 1.0, -1.0), height[nodes]])


def _by_distance(ties: Ties, nodes: Codes, rows: Codes, shape: Shape) -> Matrix:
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
        position[tied] = _spaced(np.array(list(places.values())), shape)
    alone = [node for node in nodes.tolist() if node not in graph]
    # Nodes with no drawn tie stand in rows beneath the rest.
    across = 24 if len(nodes) > LABELLED_UP_TO else 7 if shape[0] > 1 else 4
    row, column = np.divmod(np.arange(len(alone)), across)
    x = (2 * column + 1 - min(len(alone), across)) / (across - 1)
    position[alone] = np.column_stack([x, -1.1 - (row + 1) * (0.12 if across == 24 else 0.35)])
    return position


def _stretched(points: Matrix) -> Matrix:
    """The same points, filling the square from −1 to 1."""
    low, high = points.min(axis=0), points.max(axis=0)
    return (2 * points - low - high) / np.maximum(high - low, 1e-9)


def _spaced(points: Matrix, shape: Shape) -> Matrix:
    """Fill the square, and push apart nodes that would overlap in a panel of this shape."""
    least = min(1.7 / np.sqrt(len(points)), 0.5) * np.sqrt(shape[0] / PANEL_SHAPE[0])
    for _ in range(40):
        points = _stretched(points)
        apart = (points[:, None] - points[None]) * shape
        distance = np.maximum(np.linalg.norm(apart, axis=2, keepdims=True), 1e-9)
        points = (
            points + 0.3 * (apart / distance * np.maximum(least - distance, 0)).sum(axis=1) / shape
        )
    return points.clip(-1, 1)
