"""Messages name the reader's options as Python does. The app has controls with other names."""

import re

from crd.reading.shapes import SHAPES

LABELS = {
    "sheet": "Sheet with the counts",
    "sender": "Sender",
    "receiver": "Receiver",
    "outcome": "Counts",
    "reverse": "Counts the other way",
    "node_id": "Node id",
    "header": "Header",
    "decimal": "Decimal mark",
    "encoding": "Encoding",
}
_PHRASES = {
    'decimal="." or decimal=","': "decimal",
    ' (absent="missing")': " on the Data page",
    'the shape "events"': f"the shape “{SHAPES['events'].label}”",
}


def in_app_words(message: str) -> str:
    for phrase, words in _PHRASES.items():
        message = message.replace(phrase, words)
    return re.sub(
        rf"(?<=[Tt]he )option ({'|'.join(LABELS)})\b",
        lambda found: f"box “{LABELS[found[1]]}” on the Data page",
        message,
    )
