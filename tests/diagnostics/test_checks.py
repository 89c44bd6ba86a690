import numpy as np
import pytest

import crd
from benchmarks.planted import FAULTS, planted
from crd import diagnostics
from crd.diagnostics.battery import all_checks
from tests.support import close, random_network


@pytest.mark.parametrize(
    ("fault", "check"), [(fault, check) for fault, checks in FAULTS.items() for check in checks]
)
def test_a_check_fires_on_its_planted_fault(fault, check):
    assert not any(getattr(diagnostics, check)(planted(fault, seed)).passed for seed in range(3))


def test_the_checks_are_quiet_on_the_true_model():
    # Five statistics at the 1% level, and the other tests, must fire now and then by chance.
    fired = np.array(
        [[not check.passed for check in all_checks(planted(None, seed))] for seed in range(20)]
    )
    assert fired.shape == (20, 10)
    assert fired.sum(axis=0).max() <= 2
    assert fired.mean() <= 0.02


def test_the_verdicts_point_at_the_fault():
    assert "3 → 7" in diagnostics.surprises(planted("outlier", 0)).verdict
    assert "node 5," in diagnostics.influence(planted("dominant node", 0)).verdict
    assert "groups" in diagnostics.goodness_of_fit(planted("hidden groups", 0)).verdict


def test_the_most_surprising_food_sharing_dyad_is_the_one_that_its_collectors_singled_out(food_fit):
    first = diagnostics.surprises(food_fit).table.iloc[0]
    assert (first["sender"], first["receiver"]) == ("1", "25")
    close(
        first["residual"],
        (first["observed"] - first["fitted"])
        / np.sqrt(first["fitted"] + 0.7741336 * first["fitted"] ** 2),
    )


def test_influence_is_close_to_a_real_refit():
    network = random_network(n=30)
    result, edges = crd.fit("y ~ x + sender(a)", network), network.to_edges()
    rest = edges[(edges["sender"] != "4") & (edges["receiver"] != "4")]
    refit = crd.fit(
        "y ~ x + sender(a)", crd.Network.from_edges(rest, nodes=network.nodes, absent="missing")
    )
    close(
        diagnostics.influence(result).table.loc["4"],
        (refit.params - result.params) / result.bse,
        0,
        0.02,
    )


def test_a_term_that_rests_on_one_node_is_reported(village):
    result = crd.fit("gifts ~ pair_1_25", village)
    assert "cannot be estimated at all" in diagnostics.influence(result).verdict
    assert "no answer" in diagnostics.interval_methods(result).verdict


def test_a_count_far_too_low_is_an_outlier_too():
    y = np.append(5, np.random.default_rng(0).poisson(500, 379))
    assert not diagnostics.surprises(crd.fit("y ~ 1", random_network(n=20, y=y))).passed
