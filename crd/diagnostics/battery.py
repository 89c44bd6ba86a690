"""All the checks, each computed once for a result."""

from collections.abc import Callable

from crd.diagnostics import coefficients, residuals, simulated
from crd.diagnostics.check import Check
from crd.estimation.resampling import Progress
from crd.results.face import Result, result_record

# Past this many dyads, slow work waits for a request.
LARGE = 30_000

SIMULATED = (simulated.goodness_of_fit, simulated.rootogram)
COMPUTED = (
    residuals.calibration,
    residuals.variance,
    residuals.residual_matrix,
    residuals.surprises,
    coefficients.influence,
    coefficients.collinearity,
    coefficients.interval_methods,
    coefficients.convergence,
)


def remembered(check: Callable[[Result], Check], result: Result) -> Check:
    if result_record(result).oracle:
        return check(result)
    return result_record(result).remembered((check, result.vcov), lambda: check(result))


def all_checks(result: Result, progress: Progress = None) -> list[Check]:
    """On a large network, the simulated checks are included only if they have been run."""
    wanted = (
        *(
            SIMULATED
            if result.n_dyads <= LARGE or result_record(result).remembers("simulated")
            else ()
        ),
        *COMPUTED,
    )
    checks = []
    for check in wanted:
        checks.append(remembered(check, result))
        if progress:
            progress(len(checks) / len(wanted))
    return checks
