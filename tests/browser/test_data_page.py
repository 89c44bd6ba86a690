"""The Data page leaves a way out of a guess that fails."""

from playwright.sync_api import expect

from tests.support import FIELD


def test_every_control_stays_after_a_failure_and_another_sheet_starts_afresh(visit, without_data):
    sentence = "46 individuals in 3 groups; 734 dyads; 2,492 acts of groom"
    visitor = visit(without_data, "data").upload(0, FIELD / "log_and_individuals.xlsx")
    visitor.sees(sentence)

    visitor.choose("Answer: Groups", "One network: any two nodes could have met")
    visitor.sees("46 individuals; 2,070 dyads")
    visitor.sees('No tie joins two values of "Group"')

    visitor.choose("Sheet with the counts", "Individuals").sees("it is not clear which column")
    for label in ("Sheet with the counts", "Node table", "Shape", "Sender", "Direction"):
        expect(visitor.widget(label)).to_be_visible()
    assert "Analyse this network" not in visitor.text

    visitor.choose("Sheet with the counts", "Events").sees(sentence)
