"""A user's files → a network. An example's own file, known by its hash, goes to its loader."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from crd.datasets.catalogue import recognise
from crd.errors import CrdError
from crd.network.face import Network
from crd.reading.assembly import assemble
from crd.reading.options import Options
from crd.reading.reader import gather, open_file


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
    return Network(assemble(gather([source], nodes, pairs or {}, options), options))
