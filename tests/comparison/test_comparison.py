import numpy as np
import pytest
import statsmodels.api as sm

import crd
from crd import comparison
from crd.simulation import LogNormal
from crd.simulation.designs import all_dyads
from tests.support import STUDIES, close, random_network


def fitted_with(eta, seed, n=60):
    dyads, rng = all_dyads(n), np.random.default_rng(seed)
    y = rng.poisson(8 * LogNormal(eta).draw(rng, dyads))
    return crd.fit_arrays(y, np.ones((len(y), 1)), dyads.sender, dyads.receiver)


def test_the_table_lines_terms_up(village, village_fit):
    small = crd.fit("gifts ~ sender(wealth)", village, link="softplus")
    table = comparison.table({"Paper": village_fit, "Small": small})
    assert (
        table.loc["Sender wealth", "Paper"],
        table.loc["Sender game", "Small"],
        table.loc["Link", "Small"],
    ) == ("", "", "Softplus")
    assert table.loc["Sender game", "Paper"].startswith(
        f"{village_fit.params['sender(game)']:.3f} ("
    )


def test_a_nested_test_of_one_term_is_that_terms_own(village):
    small, large = (
        crd.fit(formula, village)
        for formula in ("gifts ~ weak_kin", "gifts ~ sender(fish) + weak_kin")
    )
    close(comparison.nested_test(small, large)["p_value"], large.pvalues["sender(fish)"])


@pytest.mark.parametrize(
    ("formula", "choices", "words"),
    [
        ("gifts ~ association", {}, "lacks"),
        ("gifts ~ weak_kin", {}, "same terms"),
        ("gifts ~ 1", {"link": "softplus"}, "link"),
        ("gifts ~ 1", {"exposure": "exposure"}, "exposure"),
    ],
)
def test_fits_that_are_not_nested_are_refused(village, formula, choices, words):
    with pytest.raises(crd.CrdError, match=words):
        comparison.nested_test(
            crd.fit(formula, village, **choices), crd.fit("gifts ~ weak_kin", village)
        )


def test_leaving_out_each_node_gives_the_deviance_of_literal_refits():
    network = random_network(n=8)
    edges, family, total = network.to_edges(), sm.families.Poisson(), 0
    X = sm.add_constant(edges["x"])
    for node in network.nodes.index:
        out = (edges["sender"] == node) | (edges["receiver"] == node)
        total += family.deviance(
            edges["y"][out], sm.GLM(edges["y"][~out], X[~out], family).fit().predict(X[out])
        )
    close(
        comparison.cross_validate({"x": crd.fit("y ~ x", network)}, folds=8)["deviance"],
        total / (2 * 56),
    )


def test_cross_validation_prefers_the_true_model(village, village_fit):
    table = comparison.cross_validate({"None": crd.fit("gifts ~ 1", village), "True": village_fit})
    assert table.loc["True", "excess"] == 0
    assert table.loc["None", "excess"] > 2 * table.loc["None", "std_error"] > 0


def test_a_difference_in_reciprocity_is_found_and_no_other():
    table = comparison.eta_difference(
        fitted_with([0.6, 0, 0.05, 0.05, 0], 1), fitted_with([0.6, 0.4, 0.05, 0.05, 0], 2)
    )
    assert list(table.index[table["p_value"] < 0.05]) == ["reciprocity"]


def test_one_network_cannot_be_tested_against_a_part_of_itself(village, village_fit):
    part = crd.Network.from_edges(village.to_edges().iloc[50:], absent="missing")
    with pytest.raises(crd.CrdError, match="same network"):
        comparison.eta_difference(village_fit, crd.fit("gifts ~ 1", part))
    with pytest.raises(crd.CrdError, match="same dyads"):
        comparison.cross_validate({"All": village_fit, "Part": crd.fit("gifts ~ 1", part)})


def test_nesting_does_not_depend_on_how_an_interaction_is_spelled(village):
    small, large = (
        crd.fit(f"gifts ~ {terms}", village)
        for terms in ("association:weak_kin", "weak_kin*association")
    )
    assert comparison.nested_test(small, large)["df"] == 2


def test_a_fit_is_nested_in_one_that_codes_its_terms_in_another_way(village):
    def fitted(right):
        return crd.fit(f"gifts ~ {right}", village, vcov="adjusted")

    plain = fitted("log_distance + I(log_distance^2)").wald_test("I(log_distance ** 2)")
    close(comparison.nested_test(fitted("log_distance"), fitted("poly(log_distance, 2)")), plain)


def test_two_groups_of_one_study_are_two_networks():
    troops = crd.read_network(
        STUDIES / "troop_log.csv", STUDIES / "troop_animals.csv", groups="troop", layer="behaviour"
    )
    cliff, rest, whole = (
        crd.fit("groom ~ same(family)", troops, where=where)
        for where in ("troop == 'Cliff'", "troop != 'Cliff'", None)
    )
    assert comparison.eta_difference(cliff, rest)["p_value"].between(0.01, 1).all()
    with pytest.raises(crd.CrdError, match="same network"):
        comparison.eta_difference(cliff, whole)
    assert "Cliff" in comparison.table({"Cliff": cliff, "All": whole}).loc["Subset", "Cliff"]


def test_absorbed_terms_are_neither_tested_nor_cross_validated(village):
    plain, small, large = (
        crd.fit(f"gifts ~ log_distance{rest}", village, vcov="guarded")
        for rest in ("", " | sender + receiver", " + association | sender + receiver")
    )
    close(comparison.nested_test(small, large)["p_value"], large.pvalues["association"])
    with pytest.raises(crd.CrdError, match="cannot be tested"):
        comparison.nested_test(plain, large)
    with pytest.raises(crd.CrdError, match="cannot be cross-validated"):
        comparison.cross_validate({"Absorbed": small})
