"""What a report holds, in the order of its reading. HTML and Word each set these same blocks."""

import platform
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from importlib.metadata import version

import pandas as pd
import plotly.graph_objects as go

from crd._version import __version__
from crd.diagnostics import battery
from crd.paper.reproduction import DIFFERENCE
from crd.results.face import Result, findings_of, result_record
from crd.results.notices import open_questions
from crd.results.record import design_of
from crd.results.summary import baselines, coefficient_rows, eta_rows
from crd.sharing import journal, methods, phrases, views
from crd.sharing.analysis import (
    Analysis,
    alpha,
    facts,
    is_papers_model,
    model_line,
    other_notices,
)
from crd.sharing.cells import with_notes
from crd.words.formatting import percent


@dataclass(frozen=True)
class Text:
    """`role` is "title", "heading", "plain", "quiet", "notes" or "reference"."""

    role: str
    text: str


@dataclass(frozen=True)
class Item:
    text: str
    lead: str = ""
    flagged: bool = False


@dataclass(frozen=True)
class Bullets:
    items: list[Item]
    role: str = "bullets"


@dataclass(frozen=True, eq=False)
class Figure:
    name: str
    drawn: go.Figure
    lead: str
    caption: str
    role: str = "figure"


@dataclass(frozen=True, eq=False)
class Table:
    rows: pd.DataFrame
    lead: str
    caption: str
    role: str = "table"


Block = Text | Bullets | Figure | Table


def _opening(analysis: Analysis, result: Result) -> Iterator[Block]:
    yield Text("title", analysis.title or analysis.name)
    yield Text("quiet", f"{analysis.name} · " * bool(analysis.title) + facts(analysis))
    yield Text("plain", analysis.description)
    yield Text("notes", analysis.notes)
    if questions := open_questions(result_record(result)):
        yield Text("heading", "Open questions")
        yield Text(
            "plain",
            "The data can be read in more than one way, and every result below may change with "
            "the answers. Give them when the data files are read.",
        )
        yield Bullets([Item(each.text) for each in questions])
    yield Text("heading", "Findings")
    findings = findings_of(result, alpha(analysis))
    yield Bullets([Item(each.text, each.subject) for each in findings])
    yield Text("quiet", "Each is an association with the other terms held fixed, and not a cause.")


def _results(analysis: Analysis, result: Result, kept: Mapping[str, Result]) -> Iterator[Block]:
    record, level = result_record(result), percent(analysis.level)
    outcome, within = record.outcome_label, phrases.subset_note(record)
    yield Text("heading", "The network")
    yield Figure(
        "network",
        views.network(analysis, 440, result),
        "Figure 1.",
        f"The network of {outcome}. {views.network_caption(analysis, result)}",
    )
    yield Text("heading", "Coefficients")
    yield Figure(
        "coefficients",
        views.coefficients(analysis, result),
        "Figure 2.",
        f"Estimates with {level} confidence intervals. "
        f"{views.coefficients_caption(analysis, result)} {within}",
    )
    rows = coefficient_rows(record, alpha(analysis), analysis.scale)
    yield Table(
        with_notes(rows, baselines(record), within),
        "Table 1.",
        f"The model of {outcome}, with standard errors.",
    )
    yield Text("heading", "Dependence between dyads")
    yield Figure(
        "eta",
        views.eta(analysis, result),
        "Figure 3.",
        f"The dependence η. {views.eta_caption(analysis, result)} {within}",
    )
    rows = eta_rows(record, views.eta_intervals(analysis, result), analysis.correlations)
    meanings = [f"{kind.label}: {kind.meaning}." for kind in record.structure.base.kinds]
    lasting = "Lasting: the part that carries over from one wave to another."
    yield Table(
        with_notes(rows, *meanings, lasting * record.structure.has_waves, within),
        "Table 2.",
        "The covariances η of the latent errors.",
    )
    yield Text("heading", "Table for a manuscript")
    fits = journal.with_kept(analysis, result, kept)
    yield Table(
        journal.table_of(fits, alpha(analysis), journal.common_scale(fits, analysis.scale)),
        "Table 3.",
        "The fits side by side." if len(fits) > 1 else f"The model of {outcome}.",
    )
    if kept:
        yield Bullets([Item(model_line(analysis.kept[name]), f"{name}:") for name in kept])


def _checks(analysis: Analysis, result: Result) -> Iterator[Block]:
    yield Text("heading", "Diagnostics")
    if open_questions(result_record(result)):
        yield Text(
            "plain",
            "These checks take the data as they were read. They cannot settle the open questions, "
            "so they do not show that the analysis is sound.",
        )
    checks = battery.all_checks(result)
    yield Bullets(
        [
            Item(
                each.verdict,
                f"{each.title}{' (look at this)' * (not each.passed)}:",
                not each.passed,
            )
            for each in checks
        ]
    )
    if result.n_dyads > battery.LARGE and "goodness_of_fit" not in {each.name for each in checks}:
        yield Text("quiet", "The checks by simulation were not run on this large network.")
    yield Text("quiet", " ".join(battery.left_out(result)))
    yield Text("heading", "Notices")
    notices = [
        *other_notices(result, in_words=True),
        *views.overlaid(analysis, result)[1],
        *[DIFFERENCE] * is_papers_model(analysis),
    ]
    if notices:
        yield Bullets(list(map(Item, notices)))
    elif open_questions(result_record(result)):
        yield Text("plain", "None but the open questions above.")
    else:
        yield Text("plain", "Nothing was assumed or left out.")


def _closing(analysis: Analysis, result: Result) -> Iterator[Block]:
    yield Text("heading", "Methods")
    yield Text("plain", methods.methods_paragraph(analysis, result))
    yield Text("quiet", methods.advice(result))
    yield Text("quiet", f"Formula: {design_of(result_record(result), 'The report').formula}")
    versions = {"crd": __version__, "Python": platform.python_version()}
    versions |= {name: version(name) for name in ("numpy", "scipy", "pandas", "plotly")}
    yield Text("quiet", f"Versions: {', '.join(map(' '.join, versions.items()))}.")
    yield Text("heading", "References")
    yield from (Text("reference", each) for each in methods.REFERENCES)


def report_blocks(analysis: Analysis, result: Result, kept: Mapping[str, Result]) -> list[Block]:
    blocks = (
        *_opening(analysis, result),
        *_results(analysis, result, kept),
        *_checks(analysis, result),
        *_closing(analysis, result),
    )
    return [each for each in blocks if not isinstance(each, Text) or each.text]
