"""The one-step jackknife: what leaving out each node does to the coefficients."""

from dataclasses import dataclass

import numpy as np

from crd.estimation.arrays import Codes, Mask, Matrix, Vector, unit_diagonal
from crd.estimation.problem import Fit
from crd.estimation.stars import Star

# With less than this share of the information left in some direction, that direction is lost.
LOST = 1e-12


@dataclass(frozen=True, eq=False)
class Jackknife:
    """In the fit's working basis: each node's step, the steps' covariance K, and P.

    P is the sandwich in which each unordered pair is a cluster.

    Each row of `lost` is a direction that cannot be estimated without the node in `loser`. No step
    goes that way. `scale` holds the columns' units.
    """

    steps: Matrix
    matrix: Matrix
    pairs: Matrix
    lost: Matrix
    loser: Codes
    scale: Vector

    def loses(self, contrasts: Matrix) -> Mask:
        """Contrasts × lost directions: whether the contrast needs that direction."""
        scaled = contrasts / self.scale
        return (scaled @ self.lost.T) ** 2 > 1e-8 * (scaled**2).sum(axis=1, keepdims=True)


def jackknife(fit: Fit) -> Jackknife:
    """d_k = −(J − J_k)⁻¹ s_k for each node k, in all its waves at once."""
    dyads, X = fit.problem.dyads, fit.X
    root_weight, score_weight = fit.sloped(np.sqrt(fit.mean)), fit.score_weight
    by_pair = dyads.wave is None
    information, scale = unit_diagonal(fit.information)
    units = np.outer(scale, scale)
    bread = fit.bread * units

    def of_star(star: Star) -> tuple[tuple[Matrix, Matrix, Codes], Matrix]:
        x, score = star.design(X), star.values(score_weight)
        run, once = star.once()
        pairs = (
            np.einsum("ekps,eks->kps", x[..., run], score[..., run] * once) if by_pair else x[0, :0]
        )
        scores = (x @ score[..., None]).sum(axis=0) / scale[:, None]
        x *= star.values(root_weight)[:, :, None]
        own = (x @ x.swapaxes(2, 3)).sum(axis=0) / units
        return steps_without(own, scores), (pairs @ pairs.swapaxes(1, 2)).sum(axis=0)

    def steps_without(own: Matrix, scores: Matrix) -> tuple[Matrix, Matrix, Codes]:
        # A node that holds well under all of the information in every direction loses none.
        shares = bread @ own
        if np.einsum("kab,kba->k", shares, shares).max() < 0.9:
            steps = np.linalg.solve(information - own, scores)[..., 0].astype(float)
            return steps, np.empty((0, len(scale))), np.empty(0, dtype=int)
        values, vectors = np.linalg.eigh(information - own)
        lost = values < LOST
        along = vectors.swapaxes(1, 2) @ scores / np.where(lost, np.inf, values)[..., None]
        return (vectors @ along)[..., 0], vectors.swapaxes(1, 2)[lost], lost.nonzero()[0]

    steps, lost, loser = np.empty((dyads.n_nodes, len(scale))), [], []
    meat = np.zeros(units.shape) if by_pair else dyads.pair_gram(X, score_weight)
    for nodes, ((found, directions, whose), pairs) in dyads.stars.each(of_star):
        meat += pairs
        steps[nodes] = -found / scale
        lost.append(directions)
        loser.append(nodes[whose])
    matrix = np.zeros(units.shape)
    for nodes in dyads.modes:
        centred = steps[nodes] - steps[nodes].mean(axis=0)
        matrix += dyads.structure.jackknife_factor(len(nodes)) * centred.T @ centred
    return Jackknife(
        steps,
        matrix,
        fit.bread @ meat @ fit.bread,
        np.concatenate(lost),
        np.concatenate(loser),
        scale,
    )


def node_influence(fit: Fit) -> Matrix:
    """The change in β̂ without each node: n × p. NaN where it cannot be estimated without it."""
    found = fit.remembered(jackknife)
    change = fit.from_basis(found.steps).copy()
    term, direction = found.loses(fit.in_basis(np.eye(len(fit.params)))).nonzero()
    change[found.loser[direction], term] = np.nan
    return change
