"""Tables with a sender and a receiver in each row: which columns are which."""

import itertools
from dataclasses import replace

import pandas as pd

from crd import limits
from crd.errors import CrdError, counted, listing, suggestion
from crd.network import columns
from crd.network.ids import label
from crd.reading import names
from crd.reading.options import Options
from crd.reading.table import Table
from crd.reading.values import Converter, is_number


def column_named(table: Table, name: str) -> str:
    found = columns.find(name, table.cells)
    if found is None:
        raise CrdError(f'{table.source} has no column "{name}". {suggestion(name, table.cells)}')
    return found


def is_row_numbers(table: Table, name: str) -> bool:
    """A first column that only numbers the rows."""
    cells = table.cells
    if name != cells.columns[0] or cells.shape[1] < (3 if table.has_header else 4):
        return False
    head = [label(cell) for cell in cells[name].iloc[:200]]
    if len(set(head)) < len(head) or not all(each.isascii() and each.isdigit() for each in head):
        return False
    if table.has_header and columns.name_key(name) in names.ROW_NUMBERS | {""}:
        return True
    return len(head) > 8 and head in (
        [str(at + start) for at in range(len(head))] for start in (0, 1)
    )


def find_ends(table: Table, options: Options) -> tuple[str, str] | None:
    """The sender and receiver columns: as told, by their names, or as two that share their ids."""
    headers = list(table.cells)
    sender = column_named(table, options.sender) if options.sender else None
    receiver = column_named(table, options.receiver) if options.receiver else None
    sender = sender or names.named_end(
        [name for name in headers if name != receiver], names.SENDERS
    )
    receiver = receiver or names.named_end(
        [name for name in headers if name != sender], names.RECEIVERS
    )
    if sender and receiver:
        return sender, receiver
    sample = table.sample
    both_ways = {name for twin in names.directed_twins(headers) for name in twin[:2]}
    candidates = [
        name for name in headers[:12] if not (name in both_ways or is_row_numbers(table, name))
    ]
    held = {
        name: set(map(label, sample[name].unique())) - {""}
        for name in {*candidates, sender, receiver}
        if name
    }

    def share_ids(one: str, other: str) -> bool:
        fractions = any(is_number(each) and not each.isdigit() for each in held[one] | held[other])
        smaller = min(len(held[one]), len(held[other]))
        leading = (one, other) in pairs and [one, other] == candidates[:2]
        return not fractions and (leading or 3 * len(held[one] & held[other]) >= smaller > 0)

    pairs = (
        [(one, other) for one, other, _ in names.twins(candidates, names.SIDES)]
        if table.has_header
        else []
    )
    for one, other in [*pairs, *itertools.combinations(candidates, 2)]:
        if (sender or receiver) in (one, other, None) and share_ids(one, other):
            if not table.has_header and (one, other) != tuple(candidates[:2]):
                break
            hinted = [
                set(columns.words_of(name)).intersection(words[:-2])
                for name, words in ((other, names.SENDERS), (one, names.RECEIVERS))
            ]
            return (
                (other, one) if other == sender or one == receiver or any(hinted) else (one, other)
            )
    return (candidates[0], candidates[1]) if not table.has_header and len(candidates) > 1 else None


def edge_values(
    table: Table, ends: tuple[str, str], decimal: str | None
) -> tuple[Table, pd.DataFrame]:
    """The table without footer or row numbers, and its columns with all but the ends converted."""
    limits.check_columns(table.cells.shape[1], table.source)
    table = _with_other_party(_without_footer(table, ends), ends)
    others = [name for name in table.cells if name not in ends]
    if others and is_row_numbers(table, others[0]):
        table = table.noted("the first column only numbers the rows, and is left out.")
        others = others[1:]
    converter = Converter(table, decimal)
    values = pd.concat([table.cells[list(dict.fromkeys(ends))], converter.frame(others)], axis=1)
    return replace(table, notices=(*table.notices, *converter.notices)), values


def _with_other_party(table: Table, ends: tuple[str, str]) -> Table:
    """A log may name both parties and then the winner, whose counterpart is the other party."""
    head = table.cells.head(200)
    same = head[ends[0]].map(label).astype(str) == head[ends[1]].map(label).astype(str)
    if not 0.2 < same.mean() < 1:
        return table
    head = head.astype(object).map(label)
    for (actor, party), third in itertools.product(
        (ends, ends[::-1]), head.columns.drop(list(ends))
    ):
        if ((head[actor] == head[third]) == ~same).all():
            ids = table.cells[[actor, party, third]].map(label)
            other = ids[party].where(ids[party] != ids[actor], ids[third])
            table = replace(table, cells=table.cells.drop(columns=third).assign(**{party: other}))
            return table.noted(
                f'"{actor}" is one of "{party}" and "{third}"; the other of the two is its '
                "counterpart."
            )
    return table


def _without_footer(table: Table, ends: tuple[str, str]) -> Table:
    footer = 0
    for _, row in table.cells.tail(5).iloc[::-1].iterrows():
        cells = [cell for cell in map(label, row) if cell]
        total = bool(cells) and columns.name_key(cells[0]) in names.TOTALS
        if all(any(map(str.isalnum, label(row[end]))) for end in ends) or not (
            total or len(cells) == 1
        ):
            break
        footer += 1
    if not 0 < footer < len(table.cells):
        return table
    first = " ".join(filter(None, map(label, table.cells.iloc[-footer])))[:60]
    return table.rows(slice(-footer)).noted(
        f'{counted(footer, "line")} at the end skipped ("{first}").'
    )


def count_candidates(
    table: Table, ends: tuple[str, str], decimal: str | None
) -> list[columns.Candidate]:
    few = replace(table, cells=table.sample.reset_index(drop=True), lines=None)
    try:
        values = edge_values(few, ends, decimal)[1]
    except CrdError:
        # An ambiguous number is reported, with its line, when the whole table is read.
        values = edge_values(few, ends, ".")[1]
    values = values.drop(columns=list(ends))
    standard = pd.DataFrame({name: columns.standard(values[name]) for name in values})
    return columns.outcome_candidates(standard)


def guess_counts(table: Table, ends: tuple[str, str], decimal: str | None) -> str | None:
    """The column of counts, or None if the rows look like single events."""
    best = next(iter(count_candidates(table, ends, decimal)), None)
    if best is None or best.unlikely:
        return None
    repeats = table.sample.duplicated(list(ends)).mean() > 0.1
    return None if repeats and best.fractional and best.unnamed else best.name


def without_times(
    table: Table, values: pd.DataFrame, ends: tuple[str, str], outcome: str
) -> tuple[Table, pd.DataFrame]:
    """A pair with a row for each date or year is summed over them."""
    times = [
        name
        for name in values
        if columns.name_key(name) in names.TIMES and name not in (outcome, *ends)
    ]
    varying = [
        name
        for name in times
        if len(values.drop_duplicates([*ends, name])) > len(values.drop_duplicates(list(ends)))
    ]
    if not varying:
        return table, values
    return table.noted(f"the rows are added up over {listing(varying)}."), values.drop(
        columns=varying
    )
