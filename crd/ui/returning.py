"""Bring a browser's work back after a reload, and free it on time."""

import gc
import hashlib
import json
import logging
import math
import os
import threading
import time
from asyncio import Future
from dataclasses import fields
from typing import cast

import streamlit as st
from streamlit.runtime import Runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.state import SessionState

from crd.errors import counted
from crd.ui import show, state
from crd.ui.shelf import Claim, Shelf, Tab

SWEEP_SECONDS = 5.0
# Stands in the cookie for the reload that follows "Forget my work"; frame.js knows it too.
FORGOTTEN = "forgotten"


def _setting(name: str, default: float) -> float:
    try:
        value = float(os.environ.get(name) or default)
    except ValueError:
        value = math.nan
    if 0 <= value < math.inf:
        return value
    logging.getLogger("crd").warning("%s must be a number, 0 or more. Using %g.", name, default)
    return default


SHELF = Shelf(
    seconds=60 * _setting("CRD_KEEP_MINUTES", 120),
    most_bytes=1e6 * _setting("CRD_KEEP_MB", 1000),
    is_open=lambda session: Runtime.instance().is_active_session(session),
)
_SWEEPING = threading.Lock()
_MEMORIES: dict[str, SessionState] = {}


def _end(runtime: Runtime, session: str) -> None:
    runtime.close_session(session)
    # Streamlit's main loop holds on to the last session that it served, even once it is closed.
    # `clear()` would leave the widgets' callbacks, which reach the data too.
    if (memory := _MEMORIES.pop(session, None)) is not None:
        blank = SessionState()
        for each in fields(blank):
            setattr(memory, each.name, getattr(blank, each.name))


def _keep_sweeping(runtime: Runtime) -> None:
    """Streamlit frees a closed tab's session and uploads only when another tab closes."""
    loop, freed = cast(Future, runtime.stopped).get_loop(), False
    while not loop.is_closed():
        # A download's bytes go only at the second call after its session's end.
        runtime.media_file_mgr.remove_orphaned_files()
        if freed:
            # Visits hold reference cycles, and an idle server never collects them.
            gc.collect()
        sessions, freed = SHELF.sweep()
        for session in sessions:
            loop.call_soon_threadsafe(_end, runtime, session)
        time.sleep(min(SWEEP_SECONDS, max(SHELF.seconds, 1.0)))


def _cookie_name() -> str:
    """A browser sends a host's cookies to all its ports, so each server needs a name of its own."""
    place = st.context.headers.get("Origin", "") + st.get_option("server.baseUrlPath")
    return f"crd_{hashlib.sha256(place.encode()).hexdigest()[:12]}"


def _claim() -> Claim:
    browser, _, number = st.context.cookies.get(_cookie_name(), "").partition(".")
    # A tab that connects again names its last session in the third place.
    protocols = st.context.headers.get("Sec-WebSocket-Protocol", "").split(",")
    return Claim(browser, number, "".join(protocols[2:3]).strip())


def _how_long() -> str:
    minutes = round(SHELF.seconds / 60)
    whole_hours = minutes and not minutes % 60
    return counted(minutes // 60, "hour") if whole_hours else counted(minutes, "minute")


def _tab() -> Tab | None:
    return st.session_state.get("tab")


def arrive() -> str:
    """Begin a session, with its browser's earlier work if there is any. Returns any news of it."""
    context = get_script_run_ctx()
    if context is None or not st.context.headers:
        return ""
    runtime = Runtime.instance()
    if _SWEEPING.acquire(blocking=False):
        threading.Thread(target=_keep_sweeping, args=(runtime,), daemon=True).start()
    if session := runtime.get_app_session(context.session_id):
        _MEMORIES[session.id] = session.session_state
    claim = _claim()
    tab, lost = SHELF.arrive(claim, context.session_id, state.first_visit())
    st.session_state["tab"], st.session_state["visit"] = tab, tab.visit
    if claim.number == FORGOTTEN:
        return "Your data, models and kept fits have been forgotten."
    return lost * (
        f"Your earlier work is no longer here. The app holds it for {_how_long()} after its tab "
        "closes, unless the app is stopped or runs short of room. Load your files or your saved "
        "analysis again on the Data page."
    )


def script() -> str:
    """The call that keeps this tab's cookie. It names the tab only if there is work to lose."""
    tab = _tab()
    if tab is None:
        return ""
    tab.used_at = SHELF.clock()
    number = FORGOTTEN if tab.forgotten else tab.number * tab.visit.holds_work
    given = [_cookie_name(), tab.browser, number]
    return f"window.crdCookie(...{json.dumps(given)});"


def forget_control() -> None:
    """Says how long the work is held, and offers to forget it. Nothing while there is none."""
    tab = _tab()
    if tab is None or not tab.visit.holds_work:
        return
    with st.popover("Forget my work", type="tertiary", help="How long the app holds your data."):
        show.paragraph(
            f"Your data, models and kept fits stay in the app’s memory for {_how_long()} after "
            "you close this tab, for this browser only. To keep them longer, download the saved "
            "analysis on the Share page."
        )
        st.button(
            "Forget it all now",
            type="primary",
            on_click=SHELF.forget,
            args=(tab.browser, state.first_visit),
            help="In every tab of this browser. Your own files are not touched.",
        )
