"""The simulation lab's controls and results."""

import os
import threading
from dataclasses import dataclass, fields
from typing import Any

import pandas as pd
import streamlit as st

from crd import plots
from crd.estimation.kinds import DIRECTED
from crd.paper import full_study
from crd.results.summary import eta_label
from crd.sharing.tables import TABLE_FORMATS
from crd.simulation.error_models import ERROR_MODELS, ErrorModel, LogNormal
from crd.simulation.study import Study
from crd.simulation.summaries import overview, verdict
from crd.ui import show
from crd.words.formatting import number
from crd.words.names import capitalised, name_words

PARALLEL_FROM_SECONDS = 20
MOST_WORKERS = 4
# joblib keeps one pool of processes, and stopping a study ends it. So one study has it at a time.
_POOL = threading.Lock()


stored_study = st.cache_resource(show_spinner=False)(full_study)


@dataclass(frozen=True)
class Outcome:
    description: str
    table: pd.DataFrame
    alpha: float


def kept(key: str) -> dict[str, Any]:
    """Arguments that let a widget keep its value between pages."""
    return {"key": f"lab_{key}", "persist_state": "session"}


def error_parameters(name: str) -> ErrorModel:
    model = ERROR_MODELS[name].model
    defaults = {
        eta_label(kind.name): value
        for kind, value in zip(DIRECTED, LogNormal().eta.round(6), strict=True)
    }
    if model is not LogNormal:
        defaults = {capitalised(name_words(each.name)): each.default for each in fields(model)}
    with st.expander("Parameters of the errors", type="compact"):
        show.caption(str(model.__doc__).split("\n")[0].replace("`eta`", "this η"))
        places = st.columns(5)
        values = [
            places[at % 5].number_input(
                label,
                -50.0,
                50.0,
                float(value),
                0.1,
                format="%g",
                help="A parameter of the error model.",
                **kept(f"{name}_{at}"),
            )
            for at, (label, value) in enumerate(defaults.items())
        ]
    return LogNormal(values) if model is LogNormal else model(*values)


def true_eta(errors: ErrorModel) -> None:
    show.caption(f"The true η is {', '.join(number(round(value, 8)) for value in errors.eta)}.")
    show.notices(getattr(errors, "notices", ()))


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


def figures(table: pd.DataFrame, alpha: float) -> None:
    show.notice(verdict(table, alpha))
    boxes = "Each box spans the designs. " if table["design"].nunique() > 1 else ""
    under = (
        f"{boxes}A method is right when it stays in the grey band. The oracle is told the true η."
    )
    show.figure(plots.coverage(table, alpha=alpha), "Coverage", lambda: table, under)
    show.figure(
        plots.coverage(table, "width"),
        "Widths",
        under="Among methods that cover, narrower is better. The axis is logarithmic.",
    )
    show.table(overview(table), "Summary of the study")


def results() -> None:
    outcome = st.session_state.get("lab_outcome")
    if outcome is None:
        show.paragraph(
            "The lab draws many networks from a model whose coefficients are known, fits each "
            "one, and counts how often "
            "each method’s interval holds the truth. A 95% interval should do so 95 times in "
            "100. Run a study to see."
        )
        show.section("Until then: the paper’s own study, from stored results")
        stored = stored_study()
        show.figure(
            plots.coverage(stored[stored["errors"] == "mixed"]),
            "Stored study",
            lambda: stored,
            "Mixed-effects errors; 15 designs of 1,000 replicates.",
        )
        return
    show.section("Results")
    show.caption(outcome.description)
    figures(outcome.table, outcome.alpha)
    show.download(
        "Download the results as CSV",
        lambda: TABLE_FORMATS["csv"].write(outcome.table),
        "coverage_study.csv",
    )
