"""Expected counts: for the fitted dyads, along a covariate, or for another network."""

import numpy as np
import pandas as pd

from crd.errors import CrdError, counted
from crd.estimation.absorbing import NodeTerms, components, term_codes
from crd.estimation.arrays import Matrix, Vector
from crd.estimation.covariances import quantile
from crd.formula.design import rows_for
from crd.formula.profiles import profile
from crd.network.face import Network
from crd.results.inference import dyad_table, dyads_of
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


def for_network(result: ResultRecord, other: Network, alpha: float) -> pd.DataFrame:
    new = rows_for(design_of(result, "Predictions for another network"), other)
    network, problem = new.network, result.fit.problem
    table = dyads_of(network, new.rows)
    multiplier = (problem.ceiling or 1.0) * (np.ones(1) if new.exposure is None else new.exposure)
    if problem.absorbed:
        z = new.X @ result.fit.params + _node_terms(result, table)
        table = _without_intervals(table, np.exp(np.minimum(z, 600)) * multiplier, alpha)
    else:
        table = _with_means(table, result, new.X, multiplier, alpha)
    table.attrs["notices"] = new.notices
    if problem.absorbed and (unknown := int(table["mean"].isna().sum())):
        table.attrs["notices"] += (_no_terms(table, unknown),)
    return table


def _node_terms(result: ResultRecord, table: pd.DataFrame) -> Vector:
    """The sum of each dyad's absorbed terms; NaN where the fit does not settle it."""
    problem, fitted = result.fit.problem, dyad_table(result)
    by_wave = problem.dyads.wave is not None
    if by_wave and "wave" not in table:
        raise CrdError("The fit has a term for each node and wave. Load this network with waves.")
    both, size = pd.concat([fitted, table], ignore_index=True), len(fitted)
    sender, receiver = np.split(pd.factorize(pd.concat([both["sender"], both["receiver"]]))[0], 2)
    wave = pd.factorize(both["wave"])[0] if by_wave else None
    codes = term_codes(problem.absorbed, sender, receiver, wave)
    nodes, mean = NodeTerms([each[:size] for each in codes]), result.fit.mean
    offset = np.log(mean / problem.multiplier) - problem.X @ result.fit.params
    most = int(np.max(codes)) + 1
    terms = np.full(most, np.nan)
    terms[nodes.used] = nodes.solve(mean, nodes.sums(mean * offset)[:, None])[:, 0]
    found = np.sum([terms[each[size:]] for each in codes], axis=0)
    if len(codes) == 2:
        # Senders and receivers that no chain of dyads joins have no common scale.
        part = components([(codes[0][:size], codes[1][:size])], most)
        found[part[codes[0][size:]] != part[codes[1][size:]]] = np.nan
    return found


def _no_terms(table: pd.DataFrame, unknown: int) -> str:
    first = table[table["mean"].isna()].iloc[0]
    why = (
        f"The fit has no absorbed terms for {counted(unknown, 'dyad')}, such as {first['sender']} "
        f"with {first['receiver']}: a node is new, or was left out."
    )
    if unknown == len(table):
        raise CrdError(f"{why} To predict for new nodes, fit a model that does not absorb them.")
    return f"{why} Their expected counts are blank."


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
