"""The simulation lab's runs and results."""

import os
import threading
from dataclasses import dataclass

import pandas as pd
import streamlit as st

from crd import plots
from crd.paper import full_study
from crd.sharing.tables import TABLE_FORMATS
from crd.simulation.study import Study
from crd.simulation.summaries import overview, verdict
from crd.ui import show

PARALLEL_FROM_SECONDS = 20
MOST_WORKERS = 4
MOST_TERMS_DRAWN = 15
# joblib keeps one pool of processes, and stopping a study ends it. So one study has it at a time.
_POOL = threading.Lock()


stored_study = st.cache_resource(show_spinner=False)(full_study)


@dataclass(frozen=True)
class Outcome:
    description: str
    table: pd.DataFrame
    alpha: float


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(round(seconds), 2)} seconds"
    return f"{seconds / 60:.0f} minutes" if seconds < 7200 else f"{seconds / 3600:.0f} hours"


def run_button(study: Study, description: str) -> None:
    """Any click interrupts the page's run, and so stops the study."""
    memory = st.session_state
    identity = (description, study.methods, str(study.cells[0].source.eta))
    if memory.get("lab_timed") != identity:
        memory["lab_timed"], memory["lab_seconds"] = identity, study.estimated_seconds()
    workers = (
        min(os.cpu_count() or 1, MOST_WORKERS)
        if memory["lab_seconds"] > PARALLEL_FROM_SECONDS
        else 1
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        start = st.button("Run the study", type="primary", help="Simulate and fit every network.")
        stop = st.empty()
        show.caption(
            f"{len(study.cells) * study.replicates:,} networks; about "
            f"{_duration(memory['lab_seconds'] / workers)}."
        )
    if memory.pop("lab_running", False) and not start:
        show.notice("The study was stopped before its end, so it gives no result.", "warning")
    if start:
        memory["lab_running"] = True
        stop.button("Stop", help="Abandon this study.")
        pooled = workers > 1 and _POOL.acquire(blocking=False)
        try:
            with show.progress("Simulating…") as progress:
                table = study.run(workers if pooled else 1, progress)
        finally:
            if pooled:
                _POOL.release()
        memory["lab_outcome"], memory["lab_running"] = (
            Outcome(description, table, study.alpha),
            False,
        )
        stop.empty()


def _drawn(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["term"].isin(table["term"].unique()[:MOST_TERMS_DRAWN])]


def coverage(table: pd.DataFrame, alpha: float) -> None:
    show.notice(verdict(table, alpha))
    under = [
        "Each box spans the draws of the covariates." * (table["design"].nunique() > 1),
        f"The first {MOST_TERMS_DRAWN} terms are drawn." * (len(_drawn(table)) < len(table)),
        "A method is right when it stays in the grey band.",
        "The oracle is told the true η." * ("oracle" in set(table["method"])),
    ]
    figure = plots.coverage(_drawn(table), alpha=alpha)
    show.figure(figure, "Coverage", lambda: table, " ".join(filter(None, under)))


def widths(table: pd.DataFrame) -> None:
    show.figure(
        plots.coverage(_drawn(table), "width"),
        "Widths",
        under="Among methods that cover, narrower is better. The axis is logarithmic.",
    )
    show.table(overview(table), "Summary of the study")


def results() -> None:
    """What must be seen without scrolling."""
    if outcome := st.session_state.get("lab_outcome"):
        coverage(outcome.table, outcome.alpha)
        show.caption(outcome.description)
        return
    show.paragraph(
        "The lab draws many networks whose coefficients are known, and counts how often each "
        "method’s interval holds the truth. A 95% interval should do so 95 times in 100."
    )
    stored = stored_study()
    show.figure(
        plots.coverage(stored[stored["errors"] == "mixed"]),
        "Stored study",
        lambda: stored,
        "Until you run one: the paper’s study of mixed-effects errors, from stored results.",
    )


def details() -> None:
    if outcome := st.session_state.get("lab_outcome"):
        show.section("How wide the intervals are")
        widths(outcome.table)
        show.download(
            "Download the results as CSV",
            lambda: TABLE_FORMATS["csv"].write(outcome.table),
            "coverage_study.csv",
        )
