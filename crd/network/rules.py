"""When to ask about two modes, waves, kinds of tie, groups and presence, and on what evidence."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from crd.errors import counted, joined, listing
from crd.estimation.arrays import Codes, Mask, Vector
from crd.network import columns, vocabulary
from crd.network.calendar import joined_name, possible_parts, with_joined
from crd.network.groups import (
    COMPONENTS,
    by_wave,
    components,
    ids_restart,
    node_attribute,
    tied_rows,
)
from crd.network.listing import FILLED, Listing
from crd.network.nodes import NodeList
from crd.network.questions import Question, question
from crd.network.record import NetworkRecord
from crd.network.roster import time_column
from crd.network.rows import blank_in, crossed, distinct, n_distinct, slots
from crd.network.waves import PRESENT, cut, sightings

# A column with more words than this is a list of kinds only if its name says so.
FEW_KINDS, MOST_KINDS = 8, 60
# Ties that respect a column's values more rarely than this, by chance, are evidence of groups.
BY_CHANCE = 1e-4
SMALLEST_PART = 4
# A node that is expected in this many rows of a wave, and stands in none, was probably away.
EXPECTED_ROWS = 3
# The last two are what Gephi writes in its column "Type".
FLAGS = {"yes", "no", "true", "false", "directed", "undirected"}

TWO_SETS = (True, "Two kinds of thing: only senders send, and only receivers receive")
ONE_NETWORK = (False, "One network: any two nodes could have met")


def nobody_sends_and_receives(rows: Listing) -> Question | None:
    first, second = rows.ends
    sizes = len(first.labels), len(second.labels)
    if min(sizes) < 2 or not set(first.labels).isdisjoint(second.labels) or rows.n_dyads < 3:
        return None
    return question(
        "two_mode",
        f'No node is both a sender and a receiver: "{first.column}" names {sizes[0]:,} and '
        f'"{second.column}" {sizes[1]:,} others. Are they two kinds of thing?',
        TWO_SETS,
        (False, "One set of nodes: any of them could send to any other"),
    )


def counts_per_period(
    rows: Listing, lists: list[NodeList | None], apart: list[str]
) -> Question | None:
    """A time column, or else a few together, in each of whose values a dyad stands once."""
    if not rows.has_repeats:
        return None
    keys = rows.keys(apart)
    usable = [name for name in rows.times if name not in apart and rows.codes(name).min() >= 0]
    fitting = [
        name
        for name in usable
        if any(time_column(each, [name]) for each in lists if each is not None)
        or _once_in_each(rows, keys, [name])
    ]
    parts: Sequence[str] = ()
    if not fitting:
        tried = (each for each in possible_parts(rows) if set(each) <= set(usable))
        parts = next((each for each in tried if _once_in_each(rows, keys, each)), ())
    if parts:
        fitting, rows = [joined_name(parts)], with_joined(rows, joined_name(parts))
    elif not fitting and (rows.y == 0).any():
        # No log lists what did not happen, so these are totals, though some stand twice.
        fitting = [name for name in usable if rows.is_period(name)]
    if not fitting:
        return None
    names = sorted(fitting, key=lambda name: (n_distinct(rows.codes(name)), name))
    shown = [listing(parts)] if parts else [f'"{name}"' for name in names]
    labels = cut(rows.given[names[0]], None).labels
    span = joined(labels) if len(labels) <= 4 else f"{len(labels):,}, {labels[0]} to {labels[-1]}"
    return question(
        "wave",
        f"The counts are given for each {shown[0]} ({span}). Are these waves of one network?",
        *((name, f"A wave for each {words}") for name, words in zip(names, shown, strict=True)),
        (False, "One network: add the counts up"),
    )


def _once_in_each(rows: Listing, keys: Codes, times: Sequence[str]) -> bool:
    """Whether these time columns cut the rows of each key as a panel's periods do."""
    codes = rows.codes(times[0])
    for name in times[1:]:
        codes = distinct(crossed(codes, rows.codes(name)))[1]
    n_series, n_waves = n_distinct(keys), n_distinct(codes)
    filled = len(keys) / (n_series * n_waves)
    if len(times) == 1 and rows.is_period(times[0]):
        panel = not rows.events or filled > FILLED
    elif all(map(rows.is_period, times)):
        panel = filled > FILLED or (not rows.events and len(keys) >= 6 * n_waves)
    else:
        panel = not rows.events and filled > FILLED and len(keys) >= 6 * n_waves
    return panel and n_distinct(crossed(keys, codes)) >= 0.99 * len(keys) > n_series


def kind_columns(rows: Listing, spoken_for: set[str]) -> list[str]:
    """The columns of a few repeated words that may name the kind of tie, the likeliest first."""
    found = []
    for name in rows.others:
        column, named = rows.values[name], vocabulary.is_called(name, vocabulary.KINDS)
        words = not columns.is_numeric(column)
        if name in spoken_for or not (named or words) or not (named or rows.has_repeats):
            continue
        if rows.is_time(name) or (not named and _says_something_else(rows, name)):
            continue
        if _is_a_flag(column):
            continue
        codes = rows.codes(name)
        n_kinds = n_distinct(codes[codes >= 0])
        few = 2 <= n_kinds <= (MOST_KINDS if named else FEW_KINDS)
        filled = np.count_nonzero(codes >= 0)
        if not few or filled < 3 * n_kinds or 2 * filled < len(codes):
            continue
        # With one value for each dyad and zeros listed, it describes the pair: kin, neighbours.
        if rows.varies(name) or (named and words and not (rows.y == 0).any()):
            found.append((not named, name))
    return [name for _, name in sorted(found, key=lambda each: each[0])]


def _is_a_flag(column: pd.Series) -> bool:
    """Yes or no, as for a drawn fight; or whether the tie has a direction."""
    if columns.is_numeric(column):
        return bool(column.min() >= 0 and column.max() <= 1)
    return set(map(str.casefold, column.cat.categories[:5])) <= FLAGS


def _says_something_else(rows: Listing, name: str) -> bool:
    texts = rows.values[name].cat.categories
    return (
        vocabulary.is_called(name, vocabulary.CIRCUMSTANCES | vocabulary.GROUPS)
        or not vocabulary.CIRCUMSTANCES.isdisjoint(columns.words_of(name))
        or columns.mostly_numbers(rows.values[name].iloc[:5000])
        or set(texts[:50]) <= {*rows.ends[0].labels, *rows.ends[1].labels}
    )


def a_few_repeated_words(rows: Listing, names: list[str]) -> Question | None:
    if not names:
        return None
    kinds = columns.categories(rows.values[names[0]])[rows.joined].value_counts()
    each = [f"{kind} ({counted(int(n), 'row')})" for kind, n in kinds.items() if n]
    return question(
        "layer",
        f'"{names[0]}" holds {joined(each)}. Are these kinds of tie, to be counted apart?',
        *((name, f'Count each "{name}" apart') for name in names),
        (False, "One kind of tie: add them up"),
    )


def numbered_within_groups(rows: Listing, lists: list[NodeList | None]) -> Question | None:
    """A column named like a group, in several of whose values the same numbers stand as ids."""
    for name in rows.others if rows.has_repeats else []:
        if not vocabulary.is_called(name, vocabulary.GROUPS) or rows.values[name].hasnans:
            continue
        times = [each for each in rows.times if rows.is_period(each)]
        if ids_restart(rows, name, lists, next(iter(times), None)):
            return question(
                "groups",
                f'The same ids stand in several values of "{name}". Is each a separate group, '
                "with its own members?",
                (name, f'A separate group for each "{name}"'),
                (False, "One network: the same id is the same node"),
            )
    return None


def ties_stay_apart(network: NetworkRecord, absent: str) -> Question | None:
    """Ask about groups, where pairs that may not exist would count as zeros."""
    y = columns.numbers(network.columns[network.outcome])
    moving = network.waves is not None and network.waves.nodes is not None
    if (absent == "missing" and not (y == 0).any()) or (not moving and _plainly_joined(network, y)):
        return None
    tied = tied_rows(network)
    first, second = network.sender[tied], network.receiver[tied]
    root = components(first, second, network.n_nodes)
    size = np.bincount(root)
    if np.count_nonzero(size > 1) < 2 and not moving:
        return None
    if absent == "missing" and not (root[network.sender] != root[network.receiver])[y == 0].any():
        return None
    pairs = crossed(np.minimum(first, second), np.maximum(first, second))
    n_pairs = n_distinct(pairs)
    return _no_tie_joins_the_values(network, n_pairs) or _large_parts(size, n_pairs)


def _plainly_joined(network: NetworkRecord, y: Vector) -> bool:
    """Whether a sample of the rows already connects all nodes, which spares reading the rest."""
    some = slice(None, None, network.n_dyads // (50 * network.n_nodes + 1) | 1)
    first, second = network.sender[some], network.receiver[some]
    tied = (y[some] > 0) & ~blank_in([first, second])
    return not components(first[tied], second[tied], network.n_nodes).any()


def _no_tie_joins_the_values(network: NetworkRecord, n_pairs: int) -> Question | None:
    found = []
    for name, codes, labels in _partitions(network):
        share = np.bincount(codes[codes >= 0]) / np.count_nonzero(codes >= 0)
        if n_pairs * np.log(share @ share) < np.log(BY_CHANCE):
            named = vocabulary.is_called(name, vocabulary.GROUPS)
            found.append(((-len(labels), not named, columns.all_numbers(labels)), name, labels))
    if not found:
        return None
    found.sort(key=lambda each: each[0])
    _, name, labels = found[0]
    return question(
        "groups",
        f'No tie joins two values of "{name}" ({listing(labels, 4)}). Are these groups whose '
        "members cannot meet?",
        *(
            (each, f'A separate group for each "{each}"')
            for each in dict.fromkeys(each for _, each, _ in found[:4])
        ),
        ONE_NETWORK,
    )


def _partitions(network: NetworkRecord) -> Iterator[tuple[str, Codes, list[str]]]:
    """The columns that give each tied node one value, shared by all its partners."""
    tied = tied_rows(network)
    sides = network.sides
    for name in network.nodes:
        if sides is None or all(name in own for own in sides.columns):
            column = columns.categories(node_attribute(network, name))
            codes = column.cat.codes.to_numpy()
            flat = by_wave(network, codes).ravel()
            first, second = (
                flat[slots(network, end)[tied]] for end in (network.sender, network.receiver)
            )
            if np.array_equal(first, second) and first.min() >= 0 and n_distinct(first) > 1:
                yield name, codes, column.cat.categories.tolist()
    ends = np.append(network.sender, network.receiver)
    for name in network.columns.columns.drop(network.outcome):
        column = network.columns[name]
        if name in network.nodes or 2 * column.nunique() > network.n_nodes:
            continue
        column = columns.categories(column)
        codes = np.tile(column.cat.codes.to_numpy(), 2)
        known = (ends >= 0) & (codes >= 0)
        member = np.full(network.n_nodes, -1)
        member[ends[known]] = codes[known]
        settled = np.array_equal(member[ends[known]], codes[known])
        if settled and not column[tied].hasnans and column[tied].nunique() > 1:
            yield name, member, column.cat.categories.tolist()


def _large_parts(size: Codes, n_pairs: int) -> Question | None:
    """A sparse network falls into trees by chance, and a dense one keeps a few stragglers."""
    parts = np.sort(size[size > 1])[::-1]
    large = parts[parts >= SMALLEST_PART]
    if len(large) < 2 or large[1:].sum() < 0.15 * parts.sum() or n_pairs < 1.1 * parts.sum():
        return None
    sizes = joined([f"{n:,}" for n in parts], 5)
    return question(
        "groups",
        f"The network falls into {len(parts):,} unconnected parts, of {sizes} nodes. Are these "
        "groups whose members cannot meet?",
        (COMPONENTS, "A separate group for each unconnected part"),
        ONE_NETWORK,
    )


def unseen_in_some_wave(network: NetworkRecord, unstated: Mask) -> Question | None:
    """Among the nodes `unstated`, one that stands in no row of some wave."""
    assert network.waves is not None
    seen = sightings(network)
    gaps = (seen == 0) & unstated
    if not gaps.any():
        return None
    # How many rows a node would have had, at its own pace in the waves where it was seen.
    effort = seen.sum(axis=1) / np.maximum((seen > 0).sum(axis=1), 1)
    pace = seen.sum(axis=0) / np.maximum(effort @ (seen > 0), 1e-9)
    expected = np.outer(effort, pace)[gaps]
    away = np.mean(expected >= EXPECTED_ROWS) >= 0.5
    node, wave = np.argwhere(gaps.T)[0]
    n_nodes = int(gaps.any(axis=0).sum())
    return question(
        "present",
        f"{counted(n_nodes, 'node')} {'has' if n_nodes == 1 else 'have'} no tie at all in some "
        f'wave, as "{network.nodes.index[node]}" in {network.waves.labels[wave]}. '
        "Were they there, or away?",
        *((name, PRESENT[name]) for name in (("seen", "always") if away else ("always", "seen"))),
    )
