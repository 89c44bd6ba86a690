"""Messages name the reader's options as Python does. The app has controls with other names."""

import re
from collections.abc import Callable

from crd.network.edges import ABSENT
from crd.network.groups import COMPONENTS
from crd.network.unidentified import UNIDENTIFIED
from crd.network.waves import PRESENT
from crd.reading.options import EACH_SHEET
from crd.reading.shapes import SHAPES
from crd.reading.values import DECIMALS

LABELS = {
    "sheet": "Sheet with the counts",
    "node_sheet": "Node table",
    "shape": "Shape",
    "sender": "Sender",
    "receiver": "Receiver",
    "outcome": "Counts",
    "reverse": "Counts the other way",
    "directed": "Direction",
    "absent": "Unlisted pairs are",
    "groups": "Groups",
    "layer": "Kind of tie",
    "wave": "Waves",
    "period": "Length of a wave",
    "present": "Who was present",
    "two_mode": "Senders and receivers are",
    "receivers": "Receivers’ table",
    "unidentified": "Ids such as NA or ?",
    "node_id": "Node id",
    "header": "Header",
    "separator": "Separator",
    "decimal": "Decimal mark",
    "encoding": "Encoding",
}
TWO_MODES = {False: "The same kind of thing", True: "Different things: two modes"}
_PHRASES = {
    'decimal="." or decimal=","': "decimal",
    ' (absent="missing")': " on the Data page",
    'the shape "events"': f"the shape “{SHAPES['events'].label}”",
}
_VALUES = {
    ("two_mode", "True"): TWO_MODES[True],
    ("two_mode", "False"): TWO_MODES[False],
    ("directed", "True"): "Directed",
    ("directed", "False"): "Undirected",
    **{("shape", name): shape.label for name, shape in SHAPES.items()},
    **{(name, "False"): "None" for name in ("groups", "layer", "wave")},
    **{(name, EACH_SHEET): "Each table is one" for name in ("groups", "layer", "wave")},
    ("groups", COMPONENTS): "The unconnected parts",
    **{("unidentified", str(answer)): words for answer, words in UNIDENTIFIED.items()},
    **{("decimal", mark): words for mark, words in DECIMALS.items()},
    **{("absent", name): words for name, words in ABSENT.items()},
    **{("present", name): words for name, words in PRESENT.items()},
}
_OPTION = "|".join(LABELS)
_SETTING = rf"""\b({_OPTION})=("[^"]*"|'[^']*'|True|False)"""


def _value(found: re.Match[str]) -> str:
    value = found[2].strip("\"'")
    return _VALUES.get((found[1], value), value)


_REWORDINGS: tuple[tuple[str, Callable[[re.Match[str]], str]], ...] = (
    (
        rf"The likely answer is {_SETTING}\.",
        lambda found: f"The likely answer is “{_value(found)}”. Settle it on the Data page.",
    ),
    (rf"Accepted: {_SETTING}\.", lambda found: f"Accepted: “{_value(found)}”."),
    (
        rf"(?:[Tt]he option )?{_SETTING}",
        lambda found: f"“{_value(found)}” in the Data page’s box “{LABELS[found[1]]}”",
    ),
    (rf"\b({_OPTION})=(?=[\s.,;)]|$)", lambda found: f"the Data page’s box “{LABELS[found[1]]}”"),
    (
        rf"(?<=[Tt]he )option ({_OPTION})\b",
        lambda found: f"box “{LABELS[found[1]]}” on the Data page",
    ),
)


def in_app_words(message: str) -> str:
    for phrase, words in _PHRASES.items():
        message = message.replace(phrase, words)
    for pattern, reworded in _REWORDINGS:
        message = re.sub(pattern, reworded, message)
    return message
