"""A result in words. The words speak of association, and are right for the link."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from crd.errors import counted, joined
from crd.estimation.covariances import METHODS, quantile
from crd.estimation.kinds import KINDS
from crd.formula.design import Design
from crd.formula.functions import ENDS
from crd.formula.subsets import subset_words
from crd.network import columns
from crd.results.associations import Association, Reader
from crd.results.contrasts import Contrasts
from crd.results.inference import eta_correlations
from crd.results.record import ResultRecord, design_of, with_method
from crd.results.summary import eta_labels
from crd.words.formatting import number, p_phrase, percent
from crd.words.names import capitalised
from crd.words.outcomes import Outcome, outcome_words

# The errors' share of the variance over the Poisson share, at the average count.
SLIGHT_EXCESS = 0.25
# The first screen's panel, in lines and in characters to the line.
PANEL_LINES, PANEL_WIDTH = 12, 80


@dataclass(frozen=True)
class Finding:
    """A sentence, whose opening words are its `subject`."""

    subject: str
    text: str

    def __str__(self) -> str:
        return f"{self.subject} {self.text}"


def findings(result: ResultRecord, alpha: float = 0.05, most: int | None = None) -> list[Finding]:
    """The clear associations, strongest first; then the unclear ones, and the dependence.

    With `most`, the weaker associations are only named, so that the whole fits a panel.
    """
    design = design_of(result, "Findings in words")
    quantile(alpha, None)
    reader = Reader(
        Contrasts(result, design, alpha), design.wording(result.naming), _outcome(result, design)
    )
    every = list(reader.associations())
    clear = sorted((each for each in every if each.text), key=lambda each: np.nan_to_num(each.p))
    opening = list(_scope(result, design))
    closing = [*_unclear(every, result, design, alpha), *_dependence(result)]

    def telling(shown: int) -> list[Finding]:
        told = [Finding(each.subject, each.text) for each in clear[:shown]]
        rest = [Finding("Also clear:", _names(clear[shown:]))] * (shown < len(clear))
        return [*opening, *told, *rest, *closing]

    shown = len(clear) if most is None or len(clear) <= most + 1 else most
    while most is not None and shown > 2 and _lines(telling(shown)) > PANEL_LINES:
        shown -= 1
    return telling(shown)


def _lines(found: list[Finding]) -> int:
    return sum(math.ceil(len(str(each)) / PANEL_WIDTH) for each in found)


def _names(associations: list[Association]) -> str:
    return joined([each.name for each in associations], 6) + "."


def _outcome(result: ResultRecord, design: Design) -> Outcome:
    name, layers = design.formula.outcome, design.network.layers
    found = outcome_words(result.outcome_label)
    if not (layers and columns.find(name, layers.names)) or result.naming.own(name):
        return found
    if found.less == "fewer":
        return found
    # A kind of tie is often a verb, so it is counted in acts, or in the unit of the total.
    unit = "acts" if layers.total == "count" else result.naming.column(layers.total)
    return (
        outcome_words(f"{unit} of {found.noun}") if outcome_words(unit).less == "fewer" else found
    )


def _scope(result: ResultRecord, design: Design) -> Iterator[Finding]:
    if subset := subset_words(design.where, design.network, result.naming):
        yield Finding("Subset:", f"only the {result.structure.row_noun}s where {subset}.")
    if roles := design.formula.absorbed:
        sides = dict(zip(ENDS, design.wording().sides, strict=True))
        each = joined([f"each {sides.get(role, role)}" for role in roles])
        when = ", in each wave" * result.structure.has_waves
        yield Finding("Held fixed:", f"the overall level of {each}{when}.")


def _unclear(
    every: list[Association], result: ResultRecord, design: Design, alpha: float
) -> Iterator[Finding]:
    unclear = [each for each in every if not each.text]
    if plain := [each for each in unclear if not each.over_waves]:
        yield Finding(f"No clear association at {percent(1 - alpha)}:", _names(plain))
    steady, waves = [each for each in unclear if each.over_waves], design.network.waves
    if waves and steady:
        first, *others = steady
        text = f"does not clearly change by {result.naming.column(waves.column)}{_test(first)}"
        if others:
            text += f", nor does {' or '.join(each.name + _test(each) for each in others[:2])}"
            text += f" or {counted(len(others) - 2, 'other')}" * (len(others) > 2)
        yield Finding(capitalised(first.name), f"{text}.")
    if not every:
        average = number(float(result.fit.mean.mean()))
        advice = "Add covariates to see what goes with it."
        yield Finding("No covariates:", f"the average count is {average}. {advice}")


def _test(association: Association) -> str:
    return "" if math.isnan(association.p) else f" ({p_phrase(association.p)})"


def _dependence(result: ResultRecord) -> Iterator[Finding]:
    every, eta = eta_correlations(result).iloc[1:].dropna(), result.eta
    correlations = every[[not KINDS[name].lasting for name in every.index]]
    # Errors that add little to Poisson chance have correlations that are mostly noise.
    slight = eta.values[0] * result.fit.mean.mean() < SLIGHT_EXCESS
    excess = "the counts vary more than Poisson chance allows."
    if slight:
        text = "little or none is estimated."
    elif correlations.empty:
        text = excess
    elif not (correlations.abs() >= 0.01).any():
        text = f"little or none is estimated, but {excess}"
    else:
        name = correlations.abs().idxmax()
        effect = eta_labels(result)[name].removesuffix(KINDS[name].symbol).strip().lower()
        lead = "the largest estimate is " if len(correlations) > 1 else ""
        rough = ", rough because η had to be corrected" * bool(
            eta.shorth_k or eta.correction > 1e-12
        )
        text = f"{lead}{effect} (correlation {number(correlations[name])}{rough})."
    if METHODS[result.vcov].allows_for_dependence:
        plain = with_method(result, "poisson").covariance.errors
        ratio = np.median(result.covariance.errors / plain)
        text += f" Standard errors are typically {number(ratio)} times plain Poisson’s."
    else:
        text += " These intervals ignore dependence, and may be far too narrow."
    yield Finding("Dependence:", text)
    if "lasting_variance" in every and not slight:
        lasting = every["lasting_variance"]
        part = "almost none" if lasting < 0.05 else f"about {lasting:.0%}"
        part = "almost all" if lasting > 0.95 else part
        yield Finding("From wave to wave,", f"{part} of a dyad’s variation beyond chance lasts.")
