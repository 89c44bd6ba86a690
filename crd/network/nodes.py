"""The node table, and matching ids to it."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from crd import limits
from crd.errors import CrdError, suggestion
from crd.estimation.arrays import Codes
from crd.network import columns, ids

ID_NAMES = ("id", "nodeid", "node", "name", "label", "vertex", "actor", "member", "individual")


def find_id_column(nodes: pd.DataFrame, used: Collection[str]) -> str | None:
    """The column that holds most of the ids in use; among equals, one named like an id."""
    ranked = []
    for at, name in enumerate(nodes):
        held = len(set(map(ids.label, nodes[name].tolist())).intersection(used))
        key = columns.name_key(name)
        rank = ID_NAMES.index(key) if key in ID_NAMES else len(ID_NAMES)
        if 2 * held > len(used) or key in ID_NAMES:
            ranked.append((2 * held <= len(used), rank, -held, at, name))
    return min(ranked)[-1] if ranked else None


def node_table(
    nodes: pd.DataFrame | None, node_id: str | None, used: Collection[str]
) -> pd.DataFrame:
    """Standard attributes indexed by id. Without a table, the nodes are the ids in use."""
    limits.check_nodes(len(used))
    if nodes is None:
        return pd.DataFrame(index=pd.Index(sorted(used, key=ids.natural_key), dtype=str, name="id"))
    table = columns.standard_table(nodes, "The node table")
    limits.check_nodes(len(table))
    limits.check_columns(table.shape[1], "The node table")
    index = [ids.label(value) for value in nodes.index]
    indexed = not isinstance(nodes.index, pd.RangeIndex) and set(used) <= set(index)
    if node_id is None:
        name = None if indexed else find_id_column(table, used)
    else:
        name = columns.find(node_id, table)
        if name is None and node_id != nodes.index.name:
            raise CrdError(
                f'The node table has no column "{node_id}". {suggestion(node_id, table)}'
            )
    labels = pd.Index(
        index if name is None else map(ids.label, table.pop(name)), dtype=str, name="id"
    )
    if "" in labels:
        raise CrdError(
            f"Row {list(labels).index('') + 1} of the node table has no id. Fill it in, or "
            "remove the row."
        )
    if labels.has_duplicates:
        raise CrdError(
            f'"{labels[labels.duplicated()][0]}" stands twice in the node table. '
            "Keep one row for each node."
        )
    attributes = {name: columns.standard(table[name]).array for name in table}
    return pd.DataFrame(attributes, index=labels)


def positions(labels: Sequence[str], known: pd.Index, where: str = "the node table") -> Codes:
    """The position of each label among the known ids."""
    found = known.get_indexer(list(labels))
    if (found < 0).any():
        unknown = labels[int(np.argmax(found < 0))]
        raise CrdError(
            f'"{unknown}" is not in {where}. {suggestion(unknown, known)} '
            "Correct the spelling, or add that node."
        )
    return found.astype(np.int32)
