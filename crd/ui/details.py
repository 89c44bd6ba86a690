"""What lies below the Analysis page's first screen. Only the open tab is computed and drawn."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from crd import plots
from crd.errors import CrdError
from crd.estimation.kinds import KINDS
from crd.plots.effects import ALL_NAMED_UP_TO, ranking
from crd.results.face import Result, result_record
from crd.results.summary import baselines, coefficient_rows, eta_rows
from crd.sharing import views
from crd.sharing.analysis import Analysis, alpha
from crd.ui import over_time, panels, show, state


def tabs(analysis: Analysis, result: Result) -> None:
    structure = result_record(result).structure
    parts: dict[str, Callable[[Analysis, Result], None]] = {"The numbers": _numbers}
    if structure.has_waves:
        parts["Change over time"] = over_time.questions
    parts |= {
        "Who gives more" if structure.directed else "Who has more": _node_effects,
        "Expected counts": _expected_counts,
        "Test terms": _joint_test,
    }
    places = st.tabs(list(parts), key=state.local("details"), on_change="rerun")
    for place, draw in zip(places, parts.values(), strict=True):
        if place.open:
            with place, show.explained():
                draw(analysis, result)


def _numbers(analysis: Analysis, result: Result) -> None:
    record = result_record(result)
    with show.explained():
        for name, each in (found := views.overlaid(analysis, result)[0]).items():
            if len(found) > 1:
                show.heading(name)
            rows = coefficient_rows(result_record(each), alpha(analysis), analysis.scale)
            show.table(rows, f"Coefficients, {name}", baselines(record))
    rows = eta_rows(record, views.eta_intervals(analysis, result), analysis.correlations)
    rows.insert(1, "Meaning", [KINDS[name].meaning for name in result.eta.index])
    absorbed = record.fit.problem.absorbed
    show.table(rows[result.eta.notna().to_numpy()] if absorbed else rows, "Eta")


def _colour_by(colour: str, on: bool) -> None:
    state.change(colour=colour if on else None)


def _node_effects(analysis: Analysis, result: Result) -> None:
    roles, level = list(result_record(result).structure.roles), alpha(analysis)
    show.caption(
        "Each node’s counts over what its covariates lead one to expect: 2 is twice as much. "
        "Estimates from few counts are drawn towards 1. Filled: the interval excludes 1. The "
        "intervals are approximate, and tend to be a little narrow."
    )
    for role, place in zip(roles, st.columns(2, gap="large"), strict=False):
        with place:
            show.heading(views.effects_heading(result, role))
            try:
                drawn = plots.node_effects(result, role=role, alpha=level)
            except CrdError as reason:
                show.notice(reason)
                continue
            table = ranking(result, role, level).drop(columns="role").reset_index(drop=True)
            under = "Point at the middle band for its names." * (len(table) > ALL_NAMED_UP_TO)
            show.figure(drawn, f"{role.capitalize()} effects", table.copy, under)
            colour = f"{role} effect"
            st.toggle(
                "Colour the graph by this",
                help="The same as choosing it under Node colour, in the network’s options.",
                **state.widget(
                    f"colour_{role}",
                    analysis.colour == colour,
                    partial(_colour_by, colour),
                ),
            )


def _expected_counts(analysis: Analysis, result: Result) -> None:
    labels = views.covariate_labels(result)
    if not labels:
        show.notice("Add a covariate to see how the expected count changes with it.")
        return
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
    with st.container(width=760):
        show.figure(
            plots.predictions(result, along, alpha=level),
            "Expected counts",
            lambda: result.predict(along, level),
            views.predictions_caption(result),
        )


def _joint_test(_: Analysis, result: Result) -> None:
    names = panels.term_names(result)
    chosen = st.multiselect(
        "Terms",
        names,
        format_func=names.__getitem__,
        key=state.local("tested"),
        persist_state="session",
        placeholder="Choose two or more",
        help="A Wald test that all the chosen coefficients are zero.",
        width=760,
    )
    if chosen:
        with st.container(width=760):
            show.table(result.wald_test(chosen).to_frame().T.reset_index(drop=True), "Wald test")
    show.caption(
        "A small p-value says that at least one of these terms is associated with the counts."
    )
