"""Other views of the counts: matrices, totals, the two directions, and one node."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from crd.network.face import Network
from crd.network.ties import ties
from crd.plots import style
from crd.plots.style import text
from crd.words.formatting import amount
from crd.words.names import capitalised, name_words

MOST_POINTS = 3000
MOST_PARTNERS = 25


def heatmap(
    table: pd.DataFrame,
    height: int,
    titles: tuple[str, str] = ("", ""),
    drawn: Any = None,
    note: str = "",
    **trace: Any,
) -> go.Figure:
    """A table as coloured cells. `drawn` replaces its values for the colour, but not on hover.

    Blank cells are hatched, so that they never look like zeros.
    """
    rows, across = ([text(name, 26) for name in names] for names in table.axes)
    values = table.to_numpy(dtype=float)
    hover = [
        [f"{row} · {column}: {amount(value)}" for column, value in zip(across, line, strict=True)]
        for row, line in zip(rows, values.tolist(), strict=True)
    ]
    cells = {
        "type": "heatmap",
        "z": [style.listed(line) for line in np.round(values if drawn is None else drawn, 3)],
        "hovertext": hover,
        "hoverinfo": "text",
        "hoverongaps": False,
        "xgap": int(len(across) <= 40),
        "ygap": int(len(rows) <= 40),
    }

    def ticks(names: list[str], most: int) -> dict[str, Any]:
        step = -(-len(names) // most)
        return {
            "tickvals": list(range(0, len(names), step)),
            "ticktext": names[::step],
            "showgrid": False,
            "tickfont": {"size": 11},
        }

    return style.figure(
        [cells | trace],
        height,
        note,
        shapes=[style.hatching(height // 4)] if np.isnan(values).any() else [],
        xaxis=style.axis(
            titles[1],
            **ticks(across, 30 if height > 300 else 7),
            tickangle=-90 if max(map(len, across)) > 2 else None,
        ),
        yaxis=style.axis(
            titles[0], autorange="reversed", **ticks(rows, max((height - 60) // 13, 1))
        ),
    )


def matrix(
    network: Network, outcome: str | None = None, *, order: str | None = None, height: int = 520
) -> go.Figure:
    """The counts by sender and receiver, sorted by an attribute. Past 150 nodes, cells are means.

    Examples
    --------
    >>> figure = crd.plots.matrix(net, order="total sent")
    """
    found = ties(network, outcome)
    table = found.matrix(order)
    largest = float(np.fmax.reduce(table.to_numpy().ravel(), initial=0))
    bar = style.colour_bar(
        text(capitalised(name_words(found.outcome)), 24), **style.root_ticks(largest)
    )
    return heatmap(
        table,
        height,
        found.structure.ends,
        np.sqrt(table.to_numpy()),
        colorscale=style.SEQUENTIAL,
        colorbar=bar,
        zmin=0,
        zmax=largest**0.5 or 1,
    )


def _diagonal(top: float) -> style.Trace:
    return style.scatter(
        [0, top], [0, top], "lines", line={"color": style.GREY, "width": 1, "dash": "dot"}
    )


def totals(network: Network, outcome: str | None = None) -> go.Figure:
    """What each node sent against what it received; for an undirected network, totals by rank.

    Examples
    --------
    >>> figure = crd.plots.totals(net)
    """
    table = ties(network, outcome).totals
    marker = {"color": style.ACCENT, "size": 9 if len(table) < 200 else 5, "opacity": 0.75}
    if not network.directed:
        total = table["total"].sort_values(ascending=False)
        hover = [f"{text(node)}: {amount(value)}" for node, value in total.items()]
        points = style.scatter(np.arange(1, len(total) + 1), total, hover=hover, marker=marker)
        return style.figure(
            [points],
            380,
            xaxis=style.axis("Nodes, from most to least"),
            yaxis=style.axis("Total", rangemode="tozero"),
        )
    hover = [
        f"{text(node)}<br>sent {amount(sent)}, received {amount(received)}"
        for node, sent, received in table.itertuples()
    ]
    traces = [
        _diagonal(table.max().min()),
        style.scatter(table["sent"], table["received"], hover=hover, marker=marker),
    ]
    return style.figure(
        traces, 380, xaxis=style.axis("Total sent"), yaxis=style.axis("Total received")
    )


def reciprocity(network: Network, outcome: str | None = None) -> go.Figure:
    """Each pair's count one way against the other way. Larger dots hold more pairs.

    Examples
    --------
    >>> figure = crd.plots.reciprocity(net)
    """
    table = ties(network, outcome).both_directions.head(MOST_POINTS)
    largest, most = (
        np.max(table["larger"].to_numpy(), initial=1),
        np.max(table["pairs"].to_numpy(), initial=1),
    )
    hover = [
        f"{amount(one)} one way, {amount(other)} back<br>pairs: {pairs:,}"
        for one, other, pairs in table.itertuples(index=False)
    ]
    marker = {
        "color": style.ACCENT,
        "opacity": 0.65,
        "size": style.listed(5 + 17 * np.sqrt((table["pairs"] - 1) / most)),
        "line": {"width": 0},
    }
    points = style.scatter(
        np.sqrt(table["larger"]), np.sqrt(table["smaller"]), hover=hover, marker=marker
    )
    ticks = style.root_ticks(largest)
    return style.figure(
        [_diagonal(np.sqrt(largest)), points],
        380,
        xaxis=style.axis("The pair’s larger count", **ticks),
        yaxis=style.axis("The count in return", **ticks),
    )


def node_ties(network: Network, node: object, outcome: str | None = None) -> go.Figure:
    """One node's counts with its 25 strongest partners.

    Examples
    --------
    >>> figure = crd.plots.node_ties(net, "10")
    """
    found = ties(network, outcome)
    table = found.of_node(node).head(MOST_PARTNERS)
    bars = [
        {
            "type": "bar",
            "x": list(range(len(table))),
            "y": style.listed(values),
            "name": str(name).capitalize(),
            "marker": {"color": colour},
            "showlegend": network.directed,
            "hoverinfo": "y+name",
        }
        for (name, values), colour in zip(table.items(), style.SERIES, strict=False)
    ]
    partners = {
        "tickvals": list(range(len(table))),
        "ticktext": [text(name, 16) for name in table.index],
    }
    return style.figure(
        bars,
        340,
        xaxis=style.axis("Partner", **partners),
        yaxis=style.axis(text(capitalised(name_words(found.outcome)), 40)),
    )
