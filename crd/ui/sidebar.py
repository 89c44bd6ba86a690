"""The sidebar, which holds the analysis; and the top of every page that uses it."""

from collections.abc import Callable

import streamlit as st

from crd.datasets.catalogue import DATASETS
from crd.errors import CrdError
from crd.network.face import network_record
from crd.results.face import Result
from crd.sharing.analysis import Analysis, facts
from crd.ui import examples, model_controls, opening, returning, show, state, subset_controls


def sidebar() -> Analysis:
    analysis = state.analysis()
    # With several kinds of tie, which one to explain is the first choice; otherwise a rare one.
    kinds = network_record(analysis.network).layers is not None
    with st.sidebar:
        _dataset(analysis)
        if kinds:
            model_controls.outcome(analysis)
        model_controls.covariates(analysis)
        model_controls.intervals(analysis)
        model_controls.link(analysis)
        if not kinds:
            model_controls.outcome(analysis)
        model_controls.exposure(analysis)
        _fold("Subset", subset_controls.controls, in_use=bool(analysis.where))
        _fold(
            "Baselines and node terms",
            model_controls.rarer,
            in_use=bool(state.formula().absorbed or analysis.offset),
        )
        st.text_area(
            "Formula",
            height="content",
            **state.bound("formula", state.steady),
            help="The model in full. Type here for interactions `a:b`, curves `poly(x, 2)` or "
            "categories `C(x)`, then click outside the box.",
        )
        st.button(
            "Reset the model",
            type="tertiary",
            on_click=lambda: state.open_analysis(opening.afresh(state.analysis())),
            help="Go back to this data set's first model.",
        )
        returning.forget_control()
    return analysis


def _fold(label: str, controls: Callable[[Analysis], None], in_use: bool) -> None:
    """Its controls are built only while it is open. It stays as it was left, on every page."""
    name = label.split()[0].lower()
    memory = state.local(f"{name}_is_open")
    is_open = st.session_state.setdefault(memory, in_use)
    remember = state.widget(name, is_open, lambda now: st.session_state.update({memory: now}))
    with st.expander(label, type="compact", **remember):
        if is_open:
            controls(state.analysis())


def _dataset(analysis: Analysis) -> None:
    titles = {name: dataset.title for name, dataset in DATASETS.items()}
    for name, own in sorted(state.uploads().items()):
        titles[name] = state.free_name(f"Your data: {own.name}", titles.values())
    st.selectbox(
        "Data set",
        titles,
        format_func=titles.__getitem__,
        help="An example, or what you loaded on the Data page.",
        **state.widget(
            f"dataset_{hash(tuple(titles.values()))}",
            state.slot(analysis),
            state.open_dataset,
            lasting=True,
        ),
    )


def header(page: str = "") -> None:
    """The data's name and facts, and any message or offer that is waiting."""
    visit, analysis = state.visit(), state.analysis()
    if page:
        show.title(page, f"{analysis.name} · {facts(analysis)}")
    else:
        show.title(analysis.name, facts(analysis))
    with st.container():
        if visit.message:
            show.notice(visit.message, "warning")
        if visit.wanted:
            wanted = DATASETS[visit.wanted[0]]
            why = (
                f"“{wanted.title}” is not on this computer yet, so “{analysis.name}” is "
                "shown instead."
            )
            examples.offer(wanted.name, why, "Download it")
        elif not page and analysis.dataset == "village" and not state.at_hand("food_sharing"):
            why = (
                "These households are simulated. The paper’s real food-sharing data are one "
                "download away."
            )
            examples.offer("food_sharing", why, "Download the real data")


def fit_or_explain(analysis: Analysis) -> Result | None:
    """The result; or else the reason in its place, with the choices left as they are."""
    try:
        if analysis.network.n_dyads < 100_000:
            return state.result(analysis)
        with st.spinner("Fitting…"):
            return state.result(analysis)
    except CrdError as error:
        show.error(f"This model cannot be fitted. {error}")
        return None


def fit_or_stop(analysis: Analysis) -> Result:
    result = fit_or_explain(analysis)
    if result is None:
        st.stop()
    return result
