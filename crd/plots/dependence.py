"""The η bars, each beside a diagram of its two dyads."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from crd.estimation.kinds import KINDS
from crd.plots import style
from crd.plots.estimates import named, offsets
from crd.plots.style import Trace, text
from crd.results.face import Result
from crd.results.summary import eta_label, interval
from crd.words.formatting import number

# The nodes of each diagram from left to right.
_ORDER = {("ij", "ik"): "jik", ("ij", "kj"): "ijk", ("ij", "ki"): "kij"}
_DIAGRAM = {"xaxis": "x2", "yaxis": "y2"}


def diagrams(
    names: Sequence[str], directed: bool, colours: Sequence[str] | None = None
) -> list[Trace]:
    """A row for each kind, on the axes x2 and y2. The first dyad is blue, the second grey."""
    nodes, arrows = [], defaultdict(list)
    for row, name in enumerate(names):
        example = KINDS[name].example
        order = _ORDER.get(example, "ij")
        x = {letter: at + (3 - len(order)) / 2 for at, letter in enumerate(order)}
        nodes += [(x[letter], row, letter) for letter in order]
        pair = (colours[row],) * 2 if colours else (style.ACCENT, style.GREY)
        for dyad, colour, side in zip(dict.fromkeys(example), pair, (-1, 1), strict=False):
            arrows[colour].append(
                (x[dyad[0]], x[dyad[1]], row + 0.09 * side * (name == "reciprocity"))
            )
    traces = []
    for colour, found in arrows.items():
        start, end, y = np.array(found).T
        traces.append(style.segments((start, end), (y, y), colour, 1.8, **_DIAGRAM))
        if directed:
            traces.append(
                style.arrowheads(
                    (start, start + 0.7 * (end - start)), (y, y), colour, 9, **_DIAGRAM
                )
            )
    xs, ys, letters = zip(*nodes, strict=True)
    marker = {"size": 16, "color": style.NODE_FILL, "line": {"color": "#5d6673", "width": 1}}
    font = {"size": 11, "color": style.INK}
    return [
        *traces,
        style.scatter(
            xs,
            ys,
            "markers+text",
            text=list(letters),
            textfont=font,
            marker=marker,
            cliponaxis=False,
            **_DIAGRAM,
        ),
    ]


def diagram_axes(names: Sequence[str], width: float) -> dict[str, Any]:
    return {
        "xaxis2": style.HIDDEN | {"domain": [0, width], "range": [-0.3, 2.3], "anchor": "y2"},
        "yaxis2": style.rows_axis([eta_label(name) for name in names], anchor="x2"),
    }


def eta_bars(
    values: Mapping[str, pd.Series],
    title: str,
    intervals: pd.DataFrame | None = None,
    height: int | None = None,
) -> go.Figure:
    names = [name for name in KINDS if any(name in each for each in values.values())]
    traces = diagrams(names, "shared_node" not in names or len(names) > 2)
    shifts = offsets(len(values) + (intervals is not None))
    several = len(shifts) > 1
    reach = [0.0]
    for (label, series), shift, colour in zip(values.items(), shifts, style.SERIES, strict=False):
        y, lengths = (
            np.array([names.index(name) for name in series.index]) + shift,
            series.fillna(0).to_numpy(),
        )
        hover = [
            f"<b>{eta_label(name)}</b> {text(label)}: {number(value)}<br>{KINDS[name].meaning}"
            for name, value in series.items()
        ]
        bar = {
            "type": "bar",
            "orientation": "h",
            "x": style.listed(lengths),
            "y": style.listed(y),
            "marker": {"color": colour},
        }
        thickness = float(shifts[1] - shifts[0]) * 0.9 if several else 0.5
        traces.append(
            bar
            | {
                "width": thickness,
                "name": text(label or "Estimate", 30),
                "showlegend": several,
                "hoverinfo": "text",
                "hovertext": hover,
            }
        )
        if len(values) <= 3:
            numbers = [f" {number(value)}" for value in series]
            font = {"size": 11 if several else 13}
            traces.append(
                style.scatter(
                    np.maximum(lengths, 0),
                    y,
                    "text",
                    text=numbers,
                    textposition="middle right",
                    textfont=font,
                    cliponaxis=False,
                )
            )
        reach += list(lengths)
    if intervals is not None:
        y = np.array([names.index(name) for name in intervals.index]) + shifts[-1]
        hover = [
            f"Adjusted {number(row.estimate)}<br>approximately {interval(row.lower, row.upper)}"
            for row in intervals.itertuples()
        ]
        marker = {"color": style.SERIES[1], "symbol": "diamond", "size": 8}
        traces += [
            style.segments((intervals["lower"], intervals["upper"]), (y, y), style.SERIES[1], 1.6),
            style.scatter(
                intervals["estimate"],
                y,
                hover=hover,
                name="Adjusted, with approximate interval",
                marker=marker,
            ),
        ]
        reach += [*intervals["lower"].dropna(), *intervals["upper"].dropna()]
    span = (max(reach) - min(reach)) or 1
    return style.figure(
        traces,
        height or 90 + len(names) * max(42, 15 * len(shifts)),
        xaxis=style.axis(
            title, domain=[0.31, 1], range=[min(reach) - 0.02 * span, max(reach) + 0.22 * span]
        ),
        yaxis=style.rows_axis([""] * len(names), visible=False),
        barmode="overlay",
        margin=style.margin_for(list(map(eta_label, names))),
        shapes=[style.rule("x", 0, dash="solid")],
        **diagram_axes(names, 0.27),
    )


def eta(
    results: Result | Mapping[str, Result],
    *,
    correlations: bool = False,
    intervals: pd.DataFrame | None = None,
    height: int | None = None,
) -> go.Figure:
    """The η of one fit, or of several by name. `intervals` is the table of `Result.eta_intervals`.

    Examples
    --------
    >>> figure = crd.plots.eta(result, intervals=result.eta_intervals())
    """
    values = {
        name: each.eta_correlations if correlations else each.eta
        for name, each in named(results).items()
    }
    return eta_bars(
        values,
        f"{'Correlation' if correlations else 'Covariance'} of the errors",
        intervals,
        height,
    )
