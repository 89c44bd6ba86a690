"""Which table holds the counts, and in what shape: every option that the user left open."""

from collections.abc import Sequence
from dataclasses import replace

from crd.errors import CrdError, choose, listing
from crd.network import columns
from crd.network.ids import label
from crd.reading import names
from crd.reading.edge_lists import find_ends, guess_counts
from crd.reading.matrices import SENDERS_IN, looks_like_matrix, looks_two_mode, senders_in
from crd.reading.options import Options
from crd.reading.shapes import SHAPES
from crd.reading.table import Table
from crd.reading.values import is_missing, is_number


def holds_pairs(table: Table) -> bool:
    if table.holds_nodes:
        return False
    if looks_like_matrix(table) or names.names_both_ends(table.cells):
        return True
    ends, sample = find_ends(table, Options()), table.sample
    if ends is None or not sample.iloc[:, 0].is_unique:
        return ends is not None
    # A first column that never repeats suggests a node table, where two attributes may share a
    # few values. Senders and receivers share nearly all of theirs, and are seldom equal.
    one, other = (sample[end].map(label) for end in ends)
    shared, either = set(one) & set(other), set(one) | set(other)
    alike = len(shared) >= max(4, 0.7 * len(either)) and (one == other).mean() < 0.15
    return alike and len(table.cells) >= 2 * len(either)


def _holds_counts(table: Table) -> bool:
    if looks_like_matrix(table):
        cells = [label(cell) for cell in table.cells.iloc[:30, 1:30].to_numpy(dtype=object).ravel()]
        return all(cell.isdigit() for cell in cells if is_number(cell))
    ends = find_ends(table, Options())
    best = ends and guess_counts(table, ends, None)
    if not ends or best is None:
        return table.sample.duplicated(list(ends or ())).any() or table.cells.shape[1] == 2
    return all(is_missing(cell) or label(cell).isdigit() for cell in table.cells[best].iloc[:200])


def main_table(tables: Sequence[Table], options: Options) -> Table:
    if options.sheet is not None:
        return choose({table.name: table for table in tables}, options.sheet, "sheet or table")
    if len(tables) == 1:
        return tables[0]
    of_pairs = [table for table in tables if holds_pairs(table)]
    of_pairs.sort(
        key=lambda table: bool(columns.NOT_COUNT_WORDS.intersection(columns.words_of(table.name)))
    )
    return next((table for table in of_pairs if _holds_counts(table)), (of_pairs or tables)[0])


def guess(tables: Sequence[Table], options: Options) -> Options:
    """Fill in what the content allows. What stays None, `require_complete` reports."""
    table = main_table(tables, options)
    shape = options.shape and choose(SHAPES, options.shape, "shape").name
    directed = table.directed is not False if options.directed is None else options.directed
    options = replace(options, sheet=table.name, directed=directed, absent=options.absent or "zero")
    if shape is None and options.sender in (None, *SENDERS_IN) and not options.receiver:
        two_mode = (
            not names.names_both_ends(table.cells)
            and looks_two_mode(table)
            and not holds_pairs(table)
        )
        shape = "matrix" if looks_like_matrix(table) or two_mode else None
    if shape == "matrix":
        named = sum(map(looks_like_matrix, tables)) > 1 and "." not in table.name
        senders = options.sender if options.sender in SENDERS_IN else senders_in(table)
        name = options.outcome or (table.name if named else "count")
        return replace(options, shape=shape, outcome=name, sender=senders)
    ends = find_ends(table, options)
    if ends is None:
        return replace(options, shape=shape or "edges")
    options = replace(options, sender=ends[0], receiver=ends[1])
    twins = names.directed_twins(name for name in table.cells if name not in ends)
    if shape == "wide" or (
        shape is None and (options.reverse or (twins and not _lists_both_ways(table, ends)))
    ):
        return _guess_wide(table, options, twins)
    outcome = options.outcome
    if shape != "events" and not (outcome and columns.find(outcome, table.cells)):
        found = guess_counts(table, ends, options.decimal)
        if outcome == "count" and table.has_header and table.sample.duplicated(list(ends)).any():
            found = None
        if outcome in (None, "count") or found is None:
            shape, outcome = shape or ("edges" if found else "events"), found or outcome
    return replace(
        options, shape=shape or "edges", outcome=outcome or ("count" if shape == "events" else None)
    )


def _lists_both_ways(table: Table, ends: tuple[str, str]) -> bool:
    listed = set(zip(*(map(label, table.sample[end]) for end in ends), strict=True))
    return any((other, one) in listed for one, other in listed if one != other)


def _guess_wide(table: Table, options: Options, twins: list[tuple[str, str, str]]) -> Options:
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
    what = {
        "sender": "the sender",
        "receiver": "the receiver",
        "outcome": "the counts",
        "reverse": "the counts in the other direction",
    }
    lacking = [name for name in SHAPES[str(options.shape)].asks if getattr(options, name) is None]
    if lacking:
        raise CrdError(
            f"{table.source}: it is not clear which column holds {what[lacking[0]]}. Its columns "
            f"are {listing(table.cells)}. Say which (the option {lacking[0]}), or choose another "
            "shape or separator."
        )
