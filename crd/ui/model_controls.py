"""The sidebar's controls for the model. Each is left out where the data have no use for it."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from crd.errors import CrdError
from crd.estimation.covariances import METHODS
from crd.estimation.links import LINKS
from crd.formula import picking
from crd.formula.attributes import side_names
from crd.formula.baselines import Baseline, baselines, with_baseline
from crd.formula.functions import ENDS
from crd.formula.parsing import Formula
from crd.formula.picking import PAIR, Picker
from crd.network import columns
from crd.network.face import network_record
from crd.results.face import result_record
from crd.sharing.analysis import Analysis
from crd.ui import show, state
from crd.words.formatting import percent
from crd.words.names import capitalised

LEVELS = (0.8, 0.9, 0.95, 0.99)
PICKERS = {
    "sender": ("Sender", "Traits of the one who sends."),
    "receiver": ("Receiver", "Traits of the one who receives."),
    "total": ("Node", "Traits of the nodes, added up over the two in a pair."),
    PAIR: ("Pair", "Facts about the two together, such as distance or the gap in a trait."),
}


def _set(formula: Formula) -> None:
    state.change(formula=str(formula))


def _choice(
    label: str, options: Mapping[str, str], value: str | None, choose: Callable, **more: Any
) -> None:
    """A box whose options are shown in words. New words need a new widget, or it would fire."""
    key = f"{more.pop('name', label)}_{hash(tuple(options.items()))}"
    index = None if value is None else 0
    arguments = state.steady(key, value, choose)
    st.selectbox(label, options, index, options.__getitem__, **arguments, **more)


def _terms(picker: Picker, label: str, meaning: str, edit: Callable[..., Formula]) -> None:
    def pick(names: list[str]) -> None:
        terms = [picker.options[name] for name in names if name in picker.options]
        _set(edit(state.formula(), state.analysis().network, picked=terms))

    st.multiselect(
        label,
        picker.options,
        help=meaning,
        placeholder="None",
        select_all=False,
        wrap=True,
        **state.steady(picker.group, picker.chosen, pick),
    )


def covariates(analysis: Analysis) -> None:
    network, formula, labels = analysis.network, state.formula(), state.labels()
    sides = dict(zip(ENDS, map(show.label, side_names(network_record(network))), strict=True))
    for picker in picking.pickers(formula, network, analysis.exposure or analysis.offset, labels):
        whose, meaning = PICKERS[picker.group]
        if picker.options:
            label = f"{capitalised(sides.get(picker.group) or whose)} covariates"
            _terms(picker, label, meaning, partial(picking.with_picks, group=picker.group))
    if (changing := picking.by_wave(formula, network, labels)) and changing.options:
        meaning = "Gives each of these covariates an effect of its own in every wave."
        _terms(changing, "Effects that change over time", meaning, picking.with_by_wave)


def intervals(analysis: Analysis) -> None:
    left, right = st.columns([3, 2], gap="xsmall")
    left.selectbox(
        "Intervals",
        METHODS,
        format_func=lambda name: METHODS[name].label,
        help=f"These come from {METHODS[analysis.vcov].description}.",
        **state.bound("vcov", state.steady),
    )
    right.selectbox(
        "Level",
        sorted({*LEVELS, analysis.level}),
        format_func=percent,
        help="The confidence level.",
        **state.bound("level", state.steady),
    )


def link(analysis: Analysis) -> None:
    chosen = LINKS[analysis.link]
    st.selectbox(
        "Link",
        LINKS,
        format_func=lambda name: LINKS[name].label,
        help=chosen.description,
        **state.bound("link", state.steady),
    )
    if chosen.bounded or analysis.ceiling is not None:
        st.number_input(
            "Ceiling",
            value=None,
            step=1.0,
            format="%g",
            placeholder="The largest count",
            help="The most that an expected count can be, per unit of exposure.",
            **state.steady(
                "ceiling", analysis.ceiling, lambda value: state.change(ceiling=value or None)
            ),
        )


def _set_outcome(name: str | None) -> None:
    now = state.analysis()
    if name is not None:
        _set(picking.with_outcome(state.formula(), name, now.network))
        if name in (now.exposure, now.offset):
            state.change(exposure=None, offset=None)


def outcome(analysis: Analysis) -> None:
    network, formula = analysis.network, state.formula()
    words = {
        name: capitalised(state.labels().column(name))
        for name in picking.outcomes(formula, network)
    }
    if (layers := network_record(network).layers) and layers.total in words:
        words[layers.total] = "All kinds together"
    shown, chosen = list(words.values()), columns.find(formula.outcome, network.pair_columns)
    if list(words) == [chosen]:
        return
    _choice(
        "Outcome",
        {
            name: each if shown.count(each) == 1 else f"{each} ({name})"
            for name, each in words.items()
        },
        chosen,
        _set_outcome,
        help="The kind of tie to explain." if layers else "The counts to explain.",
    )


def exposure(analysis: Analysis) -> None:
    chosen, formula = analysis.exposure or analysis.offset, state.formula()
    role = "offset" if analysis.offset else "exposure"
    options = picking.exposures(formula, analysis.network, chosen, state.labels())
    if chosen or (options and not formula.offsets):
        _choice(
            role.capitalize(),
            # Not a box that can be emptied, which a stray press of Escape would do.
            {"": "None"} | options,
            chosen or "",
            lambda text: state.change(**{"exposure": None, "offset": None} | {role: text or None}),
            help="The time or opportunity that each dyad had, such as the hours for which its "
            "two members were watched. It multiplies the expected count.",
        )


def rarer(analysis: Analysis) -> None:
    """The baselines, absorbed node terms and an offset."""
    for baseline in _baselines(analysis):
        _baseline(baseline)
    absorbed = bool(state.formula().absorbed)
    st.toggle(
        "A term for each node",
        help="Absorbs all differences between nodes, as in gravity models of trade, so that only "
        "pair covariates are left. It needs the exponential link.",
        disabled=analysis.link != "exp" and not absorbed,
        **state.steady("absorbed", absorbed, _absorb),
    )
    if chosen := analysis.exposure or analysis.offset:
        st.toggle(
            "The exposure is a logarithm",
            help="Uses it as an offset.",
            **state.steady(
                "logarithm",
                bool(analysis.offset),
                lambda log: state.change(
                    exposure=None if log else chosen, offset=chosen if log else None
                ),
            ),
        )


def _baselines(analysis: Analysis) -> list[Baseline]:
    """A subset that lacks the chosen baseline has no fit, and the way out is to choose another."""
    for where in dict.fromkeys([analysis.where, None]):
        with suppress(CrdError):
            design = result_record(state.result(replace(analysis, where=where))).design
            assert design is not None
            return baselines(design, state.labels())
    return []


def _baseline(baseline: Baseline) -> None:
    _choice(
        f"Baseline: {show.label(baseline.label)}",
        {level: level for level in baseline.levels},
        baseline.chosen,
        lambda level: _set(with_baseline(state.formula(), baseline.factor, level)),
        name=f"baseline_{hash(str(baseline.factor))}",
        help="The category that the others are compared with.",
    )


def _absorb(on: bool) -> None:
    """Switching off at once brings back the covariates that switching on removed."""
    before, key = state.formula(), state.local("unabsorbed")
    after = picking.with_absorbed(before, state.analysis().network, on)
    if on:
        st.session_state[key] = {str(after): before}
    _set(after if on else st.session_state.get(key, {}).get(str(before), after))
