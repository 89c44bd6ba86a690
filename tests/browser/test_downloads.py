import docx

from crd import sharing


def test_a_download_holds_what_was_typed_just_before_the_click(visit, without_data, tmp_path):
    visitor = visit(without_data, "share?data=village")
    visitor.sees("works on this computer only")
    notes = visitor.page.get_by_role("textbox", name="Notes")
    notes.fill("Typed at the last moment")
    assert "Typed at the last moment" in visitor.download("report.html", tmp_path).read_text(
        "utf-8"
    )

    visitor.main.get_by_text("Your own words for").click()
    visitor.settle().page.get_by_role("textbox", name="Label for Sender game").fill("Giver’s meat")
    tables = docx.Document(visitor.download("coefficients.docx", tmp_path)).tables
    assert tables[0].cell(2, 0).text == "Giver’s meat"

    visitor.settle().page.get_by_role("tab", name="Nodes").click()
    visitor.page.get_by_role("textbox", name="Paste many at once").fill("1\tHeadman\n99\tNobody")
    saved = sharing.load(visitor.download("analysis.crd", tmp_path))
    assert (saved.notes, saved.labels, saved.node_labels) == (
        "Typed at the last moment",
        {"sender(game)": "Giver’s meat"},
        {"1": "Headman"},
    )
    visitor.sees("Nobody")
