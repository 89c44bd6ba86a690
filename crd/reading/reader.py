"""Files → their tables, for `crd.read_network`, `crd fit` and the Data page alike."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from crd.errors import CrdError
from crd.reading.formats import File, frame_table, read_tables
from crd.reading.material import Material
from crd.reading.options import Options
from crd.reading.table import Table
from crd.reading.unpacking import check_file_size


def open_file(source: Any) -> File:
    """A path or an open file, as a name and bytes. An address is never fetched."""
    if isinstance(source, File):
        return source
    if hasattr(source, "read"):
        content = source.read()
        name = Path(str(getattr(source, "name", "the file"))).name
        return File(name, content.encode() if isinstance(content, str) else content)
    if not isinstance(source, str | os.PathLike):
        raise CrdError("Give the data as a file's path, an open file or a DataFrame.")
    path = Path(source).expanduser()
    try:
        check_file_size(path.stat().st_size, path.name)
        return File(path.name, path.read_bytes())
    except OSError as error:
        raise CrdError(
            f"{source} cannot be opened: {error.strerror}. Check the file's name and folder."
        ) from None


def _tables(source: Any, name: str, options: Options) -> list[Table]:
    if isinstance(source, pd.DataFrame | np.ndarray):
        return [frame_table(pd.DataFrame(source), name, name)]
    return read_tables(open_file(source), options)


def gather(
    sources: Sequence[Any],
    nodes: Any,
    pairs: Mapping[str, Any],
    options: Options,
    receivers: Any = None,
) -> Material:
    """Read every file. The header and separator options speak of the main files alone."""
    beside = replace(options, header=None, separator=None)
    tables: dict[str, Table] = {}
    for source in sources:
        for table in _tables(source, "the edge table", options):
            name = table.name if table.name not in tables else f"{table.name} ({len(tables) + 1})"
            tables[name] = replace(table, name=name)
    return Material(
        list(tables.values()),
        [] if nodes is None else _tables(nodes, "the node table", beside),
        {name: _tables(source, name, beside) for name, source in pairs.items()},
        [] if receivers is None else _tables(receivers, "the receivers' table", beside),
    )
