"""Checks on the coefficients: influence, collinearity, the interval methods, and the fit itself."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from crd.diagnostics.check import Check
from crd.errors import CrdError, counted
from crd.estimation.arrays import unit_diagonal
from crd.estimation.covariances import METHODS
from crd.estimation.jackknife import node_influence
from crd.results.face import Result, result_record
from crd.results.inference import spreads
from crd.results.record import ResultRecord, with_method
from crd.words.formatting import number

# In standard errors: about the half-width of a 95% interval.
INFLUENTIAL = 2.0
CORRELATED = 0.8
# Even when the model is right, the largest of the jackknife's errors is 1.5 to 2 times the model's.
JACKKNIFE_EXCESS = 2.5


def _model_based(result: ResultRecord) -> ResultRecord:
    return (
        result if result.vcov in ("exchangeable", "adjusted") else with_method(result, "adjusted")
    )


def influence(result: Result) -> Check:
    """The one-step change in each coefficient without each node, in model-based standard errors.

    Examples
    --------
    >>> crd.diagnostics.influence(result).table.shape
    (25, 3)
    """
    record = result_record(result)
    # With absorbed terms the adjusted errors are known to be too small a yardstick.
    yardstick = (
        with_method(record, "guarded") if record.fit.problem.absorbed else _model_based(record)
    )
    change = node_influence(record.fit) / yardstick.covariance.errors
    table = pd.DataFrame(change, record.node_labels.rename("node"), record.labels)
    size = np.where(np.isnan(change), np.inf, np.abs(change))
    node, term = np.unravel_index(size.argmax(), size.shape)
    subject, name = f'"{record.labels[term]}"', record.node_labels[node]
    if np.isinf(size.max()):
        verdict = f"Without node {name}, {subject} cannot be estimated at all."
    elif size.max() > INFLUENTIAL:
        verdict = (
            f"Without node {name}, {subject} moves by about {number(size.max())} standard "
            "errors, so it leans on that one node."
        ) + " Report the jackknife’s intervals too." * (record.vcov != "jackknife")
    else:
        verdict = (
            f"No node moves a coefficient by two standard errors; node {name} comes closest, "
            f"moving {subject} by {number(size.max())}."
        )
    return Check("influence", verdict, bool(size.max() <= INFLUENTIAL), table)


def collinearity(result: Result) -> Check:
    """The correlations of the estimated coefficients. The intercept's are shown but not judged.

    Examples
    --------
    >>> crd.diagnostics.collinearity(result).table.shape
    (3, 3)
    """
    record = result_record(result)
    correlations, labels = unit_diagonal(record.covariance.matrix)[0], record.labels
    check, table = "collinearity", pd.DataFrame(correlations, labels, labels)
    varies = spreads(record) > 0
    if varies.sum() < 2:
        return Check(
            check, "With fewer than two covariates, none can be confused with another.", True, table
        )
    judged = np.where(np.triu(np.outer(varies, varies), 1), np.abs(correlations), -1)
    one, other = np.unravel_index(judged.argmax(), judged.shape)
    pair, value = f'"{labels[one]}" and "{labels[other]}"', number(correlations[one, other])
    if judged.max() <= CORRELATED:
        return Check(
            check,
            f"The covariates can be told apart: the strongest correlation is {value}, for {pair}.",
            True,
            table,
        )
    return Check(
        check,
        f"The coefficients of {pair} correlate at {value}, so their effects are hard to "
        "tell apart.",
        False,
        table,
    )


def under_methods(result: Result, methods: Iterable[str]) -> tuple[dict[str, Result], list[str]]:
    """The fit under each method that has an answer, by label; and why the others have none."""
    found, reasons = {}, []
    for name in dict.fromkeys(methods):
        try:
            other = result.with_vcov(name)
            found[METHODS[name].label] = other
        except CrdError as error:
            reasons.append(str(error))
    return found, reasons


def interval_methods(result: Result) -> Check:
    """Standard errors under every method. It fails where the jackknife's are 2.5 times the model's.

    Examples
    --------
    >>> list(crd.diagnostics.interval_methods(result).table.columns[:3])
    ['Exchangeable', 'Adjusted', 'Jackknife']
    """
    record = result_record(result)
    found, _ = under_methods(result, METHODS)
    table = pd.DataFrame(
        {label: each.bse.to_numpy() for label, each in found.items()}, record.labels
    )
    check, jackknife = "interval_methods", METHODS["jackknife"].label
    if jackknife not in table:
        return Check(
            check,
            "The jackknife has no answer for this model, so it cannot confirm the intervals.",
            False,
            table,
        )
    ratio = table[jackknife] / _model_based(record).covariance.errors
    if ratio.max() <= JACKKNIFE_EXCESS:
        verdict = (
            "The jackknife, which does not trust the model, roughly agrees: its errors are at "
            f"most {number(ratio.max())} times the model's."
        )
        return Check(check, verdict, True, table)
    verdict = (
        f'For "{ratio.idxmax()}", the jackknife\'s error is {number(ratio.max())} times the '
        "model's"
    ) + (
        ". The η do not describe all the dependence, so keep these intervals, which allow for that."
        if record.vcov in ("guarded", "jackknife")
        else ", so that interval may be too narrow. Use guarded intervals."
    )
    return Check(check, verdict, False, table)


def convergence(result: Result) -> Check:
    """The solver's steps, and whether the k-shorth or the eigenvalue correction acted.

    Examples
    --------
    >>> list(crd.diagnostics.convergence(result).table.columns)
    ['step', 'what_happened']
    """
    record = result_record(result)
    eta, steps = record.eta, record.fit.iterations
    raised = eta.correction > 1e-12
    solver = (
        f"converged in {counted(steps, 'step')}" if steps else "was evaluated at given coefficients"
    )
    shorth = f"acted with k = {eta.shorth_k}, as the moment estimate of η₁ was {number(eta.raw[0])}"
    rows = {
        "Solver": solver,
        "Positive k-shorth": shorth if eta.shorth_k else "not needed",
        "Eigenvalue correction": f"raised η₁ by {number(eta.correction)}"
        if raised
        else "not needed",
    }
    changed = not np.allclose(eta.values, eta.raw, rtol=0, atol=1e-12)
    papers = record.structure.eigenvalues(eta.values, record.n_nodes) is not None
    if record.vcov in ("adjusted", "guarded") or not papers:
        rows = {
            "Solver": solver,
            "Making η valid": f"changed η by up to {number(np.abs(eta.values - eta.raw).max())}"
            if changed
            else "not needed",
        }
    ending = (
        "η had to be corrected to be a possible covariance" if changed else "η needed no correction"
    )
    table = pd.DataFrame({"step": list(rows), "what_happened": list(rows.values())})
    return Check("convergence", f"The fit {solver}, and {ending}.", bool(steps), table)
