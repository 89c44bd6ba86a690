"""What is to be fitted, and what a fit at given coefficients knows."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from crd.errors import CrdError
from crd.estimation.absorbing import informative_rows
from crd.estimation.arrays import (
    Mask,
    Matrix,
    Vector,
    each_of,
    gram_of_block,
    inner,
    inverse,
    long_blocks,
)
from crd.estimation.dyads import Dyads
from crd.estimation.lazy import lazy
from crd.estimation.links import Link

T = TypeVar("T")

# Keeps y/μ, its square and its fourth power finite where a fitted mean underflows.
SMALLEST_MEAN = 1e-60


@dataclass(frozen=True, eq=False)
class Problem:
    """Counts y (N), design X (N × p) and exposure t (N), with μ = t · ceiling · g(Xβ).

    For each role in `absorbed`, every node has a term that is added to Xβ.
    """

    y: Vector
    X: Matrix
    dyads: Dyads
    link: Link
    names: tuple[str, ...]
    exposure: Vector | None = None
    ceiling: float | None = None
    absorbed: tuple[str, ...] = ()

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

    def informative(self) -> "Problem":
        """Without the zeros that the absorbed terms would fit exactly, by running to −∞."""
        if not (self.absorbed and self.y.any()):
            return self
        dyads = self.dyads
        keep = informative_rows(self.y, self.absorbed, dyads.sender, dyads.receiver, dyads.wave)
        return self if keep.all() else self.subset(keep)


@dataclass(frozen=True, eq=False)
class Fit:
    """A problem at coefficients β. X̃ = slope·X, D = mean·X̃, and `bread` is J⁻¹.

    `X` is the design that the covariances work with. With absorbed terms it is what they leave of
    the problem's. Where the problem's columns are nearly collinear, it is those times `basis`, and
    so are `information` and `bread`. `params` always belong to the problem's own columns.
    """

    problem: Problem
    params: Vector
    mean: Vector
    slope: Vector | float
    information: Matrix
    bread: Matrix
    objective: float
    iterations: int
    X: Matrix
    basis: Matrix | None = None

    @lazy
    def _memo(self) -> dict[object, Any]:
        return {}

    def remembered(self, compute: Callable[..., T], *aids: object) -> T:
        """Several interval methods share their slow steps. No aid may change a result."""
        if compute not in self._memo:
            self._memo[compute] = compute(self, *aids)
        return self._memo[compute]

    def from_basis(self, rows: Matrix) -> Matrix:
        """Rows of coefficients, for the problem's own columns."""
        return rows if self.basis is None else rows @ self.basis.T

    def in_basis(self, contrasts: Matrix) -> Matrix:
        """Contrasts of the problem's coefficients, as contrasts of the working ones."""
        return contrasts if self.basis is None else contrasts @ self.basis

    def sloped(self, weight: Vector) -> Vector:
        """The row weights that make weight·X̃ of X. Under the exponential link X̃ is X."""
        return weight if isinstance(self.slope, float) else weight * self.slope

    @property
    def gradient_weight(self) -> Vector:
        """The row weights that make D of X."""
        return self.sloped(self.mean)

    @property
    def score_weight(self) -> Vector:
        """The row weights that make the scores s = X̃·(y − μ) of X."""
        return self.sloped(self.problem.y - self.mean)

    @lazy
    def pair_moments(self) -> Matrix:
        """M_m = D′S_m D for each kind m."""
        return self.problem.dyads.pair_moments(self.X, self.gradient_weight)


def fit_at(
    problem: Problem, params: Vector, iterations: int = 0, offset: Vector | None = None
) -> Fit:
    """Evaluate the means, the objective Σ(y log μ − μ) and the information J at `params`."""
    X, size = problem.X, len(problem.y)
    mean, multiplier = np.empty(size), problem.multiplier
    scaled = problem.exposure is not None or problem.ceiling

    def of_block(rows: slice) -> tuple[float, Matrix, Vector | float]:
        z = X[rows] @ params
        log_mean, slope, _ = problem.link.curve(z if offset is None else z + offset[rows])
        if scaled:
            log_mean += np.log(multiplier[rows])
        own = np.exp(log_mean, out=mean[rows])
        objective = inner(problem.y[rows], log_mean) - own.sum()
        np.maximum(own, SMALLEST_MEAN, out=own)
        weight = own if isinstance(slope, float) else own * slope**2
        return objective, gram_of_block(X[rows], weight), slope

    with np.errstate(all="ignore"):
        objectives, grams, slopes = zip(*each_of(of_block, long_blocks(X)), strict=True)
        objective, information = float(sum(objectives)), sum(grams[1:], grams[0])
        slope = slopes[0] if isinstance(slopes[0], float) else np.concatenate(slopes)
        bread = inverse(information)
    if bread is None or not np.isfinite(objective):
        raise CrdError(
            "At these coefficients the expected counts are too extreme for intervals to be "
            "computed. Check the coefficients, and look for covariates with extreme values."
        )
    return Fit(problem, params, mean, slope, information, bread, objective, iterations, problem.X)
