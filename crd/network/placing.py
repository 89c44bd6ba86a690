"""Each listed row's place in the study: its two nodes, its wave and its group."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from crd import limits
from crd.errors import CrdError
from crd.estimation.arrays import Codes, Mask
from crd.estimation.dyads import require_enough_nodes
from crd.estimation.structures import TWO_MODE, one_mode, with_waves
from crd.network import rules, vocabulary
from crd.network.calendar import (
    in_one_column,
    joined_name,
    parts_of,
    possible_parts,
    with_joined,
)
from crd.network.groups import ids_restart, with_groups, with_qualified_ids
from crd.network.listing import End, Listing
from crd.network.nodes import NodeList, node_list, positions
from crd.network.questions import Interview, Unanswered
from crd.network.record import NetworkRecord
from crd.network.roster import Roster, both_sides, roster
from crd.network.rows import lists_zeros, noted, with_rows
from crd.network.sides import or_bare, side_lists, side_names
from crd.network.study import Sides, Waves
from crd.network.waves import sightings, waves_of, with_presence, with_uneven_notice

# The open questions whose answer may supply an id that the node table lacks, or remove it.
_MAY_HELP = ("unidentified", "two_mode", "groups")


@dataclass(frozen=True, eq=False)
class Request:
    """The arguments of `from_edges` that no question settles."""

    nodes: pd.DataFrame | None
    receivers: pd.DataFrame | None
    node_id: str | None
    sides: Sequence[str] | None
    directed: bool
    absent: str
    period: str | None


def placed(
    rows: Listing, request: Request, interview: Interview, layer: list[str]
) -> tuple[NetworkRecord, list[str]]:
    """A record of all the rows, with −1 for a blank end; and the columns to add them up over."""
    used = {*rows.ends[0].labels, *rows.ends[1].labels}
    limits.check_nodes_in_all(len(used))
    lists, notices = _node_lists(rows, request, interview)
    groups = interview.settle("groups", lambda: rules.numbered_within_groups(rows, lists))
    apart = [*layer, *([groups] if groups in rows.values else [])]
    panel = None if interview.answers["wave"] else rules.counts_per_period(rows, lists, apart)
    wave = interview.settle("wave", lambda: panel)
    waves = None
    if wave:
        rows = with_joined(rows, wave)
        lists = [each and replace(each, given=in_one_column(each.given, wave)) for each in lists]
        notices += _pooled_years(rows, wave)
        cut = waves_of(rows, wave, request.period or None)
        present = np.ones((len(cut.labels), 0), dtype=bool)
        of_row = cut.codes.astype(np.int32)
        waves = Waves(wave, tuple(cut.labels), of_row, present, period=request.period or None)
        notices += cut.notices
    over = list(rows.times)
    if groups in rows.values and ids_restart(rows, groups, lists, wave or None):
        rows, lists = with_qualified_ids(rows, groups, lists)
    elif not groups and (numbered := rules.numbered_within_groups(rows, lists)):
        over.append(numbered.recommended)

    network, stated = _on_nodes(rows, lists, waves, request, interview)
    network = replace(network, notices=(*notices, *network.notices))
    if waves is not None:
        network = with_rows(network, waves.of_row >= 0) if waves.of_row.min() < 0 else network
        network = _with_attendance(network, stated, request.absent, interview)
    elif panel is not None:
        column = with_joined(rows, panel.recommended).values[panel.recommended]
        network = with_uneven_notice(network, column)
    if groups := interview.settle("groups", lambda: rules.ties_stay_apart(network, request.absent)):
        network = with_groups(network, groups)
    elif network.sides is None:
        _require_few_nodes(network.n_nodes, interview)
    require_enough_nodes(network.n_nodes)
    return network, over


def _pooled_years(rows: Listing, wave: str) -> list[str]:
    """A notice if a wave such as March gathers the rows of several years."""
    for longer, *shorter in possible_parts(rows):
        if shorter == [wave] and vocabulary.is_called(longer, vocabulary.YEARS):
            # A season may straddle New Year, and still be one stretch of time.
            spans = rows.given[longer].groupby(rows.given[wave], observed=True).nunique()
            if spans.min() == rows.given[longer].nunique():
                return [
                    f'Each "{wave}" pools the rows of every "{longer}". With '
                    f'wave="{joined_name([longer, wave])}" they stay apart.'
                ]
    return []


def _node_lists(
    rows: Listing, request: Request, interview: Interview
) -> tuple[list[NodeList | None], list[str]]:
    """The node table of each mode, where there is one."""
    if interview.settle("two_mode", lambda: rules.nobody_sends_and_receives(rows)):
        return side_lists(rows, request.nodes, request.receivers, request.node_id)
    if request.nodes is None:
        return [None], []
    used = {*rows.ends[0].labels, *rows.ends[1].labels}
    return [node_list(request.nodes, request.node_id, used)], []


def _on_nodes(
    rows: Listing,
    lists: list[NodeList | None],
    waves: Waves | None,
    request: Request,
    interview: Interview,
) -> tuple[NetworkRecord, Mask]:
    """The record, and the nodes whose presence a table states."""
    labels = [end.labels for end in rows.ends]
    used = labels if len(lists) == 2 else [list({*labels[0], *labels[1]})]
    tables = list(map(or_bare, lists, used))
    try:
        rosters = [roster(table, waves, rows.times) for table in tables]
        first, second = (
            _positions(rows, end, rosters[side], tables[side].title)
            for end, side in zip(rows.ends, (0, -1), strict=True)
        )
    except CrdError as error:
        asked = next(filter(None, map(interview.open.get, _MAY_HELP)), None)
        if (panel := interview.open.get("wave")) and any(
            parts_of(panel.recommended, table.given) for table in tables
        ):
            asked = asked or panel
        raise (error if asked is None else Unanswered(f"{error} {asked}", asked)) from None
    everyone, sides, structure = rosters[0], None, one_mode(bool(request.directed))
    if len(rosters) == 2:
        everyone, structure, n_senders = both_sides(*rosters), TWO_MODE, len(rosters[0].ids)
        second = np.where(second < 0, second, second + n_senders)
        names = side_names([end.column for end in rows.ends], labels, request.sides)
        sides = Sides(n_senders, (tuple(rosters[0].table), tuple(rosters[1].table)), names)
        _require_two_each(rosters, names)
    values = rows.values.assign(**{rows.outcome: 1.0}) if rows.events else rows.values
    if waves is not None:
        waves = replace(waves, present=everyone.row_of >= 0, nodes=everyone.by_wave)
        values, structure = values.drop(columns=waves.column), with_waves(structure)
    network = NetworkRecord(
        everyone.nodes,
        structure,
        rows.outcome,
        (*everyone.notices, *rows.notices),
        first,
        second,
        values,
        source=rows.source,
        lines=rows.lines,
        waves=waves,
        sides=sides,
    )
    return network, everyone.stated


def _positions(rows: Listing, end: End, nodes: Roster, title: str) -> Codes:
    """Each row's node. Who stands only in rows with no partner need not be in the table."""
    found = nodes.ids.get_indexer(end.labels)
    if found.min(initial=0) < 0:
        partnered = np.unique(end.codes[rows.joined])
        positions([end.labels[at] for at in partnered], nodes.ids, title)
    return np.append(found, -1).astype(np.int32)[end.codes]


def _require_two_each(rosters: list[Roster], names: tuple[str, str]) -> None:
    for side, name in zip(rosters, names, strict=True):
        if len(side.ids) < 2:
            raise CrdError(
                f"There is only one {name}, and a two-mode network needs at least two on each "
                "side. Add the rest, or check which columns name the two sides."
            )


def _require_few_nodes(n_nodes: int, interview: Interview) -> None:
    try:
        limits.check_nodes(n_nodes)
    except CrdError as error:
        asked = interview.open.get("groups") or interview.open.get("two_mode")
        raise (error if asked is None else Unanswered(f"{error} {asked}", asked)) from None


def _with_attendance(
    network: NetworkRecord, stated: Mask, absent: str, interview: Interview
) -> NetworkRecord:
    """Who was there in each wave: by the node table, by the rows, or everyone."""
    assert network.waves is not None
    present, answer = network.waves.present, interview.answers["present"]
    if stated.all() and answer:
        network = noted(network, f"The node table says who was present, not present={answer!r}.")
    if lists_zeros(network) or absent == "missing":
        answer = answer or "seen"
    else:
        answer = interview.settle("present", lambda: rules.unseen_in_some_wave(network, ~stated))
    if answer == "seen":
        present = np.where(stated, present, sightings(network) > 0)
    return with_presence(network, present)
