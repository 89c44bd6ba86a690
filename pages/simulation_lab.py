"""Do the intervals cover?"""

import streamlit as st

from crd.ui import lab, lab_designs, navigation, show

navigation.require_frame()
show.title("Simulation lab", "How often does each kind of interval hold the true coefficient?")

# Side by side, so that on a projector the result is in sight of the controls.
controls, results = st.columns([1, 2.7], gap="medium")
with results:
    top = st.container()
with top, show.explained():
    with controls:
        study, description = lab_designs.chosen_study()
    lab.run_button(study, description)
with results:
    lab.results()
lab.details()
