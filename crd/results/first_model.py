"""A sensible first model for a network that has none yet."""

from collections.abc import Iterator

import pandas as pd

from crd.errors import CrdError
from crd.formula.parsing import quote
from crd.network import columns
from crd.network.face import Network, network_record
from crd.network.record import NetworkRecord, known_for_all
from crd.reading.names import ROW_NUMBERS, TIMES
from crd.results.fitting import fit

MOST_TERMS = 8
MOST_LEVELS = 6


def _usable(name: str, column: pd.Series) -> bool:
    """Complete and varying, so that the first model leaves no dyad out."""
    if columns.name_key(name) in (ROW_NUMBERS - {"x"}) | TIMES | {"did"} or column.isna().any():
        return False
    if columns.is_numeric(column):
        return bool(column.min() < column.max())
    return 1 < len(column.cat.categories) <= min(
        MOST_LEVELS, len(column) / 2
    ) and not columns.mostly_numbers(column)


def _candidates(network: NetworkRecord, taken: set[str]) -> Iterator[str]:
    pairs = [
        quote(name)
        for name, column in network.columns.items()
        if name not in taken and known_for_all(network, name) and _usable(name, column)
    ]
    nodes = []
    for name, column in network.nodes.items():
        if _usable(name, column):
            terms = ("sender", "receiver") if network.structure.directed else ("total",)
            nodes += [
                f"{term}({quote(name)})"
                for term in (terms if columns.is_numeric(column) else ("same",))
            ]
    room = max(MOST_TERMS - len(pairs), MOST_TERMS // 2) // 2 * 2
    yield from [*nodes[:room], *pairs][:MOST_TERMS]


def first_model(data: Network) -> dict[str, str]:
    """A formula that can be fitted, and the exposure or offset if a column is named so."""
    network = network_record(data)
    choices: dict[str, str] = {}
    for role in ("exposure", "offset"):
        name = columns.find(role, network.pair_columns)
        if name and name != network.outcome and known_for_all(network, name) and not choices:
            choices[role] = name

    def formula(terms: list[str]) -> str:
        return f"{quote(network.outcome)} ~ {' + '.join(terms) or '1'}"

    def fits(terms: list[str]) -> bool:
        try:
            fit(formula(terms), data, vcov="poisson")
        except CrdError:
            return False
        return True

    terms = list(_candidates(network, {network.outcome, *choices.values()}))
    if not fits(terms):
        candidates, terms = terms, []
        for term in candidates:
            if fits([*terms, term]):
                terms.append(term)
    return {"formula": formula(terms)} | choices
