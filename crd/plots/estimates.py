"""Coefficients with their intervals, and expected counts."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from crd.arguments import require_type
from crd.errors import CrdError
from crd.formula.functions import ENDS
from crd.formula.profiles import covariate_named
from crd.formula.subsets import subset_words
from crd.plots import style
from crd.plots.focus import drawn_terms, zoomed
from crd.plots.style import Trace, text
from crd.results.face import Result, result_record
from crd.results.record import ResultRecord, design_of
from crd.results.summary import ESTIMATE_HEADINGS, interval
from crd.words.formatting import number, p_phrase, percent
from crd.words.names import capitalised


def named(results: Result | Mapping[str, Result]) -> dict[str, Result]:
    require_type(results, Result | Mapping, "a result, or several by name")
    found = {"": results} if isinstance(results, Result) else dict(results)
    if not 0 < len(found) <= len(style.SERIES):
        raise CrdError(f"A figure can hold from 1 to {len(style.SERIES)} fits. Choose that many.")
    return found


def offsets(count: int) -> np.ndarray:
    """Where each of several series stands within a row."""
    return (np.arange(count) - (count - 1) / 2) * min(0.75 / count, 0.3)


def shared_note(results: Mapping[str, Result]) -> str:
    """The subset that these fits show, or each one's own."""
    subsets = {name: subset_of(result_record(each)) for name, each in results.items()}
    if len(set(subsets.values())) == 1:
        return style.subset_note(next(iter(subsets.values())))
    return "\n".join(f"Subset of {name}: {subset}" for name, subset in subsets.items() if subset)


def subset_of(result: ResultRecord) -> str:
    design = result.design
    return subset_words(design.where, design.network, result.naming) if design else ""


def side_names(result: ResultRecord) -> tuple[str, str]:
    """What a sender and a receiver are called."""
    return result.design.wording().sides if result.design else ENDS


def coefficients(
    results: Result | Mapping[str, Result],
    *,
    alpha: float = 0.05,
    scale: str = "raw",
    height: int | None = None,
    terms: Sequence[str] | None = None,
    focus: bool = False,
) -> go.Figure:
    """Coefficients and intervals, for one fit or several by name. Hollow marks are not significant.

    `terms` names the coefficients to draw, in order; a category's term stands for all its levels.
    Without it, `focus` leaves out the intercept and the terms for groups and waves, and cuts the
    axis where a few wide intervals would shrink the rest. Their numbers are then written out.

    Examples
    --------
    >>> both = {"Exchangeable": result, "Plain Poisson": result.with_vcov("poisson")}
    >>> figure = crd.plots.coefficients(both, scale="ratio")
    >>> figure = crd.plots.coefficients(result, scale="sd", terms=["sender(game)"])
    """
    fits = named(results)
    tables = {name: result.tidy(alpha, scale) for name, result in fits.items()}
    everything = pd.concat(tables.values())
    labels = dict(zip(everything["term"], everything["label"], strict=True))
    records = list(map(result_record, fits.values()))
    wanted = drawn_terms(records, terms, focus)
    place = {term: at for at, term in enumerate(each for each in wanted if each in labels)}
    tables = {name: table[table["term"].isin(place)] for name, table in tables.items()}
    everything = everything[everything["term"].isin(place)]
    null, several, traces = float(scale == "ratio"), len(tables) > 1, []
    for (name, table), shift, colour, symbol in zip(
        tables.items(), offsets(len(tables)), style.SERIES, style.SYMBOLS, strict=False
    ):
        y = table["term"].map(place).to_numpy(dtype=float) + shift
        traces += _interval_marks(table, y, alpha, name, colour, symbol, 7 if several else 9)
        if several:
            traces.append(
                style.key(text(name, 30), marker={"color": colour, "symbol": symbol, "size": 8})
            )
    title = f"{ESTIMATE_HEADINGS[scale]}, with {percent(1 - alpha)} interval"
    reach = [null, *everything["lower"], *everything["upper"]]
    may_cut = focus and not several and (terms is None or not len(terms))
    window = zoomed(records[0], everything, scale) if may_cut else None
    if window is not None:
        traces += _beyond(everything, everything["term"].map(place).to_numpy(), window, scale)
    if scale == "ratio":
        xaxis = style.log_axis(title, window or reach)
    else:
        xaxis = style.axis(title) | ({} if window is None else {"range": style.padded(*window)})
    names = [style.wrapped(labels[term]) for term in place]
    row = max(style.row_height(names), 14 + 8 * len(tables))
    return style.figure(
        traces,
        max(height or 220, 70 + len(names) * row + 25 * several),
        shared_note(fits),
        xaxis=xaxis,
        yaxis=style.rows_axis(names),
        margin=style.margin_for(names),
        shapes=[style.rule("x", null)],
    )


def _interval_marks(
    table: pd.DataFrame, y: np.ndarray, alpha: float, name: str, colour: str, symbol: str, size: int
) -> list[Trace]:
    hover = [
        f"<b>{text(row.label)}</b> {text(name)}<br>{number(row.estimate)} "
        f"({interval(row.lower, row.upper)})<br>{p_phrase(row.p_value)}"
        for row in table.itertuples()
    ]
    marker = {
        "color": colour,
        "size": size,
        "symbol": [symbol if p < alpha else f"{symbol}-open" for p in table["p_value"]],
        "line": {"width": 1.6, "color": colour},
    }
    return [
        style.segments((table["lower"], table["upper"]), (y, y), colour, 1.6),
        style.scatter(table["estimate"], y, hover=hover, marker=marker),
    ]


def _beyond(
    table: pd.DataFrame, y: np.ndarray, window: tuple[float, float], scale: str
) -> list[Trace]:
    """An arrow wherever an interval leaves the axis, and the numbers of an estimate beyond it."""
    there, back = (np.log, np.exp) if scale == "ratio" else (np.asarray, np.asarray)
    edges = back(style.padded(*there(window)))
    traces = []
    for bound, outward, inner, edge in zip(("lower", "upper"), (-1, 1), window, edges, strict=True):
        cut = outward * (table[bound].to_numpy() - edge) > 0
        if cut.any():
            x = [np.full(cut.sum(), each) for each in (inner, edge)]
            traces.append(style.arrowheads(x, (y[cut], y[cut]), style.ACCENT, 10, cliponaxis=False))
        unseen = outward * (table["estimate"].to_numpy() - edge) > 0
        if unseen.any():
            rows = table[unseen]
            # Where the line reaches into the figure, the numbers stand above it.
            lines = (rows["lower"] < window[1]) & (rows["upper"] > window[0])
            side = "left" if outward > 0 else "right"
            traces.append(
                style.scatter(
                    np.full(len(rows), inner),
                    y[unseen],
                    "text",
                    text=[
                        f" {number(row.estimate)} ({interval(row.lower, row.upper)}) "
                        for row in rows.itertuples()
                    ],
                    textposition=[f"{'top' if line else 'middle'} {side}" for line in lines],
                    textfont={"size": 12},
                    cliponaxis=False,
                )
            )
    return traces


def _value_text(value: str | float) -> str:
    """A whole number stands in full, since it may be a year."""
    return value if isinstance(value, str) else number(value) if value % 1 else f"{value:.0f}"


def predictions(result: Result, along: str, *, alpha: float = 0.05) -> go.Figure:
    """The expected count along one covariate, with the others at their averages.

    Examples
    --------
    >>> figure = crd.plots.predictions(result, "sender(game)")
    """
    table, record = result.predict(along, alpha), result_record(result)
    design = design_of(record, "Expected counts")
    mean, lower, upper = (table[name].to_numpy() for name in ("mean", "lower", "upper"))
    values = list(map(_value_text, table["value"]))
    hover = [
        f"{text(value)}: {number(m)} ({interval(low, high)})"
        for value, m, low, high in zip(values, mean, lower, upper, strict=True)
    ]
    name = design.wording(record.naming).words(covariate_named(design, along))
    xaxis = style.axis(text(capitalised(name), 60))
    if len(table) <= 2 or isinstance(table["value"].iloc[0], str):
        x = np.arange(len(table))
        xaxis |= style.columns_axis(values)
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
    title = f"Expected {record.outcome_label}, with {percent(1 - alpha)} interval"
    return style.figure(
        traces,
        360,
        style.subset_note(subset_of(record)),
        xaxis=xaxis,
        yaxis=style.axis(style.wrapped(title, 44, 2), rangemode="tozero"),
        margin=style.margin_for(["0" * 7]),
    )
