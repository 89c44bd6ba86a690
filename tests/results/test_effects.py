"""Effects of nodes and by wave."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import crd
from tests.support import STUDIES, close, random_network, study_fit


@pytest.fixture(scope="module")
def moves():
    return crd.read_network(STUDIES / "moves.csv", STUDIES / "moves_places.csv", wave="year")


@pytest.mark.parametrize("case", ["moves", "moves_undirected", "pollination", "troops_females"])
def test_node_effects_follow_the_literal_formula(case):
    result = study_fit(case)
    eta, found = result.with_vcov("adjusted").eta, result.node_effects(0.1)
    dyads = (
        result.predict().groupby(["sender", "receiver"])[["observed", "mean"]].sum().reset_index()
    )
    assert set(found["role"]) == ({"node"} if "undirected" in case else {"sender", "receiver"})
    for node, role, *values in found.itertuples(index=False):
        v = eta["shared_node" if role == "node" else f"same_{role}"]
        w, xi = 1 / (1 / dyads["mean"] + eta["variance"] - v), dyads["observed"] / dyads["mean"]
        xi *= w.sum() / (w * xi).sum()
        own = (dyads[["sender", "receiver"] if role == "node" else [role]] == node).any(axis=1)
        gamma = stats.gamma(1 / v + (w * xi)[own].sum(), scale=1 / (1 / v + w[own].sum()))
        close(values, [gamma.mean(), *gamma.interval(0.9)])


def test_nodes_that_do_not_differ_have_multipliers_of_one_and_a_notice():
    n = 12
    counts = (np.arange(n)[:, None] - np.arange(n)) % n
    table = crd.fit("count ~ 1", crd.Network.from_matrix(counts)).node_effects()
    assert (table[["estimate", "lower", "upper"]] == 1).all(axis=None)
    assert "Every sender multiplier is 1" in table.attrs["notices"][0]


def test_absorbed_roles_have_no_node_effects():
    network = random_network()
    assert set(crd.fit("y ~ x | sender", network).node_effects()["role"]) == {"receiver"}
    with pytest.raises(crd.CrdError, match="a term for each sender"):
        crd.fit("y ~ x | sender + receiver", network).node_effects()


def test_an_effect_in_a_wave_is_the_coefficient_with_that_wave_as_the_baseline(moves):
    def fitted(right):
        return crd.fit(f"movers ~ {right}", moves, vcov="guarded")

    table = fitted("log(km) * C(year)").effects_by_wave("log(km)")
    assert table["wave"].tolist() == ["2019", "2020", "2021", "2022"]
    for wave, *values in table.itertuples(index=False):
        row = fitted(f"log(km) * C(year, base='{wave}')").tidy().set_index("term").loc["log(km)"]
        close(values, row[["estimate", "lower", "upper"]].tolist())
    apart = fitted("C(year) + C(year):log(km)").effects_by_wave("log(km)")
    pd.testing.assert_frame_equal(apart, table)

    trend = fitted("log(km) * year")
    slope = trend.params["log(km)"] + trend.params["log(km):year"] * np.arange(2019, 2023)
    close(trend.effects_by_wave("log(km)")["estimate"], slope)


def test_an_effect_by_wave_needs_waves_and_an_interaction(moves):
    with pytest.raises(crd.CrdError, match=r"add log\(km\):C\(year\)"):
        crd.fit("movers ~ log(km) + C(year)", moves).effects_by_wave("log(km)")
    with pytest.raises(crd.CrdError, match="no waves"):
        crd.fit("y ~ x", random_network()).effects_by_wave("x")


def test_separation_by_a_shared_trait_suggests_groups():
    log = pd.read_csv(STUDIES / "troop_log.csv").dropna()[["actor", "recipient"]]
    network = crd.read_network(log, STUDIES / "troop_animals.csv")
    with pytest.raises(crd.CrdError, match='groups="troop"'):
        crd.fit("count ~ same(family) + same(troop)", network)
    assert any("groups='troop'" in each for each in crd.fit("count ~ 1", network).notices)
