"""Tables as CSV, Excel, LaTeX and HTML. In each, a user's text stays text."""

import html
import io
import os
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from crd.errors import choose
from crd.sharing.files import ending, write_whole
from crd.words.formatting import amount, number, p_value
from crd.words.names import capitalised, name_words

_LATEX = (
    {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
        "`": r"\textasciigrave{}",
        '"': "''",
        "−": "$-$",
        "×": r"$\times$",
        "η": r"$\eta$",
        "–": "--",
        "’": "'",
        "→": r"$\rightarrow$",
        "\n": " ",
    }
    | {mark: f"\\{mark}" for mark in "&%$#_{}"}
    | {mark: f"$_{at + 1}$" for at, mark in enumerate("₁₂₃₄₅")}
)


def flat(table: pd.DataFrame) -> pd.DataFrame:
    """The table with a labelled index as its first column."""
    if pd.api.types.is_integer_dtype(table.index) and table.index.name is None:
        return table
    return table.reset_index(names=table.index.name or "term", allow_duplicates=True)


def _shown(column: pd.Series) -> list[str]:
    if pd.api.types.is_bool_dtype(column):
        return ["yes" if value else "no" for value in column]
    if not pd.api.types.is_numeric_dtype(column):
        return ["" if pd.isna(value) else str(value) for value in column]
    values = column.to_numpy(dtype=float)
    whole = (values[np.isfinite(values)] % 1 == 0).all()
    show = p_value if column.name == "p_value" else amount if whole else number
    return ["" if np.isnan(value) else show(value) for value in values]


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """Text throughout: three significant digits, and headings in words."""
    table = flat(table)
    special = {
        "p_value": "p-value",
        "std_error": "Standard error",
        "df": "Degrees of freedom",
        "eta_rmse": "Error of η",
    }
    headings = [
        special.get(name)
        or (capitalised(name_words(name)) if re.fullmatch("[a-z_]{2,}", name) else name)
        for name in map(str, table)
    ]
    return pd.DataFrame(
        {at: _shown(column) for at, (_, column) in enumerate(table.items())}, dtype=object
    ).set_axis(headings, axis=1)


def as_html(table: pd.DataFrame) -> str:
    shown = readable(table)
    # Columns of numbers are set to the right, so that their digits line up.
    styles = [
        ' class="number"' if at and all(re.match(r"$|[−<\d]|not ", cell) for cell in column) else ""
        for at, (_, column) in enumerate(shown.items())
    ]

    def row(cells: list[str], tag: str) -> str:
        return (
            "<tr>"
            + "".join(
                f"<{tag}{style}>{html.escape(cell)}</{tag}>"
                for cell, style in zip(cells, styles, strict=True)
            )
            + "</tr>"
        )

    body = "".join(row(cells, "td") for cells in shown.to_numpy().tolist())
    return f"<table><thead>{row(list(shown.columns), 'th')}</thead><tbody>{body}</tbody></table>"


def _inert(cell: object) -> object:
    """A spreadsheet takes a cell that opens with = + - or @ for a formula, unless a quote leads."""
    return f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[=+\-@]|[\t\r]", cell) else cell


def csv_text(table: pd.DataFrame, digits: str | None = None) -> str:
    return (
        flat(table)
        .map(_inert)
        .rename(columns=_inert)
        .to_csv(index=False, float_format=digits, lineterminator="\n")
    )


def _excel(table: pd.DataFrame) -> bytes:
    stream = io.BytesIO()
    options = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with pd.ExcelWriter(stream, engine="xlsxwriter", engine_kwargs={"options": options}) as book:
        sheet = book.book.add_worksheet("Table")
        # Even with those options, text of the form {=…} would become an array formula.
        sheet.add_write_handler(str, lambda own, *cell: own.write_string(*cell))
        flat(table).to_excel(book, sheet_name="Table", index=False)
        sheet.autofit()
    return stream.getvalue()


def _latex(table: pd.DataFrame) -> bytes:
    shown = readable(table)
    head, *body = (
        " & ".join(cell.translate(str.maketrans(_LATEX)) for cell in cells) + r" \\"
        for cells in [list(shown.columns), *shown.to_numpy().tolist()]
    )
    start = rf"\begin{{tabular}}{{l{'r' * (shown.shape[1] - 1)}}}"
    return "\n".join(
        [start, r"\hline", head, r"\hline", *body, r"\hline", r"\end{tabular}", ""]
    ).encode()


@dataclass(frozen=True)
class TableFormat:
    label: str
    write: Callable[[pd.DataFrame], bytes]


TABLE_FORMATS = {
    # The byte-order mark is what makes Excel read the file as UTF-8.
    "csv": TableFormat("CSV", lambda table: csv_text(table).encode("utf-8-sig")),
    "xlsx": TableFormat("Excel", _excel),
    "tex": TableFormat("LaTeX", _latex),
}


def save_table(table: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Write a table as .csv or .xlsx with every digit, or as .tex with three.

    Examples
    --------
    >>> crd.sharing.save_table(result.tidy(), "coefficients.xlsx")
    """
    write_whole(path, choose(TABLE_FORMATS, ending(path), "table format").write(table))
