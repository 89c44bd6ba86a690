"""Expected counts: for the fitted dyads, along a covariate, or for another network."""

import numpy as np
import pandas as pd

from crd.errors import CrdError
from crd.estimation.arrays import Matrix, Vector
from crd.estimation.covariances import quantile
from crd.formula.profiles import profile
from crd.results.inference import dyad_table
from crd.results.record import ResultRecord, design_of


def for_fitted_dyads(result: ResultRecord, alpha: float) -> pd.DataFrame:
    fit, table = result.fit, dyad_table(result)
    if fit.problem.absorbed:
        return _without_intervals(table, fit.mean, alpha)
    return _with_means(table, result, fit.problem.X, fit.problem.multiplier, alpha)


def along_covariate(result: ResultRecord, along: str, alpha: float) -> pd.DataFrame:
    if not isinstance(along, str):
        raise CrdError(
            'predict takes the name of one covariate, such as "sender(game)", and not new data. '
            "For new data, build a Network and call predict(network=other)."
        )
    problem = result.fit.problem
    grid, X = profile(design_of(result, "Predictions along a covariate"), along)
    level = problem.ceiling or 1.0
    if problem.absorbed:
        # The curve runs through the average dyad, so only the slopes are uncertain along it.
        X = X - problem.X.mean(axis=0)
        level = np.exp(np.log(result.fit.mean / problem.multiplier).mean())
    return _with_means(pd.DataFrame({"value": grid}), result, X, np.array([level]), alpha)


def _with_means(
    table: pd.DataFrame, result: ResultRecord, X: Matrix, multiplier: Vector, alpha: float
) -> pd.DataFrame:
    link, z = result.fit.problem.link, X @ result.fit.params
    reach = quantile(alpha, result.covariance.df) * np.sqrt(result.covariance.variances(X))
    if not link.increasing:
        reach = -reach
    for name, at in (("mean", z), ("lower", z - reach), ("upper", z + reach)):
        table[name] = np.exp(np.minimum(link.curve(at)[0], 600)) * multiplier
    return table


def _without_intervals(table: pd.DataFrame, mean: Vector, alpha: float) -> pd.DataFrame:
    """Absorbed terms have no standard errors, and an interval without them would be too narrow."""
    quantile(alpha, None)
    return table.assign(mean=mean, lower=np.nan, upper=np.nan)
