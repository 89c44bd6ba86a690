"""An analysis's figures and their captions, as the app, the report and the downloads show them."""

from contextlib import suppress
from functools import partial
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from crd.diagnostics.coefficients import under_methods
from crd.errors import CrdError, joined
from crd.estimation.links import LINKS
from crd.estimation.resampling import Progress
from crd.formula.profiles import covariates
from crd.plots import dependence, effects, estimates, focus, graph, nodes
from crd.plots.scene import Scene, scene
from crd.results.effects import wave_stems
from crd.results.face import Result, result_record
from crd.results.record import design_of
from crd.sharing.analysis import Analysis, alpha, outcome_ties
from crd.words.names import capitalised

MOST_WAVE_FIGURES = 6


def showing(analysis: Analysis) -> dict[str, Any]:
    """The arguments that the figures of the network share.

    A wave that the subset lacks gives way to all waves, and the figures then say so.
    """
    outcome = outcome_ties(analysis).outcome
    waves = scene(analysis.network, outcome, where=analysis.where).whole.waves
    return {
        "outcome": outcome,
        "wave": analysis.wave if analysis.wave in waves else None,
        "where": analysis.where,
        "labels": analysis.labels,
        "node_labels": analysis.node_labels,
    }


def scene_of(analysis: Analysis) -> Scene:
    return scene(analysis.network, **showing(analysis))


def colours_by_fit(analysis: Analysis) -> bool:
    return analysis.colour in nodes.effect_roles(outcome_ties(analysis))


def _colouring(analysis: Analysis, result: Result | None) -> tuple[str | None, Result | None, str]:
    """The nodes' colour and the fit that it needs; or none, and why the model cannot give it."""
    if not colours_by_fit(analysis):
        return analysis.colour, None, ""
    try:
        result = result or analysis.fit()
        effects.ranking(result, nodes.effect_roles(outcome_ties(analysis))[str(analysis.colour)])
    except CrdError:
        return None, None, f" No colour: this model gives no {analysis.colour}s."
    return analysis.colour, result, ""


def network(
    analysis: Analysis, height: int = 480, result: Result | None = None, legend: bool = True
) -> go.Figure:
    colour, fit, _ = _colouring(analysis, result)
    styling: dict[str, Any] = {
        "strongest": analysis.strongest,
        "size": analysis.size,
        "colour": colour,
        "height": height,
        "legend": legend,
    }
    draw = partial(graph.network, analysis.network, **showing(analysis), **styling, result=fit)
    # An example serves all visitors, so it keeps neither a fit nor anyone's labels.
    if fit or analysis.labels or analysis.node_labels:
        return draw()
    shown = scene_of(analysis)
    return shown.remembered("graphs", (shown.note, *styling.values()), draw)


def network_caption(analysis: Analysis, result: Result | None = None) -> str:
    colour, _, why_not = _colouring(analysis, result)
    return graph.described(scene_of(analysis), analysis.strongest, analysis.size, colour) + why_not


def overlaid(analysis: Analysis, result: Result) -> tuple[dict[str, Result], list[str]]:
    return under_methods(result, (result.vcov, *analysis.overlay))


def chosen_terms(analysis: Analysis, result: Result) -> list[str]:
    """The choice of terms outlives a change of model, which may have lost some."""
    known = focus.members([result_record(result)])
    return [term for term in analysis.terms if term in known]


def coefficients(analysis: Analysis, result: Result, height: int | None = None) -> go.Figure:
    return estimates.coefficients(
        overlaid(analysis, result)[0],
        alpha=alpha(analysis),
        scale=analysis.scale,
        height=height,
        terms=chosen_terms(analysis, result),
        focus=True,
    )


def coefficients_caption(analysis: Analysis, result: Result) -> str:
    record, terms = result_record(result), chosen_terms(analysis, result)
    if analysis.scale != "raw" and list(record.terms) == ["Intercept"]:
        return "This scale leaves the intercept out, and the model has no covariates."
    drawn = focus.drawn_terms([record], terms, focus=True)
    table = result.tidy(alpha(analysis), analysis.scale)
    left_out = focus.names_of(record, [term for term in table["term"] if term not in drawn])
    alone = set(analysis.overlay) <= {result.vcov}
    shown = table[table["term"].isin(drawn)]
    cut = alone and not terms and focus.zoomed(record, shown, analysis.scale)
    parts = [
        f"Filled: the interval excludes {int(analysis.scale == 'ratio')}.",
        "Arrow: beyond the axis." if cut else "Hollow: it does not.",
        f"Not drawn: {joined(left_out, 3)}." * bool(left_out),
        "Under this link, positive means fewer." * (not LINKS[analysis.link].increasing),
    ]
    return " ".join(filter(None, parts))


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


def eta_caption(analysis: Analysis, result: Result) -> str:
    record, intervals = result_record(result), eta_intervals(analysis, result)
    parts = ["Each bar: how far the two dyads in its diagram depart from the model together."]
    if record.structure.has_waves:
        parts.append("The lasting part holds between dyads in different waves.")
    if record.fit.problem.absorbed:
        parts.append("The other η describe nodes, so the node terms have taken them up.")
    if intervals is not None and (failed := int(intervals["failed_refits"].iloc[0])):
        parts.append(f"The intervals leave out refits with no answer: {failed:,}.")
    return " ".join(parts)


def covariate_labels(result: Result) -> dict[str, str]:
    """What the expected counts can run along."""
    record = result_record(result)
    design = design_of(record, "Expected counts")
    wording = design.wording(record.naming)
    return {str(each): capitalised(wording.words(each)) for each in covariates(design)}


def predictions_caption(result: Result) -> str:
    per = ", per unit of exposure" * bool(result_record(result).fit.problem.exposure is not None)
    slopes = " For an average node. The band shows only the uncertainty of the slopes."
    return f"With the other covariates at their averages{per}." + slopes * bool(
        result_record(result).fit.problem.absorbed
    )


def effects_heading(result: Result, role: str) -> str:
    return f"{capitalised(effects.role_name(result_record(result), role))} effects"


def changing_effects(result: Result) -> dict[str, str]:
    """The coefficients that the model crosses with the wave, each with its label."""
    record = result_record(result)
    labels = dict(zip(record.terms, record.labels, strict=True))
    stems = wave_stems(design_of(record, "Effects by wave"))
    return {name: labels.get(name, name) for name in stems if name != "Intercept"}


def for_download(
    analysis: Analysis, result: Result, along: str | None
) -> dict[str, tuple[str, go.Figure]]:
    """Each figure that this fit has, by file name, with its label.

    `along` adds the expected counts.
    """
    level = alpha(analysis)
    figures = {
        "network": ("Network", network(analysis, result=result)),
        "coefficients": ("Coefficients", coefficients(analysis, result)),
        "eta": ("Dependence, η", eta(analysis, result)),
    }
    if along:
        drawn = estimates.predictions(result, along, alpha=level)
        figures["expected_counts"] = ("Expected counts", drawn)
    for role in result_record(result).structure.roles:
        with suppress(CrdError):
            drawn = effects.node_effects(result, role=role, alpha=level)
            figures[f"{role}_effects"] = (effects_heading(result, role), drawn)
    for at, (term, label) in enumerate(list(changing_effects(result).items())[:MOST_WAVE_FIGURES]):
        with suppress(CrdError):
            drawn = effects.effects_by_wave(result, term, alpha=level)
            figures[f"effect_by_wave_{at + 1}"] = (f"{label}, by wave", drawn)
    return figures
