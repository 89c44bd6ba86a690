"""The network as a graph."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from crd.arguments import whole_number
from crd.network import columns
from crd.network.face import Network
from crd.network.ties import Ties, ties
from crd.plots import style
from crd.plots.layout import LABELLED_UP_TO, PANEL_SHAPE, Drawing, drawing
from crd.plots.style import Trace, text
from crd.words.formatting import amount
from crd.words.names import capitalised, name_words

WEAK = "rgba(138,145,156,0.3)"
BEND = 0.12
HEAD_AT = 0.68
# Light enough for a dark label, and none is the blue of the ties.
NODE_COLOURS = ("#f0b840", "#5cc8a8", "#dda0c3", "#f0e442", "#9fd4f2", "#ee9660")
NODE_SCALE = [[0, "#fdf3d9"], [1, "#e08a00"]]


def network(
    network: Network,
    outcome: str | None = None,
    *,
    strongest: int = 60,
    size: str | None = None,
    colour: str | None = None,
    height: int = 480,
) -> go.Figure:
    """The graph: width by count, the `strongest` ties in blue, and nodes styled by attributes.

    Examples
    --------
    >>> figure = crd.plots.network(net, strongest=30, size="game", colour="pigs")
    """
    found = ties(network, outcome)
    drawn = drawing(found)
    whole_number(strongest, "The number of strongest ties", 0, 10**9)
    traces = [
        *_tie_traces(found, drawn, drawn.rows[strongest:], WEAK, height),
        *_tie_traces(found, drawn, drawn.rows[:strongest], style.ACCENT, height),
        *_node_traces(found, drawn, size, colour, height),
    ]
    lowest = drawn.position[:, 1].min()
    room = (45 if _labels_fit_inside(found, drawn) else 80) / height
    return style.figure(
        traces,
        height,
        xaxis={"visible": False, "range": [-1.1, 1.1]},
        yaxis={"visible": False, "range": [lowest - room, 1 + room]},
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
    )


def caption(
    network: Network, outcome: str | None, strongest: int, size: str | None, colour: str | None
) -> str:
    """How to read the graph, and what it leaves out."""
    found = ties(network, outcome)
    drawn = drawing(found)
    parts = [
        f"Width: {name_words(found.outcome)}.",
        f"Blue: the {min(strongest, len(drawn.rows))} strongest ties.",
    ]
    parts += [
        f"{what}: {name_words(name)}."
        for what, name in (("Node size", size), ("Colour", colour))
        if name
    ]
    if len(drawn.nodes) < len(found.nodes):
        parts.append(
            f"Hidden: {len(found.nodes) - len(drawn.nodes):,} nodes and "
            f"{len(found.ranked) - len(drawn.rows):,} ties."
        )
    elif len(drawn.rows) < len(found.ranked):
        parts.append(f"{len(found.ranked) - len(drawn.rows):,} weaker ties are hidden.")
    return " ".join(parts)


def _tie_traces(
    found: Ties, drawn: Drawing, rows: np.ndarray, colour: str, height: int
) -> Iterator[Trace]:
    if not len(rows):
        return
    start, end = drawn.position[found.sender[rows]], drawn.position[found.receiver[rows]]
    # Each arrow bows to its own right, so the two directions of a pair never overlap.
    bow = (end - start)[:, ::-1] * (1, -1) * BEND * found.structure.directed

    def along(t: float) -> np.ndarray:
        return (start + t * (end - start) + 2 * t * (1 - t) * bow).round(3)

    widest = (4 if height < 400 else 6) * (1 if len(drawn.nodes) <= LABELLED_UP_TO else 0.7)
    share = found.y[rows] / found.y[drawn.rows[0]]
    widths = np.maximum(np.round(2 * widest * share**0.7) / 2, 0.5)
    points = [
        along(t)
        for t in ((0, 0.17, 0.34, 0.5, HEAD_AT, 0.84, 1) if found.structure.directed else (0, 1))
    ]
    tip, behind = along(HEAD_AT if found.structure.directed else 0.5), along(HEAD_AT - 0.08)
    solid_heads = found.structure.directed and colour != WEAK
    if found.structure.directed and not solid_heads:
        # Hundreds of markers would slow the whole page, so these heads are part of the line.
        left, right = _barbs(behind, tip, 11 / height)
        points[5:5] = [left, tip, right, tip]
    for width in np.unique(widths):
        x, y = np.array(points)[:, widths == width].transpose(2, 0, 1)
        yield style.segments(x, y, colour, float(width))
    joint = found.structure.arrow
    hover = [
        f"{text(sender)} {joint} {text(receiver)}<br>{text(name_words(found.outcome))}: "
        f"{amount(count)}"
        for sender, receiver, count in found.table(rows).itertuples(index=False)
    ]
    if solid_heads:
        x, y = np.array([behind, tip]).transpose(2, 0, 1)
        yield style.arrowheads(x, y, colour, (6.5 if height < 400 else 8.5) + 2 * widths, hover)
    else:
        yield style.scatter(
            tip[:, 0], tip[:, 1], "lines", hover, line={"color": style.CLEAR, "width": 0}
        )


def _barbs(behind: np.ndarray, tip: np.ndarray, length: float) -> tuple[np.ndarray, np.ndarray]:
    back = (behind - tip) * PANEL_SHAPE
    back *= length / np.maximum(np.linalg.norm(back, axis=1, keepdims=True), 1e-9)
    side = 0.45 * back[:, ::-1] * (1, -1)
    return tip + (back + side) / PANEL_SHAPE, tip + (back - side) / PANEL_SHAPE


def _shares(values: pd.Series) -> np.ndarray:
    """From 0 for the lowest value or first category to 1 for the highest; 0 for a blank."""
    numbers = (
        values.to_numpy() if columns.is_numeric(values) else values.cat.codes.to_numpy(dtype=float)
    )
    known = np.isfinite(numbers)
    if not known.any():
        return np.zeros(len(numbers))
    return np.where(known, numbers - numbers[known].min(), 0) / (np.ptp(numbers[known]) or 1)


def _outward(point: np.ndarray) -> str:
    """A label stands on the side away from the middle, where the fewest ties run."""
    x, y = point
    side = "right" if x < -0.9 else "left" if x > 0.9 else "center"
    return f"{'top' if y > 0 else 'bottom'} {side}"


def _labels_fit_inside(found: Ties, drawn: Drawing) -> bool:
    return (
        len(drawn.nodes) <= LABELLED_UP_TO
        and max(map(len, found.nodes.index[drawn.nodes]), default=0) <= 3
    )


def _node_traces(
    found: Ties, drawn: Drawing, size: str | None, colour: str | None, height: int
) -> Iterator[Trace]:
    nodes = drawn.nodes
    ids = found.nodes.index[nodes]
    labelled = len(nodes) <= LABELLED_UP_TO
    inside = _labels_fit_inside(found, drawn)
    smallest = (16 if inside else 10 if labelled else 6) * (1 if height < 400 else 1.25)
    # Area, not diameter, grows with the value.
    sizes = smallest * np.sqrt(
        1 + 3.5 * (_shares(found.measure(size))[nodes] if size else np.full(len(nodes), 0.1))
    )
    shown = dict(list(found.measures.items())[:10]) | {
        name: found.measure(name) for name in (size, colour) if name
    }
    details = [
        [
            f"{text(capitalised(name_words(name)))}: "
            f"{text(value) if isinstance(value, str) else amount(value)}"
            for value in values.iloc[nodes]
        ]
        for name, values in shown.items()
    ]
    hover = [
        "<br>".join([f"<b>{text(node)}</b>", *lines])
        for node, *lines in zip(ids, *details, strict=True)
    ]
    marker = {
        "size": style.listed(sizes.round(1)),
        "color": style.NODE_FILL,
        "opacity": 1,
        "line": {"color": "#5d6673", "width": 1},
    }
    values = found.measure(colour).iloc[nodes] if colour else None
    if values is not None and columns.is_numeric(values):
        bar = style.colour_bar(text(capitalised(name_words(str(colour))), 24), len=0.6)
        marker |= {
            "color": style.listed(values),
            "colorscale": NODE_SCALE,
            "showscale": True,
            "colorbar": bar,
        }
    elif values is not None:
        levels = values.value_counts().loc[lambda sizes: sizes > 0].index
        fills = dict(zip(levels, NODE_COLOURS, strict=False))
        marker["color"] = [fills.get(value, style.NODE_FILL) for value in values]
        if style.NODE_FILL in marker["color"]:  # type: ignore[operator]
            fills["other or blank"] = style.NODE_FILL
        for level, fill in fills.items():
            yield style.key(text(level, 24), marker={"color": fill, "size": 10})
    yield style.scatter(
        drawn.position[nodes, 0].round(3),
        drawn.position[nodes, 1].round(3),
        "markers+text" if labelled else "markers",
        hover,
        marker=marker,
        text=[text(node, 16) for node in ids],
        textposition="middle center" if inside else list(map(_outward, drawn.position[nodes])),
        textfont={"size": 10, "color": style.INK} if inside else {"size": 12},
        cliponaxis=False,
    )
