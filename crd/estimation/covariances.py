"""Interval methods: each turns a fit into a covariance of the coefficients."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real

import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from crd.errors import CrdError, listing
from crd.estimation.arrays import (
    Matrix,
    Vector,
    blocks,
    gram,
    unit_diagonal,
    without_negative_eigenvalues,
)
from crd.estimation.eta import Eta, adjusted_eta, adjusted_with_moments, paper_eta
from crd.estimation.jackknife import Jackknife, NodeSteps, jackknife, node_influence
from crd.estimation.problem import Fit


@dataclass(frozen=True, eq=False)
class Covariance:
    """Cov(β̂). Quantiles are normal if `df` is None, else Student's t."""

    matrix: Matrix
    df: int | None = None
    eta: Eta | None = None
    clipped: bool = False
    # The variance of each row of contrasts, where `matrix` does not give it or loses its digits.
    of_contrasts: Callable[[Matrix], Vector] | None = None
    # The coefficients that `guarded` could not bound.
    unguarded: tuple[int, ...] = ()

    @property
    def errors(self) -> Vector:
        return np.sqrt(self.matrix.diagonal())

    def variances(self, contrasts: Matrix) -> Vector:
        """The variance of c′β̂ for each row c."""
        of_rows = self.of_contrasts or partial(_quadratic, self.matrix)
        return np.concatenate([of_rows(contrasts[rows]) for rows in blocks(len(contrasts))])


def _quadratic(matrix: Matrix, contrasts: Matrix) -> Vector:
    return np.maximum(np.einsum("ij,ij->i", contrasts @ matrix, contrasts), 0)


def _covariance(
    fit: Fit, working: Matrix, df: int | None = None, eta: Eta | None = None
) -> Covariance:
    """From a covariance in the fit's working basis."""
    basis = fit.basis
    if basis is None:
        return Covariance(working, df, eta)
    return Covariance(
        basis @ working @ basis.T,
        df,
        eta,
        of_contrasts=partial(_quadratic_in_basis, working, basis),
    )


def _quadratic_in_basis(working: Matrix, basis: Matrix, contrasts: Matrix) -> Vector:
    return _quadratic(working, contrasts @ basis)


def quantile(alpha: float, df: float | None) -> float:
    """How many standard errors a two-sided interval reaches to each side."""
    if not (isinstance(alpha, Real) and 0 < alpha < 1):
        raise CrdError(
            f"alpha is {alpha!r}, but must lie between 0 and 1: 0.05 gives 95% intervals."
        )
    return -float(ndtri(alpha / 2) if df is None else stdtrit(df, alpha / 2))


def p_values(statistic: Vector, df: float | None) -> Vector:
    return 2 * (ndtr(-np.abs(statistic)) if df is None else stdtr(df, -np.abs(statistic)))


def _working_sandwich(fit: Fit, eta: Vector, moments: Matrix) -> Matrix:
    return fit.bread + fit.bread @ np.einsum("m,mab->ab", eta, moments) @ fit.bread


def sandwich(fit: Fit, eta: Vector) -> Matrix:
    """J⁻¹(J + Σ η_m M_m)J⁻¹ (Theorem 1 of the paper)."""
    return with_eta(fit, Eta(eta, eta, {})).matrix


def with_eta(fit: Fit, eta: Eta) -> Covariance:
    return _covariance(fit, _working_sandwich(fit, eta.values, fit.pair_moments), eta=eta)


def _working_adjusted(fit: Fit) -> Matrix:
    eta, moments = fit.remembered(adjusted_with_moments)
    return _working_sandwich(fit, eta.values, moments)


def _adjusted(fit: Fit) -> Covariance:
    df = fit.problem.dyads.degrees_of_freedom
    return _covariance(fit, _working_adjusted(fit), df, adjusted_eta(fit))


def _independent(fit: Fit) -> Covariance:
    return _covariance(fit, fit.bread @ gram(fit.X, fit.score_weight**2) @ fit.bread)


def _dyadic(fit: Fit) -> Covariance:
    meat = fit.problem.dyads.pair_moments(fit.X, fit.score_weight).sum(axis=0)
    working = fit.bread @ meat @ fit.bread
    found, X = _covariance(fit, working), fit.problem.X
    if np.linalg.eigvalsh(unit_diagonal(working)[0])[0] >= 0:
        return found
    # Eigenvalues depend on the covariates' units, and are lost to rounding if these differ wildly.
    # So each covariate is taken in the power of 1,000 that brings it closest to 1.
    unit = 1000 ** np.round(np.log10(np.einsum("ij,ij->j", X, X) / len(X)) / 6)
    units = np.outer(unit, unit)
    return Covariance(without_negative_eigenvalues(found.matrix * units) / units, clipped=True)


def _jackknife(fit: Fit) -> Covariance:
    lost = np.isnan(node_influence(fit)).any(axis=0)
    if lost.any():
        terms = listing(fit.problem.names[k] for k in np.flatnonzero(lost))
        raise CrdError(
            f"The jackknife leaves out each node in turn, but {terms} cannot be estimated "
            "without one of them. Choose another interval method, or remove the term that "
            "rests on a single node."
        )
    return _covariance(fit, fit.remembered(jackknife).matrix, fit.problem.dyads.degrees_of_freedom)


@dataclass(frozen=True, eq=False)
class _Guard:
    """The three covariances A, K and P of `guarded`, in the working basis."""

    adjusted: Matrix
    nodes: Jackknife
    basis: Matrix | None

    def __call__(self, contrasts: Matrix) -> Vector:
        """A, held between max(K − P, P) and max(K, P); A itself where K means nothing."""
        if self.basis is not None:
            contrasts = contrasts @ self.basis
        A, K, P = (
            _quadratic(each, contrasts)
            for each in (self.adjusted, self.nodes.matrix, self.nodes.pairs)
        )
        held = np.clip(A, np.maximum(K - P, P), np.maximum(K, P))
        return np.where(self.nodes.loses(contrasts).any(axis=1), A, held)


def _guarded(fit: Fit) -> Covariance:
    """The adjusted covariance, with its rows and columns rescaled to the guarded variances."""
    steps = NodeSteps(fit)
    fit.remembered(adjusted_with_moments, steps.take)
    nodes, adjusted, own = fit.remembered(jackknife, steps), _adjusted(fit), np.eye(len(fit.params))
    guard = _Guard(_working_adjusted(fit), nodes, fit.basis)
    factor = np.sqrt(guard(own)) / adjusted.errors
    return replace(
        adjusted,
        matrix=adjusted.matrix * np.outer(factor, factor),
        of_contrasts=guard,
        unguarded=tuple(np.flatnonzero(guard.nodes.loses(fit.in_basis(own)).any(axis=1)).tolist()),
    )


@dataclass(frozen=True)
class Method:
    """An interval method. `paper` marks those that the paper itself uses."""

    name: str
    label: str
    description: str
    compute: Callable[[Fit], Covariance]
    allows_for_dependence: bool = True
    paper: bool = False


METHODS = {
    method.name: method
    for method in (
        Method(
            "exchangeable",
            "Exchangeable",
            "the paper's sandwich estimator, with moment estimates of η and normal quantiles",
            lambda fit: with_eta(fit, paper_eta(fit)),
            paper=True,
        ),
        Method(
            "adjusted",
            "Adjusted",
            "the paper's sandwich estimator, with η from weighted, bias-corrected residuals and "
            "t quantiles",
            _adjusted,
        ),
        Method(
            "jackknife",
            "Jackknife",
            "a one-step jackknife that leaves out each node in turn, with t quantiles",
            _jackknife,
        ),
        Method(
            "guarded",
            "Guarded",
            "the adjusted sandwich estimator, held between two bounds from the node jackknife and "
            "the pairs' own scores that do not rely on the model, with t quantiles",
            _guarded,
        ),
        Method(
            "dyadic",
            "Dyadic",
            "the dyadic-robust sandwich estimator, which tends to be too narrow in small networks",
            _dyadic,
        ),
        Method(
            "independent",
            "Independent",
            "the robust (HC0) sandwich estimator, which treats dyads as independent",
            _independent,
            allows_for_dependence=False,
            paper=True,
        ),
        Method(
            "poisson",
            "Plain Poisson",
            "plain Poisson regression, which ignores both dependence and extra variance",
            lambda fit: _covariance(fit, fit.bread),
            allows_for_dependence=False,
        ),
    )
}


def covariance(fit: Fit, method: Method) -> Covariance:
    """The method's covariance, refused if it would give an interval of no width."""
    found = method.compute(fit)
    variances = found.matrix.diagonal()
    usable = (
        variances > 1e-12 * min(fit.mean.mean(), 1) * _covariance(fit, fit.bread).matrix.diagonal()
    )
    if not (usable.all() and np.isfinite(found.matrix).all()):
        terms = listing(fit.problem.names[k] for k in np.flatnonzero(~usable)) or "this model"
        raise CrdError(
            f'The "{method.name}" method finds no variance for {terms}, so it can give no '
            'interval. Choose another interval method, such as "adjusted".'
        )
    return found
