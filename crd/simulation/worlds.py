"""Invented worlds with known slopes. In some of them the model of the errors is wrong.

Every world has the same five covariates, drawn afresh for each network. Whatever else happens,
the expected count given the covariates is g(x′β), so that β is what the fit estimates.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy.special import ndtr

from crd.estimation.arrays import Codes, Matrix, Vector
from crd.estimation.dyads import Dyads
from crd.estimation.lazy import lazy
from crd.estimation.links import LINKS
from crd.estimation.problem import Problem
from crd.estimation.structures import DIRECTED, TWO_MODE, with_waves
from crd.simulation.designs import Truth, all_dyads
from crd.simulation.error_models import LogNormal

SLOPES = {
    "Sender trait": 0.4,
    "Receiver trait": 0.3,
    "Sender kind": 0.5,
    "Log distance": -0.6,
    "Same family": 0.7,
}
KIND, DISTANCE = (list(SLOPES).index(name) for name in ("Sender kind", "Log distance"))
FAMILIES = 5
# The covariances of the errors' logarithm, in the order of a directed network's η.
LOGS = np.log1p(LogNormal().eta)
SLOPE_SD = 0.4
SENDER_SDS = (0.1, 0.8)
BLOCKS, BLOCK_RATIO = 3, 3.0
BOUT_LENGTH = 3
ABSENT_SHARE = 0.2
LASTING_SHARE = 0.5
FADING = 0.6


@dataclass(frozen=True, eq=False)
class Layout:
    """A world's rows, and for each the group or wave that has a rate of its own."""

    dyads: Dyads
    part: Codes | None = None


def _one_network(n: int) -> Callable[[Generator], Layout]:
    return lambda _: Layout(all_dyads(n))


def _groups(count: int, size: int) -> Callable[[Generator], Layout]:
    def layout(_: Generator) -> Layout:
        one = all_dyads(size)
        group = np.repeat(np.arange(count), len(one))
        ends = (np.tile(end, count) + size * group for end in (one.sender, one.receiver))
        return Layout(Dyads(next(ends), next(ends)), group)

    return layout


def _waves(n: int, count: int, absent: float = 0.0) -> Callable[[Generator], Layout]:
    def layout(rng: Generator) -> Layout:
        present = rng.permuted(np.tile(np.arange(n) >= absent * n, (count, 1)), axis=1)
        wave, i, j = np.nonzero(present[:, :, None] & present[:, None] & ~np.eye(n, dtype=bool))
        return Layout(Dyads(i, j, with_waves(DIRECTED), wave), wave)

    return layout


def _two_modes(senders: int, receivers: int) -> Callable[[Generator], Layout]:
    i, j = np.indices((senders, receivers)).reshape(2, -1)
    return lambda _: Layout(Dyads(i, j + senders, TWO_MODE))


def _covariates(rng: Generator, dyads: Dyads) -> Matrix:
    """The columns of `SLOPES`. The nodes' places are scaled so that log distance has mean 0."""
    n, i, j = dyads.n_nodes, dyads.sender, dyads.receiver
    trait, kind = rng.standard_normal(n), rng.permutation(n) < n / 2
    place = rng.normal(0, np.exp(np.euler_gamma / 2) / 2, (n, 2))
    family = rng.integers(FAMILIES, size=n)
    distance = np.linalg.norm(place[i] - place[j], axis=1)
    return np.column_stack([trait[i], trait[j], kind[i], np.log(distance), family[i] == family[j]])


def _mean_one(z: Vector, variance: Vector | float) -> Vector:
    return np.exp(z - variance / 2)


def _log_normal(rng: Generator, problem: Problem, logs: Vector = LOGS) -> Vector:
    return _mean_one(problem.dyads.structure.gaussian(rng, problem.dyads, logs), logs[0])


def _own_slopes(rng: Generator, problem: Problem) -> Vector:
    reach = SLOPE_SD * problem.X[:, DISTANCE]
    own = rng.standard_normal(problem.dyads.n_nodes)[problem.dyads.sender]
    return _log_normal(rng, problem) * _mean_one(own * reach, reach**2)


def _uneven_senders(rng: Generator, problem: Problem) -> Vector:
    _, pair, sender, receiver, across = LOGS
    others = np.array([LOGS[0] - sender, pair - 2 * across, 0, receiver, 0])
    sd = np.take(SENDER_SDS, problem.X[:, KIND].astype(int))
    own = rng.standard_normal(problem.dyads.n_nodes)[problem.dyads.sender]
    return _log_normal(rng, problem, others) * _mean_one(own * sd, sd**2)


def _hidden_blocks(rng: Generator, problem: Problem) -> Vector:
    block = rng.integers(BLOCKS, size=problem.dyads.n_nodes)
    together = block[problem.dyads.sender] == block[problem.dyads.receiver]
    average = 1 + (BLOCK_RATIO - 1) / BLOCKS
    return _log_normal(rng, problem) * np.where(together, BLOCK_RATIO, 1) / average


def _partly_lasting(rng: Generator, problem: Problem) -> Vector:
    return _log_normal(rng, problem, np.append(LOGS, LASTING_SHARE * LOGS))


def _fading(rng: Generator, problem: Problem) -> Vector:
    """Autoregressive from wave to wave. Each wave must list all dyads, in the same order."""
    one = all_dyads(problem.dyads.n_nodes)
    waves = [DIRECTED.gaussian(rng, one, LOGS)]
    while len(waves) * len(one) < len(problem.dyads):
        fresh = DIRECTED.gaussian(rng, one, LOGS)
        waves.append(FADING * waves[-1] + np.sqrt(1 - FADING**2) * fresh)
    return _mean_one(np.concatenate(waves), LOGS[0])


def _two_sided(rng: Generator, problem: Problem) -> Vector:
    return _log_normal(rng, problem, LOGS[[0, 2, 3]])


Counts = Callable[[Generator, Truth], Vector]


def _poisson(errors: Callable[[Generator, Problem], Vector] = _log_normal) -> Counts:
    return lambda rng, truth: rng.poisson(truth.mean * errors(rng, truth.problem)).astype(float)


def _in_bouts(rng: Generator, truth: Truth) -> Vector:
    """A Poisson number of bouts, each of a geometric number of events."""
    bouts = rng.poisson(truth.mean * _log_normal(rng, truth.problem) / BOUT_LENGTH)
    further = rng.poisson(rng.gamma(bouts, BOUT_LENGTH - 1))
    return (bouts + further).astype(float)


def _yes_or_no(rng: Generator, truth: Truth) -> Vector:
    """Dependent uniforms decide, so that each tie keeps exactly the chance that the link gives."""
    z = DIRECTED.gaussian(rng, truth.problem.dyads, LOGS / LOGS[0])
    return (ndtr(z) < truth.mean).astype(float)


_ORDINARY_LAYOUT, _ORDINARY_COUNTS = _one_network(25), _poisson()


@dataclass(frozen=True, eq=False)
class World:
    """A recipe for networks. Only `SLOPES` are judged, not the intercept or the parts' terms."""

    label: str
    description: str
    layout: Callable[[Generator], Layout] = _ORDINARY_LAYOUT
    counts: Counts = _ORDINARY_COUNTS
    intercept: float = 0.3
    link: str = "exp"

    terms = tuple(SLOPES)
    # No η describes a wrong model, so worlds are studied without an oracle.
    eta = None

    @lazy
    def dyads(self) -> Dyads:
        """The rows of one of its networks, to tell their size."""
        return self.layout(np.random.default_rng(0)).dyads

    def truth(self, rng: Generator) -> Truth:
        layout = self.layout(rng)
        part = np.zeros(len(layout.dyads), dtype=int) if layout.part is None else layout.part
        count = int(part.max()) + 1
        rates = np.linspace(-0.4, 0.4, count) if count > 1 else np.zeros(1)
        X = np.column_stack([_covariates(rng, layout.dyads), np.eye(count)[part]])
        names = (*SLOPES, *(f"Rate {number + 1}" for number in range(count)))
        link = LINKS[self.link]
        ceiling = 1.0 if link.bounded else None
        problem = Problem(np.zeros(len(X)), X, layout.dyads, link, names, ceiling=ceiling)
        return Truth(problem, np.append(list(SLOPES.values()), self.intercept + rates))

    def sample(self, rng: Generator) -> tuple[Problem, Vector]:
        truth = self.truth(rng)
        return replace(truth.problem, y=self.counts(rng, truth)), truth.params


WORLDS = {
    "model_holds": World(
        "The model holds", "25 nodes, with log-normal errors that five η describe exactly."
    ),
    "few_nodes": World(
        "The model holds, 15 nodes",
        "15 nodes, with log-normal errors that five η describe exactly.",
        _one_network(15),
    ),
    "mostly_zeros": World(
        "Mostly zeros",
        "25 nodes. The model holds, but about four dyads in five are zero.",
        intercept=-2.2,
    ),
    "own_slopes": World(
        "Each node has its own slope",
        "25 nodes, of which some mind distance more than others: each sender has its own slope on "
        f"log distance (standard deviation {SLOPE_SD}).",
        counts=_poisson(_own_slopes),
    ),
    "uneven_senders": World(
        "Senders vary unevenly",
        "25 nodes. Senders of one kind differ widely from each other (standard deviation "
        f"{SENDER_SDS[1]} on the log scale), and the rest hardly at all ({SENDER_SDS[0]}).",
        counts=_poisson(_uneven_senders),
    ),
    "hidden_blocks": World(
        "Three hidden blocks",
        f"25 nodes in three blocks that no covariate shows. Counts are {BLOCK_RATIO:g} times as "
        "high within a block.",
        counts=_poisson(_hidden_blocks),
    ),
    "bouts": World(
        "Events come in bouts",
        f"25 nodes. Events come in bouts of {BOUT_LENGTH} on average, so that small counts vary "
        "more than the model allows.",
        counts=_in_bouts,
    ),
    "yes_or_no": World(
        "0/1 outcome, logistic link",
        "25 nodes. A tie is there or not, so that it varies less than any count would.",
        counts=_yes_or_no,
        intercept=-0.8,
        link="logistic",
    ),
    "few_groups": World(
        "4 groups of 10",
        "Four groups that never meet, each with its own rate and its own term. The model holds.",
        _groups(4, 10),
    ),
    "many_groups": World(
        "15 groups of 5",
        "Fifteen groups that never meet, each with its own rate and its own term. The model holds.",
        _groups(15, 5),
    ),
    "waves": World(
        "4 waves, a fifth absent",
        "20 nodes, of which four are absent from each wave. Half of the dependence lasts, and "
        "each wave has its own term. The model holds.",
        _waves(20, 4, ABSENT_SHARE),
        _poisson(_partly_lasting),
    ),
    "fading_waves": World(
        "6 waves whose errors fade",
        f"20 nodes. The hidden effects of one wave correlate {FADING} with the next one’s, and "
        "less with later ones, where the model takes all waves to be equally alike.",
        _waves(20, 6),
        _poisson(_fading),
    ),
    "two_modes": World(
        "Two modes, 30 × 12",
        "30 senders and 12 receivers of another sort. The model holds.",
        _two_modes(30, 12),
        _poisson(_two_sided),
    ),
}
