"""Checks of the arguments that several public functions share."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from crd.errors import CrdError, listing


def named_vector(values: Any, names: Sequence[str], what: str) -> NDArray[np.float64]:
    """One finite number for each name, given in order or by name."""
    by_name = isinstance(values, Mapping) or (
        isinstance(values, pd.Series) and not isinstance(values.index, pd.RangeIndex)
    )
    try:
        vector = np.array([values[name] for name in names] if by_name else values, dtype=float)
        if vector.shape == (len(names),) == (len(values),) and np.isfinite(vector).all():
            return vector
    except (KeyError, TypeError, ValueError):
        pass
    raise CrdError(f"{what} needs one finite number for each of {listing(names, 20)}.")


def whole_number(value: Any, what: str, least: int, most: int) -> int:
    if not isinstance(value, int | np.integer) or not least <= value <= most:
        raise CrdError(f"{what} is {value}, but must be a whole number from {least:,} to {most:,}.")
    return int(value)


def require_type(value: Any, kind: Any, way_out: str) -> None:
    if not isinstance(value, kind):
        raise CrdError(f"This needs {way_out}, and was given a {type(value).__name__}.")


def texts_by_name(texts: Any, what: str) -> dict[str, str]:
    if not isinstance(texts, Mapping | None):
        raise CrdError(f'{what} must give each name its text, as in {{"km": "Distance"}}.')
    return {str(name): str(text) for name, text in (texts or {}).items()}
