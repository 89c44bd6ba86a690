"""Fits side by side: a regression table, nested tests, cross-validation, and η across networks."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import null_space, solve_triangular

from crd.arguments import require_type, whole_number
from crd.errors import CrdError, joined, listing
from crd.estimation.arrays import Matrix
from crd.estimation.covariances import p_values
from crd.estimation.identification import orthogonalised
from crd.estimation.links import LINKS
from crd.estimation.resampling import Progress, held_out_deviance, node_groups
from crd.results.face import Result, result_record
from crd.results.inference import dyad_table, wald_contrasts
from crd.results.record import ResultRecord
from crd.results.summary import eta_rows, method_label
from crd.words.formatting import number


def table(results: Mapping[str, Result]) -> pd.DataFrame:
    """A regression table in text: a column for each fit, with "estimate (standard error)".

    Examples
    --------
    >>> crd.comparison.table({"First": result}).loc["Dyads", "First"]
    '600'
    """
    require_type(results, Mapping, 'the fits by name, such as {"First": result}')
    terms, effects, facts = {}, {}, {}
    labels: dict[str, str] = {}
    for name, result in results.items():
        labels |= dict(zip(result_record(result).terms, result_record(result).labels, strict=True))
        cells = [
            f"{number(b)} ({number(se)})" for b, se in zip(result.params, result.bse, strict=True)
        ]
        terms[name] = pd.Series(cells, result_record(result).terms)
        effects[name] = eta_rows(result_record(result)).set_index("Effect")["Covariance"]
        facts[name] = pd.Series(
            {
                "Link": LINKS[result.link].label,
                "Intervals": method_label(result_record(result)),
                "Nodes": f"{result.n_nodes:,}",
                "Dyads": f"{result.n_dyads:,}",
            }
            | _choices(result_record(result))
        )
    if not results:
        raise CrdError("Give at least one fit to put in the table.")
    outcomes = {name: result_record(each).outcome_label for name, each in results.items()}
    if len(set(outcomes.values())) > 1:
        facts = {
            name: pd.concat([pd.Series({"Outcome": outcomes[name]}), rows])
            for name, rows in facts.items()
        }
    parts = [pd.concat(part, axis=1, sort=False) for part in (terms, effects, facts)]
    return pd.concat([parts[0].rename(index=labels), *parts[1:]]).fillna("").rename_axis("Term")


def _choices(result: ResultRecord) -> dict[str, str]:
    """Rows that only some fits need."""
    rows = {
        "Subset": result.design.subset if result.design else "",
        "Absorbed terms": joined(list(result.fit.problem.absorbed)).capitalize(),
    }
    return {name: text for name, text in rows.items() if text}


def same_counts(one: Result, other: Result) -> bool:
    """Whether two fits have the same dyads with the same counts."""

    def content(result: ResultRecord) -> tuple[Any, ...]:
        dyads = result.fit.problem.dyads
        return result.node_ids, result.fit.problem.y, dyads.sender, dyads.receiver, dyads.wave

    return all(map(np.array_equal, content(result_record(one)), content(result_record(other))))


def same_network(one: Result, other: Result) -> bool:
    """Whether the fits are to one network, though perhaps to different parts or outcomes of it.

    Two subsets with no node in common, such as two troops, count as two networks.
    """
    first, second = result_record(one), result_record(other)
    if first.design and second.design and first.design.network is second.design.network:
        return bool(np.isin(first.fit.problem.dyads.codes, second.fit.problem.dyads.codes).any())
    if same_counts(one, other):
        return True
    ends = {"sender": str, "receiver": str}
    mine, theirs = (
        dyad_table(each).astype(ends).groupby(list(ends))["observed"].sum()
        for each in (first, second)
    )
    shared = pd.concat([mine, theirs], axis=1, join="inner").to_numpy()
    return 2 * len(shared) > min(len(mine), len(theirs)) and np.array_equal(*shared.T)


def nesting(smaller: Result, larger: Result) -> tuple[list[str], Matrix]:
    """The coefficients that `larger` adds, and the contrasts of its own that `smaller` sets to 0.

    A `CrdError` unless the two are nested.
    """
    if not same_counts(smaller, larger):
        raise CrdError(
            "The two fits have different dyads or counts, so they are not nested. Fit both to "
            "the same data."
        )
    one, other = result_record(smaller).fit.problem, result_record(larger).fit.problem
    if one.link != other.link or not np.array_equal(one.multiplier, other.multiplier):
        raise CrdError(
            "The two fits differ in link, ceiling or exposure, so they are not nested. Compare "
            "them by cross-validation."
        )
    if set(one.absorbed) != set(other.absorbed):
        raise CrdError(
            "Absorbed node terms have no standard errors, so they cannot be tested. Compare two "
            "fits that absorb the same terms."
        )
    # Columns are matched by their values, since a:b and b:a are one term.
    own, offered = ([hash(column.tobytes()) for column in each.X.T] for each in (one, other))
    added = [at for at, key in enumerate(offered) if key not in own]
    recoded = [at for at, key in enumerate(own) if key not in offered]
    # The larger may hold the smaller's column in another coding, as poly(x, 2) holds x.
    size = len(offered)
    kept, R = orthogonalised(np.hstack([other.X, one.X[:, recoded]])) if recoded else ([], None)
    foreign = [one.names[recoded[at - size]] for at in kept if at >= size]
    if foreign or len(own) >= size:
        why = f"the larger lacks {listing(foreign)}" if foreign else "they have the same terms"
        raise CrdError(f"The two fits are not nested: {why}. Compare them by cross-validation.")
    contrasts = np.eye(size)[added]
    if R is not None:
        contrasts = (
            null_space(solve_triangular(R[:size, :size], R[:size, size:])[added].T).T @ contrasts
        )
    return [other.names[at] for at in added], contrasts


def nested_test(smaller: Result, larger: Result) -> pd.Series:
    """The Wald test that the terms which `larger` adds are all zero, by its interval method.

    Examples
    --------
    >>> smaller = crd.fit("gifts ~ sender(game)", net, exposure="exposure")
    >>> int(crd.comparison.nested_test(smaller, result)["df"])
    1
    """
    return wald_contrasts(result_record(larger), nesting(smaller, larger)[1])


def cross_validate(
    results: Mapping[str, Result], folds: int = 10, seed: int = 1, progress: Progress = None
) -> pd.DataFrame:
    """Poisson deviance per dyad, on the dyads of held-out nodes. Lower is better.

    `excess` is the gap to the best fit, and `std_error` is that gap's, allowing for shared nodes.

    Examples
    --------
    >>> list(crd.comparison.cross_validate({"First": result}).columns)
    ['deviance', 'excess', 'std_error']
    """
    require_type(results, Mapping, 'the fits by name, such as {"First": result}')
    fits = list(results.values())
    if not fits or not all(same_counts(fits[0], other) for other in fits):
        raise CrdError(
            "Cross-validation compares fits to the same dyads and counts. Fit each model to one "
            "network, leaving out the same dyads."
        )
    folds = min(whole_number(folds, "The number of folds", 2, 1000), fits[0].n_nodes)
    group = node_groups(
        result_record(fits[0]).node_order, folds, whole_number(seed, "The seed", 0, 2**32 - 1)
    )
    losses = []
    for at, (name, result) in enumerate(results.items()):
        key = ("deviance", folds, seed)

        def report(share: float, at: int = at) -> None:
            if progress:
                progress((at + share) / len(fits))

        try:
            losses.append(
                result_record(result).remembered(
                    key, partial(held_out_deviance, result_record(result).fit, group, report)
                )
            )
        except CrdError as error:
            raise CrdError(f'"{name}": {error}') from None
    best, dyads = min(losses, key=np.mean), result_record(fits[0]).fit.problem.dyads
    rows = []
    for loss in losses:
        gap = loss - best
        sums = dyads.pair_sums(gap - gap.mean())
        rows.append((loss.mean(), gap.mean(), np.sqrt(max(sums.sum(), sums[0])) / len(gap)))
    return pd.DataFrame(
        rows, pd.Index(list(results), name="fit"), ["deviance", "excess", "std_error"]
    )


def eta_difference(first: Result, second: Result, progress: Progress = None) -> pd.DataFrame:
    """Test each η for a difference between two independent networks. The test is conservative.

    Examples
    --------
    >>> other = crd.Network.from_matrix(np.random.default_rng(0).poisson(3, (12, 12)))
    >>> list(crd.comparison.eta_difference(result, crd.fit("count ~ 1", other)).columns)
    ['first', 'second', 'difference', 'std_error', 'p_value']
    """
    own, others = (result_record(each).structure for each in (first, second))
    if own is not others:
        raise CrdError(
            f"One network is {own.name} and the other is not: it is {others.name}, so their η are "
            "different things."
        )
    if same_network(first, second):
        raise CrdError(
            "Both fits are to the same network, but this test needs two independent ones. "
            "Choose a fit to other data."
        )
    one = first.eta_intervals(progress=progress and (lambda share: progress(share / 2)))
    other = second.eta_intervals(progress=progress and (lambda share: progress((1 + share) / 2)))
    difference, error = (
        one["estimate"] - other["estimate"],
        np.hypot(one["std_error"], other["std_error"]),
    )
    p = p_values(difference / error.where(error > 0), min(one["df"].iloc[0], other["df"].iloc[0]))
    return pd.DataFrame(
        {
            "first": one["estimate"],
            "second": other["estimate"],
            "difference": difference,
            "std_error": error,
            "p_value": p,
        }
    )
