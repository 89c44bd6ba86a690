"""An example's choices stand in the address, so they survive a reload and can be sent."""

from dataclasses import replace

import streamlit as st
from pydantic import ValidationError

from crd.datasets.catalogue import DATASETS
from crd.errors import listing
from crd.sharing.analysis import Analysis, of_example
from crd.sharing.schema import Choices
from crd.ui import state


def _text(value: object) -> str:
    return ",".join(value) if isinstance(value, tuple) else "" if value is None else str(value)


def parameters(analysis: Analysis) -> dict[str, str]:
    """The data set, and each choice that is not its default. Nothing for a user's own data."""
    if analysis.dataset not in DATASETS:
        return {}
    default = of_example(analysis.dataset, analysis.network)
    changed = [
        name for name in Choices.model_fields if getattr(analysis, name) != getattr(default, name)
    ]
    return {"data": analysis.dataset} | {name: _text(getattr(analysis, name)) for name in changed}


def open_link(name: str, given: dict[str, str]) -> None:
    """Open an example with a link's choices. Those that make no sense are named, and left out."""
    if not state.at_hand(name):
        state.visit().wanted = (name, given)
        return
    state.open_dataset(name)
    current, refused = state.analysis(), []
    analysis = replace(of_example(name, current.network), title=current.title, notes=current.notes)
    for choice in Choices.model_fields.keys() & given.keys():
        text = given[choice]
        value = tuple(filter(None, text.split(","))) if choice == "overlay" else text or None
        try:
            checked = Choices.model_validate({"formula": ""} | {choice: value})
            analysis = replace(analysis, **{choice: getattr(checked, choice)})
        except ValidationError:
            refused.append(f"{choice}={text[:40]}")
    state.open_analysis(analysis)
    if refused:
        state.visit().message = (
            f"The link holds {listing(sorted(refused))}, which is not valid. The default is "
            "used instead."
        )


def read() -> None:
    """Follow the address once, as a visit begins. Later it can only lag behind the choices."""
    if "visit" in st.session_state:
        return
    visit, given = state.visit(), st.query_params.to_dict()
    if given.get("data") in DATASETS:
        open_link(given["data"], given)
    elif "data" in given:
        visit.message = (
            f'The link asks for the data set "{given["data"][:40]}", which does not exist. '
            "Another is shown."
        )


def write() -> None:
    visit = state.visit()
    address = visit.wanted[1] if visit.wanted and visit.wanted[1] else parameters(visit.analysis)
    if st.query_params.to_dict() != address:
        st.query_params.from_dict(address)
