"""Questions: where data have two plausible readings that give different results."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from crd.errors import CrdError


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


class Unanswered(CrdError):
    """The data cannot be read until `question` is answered."""

    def __init__(self, message: str, question: Question) -> None:
        super().__init__(message)
        self.question = question

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.question)


def question(option: str, text: str, *choices: tuple[Any, str]) -> Question:
    """A question that recommends its first choice."""
    return Question(option, choices[0][0], text, choices)


def _evidence(asked: Question) -> str:
    """The text without the sentence that asks."""
    before, _, last = asked.text.rpartition(". ")
    return f"{before}." if before and last.endswith("?") else asked.text


@dataclass
class Interview:
    """The answer to each option so far: None asks, and False declines."""

    answers: dict[str, Any]
    accept: bool = False
    open: dict[str, Question] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)

    def settle(self, option: str, rule: Callable[[], Question | None]) -> Any:
        """The option's value. If it has none, `rule` looks for a reason to ask."""
        if self.answers[option] is None and option not in self.open and (asked := rule()):
            if self.accept:
                self.answers[option] = asked.recommended
                self.notices.append(f"{_evidence(asked)} Accepted: {option}={asked.recommended!r}.")
            else:
                self.open[option] = asked
        return self.answers[option]
