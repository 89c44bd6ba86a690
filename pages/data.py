"""How do I get my data in?"""

import streamlit as st

from crd.errors import CrdError
from crd.ui import examples, mapping, navigation, show, upload
from crd.ui.draft import Draft


def guesses(draft: Draft) -> None:
    """Every control stays, whatever has failed: it is the way out."""
    show.heading("What was guessed")
    try:
        with st.spinner("Reading…"):
            failed = draft.attempt.network is None
    except CrdError:
        upload.receivers(draft, two_mode=False)
        mapping.text_options(draft, failed=True)
        return
    mapping.guesses(draft)
    upload.receivers(draft, bool(draft.guesses.two_mode))
    upload.first_rows(draft)
    mapping.study_options(draft)
    mapping.text_options(draft, failed)


def outcome(draft: Draft) -> None:
    try:
        if draft.questions:
            show.heading("Please check")
            mapping.questions(draft)
        show.heading("What that gives")
        network = draft.network
    except CrdError as error:
        show.error(error)
        show.caption("Your current analysis has not changed.")
    else:
        upload.summary(network)
        upload.open_button(draft, "Analyse this network")
        upload.preview(network)


navigation.require_frame()
show.title(
    "Data",
    "Load the file that you already have, in the shape that you keep it. No other visitor "
    "can see it.",
)
draft = upload.files()

if draft.main:
    with st.container(), show.explained():
        if ready := draft.ready_made:
            upload.ready_made(ready)
            upload.open_button(draft, "Open this analysis")
        else:
            left, right = st.columns(2, gap="large")
            with left:
                guesses(draft)
            with right:
                outcome(draft)
elif draft.nodes or draft.pairs:
    show.notice("Now add the file with the counts.")

show.section("Or open an example")
examples.gallery()
