"""How do I show this to others?"""

from functools import partial

import streamlit as st

from crd.results.inference import SCALES
from crd.sharing import exports, methods, scripts, views
from crd.sharing.cells import notes_of
from crd.sharing.images import IMAGE_FORMATS, WIDTHS, image_bytes
from crd.sharing.reports import report_html, report_word
from crd.sharing.saved import saved_bytes
from crd.sharing.tables import TABLE_FORMATS
from crd.ui import labelling, links, navigation, panels, show, sidebar, state
from crd.ui.downloads import Downloads

navigation.require_frame()
analysis = sidebar.sidebar()
sidebar.header("Share")
result = sidebar.fit_or_explain(analysis)
downloads = Downloads()
left, right = st.columns(2, gap="large")

with right:
    show.section("Saved analysis")
    show.paragraph(
        "One file with the data, every choice and the kept fits. It opens on the Data page, on "
        "any computer."
    )
    downloads.button(
        "Download the saved analysis",
        partial(saved_bytes, analysis),
        scripts.DATA_FILE,
        help="It holds your data.",
    )
    show.section("Link")
    links.offer(analysis)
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
    with st.container(horizontal=True):
        downloads.button(
            "Download the report",
            partial(report_html, shown, result, kept),
            "report.html",
            type="primary",
            help="One HTML file that opens offline and prints well.",
        )
        downloads.button(
            "Download it for Word",
            partial(report_word, shown, result, kept),
            "report.docx",
            help="The same report, with tables and text that you can edit.",
        )

show.section("Labels")
labelling.editor(analysis, result)

left, right = st.columns(2, gap="large")
with left:
    show.section("Figures")
    width = analysis.width if analysis.width in WIDTHS else None
    for name, (label, figure) in figures.items():
        downloads.row(label, name, IMAGE_FORMATS, partial(image_bytes, figure, width=width))
    st.selectbox(
        "Width",
        ["", *WIDTHS],
        format_func=lambda name: WIDTHS[name].label if name else "As on screen",
        width=300,
        help="A journal’s column, with text at its printed size.",
        **state.widget(
            "width",
            width or "",
            lambda name: state.change(width=name or None),
        ),
    )
    show.caption(
        "With the options chosen on the Analysis page. PNG is 300 dpi; SVG and PDF scale "
        "to any size."
    )
with right:
    show.section("Tables")
    tables = exports.tables_for_download(shown, result, kept)
    formats = {kind: form.label for kind, form in TABLE_FORMATS.items()}
    for name, table in tables.items():
        downloads.row(table.label, name, formats, table.content)
    show.caption(
        "CSV and Excel keep every digit. Word and LaTeX are set for a journal, like the table "
        "below."
    )

left, right = st.columns(2, gap="large")
with left:
    show.section("For your methods section")
    show.paragraph(methods.methods_paragraph(analysis, result))
    for reference in methods.REFERENCES:
        show.caption(reference)
    if advice := methods.advice(result):
        show.notice(advice)
with right, show.explained():
    show.section("For your results section")
    scales = [name for name in SCALES if name != "ratio" or analysis.link == "exp"]
    st.segmented_control(
        "Scale",
        scales,
        format_func=SCALES.__getitem__,
        required=True,
        label_visibility="collapsed",
        **state.bound("scale"),
    )
    printed = tables["coefficients"].printed()
    show.table(printed, "Journal table", " ".join(notes_of(printed)))

show.section("Python script")
script = scripts.script_of(shown, result)
if scripts.needs_data_file(analysis):
    show.paragraph(
        "The script reads your data from the saved analysis. Download that too, and keep the "
        "two in one folder."
    )
st.code(script, "python", wrap_lines=True)
downloads.button(
    "Download the script",
    lambda: script,
    "analysis.py",
    help="It gives the same numbers and figures.",
)
