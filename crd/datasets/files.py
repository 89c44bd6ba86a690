"""A user's files → a network. An example's own file, known by its hash, goes to its loader."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from crd.datasets.catalogue import recognise
from crd.errors import CrdError
from crd.network.face import Network
from crd.reading.assembly import assemble
from crd.reading.options import Options
from crd.reading.reader import gather, open_file

_DECLINABLE = ("shape", "sheet", "sender", "outcome", "absent")


def read_network(
    source: Any,
    nodes: Any = None,
    pairs: Mapping[str, Any] | None = None,
    *,
    shape: str | Literal[False] | None = None,
    sheet: str | Literal[False] | None = None,
    node_sheet: str | None = None,
    sender: str | Literal[False] | None = None,
    receiver: str | None = None,
    outcome: str | Literal[False] | None = None,
    reverse: str | None = None,
    node_id: str | None = None,
    directed: bool | None = None,
    absent: str | None = None,
    header: bool | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    groups: str | bool | None = None,
    layer: str | bool | None = None,
    wave: str | bool | None = None,
    period: str | None = None,
    present: str | bool | None = None,
    two_mode: bool | None = None,
    receivers: Any = None,
    accept: bool = False,
    unidentified: bool | None = None,
) -> Network:
    """Read a network from a file. Every option that is left out is worked out from the content.

    Where the content has two plausible readings, `Network.questions` lists them. Setting an
    option answers its question, and False declines it.

    Parameters
    ----------
    source, nodes : path, open file or DataFrame
        The counts, and a table of node attributes: text, a workbook, or a file of R, Stata, SPSS
        or a graph tool.
    pairs : dict
        Pair covariates by name, each a matrix or a table.
    shape : str
        "edges", "events", "records", "nominations", "wide", "matrix", "sightings", "sighting_log"
        or "sighting_list".
    sheet, node_sheet : str
        Where a file holds several tables: the one with the counts, and the one with the nodes
        ("" for none).
    sender, receiver, outcome, reverse, node_id : str
        Column names. `reverse` holds the counts in the other direction, in the shape "wide".
        For a matrix, `sender` is "rows" or "columns".
    directed : bool
        True unless the file says otherwise.
    absent : {"zero", "missing"}
        What an unlisted pair means; zero by default.
    header, decimal, separator, encoding
        Whether the first row holds names; "." or ","; the field separator; the text encoding.
    groups, layer, wave : str
        The column that names the groups that never meet, the kinds of tie, or the waves.
        "sheet" takes each sheet, list entry or array slice as one.
    period : {"day", "week", "month", "quarter", "year"}
        The length of a wave, where `wave` holds dates.
    present : {"always", "seen"}
        Whether a node with no tie in a wave was there.
    two_mode : bool
        Senders and receivers are different things. `nodes` then describes the senders.
    receivers : path, open file or DataFrame
        The receivers' attributes, in a two-mode network.
    accept : bool
        Take the recommended answer to every question that no option answers.
    unidentified : bool
        Whether ids such as "unknown", "?" or "NA" name nobody. Their rows are then left out.

    Examples
    --------
    >>> import io
    >>> crd.read_network(io.StringIO("from;to;gifts\\nA;B;2\\nB;A;1\\nC;D;4\\nD;A;1"))
    <Network: directed, 4 nodes, 12 dyads>
    """
    options = _options(
        shape=shape,
        sheet=sheet,
        node_sheet=node_sheet,
        sender=sender,
        receiver=receiver,
        outcome=outcome,
        reverse=reverse,
        node_id=node_id,
        directed=directed,
        absent=absent,
        header=header,
        decimal=decimal,
        separator=separator,
        encoding=encoding,
        groups=groups,
        layer=layer,
        wave=wave,
        period=period,
        present=present,
        two_mode=two_mode,
        accept=accept,
        unidentified=unidentified,
    )
    if not isinstance(pairs, Mapping | None):
        raise CrdError('pairs must give each covariate a name: pairs={"km": "km.csv"}.')
    if not isinstance(source, pd.DataFrame | np.ndarray):
        source = open_file(source)
        alone = nodes is None and receivers is None and not pairs
        plain = alone and replace(options, accept=False) == Options()
        if plain and (known := recognise(source.content)):
            return known.loader(source.content)
    return Network(assemble(gather([source], nodes, pairs or {}, options, receivers), options))


def _options(**given: Any) -> Options:
    for name in ("header", "directed", "two_mode", "accept", "unidentified"):
        if not isinstance(given[name], bool | None):
            raise CrdError(f"{name} must be True or False, not {given[name]!r}.")
    declined = [name for name in _DECLINABLE if given[name] is False]
    given |= dict.fromkeys(declined)
    return Options(**given, declined=frozenset(declined))
