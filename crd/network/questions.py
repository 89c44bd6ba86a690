"""Questions: where data have two plausible readings that give different results."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Question:
    """Setting the keyword `option` answers it, and `recommended` is its likely value.

    `choices` pairs each possible answer, the recommended one first, with its words.
    """

    option: str
    recommended: Any
    text: str
    choices: tuple[tuple[Any, str], ...] = ()

    def __str__(self) -> str:
        return f"{self.text} The likely answer is {self.option}={self.recommended!r}."
