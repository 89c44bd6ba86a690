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


class NodeSteps:
    """d_k = −(J − J_k)⁻¹ s_k for each node k, in all its waves at once, a star at a time.

    The steps are kept in units that give J a unit diagonal.
    """

    def __init__(self, fit: Fit) -> None:
        self.fit = fit
        self.information, self.scale = unit_diagonal(fit.information)
        self.units = np.outer(self.scale, self.scale)
        # By each star's first node: its nodes, their steps, the directions that are lost and
        # whose they are, and its pairs' share of P's meat.
        self.found: dict[int, tuple[Codes, Matrix, Matrix, Codes, Matrix | float]] = {}

    def take(self, star: Star, x: Matrix) -> None:
        fit = self.fit
        mean = star.values(fit.mean)
        score, root_weight = star.values(fit.problem.y) - mean, np.sqrt(mean)
        if not isinstance(fit.slope, float):
            slope = star.values(fit.slope)
            score, root_weight = score * slope, root_weight * slope
        meat: Matrix | float = 0.0
        if fit.problem.dyads.wave is None:
            run, once = star.once()
            pairs = np.einsum("ekps,eks->kps", x[..., run], score[..., run] * once)
            meat = (pairs @ pairs.swapaxes(1, 2)).sum(axis=0)
        scores = (x @ score[..., None]).sum(axis=0) / self.scale[:, None]
        x *= root_weight[:, :, None]
        own = (x @ x.swapaxes(2, 3)).sum(axis=0) / self.units
        self.found[int(star.nodes[0])] = (star.nodes, *self._without(own, scores), meat)

    def _without(self, own: Matrix, scores: Matrix) -> tuple[Matrix, Matrix, Codes]:
        # A node that holds well under all of the information in every direction loses none.
        shares = (self.fit.bread * self.units) @ own
        if np.einsum("kab,kba->k", shares, shares).max() < 0.9:
            steps = np.linalg.solve(self.information - own, scores)[..., 0].astype(float)
            return steps, np.empty((0, len(self.scale))), np.empty(0, dtype=int)
        values, vectors = np.linalg.eigh(self.information - own)
        lost = values < LOST
        along = vectors.swapaxes(1, 2) @ scores / np.where(lost, np.inf, values)[..., None]
        return (vectors @ along)[..., 0], vectors.swapaxes(1, 2)[lost], lost.nonzero()[0]


def jackknife(fit: Fit, taken: NodeSteps | None = None) -> Jackknife:
    """`taken` may hold the steps already, from a walk over the stars for another purpose."""
    dyads, taken = fit.problem.dyads, taken or NodeSteps(fit)
    if not taken.found:
        list(dyads.stars.each(fit.X, taken.take))
    scale, units = taken.scale, taken.units
    steps, lost, loser = np.empty((dyads.n_nodes, len(scale))), [], []
    meat = np.zeros(units.shape) if dyads.wave is None else dyads.pair_gram(fit.X, fit.score_weight)
    for _, (nodes, found, directions, whose, pairs) in sorted(taken.found.items()):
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
