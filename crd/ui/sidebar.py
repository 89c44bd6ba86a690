"""The sidebar, which holds the analysis; and the top of every page that uses it."""

import streamlit as st

from crd.datasets.catalogue import DATASETS
from crd.errors import CrdError
from crd.estimation.covariances import METHODS
from crd.estimation.links import LINKS
from crd.formula.picking import Picker, pickers, with_outcome, with_picks
from crd.network import columns
from crd.network.face import network_record
from crd.results.face import Result
from crd.sharing.analysis import Analysis, facts
from crd.ui import examples, opening, returning, show, state
from crd.words.formatting import percent

LEVELS = (0.8, 0.9, 0.95, 0.99)
PICKERS = {
    "sender": ("Sender covariates", "Traits of the one who sends."),
    "receiver": ("Receiver covariates", "Traits of the one who receives."),
    "total": ("Node covariates", "Traits of the nodes, added up over the two in a pair."),
    "pair": (
        "Pair covariates",
        "Facts about the two together, such as distance or the gap in a trait.",
    ),
}


def sidebar() -> Analysis:
    analysis = state.analysis()
    with st.sidebar:
        _dataset(analysis)
        for picker in pickers(
            state.formula(), analysis.network, analysis.exposure or analysis.offset
        ):
            _picker(picker)
        _link(analysis)
        _columns(analysis)
        _intervals(analysis)
        st.text_area(
            "Formula",
            height="content",
            **state.bound("formula"),
            help="The model in full. Type here for `log(x)`, interactions `a:b` or categories "
            "`C(x)`, then click outside the box.",
        )
        st.button(
            "Reset the model",
            type="tertiary",
            on_click=_reset,
            help="Go back to this data set's first model.",
        )
        returning.forget_control()
    return analysis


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


def _picker(picker: Picker) -> None:
    def pick(labels: list[str]) -> None:
        terms = [picker.options[label] for label in labels if label in picker.options]
        state.change(
            formula=str(with_picks(state.formula(), state.analysis().network, picker.group, terms))
        )

    label, meaning = PICKERS[picker.group]
    st.multiselect(
        label,
        picker.options,
        help=meaning,
        placeholder="None" if picker.options else "None in these data",
        disabled=not picker.options,
        select_all=False,
        wrap=True,
        **state.widget(picker.group, picker.chosen, pick),
    )


def _link(analysis: Analysis) -> None:
    link = LINKS[analysis.link]
    st.selectbox(
        "Link",
        LINKS,
        format_func=lambda name: LINKS[name].label,
        help=link.description,
        **state.bound("link"),
    )
    if link.bounded or analysis.ceiling is not None:
        st.number_input(
            "Ceiling",
            value=None,
            step=1.0,
            format="%g",
            placeholder="The largest count",
            help="The most that an expected count can be, per unit of exposure.",
            **state.widget(
                "ceiling", analysis.ceiling, lambda value: state.change(ceiling=value or None)
            ),
        )


def _set_outcome(name: str | None) -> None:
    if name is not None:
        state.change(formula=str(with_outcome(state.formula(), name)))


def _columns(analysis: Analysis) -> None:
    network, formula = analysis.network, state.formula()
    outcome = columns.find(formula.outcome, network.pair_columns)
    numeric = [
        name
        for name, column in network_record(network).columns.items()
        if columns.is_numeric(column) or name == outcome
    ]
    st.selectbox(
        "Outcome",
        numeric,
        0 if outcome else None,
        help="The counts to explain.",
        **state.widget(
            "outcome",
            outcome,
            _set_outcome,
        ),
    )
    chosen = analysis.exposure or analysis.offset
    role = "offset" if analysis.offset else "exposure"
    options = dict.fromkeys(
        [*(name for name in numeric if name != outcome), *filter(None, [chosen])]
    )
    st.selectbox(
        role.capitalize(),
        options,
        None,
        placeholder="None",
        help="The time or opportunity that each dyad had. It multiplies the expected count.",
        **state.widget(
            "time",
            chosen,
            lambda name: state.change(**{"exposure": None, "offset": None} | {role: name}),
        ),
    )
    if chosen:
        st.checkbox(
            "That column is a logarithm",
            help="Tick this to use it as an offset.",
            **state.widget(
                "logarithm",
                role == "offset",
                lambda log: state.change(
                    exposure=None if log else chosen, offset=chosen if log else None
                ),
            ),
        )


def _intervals(analysis: Analysis) -> None:
    left, right = st.columns([3, 2], gap="xsmall")
    left.selectbox(
        "Intervals",
        METHODS,
        format_func=lambda name: METHODS[name].label,
        help=f"These come from {METHODS[analysis.vcov].description}.",
        **state.bound("vcov"),
    )
    right.selectbox(
        "Level",
        sorted({*LEVELS, analysis.level}),
        format_func=percent,
        help="The confidence level.",
        **state.bound("level"),
    )


def _reset() -> None:
    state.open_analysis(opening.afresh(state.analysis()))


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
