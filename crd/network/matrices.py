"""Matrices, as the counts or as a pair covariate."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from crd import limits
from crd.errors import CrdError, counted, listing, suggestion
from crd.estimation.arrays import Codes
from crd.network import columns, ids
from crd.network.edges import from_edges, two_modes
from crd.network.nodes import find_id_column, node_list, stands_twice
from crd.network.questions import Interview, Question, Unanswered, question
from crd.network.record import NetworkRecord
from crd.network.rows import noted
from crd.network.rules import TWO_SETS
from crd.network.sides import RECEIVERS, side_names


def is_labelled(matrix: Any) -> bool:
    axes = matrix.axes if isinstance(matrix, pd.DataFrame) else []
    return any(not isinstance(axis, pd.RangeIndex) for axis in axes)


def cells_of(matrix: Any) -> np.ndarray:
    if len(shape := getattr(matrix, "shape", ())) == 2:
        _check_size(*shape)
    try:
        cells = np.asarray(matrix.toarray() if hasattr(matrix, "toarray") else matrix)
    except ValueError:
        cells = np.empty(0)
    if cells.ndim != 2:
        raise CrdError("A matrix must have rows and columns, with every row of the same length.")
    _check_size(*cells.shape)
    return cells


def _check_size(n_rows: int, n_columns: int) -> None:
    limits.check_nodes(min(n_rows, n_columns))
    limits.check_nodes_in_all(n_rows + n_columns)
    limits.check_dyads(n_rows * n_columns - max(n_rows, n_columns))


def axis_labels(matrix: Any, axis: int) -> list[str] | None:
    """The ids down the rows or across the columns, if the matrix has them."""
    if not isinstance(matrix, pd.DataFrame) or isinstance(matrix.axes[axis], pd.RangeIndex):
        return None
    labels = pd.Index(map(ids.label, matrix.axes[axis]))
    if labels.has_duplicates:
        twice = labels[labels.duplicated()][0]
        raise CrdError(f'"{twice}" stands twice in the matrix. Give each node one row and column.')
    return list(labels)


def different_things(matrix: Any, shape: tuple[int, ...]) -> Question | None:
    """A matrix whose rows and columns cannot be one set of nodes."""
    down, across = (axis_labels(matrix, axis) for axis in (0, 1))
    if down and across:
        shared = len(set(down) & set(across))
        numbered = columns.all_numbers([*down, *across]) and shape[0] != shape[1]
        if 2 * shared > (len({*down, *across}) if numbered else min(shape)):
            return None
        evidence = (
            f'{shape[0]:,} rows such as "{down[0]}", {shape[1]:,} columns such as "{across[0]}"'
        )
    elif shape[0] == shape[1]:
        return None
    else:
        evidence = f"{shape[0]:,} rows, {shape[1]:,} columns"
    return question(
        "two_mode",
        f"The rows and columns of the matrix name different things ({evidence}).",
        TWO_SETS,
        (False, "One set of nodes: I will correct the labels"),
    )


def square_cells(matrix: Any) -> tuple[np.ndarray, list[str] | None]:
    """The cells, with the columns in the order of the rows, and the labels if there are any."""
    cells = cells_of(matrix)
    two_mode = (
        "The rows and columns of the matrix name different things{}. For one set of nodes, give "
        "each a row and a column. For two kinds of thing, two_mode=True reads it so."
    )
    if cells.shape[0] != cells.shape[1]:
        if is_labelled(matrix):
            _require_row_and_column(*(set(map(ids.label, axis)) for axis in matrix.axes))
        raise CrdError(two_mode.format(" ({} rows, {} columns)".format(*cells.shape)))
    if not is_labelled(matrix):
        return cells, None
    axes = [labels for axis in (0, 1) if (labels := axis_labels(matrix, axis)) is not None]
    down, across = pd.Index(axes[0]), pd.Index(axes[-1])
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
            "every node both, with zeros if nothing passed. If rows and columns are two kinds of "
            "thing, set two_mode=True."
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


def two_mode_edges(
    cells: np.ndarray, down: list[str], across: list[str], name: str
) -> pd.DataFrame:
    """Every cell as an edge table, whose first two columns are the ends."""
    row, column = np.indices(cells.shape, dtype=np.int32).reshape(2, -1)
    first, second = pd.Categorical.from_codes(row, down), pd.Categorical.from_codes(column, across)
    return pd.DataFrame({f"{name} from": first, f"{name} to": second, name: cells.ravel()})


def from_matrix(
    counts: Any,
    nodes: pd.DataFrame | None = None,
    node_id: str | None = None,
    directed: bool = True,
    outcome: str = "count",
    absent: str = "zero",
    source: str = "",
    lines: Codes | None = None,
    *,
    two_mode: bool | None = None,
    receivers: pd.DataFrame | None = None,
    groups: str | bool | None = None,
    accept: bool = False,
    sides: Sequence[str] | None = None,
) -> NetworkRecord:
    """See `Network.from_matrix`. `lines` gives each row's line in the file `source`."""
    cells = cells_of(counts)
    interview = Interview({"two_mode": two_modes(two_mode, receivers)}, accept)
    two_mode = bool(interview.settle("two_mode", lambda: different_things(counts, cells.shape)))
    if asked := interview.open.get("two_mode"):
        raise Unanswered(
            f"{asked.text} If they are two kinds of thing, two_mode=True reads it so. For one set "
            "of nodes, give each a row and a column with the same label.",
            asked,
        )
    notices = interview.notices
    if two_mode:
        nodes, down = _side(axis_labels(counts, 0), len(cells), nodes, node_id, "row", notices)
        receivers, across = _side(
            axis_labels(counts, 1), cells.shape[1], receivers, node_id, "column", notices, nodes
        )
        edges = two_mode_edges(cells, down, across, outcome)
        axes = counts.axes if isinstance(counts, pd.DataFrame) else [pd.Index([])] * 2
        sides = side_names([axis.name for axis in axes], (down, across), sides)
    else:
        cells, labels = square_cells(counts)
        nodes, labels = _side(labels, len(cells), nodes, node_id, "row", notices)
        edges = matrix_edges(cells, labels, outcome, directed)
        loops = np.count_nonzero(pd.to_numeric(pd.Series(cells.diagonal()), errors="coerce") > 0)
        if loops:
            notices.append(f"{counted(int(loops), 'self-loop')} on the diagonal left out.")
    sender, receiver, _ = edges
    at = None if lines is None else lines[edges[sender].cat.codes.to_numpy()]
    network = from_edges(
        *(edges, sender, receiver, nodes, node_id, directed, absent, outcome, source, at),
        groups=groups,
        two_mode=two_mode,
        receivers=receivers,
        accept=accept,
        sides=sides,
    )
    return noted(replace(network, notices=tuple(notices)), *network.notices)


def _side(
    labels: list[str] | None,
    size: int,
    nodes: pd.DataFrame | None,
    node_id: str | None,
    line: str,
    notices: list[str],
    other: pd.DataFrame | None = None,
) -> tuple[pd.DataFrame | None, list[str]]:
    """The node table and the ids of the rows or the columns. `other` is the rows' table."""
    if labels is None:
        labels = [str(number + 1) for number in range(size)]
        if nodes is not None:
            return _match_unlabelled(nodes, node_id, labels, line, notices)
    elif nodes is None and (other is None or not set(labels) <= _ids_in(other, labels)):
        return pd.DataFrame(index=pd.Index(labels, name=node_id)), labels
    return nodes, labels


def _ids_in(nodes: pd.DataFrame, labels: list[str]) -> set[str]:
    """The ids of a table that may describe both sides."""
    found = node_list(nodes, None, labels).ids
    return set(found) if len(found) > len(labels) and not columns.all_numbers(labels) else set()


def _match_unlabelled(
    nodes: pd.DataFrame, node_id: str | None, numbers: list[str], line: str, notices: list[str]
) -> tuple[pd.DataFrame, list[str]]:
    """Row k of the matrix is the node with id k if there is one, else row k of the node table."""
    title = "the node table" if line == "row" else RECEIVERS
    named = columns.standard_table(nodes, title.capitalize())
    own = node_id if line == "row" or columns.find(node_id, named) else None
    own = own or find_id_column(named, ())
    if own is None and isinstance(nodes.index, pd.RangeIndex):
        text = len(named.columns) and not pd.api.types.is_numeric_dtype(named.iloc[:, 0])
        if text and named.iloc[:, 0].is_unique:
            own = named.columns[0]
        else:
            nodes = nodes.set_axis([str(number + 1) for number in range(len(nodes))])
    found = node_list(nodes, own, (), title)
    if found.ids.has_duplicates:
        raise stands_twice(found.ids[found.ids.duplicated()][0], title)
    if len(found.ids) != len(numbers):
        raise CrdError(
            f"The matrix has {len(numbers)} {line}s and no labels, but {title} has "
            f"{len(found.ids)} nodes. Label the matrix, or give {title} one row for each."
        )
    table = found.given.set_axis(found.ids.rename(node_id))
    if set(found.ids) == set(numbers):
        if list(found.ids) != numbers:
            notices.append(f"The matrix has no labels: its {line} k is node k.")
        return table, numbers
    notices.append(f"The matrix has no labels, so its {line}s are taken in the order of {title}.")
    return table, list(found.ids)
