"""Edge lists whose opening comments say what they are, as KONECT's and SNAP's do."""

import re
from dataclasses import replace

from crd.reading.options import Options
from crd.reading.table import Table
from crd.reading.text import text_grid

_OPENING = rb"(?:\xef\xbb\xbf)?\s*"
# "% sym positive": undirected, directed or two-mode, and then the kind of weights.
_KONECT = re.compile(_OPENING + rb"%[ \t]*(sym|asym|bip)[ \t]+\w+")
_SNAP = re.compile(_OPENING + rb"(?i:(?:#.*\s+){0,3}?#[ \t]*(undirected|directed) graph\b)")
_COMMENTS = re.compile(_OPENING + rb"(?:[%#][^\r\n]*\s*)*")
KONECT_COLUMNS = ("sender", "receiver", "count", "time")


def declared_edge_list(content: bytes, name: str, options: Options) -> Table | None:
    """None for any other text, and where the user says how the file is laid out."""
    konect, snap = _KONECT.match(content), _SNAP.match(content[:5000])
    comments = _COMMENTS.match(content) if konect or snap else None
    if comments is None or options.header or options.separator:
        return None
    body = content[comments.end() :]
    if not re.match(rb"[0-9]+[ \t,]+[0-9]+", body):
        return None
    # Blank lines keep the line numbers. These files mix tabs and spaces.
    body = b"\n" * comments[0].count(b"\n") + body.replace(b"\t", b" ").replace(b" \n", b"\n")
    grid = text_grid(body, name, options)
    if konect and grid.cells.shape[1] <= len(KONECT_COLUMNS):
        return _konect(grid, konect[1])
    if snap and grid.cells.shape[1] == 2:
        # SNAP calls a graph directed even where it lists every tie both ways.
        directed = False if snap[1].lower() == b"undirected" else None
        return replace(_named(grid), unweighted=True, directed=directed)
    return None


def _named(grid: Table) -> Table:
    cells = grid.cells.set_axis(KONECT_COLUMNS[: grid.cells.shape[1]], axis=1)
    # KONECT leaves out a weight of 1.
    return replace(grid, cells=cells.fillna({"count": "1"}).fillna(""), ends=KONECT_COLUMNS[:2])


def _konect(grid: Table, kind: bytes) -> Table:
    table = _named(grid)
    weight = "count" if "count" in table.cells else None
    return replace(
        table,
        weight=weight,
        unweighted=weight is None,
        directed={b"sym": False, b"asym": True}.get(kind),
        two_mode=kind == b"bip",
    )
