"""Dates, durations and digits stored as text → numbers, each with a notice that gives the unit."""

import re
from dataclasses import dataclass

import pandas as pd

from crd.network import columns, dates

# A few dates written as text may well be meant as categories, such as the days of a survey.
MOST_DATED_CATEGORIES = 12
_CLOCK = re.compile(r"(\d+ days? )?\d+:[0-5]\d:[0-5]\d(\.\d+)?")
_NUMBER_LIKE = re.compile(r"[-+$€£]?\d[\d.,:' ]*%?")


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
    if len(texts) <= MOST_DATED_CATEGORIES:
        return column, "", dated
    codes = column.cat.codes.to_numpy()
    if all(map(_CLOCK.fullmatch, texts)):
        spans = pd.to_timedelta(texts).array.take(codes, allow_fill=True)
        return _hours(pd.Series(spans, given.index), is_time=True)
    if not dated:
        words = (
            f'text such as "{texts[0]}", so each value is a category. To use it as numbers, '
            "write plain ones, as in 1234.5"
        )
        return column, words if all(map(_NUMBER_LIKE.fullmatch, texts)) else "", False
    found = dates.readings(texts.tolist())
    if len(found) == 1:
        return _days(pd.Series(found[0].array.take(codes, allow_fill=True), given.index))
    words = (
        f'dates such as "{texts[0]}" that cannot all be read in one way, so each is a category. '
        "To use them as numbers, write them as 2024-01-31"
    )
    return column, words, True


def _days(times: pd.Series) -> tuple[pd.Series, str, bool]:
    days = (times - pd.Timestamp("1970-01-01")) / pd.Timedelta(days=1)
    return days, "dates, used as the number of days since 1 January 1970", True


def _hours(spans: pd.Series, is_time: bool) -> tuple[pd.Series, str, bool]:
    what = "times" if is_time else "durations"
    return spans / pd.Timedelta(hours=1), f"{what}, used as a number of hours", is_time
