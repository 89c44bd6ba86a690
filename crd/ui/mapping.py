"""The Data page's controls: each guess about the files, and each question."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from crd.network.dates import PERIODS
from crd.network.edges import ABSENT
from crd.network.groups import COMPONENTS
from crd.network.unidentified import UNIDENTIFIED
from crd.network.waves import PRESENT
from crd.reading import stacks, traits
from crd.reading.matrices import SENDERS_IN
from crd.reading.options import EACH_SHEET, NO_SHEET
from crd.reading.shapes import SEEN_TOGETHER, SHAPES
from crd.reading.sightings import INDIVIDUALS_IN, describing
from crd.reading.text import SEPARATORS
from crd.reading.values import DECIMALS
from crd.ui import show, state
from crd.ui.controls import LABELS, TWO_MODES, in_app_words
from crd.ui.draft import Draft

MEANINGS = {
    "sheet": "The sheet or table that holds the counts.",
    "node_sheet": "The sheet or file with a row for each node.",
    "shape": "What one row of the file stands for.",
    "sender": "The column that names who sent.",
    "receiver": "The column that names who received.",
    "outcome": "The column that says how much.",
    "reverse": "The column with the counts from receiver to sender.",
    "directed": "Undirected means that A with B is the same tie as B with A.",
    "absent": "What it means when the file has no count for a pair.",
    "groups": "Troops, villages or classes whose members cannot meet those of another.",
    "layer": "The column that says which behaviour or kind of tie a row is.",
    "wave": "The year, season or date, if the network was observed several times.",
    "period": "How long one wave is.",
    "present": "Whether a node with no tie at all in a wave was there.",
    "two_mode": "Insects and the plants that they visit are different things: two modes.",
    "unidentified": "Whether such an id means that it is not known who took part.",
    "header": "Whether the columns have names.",
    "separator": "What stands between the fields of a text file.",
    "decimal": "How the file writes numbers.",
    "encoding": "Change this if accented letters look wrong.",
    "node_id": "The node table's column of ids.",
}
ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Western (Windows)",
    "mac_roman": "Western (Mac)",
    "cp850": "Western (DOS)",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "gb18030": "Chinese (simplified)",
    "big5": "Chinese (traditional)",
    "cp932": "Japanese",
    "cp949": "Korean",
}


@dataclass(frozen=True)
class Control:
    """A picker for one of the reader's options. Its label and help come from the tables."""

    option: str
    choices: Mapping[Any, str]
    label: str = ""
    meaning: str = ""
    # What stands in the box while the option has no value.
    unset: str = "Choose"


# Shapes that give another sense to the options `sender` and `receiver`.
_SIDES = {
    "matrix": Control(
        "sender",
        SENDERS_IN,
        "Senders are in the",
        "Whether a row holds what a node sent, or what it received.",
    ),
    "sightings": Control(
        "sender", INDIVIDUALS_IN, "Individuals are in the", "The other side lists the sightings."
    ),
}
_SIGHTING_COLUMNS = {
    "sender": ("Individual", "The column that names who was seen."),
    "receiver": ("Sighting", "The column that names the flock, scan or other occasion."),
}


def _picker(
    place: Any,
    control: Control,
    value: object,
    change: Callable[[Draft, str, object], Draft] = Draft.with_option,
    **looks: Any,
) -> None:
    draft, name, choices = state.visit().draft, control.option, control.choices
    label = control.label or LABELS[name]
    # A widget would report a change in its choices as the user's, so each set gets a new one.
    key = f"option_{name}_{hash((label, tuple(choices.values()), *map(id, draft.main)))}"

    def choose(chosen: object) -> None:
        if state.visit().draft is draft:
            state.visit().draft = change(draft, name, chosen)

    place.selectbox(
        label,
        choices,
        0 if value in choices and "placeholder" not in looks else None,
        choices.__getitem__,
        help=control.meaning or MEANINGS[name],
        **{"placeholder": control.unset} | looks,
        **state.widget(key, value if value in choices else None, choose, lasting=True),
    )


def _in_two_columns(controls: list[Control], values: object, **looks: Any) -> None:
    places = st.columns(2)
    for at, control in enumerate(controls):
        _picker(places[at % 2], control, getattr(values, control.option), **looks)


def questions(draft: Draft) -> None:
    """Each question as a choice, which stands at the recommended answer until the user's."""
    for question in draft.questions:
        value = getattr(draft.attempt.options, question.option)
        choices = {each: in_app_words(words) for each, words in question.choices}
        choices[question.recommended] += " (recommended)"
        choices.setdefault(value, str(value or "None"))
        with st.container(border=True):
            show.paragraph(in_app_words(question.text))
            control = Control(question.option, choices, f"Answer: {LABELS[question.option]}")
            _picker(st, control, value, Draft.with_answer, label_visibility="collapsed")


def guesses(draft: Draft) -> None:
    found = draft.guesses
    _in_two_columns(
        list(_layout_controls(draft)), replace(found, sheet=None) if draft.plan.stack else found
    )


def _layout_controls(draft: Draft) -> Iterator[Control]:
    found, material = draft.guesses, draft.material
    listed = {each.table.name: each.title for each in material.sheets if not each.table.holds_nodes}
    if len(listed) > 1:
        stack = draft.plan.stack
        yield Control("sheet", listed, unset=f"All {len(stack.members)} together" if stack else "")
    candidates = material.node_candidates(found.sheet)
    if candidates or (len(material.tables) > 1 and draft.attempt.network is None):
        yield Control(
            "node_sheet", {NO_SHEET: "None"} | {each.name: each.name for each in candidates}
        )
    yield Control("shape", {name: shape.label for name, shape in SHAPES.items()})
    names = {name: name for name in material.sheet(found.sheet).table.cells}
    worded = _SIGHTING_COLUMNS if found.shape in SEEN_TOGETHER else {}
    for name in SHAPES[str(found.shape)].asks:
        yield Control(name, names, *worded.get(name, ()))
    if found.shape in _SIDES:
        yield _SIDES[found.shape]
    if not (found.two_mode or found.shape in SEEN_TOGETHER):
        yield Control("directed", {True: "Directed", False: "Undirected"})
    yield Control("absent", ABSENT)


def study_options(draft: Draft) -> None:
    with st.expander("Groups, kinds of tie, waves, two modes", key="study_options"):
        _in_two_columns(list(_study_controls(draft)), draft.guesses)


def _study_controls(draft: Draft) -> Iterator[Control]:
    found, material = draft.guesses, draft.material
    sheet = material.sheet(found.sheet)
    taken = (found.sender, found.receiver, found.outcome, found.reverse)
    own = (
        [] if found.shape == "matrix" else [name for name in sheet.table.cells if name not in taken]
    )
    if found.shape == "sightings":
        own = own[: describing(sheet.table) or 0]
    several = len(stacks.family(sheet, material.sheets)) > 1

    def among(option: str, names: list[str], more: Mapping[str, str] | None = None) -> Control:
        choices: dict[Any, str] = {False: "None", **{name: name for name in names}, **(more or {})}
        return Control(option, choices | {EACH_SHEET: "Each table is one"} if several else choices)

    nodes = draft.plan.nodes
    shared = [name for name in nodes.cells if not nodes.cells[name].is_unique] if nodes else []
    yield among("groups", [*shared, *own], {COMPONENTS: "The unconnected parts"})
    yield among("layer", own)
    # A wave may be made of two columns, as "year_month" is.
    made = [found.wave] if isinstance(found.wave, str) and found.wave != EACH_SHEET else []
    yield among("wave", [*own, *made])
    if found.wave in own and traits.holds_dates(sheet.table.sample[found.wave]):
        yield Control("period", PERIODS, unset="Each date")
    if found.wave:
        yield Control("present", PRESENT, unset="As the files say")
    yield Control("two_mode", TWO_MODES)


def text_options(draft: Draft, failed: bool) -> None:
    controls = [
        Control("header", {True: "The first row holds names", False: "The first row is data"}),
        Control("separator", SEPARATORS),
        Control("decimal", DECIMALS),
        Control("encoding", ENCODINGS),
        Control("unidentified", UNIDENTIFIED),
    ]
    if columns := draft.node_columns():
        controls.append(Control("node_id", {name: name for name in columns}))
    with st.expander("More options: header, separator, decimal mark, encoding, ids", failed):
        _in_two_columns(controls, draft.options, placeholder="Automatic")
