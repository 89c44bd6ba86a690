"""What is to be fitted, and what a fit at given coefficients knows."""

from dataclasses import dataclass, replace

import numpy as np

from crd.errors import CrdError
from crd.estimation.arrays import Mask, Matrix, Vector, gram, inverse
from crd.estimation.dyads import Dyads
from crd.estimation.lazy import lazy
from crd.estimation.links import Link

# Keeps y/μ, its square and its fourth power finite where a fitted mean underflows.
SMALLEST_MEAN = 1e-60


@dataclass(frozen=True, eq=False)
class Problem:
    """Counts y (N), design X (N × p) and exposure t (N), with μ = t · ceiling · g(Xβ)."""

    y: Vector
    X: Matrix
    dyads: Dyads
    link: Link
    names: tuple[str, ...]
    exposure: Vector | None = None
    ceiling: float | None = None

    @lazy
    def multiplier(self) -> Vector:
        """t · ceiling, the part of the mean that is not estimated."""
        ceiling = self.ceiling or 1.0
        return np.full(len(self.y), ceiling) if self.exposure is None else self.exposure * ceiling

    def subset(self, keep: Mask) -> "Problem":
        return replace(
            self,
            y=self.y[keep],
            X=self.X[keep],
            dyads=self.dyads.subset(keep),
            exposure=None if self.exposure is None else self.exposure[keep],
        )


@dataclass(frozen=True, eq=False)
class Fit:
    """A problem at coefficients β. X̃ = slope·X, D = mean·X̃, and `bread` is J⁻¹."""

    problem: Problem
    params: Vector
    mean: Vector
    slope: Vector | float
    information: Matrix
    bread: Matrix
    objective: float
    iterations: int

    @property
    def gradient_weight(self) -> Vector:
        """The row weights that make D of X."""
        return self.mean * self.slope

    @property
    def score_weight(self) -> Vector:
        """The row weights that make the scores s = X̃·(y − μ) of X."""
        return (self.problem.y - self.mean) * self.slope

    @lazy
    def pair_moments(self) -> Matrix:
        """M_m = D′S_m D for each kind m."""
        return self.problem.dyads.pair_moments(self.problem.X, self.gradient_weight)


def fit_at(problem: Problem, params: Vector, iterations: int = 0) -> Fit:
    """Evaluate the means, the objective Σ(y log μ − μ) and the information J at `params`."""
    with np.errstate(all="ignore"):
        log_mean, slope, _ = problem.link.curve(problem.X @ params)
        if problem.exposure is not None or problem.ceiling:
            log_mean += np.log(problem.multiplier)
        mean = np.exp(log_mean)
        objective = float(problem.y @ log_mean - mean.sum())
        del log_mean
        np.maximum(mean, SMALLEST_MEAN, out=mean)
        information = gram(problem.X, mean * slope**2)
        bread = inverse(information)
    if bread is None or not np.isfinite(objective):
        raise CrdError(
            "At these coefficients the expected counts are too extreme for intervals to be "
            "computed. Check the coefficients, and look for covariates with extreme values."
        )
    return Fit(problem, params, mean, slope, information, bread, objective, iterations)
