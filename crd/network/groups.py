"""Groups whose members cannot meet: who is in which, and that no tie crosses."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from crd import limits
from crd.errors import CrdError, counted, listing, suggestion
from crd.estimation.arrays import Codes, Mask
from crd.network import columns, ids
from crd.network.listing import End, Listing, end_of
from crd.network.nodes import NodeList
from crd.network.record import NetworkRecord, place
from crd.network.rows import (
    blank_in,
    crossed,
    distinct,
    noted,
    presence,
    slots,
    with_nodes,
    with_rows,
)
from crd.network.study import Groups

# The value of `groups` that makes a group of each unconnected part of the network.
COMPONENTS = "components"
_NUMBERED = re.compile(r"\D*\d+|\w")


def components(first: Codes, second: Codes, n_nodes: int) -> Codes:
    """For each node, the lowest node that a chain of these ties leads to."""
    root = np.arange(n_nodes, dtype=np.int32)
    while len(first):
        # A sample joins most of a dense network, and the ties within a part then drop out.
        step = max(len(first) // (8 * n_nodes), 1) | 1
        some = first[::step], second[::step]
        np.minimum.at(root, np.maximum(*some), np.minimum(*some))
        while not np.array_equal(root, higher := root[root]):
            root = higher
        if not root.any():
            break
        first, second = root[first], root[second]
        apart = first != second
        first, second = first[apart], second[apart]
    return root


def tied_rows(network: NetworkRecord) -> Mask:
    """The rows that join two nodes with a count above zero."""
    y = columns.numbers(network.columns[network.outcome])
    ends = [network.sender, network.receiver]
    return (y > 0) & (ends[0] != ends[1]) & ~blank_in(ends)


def qualified(group: object, node: object) -> str:
    return f"{group}/{node}"


def ids_restart(rows: Listing, name: str, lists: list[NodeList | None], wave: str | None) -> bool:
    """Whether each group numbers its own members, so that one id is several nodes."""
    tables = [each for each in lists if each is not None]
    if not tables:
        # The same names, unlike the same numbers, are the same individuals.
        numbered = all(_NUMBERED.fullmatch(text) for end in rows.ends for text in end.labels)
        when = [rows.values[wave]] if wave else []
        return numbered and any(_restart(end.codes, rows.values[name], when) for end in rows.ends)
    if not all(columns.find(name, each.given) for each in tables):
        return False
    for table in tables:
        group, *times = (columns.find(each, table.given) for each in (name, wave, *rows.times))
        when = [table.given[each] for each in times if each]
        if _restart(pd.factorize(table.ids)[0], table.given[group], when):
            return True
    return False


def _restart(node: Codes, group: pd.Series, when: list[pd.Series]) -> bool:
    """Whether half of the ids stand in several groups at one time."""
    known = (node >= 0) & group.notna().to_numpy()
    n_groups = group[known].groupby([node[known], *(each[known] for each in when)]).nunique()
    return bool(len(n_groups) and (n_groups > 1).mean() >= 0.5)


def with_qualified_ids(
    rows: Listing, name: str, lists: list[NodeList | None]
) -> tuple[Listing, list[NodeList | None]]:
    """Every id with its group before it."""
    group = columns.categories(rows.values[name])
    if (blank := group.isna().to_numpy()).any():
        raise rows.blank(name, int(blank.argmax()))
    first, second = (qualified_end(end, group) for end in rows.ends)
    notice = (
        f'The same ids stand in several values of "{name}", and are taken as different nodes, '
        f'such as "{first.labels[0]}".'
    )
    renamed: list[NodeList | None] = []
    for each in lists:
        if each is not None:
            own = columns.categories(columns.standard(each.given[columns.find(name, each.given)]))
            labels = pd.Index(map(qualified, own, each.ids), dtype=str, name="id")
            each = replace(each, ids=labels)
        renamed.append(each)
    return replace(rows, ends=(first, second), notices=(*rows.notices, notice)), renamed


def qualified_end(end: End, group: pd.Series) -> End:
    of_row = group.cat.codes.to_numpy()
    firsts, codes = distinct(crossed(of_row + 1, end.codes))
    texts = [
        qualified(group.iloc[row], end.labels[end.codes[row]]) if end.codes[row] >= 0 else None
        for row in firsts
    ]
    named = end_of(pd.Series(texts, dtype=object))
    return End(end.column, named.codes[codes], named.labels)


def node_attribute(network: NetworkRecord, name: str) -> pd.Series:
    """An attribute for every wave and node, or for every node if no attribute changes."""
    waves = network.waves
    return (network.nodes if waves is None or waves.nodes is None else waves.nodes)[name]


def by_wave(network: NetworkRecord, codes: Codes) -> Codes:
    """Codes for every node, or for every wave and node, as waves × nodes."""
    return np.broadcast_to(codes.reshape(-1, network.n_nodes), presence(network).shape)


def group_codes(network: NetworkRecord) -> Codes:
    """Waves × nodes: each node's group. Without groups, all are in one."""
    if network.groups is None:
        return by_wave(network, np.zeros(network.n_nodes, dtype=np.int8))
    return by_wave(network, node_attribute(network, network.groups.column).cat.codes.to_numpy())


def with_groups(network: NetworkRecord, wanted: str) -> NetworkRecord:
    """Put each node in its group, by a column of the node table or of the counts."""
    in_nodes, in_counts = (columns.find(wanted, each) for each in (network.nodes, network.columns))
    on_both_sides = network.sides is None or all(in_nodes in own for own in network.sides.columns)
    if in_nodes and on_both_sides:
        name, member = in_nodes, columns.categories(node_attribute(network, in_nodes))
    elif in_counts:
        name, member = in_nodes or in_counts, _from_the_counts(network, in_counts)
    elif in_nodes and network.sides:
        lacking = network.sides.names[in_nodes in network.sides.columns[0]]
        raise CrdError(
            f'"{in_nodes}" is not known for the {lacking} side. Give both sides that column, or '
            "put it in the counts."
        )
    elif wanted == COMPONENTS:
        taken = [*network.nodes, *network.columns]
        names = ("group", "part", "component", "unconnected_part")
        name, member = next(n for n in names if not columns.find(n, taken)), _parts(network)
    else:
        known = [*network.nodes, *network.columns.columns.drop(network.outcome)]
        raise CrdError(
            f'Neither the node table nor the counts have a column "{wanted}" for the groups. '
            f"{suggestion(wanted, known)}"
        )
    if in_counts:
        network = _without_column(network, in_counts, member)
    return _without_the_groupless(_as_attribute(network, name, member), name)


def _without_column(network: NetworkRecord, name: str, member: pd.Series) -> NetworkRecord:
    """The counts' own column gives way to the groups, with a notice if it says otherwise."""
    own = columns.categories(network.columns[name])
    said = np.append(member.cat.categories.get_indexer(own.cat.categories), -2)[own.cat.codes]
    known = by_wave(network, member.cat.codes.to_numpy()).ravel()[slots(network, network.sender)]
    clash = (said != -2) & (said != known) & tied_rows(network)
    if clash.any():
        network = noted(
            network,
            f'"{name}" in the counts differs from the node table in '
            f"{counted(int(clash.sum()), 'row')}, as at {place(network, int(clash.argmax()))}. "
            "The node table is used.",
        )
    return replace(network, columns=network.columns.drop(columns=name))


def _from_the_counts(network: NetworkRecord, name: str) -> pd.Series:
    column = columns.categories(network.columns[name])
    codes, labels = column.cat.codes.to_numpy(), column.cat.categories
    member = np.full(presence(network).size, -1, dtype=np.int32)
    ends = [(end, (end >= 0) & (codes >= 0)) for end in (network.receiver, network.sender)]
    # Most of a node's rows say where it belongs, so that the odd one out is the one named.
    votes = pd.concat(
        pd.DataFrame({"slot": slots(network, end)[known], "group": codes[known]})
        for end, known in ends
    ).value_counts(ascending=True)
    member[votes.index.get_level_values(0)] = votes.index.get_level_values(1)
    for end, known in ends:
        usual = member[slots(network, end)]
        if (clash := known & (usual != codes)).any():
            row = int(clash.argmax())
            node = network.nodes.index[end[row]]
            alone = min(network.sender[row], network.receiver[row]) < 0
            where = "A row with no partner" if alone else place(network, row)
            raise CrdError(
                f'{where} has {name} "{labels[codes[row]]}", but other rows put "{node}" in '
                f'"{labels[usual[row]]}", and ties cannot cross groups. Correct that row. If the '
                "node moved, use waves; if these are two nodes, give them different ids."
            )
    table = pd.DataFrame(np.where(member < 0, np.nan, member).reshape(-1, network.n_nodes))
    filled = table.ffill().bfill().fillna(-1).to_numpy(dtype=np.int32)
    return pd.Series(pd.Categorical.from_codes(filled.ravel(), labels))


def _parts(network: NetworkRecord) -> pd.Series:
    """The unconnected parts, numbered from the largest. A node with no tie is in none."""
    tied = tied_rows(network)
    root = components(network.sender[tied], network.receiver[tied], network.n_nodes)
    size, rank = np.bincount(root), np.argsort(ids.natural_order(network.nodes.index))
    first = pd.Series(rank).groupby(root).min()
    order = sorted(np.flatnonzero(size > 1), key=lambda at: (-size[at], first[at]))
    labels = [str(number + 1) for number in range(len(order))]
    return pd.Series(pd.Categorical.from_codes(pd.Index(order).get_indexer(root), labels))


def _as_attribute(network: NetworkRecord, name: str, member: pd.Series) -> NetworkRecord:
    codes, waves = by_wave(network, member.cat.codes.to_numpy()), network.waves
    first = codes[presence(network).argmax(axis=0), np.arange(network.n_nodes)]
    nodes = network.nodes.assign(**{name: pd.Categorical.from_codes(first, dtype=member.dtype)})
    moved = network.nodes.index[((codes != first) & presence(network)).any(axis=0)]
    if waves is not None and (len(moved) or waves.nodes is not None):
        table = waves.nodes
        if table is None:
            table = pd.concat([nodes] * len(codes), ignore_index=True)
        in_waves = pd.Categorical.from_codes(codes.ravel(), dtype=member.dtype)
        waves = replace(waves, nodes=table.assign(**{name: in_waves}))
    if len(moved):
        network = noted(network, f'The "{name}" of {listing(moved, 3)} changes between waves.')
    sides = network.sides
    if sides is not None:
        senders, receivers = (tuple(dict.fromkeys([*own, name])) for own in sides.columns)
        sides = replace(sides, columns=(senders, receivers))
    return replace(network, nodes=nodes, waves=waves, sides=sides)


def _without_the_groupless(network: NetworkRecord, name: str) -> NetworkRecord:
    column = node_attribute(network, name)
    codes = by_wave(network, column.cat.codes.to_numpy())
    unknown, tied = (codes < 0) & presence(network), tied_rows(network)
    for end in (network.sender, network.receiver):
        if (lost := tied & unknown.ravel()[slots(network, end)]).any():
            row = int(lost.argmax())
            raise CrdError(
                f'{place(network, row)} is a tie, but "{network.nodes.index[end[row]]}" has no '
                f"{name}. Fill it in."
            )
    if unknown.any():
        names = network.nodes.index[unknown.any(axis=0)]
        network = noted(
            network,
            f"{counted(len(names), 'node')} with no tie and no known {name} "
            f"({listing(names, 3)}) left out. To count their zeros, give the groups in a node "
            "table.",
        )
        gone = codes.max(axis=0) < 0
        if network.waves is not None:
            present = network.waves.present & ~unknown
            network = replace(network, waves=replace(network.waves, present=present))
        named = np.append(gone, False)
        network = with_rows(network, ~(named[network.sender] | named[network.receiver]))
        network = with_nodes(network, ~gone)
    labels = tuple(column.cat.categories)
    of_node = network.nodes[name].cat.codes.to_numpy(dtype=np.int32)
    limits.check_nodes(int(np.bincount(of_node[of_node >= 0], minlength=1).max()))
    return replace(network, groups=Groups(name, labels, np.maximum(of_node, 0)))


def within_groups(network: NetworkRecord) -> NetworkRecord:
    """Rows may list a zero or a blank across groups, but not a tie."""
    groups = network.groups
    if groups is None:
        return network
    codes = group_codes(network).ravel()
    first, second = (codes[slots(network, end)] for end in (network.sender, network.receiver))
    across = first != second
    if not across.any():
        return network
    if (tied := across & tied_rows(network)).any():
        row, more = int(tied.argmax()), int(tied.sum()) - 1
        raise CrdError(
            f"{place(network, row)} is a tie across groups: from {groups.column} "
            f'"{groups.labels[first[row]]}" to "{groups.labels[second[row]]}"'
            f"{f' (and {more:,} more)' if more else ''}. Correct it. If members of different "
            f"groups can meet, leave groups out and use same({groups.column}) in the model."
        )
    return noted(
        with_rows(network, ~across),
        f"{counted(int(across.sum()), 'row')} with no count left out: pairs across "
        f'"{groups.column}" do not exist.',
    )
