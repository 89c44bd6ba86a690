"""Interval methods: each turns a fit into a covariance of the coefficients."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from crd.errors import CrdError, listing
from crd.estimation.arrays import (
    Matrix,
    Vector,
    gram,
    take_rows,
    unit_diagonal,
    without_negative_eigenvalues,
)
from crd.estimation.eta import Eta, adjusted_eta, paper_eta
from crd.estimation.problem import Fit


@dataclass(frozen=True, eq=False)
class Covariance:
    """Cov(β̂). Quantiles are normal if `df` is None, else Student's t."""

    matrix: Matrix
    df: int | None = None
    eta: Eta | None = None
    clipped: bool = False

    @property
    def errors(self) -> Vector:
        return np.sqrt(self.matrix.diagonal())


def quantile(alpha: float, df: float | None) -> float:
    """How many standard errors a two-sided interval reaches to each side."""
    if not 0 < alpha < 1:
        raise CrdError(f"alpha is {alpha}, but must lie between 0 and 1: 0.05 gives 95% intervals.")
    return -float(ndtri(alpha / 2) if df is None else stdtrit(df, alpha / 2))


def p_values(statistic: Vector, df: float | None) -> Vector:
    return 2 * (ndtr(-np.abs(statistic)) if df is None else stdtr(df, -np.abs(statistic)))


def sandwich(fit: Fit, eta: Vector) -> Matrix:
    """J⁻¹(J + Σ η_m M_m)J⁻¹ (Theorem 1 of the paper)."""
    dependence = np.einsum("m,mab->ab", eta, fit.pair_moments)
    return fit.bread + fit.bread @ dependence @ fit.bread


def _exchangeable(fit: Fit) -> Covariance:
    eta = paper_eta(fit)
    return Covariance(sandwich(fit, eta.values), eta=eta)


def _adjusted(fit: Fit) -> Covariance:
    eta, dyads = adjusted_eta(fit), fit.problem.dyads
    return Covariance(sandwich(fit, eta.values), dyads.structure.degrees_of_freedom(dyads), eta)


def _independent(fit: Fit) -> Covariance:
    return Covariance(fit.bread @ gram(fit.problem.X, fit.score_weight**2) @ fit.bread)


def _dyadic(fit: Fit) -> Covariance:
    X = fit.problem.X
    matrix = fit.bread @ fit.problem.dyads.pair_moments(X, fit.score_weight).sum(axis=0) @ fit.bread
    if np.linalg.eigvalsh(unit_diagonal(matrix)[0])[0] >= 0:
        return Covariance(matrix)
    # Eigenvalues depend on the covariates' units, and are lost to rounding if these differ wildly.
    # So each covariate is taken in the power of 1,000 that brings it closest to 1.
    unit = 1000 ** np.round(np.log10(np.einsum("ij,ij->j", X, X) / len(X)) / 6)
    units = np.outer(unit, unit)
    return Covariance(without_negative_eigenvalues(matrix * units) / units, clipped=True)


def node_influence(fit: Fit) -> Matrix:
    """d_k = −(J − J_k)⁻¹ s_k, the change in β̂ without node k: n × p.

    An entry is NaN where the coefficient cannot be estimated without that node.
    """
    X, dyads = fit.problem.X, fit.problem.dyads
    root_weight, score_weight = np.sqrt(fit.mean) * fit.slope, fit.score_weight
    remaining = np.empty((dyads.n_nodes, *fit.information.shape))
    scores = np.empty((dyads.n_nodes, X.shape[1]))
    for node, rows in enumerate(dyads.rows_by_node()):
        part = take_rows(X, rows)
        scores[node] = score_weight.take(rows) @ part
        part *= root_weight.take(rows)[:, None]
        remaining[node] = fit.information - part.T @ part
    _, scale = unit_diagonal(fit.information)
    values, vectors = np.linalg.eigh(remaining / np.outer(scale, scale))
    lost = values < 1e-13
    along = np.einsum("kab,ka->kb", vectors, scores / scale) / np.where(lost, np.inf, values)
    change = -np.einsum("kab,kb->ka", vectors, along) / scale
    change[np.einsum("kab,kb->ka", vectors**2, lost) > 1e-8] = np.nan
    return change


def _jackknife(fit: Fit) -> Covariance:
    change = node_influence(fit)
    lost = np.isnan(change).any(axis=0)
    if lost.any():
        terms = listing(fit.problem.names[k] for k in np.flatnonzero(lost))
        raise CrdError(
            f"The jackknife leaves out each node in turn, but {terms} cannot be estimated "
            "without one of them. Choose another interval method, or remove the term that "
            "rests on a single node."
        )
    dyads, matrix = fit.problem.dyads, np.zeros(fit.bread.shape)
    for nodes in dyads.structure.modes(dyads):
        centred = change[nodes] - change[nodes].mean(axis=0)
        matrix += dyads.structure.jackknife_factor(len(nodes)) * centred.T @ centred
    return Covariance(matrix, dyads.structure.degrees_of_freedom(dyads))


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
            _exchangeable,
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
            lambda fit: Covariance(fit.bread),
            allows_for_dependence=False,
        ),
    )
}


def covariance(fit: Fit, method: Method) -> Covariance:
    """The method's covariance, refused if it would give an interval of no width."""
    found = method.compute(fit)
    variances = found.matrix.diagonal()
    usable = variances > 1e-12 * min(fit.mean.mean(), 1) * fit.bread.diagonal()
    if not (usable.all() and np.isfinite(found.matrix).all()):
        terms = listing(fit.problem.names[k] for k in np.flatnonzero(~usable)) or "this model"
        raise CrdError(
            f'The "{method.name}" method finds no variance for {terms}, so it can give no '
            'interval. Choose another interval method, such as "adjusted".'
        )
    return found
