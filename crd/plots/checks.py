"""The figures of the diagnostics."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from crd.diagnostics.check import Check
from crd.diagnostics.coefficients import under_methods
from crd.diagnostics.split_half import ALPHA, ENOUGH
from crd.estimation.covariances import METHODS
from crd.network.ties import nodes_per_cell
from crd.plots import style
from crd.plots.descriptive import MOST_POINTS, heatmap
from crd.plots.estimates import coefficients, side_names, subset_of
from crd.plots.style import text
from crd.results.face import Result, result_record
from crd.results.inference import dyad_table, spreads
from crd.results.record import ResultRecord
from crd.words.formatting import amount, number
from crd.words.names import capitalised

MOST_NODES = 12


def goodness_of_fit(table: pd.DataFrame, note: str = "") -> go.Figure:
    """A row for each statistic, scaled so that its simulated range is the same width."""
    width = (table["upper"] - table["lower"]).where(lambda each: each > 0, 1)
    scaled = (
        table.drop(columns="statistic")
        .sub(table["lower"], axis=0)
        .div(width, axis=0)
        .clip(-0.6, 1.6)
    )
    y, inside = np.arange(len(table)), table["observed"].between(table["lower"], table["upper"])
    hover = [
        f"observed {number(row.observed)}<br>simulated {number(row.lower)} to {number(row.upper)}"
        for row in table.itertuples()
    ]
    marker = {
        "size": 12,
        "color": np.where(inside, style.ACCENT, style.WARM).tolist(),
        "symbol": np.where(inside, "diamond", "x").tolist(),
    }
    font = {"size": 11, "color": style.GREY}
    traces = [
        style.segments(
            (scaled["lower"], scaled["upper"]), (y, y), style.GREY, 1.5, name="99% of simulated"
        ),
        style.segments(
            (scaled["lower_quartile"], scaled["upper_quartile"]),
            (y, y),
            "rgba(138,145,156,0.55)",
            10,
            name="Middle half",
        ),
        *(
            style.scatter(
                scaled[end], y + 0.22, "text", text=list(map(number, table[end])), textfont=font
            )
            for end in ("lower", "upper")
        ),
        style.scatter(
            scaled["observed"],
            y,
            "markers+text",
            hover,
            "Observed",
            marker=marker,
            text=list(map(number, table["observed"])),
            textposition="top center",
        ),
    ]
    reach = [min(scaled["observed"].min(), 0) - 0.15, max(scaled["observed"].max(), 1) + 0.15]
    return style.figure(
        traces,
        340,
        note,
        xaxis=style.HIDDEN | {"range": reach},
        yaxis=style.rows_axis(table["statistic"].tolist()),
    )


def rootogram(table: pd.DataFrame, note: str = "") -> go.Figure:
    """Observed bars hang from the expected curve, so a misfit shows along the zero line."""
    x, expected, observed = (
        np.arange(len(table)),
        np.sqrt(table["simulated"]),
        np.sqrt(table["observed"]),
    )
    hover = [
        f"count {row[1]}: {amount(row.observed)} dyads, {amount(row.simulated)} expected"
        for row in table.itertuples()
    ]
    bars = {
        "type": "bar",
        "x": x.tolist(),
        "y": style.listed(observed),
        "base": style.listed(expected - observed),
        "name": "Observed, hung from the curve",
        "marker": {"color": "rgba(138,145,156,0.45)"},
        "showlegend": True,
        "hoverinfo": "text",
        "hovertext": hover,
    }
    return style.figure(
        [
            bars,
            style.scatter(
                x, expected, "lines+markers", name="Expected", line={"color": style.ACCENT}
            ),
        ],
        340,
        note,
        xaxis=style.axis(
            "Count", tickvals=x.tolist(), ticktext=table["count"].tolist(), tickfont={"size": 11}
        ),
        yaxis=style.axis("Dyads (square-root scale)", **style.root_ticks(table["simulated"].max())),
        shapes=[style.rule("y", 0, dash="solid")],
    )


def calibration(result: ResultRecord, table: pd.DataFrame, note: str = "") -> go.Figure:
    rows = np.random.default_rng(0).permutation(result.n_dyads)[:MOST_POINTS]
    dyads, mean = dyad_table(result, rows), result.fit.mean[rows]
    waves = " · " + dyads["wave"] if "wave" in dyads else [""] * len(rows)
    hover = [
        f"{text(result.naming.node(a))} · {text(result.naming.node(b))}{text(wave)}<br>"
        f"observed {amount(y)}, fitted {number(m)}"
        for a, b, wave, y, m in zip(
            dyads["sender"], dyads["receiver"], waves, dyads["observed"], mean, strict=True
        )
    ]
    name = "Dyads" if len(rows) == result.n_dyads else f"{len(rows):,} of {result.n_dyads:,} dyads"
    top = np.sqrt(mean.max())
    traces = [
        style.scatter(
            np.sqrt(mean).round(3),
            np.sqrt(dyads["observed"]).round(3),
            hover=hover,
            name=name,
            marker={"color": style.GREY, "size": 4, "opacity": 0.45},
        ),
        style.scatter(
            [0, top],
            [0, top],
            "lines",
            name="Equal",
            line={"color": style.GREY, "dash": "dot", "width": 1.2},
        ),
        style.scatter(
            np.sqrt(table["fitted"]),
            np.sqrt(table["observed"]),
            "lines+markers",
            name="Group means",
            line={"color": style.ACCENT},
        ),
    ]
    return style.figure(
        traces,
        340,
        note,
        xaxis=style.axis("Fitted count (square-root scale)", **style.root_ticks(mean.max())),
        yaxis=style.axis(
            "Observed count", **style.root_ticks(max(dyads["observed"].max(), mean.max()))
        ),
    )


def variance(result: ResultRecord, table: pd.DataFrame, note: str = "") -> go.Figure:
    mean = np.geomspace(table["fitted"].min() / 1.3, table["fitted"].max() * 1.3, 40)
    curve, seen = mean + result.eta.values[0] * mean**2, table[table["variance"] > 1e-12]
    hover = [
        f"{row.dyads:,} dyads<br>mean {number(row.fitted)}, variance {number(row.variance)}"
        for row in seen.itertuples()
    ]
    traces = [
        style.scatter(
            mean, mean, "lines", name="Plain Poisson: μ", line={"color": style.GREY, "dash": "dot"}
        ),
        style.scatter(mean, curve, "lines", name="Model: μ + η₁μ²", line={"color": style.ACCENT}),
        style.scatter(
            seen["fitted"],
            seen["variance"],
            hover=hover,
            name="Observed",
            marker={"color": style.SERIES[1], "size": 9},
        ),
    ]
    return style.figure(
        traces,
        340,
        note,
        xaxis=style.log_axis("Fitted count, μ", mean),
        yaxis=style.log_axis("Variance", [*mean, *curve, *seen["variance"]]),
    )


def residual_matrix(result: ResultRecord, table: pd.DataFrame, note: str = "") -> go.Figure:
    run = nodes_per_cell(result.n_nodes)
    titles = result.structure.ends
    if result.structure.two_mode:
        sender, receiver = (text(capitalised(name), 30) for name in side_names(result))
        titles = (sender, receiver)
    titles = (titles[0], titles[1] + f" (each cell is a mean over {run} × {run} nodes)" * (run > 1))
    reach = max(3 / run, 0.5)
    return heatmap(
        table,
        420,
        titles,
        note=note,
        colorscale=style.DIVERGING,
        zmin=-reach,
        zmax=reach,
        colorbar=style.colour_bar("Scaled residual"),
    )


def influence(table: pd.DataFrame, note: str = "") -> go.Figure:
    sizes = table.abs().fillna(np.inf).max(axis=1).reset_index(drop=True)
    largest = sizes.nlargest(MOST_NODES).index
    title = (
        "Node left out"
        if len(table) <= MOST_NODES
        else f"The {MOST_NODES} most influential of {len(table):,} nodes"
    )
    reach = max(float(table.abs().max().fillna(0).max()), 1)
    shown = table.iloc[largest].T
    return heatmap(
        shown,
        max(420, 18 * len(shown)),
        ("", title),
        note=note,
        colorscale=style.DIVERGING,
        zmin=-reach,
        zmax=reach,
        colorbar=style.colour_bar("Change, in standard errors"),
    )


def collinearity(table: pd.DataFrame, height: int = 420, note: str = "") -> go.Figure:
    return heatmap(
        table,
        max(height, 18 * len(table)),
        note=note,
        colorscale=style.DIVERGING,
        zmin=-1,
        zmax=1,
        colorbar=style.colour_bar("Correlation"),
    )


def replication(table: pd.DataFrame, note: str = "") -> go.Figure:
    """A row for each method, with a mark for each term."""
    methods = list(table["method"].unique())
    y, shares = table["method"].map(methods.index), table["agreement"]
    hover = [
        f"<b>{text(row.term)}</b><br>agree in {row.agreement:.0%} of {row.splits} splits<br>"
        f"{number(row.width)} times the width needed"
        for row in table.itertuples()
    ]
    holds, span = shares >= ENOUGH, shares.groupby(y).agg(["min", "max"])
    marker = {
        "color": np.where(holds, style.ACCENT, style.WARM).tolist(),
        "symbol": np.where(holds, "circle", "x").tolist(),
        "size": 9,
    }
    lowest = float(np.fmin(shares.min(), 0.8))
    return style.figure(
        [
            style.segments((span["min"], span["max"]), (span.index, span.index), style.GREY, 1.2),
            style.scatter(shares, y, hover=hover, marker=marker),
        ],
        300,
        note,
        xaxis=style.axis(
            "Splits in which the halves agree; a mark for each term",
            range=[lowest - 0.03, 1.01],
            tickformat=".0%",
        ),
        yaxis=style.rows_axis([METHODS[name].label for name in methods]),
        shapes=[style.rule("x", 1 - ALPHA)],
    )


def check(found: Check, result: Result, *, alpha: float = 0.05) -> go.Figure | None:
    """The figure for one of the `crd.diagnostics` checks of `result`; None if it is a table alone.

    Examples
    --------
    >>> figure = crd.plots.check(crd.diagnostics.influence(result), result)
    """
    table, record = found.table, result_record(result)
    note = style.subset_note(subset_of(record))
    figures = {
        "goodness_of_fit": lambda: goodness_of_fit(table, note),
        "rootogram": lambda: rootogram(table, note),
        "calibration": lambda: calibration(record, table, note),
        "variance": lambda: variance(record, table, note),
        "residual_matrix": lambda: residual_matrix(record, table, note),
        "influence": lambda: influence(table, note),
        "collinearity": lambda: collinearity(table, note=note),
        "replication": lambda: replication(table, note),
        "interval_methods": lambda: coefficients(
            under_methods(result, METHODS)[0],
            alpha=alpha,
            scale="sd" if spreads(record).any() else "raw",
            focus=True,
        ),
    }
    return figures[found.name]() if found.name in figures else None
