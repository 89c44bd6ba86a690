"""The Data page's widgets: the files, each guess, and the preview."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from crd.errors import counted, listing
from crd.network.edges import ABSENT
from crd.network.face import Network
from crd.network.ties import ties
from crd.plots import graph
from crd.reading.assembly import NO_SHEET
from crd.reading.formats import File
from crd.reading.guessing import main_table
from crd.reading.matrices import SENDERS_IN
from crd.reading.options import Options
from crd.reading.shapes import NODE_TEMPLATE, SHAPES
from crd.reading.text import SEPARATORS
from crd.reading.values import DECIMALS
from crd.sharing.analysis import Analysis, facts
from crd.ui import navigation, show, state
from crd.ui.draft import Draft
from crd.words.formatting import amount

SLOTS = {
    "main": (
        "Counts",
        "Who sent how much to whom: text, Excel, R, Stata, Parquet, GraphML or GEXF. Or a "
        "saved analysis.",
    ),
    "nodes": ("Node table (optional)", "A row for each node, with its id and its traits."),
    "pairs": (
        "Pair covariates (optional)",
        "Matrices or tables with a value for each pair, such as distance.",
    ),
}
COLUMNS = {
    "sender": ("Sender", "The column that names who sent."),
    "receiver": ("Receiver", "The column that names who received."),
    "outcome": ("Counts", "The column that says how much."),
    "reverse": ("Counts the other way", "The column with the counts from receiver to sender."),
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


def files() -> Draft:
    """The uploaders. The visit keeps the files, since an uploader forgets them with its page."""
    visit, round_ = state.visit(), st.session_state.get("upload_round", 0)

    def receive(slot: str, key: str) -> None:
        found = st.session_state[key]
        uploads = found if isinstance(found, list) else filter(None, [found])
        kept = tuple(File(each.name, each.getvalue()) for each in uploads)
        if slot == "pairs":
            names = {file.name for file in kept}
            kept = (*(file for file in visit.earlier_pairs if file.name not in names), *kept)
        options = (
            Options()
            if slot == "main"
            else replace(visit.draft.options, node_sheet=None, node_id=None)
        )
        changes: dict[str, Any] = {slot: kept, "options": options}
        visit.draft = replace(visit.draft, **changes)

    for column, (slot, (label, meaning)) in zip(st.columns(3), SLOTS.items(), strict=True):
        key = f"upload_{slot}_{round_}"
        with column:
            st.file_uploader(
                label,
                accept_multiple_files=slot == "pairs",
                key=key,
                help=meaning,
                on_change=receive,
                args=(slot, key),
            )
            held = getattr(visit.draft, slot)
            if slot == "pairs" and not st.session_state.get(key):
                visit.earlier_pairs = held
            hidden = (slot == "pairs" and visit.earlier_pairs) or not st.session_state.get(key)
            show.caption(
                f"In use: {listing(file.name for file in held)}." if held and hidden else meaning
            )
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.popover("Template files", help="Small examples of each shape, to fill in."):
            templates = {name: (shape.label, shape.template) for name, shape in SHAPES.items()} | {
                "nodes": ("Node table", NODE_TEMPLATE)
            }
            for name, (label, content) in templates.items():
                st.download_button(
                    label, content, f"{name}.csv", on_click="ignore", type="tertiary"
                )
        if visit.draft.main or visit.draft.nodes or visit.draft.pairs:
            st.button(
                "Clear the files",
                type="tertiary",
                on_click=_clear,
                help="The current analysis stays as it is.",
            )
    return visit.draft


def _clear() -> None:
    state.visit().draft = Draft()
    st.session_state["upload_round"] = st.session_state.get("upload_round", 0) + 1


def _option(
    place: Any,
    name: str,
    value: object,
    label: str,
    choices: Mapping[Any, str],
    meaning: str,
    placeholder: str = "Choose",
) -> None:
    draft = state.visit().draft
    # A widget would report a change in its choices as the user's, so each set gets a new one.
    key = f"option_{name}_{hash((tuple(choices.values()), *map(id, draft.main)))}"

    def choose(chosen: object) -> None:
        if state.visit().draft is draft:
            state.visit().draft = draft.with_option(name, chosen)

    place.selectbox(
        label,
        choices,
        0 if value in choices and placeholder == "Choose" else None,
        choices.__getitem__,
        help=meaning,
        placeholder=placeholder,
        **state.widget(key, value if value in choices else None, choose, lasting=True),
    )


def guesses(draft: Draft) -> None:
    found, material = draft.guesses, draft.material
    table, places = main_table(material.tables, found), st.columns(2)
    asked: list[tuple[str, str, Mapping[Any, str], str]] = []
    if len(material.tables) > 1:
        asked.append(
            (
                "sheet",
                "Sheet with the counts",
                {each.name: each.name for each in material.tables},
                "The sheet or table that holds the counts.",
            )
        )
    if candidates := material.node_candidates(table):
        sheets = {NO_SHEET: "None"} | {each.name: each.name for each in candidates}
        asked.append(
            ("node_sheet", "Node table", sheets, "The sheet or file with a row for each node.")
        )
    asked.append(
        (
            "shape",
            "Shape",
            {name: shape.label for name, shape in SHAPES.items()},
            "What one row of the file stands for.",
        )
    )
    names = {name: name for name in table.cells}
    asked += [
        (name, COLUMNS[name][0], names, COLUMNS[name][1]) for name in SHAPES[str(found.shape)].asks
    ]
    if found.shape == "matrix":
        asked.append(
            (
                "sender",
                "Senders are in the",
                SENDERS_IN,
                "Whether a row holds what a node sent, or what it received.",
            )
        )
    asked.append(
        (
            "directed",
            "Direction",
            {True: "Directed", False: "Undirected"},
            "Undirected means that A with B is the same tie as B with A.",
        )
    )
    asked.append(
        (
            "absent",
            "Unlisted pairs are",
            ABSENT,
            "What it means when the file has no count for a pair.",
        )
    )
    for at, (name, label, choices, meaning) in enumerate(asked):
        _option(places[at % 2], name, getattr(found, name), label, choices, meaning)


def text_options(draft: Draft, failed: bool) -> None:
    with st.expander(
        "More options: header, separator, decimal mark, encoding, node id", expanded=failed
    ):
        left, right = st.columns(2)
        asked: list[tuple[Any, str, str, Mapping[Any, str], str]] = [
            (
                left,
                "header",
                "Header",
                {True: "The first row holds names", False: "The first row is data"},
                "Whether the columns have names.",
            ),
            (
                right,
                "separator",
                "Separator",
                SEPARATORS,
                "What stands between the fields of a text file.",
            ),
            (left, "decimal", "Decimal mark", DECIMALS, "How the file writes numbers."),
            (
                right,
                "encoding",
                "Encoding",
                ENCODINGS,
                "Change this if accented letters look wrong.",
            ),
        ]
        if columns := draft.node_columns():
            asked.append(
                (
                    left,
                    "node_id",
                    "Node id",
                    {name: name for name in columns},
                    "The node table's column of ids.",
                )
            )
        for place, name, label, choices, meaning in asked:
            _option(place, name, getattr(draft.options, name), label, choices, meaning, "Automatic")


def first_rows(draft: Draft) -> None:
    cells = main_table(draft.material.tables, draft.guesses).cells
    show.caption(f"The first of the file’s {counted(len(cells), 'row')}:")
    show.table(pd.DataFrame(cells.iloc[:4, :12].astype("str")), "First rows")


def preview(network: Network) -> None:
    found = ties(network)
    covariates = [name for name in network.pair_columns if name != network.outcome]
    show.statements(
        [
            (
                "Network",
                f"{counted(network.n_nodes, 'node')}, "
                f"{counted(len(found.y), 'dyad' if network.directed else 'pair')}; "
                f"{amount(float(found.y.sum()))} in “{network.outcome}”.",
            ),
            ("Node attributes", listing(network.nodes) or "none"),
            ("Pair covariates", listing(covariates) or "none"),
        ]
    )
    show.figure(
        graph.network(network, strongest=20, height=280),
        "Network preview",
        under=graph.caption(network, None, 20, None, None),
    )
    blanks = network.n_dyads - len(found.y)
    show.notices(
        [
            *network.notices,
            *[f"The count is blank in {counted(blanks, 'dyad')}, which the fit leaves out."]
            * bool(blanks),
        ]
    )


def ready_made(analysis: Analysis) -> None:
    show.notice(f"This is “{analysis.title or analysis.name}”: {facts(analysis)}.", "passed")


def open_button(draft: Draft, label: str) -> None:
    if st.button(label, type="primary", help="Replaces the current analysis. Kept fits stay."):
        with st.spinner("Fitting a first model…"):
            state.open_analysis(draft.analysis())
        st.switch_page(navigation.page("analysis"))
