"""Does the answer hold up?"""

import streamlit as st

from crd import comparison, plots
from crd.sharing.analysis import alpha
from crd.ui import comparing, navigation, show, sidebar

navigation.require_frame()
analysis = sidebar.sidebar()
sidebar.header("Compare")

current = sidebar.fit_or_explain(analysis)
comparing.keep_form(analysis, current)
results = comparing.kept_list(analysis, current)
if len(results) < 2:
    show.paragraph(
        "Keep this fit, then change a covariate, the link or the data set in the sidebar. The "
        "fits will stand side by side here."
    )
if not results:
    st.stop()

left, right = st.columns(2, gap="large")
drawn = dict(list(results.items())[-comparing.MOST_DRAWN :])
with left:
    show.section("Coefficients")
    mixed = len({each.link for each in drawn.values()}) > 1
    under = (
        "Hollow marks: the interval includes 0. The table has every term."
        + " Coefficients under different links are on different scales." * mixed
    )
    show.figure(
        plots.coefficients(drawn, alpha=alpha(analysis), height=340, focus=True),
        "Coefficients of the fits",
        under=under,
    )
with right:
    show.section("Dependence between dyads, η")
    show.figure(plots.eta(drawn, height=max(340, 60 * len(drawn) + 120)), "Eta of the fits")

show.section("Regression table")
show.table(comparison.table(results), "Regression table")
show.caption("Standard errors are in brackets.")

if len(results) > 1:
    comparing.tests(results)
    comparing.cross_validation(results)
