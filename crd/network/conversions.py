"""Dates, durations and digits stored as text → numbers, each with a notice that gives the unit."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from crd.network import columns, dates

# A few dates written as text may well be meant as categories, such as the days of a survey.
MOST_DATED_CATEGORIES = 12
_CLOCK = re.compile(r"(\d+ days? )?\d+:[0-5]\d:[0-5]\d(\.\d+)?")
_NUMBER_LIKE = re.compile(r"[-+−$€£]?\d[\d.,:' ]*%?")
_WITH_UNIT = re.compile(r"[-+−]?\d[\d.,]* ?([^\W\d]+)")
_AS_DAYS = "dates, used as the number of days since 1 January 1970"


@dataclass(frozen=True, eq=False)
class Converted:
    """Standard columns, with a notice for each that changed its meaning."""

    table: pd.DataFrame
    notices: dict[str, str]
    # The columns that held dates or times of day.
    times: frozenset[str]

    def notices_for(self, kept: pd.DataFrame) -> list[str]:
        return [notice for name, notice in self.notices.items() if name in kept]


def converted(given: pd.DataFrame) -> Converted:
    table, notices, times = {}, {}, set()
    for name in given:
        table[name], words, is_time = _column(given[name])
        if words:
            notices[name] = f'"{name}" holds {words}.'
        if is_time:
            times.add(name)
    return Converted(pd.DataFrame(table, given.index, copy=False), notices, frozenset(times))


def _column(given: pd.Series) -> tuple[pd.Series, str, bool]:
    """The standard column, what became of it in words, and whether it held times."""
    if (times := dates.as_datetimes(given)) is not None:
        return _days(times)
    if (spans := dates.as_durations(given)) is not None:
        return _hours(spans, is_time=pd.api.types.infer_dtype(given) == "time")
    column = columns.standard(given)
    if columns.is_numeric(column) or not len(column.cat.categories):
        return column, "", False
    texts = column.cat.categories
    dated = dates.look_like_dates(texts[:50])
    if isinstance(given.dtype, pd.CategoricalDtype):
        return column, "", dated
    if columns.all_numbers(texts):
        words = "digits stored as text, used as numbers. For categories, write C(…) in the formula"
        if columns.spellings_collide(texts):
            return columns.spelled(column), words, False
        return pd.Series(columns.numbers(column), given.index), words, False
    if len(texts) == 1:
        return column, "", dated
    codes, few = column.cat.codes.to_numpy(), len(texts) <= MOST_DATED_CATEGORIES
    if not few and all(map(_CLOCK.fullmatch, texts)):
        spans = pd.to_timedelta(texts).array.take(codes, allow_fill=True)
        return _hours(pd.Series(spans, given.index), is_time=True)
    if not dated:
        odd = next(text for text in texts if not columns.all_numbers([text]))
        words = (
            f'text such as "{odd}", so each value is a category. To use it as numbers, '
            "write plain ones, as in 1234.5"
        )
        # Numbers with a slip among them are no categories: a model names the slip.
        amounts = _look_like_amounts(texts) and not columns.mostly_numbers(column)
        return column, words if amounts else "", False
    found = dates.readings(texts.tolist())
    if len(found) == 1 and few:
        return column, f"{len(texts)} dates as text, so each is a category", True
    if len(found) == 1:
        return _days(pd.Series(found[0].array.take(codes, allow_fill=True), given.index))
    words = (
        f'dates such as "{texts[0]}" that cannot all be read in one way, so each is a category. '
        f"To use them {'in order' if few else 'as numbers'}, write them as 2024-01-31"
    )
    return column, words, True


def _look_like_amounts(texts: pd.Index) -> bool:
    """12%, 1,5 or 1:30; or numbers with one unit, unless they are as few as classes 1a and 2a."""
    if all(_NUMBER_LIKE.fullmatch(text) or _CLOCK.fullmatch(text) for text in texts):
        return True
    if not all(map(_WITH_UNIT.fullmatch, texts)):
        return False
    units = {_WITH_UNIT.sub(r"\1", text).removesuffix("s") for text in texts}
    return len(units) == 1 and (len(texts) > MOST_DATED_CATEGORIES or " " in texts[0])


def became_days(name: str, notices: Iterable[str]) -> bool:
    """Whether a column's numbers stand for dates. Only its notice says so, in a saved file too."""
    return f'"{name}" holds {_AS_DAYS}.'.casefold() in map(str.casefold, notices)


def _days(times: pd.Series) -> tuple[pd.Series, str, bool]:
    days = (times - dates.EPOCH) / pd.Timedelta(days=1)
    return days, _AS_DAYS, True


def _hours(spans: pd.Series, is_time: bool) -> tuple[pd.Series, str, bool]:
    what = "times" if is_time else "durations"
    return spans / pd.Timedelta(hours=1), f"{what}, used as a number of hours", is_time
