"""The check for hidden groups, which show as blocks in the matrix of residuals."""

from typing import Any

import numpy as np
import pandas as pd

from crd.diagnostics.check import Check, excess_variance, scaled_residuals
from crd.estimation.arrays import Codes, Vector, totals, weights_between
from crd.estimation.waves import numbered
from crd.network.ties import binned_matrix
from crd.results.face import Result, result_record
from crd.results.record import ResultRecord

SIGN_FLIPS = 19
SOLVED_WHOLE_UP_TO = 200


def _within_node_residuals(result: ResultRecord) -> tuple[Codes, Codes, Vector]:
    """For each pair, in the order of the ids: what is left once each node's level is taken out."""
    _, dyads, of_row = result.fit.problem.dyads.parts()
    y, mean = (totals(of_row, each) for each in (result.fit.problem.y, result.fit.mean))
    n = dyads.n_nodes
    for end in (dyads.sender, dyads.receiver) * 4:
        observed, expected = (np.bincount(end, each, n) + 0.5 for each in (y, mean))
        mean *= (observed / expected)[end]
    residuals = (y - mean) / np.sqrt(0.1 + mean + excess_variance(y, mean) * mean**2)
    ends = np.argsort(result.node_order)[[dyads.sender, dyads.receiver]]
    cells, pair = numbered(ends.min(axis=0) * n + ends.max(axis=0))
    return cells // n, cells % n, totals(pair, residuals)


def _leading(first: Codes, second: Codes, residuals: Vector, n: int) -> tuple[float, Vector]:
    from scipy.sparse.linalg import eigsh  # slow to import

    if not residuals.any():
        return 0.0, np.ones(n)
    half: Any = weights_between(first, second, residuals, (n, n))
    square = half + half.T
    if n < SOLVED_WHOLE_UP_TO:
        values, vectors = np.linalg.eigh(square @ np.eye(n))
    else:
        values, vectors = eigsh(square, 1, which="LA", v0=np.cos(np.arange(n)), tol=1e-3)
    return float(values[-1]), vectors[:, -1]


def _ordered_matrix(result: ResultRecord, direction: Vector) -> pd.DataFrame:
    """The scaled residuals, averaged over waves, by known group and then along `direction`."""
    dyads = result.fit.problem.dyads
    direction = direction * np.sign(direction[np.abs(direction).argmax()])
    order = result.node_order[np.argsort(direction.round(9), kind="stable")]
    if result.design and (groups := result.design.network.groups):
        order = order[np.argsort(groups.of_node[dyads.codes][order], kind="stable")]
    down, *across = (order[np.isin(order, nodes)] for nodes in dyads.modes)
    residuals, labels = scaled_residuals(result), result.node_labels
    return binned_matrix(
        dyads.sender, dyads.receiver, residuals, labels, down, dyads.structure, *across
    )


def residual_matrix(result: Result) -> Check:
    """The scaled residuals as a matrix, ordered so that hidden groups would show as blocks.

    It fails if the leading eigenvalue is well above what random signs on the residuals give.

    Examples
    --------
    >>> crd.diagnostics.residual_matrix(result).table.shape
    (25, 25)
    """
    record, rng = result_record(result), np.random.default_rng(0)
    first, second, residuals = _within_node_residuals(record)
    strength, direction = _leading(first, second, residuals, record.n_nodes)
    chance = max(
        _leading(first, second, residuals * rng.choice((-1, 1), len(first)), record.n_nodes)[0]
        for _ in range(SIGN_FLIPS)
    )
    table = _ordered_matrix(record, direction)
    if strength <= 1.1 * chance + 1e-6:
        return Check(
            "residual_matrix", "The residuals show no blocks beyond what chance gives.", True, table
        )
    verdict = (
        "The residuals form blocks: some nodes belong to groups that no covariate describes, so "
        "the intervals may be too narrow."
    )
    return Check("residual_matrix", verdict, False, table)
