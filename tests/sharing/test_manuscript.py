"""The report, the journal table, the methods paragraph and the script, for each kind of study."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace

import docx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import crd
from crd import sharing
from crd.estimation.covariances import METHODS
from crd.sharing import Analysis, naming, views
from crd.sharing.analysis import facts, model_line, of_example, of_own_data
from crd.sharing.content import Bullets, Text, report_blocks
from crd.sharing.exports import tables_for_download
from crd.sharing.journal import estimate_cell
from crd.sharing.methods import COVERAGE, methods_paragraph
from crd.ui.links import is_local
from tests.sharing.studies import WINDOWS_LIKE, females, moves, pollination, troops
from tests.support import AWKWARD, INPUTS, ROOT, STUDY_REFERENCE, awkward_tables, close, unavailable

LABELS = {"groom": "grooming bouts", "same(family)": "Kin (η → é)", "hours": "hours watched"}
STUDIES = {
    "groups": lambda: females(
        vcov="guarded",
        scale="ratio",
        labels=LABELS,
        node_labels={"C01": "Zoë"},
        colour="sender effect",
        terms=("same(family)", "gone"),
        width="single",
    ),
    "waves": lambda: moves(wave="2021", overlay=("poisson",)),
    "absorbed": lambda: moves(
        formula="movers ~ log(km) | sender + receiver", colour="sender effect"
    ),
    "two modes": lambda: pollination(correlations=True),
}


def paragraph(analysis):
    return methods_paragraph(analysis, analysis.fit())


def lacking(text, *phrases):
    return [words for words in phrases if words not in text]


@pytest.mark.parametrize(
    ("values", "cell"),
    [
        ((2.4412, 1.8049, 3.3051, 1), "2.44 (1.80 to 3.31)"),
        ((-0.01234, -0.0201, -0.00458, 0), "−0.012 (−0.020 to −0.005)"),
        ((1.52, 1.0004, 2.31, 1), "1.5200 (1.0004 to 2.3100)"),
        ((0.05, 0.002, 1.25, 1), "0.050 (0.002 to 1.250)"),
        ((1234.5, 1100.2, 1399.9, 1), "1,234 (1,100 to 1,400)"),
        ((2e-9, 1e-9, 3e-9, 0), "2.00e−09 (1.00e−09 to 3.00e−09)"),
    ],
)
def test_a_cell_is_rounded_to_one_place(values, cell):
    assert estimate_cell(*values) == cell


@given(st.floats(-50, 50), st.floats(1e-4, 50))
def test_rounding_never_moves_a_bound_across_zero_or_far(estimate, reach):
    values = np.array([estimate, estimate - reach, estimate + reach])
    cell = estimate_cell(*values).replace("−", "-")
    shown = np.array(re.findall(r"-?[\d.]+(?:e[-+]\d+)?", cell), dtype=float)
    assert (np.sign(shown[1:]) == np.sign(values[1:])).all()
    assert np.abs(shown - values).max() <= max(reach / 10, 0.005 * np.abs(values).max())


def test_the_journal_table_has_the_reference_ratio_and_its_notes_in_every_format(tmp_path):
    table = sharing.journal_table(females(scale="ratio", labels=LABELS))
    case = STUDY_REFERENCE["troops_females"]
    ratios = np.exp(case["params"][2] + np.array([0, -1.96, 1.96]) * case["se"]["exchangeable"][2])
    row = ["Kin (η → é)", "{:.2f} ({:.2f} to {:.2f})".format(*ratios), "< 0.001"]
    assert table.iloc[1].tolist() == row
    notes = " ".join(table.attrs["notes"])
    wanted = ("N = 204 dyads among 25", "sex is f for both", "baseline", "exchangeable")
    assert lacking(notes, *wanted, "grooming bouts", "total hours watched") == []
    for ending in ("docx", "xlsx", "csv"):
        sharing.save_table(table, tmp_path / f"t.{ending}")
    document = docx.Document(tmp_path / "t.docx")
    assert [" ".join(cell.text.split()) for cell in document.tables[0].rows[2].cells] == row
    assert document.paragraphs[-1].text == notes
    sheet = [row[0] for row in openpyxl.load_workbook(tmp_path / "t.xlsx").active.values]
    assert (
        sheet[1:]
        == [*table["Term"], *table.attrs["notes"]]
        == pd.read_csv(tmp_path / "t.csv")["Term"].tolist()
    )


def test_kept_fits_get_a_column_each_and_their_own_notes():
    everyone = females(where=None, vcov="guarded", link="softplus")
    table = sharing.journal_table(females(scale="ratio", kept={"All": everyone}))
    assert table.iloc[-1].tolist() == ["Dyads", "404", "204"]
    assert table.iloc[3, 2].startswith("−0.31 (")
    notes = table.attrs["notes"]
    assert notes[0].startswith("Cells show coefficients")
    assert [("guarded" in each, "sex is f" in each) for each in notes[-2:]] == [
        (True, False),
        (False, True),
    ]


def test_every_table_and_line_says_which_subset_it_shows():
    analysis = females()
    tables = tables_for_download(analysis, analysis.fit(), {})
    assert list(tables) == ["coefficients", "eta", "node_effects"]
    texts = [each.content(kind).decode() for each in tables.values() for kind in ("csv", "tex")]
    for text in (*texts, facts(analysis), model_line(analysis), paragraph(analysis)):
        assert "sex is f for both" in text


@pytest.mark.parametrize(
    ("study", "phrases"),
    [
        (
            "groups",
            [
                "grooming bouts",
                "Kin (η → é)",
                "total hours watched",
                "defined by troop",
                "were left out",
            ],
        ),
        ("waves", ["over 4 waves", "by year", "both of its nodes were present", "log km"]),
        ("absorbed", ["a term for each sender and each receiver in each wave"]),
        ("two modes", ["two-mode", "264 dyads between 24 ", " and 11 "]),
    ],
)
def test_the_methods_paragraph_names_the_study(study, phrases):
    assert lacking(paragraph(STUDIES[study]()), *phrases) == []


@pytest.mark.parametrize("vcov", METHODS)
def test_the_methods_paragraph_never_says_the_paper(vcov):
    text = paragraph(replace(of_example("village"), vcov=vcov))
    assert ("paper" in text, "Du, Fosdick and Zhou (2025)" in text) == (False, True)


def test_the_coverage_that_the_paragraph_quotes_is_the_published_one():
    page = (ROOT / "docs" / "intervals.md").read_text("utf-8")
    assert lacking(page, *(share.rstrip("%") for share in COVERAGE.values())) == []


@pytest.mark.parametrize(
    ("file", "options", "sentence"),
    [
        ("blank_count.csv", {}, "1 dyad was left out as missing"),
        ("self_loops.csv", {}, "self-loops were left out"),
        ("nonzero_only.csv", {}, "38 unlisted pairs of 72 were counted as zero."),
        (
            "nonzero_only.csv",
            {"absent": "missing"},
            "38 unlisted pairs of 72 were left out as missing. 1 node with no observed dyad was",
        ),
    ],
)
def test_the_methods_paragraph_says_what_was_left_out(file, options, sentence):
    network = crd.read_network(INPUTS / file, INPUTS / "nodes.csv", **options)
    assert sentence in paragraph(Analysis(network, "visits ~ sender(size)"))


def test_a_report_puts_open_questions_before_its_findings():
    analysis = of_own_data(troops(), "log")
    blocks = report_blocks(analysis, analysis.fit(), {})
    texts = [each.text for each in blocks if isinstance(each, Text)]
    assert texts.index("Open questions") < texts.index("Findings")
    first = next(each for each in blocks if isinstance(each, Bullets))
    assert [item.text for item in first.items] == [each.text for each in analysis.network.questions]
    assert any("cannot settle the open questions" in text for text in texts)


@pytest.mark.parametrize("study", STUDIES)
def test_the_script_gives_the_same_numbers_and_figures(study, tmp_path, monkeypatch, capsys):
    analysis = STUDIES[study]()
    monkeypatch.chdir(tmp_path)
    sharing.save(analysis, "analysis.crd")
    drawn = {}
    monkeypatch.setattr(
        sharing, "save_figure", lambda *given, **_: drawn.update([given[::-1]]), raising=False
    )
    exec(sharing.script(analysis), {})
    result = analysis.fit()
    assert capsys.readouterr().out == f"{result.summary()}\n"
    assert (tmp_path / "coefficients.csv").read_bytes() == tables_for_download(
        analysis, result, {}
    )["coefficients"].content("csv")
    shown = views.for_download(analysis, result, None)
    for name in ("network", "coefficients", "eta"):
        assert drawn[f"{name}.svg"].to_json() == shown[name][1].to_json()


def test_the_script_survives_a_cp1252_editor_console_and_locale(tmp_path):
    analysis = STUDIES["groups"]()
    sharing.save(analysis, tmp_path / "analysis.crd")
    (tmp_path / "analysis.py").write_text(sharing.script(analysis), "cp1252")
    printed = subprocess.check_output(
        [sys.executable, "analysis.py"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(ROOT)} | WINDOWS_LIKE,
        encoding="cp1252",
    )
    assert lacking(printed, "Reciprocity eta2", " -2.66") == []
    table = pd.read_csv(tmp_path / "coefficients.csv")
    close(np.log(table["estimate"]), STUDY_REFERENCE["troops_females"]["params"][1:])
    assert "Kin (η → é)" in (tmp_path / "coefficients.svg").read_text("utf-8")


def test_the_word_report_has_real_tables_and_converts_to_pdf(tmp_path):
    edges, nodes = awkward_tables()
    analysis = of_own_data(crd.Network.from_edges(edges, nodes=nodes), "Béziers")
    analysis = replace(analysis, title=AWKWARD[0], notes="One\x0b\x00\nTwo & <b>")
    sharing.save_report(analysis, tmp_path / "m.DOCX")
    document = docx.Document(tmp_path / "m.DOCX")
    captions = [each.text[:8] for each in document.paragraphs if each.style.name == "Caption"]
    assert sorted(captions) == [*(f"Figure {k}" for k in "123"), *(f"Table {k}." for k in "123")]
    assert (len(document.inline_shapes), document.paragraphs[0].text) == (3, AWKWARD[0])
    terms = [cell.text for cell in document.tables[0].columns[0].cells]
    assert terms == ["Term", *analysis.fit().tidy()["label"]]
    if not (shutil.which("soffice") and shutil.which("pdftotext")):
        unavailable(
            "LibreOffice or pdftotext is missing: install libreoffice-writer, poppler-utils"
        )
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(
        ["soffice", profile, "--headless", "--convert-to", "pdf", "m.DOCX"],
        cwd=tmp_path,
        check=True,
    )
    text = subprocess.check_output(["pdftotext", "m.pdf", "-"], cwd=tmp_path, encoding="utf-8")
    assert lacking(text, "Two & <b>", "Reciprocity η₂", "Econometrica", "=1+1") == []


def test_node_labels_come_from_pasted_lines_or_a_column():
    ids = ["a", "a, b", "c", "d"]
    nodes = pd.DataFrame({"id": ids, "name": [*"WXYZ"], "sex": [*"ffmm"]})
    network = crd.Network.from_matrix(pd.DataFrame(np.ones((4, 4)), ids, ids), nodes=nodes)
    pasted = "a\tAnn, Jr\na, b, Both\n\nc; Cy\nz,Nobody\nd"
    assert naming.from_lines(network, pasted) == (
        {"a": "Ann, Jr", "a, b": "Both", "c": "Cy"},
        ["z,Nobody", "d"],
    )
    assert naming.name_columns(network) == ["name"]
    assert naming.from_column(network, "name") == dict(zip(ids, "WXYZ", strict=True))


def test_only_a_loopback_link_is_said_to_be_local():
    hosts = ["127.0.0.1:8501", "localhost", "[::1]:80", "0.0.0.0", "192.168.1.5", "localhost.test"]
    assert [is_local(f"http://{host}/share") for host in hosts] == [True] * 4 + [False] * 2
