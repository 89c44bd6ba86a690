"""Rules give readings with their evidence. They are weighed here; close ones become questions."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from crd.network.questions import Question
from crd.reading.options import Options

# How strongly the evidence speaks for a reading. Those within `CLOSE` of the best are its rivals.
POSSIBLE, LIKELY, CLEAR, STATED = 2.0, 3.0, 5.0, 7.0
CLOSE = 1.0
MOST_CHOICES = 12


@dataclass(frozen=True)
class Reading:
    """One value for an option. `words` label it as a choice, and `evidence` is a full sentence.

    A `standing` reading is the cautious one, which stays in force while the question is open.
    """

    value: Any
    weight: float
    words: str = ""
    evidence: str = ""
    standing: bool = False


@dataclass(frozen=True)
class Guess:
    """The options so far, the questions left open, and notices of what was accepted."""

    options: Options
    questions: tuple[Question, ...] = ()
    notices: tuple[str, ...] = ()

    def given(self, **values: Any) -> "Guess":
        return replace(self, options=replace(self.options, **values))


def weigh(guess: Guess, option: str, readings: Iterable[Reading | None], asked: str) -> Guess:
    """Set `option` by the best reading. If another is close, ask `asked`."""
    ranked: dict[Any, Reading] = {}
    for reading in sorted(filter(None, readings), key=lambda reading: -reading.weight):
        ranked.setdefault(reading.value, reading)
    if not ranked:
        return guess
    best = next(iter(ranked.values()))
    rivals = [each for each in ranked.values() if each.weight >= best.weight - CLOSE]
    if len(rivals) == 1:
        return guess.given(**{option: best.value})
    standing = next((each for each in rivals if each.standing), best)
    evidence = " ".join(dict.fromkeys(each.evidence for each in rivals[:4] if each.evidence))
    if option in guess.options.declined:
        return guess.given(**{option: standing.value})
    if guess.options.accept:
        notice = f"{evidence} {asked} Accepted: {option}={best.value!r}.".strip()
        return replace(guess, notices=(*guess.notices, notice)).given(**{option: best.value})
    choices = tuple((each.value, each.words) for each in rivals[:MOST_CHOICES])
    question = Question(option, best.value, f"{evidence} {asked}".strip(), choices)
    return replace(guess, questions=(*guess.questions, question)).given(**{option: standing.value})
