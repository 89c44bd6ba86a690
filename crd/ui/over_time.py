"""What users ask of waves: did the rate change, did an effect, and how much dependence lasts?"""

from dataclasses import replace

import pandas as pd
import streamlit as st

from crd import plots
from crd.formula import picking
from crd.formula.design import Design
from crd.formula.expressions import term_text
from crd.plots.dependence import lasting_rows
from crd.results.face import Result, result_record
from crd.results.rates import equal_rates_test
from crd.results.record import design_of
from crd.sharing import views
from crd.sharing.analysis import Analysis, alpha
from crd.ui import show, state
from crd.words.formatting import p_phrase

MOST_FIGURES = 4


def questions(analysis: Analysis, result: Result) -> None:
    design = design_of(result_record(result), "Change over time")
    left, right = st.columns(2, gap="large")
    with left:
        show.heading("Did the rate change?")
        with show.explained():
            _rate(analysis, result, design)
        show.heading("How much of the dependence lasts?")
        show.table(
            lasting_rows(result),
            "Lasting dependence",
            "What lasts belongs to the nodes and pairs themselves. The rest is new in each wave.",
        )
    with right:
        show.heading("Did an effect change?")
        _effects(analysis, result, design)


def _verdict(test: pd.Series, level: float, what: str) -> str:
    clear = "clear" if test["p_value"] < level else "no clear"
    return f"There is {clear} evidence that {what} (joint test: {p_phrase(test['p_value'])})."


def _rate(analysis: Analysis, result: Result, design: Design) -> None:
    formula, wave = design.formula, picking.wave_term(design.formula, analysis.network, ())
    if formula.absorbed:
        show.notice("Each node has a term of its own in each wave, and these take up the rate.")
    elif wave is None:
        show.caption("To tell, the model needs a term for each wave.")
        st.button("Add a term for each wave", on_click=_add_waves)
    else:
        level, along = alpha(analysis), str(wave[0])
        test = equal_rates_test(result_record(result), along)
        show.paragraph(_verdict(test, level, "the rate differs between waves, other things equal"))
        show.figure(
            plots.predictions(result, along, alpha=level),
            "Rate by wave",
            lambda: result.predict(along, level),
            views.predictions_caption(result),
        )


def _add_waves() -> None:
    formula, network = state.formula(), state.analysis().network
    picker = picking.by_wave(formula, network)
    assert picker is not None
    chosen = [picker.options[label] for label in picker.chosen]
    # The intercept's interaction with the wave is the wave's own term.
    terms = dict.fromkeys(picking.with_by_wave(formula, network, [*chosen, ()]).terms)
    state.change(formula=str(replace(formula, terms=tuple(terms))))


def _effects(analysis: Analysis, result: Result, design: Design) -> None:
    formula, network, level = design.formula, analysis.network, alpha(analysis)
    picker = picking.by_wave(formula, network, result_record(result).naming)
    if picker is None or not picker.options:
        show.caption("The model has no covariate whose effect could change.")
        return

    def pick(labels: list[str]) -> None:
        terms = [picker.options[label] for label in labels if label in picker.options]
        state.change(formula=str(picking.with_by_wave(state.formula(), network, terms)))

    st.multiselect(
        "Effects to follow over the waves",
        picker.options,
        placeholder="Choose a covariate",
        help="Adds its interaction with the wave to the model.",
        select_all=False,
        **state.widget("followed", picker.chosen, pick),
    )
    for label in picker.chosen:
        if crossed := picking.wave_term(formula, network, picker.options[label]):
            with show.explained():
                what = f"the effect of “{label}” differs between waves"
                show.paragraph(_verdict(result.wald_test(term_text(crossed)), level, what))
    stems = list(views.changing_effects(result))
    for at, term in enumerate(stems[:MOST_FIGURES]):
        with show.explained():
            _by_wave(result, term, level, f"Effect by wave {at + 1}")
    if len(stems) > MOST_FIGURES:
        show.caption(f"The first {MOST_FIGURES} of {len(stems)} coefficients are drawn.")


def _by_wave(result: Result, term: str, level: float, name: str) -> None:
    drawn = plots.effects_by_wave(result, term, alpha=level)
    show.figure(drawn, name, lambda: result.effects_by_wave(term, level))
