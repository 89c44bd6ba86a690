"""The checks on groups, waves, two modes and absorbed terms; and the split-half test."""

import numpy as np
import pandas as pd
import pytest

import crd
from crd import diagnostics
from crd.diagnostics.battery import all_checks, left_out
from crd.diagnostics.simulated import network_statistics
from crd.estimation.structures import STRUCTURES
from tests.support import close, example, random_network, random_study, study_fit

CASES = ["troops_groom", "troops_seasons", "moves", "moves_undirected", "pollination"]


@pytest.mark.parametrize("case", CASES)
def test_studies_drawn_from_the_model_pass_the_checks_of_the_model(case):
    result = study_fit(case).with_vcov("guarded")
    checks = {check.name: check for check in all_checks(result)}
    assert len(checks) == 10
    for name in ("goodness_of_fit", "calibration", "residual_matrix"):
        assert checks[name].passed, checks[name].verdict
    for check in checks.values():
        assert (crd.plots.check(check, result) is None) == (
            check.name in ("surprises", "convergence")
        )
    intervals = result.eta_intervals()
    assert (intervals["lower"] < intervals["upper"]).all()
    assert crd.comparison.cross_validate({"Fit": result})["deviance"].iloc[0] > 0


def test_what_has_no_meaning_is_left_out_with_the_reason(village):
    two_mode = study_fit("pollination")
    assert "Transitivity" not in diagnostics.goodness_of_fit(two_mode).table["statistic"].tolist()
    assert "no triangles" in left_out(two_mode)[0]
    assert diagnostics.residual_matrix(two_mode).table.shape == (24, 11)
    absorbed = crd.fit("gifts ~ log_distance | sender + receiver", village, vcov="guarded")
    statistics = all_checks(absorbed)[0].table["statistic"].tolist()
    assert statistics == ["Share of zeros", "Reciprocity", "Transitivity"]
    assert "totals" in left_out(absorbed)[0]
    assert list(absorbed.eta_intervals().dropna().index) == ["variance", "reciprocity"]


@pytest.mark.parametrize("name", ["directed with waves", "undirected with waves"])
def test_transitivity_is_the_literal_mean_over_triples_within_a_wave(name):
    problem = random_study(0, STRUCTURES[name], 0, 6)
    dyads, z = problem.dyads, np.log1p(problem.y)
    cube = np.zeros((3, 6, 6))
    cube[dyads.wave, dyads.sender, dyads.receiver] = (z - z.mean()) / z.std()
    if not dyads.directed:
        cube += cube.transpose(0, 2, 1)
    literal = np.einsum("tij,tjk,tik", cube, cube, cube) / (3 * 6 * 5 * 4)
    close(network_statistics(problem)(problem.y)["Transitivity"], literal)


def test_hidden_blocks_are_found_among_two_modes_and_within_groups():
    rng = np.random.default_rng(0)
    alike = np.arange(40)[:, None] % 2 == np.arange(40) % 2
    counts = rng.poisson(np.where(alike, 6, 1.5))
    two_mode = crd.Network.from_matrix(counts[:, :15], two_mode=True)
    troop = np.arange(40) // 20
    sender, receiver = np.nonzero((troop[:, None] == troop) & ~np.eye(40, dtype=bool))
    edges = pd.DataFrame(
        {"sender": sender, "receiver": receiver, "count": counts[sender, receiver]}
    )
    groups = crd.Network.from_edges(edges, nodes=pd.DataFrame({"troop": troop}), groups="troop")
    for network in (two_mode, groups):
        assert not diagnostics.residual_matrix(crd.fit("count ~ 1", network)).passed


def test_the_split_half_test_gives_the_reference_shares_for_sheep():
    """A separate implementation found 85–90%, 80–81%, 98% and 93–94% over 300 splits."""
    result = crd.fit("dominance ~ sender(age) + receiver(age) + absdiff(age)", example("sheep"))
    check = diagnostics.replication(result.with_vcov("adjusted"))
    shares = check.table.groupby("method")["agreement"].mean()
    close(
        shares[["exchangeable", "adjusted", "jackknife", "guarded"]],
        [0.875, 0.805, 0.98, 0.935],
        0,
        0.04,
    )
    assert not check.passed
    assert "guarded" in check.verdict.split("too narrow")[1]
    assert diagnostics.replication(result.with_vcov("guarded")).passed
    assert all_checks(result)[-1].name == "replication"


def test_the_split_half_test_tells_plain_poisson_from_guarded_on_a_true_model():
    results = [crd.fit("y ~ sender(a) + x", random_network(seed, 30)) for seed in range(5)]
    checks = [diagnostics.replication(each.with_vcov("poisson"), splits=60) for each in results]
    assert not any(check.passed for check in checks)
    shares = pd.concat(check.table for check in checks).groupby("method")["agreement"].mean()
    assert shares["poisson"] < 0.6 < 0.93 < shares["guarded"]
    with pytest.raises(crd.CrdError, match="at least 24 nodes"):
        diagnostics.replication(crd.fit("y ~ x", random_network(n=23)))


@pytest.mark.parametrize("case", ["troops_seasons", "pollination"])
def test_each_half_has_half_of_every_group_and_side(case):
    table = diagnostics.replication(study_fit(case), splits=25).table
    assert table.loc[table["method"] == "guarded", "failed"].max() <= 2


def test_a_term_that_no_half_can_estimate_gives_no_verdict(village):
    check = diagnostics.replication(crd.fit("gifts ~ pair_1_25", village), splits=20)
    assert (check.passed, check.table["splits"].max()) == (False, 0)
    assert "too few to judge" in check.verdict
