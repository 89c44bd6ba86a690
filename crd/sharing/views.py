"""An analysis's three figures, as the app, the report and the downloads all show them."""

import pandas as pd
import plotly.graph_objects as go

from crd.diagnostics.coefficients import under_methods
from crd.estimation.links import LINKS
from crd.estimation.resampling import Progress
from crd.formula.parsing import parse
from crd.plots import dependence, estimates, graph
from crd.results.face import Result
from crd.sharing.analysis import Analysis, alpha, outcome_ties

REMEMBERED_GRAPHS = 8


def network(analysis: Analysis, height: int = 480) -> go.Figure:
    found = outcome_ties(analysis)
    styling = (analysis.strongest, analysis.size, analysis.colour, height)
    graphs = found.memo.get("graphs", {})
    if styling not in graphs:
        figure = graph.network(
            analysis.network,
            found.outcome,
            strongest=analysis.strongest,
            size=analysis.size,
            colour=analysis.colour,
            height=height,
        )
        # Replaced whole, never changed in place: an example's ties serve all visitors at once.
        found.memo["graphs"] = graphs = dict(
            [*graphs.items(), (styling, figure)][-REMEMBERED_GRAPHS:]
        )
    return graphs[styling]


def network_caption(analysis: Analysis) -> str:
    return graph.caption(
        analysis.network,
        outcome_ties(analysis).outcome,
        analysis.strongest,
        analysis.size,
        analysis.colour,
    )


def overlaid(analysis: Analysis, result: Result) -> tuple[dict[str, Result], list[str]]:
    return under_methods(result, (result.vcov, *analysis.overlay))


def coefficients(analysis: Analysis, result: Result, height: int | None = None) -> go.Figure:
    return estimates.coefficients(
        overlaid(analysis, result)[0], alpha=alpha(analysis), scale=analysis.scale, height=height
    )


def coefficients_caption(analysis: Analysis) -> str:
    if analysis.scale != "raw" and not parse(analysis.formula).terms:
        return "This scale leaves the intercept out, and the model has no covariates."
    caption = (
        f"Filled: the interval excludes {int(analysis.scale == 'ratio')}. Hollow: it does not."
    )
    return caption + " Under this link, positive means fewer." * (
        not LINKS[analysis.link].increasing
    )


def eta_intervals(
    analysis: Analysis, result: Result, progress: Progress = None
) -> pd.DataFrame | None:
    return (
        result.eta_intervals(alpha(analysis), analysis.correlations, progress)
        if analysis.eta_intervals
        else None
    )


def eta(analysis: Analysis, result: Result, height: int | None = None) -> go.Figure:
    return dependence.eta(
        result,
        correlations=analysis.correlations,
        intervals=eta_intervals(analysis, result),
        height=height,
    )


def for_download(
    analysis: Analysis, result: Result, along: str | None
) -> dict[str, tuple[str, go.Figure]]:
    """Each figure by file name, with its label. `along` adds the expected counts."""
    figures = {
        "network": ("Network", network(analysis)),
        "coefficients": ("Coefficients", coefficients(analysis, result)),
        "eta": ("Dependence, η", eta(analysis, result)),
    }
    if along:
        figures["expected_counts"] = (
            "Expected counts",
            estimates.predictions(result, along, alpha=alpha(analysis)),
        )
    return figures
