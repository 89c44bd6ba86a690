"""The design matrix of a formula, on the dyads that can be used."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from crd import limits
from crd.errors import CrdError, counted, listing
from crd.estimation.arrays import Codes, Mask, Matrix, Vector, blocks
from crd.formula.evaluation import Evaluator, Values
from crd.formula.parsing import Expression, Formula, Term, parse, term_text
from crd.formula.words import words
from crd.network.face import Network, network_record
from crd.network.record import (
    NetworkRecord,
    counts,
    pair_column,
    pair_numbers,
    place,
    require_known_for_all,
)
from crd.words.labels import NO_LABELS, Labels
from crd.words.names import capitalised


@dataclass(frozen=True)
class Column:
    """A column of X: the product of its parts, each a factor or one level of a factor."""

    term: Term
    parts: tuple[tuple[Expression, str | None], ...]
    baseline: str | None = None

    @property
    def name(self) -> str:
        named = (
            f"{factor}" + ("" if level is None else f"[{level}]") for factor, level in self.parts
        )
        return ":".join(named) or "Intercept"

    def label(self, labels: Labels = NO_LABELS) -> str:
        if own := labels.terms.get(self.name):
            return own
        named = (
            words(factor) + ("" if level is None else f": {level}") for factor, level in self.parts
        )
        return capitalised(" × ".join(named)) or "Intercept"


@dataclass(frozen=True, eq=False)
class Design:
    """y, X and the exposure on the network's dyads number `rows`."""

    network: NetworkRecord
    formula: Formula
    columns: tuple[Column, ...]
    rows: Codes | slice
    y: Vector
    X: Matrix
    exposure: Vector | None
    exposure_name: str | None
    offset_name: str | None
    scales: dict[Expression, tuple[float, float]]
    notices: tuple[str, ...]
    # The condition that picks the dyads, as given and in words.
    where: str | None = None
    subset: str = ""


def build_design(
    text: str,
    data: Network,
    exposure: str | None = None,
    offset: str | None = None,
    where: str | None = None,
) -> Design:
    network = network_record(data)
    formula = parse(text)
    y = counts(network, formula.outcome)
    evaluator = Evaluator(network)
    factors: dict[Expression, Values] = {}
    limits.check_cells(network.n_dyads, len({f for term in formula.terms for f in term}), "terms")
    for factor in dict.fromkeys(itertools.chain(*formula.terms)):
        _require_not_the_outcome(factor, formula.outcome)
        factors[factor] = evaluator.values(factor)
        if len(factors[factor]) != network.n_dyads:
            raise CrdError(f'"{factor}" is constant: it names no column. Remove it from the model.')
    time = _exposure(network, y, exposure, offset)

    gaps = {f'"{formula.outcome}" is blank': np.isnan(y)}
    if time is not None:
        gaps[f'"{exposure or offset}" is blank'] = np.isnan(time)
        gaps["the exposure is zero"] = time == 0
    gaps |= {f'"{factor}" is blank': pd.isna(values) for factor, values in factors.items()}
    rows, notices = _usable_rows(network, gaps)
    factors = {factor: _in_use(values[rows]) for factor, values in factors.items()}
    y = y[rows]

    columns = _columns(formula, factors)
    limits.check_cells(len(y), len(columns), "terms")
    X = design_matrix(columns, factors, len(y))
    time = None if time is None else time[rows]
    return Design(
        network, formula, columns, rows, y, X, time, exposure, offset, evaluator.scales, notices
    )


def _require_not_the_outcome(factor: Expression, outcome: str) -> None:
    if factor.kind == "name" and factor.text.casefold() == outcome.casefold():
        raise CrdError(
            f'"{outcome}" is the outcome, so it cannot also be a covariate. Remove that term.'
        )
    if not factor.is_node_term:
        for argument in factor.arguments:
            _require_not_the_outcome(argument, outcome)


def _exposure(
    network: NetworkRecord, y: Vector, exposure: str | None, offset: str | None
) -> Vector | None:
    if exposure is not None and offset is not None:
        raise CrdError(
            "Give an exposure or an offset, not both: the offset is the exposure's logarithm."
        )
    chosen = offset if exposure is None else exposure
    if chosen is None:
        return None
    if not isinstance(chosen, str):
        raise CrdError(
            "Give the exposure or offset as the name of a pair column. For arrays, use fit_arrays."
        )
    name = pair_column(network, chosen)
    require_known_for_all(network, name)
    if network.summed and name in network.listed_only:
        raise CrdError(
            "The counts of repeated rows were added up, and it is not clear whether their "
            f'"{name}" should be too. '
            "Give each dyad one row, with its total count and its total exposure."
        )
    values = pair_numbers(network, name)
    if offset is not None:
        if (extreme := np.abs(values) > 100).any():
            row = int(extreme.argmax())
            raise CrdError(
                f"{place(network, row)}: the offset {name} is {values[row]:g}, too extreme for a "
                "logarithm. If it is a length of time or a size, use it as the exposure."
            )
        return np.exp(values)
    if (values < 0).any():
        row = int((values < 0).argmax())
        raise CrdError(
            f"{place(network, row)}: {name} is {values[row]:g}, but an exposure cannot be "
            "negative. If the column holds logarithms, use it as the offset."
        )
    if (impossible := (values == 0) & (y > 0)).any():
        row = int(impossible.argmax())
        raise CrdError(
            f'{place(network, row)} has a count of {y[row]:g} in zero "{name}". Correct the '
            "exposure, or leave the count blank."
        )
    return values


def _usable_rows(
    network: NetworkRecord, gaps: Mapping[str, Mask]
) -> tuple[Codes | slice, tuple[str, ...]]:
    missing, reasons = np.zeros(network.n_dyads, dtype=bool), []
    for reason, gap in gaps.items():
        if gap.any() and (new := np.count_nonzero(gap & ~missing)):
            reasons.append(f"{reason} in {new:,}")
            missing |= gap
    if not reasons:
        return slice(None), ()
    why = "; ".join(reasons)
    if missing.all():
        raise CrdError(f"No dyad is left to fit: {why}. Fill in the blanks, or remove that term.")
    rows = np.flatnonzero(~missing)
    return rows, (f"{counted(int(missing.sum()), 'dyad')} left out as missing: {why}.",)


def _in_use(values: Any) -> Values:
    return values.remove_unused_categories() if isinstance(values, pd.Categorical) else values


def _columns(formula: Formula, factors: Mapping[Expression, Values]) -> tuple[Column, ...]:
    levels = {f: list(v.categories) for f, v in factors.items() if isinstance(v, pd.Categorical)}
    for factor, names in levels.items():
        if len(names) == 1:
            raise CrdError(
                f'"{factor}" is constant: it is "{names[0]}" for every dyad. Remove it from '
                "the model."
            )
    columns = [Column((), ())] * formula.intercept
    for term, coding in _codings(formula, set(levels)):
        choices: list[list[Any]] = [
            levels[f][reduced:] if f in levels else [None] for f, reduced in coding
        ]
        size = math.prod(map(len, choices))
        if len(columns) + size > limits.MOST_TERMS:
            raise CrdError(
                f'"{term_text(term)}" would add {counted(size, "coefficient")}, and a model can '
                f"have at most {limits.MOST_TERMS}. Remove it, or group its values into fewer "
                "categories."
            )
        baseline = next((levels[f][0] for f, reduced in coding if reduced), None)
        for chosen in itertools.product(*choices):
            parts = tuple((f, level) for (f, _), level in zip(coding, chosen, strict=True))
            columns.append(Column(term, parts, baseline))
    names = pd.Index([column.name for column in columns])
    if names.has_duplicates:
        raise CrdError(
            f"Two coefficients would be named {listing(names[names.duplicated()])}. Rename "
            "that column."
        )
    return tuple(columns)


def _codings(
    formula: Formula, categorical: set[Expression]
) -> list[tuple[Term, list[tuple[Expression, bool]]]]:
    """Each term's factors, and whether each drops its first level to keep X of full rank."""
    if not categorical:
        return [(term, [(factor, False) for factor in term]) for term in formula.terms]
    from formulaic import Formula as Terms

    if any(len(categorical.intersection(term)) > 7 for term in formula.terms):
        raise CrdError("An interaction of so many categories has too many coefficients. Use fewer.")
    # formulaic works the coding out on two made-up rows, under made-up names.
    masks = {f: f"v{at}" for at, f in enumerate(dict.fromkeys(itertools.chain(*formula.terms)))}
    factor_of = {mask: factor for factor, mask in masks.items()}
    stand_in = pd.DataFrame(
        {
            mask: pd.Categorical(["a", "b"]) if f in categorical else [0.0, 1.0]
            for f, mask in masks.items()
        }
    )
    text = " + ".join(
        [str(int(formula.intercept)), *(":".join(map(masks.__getitem__, t)) for t in formula.terms)]
    )
    terms: Any = Terms(text, _ordering="none")
    structure = terms.get_model_matrix(stand_in, context={}).model_spec.structure
    return [
        (term, [(factor_of[part.factor.expr], part.reduced) for part in scoped.factors])
        for term, encoded in zip(formula.terms, structure[formula.intercept :], strict=True)
        for scoped in encoded.scoped_terms
    ]


def design_matrix(
    columns: tuple[Column, ...], factors: Mapping[Expression, Any], n_rows: int
) -> Matrix:
    """Multiply out the columns. A categorical factor may be given as {level: share}."""
    X = np.empty((n_rows, len(columns)))
    for rows in blocks(n_rows):
        block = np.ones((len(columns), rows.stop - rows.start))
        for product, column in zip(block, columns, strict=True):
            for factor, level in column.parts:
                values = factors[factor]
                with np.errstate(over="ignore", invalid="ignore"):
                    if isinstance(values, dict):
                        product *= values[level]
                    elif level is None:
                        product *= values[rows]
                    else:
                        product *= values.codes[rows] == values.categories.get_loc(level)
        X[rows] = block.T
    return X
