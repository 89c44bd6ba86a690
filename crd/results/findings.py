"""A result in words. The words speak of association, and are right for the link."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from crd.errors import CrdError, joined
from crd.estimation.covariances import METHODS
from crd.estimation.kinds import KINDS
from crd.formula.coding import Column
from crd.formula.parsing import Formula
from crd.formula.profiles import leaves
from crd.results.inference import coefficient_table, eta_correlations
from crd.results.record import ResultRecord
from crd.words.formatting import amount, number, percent
from crd.words.names import name_words

# The errors' share of the variance over the Poisson share, at the average count.
SLIGHT_EXCESS = 0.25


@dataclass(frozen=True)
class Finding:
    subject: str
    text: str

    def __str__(self) -> str:
        return f"{self.subject}: {self.text}"


def findings(result: ResultRecord, alpha: float = 0.05, most: int | None = None) -> list[Finding]:
    """The clear associations, strongest first; then the unclear ones, and the dependence."""
    design = result.design
    if design is None:
        raise CrdError("Findings in words need a formula. Fit with crd.fit.")
    terms = [
        row
        for row, column in zip(
            coefficient_table(result, alpha, "raw").itertuples(), design.columns, strict=True
        )
        if column.parts
    ]
    clear = sorted(
        (row for row in terms if row.p_value < alpha), key=lambda row: -abs(row.statistic)
    )
    shown = clear if most is None or len(clear) <= most + 1 else clear[:most]
    found = [
        Finding(row.label, _association(result, row.Index, row.estimate, row.lower, row.upper))
        for row in shown
    ]
    if rest := clear[len(shown) :]:
        found.append(Finding("Also clear", _names([row.label for row in rest])))
    if unclear := [row.label for row in terms if row.p_value >= alpha]:
        found.append(Finding(f"No clear association at {percent(1 - alpha)}", _names(unclear)))
    if not terms:
        average = number(float(result.fit.mean.mean()))
        found.append(
            Finding(
                "No covariates",
                f"the average count is {average}. Add covariates to see what goes with it.",
            )
        )
    return [*found, *_dependence(result)]


def _names(labels: list[str]) -> str:
    return (
        joined(
            [label[:1].lower() + label[1:] if label[1:2].islower() else label for label in labels],
            6,
        )
        + "."
    )


def _association(result: ResultRecord, at: int, estimate: float, lower: float, upper: float) -> str:
    design = result.design
    assert design is not None
    column, noun = design.columns[at], name_words(design.formula.outcome)
    more, fewer = ("more", "fewer") if noun.endswith("s") else ("higher", "lower")
    noun = "counts" if noun.casefold() in ("count", "y", "n", "value") else noun
    if _entangled(column, design.formula) or (
        column.parts[0][1] is not None and column.baseline is None
    ):
        sign = "positive" if estimate > 0 else "negative"
        return (
            f"clearly {sign}, but it must be read with its related terms. See the expected counts."
        )
    change, step = _step(column, design.X[:, at])
    rises = (estimate > 0) == result.fit.problem.link.increasing
    if result.link != "exp" or max(abs(lower), abs(upper)) * step > 30:
        return f"{change} goes with {more if rises else fewer} {noun}."
    ratio, low, high = (math.exp(step * value) for value in (estimate, lower, upper))
    if ratio >= 2:
        times = "as many" if more == "more" or noun == "counts" else "the"
        return (
            f"{change} goes with {number(ratio)} times "
            f"{'the count' if noun == 'counts' else f'{times} {noun}'} ({number(low)} to "
            f"{number(high)})."
        )
    near, far = sorted(abs(value - 1) for value in (low, high))
    return (
        f"{change} goes with {_share(abs(ratio - 1))} {more if rises else fewer} {noun} "
        f"({_share(near)} to {_share(far)})."
    )


def _entangled(column: Column, formula: Formula) -> bool:
    """Whether another term must change with this one, as an interaction or a power does."""
    own = {leaf for factor in column.term for leaf, _ in leaves(factor)}
    attributes = {name for leaf in own if leaf.is_node_term for name in leaf.names}
    others = [
        leaf
        for term in formula.terms
        if term != column.term
        for factor in term
        for leaf, _ in leaves(factor)
    ]
    joint = any(
        leaf.is_node_term and leaf.text in ("product", "same") and leaf.names & attributes
        for leaf in others
    )
    return len(column.term) > 1 or bool(own.intersection(others)) or joint


def _share(value: float) -> str:
    return (
        f"{value:.0%}"
        if 0.095 <= value < 0.985 or value >= 1
        else f"{float(f'{100 * value:.{2 if value < 0.1 else 4}g}'):g}%"
    )


def _step(column: Column, values: np.ndarray) -> tuple[str, float]:
    """A change in the covariate that lies within the data: its words and its size."""
    factor, level = column.parts[0]
    if level is not None:
        return f'compared with "{column.baseline}", this', 1
    inner = (
        factor.arguments[0]
        if factor.is_node_term and factor.text in ("sender", "receiver")
        else factor
    )
    low, high = values.min(), values.max()
    if (inner.kind, inner.text) == ("call", "log"):
        return "doubling the value before the log", math.log(2)
    if (inner.kind, inner.text) == ("call", "scale"):
        return "one standard deviation more", 1
    if (low, high) == (0, 1) and ((values == 0) | (values == 1)).all():
        return (
            "a match"
            if factor.is_node_term and factor.text == "same"
            else "yes (1) rather than no (0)"
        ), 1
    if 1 <= high - low <= 200:
        return "one unit more", 1
    step = 10.0 ** (math.floor(math.log10(high - low)) - (high - low > 1))
    return f"{amount(step) if step > 1 else f'{step:g}'} more", step


def _dependence(result: ResultRecord) -> Iterator[Finding]:
    correlations, eta = eta_correlations(result).iloc[1:].dropna(), result.eta
    ratio = np.median(result.covariance.errors / np.sqrt(result.fit.bread.diagonal()))
    # Errors that add little to Poisson chance have correlations that are mostly noise.
    slight = eta.values[0] * result.fit.mean.mean() < SLIGHT_EXCESS
    if slight or not (correlations.abs() >= 0.01).any():
        text = "little or none is estimated" + (
            "." if slight else ", but the counts vary more than Poisson chance allows."
        )
    else:
        name = correlations.abs().idxmax()
        lead = "the largest estimate is " if len(correlations) > 1 else ""
        rough = ", rough because η had to be corrected" * bool(
            eta.shorth_k or eta.correction > 1e-12
        )
        text = (
            f"{lead}{KINDS[name].label.lower()} (correlation {number(correlations[name])}{rough})."
        )
    if METHODS[result.vcov].allows_for_dependence:
        text += f" Standard errors are typically {number(ratio)} times plain Poisson’s."
    else:
        text += " These intervals ignore dependence, and may be far too narrow."
    yield Finding("Dependence", text)
