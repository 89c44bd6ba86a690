"""Expressions → columns, by walking the checked tree."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from crd.errors import CrdError, suggestion
from crd.estimation.arrays import Vector
from crd.formula.functions import NODE_TERMS, TRANSFORMS
from crd.formula.parsing import Expression
from crd.network import columns
from crd.network.ids import label
from crd.network.record import (
    NetworkRecord,
    not_a_number,
    pair_column,
    place,
    require_known_for_all,
)

Values: TypeAlias = "Vector | pd.Categorical"

_ARITHMETIC = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "**": np.power}


@dataclass
class Evaluator:
    """Evaluates expressions over a network's dyads, or over its nodes inside a node term.

    `given` replaces the data, for predictions: it maps (role, expression) to values.
    """

    network: NetworkRecord
    given: Mapping[tuple[str, Expression], Values] = field(default_factory=dict)
    scales: dict[Expression, tuple[float, float]] = field(default_factory=dict)

    def values(self, expression: Expression, role: str = "", as_is: bool = False) -> Values:
        """`role` names the enclosing node term. `as_is` lets numbers mixed with text through."""
        if (role, expression) in self.given:
            return self.given[role, expression]
        if expression.kind == "number":
            return np.array([float(expression.text)])
        if expression.kind == "name":
            return self._column(expression.text, role, as_is)
        if expression.is_node_term:
            return self._node_term(expression, role, as_is)
        if expression.text == "C":
            return _categories(self.values(expression.arguments[0], role, as_is=True))
        arguments = [self._numbers(each, role, expression) for each in expression.arguments]
        with np.errstate(all="ignore"):
            found = self._apply(expression, arguments)
        if not self.given:
            self._require_finite(expression, role, found, arguments)
        return found

    def _apply(self, expression: Expression, arguments: list[Vector]) -> Vector:
        if expression.is_arithmetic:
            return (
                -arguments[0] if len(arguments) == 1 else _ARITHMETIC[expression.text](*arguments)
            )
        if apply := TRANSFORMS[expression.text].apply:
            return apply(arguments[0])
        if expression not in self.scales:
            series = pd.Series(arguments[0])
            self.scales[expression] = (series.mean(), series.std() or 1.0)
        centre, spread = self.scales[expression]
        return (arguments[0] - centre) / spread

    def _place(self, role: str, row: int) -> str:
        return f"Node {self.network.nodes.index[row]}" if role else place(self.network, row)

    def _require_finite(
        self, expression: Expression, role: str, found: Vector, arguments: list[Vector]
    ) -> None:
        broken = ~np.isfinite(found)
        for argument in arguments:
            broken &= ~np.isnan(argument)
        if broken.any():
            advice = TRANSFORMS.get(expression.text, TRANSFORMS["I"]).advice
            where = self._place(role, int(broken.argmax()))
            raise CrdError(f"{where}: {expression} has no finite value. {advice}")

    def _numbers(self, expression: Expression, role: str, user: Expression) -> Vector:
        found = self.values(expression, role)
        if isinstance(found, pd.Categorical):
            raise CrdError(
                f'{user} needs numbers, but "{expression}" holds categories. Use it as it is'
                + (f", as in same({expression})." if role else ".")
            )
        return found

    def _column(self, name: str, role: str, as_is: bool) -> Values:
        if role:
            column = node_attribute(self.network, name)
        else:
            name = pair_column(self.network, name)
            require_known_for_all(self.network, name)
            column = self.network.columns[name]
        if columns.is_numeric(column):
            values = column.to_numpy()
            if np.isinf(values).any():
                row = int(np.isinf(values).argmax())
                raise not_a_number(self._place(role, row), name, values[row])
            return values
        slip = columns.first_text(column)
        if slip is not None and not as_is and columns.mostly_numbers(column):
            error = not_a_number(self._place(role, slip), name, column.iloc[slip])
            raise CrdError(f"{error} If the column holds categories, write C({name}).")
        return column.array

    def _node_term(self, expression: Expression, role: str, as_is: bool) -> Values:
        name, (argument,) = expression.text, expression.arguments
        term = NODE_TERMS[name]
        if role:
            raise CrdError(f"{expression} cannot stand inside {role}(). Use one of the two.")
        if not (self.network.structure.directed or term.symmetric):
            raise CrdError(
                f"{expression} needs a direction, but this network is undirected. Use "
                f"total({argument}), absdiff({argument}), product({argument}) or same({argument})."
            )
        inner: Any = (
            self.values(argument, name, as_is or name == "same")
            if term.categories
            else self._numbers(argument, name, expression)
        )
        if self.given:
            return inner
        if len(inner) != self.network.n_nodes:
            raise CrdError(f"{expression} needs a node attribute between its brackets.")
        sender, receiver = self.network.sender, self.network.receiver
        if name in ("sender", "receiver"):
            return inner.take(term.combine(sender, receiver))
        if isinstance(inner, pd.Categorical):
            inner = np.where(inner.codes < 0, np.nan, inner.codes)
        own, other = inner.take(sender), inner.take(receiver)
        with np.errstate(over="ignore"):
            found = term.combine(own, other).astype(float, copy=False)
        if np.isnan(inner).any():
            found[np.isnan(own) | np.isnan(other)] = np.nan
        return found


def node_attribute(network: NetworkRecord, name: str) -> pd.Series:
    """A node attribute. `id` is the ids themselves, for a term for each node."""
    found = columns.find(name, network.nodes)
    if found is not None:
        return network.nodes[found]
    if name == "id":
        return pd.Series(pd.Categorical(network.nodes.index, network.nodes.index))
    if columns.find(name, network.pair_columns):
        raise CrdError(f'"{name}" belongs to pairs, not to nodes. Write it alone in the formula.')
    hint = suggestion(name, network.nodes) if len(network.nodes.columns) else "Add a node table."
    raise CrdError(f'There is no node attribute "{name}". {hint}')


def _categories(values: Values) -> pd.Categorical:
    if isinstance(values, pd.Categorical):
        return values
    return pd.Categorical(values).rename_categories(label)
