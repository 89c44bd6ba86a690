"""The panels of the Analysis page, with their controls."""

from dataclasses import replace

import streamlit as st

from crd import plots
from crd.datasets.catalogue import DATASETS
from crd.diagnostics.battery import LARGE
from crd.errors import CrdError, counted
from crd.estimation.covariances import METHODS
from crd.estimation.kinds import KINDS
from crd.formula.profiles import covariates
from crd.formula.words import words
from crd.paper.reproduction import DIFFERENCE
from crd.plots.layout import MOST_TIES, drawing
from crd.results.face import Result, findings_of, result_record
from crd.results.inference import SCALES
from crd.results.notices import disagreement
from crd.results.summary import baselines, coefficient_rows, eta_rows
from crd.sharing import views
from crd.sharing.analysis import Analysis, alpha, is_papers_model, outcome_ties
from crd.ui import show, state
from crd.words.names import capitalised, name_words

UPPER_HEIGHT = 315
LOWER_HEIGHT = 250
MOST_FINDINGS = 5
# The smallest network in the coverage benchmark.
FEWEST_NODES_STUDIED = 15
MOST_OPEN_NOTICES = 2


def graph_controls(analysis: Analysis, places: list | None = None) -> None:
    found = outcome_ties(analysis)
    first, second, third = places or [st] * 3
    most = max(min(len(found.ranked), MOST_TIES), analysis.strongest, 1)
    first.slider(
        "Ties in blue",
        0,
        most,
        help="How many of the strongest ties to highlight.",
        **state.bound("strongest"),
    )
    for place, choice in ((second, "size"), (third, "colour")):
        options = dict.fromkeys([*found.measures, *filter(None, [getattr(analysis, choice)])])
        place.selectbox(
            f"Node {choice}",
            options,
            None,
            placeholder="None",
            help=f"The attribute that sets each node's {choice}.",
            **state.bound(choice),
        )


def graph(analysis: Analysis) -> None:
    with show.heading_with_options("Network"):
        graph_controls(analysis)
    with show.explained():
        show.figure(
            views.network(analysis, UPPER_HEIGHT),
            "Network graph",
            under=views.network_caption(analysis),
        )


def coefficients(analysis: Analysis, result: Result) -> None:
    with show.heading_with_options("Coefficients"):
        scales = [
            name
            for name in SCALES
            if name != "ratio" or analysis.link == "exp" or analysis.scale == name
        ]
        st.radio(
            "Show as",
            scales,
            format_func=SCALES.__getitem__,
            horizontal=True,
            **state.bound("scale"),
            help="Per SD is per standard deviation, to compare covariates. A rate ratio "
            "multiplies the expected count.",
        )
        others = [name for name in METHODS if name != analysis.vcov]
        st.pills(
            "Also draw these intervals",
            others,
            selection_mode="multi",
            format_func=lambda name: METHODS[name].label,
            help="Plain Poisson shows how narrow the intervals are if dependence is ignored.",
            **state.widget(
                "overlay",
                [name for name in analysis.overlay if name in others],
                lambda names: state.change(overlay=tuple(names)),
            ),
        )
    with show.explained():
        show.figure(
            views.coefficients(analysis, result, UPPER_HEIGHT),
            "Coefficient intervals",
            under=views.coefficients_caption(analysis),
        )
        for reason in views.overlaid(analysis, result)[1]:
            show.notice(reason, "warning")


def with_eta_intervals_if_ready(analysis: Analysis, result: Result) -> Analysis:
    """Refitting without each node is slow on a large network, so there it waits for a click."""
    if not analysis.eta_intervals:
        return analysis
    waits = result.n_dyads > LARGE and not result_record(result).remembers("eta_replicates")
    if not waits or st.button("Compute the η intervals", help="Refits the model 30 times."):
        try:
            with show.progress("Refitting without each node…") as progress:
                views.eta_intervals(analysis, result, progress)
            return analysis
        except CrdError as error:
            show.notice(error, "warning")
    return replace(analysis, eta_intervals=False)


def dependence(analysis: Analysis, result: Result) -> Analysis:
    """Returns the analysis as shown: without η intervals if they are not to be had."""
    with show.heading_with_options("Dependence between dyads, η"):
        st.toggle(
            "As correlations",
            help="Each η divided by the variance η₁.",
            **state.bound("correlations"),
        )
        st.toggle(
            "Approximate intervals",
            help="From refits without each node. They tend to be too wide.",
            **state.bound("eta_intervals"),
        )
    shown = with_eta_intervals_if_ready(analysis, result)
    under = "Each bar: how far the two dyads in its diagram depart from the model together."
    intervals = views.eta_intervals(shown, result)
    if intervals is not None and (failed := int(intervals["failed_refits"].iloc[0])):
        under += f" The intervals leave out {counted(failed, 'refit')} with no answer."
    show.figure(
        views.eta(shown, result, LOWER_HEIGHT + 40 * shown.eta_intervals), "Eta bars", under=under
    )
    return shown


def in_words(analysis: Analysis, result: Result) -> None:
    show.heading("In words")
    level = alpha(analysis)
    found = state.remembered(
        result, ("findings", level), lambda: findings_of(result, level, MOST_FINDINGS)
    )
    show.statements((each.subject, each.text) for each in found)
    show.caption("These are associations with the other terms held fixed, not causes.")


def caution_if_tiny(result: Result) -> None:
    if result.n_nodes < FEWEST_NODES_STUDIED:
        advice = " Adjusted intervals are the safer choice." * (result.vcov != "adjusted")
        show.notice(
            f"With only {result.n_nodes} nodes, intervals are rough and checks can miss "
            f"faults.{advice}",
            "warning",
        )


def warnings(analysis: Analysis, result: Result) -> None:
    """What must be seen before any number is read."""
    if notice := state.remembered(
        result, "disagreement", lambda: disagreement(result_record(result))
    ):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            show.notice(notice, "warning")
            st.button(
                "Use adjusted intervals",
                type="primary",
                on_click=lambda: state.change(vcov="adjusted"),
                help="The coefficients stay the same.",
            )
    elif (
        analysis.dataset in DATASETS
        and DATASETS[analysis.dataset].vcov == analysis.vcov == "adjusted"
    ):
        show.notice(
            "This example opens with adjusted intervals, because dyads with a tiny expected "
            "count make the paper’s too wide here."
        )
    caution_if_tiny(result)
    if is_papers_model(analysis):
        show.caption(f"{DIFFERENCE} See “The paper”.")
    others = [each for each in result.notices if each != notice]
    if len(others) <= MOST_OPEN_NOTICES:
        show.notices(others)
    else:
        with st.expander(
            f":orange[**{len(others)} notices** on what was assumed or left out]", type="compact"
        ):
            show.notices(others)


def tables(analysis: Analysis, result: Result) -> None:
    show.section("The numbers")
    with show.explained():
        for name, each in (found := views.overlaid(analysis, result)[0]).items():
            if len(found) > 1:
                show.heading(name)
            show.table(
                coefficient_rows(result_record(each), alpha(analysis), analysis.scale),
                f"Coefficients, {name}",
            )
    if against := baselines(result_record(result)):
        show.caption(against)
    rows = eta_rows(
        result_record(result), views.eta_intervals(analysis, result), analysis.correlations
    )
    rows.insert(1, "Meaning", [KINDS[name].meaning for name in result.eta.index])
    show.table(rows, "Eta")
    fold = st.expander(
        "The ties in the graph", key="ties_numbers", on_change="rerun", type="compact"
    )
    if fold.open:
        with fold:
            show.table(outcome_ties(analysis).table(drawing(outcome_ties(analysis)).rows), "Ties")


def _covariate_labels(result: Result) -> dict[str, str]:
    design = result_record(result).design
    assert design is not None
    return {str(each): capitalised(words(each)) for each in covariates(design)}


def chosen_along(result: Result) -> str | None:
    """The covariate of the expected counts, as last chosen on the Analysis page."""
    labels, chosen = _covariate_labels(result), st.session_state.get(state.local("along"))
    return chosen if chosen in labels else next(iter(labels), None)


def expected_counts(analysis: Analysis, result: Result) -> None:
    labels = _covariate_labels(result)
    if not labels:
        return
    left, right = st.columns([3, 2], gap="large")
    with left, show.explained():
        show.section("Expected counts")
        along = st.selectbox(
            "Along",
            labels,
            format_func=labels.__getitem__,
            key=state.local("along"),
            persist_state="session",
            width=320,
            help="The covariate that runs from its lowest value to its highest.",
        )
        level = alpha(analysis)
        drawn = state.remembered(
            result, ("along", along, level), lambda: plots.predictions(result, along, alpha=level)
        )
        per = (
            f", per unit of {name_words(analysis.exposure or 'exposure')}"
            if analysis.exposure or analysis.offset
            else ""
        )
        show.figure(
            drawn,
            "Expected counts",
            lambda: result.predict(along, level),
            f"With the other covariates at their averages{per}.",
        )
    with right, show.explained():
        show.section("Test terms together")
        names = dict(zip(result.params.index, result_record(result).labels, strict=True))
        chosen = st.multiselect(
            "Terms",
            names,
            format_func=names.__getitem__,
            key=state.local("tested"),
            placeholder="Choose two or more",
            help="A Wald test that all the chosen coefficients are zero.",
        )
        if chosen:
            show.table(result.wald_test(chosen).to_frame().T.reset_index(drop=True), "Wald test")
        show.caption(
            "A small p-value says that at least one of these terms is associated with the counts."
        )
