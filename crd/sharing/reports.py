"""The report, as one HTML file that opens offline or as a Word document."""

import json
import os
from collections.abc import Mapping
from importlib.resources import files

from crd.results.face import Result
from crd.sharing.analysis import Analysis, require_analysis
from crd.sharing.cells import notes_of
from crd.sharing.content import Bullets, Figure, Table, Text, report_blocks
from crd.sharing.files import report_ending, write_whole
from crd.sharing.tables import as_html

_WORD_STYLES = {"title": "Title", "heading": "Heading 1", "quiet": "Note", "reference": "Reference"}


def report_html(analysis: Analysis, result: Result, kept: Mapping[str, Result]) -> bytes:
    import jinja2
    from plotly.offline import get_plotlyjs

    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    template = files("crd.sharing").joinpath("report.html").read_text("utf-8")
    blocks = report_blocks(analysis, result, kept)
    figures = {
        each.name: json.loads(each.drawn.to_json()) for each in blocks if isinstance(each, Figure)
    }
    page = environment.from_string(template).render(
        blocks=blocks, figures=figures, as_html=as_html, notes_of=notes_of, plotly=get_plotlyjs()
    )
    return page.encode(errors="replace")


def report_word(analysis: Analysis, result: Result, kept: Mapping[str, Result]) -> bytes:
    from crd.sharing import word
    from crd.sharing.images import image_bytes

    document = word.new_document(analysis.title or analysis.name)
    word.number_pages(document)
    for block in report_blocks(analysis, result, kept):
        match block:
            case Text(role, text):
                word.add_text(document, text, _WORD_STYLES.get(role, "Normal"))
            case Bullets(items):
                for item in items:
                    word.add_text(document, item.text, "List Bullet", item.lead)
            case Figure(name, drawn, lead, caption):
                # The network then finds room on the first page, beneath the findings.
                tallest = 110 if name == "network" else 200
                word.add_picture(document, image_bytes(drawn, "png", "double"), caption, tallest)
                word.add_text(document, caption.strip(), "Caption", lead)
            case Table(rows, lead, caption):
                above = word.add_text(document, caption, "Caption", lead)
                above.paragraph_format.keep_with_next = True
                word.add_table(document, rows)
    return word.document_bytes(document)


def save_report(analysis: Analysis, path: str | os.PathLike[str]) -> None:
    """Write the report as .html or .docx: findings, figures, tables, checks, notices and methods.

    Examples
    --------
    >>> crd.sharing.save_report(analysis, "report.html")
    """
    require_analysis(analysis)
    write = report_word if report_ending(path) == "docx" else report_html
    kept = {name: each.fit() for name, each in analysis.kept.items()}
    write_whole(path, write(analysis, analysis.fit(), kept))
