"""A sensible first model for a network that has none yet."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from crd import limits
from crd.errors import CrdError
from crd.estimation.identification import require_an_answer
from crd.estimation.solver import solve
from crd.formula.attributes import attributes, wave_factor
from crd.formula.design import build_design
from crd.formula.exposure import looks_like_effort
from crd.formula.expressions import Expression, call, named
from crd.formula.functions import ENDS
from crd.formula.outcome import some_rows
from crd.formula.parsing import Formula
from crd.formula.picking import holds_numbers
from crd.network import columns
from crd.network.face import Network, network_record
from crd.network.record import NetworkRecord, known_for_all, node_rows, node_table
from crd.reading.names import ROW_NUMBERS, TIMES
from crd.results.fitting import design_problem

MOST_TERMS = 8
MOST_LEVELS = 6
MOST_GROUPS = 20
MOST_WAVES = 60
# A larger network is tried on a sample of this many rows first.
SAMPLE_ROWS = 50_000


def _usable(name: str, column: pd.Series, most_levels: float = MOST_LEVELS) -> bool:
    """Complete and varying, so that the first model leaves no dyad out."""
    if columns.name_key(name) in (ROW_NUMBERS - {"x"}) | TIMES | {"did"} or column.isna().any():
        return False
    if holds_numbers(column):
        values = columns.numbers(column)
        # Effort multiplies the counts. As a covariate it would pass for a finding.
        return -np.inf < values.min() < values.max() < np.inf and not looks_like_effort(name)
    return 1 < column.nunique() <= min(most_levels, len(column) / 2) and not columns.mostly_numbers(
        column
    )


def _study_terms(network: NetworkRecord) -> Iterator[Expression]:
    if network.groups and len(network.groups.labels) <= MOST_GROUPS:
        yield named(network.groups.column)
    if network.waves and len(network.waves.labels) <= MOST_WAVES:
        yield wave_factor(network)


def _node_terms(network: NetworkRecord, taken: set[str]) -> Iterator[Expression]:
    table, *rows = node_rows(network)
    if network.sides:
        for end, own in zip(ENDS, rows, strict=True):
            side = table.take(pd.unique(own))
            names = (name for name in attributes(network, end) if name not in taken)
            yield from (call(end, named(name)) for name in names if _usable(name, side[name]))
        return
    if table is not network.nodes:
        table = table.take(np.union1d(*map(pd.unique, rows)))
    # Each group has families of its own.
    most = MOST_LEVELS * (len(network.groups.labels) if network.groups else 1)
    for name, column in table.items():
        if name not in taken and _usable(name, column, most):
            functions = ENDS if network.structure.directed else ("total",)
            yield from (
                call(f, named(name)) for f in (functions if holds_numbers(column) else ["same"])
            )


def _covariates(network: NetworkRecord, taken: set[str]) -> list[Expression]:
    pairs = [
        named(name)
        for name, column in network.columns.items()
        if name not in taken and known_for_all(network, name) and _usable(name, column)
    ]
    nodes = list(_node_terms(network, {network.groups.column} if network.groups else set()))
    room = max(MOST_TERMS - len(pairs), MOST_TERMS // 2) // 2 * 2
    if network.sides:
        # Neither side may crowd the other out.
        sides = [[term for term in nodes if term.calls(end)] for end in ENDS]
        first = sides[0][: max(room - len(sides[1]), room // 2)]
        nodes = [*first, *sides[1]]
    return [*nodes[:room], *pairs][:MOST_TERMS]


def first_outcome(network: NetworkRecord) -> str:
    """The counts; but in place of the sum of all kinds of tie, the commonest kind."""
    if network.layers is None or network.outcome in network.layers.names:
        return network.outcome
    return max(network.layers.names, key=lambda name: network.columns[name].sum())


def _can_be_estimated(formula: Formula, data: Network) -> bool:
    try:
        problem = design_problem(build_design(str(formula), data), "exp", None)
        (solve if data.n_dyads <= SAMPLE_ROWS else require_an_answer)(problem)
    except CrdError:
        return False
    return True


def _sample_shows_it(formula: Formula, network: NetworkRecord) -> bool:
    """What some rows can estimate, all of them can, if those rows hold every category."""
    rows = np.random.default_rng(0).choice(network.n_dyads, SAMPLE_ROWS, replace=False)
    sample = Network(some_rows(network, np.sort(rows)))
    try:
        design = build_design(str(formula), sample)
        limits.check_cells(network.n_dyads, len(design.columns))
        require_an_answer(design_problem(design, "exp", None))
    except CrdError:
        return False
    return all(
        len(levels) == _whole(network, factor).nunique() for factor, levels in design.levels.items()
    )


def _whole(network: NetworkRecord, factor: Expression) -> pd.Series:
    (name,) = factor.names
    return (node_table(network) if factor.is_node_term else network.columns)[name]


def first_model(data: Network) -> dict[str, str]:
    """A formula that can be fitted, and the exposure or offset if a column is named so."""
    network = network_record(data)
    bare = Formula(first_outcome(network), ())
    layers = network.layers
    taken = {network.outcome, *((layers.total, *layers.names) if layers else ())}
    choices: dict[str, str] = {}
    for role in ("exposure", "offset"):
        name = columns.find(role, network.pair_columns)
        if name and name not in taken and known_for_all(network, name) and not choices:
            choices[role] = name
    taken |= {*choices.values(), *(each.column for each in (network.groups, network.waves) if each)}

    def formula(factors: list[Expression]) -> Formula:
        return replace(bare, terms=tuple((factor,) for factor in factors))

    def fits(factors: list[Expression]) -> bool:
        shown = network.n_dyads > SAMPLE_ROWS and _sample_shows_it(formula(factors), network)
        return shown or _can_be_estimated(formula(factors), data)

    study, covariates = list(_study_terms(network)), _covariates(network, taken)
    kept = [*study, *covariates]
    if not fits(kept):
        candidates, kept = kept, []
        for factor in candidates:
            if fits([*kept, factor]):
                kept.append(factor)
    return {"formula": str(formula([f for f in (*covariates, *study) if f in kept]))} | choices
