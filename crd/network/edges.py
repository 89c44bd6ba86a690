"""Rows of (sender, receiver, values) → one row for each dyad, and back."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from crd import limits
from crd.errors import CrdError, choose, counted, listing
from crd.estimation.arrays import Codes
from crd.estimation.dyads import require_enough_nodes
from crd.network import columns, layers, rules
from crd.network.calendar import with_joined
from crd.network.completion import complete, with_shared_values
from crd.network.dates import PERIODS
from crd.network.groups import group_codes, within_groups
from crd.network.listing import Listing, column_name, listed, with_outcome
from crd.network.placing import Request, placed
from crd.network.questions import Interview
from crd.network.record import NetworkRecord
from crd.network.repeats import Summing, merge_repeats
from crd.network.rows import blank_in, noted, reverse_rows, slots, with_rows
from crd.network.silences import with_silences_noted
from crd.network.unidentified import KEPT, names_nobody, placeholders, without
from crd.network.waves import PRESENT, wave_values, without_the_absent

ABSENT = {"zero": "Zero: nothing passed", "missing": "Missing: not observed"}
# The order in which open questions are listed.
ASKED = ("unidentified", "two_mode", "groups", "layer", "wave", "present")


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
    *,
    groups: str | bool | None = None,
    layer: str | bool | None = None,
    wave: str | bool | None = None,
    period: str | None = None,
    present: str | bool | None = None,
    two_mode: bool | None = None,
    receivers: pd.DataFrame | None = None,
    accept: bool = False,
    sides: Sequence[str] | None = None,
    unidentified: bool | None = None,
) -> NetworkRecord:
    """See `Network.from_edges`. With `events`, each row counts 1 whatever its columns hold."""
    choose(ABSENT, absent, "meaning of unlisted pairs called")
    rows = with_joined(listed(edges, sender, receiver, source, lines), wave)
    answers = _answers(rows, {"groups": groups, "layer": layer, "wave": wave})
    spoken_for = {name for name in answers.values() if name}
    answers |= {"present": present, "two_mode": two_modes(two_mode, receivers)}
    answers["unidentified"] = _yes_or_no("unidentified", unidentified)
    _require_a_wave_for(answers["wave"], period, present, accept)
    interview = Interview(answers, bool(accept))
    rows = with_outcome(rows, outcome, events, spoken_for)

    kinds = rules.kind_columns(rows, spoken_for)
    layer = interview.settle("layer", lambda: rules.a_few_repeated_words(rows, kinds))
    if rows.n_partnerless and not (rows.events or layer or kinds or _is_dated_log(rows)):
        _require_both_ends(rows)
    nameless = placeholders(rows, (nodes, receivers))
    if interview.settle("unidentified", lambda: names_nobody(rows, nameless)) and nameless:
        rows = without(rows, nameless)
    elif nameless and unidentified is None:
        interview.notices.append(
            f"{listing(nameless)} {KEPT}. If it means that nobody knows who took part, "
            "set unidentified=True."
        )
    if not len(rows.dyads) and nodes is None:
        require_enough_nodes(0)
    _require_rows(len(rows.dyads))
    request = Request(nodes, receivers, node_id, sides, directed, absent, period)
    network, over = placed(rows, request, interview, [str(layer)] if layer else kinds[:1])

    network = within_groups(without_the_absent(_with_two_ends(network, rows)))
    _require_rows(network.n_dyads)
    summing = Summing(rows.has_repeats, rows.events, (*over, *kinds), str(layer) if layer else None)
    network = _one_row_each(network, summing, absent)
    if "two_mode" not in interview.open:
        network = _with_direction_notice(network)
    network = complete(network, absent)
    network = with_silences_noted(with_shared_values(layers.with_zeros(network)))
    converted = rows.converted.notices_for(network.columns)
    return replace(
        _with_study_columns(network, rows),
        notices=(*interview.notices, *network.notices, *converted),
        questions=tuple(interview.open[name] for name in ASKED if name in interview.open),
    )


def _answers(rows: Listing, given: dict[str, Any]) -> dict[str, Any]:
    """The options that name a column, in the table's own spelling."""
    answers: dict[str, Any] = {}
    for option, name in given.items():
        if name is None or name is False:
            answers[option] = name
            continue
        if name is True or not isinstance(name, str | int):
            raise CrdError(f"{option} needs the name of one column, or False for none.")
        if end := columns.find(name, [end.column for end in rows.ends]):
            raise CrdError(f'"{end}" names the nodes, so it cannot be the {option} too.')
        # The groups may stand in the node table instead.
        answers[option] = (
            columns.find(name, rows.values) or str(name)
            if option == "groups"
            else column_name(rows.values, str(name))
        )
        if twice := [each for each in answers if answers[each] == answers[option]][:-1]:
            raise CrdError(f'"{name}" cannot be both the {twice[0]} and the {option}. Choose one.')
    return answers


def _yes_or_no(option: str, answer: Any) -> bool | None:
    if not isinstance(answer, bool | np.bool_ | None):
        raise CrdError(f"{option} must be True or False.")
    return None if answer is None else bool(answer)


def two_modes(two_mode: Any, receivers: pd.DataFrame | None) -> bool | None:
    answer = _yes_or_no("two_mode", two_mode)
    if receivers is None:
        return answer
    if answer is False:
        raise CrdError(
            "A table of receivers needs two modes. Set two_mode=True, or put all nodes in one "
            "node table."
        )
    return True


def _require_a_wave_for(wave: Any, period: Any, present: Any, accept: bool) -> None:
    for option, value, table in (("period", period, PERIODS), ("present", present, PRESENT)):
        if value is None or value is False:
            continue
        choose(table, value, f"{option} called")
        if not wave and not (accept and wave is None and option == "present"):
            raise CrdError(
                f"{option}={value!r} applies to waves. Say which column holds the dates or the "
                "waves (the option wave)."
            )


def _is_dated_log(rows: Listing) -> bool:
    return any(name in rows.converted.times for name in rows.times)


def _require_both_ends(rows: Listing) -> None:
    for end in rows.ends:
        if (blank := end.codes < 0).any():
            raise rows.blank(end.column, int(blank.argmax()))


def _with_two_ends(network: NetworkRecord, rows: Listing) -> NetworkRecord:
    """Leave out the rows with no partner, and the self-loops."""
    if rows.n_partnerless:
        lacking = " or ".join(end.column for end in rows.ends if (end.codes < 0).any())
        network = noted(
            network, f"{counted(rows.n_partnerless, 'row')} with no {lacking} left out."
        )
        network = with_rows(network, ~blank_in([network.sender, network.receiver]))
    loops = network.sender == network.receiver
    if loops.any():
        network = noted(
            with_rows(network, ~loops),
            f"{counted(int(loops.sum()), 'self-loop')} left out: the model has no place for what "
            "a node sends to itself.",
        )
    return network


def _require_rows(n_rows: int) -> None:
    if not n_rows:
        raise CrdError("No row joins two different nodes. Check the sender and receiver columns.")


def _one_row_each(network: NetworkRecord, summing: Summing, absent: str) -> NetworkRecord:
    if summing.layer is None:
        network = merge_repeats(network, summing)
    else:
        network = merge_repeats(layers.with_kinds(network, summing.layer), summing)
        # Whoever logged one kind of tie in a dyad was watching for the others too.
        observed = absent == "zero" or summing.events or network.summed
        network = layers.spread(network, summing.layer, 0.0 if observed else np.nan)
    limits.check_dyads(network.n_dyads)
    return replace(network, listed_only=network.pair_columns)


def _with_direction_notice(network: NetworkRecord) -> NetworkRecord:
    if not network.structure.reciprocal:
        return network
    y = columns.numbers(network.columns[network.outcome])
    upward = (network.sender < network.receiver)[y > 0]
    if not len(upward):
        return network
    # More than half of all dyads must include some pair both ways.
    n_waves = 1 if network.waves is None else len(network.waves.labels)
    few = 2 * network.n_dyads <= n_waves * network.n_nodes * (network.n_nodes - 1)
    if 2 * np.count_nonzero(upward) == len(upward) and np.array_equal(
        np.append(y, 0.0)[reverse_rows(network)], y, equal_nan=True
    ):
        sign = "Every count equals the count in the other direction"
    elif upward.all() or not upward.any() or (few and reverse_rows(network).max() < 0):
        sign = "No pair has counts listed both ways"
    else:
        return network
    return noted(
        network, f"{sign}. If these ties have no direction, load the network as undirected."
    )


def _with_study_columns(network: NetworkRecord, rows: Listing) -> NetworkRecord:
    """Each dyad's group and wave, as pair columns."""
    added = {}
    if (groups := network.groups) is not None:
        codes = group_codes(network).ravel()[slots(network, network.sender)]
        added[groups.column] = pd.Categorical.from_codes(codes, list(groups.labels))
    if (waves := network.waves) is not None:
        rows = with_joined(rows, waves.column)
        values = wave_values(rows, waves.column, list(waves.labels), waves.period)
        added[waves.column] = values.array.take(waves.of_row)
    return replace(network, columns=network.columns.assign(**added)) if added else network


def to_edges(network: NetworkRecord) -> pd.DataFrame:
    ids = network.nodes.index
    table = network.columns.copy()
    if network.unlisted is not None and columns.is_numeric(table[network.outcome]):
        table.loc[network.unlisted, network.outcome] = 0.0
    table.insert(0, "receiver", ids[network.receiver], allow_duplicates=True)
    table.insert(0, "sender", ids[network.sender], allow_duplicates=True)
    return table
