"""The small simulations behind the page "How it works"."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from crd.errors import CrdError
from crd.estimation.arrays import Codes, Vector
from crd.estimation.parameter_space import CONDITIONS, eigenvalues
from crd.network.face import Network
from crd.results.face import Result
from crd.results.fitting import fit, fit_arrays
from crd.simulation.designs import all_dyads
from crd.simulation.error_models import LogNormal

NODES = 25
TRUE_INTERCEPT = 0.8
TRUE_SLOPE = 0.4
DYAD_STRENGTH = 0.3


@dataclass(frozen=True, eq=False)
class Lesson:
    """One simulated network, and each stage on the way to its counts."""

    network: Network
    result: Result
    true_eta: Vector

    def matrix(self, column: str) -> pd.DataFrame:
        """One stage, with a row for each sender."""
        edges = self.network.to_edges().astype({"sender": int, "receiver": int})
        return edges.pivot(index="sender", columns="receiver", values=column).rename(columns=str)


def lesson_errors(sender: float, receiver: float, pair: float) -> LogNormal:
    """Errors whose logarithm has effects with these standard deviations."""
    variance = sender**2 + receiver**2 + pair**2 + DYAD_STRENGTH**2
    return LogNormal(np.expm1([variance, pair**2, sender**2, receiver**2, 0]))


def _harvests() -> Vector:
    return np.linspace(-1.5, 1.5, NODES).round(2)


def lesson(sender: float, receiver: float, pair: float, seed: int) -> Lesson:
    """The same seed gives the same nodes at every strength, so a slider changes one thing."""
    dyads, harvest, errors = all_dyads(NODES), _harvests(), lesson_errors(sender, receiver, pair)
    rng = np.random.default_rng(seed)
    expected = np.exp(TRUE_INTERCEPT + TRUE_SLOPE * harvest[dyads.sender])
    error = errors.draw(rng, dyads)
    edges = pd.DataFrame(
        {
            "sender": dyads.sender + 1,
            "receiver": dyads.receiver + 1,
            "gifts": rng.poisson(expected * error),
            "expected": expected,
            "error": error,
        }
    )
    network = Network.from_edges(
        edges, nodes=pd.DataFrame({"id": range(1, NODES + 1), "harvest": harvest}), outcome="gifts"
    )
    return Lesson(network, fit("gifts ~ sender(harvest)", network), errors.eta)


def interval_stack(
    sender: float, receiver: float, pair: float, seed: int, size: int = 100
) -> pd.DataFrame:
    """95% intervals for the slope in `size` simulated networks, under three methods."""
    dyads, errors, rows = all_dyads(NODES), lesson_errors(sender, receiver, pair), []
    X = np.column_stack([np.ones(len(dyads)), _harvests()[dyads.sender]])
    for number in range(1, size + 1):
        rng = np.random.default_rng([seed, number])
        y = rng.poisson(np.exp(X @ (TRUE_INTERCEPT, TRUE_SLOPE)) * errors.draw(rng, dyads))
        result = fit_arrays(y, X, dyads.sender, dyads.receiver, vcov="poisson")
        for method in ("poisson", "exchangeable", "adjusted"):
            lower, upper = result.with_vcov(method).conf_int().iloc[1]
            rows.append(
                (method, number, result.params.iloc[1], lower, upper, lower <= TRUE_SLOPE <= upper)
            )
    return pd.DataFrame(rows, columns=["method", "network", "estimate", "lower", "upper", "covers"])


def kind_matrix(n: int = 5) -> pd.DataFrame:
    """For each two dyads among n lettered nodes: which η they share (1 to 5), or 0 for none."""
    dyads = all_dyads(n)
    i, j = dyads.sender[:, None], dyads.receiver[:, None]
    k, m = i.T, j.T
    kinds: Codes = np.select(
        [(i == k) & (j == m), (i == m) & (j == k), i == k, j == m, (i == m) | (j == k)], range(1, 6)
    )
    labels = [
        f"{chr(65 + a)}→{chr(65 + b)}" for a, b in zip(dyads.sender, dyads.receiver, strict=True)
    ]
    return pd.DataFrame(kinds, pd.Index(labels, name="dyad"), labels)


def conditions(eta: Vector, n: int) -> pd.DataFrame:
    """Each condition of the parameter space, its eigenvalue, and whether it holds."""
    if len(eta) != len(CONDITIONS):
        raise CrdError("Give the five η of a directed network.")
    values = eigenvalues(np.asarray(eta, dtype=float), n).round(10)
    return pd.DataFrame(CONDITIONS, columns=["condition", "eigenvalue"]).assign(
        value=values, holds=values >= 0
    )
