"""The covariances η of the latent errors: the paper's estimate, and the adjusted one."""

from dataclasses import dataclass

import numpy as np

from crd.estimation.arrays import Mask, Matrix, Vector, gram, inner, inverse
from crd.estimation.dyads import Dyads
from crd.estimation.identification import independent_columns
from crd.estimation.problem import Fit, Problem
from crd.estimation.shorth import cross_validated_shorth
from crd.estimation.stars import Rider


@dataclass(frozen=True, eq=False)
class Eta:
    """An estimate of η. An effect in `inestimable` (name → reason) is 0 in both vectors."""

    values: Vector
    raw: Vector
    inestimable: dict[str, str]
    shorth_k: int | None = None
    correction: float = 0.0


def inestimable_effects(fit: Fit) -> dict[str, str]:
    """The effects that no pair of dyads shows, or that a term for each node absorbs."""
    dyads, X = fit.problem.dyads, fit.X
    reasons = {
        kind.name: "no two observed dyads are related in that way"
        for kind, count in zip(dyads.kinds, dyads.pair_counts, strict=True)
        if count == 0
    }
    for role, ends in dyads.structure.roles.items():
        absorbed = role in fit.problem.absorbed
        if not (absorbed or _spans_the_nodes(X, dyads, ends)):
            continue
        kinds = [kind for kind in dyads.kinds if kind.rests_on(ends)]
        if not absorbed:
            # One term for all of a node's waves absorbs only what lasts.
            kinds = [kind for kind in kinds if kind.lasting == dyads.structure.has_waves]
        for kind in kinds:
            reasons.setdefault(kind.name, f"the model has a term for each {role}, which absorbs it")
    return reasons


def _spans_the_nodes(X: Matrix, dyads: Dyads, ends: tuple[int, ...]) -> bool:
    """The indicators of the nodes lie in the span of X if projecting them loses nothing."""
    nodes = (dyads.sender, dyads.receiver)[ends[0]]
    # A few rows usually show more nodes than there are columns, which settles it.
    few = 5 * X.shape[1]
    if len({*nodes[:few].tolist(), *nodes[:: max(len(nodes) // few, 1)].tolist()}) > X.shape[1]:
        return False
    if (weights := inverse(gram(X))) is None:
        return False
    sums = dyads.node_sums(X, np.ones(len(X)))[list(ends)].sum(axis=0)
    return bool(np.sum(sums @ weights * sums) > len(ends) * len(X) * (1 - 1e-8))


def _estimable(problem: Problem, reasons: dict[str, str]) -> Mask:
    return np.array([kind.name not in reasons for kind in problem.dyads.kinds])


def paper_eta(fit: Fit) -> Eta:
    """Moments of y/μ, the k-shorth and the eigenvalue correction (section 4 of the paper)."""
    dyads = fit.problem.dyads
    reasons = inestimable_effects(fit)
    xi = fit.problem.y / fit.mean
    xi -= xi.mean()
    raw = dyads.pair_sums(xi) / np.maximum(dyads.pair_counts, 1) * _estimable(fit.problem, reasons)
    raw[0] -= (1 / fit.mean).mean()
    if dyads.structure.eigenvalues(raw, dyads.n_nodes) is None:
        values = dyads.structure.made_valid(raw)
        return Eta(values, raw, reasons, correction=float(values[0] - raw[0]))
    values, k = raw.copy(), None
    if raw[0] <= 0:
        values[0], k = cross_validated_shorth((fit.problem.y / fit.mean) ** 2 - 1 - 1 / fit.mean)
    correction = dyads.structure.shortfall(values, dyads.n_nodes)
    values[0] += correction
    return Eta(values, raw, reasons, k, correction)


def adjusted_eta(fit: Fit) -> Eta:
    return fit.remembered(adjusted_with_moments)[0]


def adjusted_with_moments(fit: Fit, rider: Rider | None = None) -> tuple[Eta, Matrix]:
    """Solve Aη = r′S_m r − c, the first-order expectation of the weighted residuals r.

    The moments M_m come from the same pass.
    """
    problem, mean, bread = fit.problem, fit.mean, fit.bread
    dyads, residual = problem.dyads, problem.y - mean
    phi = max((inner(residual, residual) - mean.sum()) / inner(mean, mean), 0)
    shrink = mean * phi
    shrink += 1
    w = mean / shrink
    sums = dyads.adjustment(fit.X, fit.sloped(w), w, fit.gradient_weight, bread, rider)
    bread_T, plain = bread @ sums.left_moments, dyads.pair_sums(w)
    A = (
        np.diag(plain)
        - 2 * sums.traces
        + np.einsum("mab,kba->mk", bread_T, bread @ sums.right_moments)
    )
    c = -np.einsum("maa->m", bread_T)
    residual /= shrink
    c[0] += np.divide(w, shrink, out=shrink).sum()
    target = dyads.pair_sums(residual) - c

    reasons = inestimable_effects(fit)
    used = np.flatnonzero(_estimable(problem, reasons))
    size = np.sqrt(np.abs(plain[used]))
    scaled = A[np.ix_(used, used)] / np.maximum(np.outer(size, size), np.finfo(float).tiny)
    separate = independent_columns(scaled.T @ scaled)
    for m in np.delete(used, separate):
        reasons[dyads.kinds[m].name] = "these data cannot tell it from the other effects"
    used = used[separate]
    raw = np.zeros(len(A))
    raw[used] = np.linalg.lstsq(
        A[np.ix_(used, used)] / plain[used, None], target[used] / plain[used]
    )[0]
    values = dyads.structure.made_valid(raw)
    return Eta(values, raw, reasons, correction=float(values[0] - raw[0])), sums.right_moments
