"""Predictions for another network."""

import numpy as np
import pytest

import crd
from tests.support import STUDIES, close, random_network

NETWORK = random_network(n=14, t=np.resize([1.0, 2, 3], 182))
EDGES, BOUNDS = NETWORK.to_edges(), ["mean", "lower", "upper"]


def part(nodes=NETWORK.nodes, **changes):
    """The first six nodes, whose covariates have another mean and spread than all fourteen."""
    few = EDGES[EDGES[["sender", "receiver"]].isin(nodes.index[:6]).all(axis=1)]
    return few.index, crd.Network.from_edges(few.assign(**changes), nodes=nodes[:6], outcome="y")


@pytest.mark.parametrize("link", ["exp", "arccot"])
def test_a_part_of_the_network_gets_its_fitted_values(link):
    formula = "y ~ poly(x, 2) + sender(scale(a)) + C(receiver(g), base='q')"
    result = crd.fit(formula, NETWORK, link=link, exposure="t", vcov="guarded")
    rows, other = part(y=0)
    close(result.predict(network=other)[BOUNDS], result.predict().loc[rows, BOUNDS])


@pytest.mark.parametrize("absorbed", ["", " | sender + receiver", " | receiver"])
def test_other_values_move_the_prediction_by_the_coefficient(absorbed):
    result = crd.fit(f"y ~ x{absorbed}", NETWORK, exposure="t")
    rows, other = part(x=lambda table: table["x"] + 1)
    moved = result.predict()["mean"][rows] * np.exp(result.params["x"])
    close(result.predict(network=other)["mean"], moved)


def test_an_unseen_category_is_an_error():
    other = part(NETWORK.nodes.assign(g=[*"pz"] * 7))[1]
    with pytest.raises(crd.CrdError, match='"z"'):
        crd.fit("y ~ sender(g)", NETWORK).predict(network=other)


def test_absorbed_terms_say_nothing_of_a_new_node():
    result = crd.fit("y ~ x | sender + receiver", NETWORK)
    assert result.predict()[["lower", "upper"]].isna().all(axis=None)
    renamed = EDGES.astype({"sender": str, "receiver": str}).replace({"0": "new"})
    table = result.predict(network=crd.Network.from_edges(renamed, outcome="y"))
    assert (
        table["mean"].isna().tolist()
        == (table[["sender", "receiver"]] == "new").any(axis=1).tolist()
    )
    assert "26 dyads" in table.attrs["notices"][-1]
    strangers = renamed.assign(sender="a" + renamed["sender"], receiver="a" + renamed["receiver"])
    with pytest.raises(crd.CrdError, match="new nodes"):
        result.predict(network=crd.Network.from_edges(strangers, outcome="y"))


def test_a_curve_with_absorbed_terms_has_the_slope_and_its_interval():
    result = crd.fit("y ~ x | sender + receiver", NETWORK, vcov="guarded")
    curve = result.predict("x")
    slopes = np.diff(np.log(curve[BOUNDS].iloc[-2:]), axis=0)[0] / np.diff(curve["value"])[-1]
    close(slopes, [result.params["x"], *result.conf_int().loc["x"]])


@pytest.mark.parametrize(
    "formula", ["movers ~ log(km) * C(year)", "movers ~ log(km) | sender + receiver"]
)
def test_each_wave_keeps_its_own_terms(formula):
    network = crd.read_network(STUDIES / "moves.csv", STUDIES / "moves_places.csv", wave="year")
    result = crd.fit(formula, network)
    both = result.predict().merge(
        result.predict(network=network), on=["sender", "receiver", "wave"]
    )
    assert len(both) == result.n_dyads
    close(both["mean_x"], both["mean_y"])
