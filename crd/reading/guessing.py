"""A table's shape and columns: every option that the user left open, in the order they depend."""

from dataclasses import replace

import numpy as np

from crd.errors import CrdError, choose, listing
from crd.network import columns
from crd.network.edges import ABSENT
from crd.network.ids import label
from crd.network.questions import Question, Unanswered
from crd.reading import name_lists, names, shape_rules, traits
from crd.reading.ends import Ends, column_named, name_a_direction, possible_ends
from crd.reading.margins import without_margins
from crd.reading.matrices import (
    SENDERS_IN,
    is_cross_table,
    matrix_ids,
    matrix_parts,
    misspelled,
    senders_in,
)
from crd.reading.options import Options
from crd.reading.outcomes import outcome_readings, row_readings
from crd.reading.shapes import SHAPES
from crd.reading.table import Table
from crd.reading.values import is_missing
from crd.reading.weighing import LIKELY, Guess, Reading, weigh


def with_layout(guess: Guess, table: Table, known: frozenset[str]) -> Guess:
    """Fill in what the content allows. What stays None, `require_complete` reports."""
    options = guess.options
    if options.two_mode is None and table.two_mode is not None:
        guess = guess.given(two_mode=table.two_mode)
    if options.shape is not None:
        choose(SHAPES, options.shape, "shape")
    on_a_side = options.sender in SENDERS_IN and options.sender not in table.cells
    blocks = options.shape in ("matrix", "sightings") or (
        options.shape is None
        and not (options.receiver or (options.sender and not on_a_side))
        and shape_rules.is_plain_matrix(table)
    )
    columns_told = replace(guess.options, sender=None) if on_a_side else guess.options
    ends = [] if blocks else possible_ends(table, columns_told)
    shape = options.shape
    if shape is None and blocks:
        guess, shape = guess.given(shape="matrix"), "matrix"
    elif shape is None:
        case = shape_rules.Case(table, guess.options, next(iter(ends), None), known)
        readings = [reading for rule in shape_rules.RULES if (reading := rule(case))]
        if options.receiver or (options.sender and not on_a_side):
            readings = [each for each in readings if each.value == shape_rules.ROWS]
        if (
            len(readings) > 1
            and ends
            and not outcome_readings(table, ends[0].columns, options.decimal)
        ):
            readings = [
                replace(each, value="events") if each.value == "edges" else each
                for each in readings
            ]
        guess = weigh(guess, "shape", readings, "What does the table hold?")
        shape = guess.options.shape or shape_rules.ROWS
    if shape == "matrix":
        return _with_matrix_layout(guess, table)
    if shape == "sightings":
        side = "rows" if shape_rules.individuals_are_rows(table) else "columns"
        return guess.given(sender=options.sender if on_a_side else side, directed=False)
    if shape == "nominations":
        if table.has_header and options.directed is None:
            guess = guess.given(directed=True)
        return _with_one_column(guess, table, name_lists.nominating_column(table))
    if shape == "sighting_list":
        return _with_one_column(guess, table, name_lists.members_column(table)).given(
            directed=False
        )
    if not ends:
        return guess.given(shape=shape)
    guess = _with_ends(guess, ends)
    if shape == "sighting_log":
        return _with_sighting_columns(guess, options)
    if guess.options.two_mode is None:
        guess = weigh(
            guess, "two_mode", _numbered_apart(table, guess.options), "Are they two kinds of thing?"
        )
    return _with_counts(guess.given(shape=options.shape), table)


def _with_one_column(guess: Guess, table: Table, likely: str | None) -> Guess:
    told = guess.options.sender
    return guess.given(sender=column_named(table, told) if told else likely, receiver=None)


def _with_matrix_layout(guess: Guess, table: Table) -> Guess:
    options = guess.options
    guess = guess.given(
        sender=options.sender if options.sender in SENDERS_IN else senders_in(table)
    )
    down, across = matrix_ids(table)
    if options.two_mode is None and len(down) == len(across) and set(down).isdisjoint(across):
        guess = weigh(guess, "two_mode", _relabelled(table), "Are they one set of nodes?")
    if options.two_mode or options.absent or not is_cross_table(down, across):
        return guess
    if misspelled(down, across):
        return guess
    if table.is_matrix or options.accept or "absent" in options.declined:
        return guess.given(absent="zero")
    text = f"The matrix lacks a row or a column for {listing(sorted(set(down) ^ set(across)), 4)}."
    raise Unanswered(
        f'{text} Give every node both, or say what the lacking ones mean: absent="zero" if nothing '
        "passed.",
        Question("absent", "zero", f"{text} What do the lacking ones mean?", tuple(ABSENT.items())),
    )


def _relabelled(table: Table) -> list[Reading]:
    """Full names down the side and short ones across the top leave the diagonal empty."""
    cells = traits.rough_numbers(matrix_parts(without_margins(table))[0].iloc[:60, :60])
    empty = np.nan_to_num(cells) == 0
    if not empty.diagonal().all() or empty.mean() ** len(cells) > 0.01:
        return []
    evidence = "The rows and columns are labelled differently, yet the diagonal is empty."
    return [
        Reading(False, LIKELY + 0.5, "One set of nodes, in the same order", evidence),
        Reading(True, LIKELY, "Two modes: the rows send to the columns"),
    ]


def _numbered_apart(table: Table, options: Options) -> list[Reading]:
    """The columns userId and movieId share their numbers, but not their nodes."""
    ends = str(options.sender), str(options.receiver)
    words = [columns.words_of(end) for end in ends]
    kinds = {" ".join(each[:-1]) for each in words if len(each) > 1 and each[-1] == "id"}
    roles = {*names.SENDERS, *names.RECEIVERS, "focal", "subject", "other"}
    if any(names.twins(ends, names.TRIP_ENDS)):
        return []
    if len(kinds) < 2 or roles.intersection([*words[0], *words[1]]) or words[0][0] == words[1][0]:
        return []
    one, other = (set(traits.labels(table.sample[end])) for end in ends)
    if one.isdisjoint(other) or not all(map(str.isdigit, one | other)):
        return []
    likely = len(one & other) < 0.7 * len(one | other)
    evidence = f'"{ends[0]}" and "{ends[1]}" share some numbers, but are named differently.'
    return [
        Reading(True, LIKELY + (0.5 if likely else -0.5), "Two kinds of thing", evidence),
        Reading(False, LIKELY, "One set of nodes: the same number is the same node", standing=True),
    ]


def _with_ends(guess: Guess, close: list[Ends]) -> Guess:
    """The sender is weighed, and the receiver is its likeliest partner; or else the other way."""
    asked = "Which columns name the two ends of a tie?"
    for option in ("sender", "receiver"):
        readings = [
            Reading(
                getattr(each, option),
                each.weight,
                f'"{each.sender}" and "{each.receiver}"',
                f'"{each.sender}" and "{each.receiver}" both hold recurring ids.',
            )
            for each in close
        ]
        guess = weigh(guess, option, readings, asked)
        close = [each for each in close if getattr(each, option) == getattr(guess.options, option)]
    return guess


def _with_sighting_columns(guess: Guess, told: Options) -> Guess:
    ends = str(guess.options.sender), str(guess.options.receiver)
    if not (told.sender or told.receiver) and shape_rules.sighting_column(ends) == ends[0]:
        guess = guess.given(sender=ends[1], receiver=ends[0])
    return guess.given(directed=False)


def _with_counts(guess: Guess, table: Table) -> Guess:
    options = guess.options
    ends = str(options.sender), str(options.receiver)
    twins = names.directed_twins(name for name in table.cells if name not in ends)
    contest = [] if twins or name_a_direction(ends) else names.contest_twins(table.cells, ends)
    if contest and options.shape is None and not (options.outcome or options.reverse):
        guess = weigh(guess, "shape", _contest(contest[0], ends), "Do both count?")
        options = guess.options
    if options.shape == "wide" or (
        options.shape is None and (options.reverse or (twins and not _lists_both_ways(table, ends)))
    ):
        return replace(guess, options=_as_wide(table, options, twins or contest))
    if options.outcome and columns.find(options.outcome, table.cells):
        return guess.given(shape=options.shape or "edges")
    guess = _with_layer_of_outcome(guess, table, ends)
    name, options = guess.options.outcome, guess.options
    splits = [
        found
        for each in (options.layer, options.wave, options.groups)
        if isinstance(each, str) and (found := columns.find(each, table.cells))
    ]
    readings = outcome_readings(table, ends, options.decimal, *splits)
    if options.shape is None:
        if name == "count" and table.has_header and table.sample.duplicated(list(ends)).any():
            readings = []
        rows = row_readings(table, ends, next(iter(readings), None), splits)
        guess = weigh(guess, "shape", rows, "Is each row one event?")
    if guess.options.shape == "events":
        return guess.given(outcome=name or "count")
    if name not in (None, "count"):
        return guess.given(shape="records" if options.shape == "records" else "edges")
    return weigh(guess.given(outcome=None), "outcome", readings, "Which column holds the counts?")


def _contest(score: tuple[str, str, str], ends: tuple[str, str]) -> list[Reading]:
    evidence = f'"{score[0]}" seems to be scored by "{ends[0]}", and "{score[1]}" by "{ends[1]}".'
    return [
        Reading("wide", LIKELY + 0.5, "Both: each row holds the two directions", evidence),
        Reading("edges", LIKELY, "Only one column holds the counts", standing=True),
    ]


def _with_layer_of_outcome(guess: Guess, table: Table, ends: tuple[str, str]) -> Guess:
    """An outcome that is a value in some column is one kind of tie, and not all the rows."""
    wanted, layer = guess.options.outcome, guess.options.layer
    if wanted is None or wanted == "count":
        return guess
    for name in table.cells.columns.difference(ends, sort=False)[:30]:
        if columns.find(wanted, map(label, table.cells[name].unique()[:200])):
            if layer is None:
                notice = (
                    f'"{wanted}" is a value of "{name}", which is taken to name the kind of tie.'
                )
                guess = replace(guess, notices=(*guess.notices, notice)).given(layer=name)
            return guess.given(outcome=None)
    return guess


def _lists_both_ways(table: Table, ends: tuple[str, str]) -> bool:
    listed = set(zip(*(map(label, table.sample[end]) for end in ends), strict=True))
    return any((other, one) in listed for one, other in listed if one != other)


def _as_wide(table: Table, options: Options, twins: list[tuple[str, str, str]]) -> Options:
    def whole(twin: tuple[str, str, str]) -> bool:
        return all(
            label(cell).isdigit() or is_missing(cell) for cell in table.cells[twin[0]].iloc[:200]
        )

    wanted = options.outcome
    forward, backward = wanted, options.reverse
    for one, other, stem in sorted(twins, key=lambda twin: not whole(twin)):
        if wanted is None or columns.find(wanted, [one, stem or "count"]):
            forward, backward = one, backward or other
            break
        if columns.find(wanted, [other]):
            backward = backward or one
    return replace(options, shape="wide", outcome=forward, reverse=backward)


def require_complete(table: Table, options: Options) -> None:
    asks = SHAPES[str(options.shape)].asks
    if lacking := [name for name in asks if getattr(options, name) is None]:
        raise CrdError(
            f"{table.source}: it is not clear which column holds {asks[lacking[0]]}. Its columns "
            f"are {listing(table.cells)}. Say which (the option {lacking[0]}), or choose another "
            "shape or separator."
        )
