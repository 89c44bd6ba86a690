import pandas as pd
import pytest

import crd
from crd.paper import published, reproduction
from tests.support import REFERENCE, ROOT, close


@pytest.fixture(scope="module")
def again(food_sharing):
    return crd.paper.reproduce(food_sharing)


def test_the_replayed_search_stops_on_the_published_table(again):
    close(again.stopped.params, REFERENCE["food_simplex_500"]["params"])
    assert tuple(again.stopped.params.round(3)) == published.PARAMS
    table = reproduction.side_by_side(again).iloc[:-1]
    assert table["Published (quoted)"].equals(table["Replayed search (computed)"])


def test_two_conclusions_do_not_hold_at_the_maximum(again):
    hold, fall = reproduction.conclusions(again)
    assert (len(hold), fall) == (6, ["Intercept", "Receiver fish"])
    assert again.converged.eta.iloc[1:].idxmax() == "reciprocity"


def test_the_stored_study_is_whole_and_is_what_its_command_gives():
    stored = crd.paper.full_study()
    assert (len(stored), set(stored["replicates"])) == (3 * 4 * 15 * 4 * 4, {1000})
    assert "--replicates 1000 --seed 1 " in reproduction.STUDY_COMMAND
    assert reproduction.STUDY_COMMAND in (ROOT / "docs" / "paper.md").read_text("utf-8")
    first = stored.query("errors == 'mixed' and n == 20 and design == 1").reset_index(drop=True)
    again = crd.simulation.coverage_study(
        sizes=[20], errors="mixed", designs=1, replicates=1000, seed=1
    )
    pd.testing.assert_frame_equal(again, first, rtol=1e-4)
