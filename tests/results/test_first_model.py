import numpy as np
import pytest

import crd
from crd.results import first_model as module
from crd.results.first_model import first_model
from tests.formula.studies import moves, pollination, table, troops
from tests.support import random_network


@pytest.mark.parametrize(
    ("network", "formula"),
    [
        (
            lambda: troops("season"),
            "groom ~ same(sex) + sender(rank) + receiver(rank) + same(family) + troop + season",
        ),
        (moves, "movers ~ sender(size) + receiver(size) + km + C(year)"),
        (lambda: moves(False), "movers ~ total(size) + km + C(year)"),
        (pollination, "visits ~ sender(length) + receiver(length) + receiver(flowers)"),
    ],
)
def test_a_study_gets_its_own_terms_and_no_effort_or_other_kind(network, formula):
    assert first_model(network()) == {"formula": formula}


def test_effort_that_the_model_ignores_gets_a_notice():
    def hints(**options):
        return [n for n in crd.fit("groom ~ troop", troops(), **options).notices if "effort" in n]

    assert "make total(hours) the exposure" in hints()[0]
    assert not hints(exposure="total(hours)")


def test_a_group_with_only_zeros_or_too_many_groups_get_no_term(monkeypatch):
    log = table("troop_log")
    network = crd.Network.from_edges(
        log[~(log["actor"].str.startswith("C") & (log["behaviour"] == "groom"))],
        "actor",
        "recipient",
        nodes=table("troop_animals"),
        groups="troop",
        layer="behaviour",
    )
    assert "troop" not in first_model(network)["formula"]
    monkeypatch.setattr(module, "MOST_GROUPS", 2)
    assert "troop" not in first_model(troops())["formula"]


def test_a_sample_of_rows_gives_the_model_of_the_whole(monkeypatch):
    y = random_network().to_edges()["y"].to_numpy(copy=True)
    y[:2] = 0, 5
    rows = np.arange(132)
    never = np.where(rows == 0, "rare", np.resize(["a", "b"], 132))
    network = random_network(y=y, never=never, once=1.0 * (rows == 1))
    whole = first_model(network)
    assert "never" not in whole["formula"]
    assert "once" in whole["formula"]
    monkeypatch.setattr(module, "SAMPLE_ROWS", 30)
    assert first_model(network) == whole
