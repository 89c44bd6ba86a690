"""The Data page's uploaders, and its preview of the network."""

import numpy as np
import pandas as pd
import streamlit as st

from crd.errors import counted, listing
from crd.network.description import describe
from crd.network.face import Network, network_record
from crd.network.ids import label as cell_text
from crd.network.record import counts
from crd.plots import graph
from crd.reading.formats import File
from crd.reading.shapes import NODE_TEMPLATE, SHAPES
from crd.results.first_model import first_outcome
from crd.sharing.analysis import Analysis, facts
from crd.ui import navigation, returning, show, state
from crd.ui.draft import Draft

SLOTS = {
    "main": (
        "Counts",
        "Who sent how much to whom: a table, an R or graph file, or a saved analysis.",
    ),
    "nodes": ("Node table (optional)", "A row for each node, with its id and its traits."),
    "pairs": (
        "Pair covariates (optional)",
        "Matrices or tables with a value for each pair, such as distance.",
    ),
    "receivers": (
        "Receivers’ table (optional)",
        "A row for each receiver. The node table above then describes the senders.",
    ),
}


def _uploader(slot: str, version: object = "") -> None:
    """The visit keeps the files, since an uploader forgets them with its page."""
    visit, (label, meaning) = state.visit(), SLOTS[slot]
    key = f"upload_{slot}_{st.session_state.get('upload_round', 0)}{version}"

    def receive() -> None:
        found = st.session_state[key]
        uploads = found if isinstance(found, list) else filter(None, [found])
        kept = tuple(File(each.name, each.getvalue()) for each in uploads)
        if slot == "pairs":
            names = {file.name for file in kept}
            kept = (*(file for file in visit.earlier_pairs if file.name not in names), *kept)
        visit.draft = visit.draft.with_files(slot, kept)

    st.file_uploader(
        label, accept_multiple_files=slot == "pairs", key=key, help=meaning, on_change=receive
    )
    held = getattr(visit.draft, slot)
    if slot == "pairs" and not st.session_state.get(key):
        visit.earlier_pairs = held
    hidden = (slot == "pairs" and visit.earlier_pairs) or not st.session_state.get(key)
    show.caption(f"In use: {listing(file.name for file in held)}." if held and hidden else meaning)


def files() -> Draft:
    for column, slot in zip(st.columns(3), ("main", "nodes", "pairs"), strict=True):
        with column:
            _uploader(slot)
    draft = state.visit().draft
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.popover("Template files", help="Small examples of each shape, to fill in."):
            templates = {name: (shape.label, shape.template) for name, shape in SHAPES.items()} | {
                "nodes": ("Node table", NODE_TEMPLATE)
            }
            for name, (label, content) in templates.items():
                st.download_button(
                    label, content, f"{name}.csv", on_click="ignore", type="tertiary"
                )
        if draft.main or draft.nodes or draft.pairs:
            st.button(
                "Clear the files",
                type="tertiary",
                on_click=_clear,
                help="The current analysis stays as it is.",
            )
        returning.forget_control()
    return draft


def receivers(draft: Draft, two_mode: bool) -> None:
    """Only a two-mode network has a second node table. It leaves with its counts."""
    if two_mode or draft.receivers:
        _uploader("receivers", id(draft.main[0]))


def _clear() -> None:
    state.visit().draft = Draft()
    st.session_state["upload_round"] = st.session_state.get("upload_round", 0) + 1


def first_rows(draft: Draft) -> None:
    table = draft.material.sheet(draft.guesses.sheet).table
    where = f"“{table.name}”" if len(draft.material.tables) > 1 else "the file"
    show.caption(f"The first of the {counted(len(table.cells), 'row')} in {where}:")
    cells = table.cells.iloc[:4, :12].astype(object).map(cell_text)
    show.table(pd.DataFrame(cells, dtype="str"), "First rows")


def summary(network: Network) -> None:
    outcome = first_outcome(network_record(network))
    show.notice(f"To be analysed: {describe(network, outcome)}.", "passed")


def preview(network: Network) -> None:
    record = network_record(network)
    kinds = record.layers.names if record.layers else ()
    outcomes = (record.outcome, *kinds, record.layers and record.layers.total)
    lists = {
        "Kinds of tie": listing(kinds),
        "Node attributes": listing(record.nodes) or "none",
        "Pair covariates": listing(name for name in record.columns if name not in outcomes)
        or "none",
    }
    show.statements([(subject, names) for subject, names in lists.items() if names])
    blanks = int(np.isnan(counts(record)).sum())
    show.notices(
        [
            *network.notices,
            *[f"The count is blank in {counted(blanks, 'dyad')}, which the fit leaves out."]
            * bool(blanks),
        ]
    )
    outcome = first_outcome(record)
    show.figure(
        graph.network(network, outcome, strongest=20, height=280),
        "Network preview",
        under=graph.caption(network, outcome, 20, None, None),
    )


def ready_made(analysis: Analysis) -> None:
    show.notice(f"This is “{analysis.title or analysis.name}”: {facts(analysis)}.", "passed")


def open_button(draft: Draft, label: str) -> None:
    ready = draft.ready_made
    opened = (ready.network, ready.dataset) if ready else (draft.network, None)
    if warning := state.room_warning(*opened):
        show.notice(warning, "warning")
    if st.button(label, type="primary", help="Replaces the current analysis. Kept fits stay."):
        with st.spinner("Fitting a first model…"):
            state.open_analysis(draft.analysis())
        st.switch_page(navigation.page("analysis"))
