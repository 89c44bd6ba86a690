"""Coefficients with their intervals, and expected counts."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from crd.arguments import require_type
from crd.errors import CrdError
from crd.formula.profiles import covariate_named
from crd.formula.words import words
from crd.plots import style
from crd.plots.style import text
from crd.results.face import Result, result_record
from crd.results.summary import ESTIMATE_HEADINGS, interval
from crd.words.formatting import number, p_phrase, percent
from crd.words.names import capitalised, name_words


def named(results: Result | Mapping[str, Result]) -> dict[str, Result]:
    require_type(results, Result | Mapping, "a result, or several by name")
    found = {"": results} if isinstance(results, Result) else dict(results)
    if not 0 < len(found) <= len(style.SERIES):
        raise CrdError(f"A figure can hold from 1 to {len(style.SERIES)} fits. Choose that many.")
    return found


def offsets(count: int) -> np.ndarray:
    """Where each of several series stands within a row."""
    return (np.arange(count) - (count - 1) / 2) * min(0.75 / count, 0.3)


def coefficients(
    results: Result | Mapping[str, Result],
    *,
    alpha: float = 0.05,
    scale: str = "raw",
    height: int | None = None,
) -> go.Figure:
    """Coefficients and intervals, for one fit or several by name. Hollow marks are not significant.

    Examples
    --------
    >>> both = {"Exchangeable": result, "Plain Poisson": result.with_vcov("poisson")}
    >>> figure = crd.plots.coefficients(both, scale="ratio")
    """
    tables = {name: result.tidy(alpha, scale) for name, result in named(results).items()}
    everything = pd.concat(tables.values())
    labels = dict(zip(everything["term"], everything["label"], strict=True))
    place = {term: at for at, term in enumerate(labels)}
    null, several, traces = float(scale == "ratio"), len(tables) > 1, []
    for (name, table), shift, colour, symbol in zip(
        tables.items(), offsets(len(tables)), style.SERIES, style.SYMBOLS, strict=False
    ):
        y = table["term"].map(place).to_numpy(dtype=float) + shift
        hover = [
            f"<b>{text(row.label)}</b> {text(name)}<br>{number(row.estimate)} "
            f"({interval(row.lower, row.upper)})<br>{p_phrase(row.p_value)}"
            for row in table.itertuples()
        ]
        marker = {
            "color": colour,
            "size": 7 if several else 9,
            "symbol": [symbol if p < alpha else f"{symbol}-open" for p in table["p_value"]],
            "line": {"width": 1.6, "color": colour},
        }
        traces += [
            style.segments((table["lower"], table["upper"]), (y, y), colour, 1.6),
            style.scatter(table["estimate"], y, hover=hover, marker=marker),
        ]
        if several:
            traces.append(
                style.key(text(name, 30), marker={"color": colour, "symbol": symbol, "size": 8})
            )
    title = f"{ESTIMATE_HEADINGS[scale]}, with {percent(1 - alpha)} interval"
    reach = [null, *everything["lower"], *everything["upper"]]
    names = [text(label, 32) for label in labels.values()]
    needed = 70 + len(labels) * (14 + 8 * len(tables)) + 25 * several
    return style.figure(
        traces,
        max(height or 220, needed),
        xaxis=style.log_axis(title, reach) if scale == "ratio" else style.axis(title),
        yaxis=style.rows_axis(names),
        margin=style.margin_for(names),
        shapes=[style.rule("x", null)],
    )


def predictions(result: Result, along: str, *, alpha: float = 0.05) -> go.Figure:
    """The expected count along one covariate, with the others at their averages.

    Examples
    --------
    >>> figure = crd.plots.predictions(result, "sender(game)")
    """
    table, design = result.predict(along, alpha), result_record(result).design
    assert design is not None
    mean, lower, upper = (table[name].to_numpy() for name in ("mean", "lower", "upper"))
    values = [value if isinstance(value, str) else f"{value:.3g}" for value in table["value"]]
    hover = [
        f"{text(value)}: {number(m)} ({interval(low, high)})"
        for value, m, low, high in zip(values, mean, lower, upper, strict=True)
    ]
    xaxis = style.axis(text(capitalised(words(covariate_named(design, along))), 60))
    if len(table) <= 2 or isinstance(table["value"].iloc[0], str):
        x = np.arange(len(table))
        xaxis |= {
            "tickvals": x.tolist(),
            "ticktext": [text(value, 20) for value in values],
            "range": [-0.5, len(x) - 0.5],
            "showgrid": False,
        }
        traces = [
            style.segments((x, x), (lower, upper), style.ACCENT),
            style.scatter(x, mean, hover=hover, marker={"color": style.ACCENT, "size": 10}),
        ]
    else:
        x = table["value"].to_numpy()
        band = style.scatter(
            [*x, *x[::-1]],
            [*lower, *upper[::-1]],
            "lines",
            fill="toself",
            fillcolor="rgba(42,122,208,0.18)",
            line={"width": 0},
        )
        traces = [
            band,
            style.scatter(x, mean, "lines", hover, line={"color": style.ACCENT, "width": 2.5}),
        ]
    title = (
        f"Expected {text(name_words(design.formula.outcome), 24)}, with "
        f"{percent(1 - alpha)} interval"
    )
    return style.figure(
        traces,
        360,
        xaxis=xaxis,
        yaxis=style.axis(title, rangemode="tozero"),
        margin=style.margin_for(["0" * 7]),
    )
