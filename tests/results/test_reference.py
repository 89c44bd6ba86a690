import numpy as np
import pytest

import crd
from tests.support import REFERENCE, STUDY_REFERENCE, close, example, towns


def result_of(case):
    expected = REFERENCE[case]
    data = expected["data"]
    network = towns(data) if data.endswith(".csv") else example(data)
    if case == "food_missing":
        edges = network.to_edges()
        seen = (edges["sender"].astype(int) + 2 * edges["receiver"].astype(int)) % 5 != 0
        network = crd.Network.from_edges(edges[seen], nodes=network.nodes, absent="missing")
    choices = {"link": expected["link"], "exposure": expected.get("exposure")}
    if case == "food_simplex_500":
        return crd.evaluate(expected["formula"], network, expected["params"], **choices)
    return crd.fit(expected["formula"], network, **choices)


@pytest.mark.parametrize("case", REFERENCE)
def test_every_figure_matches_the_separate_implementation(case):
    expected, result = REFERENCE[case], result_of(case)
    assert (result.n_nodes, result.n_dyads) == (expected["n_nodes"], expected["n_dyads"])
    close(result.objective, expected["objective"])
    close(result.params, expected["params"])
    close(result.eta_raw, expected["eta_raw"])
    close(result.eta, expected["eta_exchangeable"])
    close(result.with_vcov("adjusted").eta, expected["eta_adjusted"])
    close(result.ceiling or 0, expected.get("ceiling", 0))
    for method, errors in expected["se"].items():
        close(result.with_vcov(method).bse, errors)


def test_the_published_coefficients_give_the_published_eta_and_significance():
    result = result_of("food_simplex_500")
    assert result.eta.round(3).tolist() == [0.829, 0.427, 0.093, 0.111, 0.011]
    assert list(result.params.index[result.pvalues > 0.05]) == ["sender(fish)", "receiver(pigs)"]


def test_conflicts_warns_that_one_dyad_dominates_the_papers_eta():
    result = result_of("conflicts")
    (notice,) = result.notices
    errors = REFERENCE["conflicts"]["se"]
    assert f"{np.max(np.divide(errors['exchangeable'], errors['guarded'])):.1f} times" in notice
    assert "79%" in notice
    assert result.with_vcov("guarded").notices == ()
    (notice,) = result.with_vcov("adjusted").notices
    assert (
        f'{errors["guarded"][-1] / errors["adjusted"][-1]:.1f} times larger for "distance"'
        in notice
    )


def test_food_sharing_has_one_short_notice_on_one_term():
    assert result_of("food_exp").notices == (
        'The safer "guarded" standard errors are 1.8 times larger for "sender(game)".',
    )


@pytest.mark.parametrize("case", ["food_absorbed", "sheep_absorbed", "karate_absorbed"])
def test_absorbed_terms_match_the_separate_implementation(case):
    expected = STUDY_REFERENCE[case]
    network, exposure = example(expected["data"]), expected.get("exposure")
    result = crd.fit(expected["formula"], network, exposure=exposure, vcov="guarded")
    assert result.n_dyads == expected["n_dyads"]
    close(result.params, expected["params"])
    close(result.eta.dropna(), expected["eta_adjusted"])
    for method, errors in expected["se"].items():
        close(result.with_vcov(method).bse, errors)


def test_the_node_effects_match_the_separate_implementation():
    table = result_of("food_exp").node_effects()
    for role, rows in table.groupby("role"):
        assert rows["node"].tolist() == [str(number) for number in range(1, 26)]
        for column in ("estimate", "lower", "upper"):
            close(rows[column], STUDY_REFERENCE["food_node_effects"][f"{role}_{column}"])
    assert list(table) == ["node", "role", "estimate", "lower", "upper"]
    assert len(table) == 50
