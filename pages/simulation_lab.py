"""Do the intervals cover?"""

import streamlit as st

from crd.errors import counted
from crd.results.face import Result
from crd.sharing.analysis import alpha
from crd.simulation.designs import fitted_errors
from crd.simulation.error_models import ERROR_MODELS
from crd.simulation.study import DEFAULT_METHODS, STUDY_METHODS, plan
from crd.ui import lab, navigation, show, sidebar, state

navigation.require_frame()
show.title("Simulation lab", "How often does each kind of interval hold the true coefficient?")

first, second, third = st.columns([1.2, 1.4, 2.4], gap="medium")
own = (
    first.selectbox(
        "Design",
        ["The paper’s", "My network"],
        help="The paper's four covariates, or your current fit taken as the truth.",
        **lab.kept("design"),
    )
    == "My network"
)
names = {"fitted": "Log-normal, with my fit’s adjusted η"} if own else {}
if not own or state.analysis().network.directed:
    names |= {name: ERROR_MODELS[name].label for name in ("mixed", *ERROR_MODELS)}
errors_name = second.selectbox(
    "Errors",
    names,
    format_func=names.__getitem__,
    help="How the hidden effects are drawn.",
    **lab.kept(f"errors_{len(names)}"),
)
methods = third.multiselect(
    "Methods",
    STUDY_METHODS,
    DEFAULT_METHODS,
    STUDY_METHODS.__getitem__,
    wrap=True,
    help="Exchangeable is the paper's method, and Independent its naive one. The oracle is told "
    "the true η.",
    **lab.kept("methods"),
)

first, second, third, fourth = st.columns([1.2, 1.4, 1.2, 1.2], gap="medium")
seed = first.number_input(
    "Seed", 0, 10**6, 1, help="The same seed gives the same result.", **lab.kept("seed")
)
replicates = second.number_input(
    "Replicates",
    10,
    10_000,
    1000 if own else 200,
    50,
    help="Networks for each design.",
    **lab.kept(f"replicates_{own}"),
)
design: str | Result = "paper"
sizes, designs, level = [], 1, 0.05
if own:
    analysis = sidebar.sidebar()
    design, level = sidebar.fit_or_stop(analysis), alpha(analysis)
    described = f"{analysis.name}, {analysis.formula}, {analysis.link} link"
else:
    designs = third.number_input(
        "Designs", 1, 15, 5, help="Draws of the covariates at each size.", **lab.kept("designs")
    )
    sizes = sorted(
        fourth.multiselect(
            "Nodes",
            [10, 15, 20, 30, 50, 100, 150],
            [20, 50],
            wrap=True,
            help="The sizes of network.",
            **lab.kept("sizes"),
        )
    )
    described = (
        f"The paper’s design, with {counted(designs, 'draw')} of the covariates at "
        f"{', '.join(map(str, sizes))} nodes"
    )

with show.explained():
    errors = (
        fitted_errors(design)
        if isinstance(design, Result) and errors_name == "fitted"
        else lab.error_parameters(errors_name)
    )
    lab.true_eta(errors)
    study = plan(design, sizes, {errors_name: errors}, methods, designs, replicates, seed, level)
    lab.run_button(
        study, f"{described}. Errors: {names[errors_name]}. {replicates:,} replicates, seed {seed}."
    )
lab.results()
