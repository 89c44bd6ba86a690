"""Several tables of one kind in a file, as the groups, waves or kinds of tie of one study."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from crd import limits
from crd.errors import CrdError, listing
from crd.network import columns
from crd.network.groups import COMPONENTS, qualified
from crd.network.matrices import matrix_edges, square_cells, two_mode_edges
from crd.network.questions import Question
from crd.reading import names, traits
from crd.reading.edge_lists import with_both_ways
from crd.reading.matrices import is_cross_table, matrix_parts, read_matrix, squared
from crd.reading.node_tables import IN_ORDER, Nodes, Used, node_frame
from crd.reading.options import EACH_SHEET, Options
from crd.reading.sheets import Sheet
from crd.reading.table import Table

# Each option's name for the new column, and its words as a choice.
ROLES = {
    "groups": ("group", "Groups whose members cannot meet"),
    "wave": ("wave", "Waves of one network"),
    "layer": ("kind", "Kinds of tie in one network"),
}
_TIME_NAMES = names.TIME_WORDS | names.word_set(
    "spring summer autumn fall winter dry wet before after pre post during round phase jan feb mar "
    "apr may jun jul aug sep oct nov dec january february march april june july august september "
    "october november december monday tuesday wednesday thursday friday"
)
_GROUP_NAMES = names.word_set("group troop village class school colony site herd pack clan")


@dataclass(frozen=True, eq=False)
class Stack:
    """`option` is "groups", "wave" or "layer", and `column` will hold the members' `labels`."""

    members: tuple[Sheet, ...]
    option: str
    column: str

    @property
    def labels(self) -> list[str]:
        return _labels(self.members)


def _labels(members: Sequence[Sheet]) -> list[str]:
    tables = [each.table for each in members]
    for found in ([each.member for each in tables], [each.collection for each in tables]):
        if None not in found and len(set(found)) == len(found):
            return list(map(str, found))
    return [each.name for each in tables]


def family(main: Sheet, sheets: Sequence[Sheet]) -> tuple[Sheet, ...]:
    """The tables that are laid out like `main` and hold its kind of values, itself included."""
    if len(sheets) == 1 or main.shape not in ("matrix", "edges"):
        return (main,)

    def alike(other: Sheet) -> bool:
        if (other.shape, other.holds_pairs) != (main.shape, main.holds_pairs):
            return False
        if main.shape == "matrix":
            return not other.named_as_covariate and other.weight > -1
        if main.table.ends:
            return (other.table.ends, other.table.weight) == (main.table.ends, main.table.weight)
        return _header(other) == _header(main)

    found = [each for each in sheets if each is main or alike(each)]
    kin = [each for each in found if each.table.collection == main.table.collection]
    found = kin if len(kin) > 1 else found
    if main.shape == "matrix" and main.holds_counts and not _are_times(_labels(found)):
        found = [each for each in found if each.holds_counts]
    return tuple(found)


def _header(sheet: Sheet) -> set[str]:
    return set(map(columns.name_key, sheet.table.cells))


def _are_times(labels: list[str]) -> bool:
    """Years, seasons, or one name with a running number."""
    stems = {re.sub(r"[\d\W_]+", "", each).casefold() for each in labels}
    numbered = len(stems) == 1 and not stems & {"sheet", "x", "xd", *_GROUP_NAMES}
    return numbered or all(names.has_word(each, _TIME_NAMES) for each in labels)


def asked_for(members: tuple[Sheet, ...], options: Options, known: set[str]) -> Stack | None:
    """An option that names no column, in a file of several such tables, names what they are."""
    for option, (default, _) in ROLES.items():
        value = getattr(options, option)
        if not isinstance(value, str) or columns.find(value, known) or value == COMPONENTS:
            continue
        if len(members) > 1:
            return Stack(members, option, default if value == EACH_SHEET else value)
        if value == EACH_SHEET:
            raise CrdError(
                f"{members[0].table.source} has no other table like it, so the option {option} "
                "must name a column."
            )
    return None


def likely_role(members: tuple[Sheet, ...], sheets: Sequence[Sheet]) -> tuple[str, str] | None:
    """The option that these tables probably stand for, and the evidence."""
    labels, nodes = _labels(members), [each.ids[0] | each.ids[1] for each in members]
    shared = np.mean(
        [len(a & b) / max(min(len(a), len(b)), 1) for a, b in itertools.pairwise(nodes)]
    )
    sizes, whole = sorted(map(len, nodes)), members[0].is_whole
    numbered = all(each.isdigit() for ids in nodes for each in ids)
    dated = _are_times(labels) and all(
        names.has_word(each, _TIME_NAMES) or re.search(r"\d{4}", each) for each in labels
    )
    if len({each.table.directed for each in members}) > 1:
        return None
    if shared < (0.1 if dated else 0.5):
        return "groups", "share few nodes" if shared else "share no node"
    if all(names.has_word(each, _GROUP_NAMES) for each in labels):
        return "groups", "are named like groups"
    matrices = members[0].shape == "matrix"
    # A list of ties does not show the nodes that have none.
    uneven = sizes[-1] > sizes[0] * (1 if matrices else 1.25)
    # Waves may gain and lose nodes; kinds of tie do not.
    if whole and uneven and not dated and (numbered or (matrices and not _are_times(labels))):
        return "groups", "differ in size"
    if _are_times(labels) or not (whole or _are_words(labels)):
        return "wave", "share their nodes, and are named like a series"
    if whole and not _are_kinds(members, sheets):
        return None
    return "layer", "share their nodes"


def _are_kinds(members: tuple[Sheet, ...], sheets: Sequence[Sheet]) -> bool:
    """Kinds of tie are measured alike. Otherwise some of these tables are covariates."""
    looks = {
        (each.shape == "matrix" and _is_symmetric(each), each.values.max(initial=0) > 1)
        for each in members
    }
    alone = all(each in members for each in sheets if each.holds_pairs)
    counts = all(each.holds_counts for each in members)
    return alone and counts and len(looks) == 1 and _are_words(_labels(members))


def _are_words(labels: list[str]) -> bool:
    return not any(re.fullmatch(r"(?i)sheet ?\d+", each) for each in labels)


def _is_symmetric(sheet: Sheet) -> bool:
    corner = traits.rough_numbers(matrix_parts(sheet.table)[0].iloc[:60, :60])
    return np.array_equal(corner, corner.T, equal_nan=True)


def stack_question(members: tuple[Sheet, ...], role: tuple[str, str]) -> Question:
    option, evidence = role
    words = ROLES[option][1]
    return Question(
        option,
        EACH_SHEET,
        f"The tables {listing(_labels(members), 4)} {evidence}. Are they {words.lower()}?",
        ((EACH_SHEET, words), (False, "No: one of them holds the counts")),
    )


def stacked(stack: Stack, options: Options) -> Table:
    """One long table, with a column that says which table each row came from."""
    first = stack.members[0].table
    if stack.members[0].shape == "matrix":
        limits.check_cells(sum(each.table.cells.size for each in stack.members), 4)
        parts = [_melted(each.table, options) for each in stack.members]
    else:
        spelled = {columns.name_key(name): name for name in first.cells}
        parts = [
            replace(
                table,
                cells=table.cells.rename(
                    columns=lambda name: spelled.get(columns.name_key(name), name)
                ),
            )
            for table in (each.table for each in stack.members)
        ]
    if len({part.directed for part in parts}) > 1 and first.ends:
        parts = [
            with_both_ways(part, first.ends, np.full(len(part.cells), True))
            if part.directed is False
            else part
            for part in parts
        ]
    which = np.repeat(np.arange(len(parts)), [len(part.cells) for part in parts])
    cells = pd.concat([part.cells for part in parts], ignore_index=True)
    cells[stack.column] = _label_column(stack, which)
    stated = {part.directed for part in parts}
    return replace(
        parts[0],
        source=first.source.partition(", ")[0],
        cells=cells,
        lines=None,
        notices=tuple(itertools.chain(*(part.notices for part in parts))),
        directed=stated.pop() if len(stated) == 1 else None,
    ).noted(f'the tables {listing(stack.labels, 4)} are the values of "{stack.column}".')


def _label_column(stack: Stack, which: np.ndarray) -> pd.Series:
    if stack.option == "wave" and all(re.fullmatch(r"[1-9]\d{0,8}", each) for each in stack.labels):
        return pd.Series(np.array(stack.labels, dtype=float)[which])
    return pd.Series(pd.Categorical.from_codes(which, stack.labels, stack.option == "wave"))


def _melted(table: Table, options: Options) -> Table:
    senders = options.sender if options.sender in ("rows", "columns") else None
    absent = options.absent or "zero"
    table, matrix = read_matrix(table, "count", options.decimal, senders, absent == "zero")
    down, across = (
        [str(each + 1) if isinstance(axis, pd.RangeIndex) else each for each in axis]
        for axis in matrix.axes
    )
    if (
        not options.two_mode
        and is_cross_table(down, across)
        and not isinstance(matrix.index, pd.RangeIndex)
    ):
        table, matrix = squared(table, matrix, absent)
    labelled = not any(isinstance(axis, pd.RangeIndex) for axis in matrix.axes)
    if (
        options.two_mode
        or len(matrix) != matrix.shape[1]
        or (labelled and set(down).isdisjoint(across))
    ):
        edges = two_mode_edges(matrix.to_numpy(), down, across, "count")
    else:
        cells, labels = square_cells(matrix)
        directed = table.directed if options.directed is None else options.directed
        edges = matrix_edges(cells, labels or down, "count", directed is not False)
    edges = edges.set_axis(["sender", "receiver", "count"], axis=1)
    edges = edges.astype({"sender": "str", "receiver": "str"})
    return replace(
        table,
        cells=edges,
        has_header=True,
        separator=None,
        is_matrix=False,
        row_names=False,
        ends=("sender", "receiver"),
        weight="count",
    )


def own_tables(stack: Stack, tables: Sequence[Table]) -> list[Table]:
    """A node table for each member, if each has its own."""
    members = [each.table.name for each in stack.members]
    found = [[each for each in tables if each.nodes_of in members and not each.holds_receivers]]
    for collection in dict.fromkeys(each.collection for each in tables if each.collection):
        beside = [each for each in tables if each.collection == collection]
        sizes = [len(each.cells) for each in beside]
        if sizes == [len(each.order or each.ids[0] | each.ids[1]) for each in stack.members]:
            found.append(beside)
    return next((each for each in found if len(each) == len(members)), [])


def joined_nodes(stack: Stack, tables: Sequence[Table], options: Options) -> Nodes:
    """The members' own node tables, end to end."""
    frames, notices = [], list[str]()
    for member, table in zip(stack.members, tables, strict=True):
        used = Used(member.ids[0] | member.ids[1], member.order, member.unlabelled)
        nodes = node_frame(table, used, options)
        frames.append(pd.DataFrame(nodes.table).rename(columns={nodes.id_column: "node id"}))
        notices += [each for each in nodes.notices if not (notices and each.endswith(IN_ORDER))]
    joined = pd.concat(frames, ignore_index=True)
    if stack.option == "layer":
        joined = joined.groupby("node id", sort=False, as_index=False).first()
    else:
        which = np.repeat(np.arange(len(frames)), [len(frame) for frame in frames])
        joined[stack.column] = _label_column(stack, which)
    return Nodes(joined, "node id", notices=tuple(dict.fromkeys(notices)))


def kept_apart(
    table: Table, ends: tuple[str, str], nodes: Nodes, column: str
) -> tuple[Table, Nodes]:
    """Where two groups use one id, every id takes its group's name."""
    places = [(table.cells, end) for end in ends]
    places += [] if nodes.table is None else [(nodes.table, str(nodes.id_column))]
    ids = [traits.labels(frame[name]) for frame, name in places]
    groups = [frame[column].astype(object) for frame, _ in places]
    named = pd.concat(ids).to_numpy() != ""
    if traits.determines(pd.concat(ids)[named], pd.concat(groups)[named]):
        return table, nodes
    full = [
        [each and qualified(group, each) for group, each in zip(*two, strict=True)]
        for two in zip(groups, ids, strict=True)
    ]
    table = replace(table, cells=table.cells.assign(**dict(zip(ends, full, strict=False))))
    if nodes.table is not None:
        nodes = replace(nodes, table=nodes.table.assign(**{str(nodes.id_column): full[2]}))
    notice = f'some ids stand in several groups, and are taken as different nodes: "{full[0][0]}".'
    return table.noted(notice), nodes
