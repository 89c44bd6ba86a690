"""The η bars, each beside a diagram of its two dyads."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from crd.estimation.kinds import KINDS, across_waves
from crd.plots import style
from crd.plots.estimates import named, offsets, shared_note, side_names
from crd.plots.style import Trace, text
from crd.results.face import Result, result_record
from crd.results.summary import eta_label, interval
from crd.words.formatting import number

# The nodes of each diagram from left to right.
_ORDER = {("ij", "ik"): "jik", ("ij", "kj"): "ijk", ("ij", "ki"): "kij"}
_DIAGRAM = {"xaxis": "x2", "yaxis": "y2"}
# Each lasting kind's name, with that of the same kind within a wave.
_WITHIN = {across_waves(kind).name: name for name, kind in KINDS.items() if not kind.lasting}
_KINDS_IN_ORDER = [name for pair in _WITHIN.items() for name in pair[::-1]]


def diagrams(
    names: Sequence[str],
    directed: bool,
    colours: Sequence[str] | None = None,
    two_mode: bool = False,
) -> list[Trace]:
    """A row for each kind, on the axes x2 and y2. The first dyad is blue, the second grey.

    With two modes, the receivers are squares, as in the graph.
    """
    nodes, arrows = [], defaultdict(list)
    for row, name in enumerate(names):
        example = KINDS[name].example
        order = _ORDER.get(example, "ij")
        x = {letter: at + (3 - len(order)) / 2 for at, letter in enumerate(order)}
        squares = {dyad[1] for dyad in example if two_mode}
        nodes += [(x[each], row, each, style.SYMBOLS[each in squares]) for each in order]
        pair = (colours[row],) * 2 if colours else (style.ACCENT, style.GREY)
        for dyad, colour, side in zip(dict.fromkeys(example), pair, (-1, 1), strict=False):
            arrows[colour].append(
                (x[dyad[0]], x[dyad[1]], row + 0.09 * side * (example == ("ij", "ji")))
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
    xs, ys, letters, symbols = zip(*nodes, strict=True)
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
            marker=marker | {"symbol": list(symbols)},
            cliponaxis=False,
            **_DIAGRAM,
        ),
    ]


def diagram_axes(
    names: Sequence[str], width: float, labels: Sequence[str] | None = None
) -> dict[str, Any]:
    return {
        "xaxis2": style.HIDDEN | {"domain": [0, width], "range": [-0.3, 2.3], "anchor": "y2"},
        "yaxis2": style.rows_axis(labels or list(map(eta_label, names)), anchor="x2"),
    }


def _bars(
    label: str, series: pd.Series, y: np.ndarray, colour: str, thickness: float, several: bool
) -> Trace:
    return {
        "type": "bar",
        "orientation": "h",
        "x": style.listed(series.fillna(0)),
        "y": style.listed(y),
        "marker": {"color": colour},
        "width": thickness,
        "name": text(label or "Estimate", 30),
        "showlegend": several,
        "hoverinfo": "text",
        "hovertext": [
            f"<b>{eta_label(name)}</b> {text(label)}: {number(value)}<br>{KINDS[name].meaning}"
            for name, value in series.items()
        ],
    }


def _numbers(series: pd.Series, y: np.ndarray, several: bool) -> Trace:
    return style.scatter(
        np.maximum(series.fillna(0), 0),
        y,
        "text",
        text=[f" {number(value)}" for value in series],
        textposition="middle right",
        textfont={"size": 11 if several else 13},
        cliponaxis=False,
    )


def _intervals(table: pd.DataFrame, y: np.ndarray) -> list[Trace]:
    hover = [
        f"Adjusted {number(row.estimate)}<br>approximately {interval(row.lower, row.upper)}"
        for row in table.itertuples()
    ]
    return [
        style.segments((table["lower"], table["upper"]), (y, y), style.SERIES[1], 1.6),
        style.scatter(
            table["estimate"],
            y,
            hover=hover,
            name="Adjusted, with approximate interval",
            marker={"color": style.SERIES[1], "symbol": "diamond", "size": 8},
        ),
    ]


def eta_bars(
    values: Mapping[str, pd.Series],
    title: str,
    intervals: pd.DataFrame | None = None,
    height: int | None = None,
    *,
    directed: bool = True,
    sides: tuple[str, str] | None = None,
    beside: bool = False,
    note: str = "",
) -> go.Figure:
    """A row for each kind. With `beside`, a lasting η shares the row of its η within a wave."""
    home = {
        name: _WITHIN.get(name, name) if beside else name
        for name in _KINDS_IN_ORDER
        if any(name in each for each in values.values())
    }
    names = list(dict.fromkeys(home.values()))

    def rows(index: pd.Index) -> np.ndarray:
        return np.array([names.index(home[name]) for name in index])

    traces = diagrams(names, directed, two_mode=sides is not None)
    shifts = offsets(len(values) + (intervals is not None)) * (1.3 if beside else 1)
    several, reach = len(shifts) > 1, [0.0]
    thickness = float(shifts[1] - shifts[0]) * 0.9 if several else 0.5
    for (label, series), shift, colour in zip(values.items(), shifts, style.SERIES, strict=False):
        y = rows(series.index) + shift
        traces.append(_bars(label, series, y, colour, thickness, several))
        traces += [_numbers(series, y, several)] if len(values) <= 3 else []
        reach += list(series.dropna())
    if intervals is not None:
        intervals = intervals[intervals.index.isin(home)]
        traces += _intervals(intervals, rows(intervals.index) + shifts[-1])
        reach += [*intervals["lower"].dropna(), *intervals["upper"].dropna()]
    span = (max(reach) - min(reach)) or 1
    labels = [style.wrapped(eta_label(name, sides), 20) for name in names]
    least = 60 + 25 * several + len(names) * max(style.row_height(labels), 18 * len(shifts))
    return style.figure(
        traces,
        max(height or 90 + len(names) * max(42, 15 * len(shifts)), least),
        note,
        xaxis=style.axis(
            title, domain=[0.31, 1], range=[min(reach) - 0.02 * span, max(reach) + 0.22 * span]
        ),
        yaxis=style.rows_axis([""] * len(names), visible=False),
        barmode="overlay",
        margin=style.margin_for(labels),
        shapes=[style.rule("x", 0, dash="solid")],
        **diagram_axes(names, 0.27, labels),
    )


def _drawn_eta(result: Result, correlations: bool) -> pd.Series:
    """Under absorbed node terms most η cannot be estimated, and get no row."""
    values = result.eta_correlations if correlations else result.eta
    estimable = result.eta.notna()
    absorbed = result_record(result).fit.problem.absorbed
    return values[estimable] if absorbed and estimable.any() else values


def eta(
    results: Result | Mapping[str, Result],
    *,
    correlations: bool = False,
    intervals: pd.DataFrame | None = None,
    height: int | None = None,
) -> go.Figure:
    """The η of one fit, or of several by name. `intervals` is the table of `Result.eta_intervals`.

    With waves, each η has beside it the part that lasts from one wave to another.

    Examples
    --------
    >>> figure = crd.plots.eta(result, intervals=result.eta_intervals())
    """
    fits = named(results)
    records = list(map(result_record, fits.values()))
    values = {name: _drawn_eta(each, correlations) for name, each in fits.items()}
    beside = len(fits) == 1 and intervals is None and records[0].structure.has_waves
    if beside:
        (series,) = values.values()
        lasting = series.index.isin(list(_WITHIN))
        values = {"Within a wave": series[~lasting], "The part that lasts": series[lasting]}
    sides = {side_names(each) if each.structure.two_mode else None for each in records}
    return eta_bars(
        values,
        f"{'Correlation' if correlations else 'Covariance'} of the errors",
        intervals,
        height,
        directed=any(each.structure.directed for each in records),
        sides=sides.pop() if len(sides) == 1 else None,
        beside=beside,
        note=shared_note(fits),
    )


def lasting_rows(result: Result) -> pd.DataFrame:
    """Each estimable η within a wave, beside its lasting part, in words and rounded."""
    values, record = result.eta.dropna(), result_record(result)
    sides = side_names(record) if record.structure.two_mode else None
    rows = []
    for lasting, name in _WITHIN.items():
        if lasting in values and name in values:
            # A covariance that can have either sign has no share unless its part lies within it.
            within, part = values[name], values[lasting]
            share = f"{part / within:.0%}" if 0 <= part <= within and within > 1e-9 else ""
            rows.append((eta_label(name, sides), number(within), number(part), share))
    return pd.DataFrame(rows, columns=["Effect", "Within a wave", "Lasting", "Share that lasts"])
