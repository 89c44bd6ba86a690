"""Which two columns name the ends of a tie."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from crd.errors import CrdError, suggestion
from crd.network import columns
from crd.reading import names, traits
from crd.reading.options import Options
from crd.reading.table import Table
from crd.reading.values import is_number
from crd.reading.weighing import CLEAR, CLOSE, LIKELY, POSSIBLE, STATED

SEARCHED_COLUMNS = 16


@dataclass(frozen=True)
class Ends:
    sender: str
    receiver: str
    weight: float
    # The two columns have ids in common, or are named as the ends.
    one_mode: bool = True

    @property
    def columns(self) -> tuple[str, str]:
        return self.sender, self.receiver


def column_named(table: Table, name: str) -> str:
    found = columns.find(name, table.cells)
    if found is None:
        raise CrdError(f'{table.source} has no column "{name}". {suggestion(name, table.cells)}')
    return found


def possible_ends(table: Table, options: Options) -> list[Ends]:
    """The likeliest pair of columns that agrees with the options, and then its close rivals."""
    sender, receiver = _named(table, options)
    if sender and receiver:
        return [Ends(sender, receiver, STATED)]
    ids = _id_columns(table, sender or receiver)
    found = [*_sharing_ids(table, ids), *_leading(table, ids), *_two_kinds(table, ids, options)]
    told = options.sender or options.receiver
    agreeing = [each for each in found if (sender or receiver) in (*each.columns, None)]
    if not (told or agreeing):
        # A lone "source" or "to" may mean something else.
        agreeing, sender, receiver = found, None, None
    distinct: list[Ends] = []
    for each in sorted(agreeing, key=lambda ends: -ends.weight)[:6]:
        if distinct and each.weight < distinct[0].weight - CLOSE:
            break
        if not any(_say_the_same(ids, each, better) for better in distinct):
            distinct.append(each)
    return [_in_order(each, sender, receiver) for each in distinct]


def _named(table: Table, options: Options) -> tuple[str | None, str | None]:
    """The ends as told, as the format declares them, or as the header calls them."""
    sender = column_named(table, options.sender) if options.sender else None
    receiver = column_named(table, options.receiver) if options.receiver else None
    if table.ends and {sender, receiver} <= {None, *table.ends}:
        swapped = sender == table.ends[1] or receiver == table.ends[0]
        return (table.ends[1], table.ends[0]) if swapped else table.ends
    sender = sender or names.named_end(
        table.cells.columns.difference([receiver], sort=False), names.SENDERS
    )
    receiver = receiver or names.named_end(
        table.cells.columns.difference([sender], sort=False), names.RECEIVERS
    )
    return sender, receiver


def _id_columns(table: Table, known: str | None) -> dict[str, pd.Series]:
    headers = list(table.cells)
    both_ways = {name for twin in names.directed_twins(headers[:200]) for name in twin[:2]}
    worded = [name for name in headers[SEARCHED_COLUMNS:200] if _hint(name) is not None][:8]
    ids = {
        name: traits.labels(table.sample[name])
        for name in dict.fromkeys([*headers[:SEARCHED_COLUMNS], *worded, *filter(None, [known])])
        if name == known or not (name in both_ways or traits.is_row_numbers(table, name))
    }
    return {
        name: column
        for name, column in ids.items()
        if name == known
        or not table.has_header
        or not (traits.holds_fractions(set(column)) or traits.holds_dates(column))
    }


def _hint(name: str) -> int | None:
    """0 if a word of the name means the sender, and 1 for the receiver."""
    words = {word for word in columns.words_of(name) if len(word) > 1}
    sides = (names.SENDERS, names.RECEIVERS)
    return next((side for side, known in enumerate(sides) if words.intersection(known)), None)


def _sharing_ids(table: Table, ids: dict[str, pd.Series]) -> Iterator[Ends]:
    """Senders and receivers are drawn from one set of ids, and are seldom the same in a row."""
    held = {name: set(column) - {""} for name, column in ids.items()}
    twins = {(one, other) for one, other, _ in names.twins(ids, names.SIDES + names.TRIP_ENDS)}
    fractional = {name for name in ids if traits.holds_fractions(held[name])}
    order = list(ids)
    for one, other in itertools.combinations(order, 2):
        shared, either = held[one] & held[other], held[one] | held[other]
        paired = table.has_header and (
            bool({(one, other), (other, one)} & twins) or {_hint(one), _hint(other)} == {0, 1}
        )
        leading, adjacent = [one, other] == order[:2], order.index(other) == order.index(one) + 1
        overlap = 3 * len(shared) >= min(len(held[one]), len(held[other])) > 0
        if not (overlap or (paired and adjacent)) or not fractional.isdisjoint((one, other)):
            continue
        if not (table.has_header or (adjacent and order.index(one) < 3)):
            continue
        measures = [_is_measure(table, name) for name in (one, other)]
        if all(measures) or (any(measures) and not (paired or leading)):
            continue
        share = len(shared) / max(len(either), 1)
        equal = np.mean(ids[one].to_numpy() == ids[other].to_numpy())
        weight = POSSIBLE + 2 * share + 2.5 * paired + 1.5 * leading + 0.5 * adjacent
        weight += 1.5 * (not all(map(is_number, either))) + (equal == 0)
        weight -= 4 * (len(either) < 4) + 2 * (equal > 0.3)
        weight -= 3 * any(measures)
        yield Ends(one, other, weight)


def _is_measure(table: Table, name: str) -> bool:
    words = names.FLOW_WORDS | names.TIME_WORDS | names.COVARIATE_WORDS | {"age"}
    if names.has_word(name, names.PLACE_WORDS):
        words -= {"start", "end"}
    return table.has_header and names.has_word(name, words)


def _leading(table: Table, ids: dict[str, pd.Series]) -> Iterator[Ends]:
    """With no header, the ends come first, unless a time does."""
    order = list(ids)
    if table.has_header or len(order) < 2:
        return
    values = traits.rough_numbers(table.sample[order[0]])
    dated = traits.holds_dates(ids[order[0]]) or traits.are_stamps(values)
    if dated and len(order) > 2:
        yield Ends(order[1], order[2], STATED + CLEAR)
    if len(order) > 2 and _stands_between(*(set(ids[name]) for name in order[:3])):
        yield Ends(order[0], order[2], STATED + CLEAR)
    yield Ends(order[0], order[1], LIKELY)


def _stands_between(one: set[str], middle: set[str], other: set[str]) -> bool:
    """An arrow, or the kind of tie, as in Cytoscape's lists: Ash -> Birch."""
    few = len(middle) < min(len(one), 6) and not any(map(is_number, middle))
    named = len(middle) == 1 or not all(map(is_number, other))
    return few and named and middle.isdisjoint(one | other) and 3 * len(one & other) > len(other)


def _two_kinds(table: Table, ids: dict[str, pd.Series], options: Options) -> Iterator[Ends]:
    """Two columns of names that recur, with none in common: insects and plants."""
    if not table.has_header:
        return
    sizes = {
        name: column.nunique()
        for name, column in ids.items()
        if name in (options.sender, options.receiver)
        or not (
            traits.holds_times(table, name)
            or (all(map(is_number, column.unique())) and not _numbers_things(name, options))
        )
    }
    sure = options.two_mode or options.shape == "sighting_log"
    least, rows = 2 if sure else 3, len(table.sample)
    usable = [name for name, size in sizes.items() if least <= size and (sure or size < rows)]
    largest = sorted(usable, key=lambda name: -sizes[name])[:5]
    for one, other in itertools.combinations([name for name in usable if name in largest], 2):
        if not (traits.determines(ids[one], ids[other]) or traits.determines(ids[other], ids[one])):
            share = min(sizes[one], sizes[other]) / sizes[largest[1]]
            yield Ends(one, other, POSSIBLE * share + CLEAR * bool(sure), one_mode=False)


def _numbers_things(name: str, options: Options) -> bool:
    if options.two_mode:
        return not names.has_word(name, names.FLOW_WORDS | columns.COUNT_NAMES)
    words = names.ID_WORDS | names.SIGHTING_WORDS | names.OCCASION_WORDS | names.INDIVIDUAL_WORDS
    return names.has_word(name, words)


def _say_the_same(ids: dict[str, pd.Series], one: Ends, other: Ends) -> bool:
    """As a country's code and its name do, or a node's trait and its id."""
    return all(
        any(traits.determines(ids[better], ids[name]) for better in other.columns)
        for name in one.columns
    )


def _in_order(ends: Ends, sender: str | None, receiver: str | None) -> Ends:
    one, other = ends.columns
    twins = [twin[:2] for twin in names.twins([one, other], names.SIDES)]
    hinted = _hint(other) == 0 or _hint(one) == 1 or twins == [(other, one)]
    swap = other == sender or one == receiver or (hinted and not (sender or receiver))
    return Ends(other, one, ends.weight, ends.one_mode) if swap else ends


def name_a_direction(ends: tuple[str, str]) -> bool:
    """ "winner" and "loser" do. "Source" and "Target", or "id1" and "id2", do not."""
    words = {word for end in ends for word in columns.words_of(end)} - names.NEUTRAL_ENDS
    trip = any(names.twins(ends, names.TRIP_ENDS))
    return trip or not words.isdisjoint([*names.SENDERS, *names.RECEIVERS, "o", "d"])
