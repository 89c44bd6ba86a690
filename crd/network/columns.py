"""What a column holds: numbers, categories, or numbers with a slip in them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from crd.errors import CrdError, listing
from crd.estimation.arrays import Vector
from crd.network.ids import label, tidy_text

GUESSED = "is taken as the counts, and not"
COUNT_NAMES = frozenset(
    [
        "count",
        "counts",
        "weight",
        "weights",
        "n",
        "y",
        "freq",
        "frequency",
        "value",
        "number",
        "outcome",
        "strength",
        "times",
    ]
)
# A column whose name holds one of these words is unlikely to be the counts.
NOT_COUNT_WORDS = frozenset(
    [
        "id",
        "did",
        "row",
        "index",
        "code",
        "year",
        "month",
        "day",
        "date",
        "time",
        "timestamp",
        "hour",
        "week",
        "wave",
        "exposure",
        "offset",
        "days",
        "age",
        "distance",
        "dist",
        "km",
        "observer",
        "session",
        "bout",
        "trial",
        "round",
        "site",
        "duration",
    ]
)
# One whose name ends in one of these is not the counts.
NO_COUNT_WORDS = frozenset(["id", "row", "code", "year", "yr", "date", "timestamp"])
# So few counts can be equal, or run 1, 2, 3, by chance.
FEW_ROWS = 8


def name_key(name: object) -> str:
    """A column name as it is compared: lower case, letters and digits only."""
    return re.sub(r"[\W_]+", "", str(name)).casefold()


def words_of(name: str) -> list[str]:
    return [word.casefold() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+", name)]


def find(name: object, known: Iterable[str]) -> str | None:
    """The known name that `name` means: itself, or the only one that differs just in case."""
    names, wanted = list(known), tidy_text(name)
    if wanted in names:
        return wanted
    alike = [each for each in names if each.casefold() == wanted.casefold()]
    return alike[0] if len(alike) == 1 else None


def standard_table(table: pd.DataFrame, what: str) -> pd.DataFrame:
    """The same table with text names, which must differ, and a plain index."""
    if not isinstance(table, pd.DataFrame):
        raise CrdError(f"{what} must be a pandas DataFrame. For a file, use crd.read_network.")
    names = pd.Index([tidy_text(name) for name in table.columns])
    if names.has_duplicates:
        raise CrdError(
            f'{what} has two columns named "{names[names.duplicated()][0]}". Rename one.'
        )
    return table.set_axis(names, axis=1).reset_index(drop=True)


def standard(column: pd.Series) -> pd.Series:
    """A column as floats, or else as categories of text. Blanks are NaN in both."""
    if pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_complex_dtype(column):
        return column.astype(float)
    if column.dtype == object:
        column = column.map(lambda cell: cell if pd.api.types.is_scalar(cell) else str(cell))
        if pd.api.types.infer_dtype(column) in _NUMERIC_OBJECTS:
            return pd.Series(column.to_numpy(dtype=float, na_value=np.nan), column.index)
    if isinstance(column.dtype, pd.CategoricalDtype) and _keeps_spellings(column):
        return column
    codes, values = pd.factorize(column)
    texts = pd.Categorical([label(value) or None for value in values] + [None])
    if isinstance(column.dtype, pd.CategoricalDtype):
        order = dict.fromkeys(map(label, column.cat.categories))
        texts = texts.reorder_categories([text for text in order if text in texts.categories])
    return pd.Series(texts.take(codes), column.index)


_NUMERIC_OBJECTS = {"integer", "floating", "mixed-integer-float", "boolean", "decimal", "empty"}
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")


def spelled(texts: pd.Series) -> pd.Series:
    """Numbers that keep their spelling, as 1.1 beside 1.10: categories only where so asked.

    A standard column of categories is never ordered, so that flag marks these.
    """
    return texts.astype("category").cat.as_ordered()


def all_numbers(texts: Iterable[object]) -> bool:
    return all(isinstance(text, str) and _NUMBER.fullmatch(text) for text in texts)


def spellings_collide(texts: pd.Index) -> bool:
    """Whether two of these numbers differ only in how they are written."""
    return len(set(map(float, texts))) < len(texts)


def _keeps_spellings(column: pd.Series) -> bool:
    texts = column.cat.categories
    return bool(column.cat.ordered) and all_numbers(texts) and spellings_collide(texts)


def categories(column: pd.Series) -> pd.Series:
    """A standard column as the categories in use, numbers and spelled numbers in their order."""
    if is_numeric(column):
        codes, values = pd.factorize(column, sort=True)
        return pd.Series(pd.Categorical.from_codes(codes, list(map(label, values))), column.index)
    column = column.cat.remove_unused_categories()
    if is_spelled(column):
        order = sorted(column.cat.categories, key=lambda text: (float(text), text))
        return column.cat.reorder_categories(order, ordered=False)
    return column


def is_spelled(column: pd.Series) -> bool:
    return not is_numeric(column) and bool(column.cat.ordered)


def is_numeric(column: pd.Series) -> bool:
    return not isinstance(column.dtype, pd.CategoricalDtype)


def numbers(column: pd.Series) -> Vector:
    """The numbers of a standard column; NaN for blanks and for text."""
    if is_numeric(column):
        return column.to_numpy()
    parsed = pd.to_numeric(pd.Series(column.cat.categories, dtype=object), errors="coerce")
    return np.append(parsed.to_numpy(dtype=float), np.nan)[column.cat.codes.to_numpy()]


def first_text(column: pd.Series) -> int | None:
    """The first row that holds something other than a number or a blank."""
    if is_numeric(column):
        return None
    text = np.isnan(numbers(column)) & column.notna().to_numpy()
    return int(text.argmax()) if text.any() else None


def mostly_numbers(column: pd.Series) -> bool:
    return is_numeric(column) or 2 * np.isfinite(numbers(column)).sum() > column.count()


@dataclass(frozen=True, order=True)
class Candidate:
    """A column that could be the counts. The likeliest sorts first."""

    unnamed: bool
    unlikely: bool
    constant: bool
    fractional: bool
    binary: bool
    position: int
    name: str
    # A date, year, id, row number or constant: the outcome only if the user says so.
    no_count: bool = False


def outcome_candidates(table: pd.DataFrame) -> list[Candidate]:
    found = []
    for position, name in enumerate(table):
        sample = table[name].iloc[:: max(len(table) // 5000, 1)]
        named = name_key(name) in COUNT_NAMES
        if not (named or mostly_numbers(sample)):
            continue
        values = numbers(sample)
        values = values[np.isfinite(values)] if np.isfinite(values).any() else np.array([-1.0])
        no_count = not named and _is_no_count(name, table[name], values)
        worded = bool(
            NOT_COUNT_WORDS.intersection(words_of(name))
        ) and not COUNT_NAMES.intersection(words_of(name))
        unlikely = not named and bool(
            worded or no_count or (values < 0).mean() > 0.1 or numbers_the_rows(table[name])
        )
        fractional = bool(np.mean((values >= 0) & (values % 1 == 0)) <= 0.9)
        constant = not named and len(values) > 1 and _is_constant(table[name], values)
        binary = bool(values.max() <= 1)
        found.append(
            Candidate(not named, unlikely, constant, fractional, binary, position, name, no_count)
        )
    return sorted(found)


def _is_constant(column: pd.Series, sample: Vector) -> bool:
    return bool(sample.min() == sample.max()) and column.nunique() == 1


def are_years(values: Vector) -> bool:
    whole = len(values) > 0 and not (values % 1).any()
    return whole and bool(values.min() >= 1800 and values.max() <= 2100)


def _is_no_count(name: str, column: pd.Series, sample: Vector) -> bool:
    """Dates, years, ids, row numbers and constants are whole numbers too."""
    words = words_of(name)
    labelled = NO_COUNT_WORDS.intersection(words[-1:]) or words == ["index"]
    if labelled and not {"per", "last", *COUNT_NAMES} & set(words):
        return True
    # Dates and timestamps are all huge, and of one size.
    if sample.min() > max(1e7, sample.max() / 2) or are_years(sample):
        return True
    # A plural, such as gifts, may name what is counted, whatever the values.
    if len(column) <= FEW_ROWS or re.search(r"[^siu]s$", name.casefold()):
        return False
    # A column of zeros or ones says the same as its rows do.
    return numbers_the_rows(column) or (sample[0] not in (0, 1) and _is_constant(column, sample))


def numbers_the_rows(column: pd.Series) -> bool:
    """Whether a column runs 1, 2, 3, in any order of the rows."""
    if len(column) <= FEW_ROWS:
        return False
    first = numbers(column.iloc[:5000])
    if (np.diff(first) == 1).mean() > 0.9:
        return True
    return len(np.unique(first)) == len(first) and bool(
        (np.diff(np.sort(numbers(column))) == 1).all()
    )


def outcome_notice(candidates: list[Candidate], taken: str) -> list[str]:
    """A notice if another column of whole numbers could as well be the counts."""
    rivals = [
        each.name
        for each in candidates
        if each.name != taken and not (each.fractional or each.binary or each.no_count)
    ]
    if not rivals:
        return []
    return [f'"{taken}" {GUESSED} {listing(rivals, 3)}. The option outcome changes that.']
