"""True models to draw counts from: the paper's, or a user's own fit."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from crd.errors import CrdError
from crd.estimation.arrays import Vector
from crd.estimation.dyads import Dyads
from crd.estimation.lazy import lazy
from crd.estimation.links import LINKS
from crd.estimation.problem import Problem
from crd.results.face import Result, result_record
from crd.simulation.error_models import ErrorModel, LogNormal

PAPER_PARAMS = (1.0, -0.5, -0.5, -1.0)
PAPER_TERMS = ("β₁ dyad covariate", "β₂ shared trait", "β₃ gap between nodes", "β₄ dyad covariate")
LARGEST_POISSON_MEAN = 1e18


@dataclass(frozen=True, eq=False)
class Truth:
    """A design with its true coefficients. The counts in `problem` are not used."""

    problem: Problem
    params: Vector

    @lazy
    def mean(self) -> Vector:
        return (
            np.exp(self.problem.link.curve(self.problem.X @ self.params)[0])
            * self.problem.multiplier
        )

    def draw(self, rng: Generator, errors: ErrorModel) -> Problem:
        if len(errors.eta) != len(self.problem.dyads.kinds):
            raise CrdError(
                "These errors do not suit this network: a directed one has five η, and an "
                "undirected one takes log-normal errors with two."
            )
        rate = np.minimum(self.mean * errors.draw(rng, self.problem.dyads), LARGEST_POISSON_MEAN)
        return replace(self.problem, y=rng.poisson(rate).astype(float))


def all_dyads(n: int, directed: bool = True) -> Dyads:
    sender, receiver = np.nonzero(~(np.eye if directed else np.tri)(n, dtype=bool))
    return Dyads(sender, receiver, directed)


def paper_design(n: int, rng: Generator, directed: bool = True) -> Truth:
    """One draw of the covariates in section 5 of the paper. There is no intercept."""
    dyads = all_dyads(n, directed)
    i, j = dyads.sender, dyads.receiver
    trait, position = rng.random(n) < 0.6, rng.normal(1, 1, n)
    X = np.column_stack(
        [
            rng.normal(2, 1, len(dyads)),
            trait[i] & trait[j],
            np.abs(position[i] - position[j]),
            rng.normal(1, 1, len(dyads)),
        ]
    )
    problem = Problem(np.zeros(len(dyads)), X, dyads, LINKS["exp"], PAPER_TERMS)
    return Truth(problem, np.array(PAPER_PARAMS))


def fitted_design(result: Result) -> Truth:
    return Truth(
        replace(result_record(result).fit.problem, names=tuple(result_record(result).labels)),
        result_record(result).fit.params,
    )


def fitted_errors(result: Result) -> LogNormal:
    """Log-normal errors with the fit's adjusted η, which is steadier than the paper's."""
    return LogNormal(result_record(result.with_vcov("adjusted")).eta.values)
