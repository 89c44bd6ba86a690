"""Square matrices, as the counts or as a pair covariate."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from crd import limits
from crd.errors import CrdError, counted, listing, suggestion
from crd.estimation.arrays import Codes
from crd.network import columns, ids
from crd.network.edges import from_edges
from crd.network.nodes import find_id_column, node_table
from crd.network.record import NetworkRecord
from crd.network.rows import noted


def is_labelled(matrix: Any) -> bool:
    axes = matrix.axes if isinstance(matrix, pd.DataFrame) else []
    return any(not isinstance(axis, pd.RangeIndex) for axis in axes)


def square_cells(matrix: Any) -> tuple[np.ndarray, list[str] | None]:
    """The cells, with the columns in the order of the rows, and the labels if there are any."""
    try:
        cells = np.asarray(matrix.toarray() if hasattr(matrix, "toarray") else matrix)
    except ValueError:
        cells = np.empty(0)
    if cells.ndim != 2:
        raise CrdError("A matrix must have rows and columns, with every row of the same length.")
    limits.check_nodes(len(cells))
    two_mode = (
        "The rows and columns of the matrix name different things{}. This model needs one set of "
        "nodes, each with a row and a column."
    )
    if cells.shape[0] != cells.shape[1]:
        if is_labelled(matrix):
            _require_row_and_column(*(set(map(ids.label, axis)) for axis in matrix.axes))
        raise CrdError(two_mode.format(" ({} rows, {} columns)".format(*cells.shape)))
    if not is_labelled(matrix):
        return cells, None
    axes = [axis for axis in matrix.axes if not isinstance(axis, pd.RangeIndex)]
    down, across = (pd.Index(map(ids.label, axis)) for axis in (axes[0], axes[-1]))
    for labels in (down, across):
        if labels.has_duplicates:
            twice = labels[labels.duplicated()][0]
            raise CrdError(
                f'"{twice}" stands twice in the matrix. Give each node one row and column.'
            )
    order = across.get_indexer(down)
    if (order < 0).any():
        lone = down[order < 0][0]
        hint = suggestion(lone, across.difference(down))
        raise CrdError(two_mode.format(f': "{lone}" has a row but no column') + f" {hint}")
    return cells[:, order], list(down)


def _require_row_and_column(down: set[str], across: set[str]) -> None:
    """A cross-table leaves out the row of a node that never sends."""
    if 2 * len(down & across) > len(down | across) > len(down & across):
        raise CrdError(
            f"The matrix lacks a row or a column for {listing(sorted(down ^ across), 4)}. Give "
            "every node both, with zeros if nothing passed."
        )


def matrix_edges(cells: np.ndarray, labels: list[str], name: str, directed: bool) -> pd.DataFrame:
    """The off-diagonal cells as an edge table, whose first two columns are the ends."""
    n = len(cells)
    used = ~np.eye(n, dtype=bool)
    if not directed:
        empty = pd.isna(cells) | (np.where(pd.isna(cells), 0, cells) == 0)
        triangles = sorted(
            [np.tri(n, k=-1, dtype=bool), ~np.tri(n, dtype=bool)],
            key=lambda half: pd.isna(cells[half]).sum(),
        )
        for half in triangles:
            if empty[half.T].all():
                used = half
                break
    first, second = (pd.Categorical.from_codes(end, labels) for end in np.nonzero(used))
    return pd.DataFrame({f"{name} from": first, f"{name} to": second, name: cells[used]})


def from_matrix(
    counts: Any,
    nodes: pd.DataFrame | None = None,
    node_id: str | None = None,
    directed: bool = True,
    outcome: str = "count",
    absent: str = "zero",
    source: str = "",
    lines: Codes | None = None,
) -> NetworkRecord:
    """See `Network.from_matrix`. `lines` gives each row's line in the file `source`."""
    cells, labels = square_cells(counts)
    notices: list[str] = []
    if labels is None:
        labels = [str(number + 1) for number in range(len(cells))]
        if nodes is not None:
            nodes, labels, notices = _match_unlabelled(nodes, node_id, labels)
            node_id = None
    elif nodes is None:
        nodes = pd.DataFrame(index=pd.Index(labels))
    edges = matrix_edges(cells, labels, outcome, directed)
    loops = np.count_nonzero(pd.to_numeric(pd.Series(cells.diagonal()), errors="coerce") > 0)
    if loops:
        notices.append(f"{counted(int(loops), 'self-loop')} on the diagonal left out.")
    sender, receiver, _ = edges
    at = None if lines is None else lines[edges[sender].cat.codes.to_numpy()]
    network = from_edges(
        edges, sender, receiver, nodes, node_id, directed, absent, outcome, source, at
    )
    return noted(replace(network, notices=tuple(notices)), *network.notices)


def _match_unlabelled(
    nodes: pd.DataFrame, node_id: str | None, numbers: list[str]
) -> tuple[pd.DataFrame, list[str], list[str]]:
    """Row k of the matrix is the node with id k if there is one, else row k of the node table."""
    named = columns.standard_table(nodes, "The node table")
    node_id = node_id or find_id_column(named, ())
    if node_id is None and isinstance(nodes.index, pd.RangeIndex):
        text = len(named.columns) and not pd.api.types.is_numeric_dtype(named.iloc[:, 0])
        if text and named.iloc[:, 0].is_unique:
            node_id = named.columns[0]
        else:
            nodes = nodes.set_axis([str(number + 1) for number in range(len(nodes))])
    table = node_table(nodes, node_id, ())
    if len(table) != len(numbers):
        raise CrdError(
            f"The matrix has {len(numbers)} rows and no labels, but the node table has "
            f"{len(table)} nodes. Label the matrix, or give the node table one row for each."
        )
    if set(table.index) == set(numbers):
        moved = list(table.index) != numbers
        return table, numbers, ["The matrix has no labels: its row k is node k."] * moved
    notice = "The matrix has no labels, so its rows are taken in the order of the node table."
    return table, list(table.index), [notice]
