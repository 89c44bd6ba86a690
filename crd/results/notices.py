"""What a fit assumed, left out or has to warn of."""

from collections.abc import Iterator

import numpy as np

from crd.errors import CrdError, counted, joined, listing
from crd.estimation.kinds import KINDS
from crd.formula.design import Design
from crd.network import columns
from crd.network.questions import Question
from crd.results.record import ResultRecord, with_method
from crd.words.formatting import number

DISAGREEMENT = 1.5


def fit_notices(result: ResultRecord, in_words: bool = False) -> Iterator[str]:
    """`in_words` names the coefficients as figures do, and not as the formula does."""
    yield from assumptions(result)
    if warning := disagreement(result, in_words):
        yield warning


def assumptions(result: ResultRecord) -> Iterator[str]:
    """Every notice but that on disagreeing methods."""
    problem = result.fit.problem
    yield from result.array_notices
    yield from _of_the_data(result)
    if (problem.y != problem.y.round()).any():
        yield (
            "The outcome is not all whole numbers. It is fitted, but the Poisson share of its "
            "variance then depends on its unit; the jackknife's intervals do not."
        )
    if problem.ceiling is not None:
        notice = f"The link's ceiling is {number(problem.ceiling)}, and is treated as fixed."
        above = int(np.count_nonzero(problem.y > problem.multiplier * (1 + 1e-6)))
        low = f" It may be too low: the count exceeds it in {counted(above, 'dyad')}."
        yield notice + low * bool(above)
    yield from _of_eta(result)
    if result.covariance.clipped:
        yield (
            "The dyadic covariance had negative eigenvalues, which were set to zero. That step "
            "depends on the covariates' units, so treat these intervals with caution."
        )
    if unguarded := result.covariance.unguarded:
        yield (
            f"{listing(result.terms[list(unguarded)], 4)} cannot be estimated without one "
            "particular node, so the guard does not apply there: the interval is the adjusted one."
        )


def open_questions(result: ResultRecord) -> tuple[Question, ...]:
    design = result.design
    if design is None:
        return ()
    moot = "outcome" if _outcome_overruled(design) else None
    return tuple(each for each in design.network.questions if each.option != moot)


def _outcome_overruled(design: Design) -> bool:
    """The guess at the counts no longer matters once the formula names another column."""
    return columns.find(design.formula.outcome, [design.network.outcome]) is None


def _of_the_data(result: ResultRecord) -> Iterator[str]:
    design = result.design
    if design is None:
        return
    yield from map(str, open_questions(result))
    overruled = _outcome_overruled(design)
    yield from (
        each for each in design.network.notices if not (overruled and columns.GUESSED in each)
    )
    yield from design.notices
    unseen = design.network.nodes.index.delete(result.fit.problem.dyads.codes)
    # A subset and absorbed terms have notices of their own on the nodes that they leave out.
    if len(unseen) and not (design.where or design.formula.absorbed):
        yield (
            f"{counted(len(unseen), 'node')} with no observed dyad left out: {listing(unseen, 4)}."
        )


def _of_eta(result: ResultRecord) -> Iterator[str]:
    reasons, absorbed = result.eta.inestimable, result.fit.problem.absorbed
    if absorbed:
        left = [kind.label.lower() for kind in result.structure.kinds if kind.name not in reasons]
        yield (
            f"Each {joined(list(absorbed))} has a term of its own, which is not reported. Of η, "
            f"that leaves {joined(left)}; the rest is not estimable."
        )
        return
    for name, reason in reasons.items():
        yield f"The {KINDS[name].label.lower()} η is not estimable: {reason}."


def disagreement(result: ResultRecord, in_words: bool = True) -> str | None:
    """A warning when standard errors that trust the model are far from the guarded ones."""
    if result.vcov not in ("exchangeable", "adjusted") or result.oracle:
        return None
    try:
        ratio = with_method(result, "guarded").covariance.errors / result.covariance.errors
    except CrdError:
        return None
    names = np.array(result.labels if in_words or result.naming.terms else result.terms)
    worst = np.argsort(-np.abs(np.log(ratio)), kind="stable")
    narrow, wide = worst[ratio[worst] > DISAGREEMENT], worst[ratio[worst] < 1 / DISAGREEMENT]
    faults = [
        f"{'up to ' * (len(terms) > 1)}{factor[terms[0]]:.1f} times {how} for "
        f"{listing(names[terms], 2)}"
        for terms, factor, how in ((narrow, ratio, "larger"), (wide, 1 / ratio, "smaller"))
        if len(terms)
    ]
    if not faults:
        return None
    return f'The safer "guarded" standard errors are {", and ".join(faults)}.' + _dominant_dyad(
        result
    ) * bool(len(wide))


def _dominant_dyad(result: ResultRecord) -> str:
    squares = (result.fit.problem.y / result.fit.mean) ** 2
    share = squares.max() / squares.sum()
    if result.vcov != "exchangeable" or share <= 0.2:
        return ""
    return f" One dyad with a tiny expected count makes up {share:.0%} of the exchangeable η."
