"""Refits without some of the nodes: the jackknife for η, and cross-validated deviance."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from scipy.special import xlogy

from crd.errors import CrdError
from crd.estimation.arrays import Codes, Mask, Matrix, Vector, gram
from crd.estimation.eta import adjusted_eta
from crd.estimation.identification import independent_columns
from crd.estimation.problem import SMALLEST_MEAN, Fit
from crd.estimation.solver import solve

Progress: TypeAlias = Callable[[float], object] | None

ONE_AT_A_TIME_UP_TO = 60
GROUPS = 30


def node_groups(order: Codes, n_groups: int, seed: int = 0) -> Codes:
    """Deal the nodes, taken in `order`, into seeded groups of equal size."""
    group = np.empty(len(order), dtype=np.intp)
    group[order] = np.random.default_rng(seed).permutation(len(order)) % n_groups
    return group


def _without_each(
    fit: Fit, group: Codes, progress: Progress
) -> Iterator[tuple[Mask, list[int], Fit | None]]:
    """For each group: the dyads that touch it, the columns that survive, and the refit if any."""
    dyads, n_groups = fit.problem.dyads, int(group.max()) + 1
    for left_out in range(n_groups):
        member = group == left_out
        touched = member[dyads.sender] | member[dyads.receiver]
        try:
            problem = fit.problem.subset(~touched)
            kept = independent_columns(gram(problem.X))
            start: Vector | None = fit.params
            if len(kept) < len(fit.params):
                names = tuple(problem.names[k] for k in kept)
                problem, start = replace(problem, X=problem.X[:, kept], names=names), None
            yield touched, kept, solve(problem, start) if kept else None
        except CrdError:
            yield touched, [], None
        if progress:
            progress((left_out + 1) / n_groups)


def eta_replicates(fit: Fit, order: Codes, progress: Progress = None) -> tuple[Matrix, int]:
    """The adjusted η, before it is made valid, without each node or group; and how many failed."""
    n = fit.problem.dyads.n_nodes
    group = node_groups(order, n if n <= ONE_AT_A_TIME_UP_TO else GROUPS)
    found = [
        adjusted_eta(refit).raw for _, _, refit in _without_each(fit, group, progress) if refit
    ]
    total = int(group.max()) + 1
    if len(found) < max(0.8 * total, 3):
        raise CrdError(
            f"Intervals for η need refits without each node, and {total - len(found)} of the "
            f"{total} refits have no answer. The network is too small for this model: remove "
            "some terms."
        )
    return np.array(found), total - len(found)


def jackknife_errors(replicates: Matrix) -> Vector:
    """√((n − 2)/n · Σ(θ₍ₖ₎ − θ̄)²)."""
    return np.sqrt((len(replicates) - 2) * replicates.var(axis=0))


def held_out_deviance(fit: Fit, group: Codes, progress: Progress = None) -> Vector:
    """Each dyad's Poisson deviance, predicted by fits that never saw one of its nodes.

    A dyad is held out with its sender's group and with its receiver's; the two are averaged.
    """
    problem = fit.problem
    total, times = np.zeros(len(problem.y)), np.zeros(len(problem.y))
    for touched, kept, refit in _without_each(fit, group, progress):
        if refit is None:
            raise CrdError(
                "The model has no answer when some of the nodes are held out, so it cannot be "
                "cross-validated. Remove the terms that rest on a few nodes."
            )
        y = problem.y[touched]
        log_g = problem.link.curve(problem.X[touched][:, kept] @ refit.params)[0]
        mean = np.exp(np.minimum(log_g, 200)) * problem.multiplier[touched] + SMALLEST_MEAN
        total[touched] += 2 * (xlogy(y, y / mean) - y + mean)
        times[touched] += 1
    return total / times
