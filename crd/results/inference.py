"""Tables, tests and predictions from a result."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd
from scipy.special import chdtrc, fdtrc

from crd.errors import CrdError, choose, suggestion
from crd.estimation.arrays import Matrix, Vector, inverse
from crd.estimation.covariances import p_values, quantile
from crd.estimation.resampling import Progress, eta_replicates
from crd.formula.parsing import Expression, parse, term_text
from crd.network.record import NetworkRecord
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
    names = list(terms) if pd.api.types.is_list_like(terms) else [str(terms)]
    chosen = sorted({at for name in names for at in members[spelled_as(name, members)]})
    if not chosen:
        raise CrdError("Name at least one term to test.")
    return wald_contrasts(result, np.eye(len(result.terms))[chosen])


def spelled_as(name: str, known: Collection[str]) -> str:
    """The model's own spelling of a term, whose factors may stand in another order."""

    def factors(text: str) -> list[frozenset[Expression]]:
        try:
            return [frozenset(term) for term in parse(f"y ~ {text}").terms]
        except CrdError:
            return []

    if name in known:
        return name
    wanted = factors(name)
    found = next((each for each in known if wanted and factors(each) == wanted), None)
    if found is None:
        raise CrdError(f'The model has no term "{name}". {suggestion(name, known)}')
    return found


def wald_contrasts(result: ResultRecord, contrasts: Matrix) -> pd.Series:
    precision = inverse(contrasts @ result.covariance.matrix @ contrasts.T)
    if precision is None:
        raise CrdError(
            f'The "{result.vcov}" covariance of these terms is singular, so they cannot be tested '
            'together. Test fewer terms, centre them, or use the "guarded" method.'
        )
    estimate, q, df = contrasts @ result.fit.params, len(contrasts), result.covariance.df
    statistic = float(estimate @ precision @ estimate)
    p = chdtrc(q, statistic) if df is None else fdtrc(q, df, statistic / q)
    return pd.Series({"statistic": statistic, "df": q, "p_value": p}, name="wald")


def dyads_of(network: NetworkRecord, rows: np.ndarray | slice) -> pd.DataFrame:
    ids = network.nodes.index
    table = {"sender": ids[network.sender[rows]], "receiver": ids[network.receiver[rows]]}
    if network.waves:
        table["wave"] = pd.Index(network.waves.labels)[network.waves.of_row[rows]]
    return pd.DataFrame(table)


def dyad_table(result: ResultRecord, rows: np.ndarray | slice = slice(None)) -> pd.DataFrame:
    """These of the fitted dyads, with their counts."""
    problem, design = result.fit.problem, result.design
    if design is None:
        ends = {"sender": problem.dyads.sender, "receiver": problem.dyads.receiver}
        table = pd.DataFrame({name: result.node_ids[end[rows]] for name, end in ends.items()})
    else:
        table = dyads_of(design.network, np.arange(design.network.n_dyads)[design.rows][rows])
    return table.assign(observed=problem.y[rows])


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
    refits = result.remembered(
        ("eta_replicates",), lambda: eta_replicates(result.fit, result.node_order, progress)
    )
    replicates, adjusted = refits.values, with_method(result, "adjusted")
    estimate = by_kind(adjusted, adjusted.eta.raw, "eta_raw")
    if correlations:
        if min(estimate.iloc[0], replicates[:, 0].min()) <= 0:
            raise CrdError(
                "The variance η₁ is too close to zero for its correlations to have intervals. "
                "Show η as covariances."
            )
        estimate, replicates = estimate / estimate.iloc[0], as_correlations(replicates)
    error = np.where(estimate.isna(), np.nan, refits.errors(replicates))
    df = refits.degrees_of_freedom
    reach = quantile(alpha, df) * error
    return pd.DataFrame(
        {
            "estimate": estimate,
            "std_error": error,
            "lower": estimate - reach,
            "upper": estimate + reach,
            "df": df,
            "failed_refits": refits.failed,
        }
    )
