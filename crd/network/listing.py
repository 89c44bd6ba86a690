"""An edge table's rows as listed: their two ends, their values, and which value is the count."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from crd import limits
from crd.errors import CrdError, suggestion
from crd.estimation.arrays import Codes, Mask, Vector
from crd.estimation.lazy import lazy
from crd.network import columns, ids, vocabulary
from crd.network.conversions import Converted, converted
from crd.network.rows import blank_in, crossed, distinct, n_distinct, rows_with

# In a dated log, a dyad stands on less than this share of the dates; in a panel, on more.
FILLED = 0.25


@dataclass(frozen=True, eq=False)
class End:
    """The senders or the receivers: each row's position in `labels`, or −1 for a blank."""

    column: str
    codes: Codes
    labels: list[str]


@dataclass(frozen=True, eq=False)
class Listing:
    """`given` holds the other columns as they came. With `events`, each row counts 1."""

    ends: tuple[End, End]
    given: pd.DataFrame
    converted: Converted
    source: str = ""
    lines: Codes | None = None
    outcome: str = "count"
    events: bool = False
    notices: tuple[str, ...] = ()

    @property
    def values(self) -> pd.DataFrame:
        return self.converted.table

    @lazy
    def joined(self) -> Mask | slice:
        """The rows that name both of their ends."""
        blank = blank_in([end.codes for end in self.ends])
        return ~blank if blank.any() else slice(None)

    @lazy
    def dyads(self) -> Codes:
        """A number for the dyad of each joined row."""
        return crossed(*(end.codes[self.joined] for end in self.ends))

    @lazy
    def n_dyads(self) -> int:
        return n_distinct(self.dyads)

    @lazy
    def _leader(self) -> Codes:
        return rows_with(self.dyads, self.dyads)

    @property
    def n_partnerless(self) -> int:
        return len(self.values) - len(self.dyads)

    @property
    def has_repeats(self) -> bool:
        return self.n_dyads < len(self.dyads)

    @lazy
    def y(self) -> Vector:
        if self.events:
            return np.ones(len(self.values))
        return columns.numbers(self.values[self.outcome])

    @property
    def others(self) -> list[str]:
        return [name for name in self.values if name != self.outcome]

    def codes(self, name: str) -> Codes:
        """A number for each joined row's value in a column; −1 for a blank."""
        column = self.values[name]
        if columns.is_numeric(column):
            return pd.factorize(column.to_numpy()[self.joined])[0]
        return column.cat.codes.to_numpy()[self.joined]

    def keys(self, names: list[str]) -> Codes:
        """A number for each joined row's dyad together with its values in these columns."""
        keys = self.dyads
        for name in names:
            keys = distinct(crossed(keys, self.codes(name)))[1]
        return keys

    def varies(self, name: str) -> bool:
        """Whether a column differs between the rows of some dyad."""
        return self.has_repeats and bool(((codes := self.codes(name)) != codes[self._leader]).any())

    def is_period(self, name: str) -> bool:
        """Whether a column's name or values are those of years, seasons or survey rounds."""
        column = self.values[name]
        if vocabulary.names_period(name):
            return True
        if columns.is_numeric(column):
            years = columns.are_years(column.iloc[:5000].dropna().to_numpy())
            return years and name not in self.converted.times
        labels = column.cat.categories
        return vocabulary.sequence_of(labels) is not None or vocabulary.label_periods(labels)

    def is_time(self, name: str) -> bool:
        return name in self.converted.times or vocabulary.names_moment(name) or self.is_period(name)

    @lazy
    def times(self) -> list[str]:
        """The columns that tell a dyad's rows apart by when they were observed."""
        if not self.has_repeats:
            return []
        return [name for name in self.others if self.is_time(name) and self.varies(name)]

    def place(self, row: int) -> str:
        return f"Row {row + 1}" if self.lines is None else f"{self.source}, line {self.lines[row]}"

    def blank(self, name: str, row: int) -> CrdError:
        return CrdError(f"{self.place(row)}: {name} is blank. Fill it in, or remove the row.")


def column_name(table: pd.DataFrame, name: str) -> str:
    found = columns.find(name, table)
    if found is None:
        raise CrdError(f'The edge table has no column "{name}". {suggestion(name, table)}')
    return found


def end_of(column: pd.Series) -> End:
    codes, texts = ids.factorize(column)
    merged, labels = pd.factorize(pd.Series([text or None for text in texts], dtype=object))
    return End(str(column.name), merged.astype(np.int32)[codes], labels.tolist())


def listed(
    edges: pd.DataFrame, sender: str, receiver: str, source: str, lines: Codes | None
) -> Listing:
    table = columns.standard_table(edges, "The edge table")
    limits.check_columns(table.shape[1], "The edge table")
    names = [column_name(table, name) for name in (sender, receiver)]
    if names[0] == names[1]:
        raise CrdError(f'"{names[0]}" is both sender and receiver. Choose two different columns.')
    first, second = (end_of(table.pop(name)) for name in names)
    return Listing((first, second), table, converted(table), source, lines)


def with_outcome(rows: Listing, outcome: str | None, events: bool, spoken_for: set[str]) -> Listing:
    """Settle what is counted. The columns `spoken_for` say something else."""
    if outcome is not None and not events:
        outcome = column_name(rows.values, outcome)
        if outcome in spoken_for:
            raise CrdError(
                f'"{outcome}" cannot be both the counts and the groups, layer or wave. Choose '
                "another column for one of them."
            )
        return replace(rows, outcome=outcome)
    notices = []
    if not events:
        free = [name for name in rows.values if name not in spoken_for | rows.converted.times]
        candidates = columns.outcome_candidates(rows.values[free])
        best = next((each for each in candidates if not each.no_count), None)
        if best is not None and not _describes_events(rows, best, spoken_for):
            return replace(rows, outcome=best.name, notices=_guessed(rows, best, candidates))
        if names := [each.name for each in candidates if not vocabulary.names_time(each.name)]:
            notices = [f'To add up a column instead, name it: outcome="{names[0]}".']
    outcome = outcome or "count"
    counting = f'Each row is taken as one event; their number in a dyad is "{outcome}".'
    return replace(rows, outcome=outcome, events=True, notices=(" ".join([counting, *notices]),))


def _guessed(
    rows: Listing, best: columns.Candidate, candidates: list[columns.Candidate]
) -> tuple[str, ...]:
    """The notices on a guessed outcome: its rivals, and why it may be no count at all."""
    rivals = [each for each in candidates if not vocabulary.names_time(each.name)]
    notices = columns.outcome_notice(rivals, best.name)
    if not notices and (best.unlikely or best.constant):
        notices = [
            f'"{best.name}" {columns.GUESSED} the number of rows. The option outcome changes that.'
        ]
    if best.constant and not best.binary:
        notices.append(f'"{best.name}" is the same in every row. If it is no count, remove it.')
    elif best.unnamed and columns.numbers_the_rows(rows.values[best.name]):
        notices.append(f'"{best.name}" runs like a row number. If it is one, remove it.')
    return tuple(notices)


def _describes_events(rows: Listing, best: columns.Candidate, spoken_for: set[str]) -> bool:
    """In a log, a column such as minutes says something of each event, and is not their number."""
    measure = best.fractional or best.unlikely or vocabulary.names_duration(best.name)
    if not (best.unnamed and measure and rows.has_repeats):
        return False
    if columns.numbers_the_rows(rows.values[best.name]):
        return True
    telling = [
        name
        for name in rows.values
        if name in (*spoken_for, *rows.times)
        or (not columns.is_numeric(rows.values[name]) and rows.varies(name))
    ]
    if not telling:
        return False
    n_dates = [n_distinct(rows.codes(name) + 1) for name in rows.converted.times]
    scattered = len(rows.dyads) < FILLED * rows.n_dyads * max(n_dates, default=0)
    return scattered or n_distinct(rows.keys(telling)) < 0.95 * len(rows.dyads)
