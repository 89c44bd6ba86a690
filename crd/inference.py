"""Tables, tests and predictions from a result."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import chdtrc, fdtrc

from crd.errors import CrdError, choose, suggestion
from crd.estimation.arrays import Matrix, Vector, inverse
from crd.estimation.covariances import p_values, quantile
from crd.estimation.resampling import Progress, eta_replicates, jackknife_errors
from crd.formula.parsing import term_text
from crd.formula.profiles import profile

if TYPE_CHECKING:
    from crd.results import Result

SCALES = {"raw": "Raw", "sd": "Per SD", "ratio": "Rate ratio"}


def coefficient_table(result: "Result", alpha: float, scale: str) -> pd.DataFrame:
    choose(SCALES, scale, "scale")
    estimate, error, df = result._fit.params, result._covariance.errors, result._covariance.df
    reach, statistic = quantile(alpha, df) * error, estimate / error
    values = np.array([estimate, error, estimate - reach, estimate + reach])
    if scale == "sd":
        values *= spreads(result)
    elif scale == "ratio":
        if result.link != "exp":
            raise CrdError(
                'Rate ratios belong to the exponential link. Use the scale "raw" or "sd".'
            )
        if np.abs(values[2:, spreads(result) > 0]).max(initial=0) > 700:
            raise CrdError(
                "One unit of some covariate is far beyond its range, so its rate ratio is too "
                "extreme to show. Show the coefficients per standard deviation."
            )
        values = np.exp(np.minimum(values, 700))
        values[1] = values[0] * error
    table = pd.DataFrame(
        {
            "term": result._terms,
            "label": result._labels,
            "estimate": values[0],
            "std_error": values[1],
            "statistic": statistic,
            "p_value": p_values(statistic, df),
            "lower": values[2],
            "upper": values[3],
        }
    )
    return table if scale == "raw" else table[spreads(result) > 0].reset_index(drop=True)


def spreads(result: "Result") -> Vector:
    """The standard deviation of each column of X over the dyads; exactly 0 for the intercept."""
    columns = result._fit.problem.X.T
    return result._remembered(
        ("spreads",), lambda: np.array([(each - each[0]).std(ddof=1) for each in columns])
    )


def wald_test(result: "Result", terms: str | Sequence[str]) -> pd.Series:
    """χ² under normal quantiles; F on n − 1 degrees of freedom where the intervals use t."""
    members = {name: [at] for at, name in enumerate(result._terms)}
    for at, column in enumerate(result._design.columns if result._design else ()):
        members.setdefault(term_text(column.term) or column.name, []).append(at)
    names = [terms] if isinstance(terms, str) else list(terms)
    for name in names:
        if name not in members:
            raise CrdError(f'The model has no term "{name}". {suggestion(name, members)}')
    chosen = sorted({at for name in names for at in members[name]})
    if not chosen:
        raise CrdError("Name at least one term to test.")
    return wald_contrasts(result, np.eye(len(result._terms))[chosen])


def wald_contrasts(result: "Result", contrasts: Matrix) -> pd.Series:
    precision = inverse(contrasts @ result._covariance.matrix @ contrasts.T)
    if precision is None:
        raise CrdError(
            f'The "{result.vcov}" covariance of these terms is singular, so they cannot be tested '
            'together. Test fewer terms, or use the "adjusted" method.'
        )
    estimate, q, df = contrasts @ result._fit.params, len(contrasts), result._covariance.df
    statistic = float(estimate @ precision @ estimate)
    p = chdtrc(q, statistic) if df is None else fdtrc(q, df, statistic / q)
    return pd.Series({"statistic": statistic, "df": q, "p_value": p}, name="wald")


def predictions(result: "Result", along: str | None, alpha: float) -> pd.DataFrame:
    problem = result._fit.problem
    if along is None:
        table, X, multiplier = dyad_table(result), problem.X, problem.multiplier
    elif not isinstance(along, str):
        raise CrdError(
            'predict takes the name of one covariate, such as "sender(game)", and not new data.'
        )
    elif result._design is None:
        raise CrdError("Predictions along a covariate need a formula. Fit with crd.fit.")
    else:
        grid, X = profile(result._design, along)
        table, multiplier = pd.DataFrame({"value": grid}), np.array([problem.ceiling or 1.0])
    z = X @ result._fit.params
    variance = np.maximum(np.einsum("ij,ij->i", X @ result._covariance.matrix, X), 0)
    reach = quantile(alpha, result._covariance.df) * np.sqrt(variance)
    if not problem.link.increasing:
        reach = -reach
    for name, at in (("mean", z), ("lower", z - reach), ("upper", z + reach)):
        table[name] = np.exp(np.minimum(problem.link.curve(at)[0], 600)) * multiplier
    return table


def dyad_table(result: "Result", rows: np.ndarray | slice = slice(None)) -> pd.DataFrame:
    problem, ids = result._fit.problem, result._node_ids
    return pd.DataFrame(
        {
            "sender": ids[problem.dyads.sender[rows]],
            "receiver": ids[problem.dyads.receiver[rows]],
            "observed": problem.y[rows],
        }
    )


def as_correlations(eta: Matrix) -> Matrix:
    return eta / np.where(eta[..., :1] > 0, eta[..., :1], np.nan)


def eta_intervals(
    result: "Result", alpha: float, correlations: bool, progress: Progress
) -> pd.DataFrame:
    replicates, failed = result._remembered(
        ("eta_replicates",), lambda: eta_replicates(result._fit, result._node_order, progress)
    )
    estimate = result.with_vcov("adjusted").eta_raw
    if correlations:
        if min(estimate.iloc[0], replicates[:, 0].min()) <= 0:
            raise CrdError(
                "The variance η₁ is too close to zero for its correlations to have intervals. "
                "Show η as covariances."
            )
        estimate, replicates = estimate / estimate.iloc[0], as_correlations(replicates)
    error = np.where(estimate.isna(), np.nan, jackknife_errors(replicates))
    df = len(replicates) - 1
    reach = quantile(alpha, df) * error
    return pd.DataFrame(
        {
            "estimate": estimate,
            "std_error": error,
            "lower": estimate - reach,
            "upper": estimate + reach,
            "df": df,
            "failed_refits": failed,
        }
    )
