"""Design rows along one covariate, with every other covariate at its average."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from crd.errors import CrdError, suggestion
from crd.estimation.arrays import Matrix, Vector
from crd.formula.design import Design, design_matrix
from crd.formula.evaluation import Evaluator, Values
from crd.formula.functions import NODE_TERMS
from crd.formula.parsing import Expression

# The enclosing node term ("" for none), and what is varied inside it.
Key = tuple[str, Expression]


def leaves(expression: Expression, role: str = "") -> Iterator[tuple[Expression, Key]]:
    """The covariates in a factor: sender(x) for sender(log(x)), km for log(km)."""
    one_end = expression.is_node_term and expression.text in ("sender", "receiver")
    if one_end:
        yield from leaves(expression.arguments[0], expression.text)
    elif (
        expression.kind == "name"
        or expression.is_node_term
        or (expression.kind, expression.text) == ("call", "C")
    ):
        yield Expression("call", role, (expression,)) if role else expression, (role, expression)
    else:
        for argument in expression.arguments:
            yield from leaves(argument, role)


def covariates(design: Design) -> dict[Expression, Key]:
    """What a prediction can run along, in formula order."""
    return dict(leaf for term in design.formula.terms for factor in term for leaf in leaves(factor))


def covariate_named(design: Design, name: str) -> Expression:
    """A covariate by its own name, or by that of a factor that holds it alone."""
    known = {str(covariate): covariate for covariate in covariates(design)}
    inside = {str(factor): dict(leaves(factor)) for term in design.formula.terms for factor in term}
    aliases = {factor: next(iter(found)) for factor, found in inside.items() if len(found) == 1}
    if name not in aliases | known:
        raise CrdError(f'The model has no covariate "{name}". {suggestion(name, known)}')
    return (aliases | known)[name]


def profile(design: Design, along: str, points: int = 60) -> tuple[Values, Matrix]:
    """The covariate's values from lowest to highest observed, and a design row for each."""
    keys, varied = covariates(design), covariate_named(design, along)
    factors = {factor for term in design.formula.terms for factor in term}
    data = Evaluator(design.network, scales=design.scales)
    observed = {covariate: data.values(covariate)[design.rows] for covariate in keys}
    grid = _grid(observed[varied], points)
    given: dict[Key, Any] = {
        key: grid if covariate == varied else _average(observed[covariate], len(grid))
        for covariate, key in keys.items()
    }
    for covariate, key in keys.items():
        if (
            keys[varied][0]
            and covariate.is_node_term
            and not key[0]
            and covariate.names == varied.names
        ):
            given[key] = _with_average_partner(design, covariate, keys[varied], grid)
    evaluator = Evaluator(design.network, given, design.scales)
    with np.errstate(all="ignore"):
        X = design_matrix(design.columns, {f: evaluator.values(f) for f in factors}, len(grid))
    if not np.isfinite(X).all():
        raise CrdError(
            f'The model has no finite value for some "{along}" when the other covariates are at '
            "their averages. Predict along another covariate."
        )
    return grid, X


def _with_average_partner(design: Design, term: Expression, varied: Key, grid: Values) -> Vector:
    """A term such as absdiff(age) moves with the sender's age: average it over the other node."""
    role, (argument,) = varied[0], term.arguments
    own, others = (
        np.asarray(
            Evaluator(design.network, given, design.scales).values(argument, role, as_is=True)
        )
        for given in ({varied: grid}, {})
    )
    ends = (own[:, None], others[~pd.isna(others)][None])
    return NODE_TERMS[term.text].combine(*ends[:: 1 if role == "sender" else -1]).mean(axis=1)


def _grid(values: Values, points: int) -> Values:
    if isinstance(values, pd.Categorical):
        return values.remove_unused_categories().unique().sort_values()
    low, high = values.min(), values.max()
    two_values = ((values == low) | (values == high)).all()
    return np.linspace(low, high, 2 if two_values else points)


def _average(values: Values, size: int) -> Any:
    if isinstance(values, pd.Categorical):
        return (values.value_counts() / len(values)).to_dict()
    return np.full(size, values.mean())
