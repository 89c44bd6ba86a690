"""The sidebar's controls give the models that would be typed, and stay out of sight otherwise."""

from dataclasses import replace

import pandas as pd
import pytest

import crd
from crd.ui import opening, show
from tests.support import AWKWARD, STUDY_REFERENCE, close, random_network
from tests.ui.runner import analysis_in, shown, start
from tests.ui.studies import study

KINDS = ("selectbox", "multiselect", "number_input", "text_input", "toggle")


def controls(app):
    return {each.label: each for kind in KINDS for each in getattr(app.sidebar, kind)}


def unfolded(analysis):
    app = start(analysis)
    for fold in ("subset", "baselines"):
        app.session_state[f"{fold}_is_open_0"] = True
    return app.run()


def put(app, label, value):
    shown(controls(app)[label].set_value(value).run())
    return analysis_in(app)


def assert_gives(analysis, case):
    expected = STUDY_REFERENCE[case]
    assert analysis.fit().n_dyads == expected["n_dyads"]
    close(sorted(analysis.fit().params), sorted(expected["params"]))


def test_a_plain_network_gets_no_control_that_it_has_no_use_for():
    assert set(controls(start(opening.example("karate")))) == {
        "Data set",
        "Pair covariates",
        "Intervals",
        "Level",
        "Link",
    }


def test_the_troop_models_are_reached_by_the_pickers():
    app = unfolded(replace(study("troops"), formula="count ~ troop", exposure=None))
    assert controls(app)["Outcome"].options[:3] == ["Chase", "Groom", "All kinds together"]
    put(app, "Outcome", "groom")
    assert "Hours of both, added" in controls(app)["Exposure"].options
    put(app, "Exposure", "total(hours)")
    put(app, "Receiver covariates", ["Rank"])
    plain = ["Troop", "Same family"]
    assert_gives(put(app, "Pair covariates", plain), "troops_groom")

    chases = [each for each in controls(app)["Pair covariates"].options if "chase" in each.lower()]
    assert len(chases) == 2
    assert_gives(put(app, "Pair covariates", [*plain, chases[1]]), "troops_exchange")

    put(app, "Pair covariates", plain)
    put(app, "Choose dyads by", ["Sex of both"])
    assert_gives(put(app, "Sex of both", ["f"]), "troops_females")
    assert put(app, "Choose dyads by", ["Troop"]).where is None
    assert put(app, "Troop", ["Cliff"]).fit().n_dyads == 14 * 13
    assert_gives(put(app, "Troop", []), "troops_groom")


def test_a_range_and_a_typed_condition_apply_together_and_a_slip_loses_neither():
    network = random_network()
    app = unfolded(crd.sharing.Analysis(network, "y ~ x"))
    put(app, "Choose dyads by", ["Sender a"])
    put(app, "Sender a, from", 1.5)
    edges = network.to_edges()
    kept = (edges["sender"].map(network.nodes["a"]) >= 1.5) & (edges["x"] < 1)
    assert put(app, "Or type a condition", "x < 1").fit().n_dyads == kept.sum()
    assert put(app, "Or type a condition", "x <").where == "sender(a) >= 1.5 and (x <)"
    assert "cannot be fitted" in shown(app)
    put(app, "Or type a condition", "sender(a) >= 1.5 and (x < 1)")
    assert controls(app)["Sender a, from"].value == 1.5
    assert controls(app)["Or type a condition"].value == "x < 1"


def test_a_baseline_is_chosen_and_node_terms_are_switched_on_and_off():
    app = unfolded(crd.sharing.Analysis(random_network(), "y ~ sender(g) + x"))
    before = analysis_in(app).fit().params
    based = put(app, "Baseline: Sender g", "q")
    close(based.fit().params.iloc[1], -before.iloc[1])
    assert put(app, "A term for each node", True).formula == "y ~ x | sender + receiver"
    assert "Sender covariates" not in controls(app)
    assert put(app, "A term for each node", False).formula == based.formula


def test_a_baseline_that_the_subset_lacks_can_be_changed():
    formula, where = "y ~ C(sender(g), base='p')", "sender(g) != 'p'"
    app = unfolded(crd.sharing.Analysis(random_network(), formula, where=where))
    assert "cannot be fitted" in shown(app)
    assert len(put(app, "Baseline: Sender g", "q").fit().params) == 2


def test_an_effect_is_made_to_change_over_time():
    app = start(study("moves"))
    (distance,) = controls(app)["Effects that change over time"].options
    changed = put(app, "Effects that change over time", [distance])
    assert changed.formula == "movers ~ log(km) + C(year) + log(km):C(year)"


@pytest.mark.parametrize(("side", "label"), [("bee", "Bee"), ("![b](x) *e*", "B x e")])
def test_the_sides_name_their_pickers_as_plain_text(side, label):
    edges = pd.DataFrame({side: [*"aabbcc"], "plant": [*"xyxyxy"], "n": [1, 2, 3, 4, 5, 9]})
    network = crd.Network.from_edges(
        edges,
        side,
        "plant",
        nodes=pd.DataFrame({"id": [*"abc"], "size": [1, 2, 4]}),
        receivers=pd.DataFrame({"id": [*"xy"], "depth": [1, 2]}),
    )
    found = controls(start(crd.sharing.Analysis(network, "n ~ 1")))
    assert {f"{label} covariates", "Plant covariates"} < set(found)


@pytest.mark.parametrize("text", AWKWARD)
def test_a_label_holds_no_markdown(text):
    assert show.label(text).replace(" ", "").isalnum()
