"""All the checks, each computed once for a result."""

from collections.abc import Callable

from crd import diagnostics
from crd.diagnostics.check import Check
from crd.estimation.resampling import Progress
from crd.results import Result

# Past this many dyads, slow work waits for a request.
LARGE = 30_000

SIMULATED = (diagnostics.goodness_of_fit, diagnostics.rootogram)
COMPUTED = (
    diagnostics.calibration,
    diagnostics.variance,
    diagnostics.residual_matrix,
    diagnostics.surprises,
    diagnostics.influence,
    diagnostics.collinearity,
    diagnostics.interval_methods,
    diagnostics.convergence,
)


def remembered(check: Callable[[Result], Check], result: Result) -> Check:
    if result._oracle:
        return check(result)
    return result._remembered((check, result.vcov), lambda: check(result))


def all_checks(result: Result, progress: Progress = None) -> list[Check]:
    """On a large network, the simulated checks are included only if they have been run."""
    wanted = (
        *(SIMULATED if result.n_dyads <= LARGE or result._remembers("simulated") else ()),
        *COMPUTED,
    )
    checks = []
    for check in wanted:
        checks.append(remembered(check, result))
        if progress:
            progress(len(checks) / len(wanted))
    return checks
