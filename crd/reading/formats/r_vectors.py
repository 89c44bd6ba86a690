"""R's vectors, factors, dates, matrices and data frames → NumPy and pandas."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from crd import limits
from crd.errors import CrdError
from crd.reading.formats.r_stream import ATOMIC, NA_INTEGER, NULL, RObject
from crd.reading.sizes import check_grid, check_grid_width, check_matrix

Labels = list[str] | None


def plain(vector: RObject) -> np.ndarray:
    """Numbers with NaN for NA, or texts with None."""
    stored = vector.value
    if vector.kind == "character":
        return np.array(stored, dtype=object)
    if isinstance(stored, range):
        limits.check_dyads(len(stored))
        return np.arange(stored.start, stored.stop, stored.step)
    if vector.kind == "double":
        if not vector.inherits("integer64"):
            return stored.astype(float)
        stored, missing = stored.view(stored.dtype.str.replace("f", "i")), -(2**63)
    else:
        missing = NA_INTEGER
    blank = stored == missing
    return np.where(blank, np.nan, stored) if blank.any() else stored.astype(np.int64)


def column(vector: RObject) -> Any:
    """A vector as its class means it. None for a list with more than one value in an entry."""
    if vector.inherits("POSIXlt"):
        return _calendar_times(vector.entries())
    if vector.kind == "list":
        return unlisted(vector.value)
    if vector.kind not in ATOMIC:
        return None
    values = plain(vector)
    if vector.inherits("factor"):
        levels = vector.texts("levels")
        texts = np.array([None, *(each or None for each in levels)], dtype=object)
        order = [each for each in dict.fromkeys(levels) if each]
        return pd.Categorical(texts[np.nan_to_num(values).astype(int)], order)
    if vector.kind != "character" and vector.inherits("Date", "POSIXct"):
        return _times(
            values * (86_400.0 if vector.inherits("Date") else 1.0), vector.texts("tzone")
        )
    return values


def unlisted(entries: list[RObject]) -> Any:
    """A list of single values, as a column."""
    if any(
        each is not NULL and (each.kind not in ATOMIC or len(each.value) > 1) for each in entries
    ):
        return None
    values = [column(each)[0] if len(each.value) else None for each in entries]
    return pd.Series(values, dtype=object).fillna(np.nan).infer_objects().array


def _times(seconds: np.ndarray, zone: list[str]) -> Any:
    known = np.where(np.abs(seconds) < 2e11, np.floor(seconds), np.nan)
    times = pd.DatetimeIndex(pd.to_datetime(known, unit="s"))
    if zone and zone[0]:
        # A zone that this computer does not know leaves the times in UTC.
        with suppress(KeyError, ValueError):
            times = times.tz_localize("UTC").tz_convert(zone[0]).tz_localize(None)
    return times.array


def _calendar_times(parts: dict[str, RObject]) -> Any:
    origins = {"year": 1900, "mon": 1, "mday": 0, "hour": 0, "min": 0, "sec": 0}
    units = ("year", "month", "day", "hour", "minute", "second")
    fields = {
        unit: np.floor(plain(parts[part])) + origin
        for unit, (part, origin) in zip(units, origins.items(), strict=True)
    }
    return pd.to_datetime(pd.DataFrame(fields), errors="coerce").array


def axis_labels(array: RObject, attribute: str = "dimnames") -> list[Labels]:
    names = array.attributes.get(attribute, NULL).value or [NULL] * len(array.shape)
    return [
        ["NA" if pd.isna(text) else str(text) for text in column(each)] if len(each.value) else None
        for each in names
    ]


def axis_titles(array: RObject, attribute: str = "dimnames") -> list[str]:
    return array.attributes.get(attribute, NULL).texts("names")


def grid(array: RObject) -> np.ndarray:
    limits.check_cells(len(array.value), 1)
    values = column(array) if array.inherits("factor") else plain(array)
    return np.asarray(values).reshape(array.shape, order="F")


def data_frame(frame: RObject, source: str) -> tuple[pd.DataFrame, list[str]]:
    """The frame, and the names of the columns that it cannot hold."""
    rows = frame.attributes.get("row.names", NULL)
    counted = rows.kind == "integer" and len(rows.value) == 2 and rows.value[0] == NA_INTEGER
    n_rows = abs(int(rows.value[1])) if counted else len(rows.value)
    check_grid_width(len(frame.value), source)
    limits.check_cells(n_rows, len(frame.value))
    if min(n_rows, len(frame.value)) > limits.MOST_NODES:
        head = [[each.value[at] for each in frame.value if each.kind in ATOMIC] for at in range(3)]
        check_grid(head, n_rows, source)
    found = list(_columns(frame, ""))
    kept = [(name, values) for name, values in found if values is not None]
    if len({len(values) for _, values in kept}) > 1:
        raise CrdError(f"{source} has columns of different lengths. Save it again in R.")
    table = pd.DataFrame({at: values for at, (_, values) in enumerate(kept)}, copy=False)
    table.columns = [name for name, _ in kept]
    if rows.kind == "character" and kept:
        table.index = pd.Index(rows.value)
    return table, [name for name, values in found if values is None]


def _columns(frame: RObject, prefix: str) -> Iterator[tuple[str, Any]]:
    """A column may itself be a matrix, as scale() makes it, or a data frame."""
    names = frame.texts("names") or [""] * len(frame.value)
    for name, each in zip(names, frame.value, strict=True):
        if each.inherits("data.frame"):
            yield from _columns(each, f"{prefix}{name}.")
        elif each.kind in ATOMIC and len(each.shape) == 2 and each.shape[1] > 1:
            limits.check_columns(each.shape[1], f'The column "{name}"')
            parts = axis_labels(each)[1] or [str(at + 1) for at in range(each.shape[1])]
            yield from zip((f"{prefix}{name}.{part}" for part in parts), grid(each).T, strict=True)
        else:
            yield prefix + name, column(each)


def distances(dist: RObject, source: str) -> tuple[np.ndarray, Labels]:
    """A `dist` object holds the lower triangle, column by column."""
    size = int(dist.attributes["Size"].value[0])
    check_matrix(size, size, source)
    values, upper = np.zeros((size, size)), np.triu_indices(size, 1)
    values[upper] = values.T[upper] = plain(dist)
    return values, dist.texts("Labels") or None


def sparse_matrix(matrix: RObject, source: str) -> np.ndarray:
    """The Matrix package's classes are named for their layout: dgCMatrix, lsTMatrix, dgeMatrix."""
    slots = {name: plain(each) for name, each in matrix.attributes.items() if each.kind in ATOMIC}
    (height, width), layout = map(int, slots["Dim"]), matrix.texts("class")[0]
    check_matrix(height, width, source)
    limits.check_dyads(height * width - min(height, width))
    if layout[2] in "CRT":
        runs = _runs(slots)
        values = np.zeros((height, width))
        np.add.at(values, (slots.get("i", runs), slots.get("j", runs)), slots.get("x", 1))
    else:
        values = slots["x"].reshape((height, width), order="F")
    if layout[1] == "s":
        half = np.triu(values) if matrix.texts("uplo") == ["U"] else np.tril(values)
        values = half + half.T - np.diag(np.diag(half))
    return values


def _runs(slots: dict[str, np.ndarray]) -> np.ndarray:
    """The column, or row, of each entry, where `p` holds only where each one starts."""
    n_entries = len(slots.get("i", slots.get("j", ())))
    return np.searchsorted(slots.get("p", []), np.arange(n_entries), side="right") - 1
