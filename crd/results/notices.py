"""What a fit assumed, left out or has to warn of."""

from collections.abc import Iterator

import numpy as np

from crd.errors import CrdError, counted, listing
from crd.estimation.kinds import KINDS
from crd.network import columns
from crd.results.record import ResultRecord, with_method
from crd.words.formatting import number

DISAGREEMENT = 1.5


def fit_notices(result: ResultRecord) -> Iterator[str]:
    problem, design = result.fit.problem, result.design
    yield from result.array_notices
    if design is not None:
        # The guess at the counts no longer matters once the formula names another column.
        overruled = columns.find(design.formula.outcome, [design.network.outcome]) is None
        yield from (
            each for each in design.network.notices if not (overruled and columns.GUESSED in each)
        )
        yield from design.notices
        unseen = design.network.nodes.index.delete(problem.dyads.codes)
        if len(unseen):
            yield (
                f"{counted(len(unseen), 'node')} with no observed dyad left out: "
                f"{listing(unseen, 4)}."
            )
    if (problem.y % 1).any():
        yield (
            "The outcome is not all whole numbers. It is fitted, but the Poisson share of its "
            "variance then depends on its unit; the jackknife's intervals do not."
        )
    if problem.ceiling is not None:
        notice = f"The link's ceiling is {number(problem.ceiling)}, and is treated as fixed."
        above = int(np.count_nonzero(problem.y > problem.multiplier * (1 + 1e-6)))
        low = f" It may be too low: the count exceeds it in {counted(above, 'dyad')}."
        yield notice + low * bool(above)
    for name, reason in result.eta.inestimable.items():
        yield f"The {KINDS[name].label.lower()} η is not estimable: {reason}."
    if result.covariance.clipped:
        yield (
            "The dyadic covariance had negative eigenvalues, which were set to zero. That step "
            "depends on the covariates' units, so treat these intervals with caution."
        )
    if warning := disagreement(result):
        yield warning


def disagreement(result: ResultRecord) -> str | None:
    """A warning when the paper's standard errors are far from the adjusted ones."""
    if result.vcov != "exchangeable" or result.oracle:
        return None
    try:
        ratio = result.covariance.errors / with_method(result, "adjusted").covariance.errors
    except CrdError:
        return None
    worst = float(ratio[np.abs(np.log(ratio)).argmax()])
    if 1 / DISAGREEMENT <= worst <= DISAGREEMENT:
        return None
    squares = (result.fit.problem.y / result.fit.mean) ** 2
    share = squares.max() / squares.sum()
    cause = "dyads with a tiny expected count weigh heavily in the paper's η"
    if share > 0.2:
        cause += f" (one dyad makes up {share:.0%} of it)"
    elif worst < 1:
        cause += ", and fitting absorbs part of each node's effect"
    size = f"up to {number(worst)} times" if worst > 1 else f"as little as {number(worst)} times"
    return (
        f"The paper's standard errors are {size} the adjusted ones, because {cause}. "
        'The "adjusted" intervals are the safer choice here.'
    )
