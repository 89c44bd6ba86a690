"""How do I get my data in?"""

import streamlit as st

from crd.errors import CrdError
from crd.ui import examples, navigation, show, upload

navigation.require_frame()
show.title(
    "Data",
    "Load the file that you already have, in the shape that you keep it. No other visitor "
    "can see it.",
)
draft = upload.files()

if draft.main:
    with show.explained():
        if ready := draft.ready_made:
            upload.ready_made(ready)
            upload.open_button(draft, "Open this analysis")
        else:
            left, right = st.columns(2, gap="large")
            with left:
                show.heading("What was guessed")
                top = st.container()
            with right:
                show.heading("What that gives")
                try:
                    with st.spinner("Reading…"), top:
                        upload.guesses(draft)
                        upload.first_rows(draft)
                    network = draft.network
                except CrdError as error:
                    show.error(error)
                    show.caption("Your current analysis has not changed.")
                    failed = True
                else:
                    upload.open_button(draft, "Analyse this network")
                    upload.preview(network)
                    failed = False
            with left:
                upload.text_options(draft, failed)
elif draft.nodes or draft.pairs:
    show.notice("Now add the file with the counts.")

show.section("Or open an example")
examples.gallery()
