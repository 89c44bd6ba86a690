"""Can I trust this fit?"""

import streamlit as st

from crd.ui import checking, navigation, panels, sidebar

navigation.require_frame()
analysis = sidebar.sidebar()
sidebar.header("Diagnostics")
result = sidebar.fit_or_stop(analysis)
top = st.container()

with st.container():
    checks = checking.run_checks(result)
checks.pop("replication", None)
*paired, methods, fitting = checks.values()
for start in range(0, len(paired), 2):
    for column, check in zip(st.columns(2, gap="large"), paired[start : start + 2], strict=True):
        with column:
            checking.panel(analysis, result, check)
checking.panel(analysis, result, methods)
checking.split_half_test(analysis, result)
checking.panel(analysis, result, fitting)

with top:
    panels.caution_if_tiny(result)
    checking.overall(result)
