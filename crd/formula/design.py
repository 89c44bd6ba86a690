"""The design matrix of a formula, on the dyads that can be used."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from crd import limits
from crd.errors import CrdError, counted, listing
from crd.estimation.arrays import Mask, Matrix, Vector
from crd.formula import absorbed, subsets
from crd.formula.attributes import side_names
from crd.formula.coding import Column, Levels, code, fewest_columns, fill
from crd.formula.evaluation import Evaluator, Scales
from crd.formula.exposure import Effort, effort, exposure_values, logged_twice, unused_effort
from crd.formula.expressions import Expression, stated_baseline
from crd.formula.outcome import outcome_counts, require_not_the_outcome
from crd.formula.parsing import Formula, parse
from crd.formula.values import Rows, Values, blank, categories, narrowed
from crd.formula.words import Wording
from crd.network.face import Network, network_record
from crd.network.ids import label
from crd.network.record import NetworkRecord, pair_column
from crd.words.labels import NO_LABELS, Labels

# Factors with more values than this, in all, are evaluated again in chunks rather than kept.
MOST_KEPT = 20_000_000
CHUNK_ROWS = 500_000


@dataclass(frozen=True, eq=False)
class Design:
    """y, X and the exposure on the network's dyads number `rows`.

    `formula` is the model as fitted: without any factor that the subset makes constant.
    """

    network: NetworkRecord
    formula: Formula
    columns: tuple[Column, ...]
    rows: Rows
    y: Vector
    X: Matrix
    exposure: Vector | None
    effort: Effort | None
    scales: Scales
    notices: tuple[str, ...]
    # The condition that picks the dyads, and the rows that meet it, usable or not.
    where: str | None = None
    chosen: Rows = field(default_factory=lambda: slice(None))
    levels: Levels = field(default_factory=dict)

    @property
    def exposure_name(self) -> str | None:
        return self.effort.text if self.effort and self.effort.role == "exposure" else None

    @property
    def offset_name(self) -> str | None:
        """The argument `offset`, or else the sum of the formula's offsets."""
        return self.effort.text if self.effort and self.effort.role == "offset" else None

    @property
    def subset(self) -> str:
        """The condition in words, to follow "the dyads where"; empty if there is none."""
        return subsets.subset_words(self.where, self.network)

    def wording(self, labels: Labels = NO_LABELS) -> Wording:
        return Wording(labels, side_names(self.network))


@dataclass(frozen=True, eq=False)
class NewRows:
    """Another network's dyads number `rows`, coded as in a fit."""

    network: NetworkRecord
    rows: Rows
    X: Matrix
    exposure: Vector | None
    notices: tuple[str, ...]


def build_design(
    text: str,
    data: Network,
    exposure: str | None = None,
    offset: str | None = None,
    where: str | None = None,
) -> Design:
    network, formula, condition = network_record(data), parse(text), subsets.condition_of(where)
    _require_a_model(formula, network, condition)
    chosen_effort = effort(formula, network, exposure, offset)
    evaluator = Evaluator(network)
    chosen, notices = subsets.meeting(condition, evaluator)
    evaluator = replace(evaluator, rows=chosen)
    limits.check_cells(_length(network, chosen), fewest_columns(formula), "terms")
    if not isinstance(chosen, slice):
        formula, constant = subsets.without_constants(formula, evaluator)
        absorbed.require_something_left(formula, network)
        notices += constant

    y = outcome_counts(network, formula.outcome, chosen)
    time = None if chosen_effort is None else exposure_values(chosen_effort, evaluator, y)
    gaps = _Gaps(len(y))
    gaps.add(f'"{formula.outcome}" is blank', np.isnan(y))
    factors = _survey(formula, evaluator, gaps, chosen_effort, time)
    keep, missing = gaps.usable()
    notices += missing + (
        logged_twice(chosen_effort) if chosen_effort else unused_effort(formula, network)
    )
    if formula.absorbed:
        useful, silent = absorbed.informative(
            formula.absorbed, network, narrowed(chosen, keep), y[keep]
        )
        if silent:
            keep, notices = narrowed(keep, np.flatnonzero(useful)), notices + silent

    levels = dict(_levels(factors, keep, condition is not None))
    absorbs = partial(absorbed.absorbs, formula.absorbed, network)
    columns = code(formula, levels, absorbs, side_names(network))
    X = _matrix(formula, columns, factors, evaluator, keep)
    return Design(
        network,
        formula,
        columns,
        narrowed(chosen, keep),
        y[keep],
        X,
        None if time is None else time[keep],
        chosen_effort,
        evaluator.scales,
        notices,
        None if condition is None else where,
        chosen,
        levels,
    )


def rows_for(design: Design, other: Network) -> NewRows:
    """Another network under the fit's subset, coding and scaling. Its counts are not read."""
    network, formula = network_record(other), design.formula
    if network.structure.base is not design.network.structure.base:
        raise CrdError(
            f"The model was fitted to a network that is {design.network.structure.base.name}, and "
            f"this one is {network.structure.base.name}. Read both in the same way."
        )
    evaluator = Evaluator(network, scales=dict(design.scales), fitting=False)
    chosen, notices = subsets.meeting(subsets.condition_of(design.where), evaluator)
    evaluator = replace(evaluator, rows=chosen)
    limits.check_cells(_length(network, chosen), len(design.columns), "terms")
    time = None if design.effort is None else exposure_values(design.effort, evaluator)
    gaps = _Gaps(_length(network, chosen))
    factors = _survey(formula, evaluator, gaps, design.effort, time, design.levels)
    keep, missing = gaps.usable()
    for factor, values in factors.items():
        _require_as_fitted(factor, values, keep, design.levels.get(factor))
    X = _matrix(formula, design.columns, factors, evaluator, keep)
    time = None if time is None else time[keep]
    return NewRows(network, narrowed(chosen, keep), X, time, notices + missing)


def _length(network: NetworkRecord, rows: Rows) -> int:
    return network.n_dyads if isinstance(rows, slice) else len(rows)


def _require_a_model(formula: Formula, network: NetworkRecord, where: Expression | None) -> None:
    """All that can be refused without looking at a value."""
    pair_column(network, formula.outcome)
    for factor in formula.factors:
        require_not_the_outcome(factor, network, formula.outcome)
        if not factor.names:
            Evaluator(network).values(factor)
            raise CrdError(f'"{factor}" is constant: it names no column. Remove it from the model.')
    absorbed.require_something_left(formula, network)
    if where is not None:
        subsets.require_blind_to_outcome(where, network, formula.outcome)


class _Gaps:
    """The rows that cannot be used, each counted under its first reason."""

    def __init__(self, n_rows: int) -> None:
        self.missing = np.zeros(n_rows, dtype=bool)
        self.reasons: list[str] = []

    def add(self, reason: str, gap: Mask) -> None:
        if gap.any() and (new := np.count_nonzero(gap & ~self.missing)):
            self.reasons.append(f"{reason} in {new:,}")
            self.missing |= gap

    def usable(self) -> tuple[Rows, tuple[str, ...]]:
        if not self.reasons:
            return slice(None), ()
        why = "; ".join(self.reasons)
        if self.missing.all():
            raise CrdError(
                f"No dyad is left to fit: {why}. Fill in the blanks, or remove that term."
            )
        notice = f"{counted(int(self.missing.sum()), 'dyad')} left out as missing: {why}."
        return np.flatnonzero(~self.missing), (notice,)


def _survey(
    formula: Formula,
    evaluator: Evaluator,
    gaps: _Gaps,
    chosen_effort: Effort | None,
    time: Vector | None,
    categorical: Iterable[Expression] = (),
) -> dict[Expression, Values]:
    """Check each factor and note its blanks. Categories are kept; numbers only if they are few."""
    if chosen_effort is not None and time is not None:
        gaps.add(f'"{chosen_effort.text}" is blank', np.isnan(time))
        gaps.add("the exposure is zero", time == 0)
    few = len(gaps.missing) * fewest_columns(formula) <= MOST_KEPT
    kept = {}
    for factor in formula.factors:
        values = evaluator.values(factor, as_is=factor in categorical)
        gaps.add(f'"{factor}" is blank', blank(values))
        if factor in categorical:
            values = categories(values)
        if few or isinstance(values, pd.Categorical):
            kept[factor] = values
    return kept


def _in_use(values: pd.Categorical, keep: Rows) -> tuple[str, ...]:
    used = np.zeros(len(values.categories), dtype=bool)
    used[values.codes[keep]] = True
    return tuple(values.categories[used])


def _levels(
    factors: Mapping[Expression, Values], keep: Rows, in_subset: bool
) -> Iterator[tuple[Expression, tuple[str, ...]]]:
    among = " in the subset" * in_subset
    for factor, values in factors.items():
        if not isinstance(values, pd.Categorical):
            continue
        levels, base = _in_use(values, keep), stated_baseline(factor)
        if len(levels) == 1:
            raise CrdError(
                f'"{factor}" is constant: it is "{levels[0]}" for every dyad{among}. Remove it '
                "from the model."
            )
        if base is not None and label(base) != levels[0]:
            raise CrdError(
                f'No usable dyad{among} has the baseline of "{factor}". Choose another: the '
                f"values are {listing(levels)}."
            )
        yield factor, levels


def _require_as_fitted(
    factor: Expression, values: Values, keep: Rows, levels: tuple[str, ...] | None
) -> None:
    if not isinstance(values, pd.Categorical):
        return
    if levels is None:
        raise CrdError(
            f'"{factor}" held numbers in the fit, but holds categories in this network. Give it '
            "numbers."
        )
    if unseen := [level for level in _in_use(values, keep) if level not in levels]:
        raise CrdError(
            f'"{factor}" is {listing(unseen, 4)} in this network, which the fit never saw and has '
            f"no coefficient for. It knows {listing(levels)}. Use those, or leave these dyads out."
        )


def _matrix(
    formula: Formula,
    columns: tuple[Column, ...],
    kept: Mapping[Expression, Values],
    evaluator: Evaluator,
    keep: Rows,
) -> Matrix:
    n_rows = _length(evaluator.network, narrowed(evaluator.rows, keep))
    limits.check_cells(n_rows, len(columns), "terms")
    X = np.empty((n_rows, len(columns)))
    if len(kept) == len(formula.factors) and isinstance(keep, slice):
        return fill(X, columns, kept)
    for start in range(0, n_rows, CHUNK_ROWS):
        stop = min(start + CHUNK_ROWS, n_rows)
        chunk = narrowed(keep, np.arange(start, stop))
        again = replace(evaluator, rows=narrowed(evaluator.rows, chunk), fitting=False)
        factors = {f: kept[f][chunk] if f in kept else again.values(f) for f in formula.factors}
        fill(X[start:stop], columns, factors)
    return X
