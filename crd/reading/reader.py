"""The one reader behind `crd.read_network`, `crd fit` and the Data page."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from crd.errors import CrdError
from crd.network import Network
from crd.reading.assembly import Material, assemble
from crd.reading.formats import File, frame_table, read_tables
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
    sources: Sequence[Any], nodes: Any, pairs: Mapping[str, Any], options: Options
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
    )


def read_network(
    source: Any,
    nodes: Any = None,
    pairs: Mapping[str, Any] | None = None,
    *,
    shape: str | None = None,
    sheet: str | None = None,
    node_sheet: str | None = None,
    sender: str | None = None,
    receiver: str | None = None,
    outcome: str | None = None,
    reverse: str | None = None,
    node_id: str | None = None,
    directed: bool | None = None,
    absent: str | None = None,
    header: bool | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> Network:
    """Read a network from a file. Every option that is left out is worked out from the content.

    Parameters
    ----------
    source, nodes : path, open file or DataFrame
        The counts, and a table of node attributes: text, Excel, R, Stata, Parquet, GraphML or GEXF.
    pairs : dict
        Pair covariates by name, each a matrix or a table.
    shape : {"edges", "events", "wide", "matrix"}
    sheet, node_sheet : str
        Where a file holds several tables: the one with the counts, and the one with the nodes
        ("" for none).
    sender, receiver, outcome, reverse, node_id : str
        Column names. `reverse` holds the counts in the other direction, in the shape "wide".
        For a matrix, `sender` is "rows" or "columns".
    directed : bool
        True unless a graph file says otherwise.
    absent : {"zero", "missing"}
        What an unlisted pair means; zero by default.
    header, decimal, separator, encoding
        Whether the first row holds names; "." or ","; the field separator; the text encoding.

    Examples
    --------
    >>> import io
    >>> crd.read_network(io.StringIO("from;to;gifts\\nA;B;2\\nB;A;1\\nC;D;4\\nD;A;1"))
    <Network: directed, 4 nodes, 12 dyads>
    """
    from crd.datasets.catalogue import recognise

    options = Options(
        shape,
        sheet,
        node_sheet,
        sender,
        receiver,
        outcome,
        reverse,
        node_id,
        directed,
        absent,
        header,
        decimal,
        separator,
        encoding,
    )
    for name, value in (("header", header), ("directed", directed)):
        if not isinstance(value, bool | None):
            raise CrdError(f"{name} must be True or False, not {value!r}.")
    if not isinstance(pairs, Mapping | None):
        raise CrdError('pairs must give each covariate a name: pairs={"km": "km.csv"}.')
    if not isinstance(source, pd.DataFrame | np.ndarray):
        source = open_file(source)
        if (
            options == Options()
            and nodes is None
            and not pairs
            and (known := recognise(source.content))
        ):
            return known.loader(source.content)
    return assemble(gather([source], nodes, pairs or {}, options), options)
