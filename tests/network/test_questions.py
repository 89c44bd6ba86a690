"""When a table raises a question, and what its columns are taken to hold."""

import datetime

import numpy as np
import pandas as pd
import pytest

import crd
from crd import Network
from crd.network.questions import Unanswered
from tests.network.studies import asked, complete, edges, moves, said, table, troops, values
from tests.support import close, example, random_network

IDS = [*"abcdefgh"]


def log(size=300, **columns):
    rng = np.random.default_rng(0)
    drawn = {"sender": IDS, "receiver": IDS, **columns}
    return pd.DataFrame({name: rng.choice(each, size) for name, each in drawn.items()})


def test_the_troops_raise_groups_and_layer_with_their_evidence():
    groups, layer = troops().questions
    assert asked(troops()) == {"groups": "troop", "layer": "behaviour"}
    assert 'No tie joins two values of "troop"' in groups.text
    assert "groom (1,016 rows) and chase (560 rows)" in layer.text
    explicit = troops(groups="troop", layer="behaviour")
    assert troops(accept=True, wave=False).to_edges().equals(explicit.to_edges())


def test_a_declined_question_leaves_the_plain_reading():
    declined = troops(groups=False, layer=False, accept=True)
    assert (declined.questions, declined.n_dyads) == ((), 36 * 35)
    assert declined.to_edges().equals(troops().to_edges())


def test_groups_are_found_in_the_counts_or_as_unconnected_parts():
    assert asked(troops(nodes=None, layer=False)) == {"groups": "components"}
    rows = pd.concat([complete("abcde", camp=1), complete("fghij", 1, camp=2)])
    assert asked(Network.from_edges(rows)) == {"groups": "camp"}
    assert asked(Network.from_edges(rows, absent="missing")) == {}


def test_ids_that_restart_in_each_village_raise_groups():
    rows = pd.concat(complete(range(5), k, village=name) for k, name in enumerate("pq"))
    assert asked(Network.from_edges(rows)) == {"groups": "village"}
    assert Network.from_edges(rows, accept=True).n_nodes == 10


def test_an_unanswered_panel_is_summed_and_says_that_its_waves_are_unequal():
    network = moves()
    assert asked(network) == {"wave": "year"}
    totals = table("moves").groupby(["origin", "destination"])["movers"].sum()
    assert values(network, "movers") == totals.to_dict()
    assert "unequal numbers of waves, from 2 to 4" in said(network)
    assert "unequal" in said(moves(wave=False))
    assert moves(accept=True).n_dyads == 844


@pytest.mark.parametrize(
    "times", [["dry", "wet"], ["W1", "W2"], ["2019/20", "2020/21"], ["2024-01-01", "2024-02-01"]]
)
def test_flows_for_each_period_and_kind_raise_wave_and_layer(times):
    rows = pd.concat(
        complete(IDS, seen=time, goods=kind) for time in times for kind in ("oil", "tin")
    )
    rows = rows.assign(flow=rows.pop("n") / 7)
    assert asked(Network.from_edges(rows)) == {"layer": "goods", "wave": "seen"}
    close(Network.from_edges(rows, accept=True).to_edges()["flow"].sum(), rows["flow"].sum())


@pytest.mark.parametrize(("scale", "answer", "n_dyads"), [(1, "seen", 98), (0, "always", 112)])
def test_a_node_with_no_tie_in_a_wave_raises_present(scale, answer, n_dyads):
    first = complete(IDS, year=1) if scale else pd.concat([complete(IDS[:7]), edges(("h", "a", 1))])
    rows = pd.concat([first.assign(year=1), complete(IDS[:7], year=2)])
    network = Network.from_edges(rows, wave="year")
    assert (asked(network), network.n_dyads) == ({"present": answer}, 112)
    assert Network.from_edges(rows, wave="year", accept=True).n_dyads == n_dyads


def test_a_list_in_which_nobody_sends_and_receives_raises_two_mode():
    rows = (
        table("pollination", index_col=0)
        .stack()
        .reset_index()
        .set_axis(["bee", "flower", "n"], axis=1)
    )
    network = Network.from_edges(rows, "bee", "flower")
    assert (asked(network), network.n_dyads) == ({"two_mode": True}, 35 * 34)
    options = {"nodes": table("pollination_insects")}
    with pytest.raises(Unanswered, match="two_mode=True"):
        Network.from_edges(rows, "bee", "flower", **options)
    assert Network.from_edges(rows, "bee", "flower", **options, accept=True).n_dyads == 264


@pytest.mark.parametrize("n_rows", [24, 11])
def test_a_matrix_of_different_things_names_the_option(n_rows):
    visits = table("pollination", index_col=0)[:n_rows]
    with pytest.raises(Unanswered, match=r"name different things.*two_mode=True"):
        Network.from_matrix(visits)
    assert Network.from_matrix(visits, accept=True).n_dyads == n_rows * 11


def test_a_misspelt_label_is_not_accepted_as_two_modes():
    counts = pd.DataFrame(
        np.ones((4, 4)), ["Ash", "Elm", "Oak", "Yew"], ["Ash", "Elm", "Oak", "Yeww"]
    )
    with pytest.raises(crd.CrdError, match='closest is "Yeww"'):
        Network.from_matrix(counts, accept=True)


DAYS = pd.date_range("2024-01-01", periods=90).astype(str)
PLAIN = {
    "a dated log": log(date=DAYS),
    "a dated log with amounts": log(date=DAYS, n=[1, 2, 3]),
    "a log with seasons and observers": log(season=["dry", "wet"], observer=["Al", "Bo"]),
    "a log with months under another name": log(m=["Jan", "Feb", "Mar"]),
    "a log of fights, some drawn": log(date=DAYS, tie=[False, True]).assign(n=2),
    "a category of the pair": complete(IDS, link=np.resize(["kin", "friend"], 56)),
    "the year in which a tie began": complete(IDS, year=1990 + np.arange(56) % 5),
    "a straggling pair": pd.concat([complete(IDS), edges(("x", "y", 1))]),
    "two chains": edges(*((k, k + 1, 2) for k in range(11) if k != 5)),
}


@pytest.mark.parametrize("name", PLAIN)
def test_a_plain_table_raises_no_question(name):
    assert Network.from_edges(PLAIN[name]).questions == ()


@pytest.mark.parametrize("name", ["village", "karate", "food_sharing", "sheep", "conflicts"])
def test_an_example_raises_no_question(name):
    assert (crd.datasets.load if name in ("village", "karate") else example)(name).questions == ()


def test_missing_pairs_without_any_zero_get_a_warning():
    rows = complete(IDS)[3:]
    assert "every true zero" in said(Network.from_edges(rows, absent="missing"))
    assert "true zero" not in said(
        Network.from_edges(rows.assign(n=rows["n"] - 1), absent="missing")
    )


STEPS = np.arange(132) % 40
DATES = pd.Timestamp("1970-01-01") + pd.to_timedelta(STEPS, "D")


@pytest.mark.parametrize(
    ("column", "unit"),
    [
        (DATES, "days since 1 January 1970"),
        (DATES.tz_localize("Asia/Tokyo"), "days since"),
        (DATES.date, "days since"),
        (DATES.to_period("D"), "days since"),
        (DATES.astype(str), "days since"),
        (pd.to_timedelta(STEPS, "h"), "number of hours"),
        (np.array([datetime.timedelta(hours=int(k)) for k in STEPS], object), "number of hours"),
        ([f"{k}:00:00" for k in STEPS], "number of hours"),
        (STEPS.astype(str), "digits stored as text"),
    ],
)
def test_dates_durations_and_digits_are_numbers_with_their_unit(column, unit):
    result = crd.fit("y ~ z", random_network(z=column))
    close(result.params, crd.fit("y ~ z", random_network(z=STEPS)).params)
    assert unit in " ".join(result.notices)


def test_a_node_attribute_is_converted_too():
    nodes = pd.DataFrame({"id": IDS, "born": DATES[:8]})
    network = Network.from_edges(complete(IDS), nodes=nodes)
    assert (list(network.nodes["born"]), "days since" in said(network)) == ([*range(8)], True)


@pytest.mark.parametrize("ordered", [False, True])
def test_a_deliberate_categorical_stays_categories(ordered):
    network = random_network(z=pd.Categorical((STEPS % 3).astype(str), ordered=ordered))
    assert len(crd.fit("y ~ z", network).params) == 3


def test_codes_that_differ_in_spelling_alone_stay_apart_as_categories():
    network = random_network(z=np.resize(["1.1", "1.10", "2"], 132))
    assert [len(crd.fit(f"y ~ {term}", network).params) for term in ("z", "C(z)")] == [2, 3]


@pytest.mark.parametrize(
    "texts", [[f"{1 + k % 12}/{1 + k // 12}/2024" for k in STEPS], [f"{k}%" for k in STEPS]]
)
def test_text_with_no_one_reading_is_not_silently_categories(texts):
    assert "a category" in said(random_network(z=texts))


@pytest.mark.parametrize(
    "column",
    [
        {"start": 1990 + np.arange(56) % 9},
        {"seen": DATES[:56]},
        {"stamp": 1_700_000_000 + 7 * np.arange(56)},
        {"edge_id": np.arange(56) * 3},
        {"case": np.arange(56) + 1},
        {"study": 5},
    ],
)
def test_a_date_id_row_number_or_constant_is_never_the_outcome(column):
    rows = complete(IDS).rename(columns={"n": "gifts"})
    both = pd.concat([pd.DataFrame(column, rows.index), rows], axis=1)
    assert Network.from_edges(both).outcome == "gifts"
    assert set(values(Network.from_edges(both.drop(columns="gifts")), "count").values()) == {1}


@pytest.mark.parametrize(
    "column", [{"association_index": np.linspace(0, 1, 56) ** 2}, {"gifts": np.arange(56)}]
)
def test_counts_that_only_resemble_a_numbering_stay_the_outcome(column):
    assert Network.from_edges(complete(IDS, **column).drop(columns="n")).outcome in column


@pytest.mark.parametrize("name", ["travel_time", "calls_per_year"])
def test_a_covariate_named_after_time_does_not_excuse_a_repeated_pair(name):
    rows = pd.concat([complete(IDS, **{name: 1.5}), complete("ab", **{name: 2.5})])
    with pytest.raises(crd.CrdError, match=f'twice with different "{name}"'):
        Network.from_edges(rows)


@pytest.mark.parametrize(
    "texts",
    [
        ["3/4/2024", "5/4/2024"],
        ["2024-01-01", "2024-05-05"],
        ["12%", "5%"],
        ["1:30:00", "0:20:00"],
        ["1 day", "3 days"],
        [f"{k}km" for k in range(20)],
    ],
)
def test_a_few_amounts_or_dates_as_text_are_not_silently_categories(texts):
    assert "a category" in said(random_network(z=np.resize(texts, 132)))


def test_the_names_of_classes_get_no_notice():
    assert "a category" not in said(random_network(z=np.resize(["1a", "2a", "3a"], 132)))


def test_a_plural_that_numbers_the_rows_is_not_silently_the_outcome():
    numbers = np.random.default_rng(0).permutation(300)
    assert Network.from_edges(log().assign(records=numbers)).outcome == "count"
    rows = complete(IDS).rename(columns={"n": "seen"})
    rows.insert(2, "records", np.arange(56))
    assert Network.from_edges(rows).outcome == "seen"
    assert "like a row number" in said(Network.from_edges(rows.drop(columns="seen")))
    assert "the same in every row" in said(Network.from_edges(log(observers=[2])))


@pytest.mark.parametrize(
    ("formula", "options"),
    [
        ("groom ~ count", {}),
        ("groom ~ reverse(count)", {}),
        ("groom ~ 1", {"where": "count > 9"}),
        ("count ~ groom", {}),
        ("count ~ 1", {"exposure": "minutes"}),
    ],
)
def test_count_holds_the_outcome_when_minutes_are_summed(formula, options):
    rows = log(behaviour=["groom", "chase"], minutes=[1, 2, 5])
    network = Network.from_edges(rows, layer="behaviour", outcome="minutes")
    with pytest.raises(crd.CrdError, match="the outcome"):
        crd.fit(formula, network, **options)


def test_a_logarithm_as_the_exposure_gets_a_notice():
    network = Network.from_edges(complete(IDS, t=2.5 + np.arange(56) % 3))
    assert "log(t) the offset" in said(crd.fit("n ~ 1", network, exposure="log(t)"))
    assert "the offset" not in said(crd.fit("n ~ 1", network, offset="log(t)"))


def test_a_number_does_not_pick_two_codes():
    network = random_network(z=np.resize(["1.1", "1.10", "2"], 132))
    with pytest.raises(crd.CrdError, match="different codes"):
        crd.fit("y ~ 1", network, where="z == 1.10")
    assert [crd.fit("y ~ 1", network, where=f"z == {z}").n_dyads for z in ("'1.10'", 2)] == [44, 44]


def test_a_repeated_pair_is_counted_once_whatever_its_kinds():
    rows = pd.concat([complete(IDS, kind=kind) for kind in ("groom", "chase")] * 2)
    assert "56 pairs stood in more" in said(Network.from_edges(rows, layer="kind"))


@pytest.mark.parametrize("option", ["wave", "layer"])
def test_one_part_of_an_undirected_study_may_be_listed_both_ways(option):
    once = pd.concat(complete(IDS, k, part=f"p{k}") for k in range(5)).query("sender < receiver")
    back = once.query("part == 'p1'").rename(columns={"sender": "receiver", "receiver": "sender"})
    options = {"directed": False, option: "part"}
    network = Network.from_edges(pd.concat([once, back]), **options)
    assert network.to_edges().equals(Network.from_edges(once, **options).to_edges())
    assert "In part p1, pairs are listed both ways" in said(network)


def test_a_kind_that_a_whole_wave_lacks_gets_a_notice():
    rows = log(behaviour=["groom", "chase"], year=[2020, 2021])
    options = {"layer": "behaviour", "wave": "year"}
    assert "There is no" not in said(Network.from_edges(rows, **options))
    rows = rows.query("behaviour == 'groom' or year == 2021")
    assert 'There is no "chase" in year 2020.' in said(Network.from_edges(rows, **options))


@pytest.mark.parametrize("name", ["rank", "gender", "carrier"])
def test_a_trait_of_whoever_moved_is_no_kind_of_tie(name):
    assert asked(Network.from_edges(log(**{name: ["one", "two", "three"]}))) == {}
