"""Tables, tests and predictions from a result."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import chdtrc, fdtrc

from crd.errors import CrdError, choose, suggestion
from crd.estimation.arrays import Matrix, Vector, inverse
from crd.estimation.covariances import p_values, quantile
from crd.estimation.resampling import Progress, eta_replicates, jackknife_errors
from crd.formula.parsing import term_text
from crd.formula.profiles import profile
from crd.results.record import ResultRecord, with_method

SCALES = {"raw": "Raw", "sd": "Per SD", "ratio": "Rate ratio"}


def coefficient_table(result: ResultRecord, alpha: float, scale: str) -> pd.DataFrame:
    choose(SCALES, scale, "scale")
    estimate, error, df = result.fit.params, result.covariance.errors, result.covariance.df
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
            "term": result.terms,
            "label": result.labels,
            "estimate": values[0],
            "std_error": values[1],
            "statistic": statistic,
            "p_value": p_values(statistic, df),
            "lower": values[2],
            "upper": values[3],
        }
    )
    return table if scale == "raw" else table[spreads(result) > 0].reset_index(drop=True)


def spreads(result: ResultRecord) -> Vector:
    """The standard deviation of each column of X over the dyads; exactly 0 for the intercept."""
    columns = result.fit.problem.X.T
    return result.remembered(
        ("spreads",), lambda: np.array([(each - each[0]).std(ddof=1) for each in columns])
    )


def wald_test(result: ResultRecord, terms: str | Sequence[str]) -> pd.Series:
    """χ² under normal quantiles; F on n − 1 degrees of freedom where the intervals use t."""
    members = {name: [at] for at, name in enumerate(result.terms)}
    for at, column in enumerate(result.design.columns if result.design else ()):
        members.setdefault(term_text(column.term) or column.name, []).append(at)
    names = [terms] if isinstance(terms, str) else list(terms)
    for name in names:
        if name not in members:
            raise CrdError(f'The model has no term "{name}". {suggestion(name, members)}')
    chosen = sorted({at for name in names for at in members[name]})
    if not chosen:
        raise CrdError("Name at least one term to test.")
    return wald_contrasts(result, np.eye(len(result.terms))[chosen])


def wald_contrasts(result: ResultRecord, contrasts: Matrix) -> pd.Series:
    precision = inverse(contrasts @ result.covariance.matrix @ contrasts.T)
    if precision is None:
        raise CrdError(
            f'The "{result.vcov}" covariance of these terms is singular, so they cannot be tested '
            'together. Test fewer terms, or use the "adjusted" method.'
        )
    estimate, q, df = contrasts @ result.fit.params, len(contrasts), result.covariance.df
    statistic = float(estimate @ precision @ estimate)
    p = chdtrc(q, statistic) if df is None else fdtrc(q, df, statistic / q)
    return pd.Series({"statistic": statistic, "df": q, "p_value": p}, name="wald")


def predictions(result: ResultRecord, along: str | None, alpha: float) -> pd.DataFrame:
    problem = result.fit.problem
    if along is None:
        table, X, multiplier = dyad_table(result), problem.X, problem.multiplier
    elif not isinstance(along, str):
        raise CrdError(
            'predict takes the name of one covariate, such as "sender(game)", and not new data.'
        )
    elif result.design is None:
        raise CrdError("Predictions along a covariate need a formula. Fit with crd.fit.")
    else:
        grid, X = profile(result.design, along)
        table, multiplier = pd.DataFrame({"value": grid}), np.array([problem.ceiling or 1.0])
    z = X @ result.fit.params
    variance = result.covariance.variances(X)
    reach = quantile(alpha, result.covariance.df) * np.sqrt(variance)
    if not problem.link.increasing:
        reach = -reach
    for name, at in (("mean", z), ("lower", z - reach), ("upper", z + reach)):
        table[name] = np.exp(np.minimum(problem.link.curve(at)[0], 600)) * multiplier
    return table


def dyad_table(result: ResultRecord, rows: np.ndarray | slice = slice(None)) -> pd.DataFrame:
    problem, ids = result.fit.problem, result.node_ids
    return pd.DataFrame(
        {
            "sender": ids[problem.dyads.sender[rows]],
            "receiver": ids[problem.dyads.receiver[rows]],
            "observed": problem.y[rows],
        }
    )


def as_correlations(eta: Matrix) -> Matrix:
    return eta / np.where(eta[..., :1] > 0, eta[..., :1], np.nan)


def by_kind(result: ResultRecord, values: Vector, name: str) -> pd.Series:
    """A value for each η, and NaN where it is not estimable."""
    series = pd.Series(values, [kind.name for kind in result.structure.kinds], name=name)
    return series.mask(series.index.isin(list(result.eta.inestimable)))


def eta_correlations(result: ResultRecord) -> pd.Series:
    return by_kind(result, as_correlations(result.eta.values), "correlation")


def eta_intervals(
    result: ResultRecord, alpha: float, correlations: bool, progress: Progress
) -> pd.DataFrame:
    replicates, failed = result.remembered(
        ("eta_replicates",), lambda: eta_replicates(result.fit, result.node_order, progress)
    )
    adjusted = with_method(result, "adjusted")
    estimate = by_kind(adjusted, adjusted.eta.raw, "eta_raw")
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
