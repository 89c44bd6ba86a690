"""R's .rda, .RData and .rds files. They are parsed as data; no R code is run."""

import warnings
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from crd import limits
from crd.errors import CrdError
from crd.reading.unpacking import unpacked

MARKS = (
    b"RDX2\n",
    b"RDX3\n",
    b"RDA2\n",
    b"RDA3\n",
    b"RDB2\n",
    b"RDB3\n",
    b"X\n\x00\x00\x00",
    b"A\n2\n",
    b"A\n3\n",
)


def r_objects(content: bytes, name: str = "data") -> dict[str, Any]:
    """The file's objects by name."""
    import rdata

    content = unpacked(content, name)
    constructors: dict[bytes, Any] = dict(rdata.parser.DEFAULT_ALTREP_MAP)
    for kind in (b"compact_intseq", b"compact_realseq"):
        constructors[kind] = _bounded(constructors[kind])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        parsed = rdata.parser.parse_data(content, altrep_constructor_dict=constructors)
        found = rdata.conversion.convert(parsed, default_encoding="utf-8")
    return found if content.startswith(b"RD") else {PurePath(name).stem: found}


def _bounded(constructor: Any) -> Any:
    """R stores 1:n as three numbers, so a tiny file can ask for any amount of memory."""

    def construct(state: Any) -> Any:
        limits.check_cells(int(state.value[0]), 1)
        return constructor(state)

    return construct


def r_frames(content: bytes, name: str) -> dict[str, pd.DataFrame]:
    """Every data frame and matrix, in lists too. Loose vectors of one length form a table."""
    frames: dict[str, pd.DataFrame] = {}
    vectors: dict[int, dict[str, Any]] = {}
    for key, value in _leaves(r_objects(content, name)):
        if isinstance(value, pd.DataFrame):
            frames[_free(key, frames)] = _with_row_names(value)
        elif getattr(value, "ndim", 0) == 2:
            frames[_free(key, frames)] = _matrix_frame(value)
        elif getattr(value, "ndim", 0) == 1 and len(value) > 3:
            values = value if isinstance(value, pd.Categorical) else _filled(value)
            vectors.setdefault(len(value), {})[key] = values
            if getattr(value, "coords", None):
                vectors[len(value)].setdefault("id", np.asarray(value.coords[value.dims[0]]))
    for table in vectors.values():
        frames[_free("vectors", frames)] = pd.DataFrame(table)
    if not frames:
        raise CrdError(
            f"{name} holds no data frame or matrix. Save the network in R as one of these."
        )
    return frames


def _free(key: str, taken: dict[str, Any]) -> str:
    return key if key not in taken else f"{key} {len(taken) + 1}"


def _leaves(objects: dict[Any, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in objects.items():
        if isinstance(value, dict):
            yield from _leaves(value)
        elif isinstance(value, list):
            yield from _leaves({f"{key}{at + 1}": each for at, each in enumerate(value)})
        elif getattr(value, "ndim", 0) == 3:
            limits.check_columns(value.shape[2], f'The array "{key}"')
            labels = _axis_labels(value, 2) or [f"{key}{at + 1}" for at in range(value.shape[2])]
            yield from ((label, value[:, :, at]) for at, label in enumerate(labels))
        else:
            yield str(key), value


def _axis_labels(array: Any, axis: int) -> list[str] | None:
    if hasattr(array, "coords") and array.dims[axis] in array.coords:
        return [str(each) for each in array.coords[array.dims[axis]].values]
    return None


def _filled(array: Any) -> np.ndarray:
    """R's integer NA arrives as a mask, which `asarray` would drop."""
    values = getattr(array, "values", array)
    return (
        np.ma.filled(values.astype(float), np.nan)
        if np.ma.isMaskedArray(values)
        else np.asarray(values)
    )


def _matrix_frame(matrix: Any) -> pd.DataFrame:
    frame = pd.DataFrame(_filled(matrix), columns=_axis_labels(matrix, 1))
    if (rows := _axis_labels(matrix, 0)) is not None:
        frame.index = pd.Index(rows)
    return frame


def _with_row_names(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.reset_index(drop=True) if pd.api.types.is_numeric_dtype(frame.index) else frame
