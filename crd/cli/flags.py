"""Messages and questions name options as Python does. The command line has flags for them."""

import ast
import re

from crd.network.questions import Question

# The keywords of `read_network`, and those that False declines.
READING = (
    *("nodes", "receivers", "pairs", "shape", "sheet", "node_sheet", "sender", "receiver"),
    *("outcome", "reverse", "node_id", "directed", "absent", "header", "decimal", "separator"),
    *("encoding", "groups", "layer", "wave", "period", "present", "two_mode", "accept"),
    "unidentified",
)
DECLINABLE = ("groups", "layer", "wave", "present")
_NAMES = "|".join((*READING, "link", "ceiling", "exposure", "offset", "vcov", "where"))
_VALUE = r"""True\b|False\b|"[^"\n]*"|'[^'\n]*'"""
_SETTING = re.compile(rf"(?:(?<=[Tt]he )option )?(?<![\w\"'`-])({_NAMES})=(?!=)({_VALUE})?")
_MENTION = re.compile(rf"(?<=[Tt]he option )({_NAMES})\b(?!=)")


def flag(option: str, value: object = None) -> str:
    """What to type for a keyword's value: --wave year, --no-wave, --two-mode."""
    name = option.replace("_", "-")
    if value is False:
        return "--undirected" if option == "directed" else f"--no-{name}"
    if value is None or value is True:
        return f"--{name}"
    # Double quotes are the ones that every shell knows, those of Windows too.
    text = str(value)
    return f"--{name} {text}" if re.fullmatch(r"\w[\w.-]*", text) else f'--{name} "{text}"'


def _as_flag(found: re.Match[str]) -> str:
    option, value = found.groups()
    lead = "option " * found[0].startswith("option ")
    if value is None:
        return lead + flag(option) + " " * found.string[found.end() :][:1].isalnum()
    return lead + flag(option, value[1:-1] if value[0] in "\"'" else ast.literal_eval(value))


def in_flags(message: str) -> str:
    return _SETTING.sub(_as_flag, _MENTION.sub(lambda found: flag(found[1]), message))


def asked(question: Question) -> str:
    """A question, and a line for each answer with its flag."""
    choices = question.choices or ((question.recommended, ""),)
    answers = {flag(question.option, value): words for value, words in choices}
    if question.option in DECLINABLE:
        answers.setdefault(flag(question.option, False), "No")
    likely, width = flag(question.option, question.recommended), max(map(len, answers))
    lines = [
        f"    {typed:{width}}  {words}{' (likely)' * (typed == likely)}"
        for typed, words in answers.items()
    ]
    return "\n".join([in_flags(question.text), *lines])
