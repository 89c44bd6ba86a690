"""The sliders of "How it works". They stand in the address, so a teacher can send a setting."""

from dataclasses import dataclass

import streamlit as st

from crd.errors import listing
from crd.estimation.kinds import DIRECTED
from crd.results.summary import eta_label
from crd.ui import show


@dataclass(frozen=True)
class Control:
    """A number that the visitor sets. It is whole if its `start` is."""

    label: str
    help: str
    start: float
    low: float = 0.0
    high: float = 1.0

    def read(self, text: str) -> float | None:
        try:
            value = type(self.start)(text)
        except ValueError:
            return None
        return round(value, 2) if self.low <= value <= self.high else None


# By their names in the address.
EFFECTS = {
    "sender": Control(
        "Sender effect", "How much households differ in generosity, beyond their harvest.", 0.5
    ),
    "receiver": Control("Receiver effect", "How much households differ in what they attract.", 0.3),
    "pair": Control(
        "Pair effect", "How much pairs differ in closeness, which raises gifts both ways.", 0.5
    ),
}
ETAS = {
    f"eta{number}": Control(eta_label(kind.name), f"{kind.meaning.capitalize()}.", start, -1.0)
    for number, (kind, start) in enumerate(zip(DIRECTED, (0.7, 0.3, 0.1, 0.1, 0.0), strict=True), 1)
}
VILLAGE = Control("Village number", "Another number draws other households.", 1, 1, 9999)
CONTROLS = EFFECTS | ETAS | {"village": VILLAGE}


def follow_link() -> None:
    """Read the address once. Later it can only lag behind the sliders."""
    if "lesson_link" in st.session_state:
        return
    given = {name: st.query_params[name] for name in CONTROLS if name in st.query_params}
    values = {name: CONTROLS[name].read(text) for name, text in given.items()}
    st.session_state["lesson_link"] = {
        name: value for name, value in values.items() if value is not None
    }
    if refused := [f"{name}={given[name][:20]}" for name in values if values[name] is None]:
        show.notice(
            f"The link holds {listing(refused)}, which the sliders cannot show. The usual "
            "setting is used instead.",
            "warning",
        )


def control(name: str) -> float:
    """Draw one control, and keep the address in step with it."""
    each = CONTROLS[name]
    start = st.session_state["lesson_link"].get(name, each.start)
    widget, step = (st.number_input, 1) if each is VILLAGE else (st.slider, 0.05)
    value = widget(
        each.label,
        each.low,
        each.high,
        start,
        step,
        help=each.help,
        key=f"lesson_{name}",
        persist_state="session",
    )
    text = None if value == each.start else f"{value:g}"
    if text is None:
        st.query_params.pop(name, None)
    elif st.query_params.get(name) != text:
        st.query_params[name] = text
    return value
