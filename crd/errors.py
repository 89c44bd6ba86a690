"""The error that users see, and the phrases that its messages share."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import TypeVar

T = TypeVar("T")


class CrdError(ValueError):
    """Something that the user can put right. The message gives the cause and the way out.

    Examples
    --------
    >>> try:
    ...     crd.fit("gifts ~ sender(gmae)", crd.datasets.load("village"))
    ... except crd.CrdError as error:
    ...     print(error)
    There is no node attribute "gmae". The closest is "game".
    """


def joined(words: list[str], most: int = 8) -> str:
    """Words as a phrase: a, b and c."""
    if len(words) > most + 1:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def listing(names: Iterable[object], most: int = 8) -> str:
    return joined([f'"{name}"' for name in names], most)


def suggestion(name: object, known: Iterable[object]) -> str:
    """A sentence that offers the closest known name, or else all of them."""
    names = {str(each).casefold(): each for each in known}
    closest = get_close_matches(str(name).casefold(), names, n=1)
    if closest:
        return f'The closest is "{names[closest[0]]}".'
    return f"The choices are {listing(names.values())}." if names else "The data have none."


def choose(table: Mapping[str, T], name: object, what: str) -> T:
    """Look a user's choice up in a table of alternatives."""
    if not isinstance(name, str) or name not in table:
        raise CrdError(f'There is no {what} "{name}". {suggestion(name, table)}')
    return table[name]


def counted(number: int, noun: str) -> str:
    """A number with its noun: "1 dyad", "1,200 dyads"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
