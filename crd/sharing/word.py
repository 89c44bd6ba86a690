"""Word documents, with real styles and tables that can be edited."""

import io
import re
from datetime import UTC, datetime
from typing import Any

import docx
import pandas as pd
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from crd.sharing.cells import GAP, Panel, cells_of, notes_of, panels

FONT = "Times New Roman"
# A4, with a line that also fits on US Letter.
PAGE, MARGIN = (Mm(210), Mm(297)), Mm(25)
LINE = PAGE[0] - 2 * MARGIN
TABLE_POINTS = 10
# A table of up to this many rows stays on one page.
UNBROKEN_ROWS = 25

# Each style's points, the space before and after it, and whether it is bold.
_STYLES = {
    "Normal": (11, 0, 6, False),
    "Title": (20, 0, 4, True),
    "Heading 1": (13, 16, 6, True),
    "Caption": (10, 6, 8, False),
    "List Bullet": (11, 0, 3, False),
    "Table Text": (TABLE_POINTS, 2, 2, False),
    "Note": (9.5, 4, 10, False),
    "Reference": (11, 0, 4, False),
}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})


def _set_style(document: Any, name: str) -> None:
    if name not in document.styles:
        document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = document.styles[
            "Normal"
        ]
    style, (points, before, after, bold) = document.styles[name], _STYLES[name]
    # The template's theme fonts would outrank the font's name.
    for part in style.element.xpath(".//w:rFonts | .//w:pBdr | .//w:contextualSpacing"):
        part.getparent().remove(part)
    style.font.name, style.font.size, style.font.bold = FONT, Pt(points), bold
    style.font.color.rgb = RGBColor(0, 0, 0)
    spacing = style.paragraph_format
    spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.05


def new_document(title: str = "") -> Any:
    document = docx.Document()
    page = document.sections[0]
    page.page_width, page.page_height = PAGE
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = MARGIN
    for name in _STYLES:
        _set_style(document, name)
    hanging = document.styles["Reference"].paragraph_format
    hanging.left_indent, hanging.first_line_indent = Mm(8), Mm(-8)
    about = document.core_properties
    about.title, about.author, about.comments = _NOT_XML.sub(" ", title)[:255], "", ""
    about.created = about.modified = datetime.now(UTC)
    return document


def number_pages(document: Any) -> None:
    footer = document.sections[0].footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    footer.paragraph_format.element.append(_element("fldSimple", instr="PAGE"))


def _write(paragraph: Any, text: str, bold: bool | None = None) -> None:
    paragraph.add_run(_NOT_XML.sub(" ", text)).bold = bold


def add_text(document: Any, text: str, style: str = "Normal", lead: str = "") -> Any:
    """A paragraph, with `lead` in bold at its start."""
    paragraph = document.add_paragraph(style=style)
    if lead:
        _write(paragraph, f"{lead} ", bold=True)
    _write(paragraph, text)
    return paragraph


def add_picture(document: Any, png: bytes, description: str, tallest: int) -> None:
    """As wide as the line, unless that makes it more than `tallest` millimetres high."""
    paragraph = document.add_paragraph()
    paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
    paragraph.paragraph_format.keep_with_next = True
    picture = paragraph.add_run().add_picture(io.BytesIO(png), width=LINE)
    if picture.height > Mm(tallest):
        picture.width = picture.width * Mm(tallest) // picture.height
        picture.height = Mm(tallest)
    paragraph.paragraph_format.element.xpath(".//wp:docPr")[0].set(
        "descr", _NOT_XML.sub(" ", description)
    )


def _rule(cell: Any, sides: list[str]) -> None:
    borders = _element("tcBorders")
    borders.extend(_element(side, val="single", sz="6", color="000000") for side in sides)
    cell.paragraphs[0].paragraph_format.element.getparent().get_or_add_tcPr().append(borders)


def _add_panel(document: Any, panel: Panel) -> None:
    """Three rules and no others, as journals set tables."""
    table = document.add_table(0, len(panel))
    table.autofit = False
    whole = sum(width + GAP for _, width in panel)
    for column, (_, width) in zip(table.columns, panel, strict=True):
        column.width = int(LINE * (width + GAP) / whole)
    rows = list(zip(*((column.heading, *column.body) for column, _ in panel), strict=True))
    style = document.styles["Table Text"].style_id
    for at, texts in enumerate(rows):
        cells = table.add_row().cells
        sides = ["top", "bottom"] if at == 0 else ["bottom"] * (at == len(rows) - 1)
        for cell, text, (column, _) in zip(cells, texts, panel, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph.paragraph_format.element.style = style
            paragraph.paragraph_format.keep_with_next = at == 0 or len(rows) <= UNBROKEN_ROWS
            if column.numeric:
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
                # A narrow cell breaks between the estimate and its interval, not within it.
                text = text.replace(" to ", "\N{NO-BREAK SPACE}to\N{NO-BREAK SPACE}")
            _write(paragraph, text, bold=(at == 0) or None)
            if sides:
                _rule(cell, sides)
        row = paragraph.paragraph_format.element.getparent().getparent().get_or_add_trPr()
        row.extend(map(_element, ["cantSplit", "tblHeader"][: 1 + (at == 0)]))


def add_table(document: Any, table: pd.DataFrame) -> None:
    """The table, in parts if it is wider than the page, and its notes."""
    parts = panels(cells_of(table), LINE / Pt(TABLE_POINTS))
    for at, panel in enumerate(parts, 1):
        _add_panel(document, panel)
        add_text(document, " ".join(notes_of(table)) * (at == len(parts)), "Note")


def document_bytes(document: Any) -> bytes:
    stream = io.BytesIO()
    document.save(stream)
    return stream.getvalue()
