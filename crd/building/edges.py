"""Rows of (sender, receiver, values) → one row for each dyad."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from crd import columns, ids, limits
from crd.building.nodes import node_table, positions
from crd.errors import CrdError, choose, counted, listing, suggestion
from crd.estimation.arrays import Codes, Mask
from crd.estimation.dyads import require_enough_nodes
from crd.network import Network, counts, dyad_name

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
) -> Network:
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
    notices = []
    candidates = [] if outcome or events else columns.outcome_candidates(values)
    if outcome is not None and not events:
        outcome = column_name(values, outcome)
    elif candidates:
        outcome = candidates[0]
    else:
        events, outcome = True, outcome or "count"
        values[outcome] = 1.0
        notices.append(f'Each row is taken as one event; their number in a dyad is "{outcome}".')
    if len(set(ends[0][1]) & set(ends[1][1])) == 0 and len(table) > 1:
        notices.append(
            "No node is both a sender and a receiver. If these are two kinds of thing, such as "
            "people and places, this model does not apply: it needs one set of nodes."
        )
    network = Network(
        attributes,
        directed,
        outcome,
        tuple(notices),
        first,
        second,
        values,
        _listed_only=tuple(values),
        _source=source,
        _lines=lines,
    )
    network = _merge_repeats(_without_loops(network), events)
    return _complete(_with_direction_notice(network), absent)


def column_name(table: pd.DataFrame, name: str) -> str:
    found = columns.find(name, table)
    if found is None:
        raise CrdError(f'The edge table has no column "{name}". {suggestion(name, table)}')
    return found


def noted(network: Network, *notices: str) -> Network:
    return replace(network, notices=(*network.notices, *notices))


def _rows(network: Network, keep: Mask | Codes) -> Network:
    return replace(
        network,
        _sender=network._sender[keep],
        _receiver=network._receiver[keep],
        _columns=network._columns.iloc[keep].reset_index(drop=True),
        _lines=None if network._lines is None else network._lines[keep],
    )


def _without_loops(network: Network) -> Network:
    loops = network._sender == network._receiver
    if loops.any():
        network = noted(
            _rows(network, ~loops),
            f"{counted(int(loops.sum()), 'self-loop')} left out: the model has no place for what "
            "a node sends to itself.",
        )
    if not network.n_dyads:
        raise CrdError("No row joins two different nodes. Check the sender and receiver columns.")
    return network


def cell_numbers(network: Network, reverse: bool = False) -> Codes:
    """Each dyad's place in the flattened n × n matrix."""
    first, second = (network._sender, network._receiver)[:: -1 if reverse else 1]
    return first.astype(np.intp) * network.n_nodes + second


def _marked(network: Network, rows: Mask | slice = slice(None)) -> Mask:
    marks = np.zeros(network.n_nodes**2, dtype=bool)
    marks[cell_numbers(network)[rows]] = True
    return marks


@dataclass(frozen=True)
class _Groups:
    """The first row of each dyad, and for each row the number of its dyad."""

    first: Codes
    of_row: Codes

    def differs(self, column: pd.Series) -> Mask:
        own = (column if columns.is_numeric(column) else column.cat.codes).to_numpy()
        lead = own[self.first][self.of_row]
        return (own != lead) & ~(np.isnan(own) & np.isnan(lead))


def _merge_repeats(network: Network, events: bool) -> Network:
    """Add up the rows of a dyad. An undirected list that mirrors every pair is halved instead."""
    given = network
    if not network.directed:
        ends = network._sender, network._receiver
        network = replace(network, _sender=np.minimum(*ends), _receiver=np.maximum(*ends))
    if np.count_nonzero(_marked(network)) == network.n_dyads:
        return network
    groups = _Groups(*np.unique(cell_numbers(network), return_index=True, return_inverse=True)[1:])
    outcome, y = network.outcome, counts(network)
    varying = [
        name
        for name, column in network._columns.items()
        if name != outcome and groups.differs(column).any()
    ]
    if varying and not events:
        row = int(groups.differs(network._columns[varying[0]]).argmax())
        lead = int(groups.first[groups.of_row[row]])
        lines = network._lines
        where = (
            "" if lines is None else f" ({network._source}, lines {lines[lead]} and {lines[row]})"
        )
        raise CrdError(
            f'{dyad_name(network, row)} stands twice with different "{varying[0]}"{where}. Keep '
            "one row for it, make the two agree, or remove that column. If each row is one "
            'event, choose the shape "events".'
        )
    merged = _rows(network, groups.first)
    if not network.directed and not events and _mirrored(given, groups):
        return noted(merged, "Each pair is listed both ways with the same count, and is used once.")
    values = merged._columns.drop(columns=varying).assign(
        **{outcome: np.bincount(groups.of_row, y)}
    )
    merged = replace(merged, _columns=values, _listed_only=tuple(values), _summed=True)
    if varying:
        merged = noted(merged, f"Left out {listing(varying)}, which can differ within a dyad.")
    if events:
        return merged
    repeated = counted(int(np.count_nonzero(np.bincount(groups.of_row) > 1)), "pair")
    either = "" if network.directed else " (in either direction)"
    return noted(
        merged, f'{repeated} stood in more than one row{either}; their "{outcome}" were summed.'
    )


def _mirrored(given: Network, groups: _Groups) -> bool:
    marks = _marked(given)
    both_ways = marks[cell_numbers(given, reverse=True)] | (counts(given) == 0)
    once_each = np.count_nonzero(marks) == given.n_dyads
    return bool(
        once_each and both_ways.all() and not groups.differs(given._columns[given.outcome]).any()
    )


def _with_direction_notice(network: Network) -> Network:
    if not network.directed:
        return network
    y = columns.numbers(network._columns[network.outcome])
    matrix = np.zeros(network.n_nodes**2, dtype=np.float32)
    matrix[cell_numbers(network)] = y
    backward = cell_numbers(network, reverse=True)
    upward = (network._sender < network._receiver)[y > 0]
    if not len(upward):
        return network
    if np.array_equal(matrix[backward], y.astype(np.float32), equal_nan=True):
        sign = "Every count equals the count in the other direction"
    elif upward.all() or not upward.any() or not _marked(network)[backward].any():
        sign = "No pair has counts listed both ways"
    else:
        return network
    return noted(
        network, f"{sign}. If these ties have no direction, load the network as undirected."
    )


def _complete(network: Network, absent: str) -> Network:
    """Append the pairs that have no row, if they mean zero."""
    n = network.n_nodes
    possible = n * (n - 1) // (1 if network.directed else 2)
    extra = possible - network.n_dyads
    if not extra:
        return network
    unlisted = counted(extra, "unlisted pair")
    if absent == "missing":
        return noted(network, f"{unlisted} of {possible:,} left out as missing.")
    limits.check_cells(possible, len(network.pair_columns) + 1)
    wanted = ~np.eye(n, dtype=bool) if network.directed else ~np.tri(n, dtype=bool)
    first, second = np.divmod(np.flatnonzero(wanted.ravel() & ~_marked(network)), n)
    notice = f"{unlisted} of {possible:,} counted as zero."
    if (columns.numbers(network._columns[network.outcome]) == 0).any():
        notice += " Other zeros are listed, so if these were not observed, declare them missing."
    silent = network.nodes.index[
        np.bincount(np.append(network._sender, network._receiver), minlength=n) == 0
    ]
    if len(silent):
        notice += f" Only the node table mentions {listing(silent, 4)}."
    return replace(
        noted(network, notice),
        _sender=np.append(network._sender, first.astype(np.int32)),
        _receiver=np.append(network._receiver, second.astype(np.int32)),
        _columns=network._columns.reindex(pd.RangeIndex(possible)),
        _unlisted=np.arange(possible) >= network.n_dyads,
        _lines=None if network._lines is None else np.pad(network._lines, (0, extra)),
    )
