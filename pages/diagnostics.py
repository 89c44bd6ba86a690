"""Can I trust this fit?"""

import streamlit as st

from crd import diagnostics, plots
from crd.diagnostics import Check, battery
from crd.errors import joined
from crd.results.face import result_record
from crd.sharing.analysis import alpha
from crd.ui import navigation, panels, show, sidebar, state

navigation.require_frame()
analysis = sidebar.sidebar()
sidebar.header("Diagnostics")
result = sidebar.fit_or_stop(analysis)
overall = st.container()


def panel(check: Check) -> None:
    show.section(check.title)
    level = alpha(analysis)
    figure = state.remembered(
        result, ("figure", check.name, level), lambda: plots.check(check, result, alpha=level)
    )
    if figure is None:
        show.table(check.table, check.title)
    else:
        show.figure(figure, check.name.replace("_", " ").capitalize(), lambda: check.table)
    show.notice(check.verdict, "passed" if check.passed else "warning")


with st.container():
    waits = result.n_dyads > battery.LARGE and not result_record(result).remembers("simulated")
    if waits:
        show.paragraph(
            "On a network of this size, the checks by simulation take a while, so they start "
            "on request."
        )
    if not waits or st.button(
        "Run the simulation checks", help="Draws networks from the fitted model."
    ):
        with show.progress("Simulating…") as progress:
            diagnostics.goodness_of_fit(result, progress=progress)
    with show.progress("Checking…") as progress:
        checks = battery.all_checks(result, progress)

*paired, methods, fitting = checks
for start in range(0, len(paired), 2):
    for column, check in zip(st.columns(2, gap="large"), paired[start : start + 2], strict=True):
        with column:
            panel(check)
panel(methods)
panel(fitting)

with overall:
    panels.caution_if_tiny(result)
    if flagged := [check.title.lower() for check in checks if not check.passed]:
        show.notice(
            f"{len(checks) - len(flagged)} of {len(checks)} checks pass. Look at: "
            f"{joined(flagged)}.",
            "warning",
        )
    else:
        show.notice(f"All {len(checks)} checks pass.", "passed")
