"""What every check returns, and the residuals that several share."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from crd.estimation.arrays import Vector
from crd.results.record import ResultRecord

TITLES = {
    "goodness_of_fit": "Simulated networks",
    "rootogram": "Rootogram",
    "calibration": "Observed against fitted",
    "variance": "Variance against the mean",
    "surprises": "Most surprising dyads",
    "residual_matrix": "Residual matrix",
    "influence": "Influence of each node",
    "collinearity": "Correlations of the coefficients",
    "interval_methods": "Interval methods side by side",
    "replication": "Split-half test",
    "convergence": "How the fit went",
}


@dataclass(frozen=True, eq=False)
class Check:
    """A check's one-sentence `verdict`, whether the fit `passed`, and the `table` behind both.

    Examples
    --------
    >>> check = crd.diagnostics.convergence(result)
    >>> check.title, check.passed
    ('How the fit went', True)
    """

    name: str
    verdict: str
    passed: bool
    table: pd.DataFrame

    @property
    def title(self) -> str:
        return TITLES[self.name]


def model_variance(result: ResultRecord) -> Vector:
    """μ + η₁μ²."""
    mean = result.fit.mean
    return mean + result.eta.values[0] * mean**2


def scaled_residuals(result: ResultRecord) -> Vector:
    return (result.fit.problem.y - result.fit.mean) / np.sqrt(model_variance(result))


def excess_variance(y: Vector, mean: Vector) -> float:
    """φ in Var(y) = μ + φμ², with weights under which neither tiny nor huge means dominate."""
    weight = 1 / (1 + mean) ** 2
    return max(float(weight @ ((y - mean) ** 2 - mean) / (weight @ mean**2)), 0.0)
