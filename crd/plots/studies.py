"""The results of a coverage study."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from crd.errors import choose
from crd.plots import style
from crd.plots.style import text
from crd.simulation.study import STUDY_METHODS
from crd.words.formatting import number, percent

_COLOURS = {
    "exchangeable": style.ACCENT,
    "adjusted": style.SERIES[1],
    "guarded": style.SERIES[3],
    "oracle": style.SERIES[2],
    "independent": style.GREY,
    "poisson": style.WARM,
    "dyadic": style.SERIES[7],
    "jackknife": style.SERIES[6],
}
_LABELS = STUDY_METHODS | {
    "exchangeable": "Exchangeable (the paper’s)",
    "independent": "Independent (naive)",
}
_LEGEND = {"y": 1.09}


def coverage(table: pd.DataFrame, measure: str = "coverage", *, alpha: float = 0.05) -> go.Figure:
    """A study of one error model: box plots over its designs, by size, coefficient and method.

    `measure` is "coverage" or "width". The band around the nominal level holds 95% of what exact
    intervals would show by chance with this many replicates.

    Examples
    --------
    >>> study = crd.paper.full_study()
    >>> figure = crd.plots.coverage(study[study["errors"] == "mixed"])
    """
    title = choose(
        {"coverage": "Coverage", "width": "Mean width of the interval"}, measure, "measure"
    )
    terms, sizes = list(table["term"].unique()), sorted(table["n"].unique())
    methods = list(table["method"].unique())
    single = len(sizes) == 1 and table["design"].nunique() == 1
    groups = [table] if single else [table[table["term"] == term] for term in terms]
    layout = style.panels([""] if single else [text(term, 24) for term in terms], 0.02)
    levels, by = (terms, "term") if single else (sizes, "n")
    nominal = 1 - alpha
    band = 1.96 * np.sqrt(alpha * nominal / table["replicates"].iloc[0])
    values = table[measure].dropna()
    lowest = min(values.min(), nominal - band) if len(values) else 0
    scale = (
        {"range": [lowest - 0.02, 1.01], "tickformat": ".0%"}
        if measure == "coverage"
        else style.log_axis("", values if len(values) else [1])
    )
    traces, shapes, step = [], [], 0.8 / len(methods)
    for at, group in enumerate(groups):
        on = style.panel(at)
        ticks = {
            "tickvals": list(range(len(levels))),
            "ticktext": [text(level, 22) for level in levels],
        }
        layout[f"xaxis{on}"] |= style.axis(
            "" if single else "Nodes", **ticks, range=[-0.5, len(levels) - 0.5], showgrid=False
        )
        layout[f"yaxis{on}"] |= scale | style.axis("" if at else title)
        for k, method in enumerate(methods):
            part = group[group["method"] == method]
            x = (
                part[by].map(levels.index).to_numpy(dtype=float)
                + (k - (len(methods) - 1) / 2) * step
            )
            colour = _COLOURS.get(method, style.GREY)
            marker = {"color": colour, "symbol": style.SYMBOLS[k % len(style.SYMBOLS)], "size": 9}
            if table["design"].nunique() == 1:
                hover = [f"{_LABELS[method]}: {number(value, 'no fit')}" for value in part[measure]]
                traces.append(
                    style.scatter(
                        x, part[measure], hover=hover, marker=marker, **style.on_panel(at)
                    )
                )
            else:
                box = {
                    "type": "box",
                    "x": style.listed(x),
                    "y": style.listed(part[measure]),
                    "width": 0.85 * step,
                    "name": _LABELS[method],
                    "hoverinfo": "y",
                }
                traces.append(
                    box
                    | {
                        "marker": {"color": colour, "size": 3},
                        "line": {"width": 1.2},
                        "showlegend": False,
                    }
                    | style.on_panel(at)
                )
                marker["symbol"] = "square"
            if at == 0:
                traces.append(style.key(_LABELS[method], marker=marker))
        if measure == "coverage":
            line = style.rule("y", nominal, on)
            shapes += [
                line
                | {
                    "type": "rect",
                    "y0": nominal - band,
                    "y1": min(nominal + band, 1),
                    "fillcolor": style.FAINT,
                    "line": {"width": 0},
                },
                line,
            ]
    if measure == "coverage":
        traces.append(
            style.key(
                f"{percent(nominal)} and its chance band",
                "lines",
                line={"color": style.GREY, "dash": "dot"},
            )
        )
    return style.figure(traces, 400, shapes=shapes, legend=_LEGEND, **layout)
