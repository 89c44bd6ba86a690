"""How do I show this to others?"""

from functools import partial
from urllib.parse import urlencode, urljoin

import streamlit as st

from crd import comparison
from crd.results.face import result_record
from crd.results.summary import eta_table
from crd.sharing import scripts, views
from crd.sharing.analysis import alpha
from crd.sharing.images import IMAGE_FORMATS, image_bytes
from crd.sharing.reports import methods_paragraph, report_html
from crd.sharing.saved import saved_bytes
from crd.sharing.tables import TABLE_FORMATS
from crd.ui import address, navigation, panels, show, sidebar, state

navigation.require_frame()
analysis = sidebar.sidebar()
sidebar.header("Share")
result = sidebar.fit_or_explain(analysis)
left, right = st.columns(2, gap="large")

with right:
    show.section("Saved analysis")
    show.paragraph(
        "One file with the data, every choice and the kept fits. It opens on the Data page, on "
        "any computer."
    )
    show.download(
        "Download the saved analysis",
        partial(saved_bytes, analysis),
        scripts.DATA_FILE,
        help="It holds your data.",
    )
    show.section("Link")
    if choices := address.parameters(analysis):
        show.paragraph(
            "It opens this model for anyone who can reach this server. For anyone else, send "
            "the saved analysis."
        )
        st.code(urljoin(st.context.url or "", f"./?{urlencode(choices)}"), None, wrap_lines=True)
    else:
        show.paragraph(
            "A link never carries your own data. Send the saved analysis or the report instead."
        )
if result is None:
    st.stop()

with left:
    show.section("Report")
    st.text_input(
        "Title",
        placeholder="The report’s heading",
        help="By default, the data set's name.",
        **state.bound("title"),
    )
    st.text_area(
        "Notes",
        placeholder="Anything that your reader should know",
        help="Plain text, under the title.",
        **state.bound("notes"),
    )
    shown = panels.with_eta_intervals_if_ready(analysis, result)
    figures = views.for_download(shown, result, panels.chosen_along(result))
    kept = {}
    for name, each in analysis.kept.items():
        with show.explained():
            kept[name] = state.result(each)
    show.download(
        "Download the report",
        partial(report_html, shown, result, kept),
        "report.html",
        type="primary",
        help="One HTML file that opens offline and prints well.",
    )

left, right = st.columns(2, gap="large")
with left:
    show.section("Figures")
    for name, (label, figure) in figures.items():
        with st.container(horizontal=True, vertical_alignment="center"):
            show.paragraph(label)
            for kind, format_name in IMAGE_FORMATS.items():
                show.download(
                    format_name,
                    partial(image_bytes, figure, kind),
                    f"{name}.{kind}",
                    help=f"{label} as {format_name}.",
                )
    show.caption(
        "With the options chosen on the Analysis page. PNG is 300 dpi; SVG and PDF scale "
        "to any size."
    )
with right:
    show.section("Tables")
    tables = {
        "coefficients": ("Coefficients", result.tidy(alpha(shown), shown.scale)),
        "eta": (
            "Dependence, η",
            eta_table(
                result_record(result), views.eta_intervals(shown, result), shown.correlations
            ),
        ),
    }
    if kept:
        tables["kept_fits"] = ("Kept fits", comparison.table(kept))
    for name, (label, table) in tables.items():
        with st.container(horizontal=True, vertical_alignment="center"):
            show.paragraph(label)
            for kind, form in TABLE_FORMATS.items():
                content = partial(
                    form.write,
                    table.drop(columns="term", errors="ignore") if kind == "tex" else table,
                )
                show.download(
                    form.label, content, f"{name}.{kind}", help=f"{label} as {form.label}."
                )

show.section("For your methods section")
show.paragraph(methods_paragraph(analysis, result))

show.section("Python script")
script = scripts.script(shown)
if scripts.needs_data_file(analysis):
    show.paragraph(
        "The script reads your data from the saved analysis. Download that too, and keep the "
        "two in one folder."
    )
st.code(script, "python", wrap_lines=True)
show.download(
    "Download the script",
    lambda: script,
    "analysis.py",
    help="It gives the same numbers and figures.",
)
