"""Downloads that hold what the screen shows, text typed just before the click included.

Streamlit's own download button serves what the last run gave it, and typed text reaches the server
only with the next. So the visitor clicks a plain button, whose run has the value of every box. That
run makes the file, and hands it to a hidden download button that a script clicks.
"""

import time
import uuid
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import streamlit as st

from crd.errors import CrdError
from crd.ui import show

# A click is remembered, since a later one ends its run; but not until it would come as a surprise.
PATIENCE_SECONDS = 120

_STYLE = """<style>
[data-testid="stLayoutWrapper"]:has(> [class*="st-key-delivery_"]) { display: none; }
</style>"""
_CLICK = """<script>(() => {
  const key = "%s", clicked = (window.crdDelivered ??= new Set());
  const deliver = () => {
    const button = document.querySelector(`.st-key-${key} button`);
    if (!button) return;
    watch.disconnect();
    if (!clicked.has(key)) button.click();
    clicked.add(key);
  };
  const watch = new MutationObserver(deliver);
  watch.observe(document.body, {childList: true, subtree: true, attributes: true});
  deliver();
})()</script>"""


def _clicks() -> dict[str, float]:
    return st.session_state.setdefault("download_clicks", {})


class Downloads:
    """The download buttons of one run of a page, which ends with `deliver`."""

    def __init__(self) -> None:
        self._contents: dict[str, Callable[[], bytes | str]] = {}

    def button(
        self, label: str, content: Callable[[], bytes | str], file_name: str, **more: Any
    ) -> None:
        self._contents[file_name] = content
        st.button(
            label,
            key=f"download_{file_name}",
            on_click=lambda: _clicks().update({file_name: time.monotonic()}),
            **more,
        )

    def row(
        self, label: str, stem: str, formats: Mapping[str, str], content: Callable[[str], bytes]
    ) -> None:
        """One thing in several formats, which are given by their endings."""
        with st.container(horizontal=True, vertical_alignment="center"):
            show.paragraph(label)
            for kind, name in formats.items():
                self.button(name, partial(content, kind), f"{stem}.{kind}", help=f"As {name}.")

    def deliver(self) -> None:
        """Make and send each file that was asked for. One that cannot be made says why."""
        st.html(_STYLE)
        files, failures = {}, []
        for name, when in _clicks().items():
            if name in self._contents and time.monotonic() - when < PATIENCE_SECONDS:
                if name.endswith((".html", ".docx")):
                    st.toast("Making the document…", duration=3)
                try:
                    files[name] = self._contents[name]()
                except CrdError as cause:
                    failures.append(cause)
        for name, content in files.items():
            key = f"delivery_{uuid.uuid4().hex}"
            with st.container(key=key):
                st.download_button("Save", content, name, on_click="ignore")
                st.html(_CLICK % key, unsafe_allow_javascript=True)
        _clicks().clear()
        if failures:
            _explain(failures[0])


@st.dialog("This file cannot be made")
def _explain(cause: CrdError) -> None:
    show.error(cause)
