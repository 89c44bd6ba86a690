"""The Diagnostics page's panels."""

import pandas as pd
import streamlit as st

from crd import diagnostics, plots
from crd.diagnostics import Check, battery, split_half
from crd.diagnostics.check import TITLES
from crd.errors import counted, joined
from crd.results.face import Result, result_record
from crd.results.notices import open_questions
from crd.results.summary import interval
from crd.sharing.analysis import Analysis, alpha
from crd.ui import show, state


def run_checks(result: Result) -> dict[str, Check]:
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
        return {check.name: check for check in battery.all_checks(result, progress)}


def panel(analysis: Analysis, result: Result, check: Check) -> None:
    show.section(check.title)
    _findings(analysis, result, check)
    if check.name == "influence" and not check.passed and check.table.notna().all(axis=None):
        _offer_jackknife(analysis, result)


def _findings(analysis: Analysis, result: Result, check: Check) -> None:
    level = alpha(analysis)
    figure = state.remembered(
        result, ("figure", check.name, level), lambda: plots.check(check, result, alpha=level)
    )
    if figure is None:
        show.table(check.table, check.title)
    else:
        show.figure(figure, check.name.replace("_", " ").capitalize(), lambda: check.table)
    show.notice(check.verdict, "passed" if check.passed else "warning")


def _offer_jackknife(analysis: Analysis, result: Result) -> None:
    if analysis.vcov == "jackknife":
        return
    if "jackknife" not in analysis.overlay:
        st.button(
            "Show the jackknife’s intervals too",
            on_click=lambda: state.change(overlay=(*analysis.overlay, "jackknife")),
            help="Here, on the Analysis page and in the report. The coefficients stay the same.",
        )
        return
    with show.explained():
        rows = {"Term": result_record(result).labels}
        for heading, each in (("Interval", result), ("Jackknife", result.with_vcov("jackknife"))):
            bounds = each.conf_int(alpha(analysis))
            rows[heading] = list(map(interval, bounds["lower"], bounds["upper"]))
        show.table(pd.DataFrame(rows), "Beside the jackknife")


def split_half_test(analysis: Analysis, result: Result) -> None:
    record = result_record(result)
    show.section(TITLES["replication"])
    if reason := split_half.obstacle(record):
        show.caption(reason)
        return
    show.paragraph(
        "Two random halves of the nodes estimate the same coefficients, so 95% intervals should "
        "let them agree 95 times in 100. This tests each method on your own data, and assumes "
        "nothing of the model."
    )
    place = st.empty()
    if split_half.has_run(record) or place.button(
        "Run the split-half test", help="Refits the model on many random halves."
    ):
        place.empty()
        with show.progress("Fitting halves…") as progress:
            diagnostics.replication(result, progress=progress)
        _findings(analysis, result, battery.remembered(diagnostics.replication, result))


def overall(result: Result) -> None:
    checks = battery.all_checks(result)
    flagged = [check.title.lower() for check in checks if not check.passed]
    if questions := open_questions(result_record(result)):
        show.notice(
            f"{counted(len(questions), 'question')} about the data must be answered on the Data "
            "page first: no check can tell whether the file was read as you meant it. "
            + " ".join(question.text for question in questions),
            "warning",
        )
    if flagged:
        show.notice(
            f"{len(checks) - len(flagged)} of {len(checks)} checks pass. Look at: "
            f"{joined(flagged)}.",
            "warning",
        )
    elif not questions:
        show.notice(f"All {len(checks)} checks pass.", "passed")
    if reasons := battery.left_out(result):
        show.caption(" ".join(reasons))
