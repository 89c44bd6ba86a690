"""Rows of (sender, receiver, values) → one row for each dyad."""

from dataclasses import replace

import numpy as np
import pandas as pd

from crd import limits
from crd.errors import CrdError, choose, counted, listing, suggestion
from crd.estimation.arrays import Codes, Vector
from crd.estimation.dyads import require_enough_nodes
from crd.estimation.structures import one_mode
from crd.network import columns, ids
from crd.network.nodes import node_table, positions
from crd.network.record import NetworkRecord
from crd.network.repeats import merge_repeats
from crd.network.rows import cell_numbers, marked, noted, with_rows

ABSENT = {"zero": "Zero: nothing passed", "missing": "Missing: not observed"}


def from_edges(
    edges: pd.DataFrame,
    sender: str,
    receiver: str,
    nodes: pd.DataFrame | None = None,
    node_id: str | None = None,
    directed: bool = True,
    absent: str = "zero",
    outcome: str | None = None,
    source: str = "",
    lines: Codes | None = None,
    events: bool = False,
) -> NetworkRecord:
    """See `Network.from_edges`. With `events`, each row counts 1 whatever its columns hold."""
    choose(ABSENT, absent, "meaning of unlisted pairs called")
    table = columns.standard_table(edges, "The edge table")
    limits.check_columns(table.shape[1], "The edge table")
    names = [column_name(table, name) for name in (sender, receiver)]
    if names[0] == names[1]:
        raise CrdError(f'"{names[0]}" is both sender and receiver. Choose two different columns.')
    ends = [ids.factorize(table.pop(name)) for name in names]
    for name, (codes, labels) in zip(names, ends, strict=True):
        if "" in labels:
            row = int(np.argmax(codes == labels.index("")))
            where = f"Row {row + 1}" if lines is None else f"{source}, line {lines[row]}"
            raise CrdError(f"{where}: {name} is blank. Fill it in, or remove the row.")
    used = {*ends[0][1], *ends[1][1]}
    attributes = node_table(nodes, node_id, used)
    first, second = (positions(labels, attributes.index)[codes] for codes, labels in ends)
    require_enough_nodes(len(attributes))

    values = pd.DataFrame(
        {name: columns.standard(table[name]) for name in table}, table.index, copy=False
    )
    notices: list[str] = []
    candidates = [] if outcome or events else columns.outcome_candidates(values)
    if outcome is not None and not events:
        outcome = column_name(values, outcome)
    elif candidates:
        outcome = candidates[0].name
        notices += columns.outcome_notice(candidates, outcome)
    else:
        events, outcome = True, outcome or "count"
        values[outcome] = 1.0
        notices.append(f'Each row is taken as one event; their number in a dyad is "{outcome}".')
    if len(set(ends[0][1]) & set(ends[1][1])) == 0 and len(table) > 1:
        notices.append(
            "No node is both a sender and a receiver. If these are two kinds of thing, such as "
            "people and places, this model does not apply: it needs one set of nodes."
        )
    network = NetworkRecord(
        attributes,
        one_mode(directed),
        outcome,
        tuple(notices),
        first,
        second,
        values,
        listed_only=tuple(values),
        source=source,
        lines=lines,
    )
    network = merge_repeats(_without_loops(network), events)
    return _complete(_with_direction_notice(network), absent)


def column_name(table: pd.DataFrame, name: str) -> str:
    found = columns.find(name, table)
    if found is None:
        raise CrdError(f'The edge table has no column "{name}". {suggestion(name, table)}')
    return found


def _without_loops(network: NetworkRecord) -> NetworkRecord:
    loops = network.sender == network.receiver
    if loops.any():
        network = noted(
            with_rows(network, ~loops),
            f"{counted(int(loops.sum()), 'self-loop')} left out: the model has no place for what "
            "a node sends to itself.",
        )
    if not network.n_dyads:
        raise CrdError("No row joins two different nodes. Check the sender and receiver columns.")
    return network


def _symmetric(network: NetworkRecord, y: Vector) -> bool:
    square = np.zeros(network.n_nodes**2)
    square[cell_numbers(network)] = y
    return np.array_equal(square[cell_numbers(network, reverse=True)], y, equal_nan=True)


def _with_direction_notice(network: NetworkRecord) -> NetworkRecord:
    if not network.structure.directed:
        return network
    y = columns.numbers(network.columns[network.outcome])
    upward = (network.sender < network.receiver)[y > 0]
    if not len(upward):
        return network
    # More than half of all dyads must include some pair both ways.
    few = 2 * network.n_dyads <= network.n_nodes * (network.n_nodes - 1)
    if 2 * np.count_nonzero(upward) == len(upward) and _symmetric(network, y):
        sign = "Every count equals the count in the other direction"
    elif (
        upward.all()
        or not upward.any()
        or (few and not marked(network)[cell_numbers(network, reverse=True)].any())
    ):
        sign = "No pair has counts listed both ways"
    else:
        return network
    return noted(
        network, f"{sign}. If these ties have no direction, load the network as undirected."
    )


def _complete(network: NetworkRecord, absent: str) -> NetworkRecord:
    """Append the pairs that have no row, if they mean zero."""
    n = network.n_nodes
    possible = n * (n - 1) // (1 if network.structure.directed else 2)
    extra = possible - network.n_dyads
    if not extra:
        return network
    unlisted = counted(extra, "unlisted pair")
    if absent == "missing":
        return noted(network, f"{unlisted} of {possible:,} left out as missing.")
    limits.check_cells(possible, len(network.pair_columns) + 1)
    wanted = ~np.eye(n, dtype=bool) if network.structure.directed else ~np.tri(n, dtype=bool)
    first, second = np.divmod(np.flatnonzero(wanted.ravel() & ~marked(network)), n)
    notice = f"{unlisted} of {possible:,} counted as zero."
    if (columns.numbers(network.columns[network.outcome]) == 0).any():
        notice += " Other zeros are listed, so if these were not observed, declare them missing."
    silent = network.nodes.index[
        np.bincount(np.append(network.sender, network.receiver), minlength=n) == 0
    ]
    if len(silent):
        notice += f" No row joins {listing(silent, 4)} to another node."
    return replace(
        noted(network, notice),
        sender=np.append(network.sender, first.astype(np.int32)),
        receiver=np.append(network.receiver, second.astype(np.int32)),
        columns=network.columns.reindex(pd.RangeIndex(possible)),
        unlisted=np.arange(possible) >= network.n_dyads,
        lines=None if network.lines is None else np.pad(network.lines, (0, extra)),
    )


def to_edges(network: NetworkRecord) -> pd.DataFrame:
    ids = network.nodes.index
    table = network.columns.copy()
    if network.unlisted is not None and columns.is_numeric(table[network.outcome]):
        table.loc[network.unlisted, network.outcome] = 0.0
    table.insert(0, "receiver", ids[network.receiver], allow_duplicates=True)
    table.insert(0, "sender", ids[network.sender], allow_duplicates=True)
    return table
