"""Checks on the residuals: the mean, the variance and single dyads."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import gammainc, gammaincc

from crd.diagnostics.check import Check, excess_variance, model_variance, scaled_residuals
from crd.errors import CrdError
from crd.estimation.arrays import Codes, Vector
from crd.estimation.covariances import METHODS, covariance, p_values
from crd.estimation.solver import solve
from crd.results.face import Result, result_record
from crd.results.inference import dyad_table
from crd.results.record import ResultRecord
from crd.words.formatting import amount, number, p_phrase

ALARM = 0.01


def _bins(mean: Vector, count: int) -> Codes:
    """Groups of about equal size by fitted mean. Equal means stay together."""
    rounded = mean.astype(np.float32)
    edges = np.quantile(rounded, np.arange(1, count) / count, method="lower")
    return np.unique(edges.searchsorted(rounded), return_inverse=True)[1]


def _bin_means(result: ResultRecord, count: int, **columns: Vector) -> pd.DataFrame:
    bins = _bins(result.fit.mean, count)
    sizes = np.bincount(bins)
    means = {name: np.bincount(bins, values) / sizes for name, values in columns.items()}
    return pd.DataFrame(
        {"dyads": sizes, "fitted": np.bincount(bins, result.fit.mean) / sizes} | means
    )


def calibration(result: Result) -> Check:
    """Observed against fitted. It fails if the squared linear predictor adds to the model.

    Examples
    --------
    >>> list(crd.diagnostics.calibration(result).table.columns)
    ['dyads', 'fitted', 'observed']
    """
    record = result_record(result)
    fit, check = record.fit, "calibration"
    table = _bin_means(record, 10, observed=fit.problem.y)
    z = fit.problem.X @ fit.params
    bend = ((z - z.mean()) / (z.std() or 1)) ** 2
    wider = replace(
        fit.problem, X=np.column_stack([fit.problem.X, bend]), names=(*fit.problem.names, "bend")
    )
    try:
        refit = solve(wider, np.append(fit.params, 0))
        found = covariance(refit, METHODS["guarded" if fit.problem.absorbed else "adjusted"])
    except CrdError:
        return Check(
            check,
            "The link cannot be tested here, as the model leaves no curve to estimate.",
            True,
            table,
        )
    p = float(p_values(refit.params / found.errors, found.df)[-1])
    if p >= ALARM:
        return Check(
            check,
            f"The observed counts follow the fitted ones with no clear bend ({p_phrase(p)}).",
            True,
            table,
        )
    verdict = (
        f"The observed counts bend away from the fitted ones ({p_phrase(p)}): try another link, "
        "or the logarithm of a covariate."
    )
    return Check(check, verdict, False, table)


def variance(result: Result) -> Check:
    """The variance of the counts against their mean, and the model's curve μ + η₁μ².

    Examples
    --------
    >>> list(crd.diagnostics.variance(result).table.columns)
    ['dyads', 'fitted', 'variance', 'model_variance']
    """
    record = result_record(result)
    squares = (record.fit.problem.y - record.fit.mean) ** 2
    table = _bin_means(record, 10, variance=squares, model_variance=model_variance(record))
    scaled = scaled_residuals(record) ** 2
    thirds = _bin_means(record, 3, ratio=scaled)
    # Allow a factor of 2, and twice the sampling error of a mean of skewed squares.
    noise = np.sqrt((8 + 1 / thirds["fitted"]) / thirds["dyads"])
    excess = np.abs(np.log(np.maximum(thirds["ratio"], 1e-12))) - np.log(2) - 2 * noise
    check, worst = "variance", thirds.iloc[int(excess.argmax())]
    if excess.max() <= 0:
        return Check(
            check, "The variance grows with the mean about as the model says.", True, table
        )
    verdict = (
        f"Around a fitted count of {number(worst['fitted'])}, the variance is "
        f"{number(worst['ratio'])} "
        "times what the model says. Guarded intervals do not rely on that curve."
    )
    return Check(check, verdict, False, table)


def _tail(y: float, mean: float, phi: float) -> float:
    """The chance of a count this far out, for a Poisson with log-normal errors of variance φ."""
    z, spread = np.linspace(-9, 9, 1801), np.sqrt(np.log1p(phi))
    rates = mean * np.exp(spread * z - spread**2 / 2)
    beyond = gammainc(y, rates) if y > mean else gammaincc(y + 1, rates)
    return float(np.average(beyond, weights=np.exp(-z * z / 2)))


def surprises(result: Result, count: int = 10) -> Check:
    """The dyads with the largest residuals, scaled by √(μ + η₁μ²).

    Examples
    --------
    >>> list(crd.diagnostics.surprises(result).table.columns)
    ['sender', 'receiver', 'observed', 'fitted', 'residual']
    """
    record = result_record(result)
    y, mean, residuals = record.fit.problem.y, record.fit.mean, scaled_residuals(record)
    rows = np.argsort(-np.abs(residuals), kind="stable")[: max(count, 1)]
    table = dyad_table(record, rows).assign(fitted=mean[rows], residual=residuals[rows])
    # An outlier inflates the variance that it is judged by, so that is estimated without it.
    top = rows[0]
    phi = excess_variance(np.delete(y, top), np.delete(mean, top))
    ordinary = _tail(y[top], mean[top], phi) * len(y) >= ALARM
    arrow = record.structure.arrow
    if record.naming.nodes:
        table[["sender", "receiver"]] = table[["sender", "receiver"]].map(record.naming.node)
    when = f" in {table['wave'][0]}" if "wave" in table else ""
    verdict = (
        f"The most surprising dyad is {table['sender'][0]} {arrow} {table['receiver'][0]}{when}, "
        f"with {amount(y[top])} where {number(mean[top])} were expected"
    )
    verdict += (
        f"; among {len(y):,} dyads, chance can explain that."
        if ordinary
        else ", which chance hardly explains: check that value."
    )
    return Check("surprises", verdict, ordinary, table)
