"""Subsets, absorbed terms, kinds of tie, waves, two modes, and other networks."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import crd
from crd import limits
from crd.formula import design as module
from crd.formula.design import build_design, rows_for
from crd.formula.evaluation import Evaluator
from crd.formula.profiles import covariates, profile
from crd.network import columns
from crd.network.face import Network, network_record
from crd.words.labels import Labels
from tests.formula.studies import FEMALES, moves, pollination, table, troops
from tests.support import close, random_network

K, T = np.resize([*"uvw", "u"], 132), np.linspace(1, 5, 132)
NETWORK = random_network(k=K, t=T)
EDGES, NODES = NETWORK.to_edges(), NETWORK.nodes


def rebuilt(edges=EDGES, nodes=NODES, **options):
    return crd.Network.from_edges(edges, nodes=nodes, outcome="y", **options)


def names(design):
    return [column.name for column in design.columns]


def test_a_subset_is_the_network_of_those_nodes_alone():
    formula = "y ~ sender(scale(a)) + receiver(g) + poly(x, 2) + scale(t)"
    subset = crd.fit(formula, NETWORK, where="sender(g) != 'p' and receiver(g) != 'p'")
    nodes = NODES[NODES["g"] != "p"]
    edges = EDGES[EDGES["sender"].isin(nodes.index) & EDGES["receiver"].isin(nodes.index)]
    alone = crd.fit(formula, rebuilt(edges, nodes))
    assert (subset.n_nodes, list(subset.params.index)) == (8, list(alone.params.index))
    close([subset.params, subset.bse], [alone.params, alone.bse])
    assert "has 56 of the 132 dyads, and 8 of the 12 nodes" in " ".join(subset.notices)


@pytest.mark.parametrize(
    ("right", "where", "left"),
    [
        ("troop + same(sex) + same(family)", f"troop == 'Lake' and {FEMALES}", "same(family)"),
        ("same(family) * season", "season == 'wet'", "same(family)"),
        ("troop + chase:troop - 1", "troop == 'Lake'", "chase"),
        ("chase:same(sex) + troop", "not same(sex)", "troop"),
        ("chase + chase:season | sender", "season == 'dry'", "chase | sender"),
    ],
)
def test_a_factor_that_the_subset_makes_constant_leaves_with_a_notice(right, where, left):
    full, less = (
        crd.fit(f"groom ~ {each}", troops("season"), where=where) for each in (right, left)
    )
    pd.testing.assert_series_equal(full.params, less.params)
    (notice,) = set(full.notices) - set(less.notices)
    assert "not vary in the subset" in notice


def test_one_wave_can_be_fitted_whichever_is_the_baseline():
    design = build_design("movers ~ km * C(year, base=2019)", moves(), where="year == 2021")
    assert names(design) == ["Intercept", "km"]


def test_values_outside_the_subset_cause_no_error():
    outside = K == "v"
    edges = EDGES.assign(
        t=np.where(outside, -1, T),
        slip=np.where(outside, "?", T.astype(str)),
        other=np.where(outside, -3, EDGES["y"]),
    )
    network = rebuilt(edges, NODES.assign(a=NODES["a"] * (NODES["g"] != "p")))
    formula = "other ~ log(t) + slip + sender(log(a))"
    design = build_design(formula, network, "t", where="k != 'v' and sender(g) != 'p'")
    assert design.X.shape[1] == 4
    assert len(build_design("y ~ x", network, where="t > 0 and log(t) < 9").y) == (~outside).sum()


def test_a_blank_leaves_a_dyad_out_only_if_it_decides():
    blank = np.arange(132) < 20
    network = rebuilt(EDGES.assign(t=np.where(blank, np.nan, T)))
    design = build_design("y ~ x", network, where="not t < 0 or k == 'u'")
    unknown = (blank & (K != "u")).sum()
    assert len(design.y) == 132 - unknown
    assert design.notices[1].startswith(f"{unknown} dyads left out because a blank")


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ("sender(sex) == 'F'", 'no value "F". The closest is "f"'),
        ("troop in ('Clif', 'Lake')", 'closest is "Cliff"'),
        ("sex == 'f'", r"sender\(sex\)"),
        ("sender(rank)", "neither true nor false"),
        ("sender(rank) > 99", "no dyad where sender rank is above 99"),
        ("groom > 0", "biases"),
        ("count > 0", "biases"),
        ("1 < 2", "names no column"),
        ("troop != 'River'", "baseline"),
        (True, "as text"),
    ],
)
def test_a_mistaken_subset_names_its_cause(where, words):
    with pytest.raises(crd.CrdError, match=words):
        crd.fit("groom ~ C(troop, base='River')", troops(), where=where)


@pytest.mark.parametrize(
    ("where", "words"),
    [
        (FEMALES, "sex is f for both"),
        ("sender(rank) < 4 or receiver(rank) < 4", "rank is below 4 for either"),
        ("not troop in ('Cliff', 'Lake')", "troop is not Cliff or Lake"),
        (
            "same(sex) and (chase > 0 or sender(rank) >= 2)",
            "same sex and (chase is above 0 or sender rank is at least 2)",
        ),
        (" ", ""),
    ],
)
def test_a_subset_is_said_in_words(where, words):
    assert build_design("groom ~ 1", troops(), where=where).subset == words


def test_an_undirected_subset_must_treat_both_nodes_alike():
    karate = crd.datasets.load("karate")
    both = "sender(club) == 'Officer' and receiver(club) == 'Officer'"
    assert crd.fit("contexts ~ 1", karate, where=both).n_dyads == 17 * 16 / 2
    with pytest.raises(crd.CrdError, match="two nodes alike"):
        crd.fit("contexts ~ 1", karate, where="sender(club) == 'Officer'")


def test_named_waves_compare_by_their_order():
    design = build_design("groom ~ 1", troops("season"), where="season > 'dry'")
    assert set(design.network.columns["season"].iloc[design.rows]) == {"wet"}


def test_reverse_is_the_other_direction_in_the_same_wave_even_outside_the_subset():
    network = troops("season")
    design = build_design("groom ~ reverse(chase)", network, where="diff(rank) > 0")
    acts = table("troop_log").query("behaviour == 'chase'")
    chases = acts.value_counts(["actor", "recipient", "season"])
    rows = network.to_edges().iloc[design.rows]
    keys = zip(rows["receiver"], rows["sender"], rows["season"], strict=True)
    close(design.X[:, 1], [chases.get(key, 0) for key in keys])


def test_a_dyad_whose_reverse_is_missing_is_left_out():
    design = build_design("y ~ reverse(k)", rebuilt(EDGES.iloc[1:], absent="missing"))
    assert design.notices == ('1 dyad left out as missing: "reverse(k)" is blank in 1.',)


@pytest.mark.parametrize(
    ("network", "formula", "words"),
    [
        (troops, "groom ~ log1p(reverse(count))", "sum of all kinds.*η₂"),
        (troops, "groom ~ count", "sum of all kinds"),
        (troops, "count ~ I(chase > 0)", "a part of the outcome"),
        (lambda: moves(False), "movers ~ reverse(km)", "undirected"),
        (pollination, "visits ~ absdiff(flowers)", r'senders \(insect\) have no attribute "flow'),
        (pollination, "visits ~ sender(flowers)", r"Write receiver\(flowers\)"),
        (moves, "movers ~ km + sender(log(size)) | sender", r'"sender\(log\(size\)\)" is absorbed'),
        (moves, "movers ~ km + total(size):C(year) | sender + receiver", "is absorbed"),
        (moves, "movers ~ km + C(year) | receiver", "is absorbed"),
        (troops, "groom ~ same(sex) + troop | sender + receiver", '"troop" is absorbed'),
        (moves, "movers ~ km | node", r'Write "\| sender \+ receiver"'),
        (lambda: moves(False), "movers ~ km | sender", r'Write "\| node"'),
        (moves, "movers ~ 1 | sender", "no coefficient"),
    ],
)
def test_what_a_study_cannot_have_is_refused_with_the_reason(network, formula, words):
    with pytest.raises(crd.CrdError, match=words):
        crd.fit(formula, network())


def test_absorbed_terms_give_the_slopes_of_a_term_for_each_node():
    right = "k + x:sender(a) + receiver(a)"
    absorbed = crd.fit(f"y ~ {right} | sender", NETWORK, vcov="poisson")
    dummies = crd.fit(f"y ~ {right} + sender(id)", NETWORK, vcov="poisson")
    assert list(absorbed.params.index) == ["k[v]", "k[w]", "x:sender(a)", "receiver(a)"]
    close(absorbed.params, dummies.params[absorbed.params.index])


def test_a_silent_node_leaves_before_its_category_does():
    silent = EDGES["sender"] == "3"
    edges = EDGES.assign(y=EDGES["y"] * ~silent, k=np.where(silent, "a", K))
    design = build_design("y ~ k|receiver+sender", rebuilt(edges))
    assert (names(design), len(design.y)) == (["k[v]", "k[w]"], 121)
    assert design.notices[0].startswith("11 dyads left out")
    assert design.notices[0].endswith('sender "3".')
    assert str(design.formula) == "y ~ k | sender + receiver"


def test_attributes_follow_the_wave():
    sizes = table("moves_places").set_index(["id", "year"])["size"]
    rows = moves().to_edges()
    expected = sizes[list(zip(rows["receiver"], rows["year"].astype(int), strict=True))]
    close(build_design("movers ~ receiver(size)", moves()).X[:, 1], expected)


def test_each_side_is_scaled_alone_and_both_together_in_a_gap():
    insects, plants = (
        table(f"pollination_{side}", index_col=0)["length"] for side in ("insects", "plants")
    )
    rows = pollination().to_edges()
    own, other = insects[rows["sender"]].to_numpy(), plants[rows["receiver"]].to_numpy()
    right = "sender(scale(length)) + receiver(scale(length)) + absdiff(scale(length))"
    expected = [
        (own - insects.mean()) / insects.std(),
        (other - plants.mean()) / plants.std(),
        abs(own - other) / pd.concat([insects, plants]).std(),
    ]
    close(build_design(f"visits ~ {right}", pollination()).X.T[1:], expected)


def test_two_sides_may_share_their_ids():
    network = crd.Network.from_matrix(np.arange(25).reshape(5, 5), two_mode=True)
    design = build_design("count ~ sender(id) + receiver(id) + same(id)", network)
    assert design.X.sum(axis=0).tolist() == [25] + [5] * 9


def test_spelled_codes_are_numbers_unless_they_are_asked_for_as_categories():
    record, codes = network_record(NETWORK), np.resize(["1.1", "1.10", "10", "2"], 132)
    spelled = columns.spelled(pd.Series(codes))
    network = Network(replace(record, columns=record.columns.assign(code=spelled)))
    assert names(build_design("y ~ C(code)", network))[1:] == [
        f"C(code)[{level}]" for level in ("1.10", "2", "10")
    ]
    design = build_design("y ~ code + I(code == '1.10') + I(code == 1.1)", network)
    close(design.X.T[1:], [codes.astype(float), codes == "1.10", codes.astype(float) == 1.1])


RICH = "y ~ poly(x, 2) + scale(t):k + C(k, base='w') + sender(scale(a)) + I(receiver(g) == 'p')"


def test_another_network_is_coded_as_the_fit_was():
    design = build_design(RICH, NETWORK, "t")
    some = ((K == "v") & (NODES["g"][EDGES["receiver"]] != "p")).to_numpy()
    nodes = NODES.assign(g=NODES["g"].astype(str).replace("p", "q"))
    new = rows_for(design, rebuilt(EDGES[some], nodes, absent="missing"))
    close(new.X, design.X[some])
    close(new.exposure, T[some])


@pytest.mark.parametrize(
    ("changes", "words"),
    [({"k": np.where(K == "u", "z", K)}, '"z" in this network'), ({"t": K}, "categories")],
)
def test_what_the_fit_never_saw_is_an_error(changes, words):
    with pytest.raises(crd.CrdError, match=words):
        rows_for(build_design("y ~ k + t", NETWORK), rebuilt(EDGES.assign(**changes)))


def test_a_design_built_in_chunks_is_the_same(monkeypatch):
    network = rebuilt(EDGES.assign(x=EDGES["x"].mask(T > 4.5)))
    formula, where = f"{RICH} + reverse(scale(t))", "sender(a) > 1.3"
    whole = build_design(formula, network, where=where)
    monkeypatch.setattr(module, "MOST_KEPT", 0)
    monkeypatch.setattr(module, "CHUNK_ROWS", 7)
    close(build_design(formula, network, where=where).X, whole.X, 1e-12, 1e-12)


def test_a_large_design_is_not_held_twice(monkeypatch):
    nodes = pd.DataFrame(np.random.default_rng(0).random((300, 10))).add_prefix("a")
    network = crd.Network.from_matrix(np.ones((300, 300)), nodes=nodes.rename_axis("id"))
    monkeypatch.setattr(module, "MOST_KEPT", 0)
    monkeypatch.setattr(module, "CHUNK_ROWS", 5000)
    tracemalloc.start()
    design = build_design("count ~ " + " + ".join(f"absdiff({a})" for a in nodes), network)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.4 * design.X.nbytes


def test_too_many_coefficients_are_refused_before_any_factor_is_evaluated(monkeypatch):
    monkeypatch.setattr(limits, "MOST_CELLS", 132 * 3)
    assert build_design("y ~ x + t", NETWORK).X.size == limits.MOST_CELLS
    monkeypatch.delattr(Evaluator, "values")
    with pytest.raises(crd.CrdError, match="limit"):
        build_design("y ~ x + poly(t, 2)", NETWORK)


def test_a_label_holds_wherever_its_column_term_or_coefficient_occurs():
    design = build_design("y ~ log(t) * k + sender(I(a^2)) + same(g):x", NETWORK)
    labels = Labels({"T": "days", "k[v]": "Wet", "a": "age", "same(g)": "kin", "log(t):k[w]": "Z"})
    assert [column.label(labels) for column in design.columns[1:]] == [
        *("Log days", "Wet", "K: w", "Log days × Wet", "Z"),
        *("Sender age squared", "Kin × x"),
    ]


def test_a_profile_holds_a_condition_at_its_share_and_steps_along_its_own():
    design = build_design("y ~ I(t > 2) + I(k == 'u' and x > 0) + reverse(t)", NETWORK)
    grid, X = profile(design, "t")
    close(X[:, 1], grid > 2)
    close(X[0, 2:], design.X[:, 2:].mean(axis=0))
    grid, X = profile(design, "x")
    close(X[:, 2], (grid > 0) * np.mean(K == "u"))
    grid, X = profile(design, "k")
    assert list(grid) == [*"uvw"]
    assert X[1:, 2].tolist() == [0, 0]


def test_a_profile_moves_a_column_and_its_categories_together():
    design = build_design("movers ~ C(year, base=2021) + km:year", moves())
    grid, X = profile(design, "year")
    close(X[:, -1], np.asarray(grid, dtype=float) * moves().to_edges()["km"].mean())
    close(X[:, 1], np.asarray(grid) == "2019")


def test_a_profile_in_two_modes_averages_over_the_other_side():
    grid, X = profile(
        build_design("visits ~ sender(length) + absdiff(length)", pollination()), "sender(length)"
    )
    plants = table("pollination_plants")["length"].to_numpy()
    close(X[:, 2], np.abs(grid[:, None] - plants).mean(axis=1))


@pytest.mark.parametrize(
    ("network", "formula", "where"),
    [
        (lambda: NETWORK, RICH, "t > 2"),
        (
            lambda: NETWORK,
            "y ~ C(sender(g), base='q') + same(g) + I(sender(g) == receiver(g)):x",
            "sender(a) > 1.5",
        ),
        (lambda: NETWORK, "y ~ sender(g) + same(g) + total(scale(a)) + sender(poly(a, 2))", None),
        (troops, "groom ~ log1p(reverse(chase)) + sender(rank) + diff(rank) + troop", FEMALES),
        (moves, "movers ~ sender(log(size)) + absdiff(log(size)) + km * C(year)", None),
    ],
)
def test_every_covariate_has_a_profile_within_the_data(network, formula, where):
    design = build_design(formula, network(), where=where)
    for covariate in covariates(design):
        _, X = profile(design, str(covariate))
        assert (design.X.min(axis=0) - X).max() < 0.05
        assert (X - design.X.max(axis=0)).max() < 1e-9
        assert np.ptp(X, axis=0).any()
