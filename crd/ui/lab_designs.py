"""The simulation lab's controls: a set for each design, each of which gives a study."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any

import streamlit as st

from crd.errors import counted
from crd.estimation.kinds import DIRECTED
from crd.results.face import result_record
from crd.results.summary import eta_label
from crd.sharing.analysis import alpha
from crd.simulation.designs import fitted_errors
from crd.simulation.error_models import ERROR_MODELS, ErrorModel, LogNormal
from crd.simulation.study import STUDY_METHODS, Study, plan
from crd.simulation.worlds import WORLDS
from crd.ui import show, sidebar
from crd.words.formatting import number
from crd.words.names import capitalised, name_words

METHODS = ("poisson", "independent", "exchangeable", "adjusted", "guarded", "oracle")
WORLD_METHODS = ("poisson", "exchangeable", "adjusted", "guarded")
ERROR_NAMES = {name: ERROR_MODELS[name].label for name in ("mixed", *ERROR_MODELS)}
FITTED = {"fitted": "Log-normal, with my fit’s η"}

Described = tuple[Study, str]


def _kept(key: str) -> dict[str, Any]:
    """Arguments that let a widget keep its value between pages."""
    return {"key": f"lab_{key}", "persist_state": "session"}


def _errors_name(names: dict[str, str]) -> str:
    return st.selectbox(
        "Errors",
        names,
        format_func=names.__getitem__,
        help="How the hidden effects are drawn.",
        **_kept(f"errors_{len(names)}"),
    )


def _methods(start: tuple[str, ...]) -> list[str]:
    return st.multiselect(
        "Methods",
        [name for name in STUDY_METHODS if name != "oracle" or name in start],
        start,
        STUDY_METHODS.__getitem__,
        wrap=True,
        help="Exchangeable is the paper's method, and Independent its naive one. Adjusted and "
        "Guarded are ours.",
        **_kept(f"methods_{len(start)}"),
    )


def _replicates(start: int) -> int:
    return st.number_input(
        "Replicates",
        10,
        10_000,
        start,
        50,
        help="How many networks are drawn from each truth.",
        **_kept(f"replicates_{start}"),
    )


def _seed() -> int:
    return st.number_input(
        "Seed", 0, 10**6, 1, help="The same seed gives the same result.", **_kept("seed")
    )


def _error_parameters(name: str) -> ErrorModel:
    model = ERROR_MODELS[name].model
    defaults = {
        eta_label(kind.name): value
        for kind, value in zip(DIRECTED, LogNormal().eta.round(6), strict=True)
    }
    if model is not LogNormal:
        defaults = {capitalised(name_words(each.name)): each.default for each in fields(model)}
    with st.expander("Parameters of the errors", type="compact"):
        show.caption(str(model.__doc__).split("\n")[0].replace("`eta`", "this η"))
        places = st.columns(2)
        values = [
            places[at % 2].number_input(
                label,
                -50.0,
                50.0,
                float(value),
                0.1,
                format="%g",
                help="A parameter of the error model.",
                **_kept(f"{name}_{at}"),
            )
            for at, (label, value) in enumerate(defaults.items())
        ]
    return LogNormal(values) if model is LogNormal else model(*values)


def _true_eta(errors: ErrorModel) -> None:
    show.caption(f"The true η is {', '.join(number(round(value, 8)) for value in errors.eta)}.")
    show.notices(getattr(errors, "notices", ()))


def _replicates_and_seed(start: int) -> tuple[int, int]:
    left, right = st.columns(2)
    with left:
        replicates = _replicates(start)
    with right:
        return replicates, _seed()


def _papers() -> Described:
    name, methods = _errors_name(ERROR_NAMES), _methods(METHODS)
    sizes = st.multiselect(
        "Nodes",
        [10, 15, 20, 30, 50, 100, 150],
        [20, 50],
        wrap=True,
        help="The sizes of network.",
        **_kept("sizes"),
    )
    draws = st.number_input(
        "Covariate draws",
        1,
        15,
        5,
        help="How often the covariates are drawn anew at each size.",
        **_kept("designs"),
    )
    replicates, seed = _replicates_and_seed(200)
    errors = _error_parameters(name)
    _true_eta(errors)
    return plan("paper", sorted(sizes), {name: errors}, methods, draws, replicates, seed), (
        f"The paper’s design, with {counted(draws, 'draw')} of the covariates at "
        f"{', '.join(map(str, sorted(sizes)))} nodes. Errors: {ERROR_NAMES[name]}."
    )


def _a_world() -> Described:
    name = st.selectbox(
        "World",
        WORLDS,
        list(WORLDS).index("own_slopes"),
        lambda name: WORLDS[name].label,
        help="In some the model holds. In others, the counts behave as no η describes.",
        **_kept("world"),
    )
    show.caption(WORLDS[name].description)
    methods = _methods(WORLD_METHODS)
    replicates, seed = _replicates_and_seed(1000)
    return plan(name, (), None, methods, 1, replicates, seed), f"World: {WORLDS[name].label}."


def _my_network() -> Described:
    analysis = sidebar.sidebar()
    result = sidebar.fit_or_stop(analysis)
    record = result_record(result)
    names = FITTED | (ERROR_NAMES if record.structure.kinds == DIRECTED else {})
    name, methods = _errors_name(names), _methods((*WORLD_METHODS, "oracle"))
    replicates, seed = _replicates_and_seed(1000)
    errors = fitted_errors(result) if name in FITTED else _error_parameters(name)
    _true_eta(errors)
    subset = record.design.subset if record.design else ""
    model = filter(None, (analysis.name, analysis.formula, subset, f"{analysis.link} link"))
    study = plan(result, (), {name: errors}, methods, 1, replicates, seed, alpha(analysis))
    return study, f"{', '.join(model)}. Errors: {names[name]}."


DESIGNS: dict[str, Callable[[], Described]] = {
    "The paper’s": _papers,
    "A world that tests the model": _a_world,
    "My network": _my_network,
}


def chosen_study() -> Described:
    """Draw the controls. Returns the study that they describe, and its description."""
    design = st.selectbox(
        "Design",
        DESIGNS,
        help="The paper's four covariates; an invented world, where the model may be wrong; or "
        "your current fit, taken as the truth.",
        **_kept("design"),
    )
    study, description = DESIGNS[design]()
    seed = study.cells[0].seed[0]
    return study, f"{description} {study.replicates:,} replicates, seed {seed}."
