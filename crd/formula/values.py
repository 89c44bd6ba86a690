"""What an expression evaluates to, and comparisons. A condition is 1, 0, or NaN if unknown."""

from collections.abc import Sequence
from functools import reduce
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from crd.errors import CrdError, listing
from crd.estimation.arrays import Codes, Mask, Vector
from crd.formula.expressions import Expression
from crd.network.ids import label

# Numbers, categories, or a polynomial with a column for each degree.
Values: TypeAlias = "Vector | pd.Categorical"
Rows: TypeAlias = Codes | slice


def categories(values: Values) -> pd.Categorical:
    if isinstance(values, pd.Categorical):
        return values
    # Adding 0 turns −0 into 0.
    return pd.Categorical(values + 0.0).rename_categories(label)


def blank(values: Values) -> Mask:
    if isinstance(values, pd.Categorical):
        return values.codes < 0
    return np.isnan(values if values.ndim == 1 else values[:, 0])


def taken(values: Values, rows: Codes) -> Values:
    return values.take(rows) if isinstance(values, pd.Categorical) else values.take(rows, axis=0)


def spread_over(values: Values, known: Mask) -> Values:
    """The values in the rows that are `known`, and blanks in the others."""
    if isinstance(values, pd.Categorical):
        return values.take(np.where(known, known.cumsum() - 1, -1), allow_fill=True)
    found = np.full((len(known), *values.shape[1:]), np.nan)
    found[known] = values
    return found


def narrowed(rows: Rows, keep: Rows) -> Rows:
    """The positions `keep` among `rows`, which is all the rows if it is a slice."""
    return keep if isinstance(rows, slice) else rows[keep]


def positions(values: pd.Categorical, order: Sequence[str]) -> Vector:
    """Each value's place in `order`: −1 if it has none, and NaN for a blank."""
    return np.append(pd.Index(order).get_indexer(values.categories), np.nan)[values.codes]


def unless_blank(truth: Any, *operands: Vector) -> Vector:
    return np.where(reduce(np.logical_or, map(np.isnan, operands)), np.nan, truth)


def require_one_spelling(column: Expression, written: Values, numbers: list[Expression]) -> None:
    """As numbers, the codes 1.1 and 1.10 would both be picked."""
    if not isinstance(written, pd.Categorical):
        return
    texts = written.categories
    for each in numbers:
        alike = texts[pd.to_numeric(texts, errors="coerce") == float(each.text)]
        if len(alike) > 1:
            raise CrdError(
                f'"{column}" holds {listing(alike)}, which are one number but may be different '
                f"codes. Put those that you mean in quotes, as in {column} in ('{alike[0]}', "
                f"'{alike[1]}')."
            )


def logic(word: str, parts: list[Vector]) -> Vector:
    """And, or, not. A blank decides nothing if another part settles it; shares multiply."""
    if word == "not":
        return 1 - parts[0]
    if word == "or":
        return 1 - logic("and", [1 - part for part in parts])
    return reduce(lambda a, b: np.where((a == 0) | (b == 0), 0.0, a * b), parts)
