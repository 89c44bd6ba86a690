import networkx as nx
import numpy as np
import pandas as pd
import pytest

import crd
from crd import Network
from tests.support import REFERENCE, TOWNS, close, matches, towns


def edges(*rows, columns=("sender", "receiver", "n")):
    return pd.DataFrame(rows, columns=columns)


def count_of(network):
    return {
        (row[0], row[1]): row[2]
        for row in network.to_edges()[["sender", "receiver", network.outcome]].to_numpy()
    }


BASE = [("a", "b", 2), ("c", "d", 1), ("d", "a", 4)]


def test_repeats_whose_covariates_agree_are_summed():
    network = Network.from_edges(edges(*BASE, ("a", "b", 3)).assign(km=1.5))
    assert count_of(network)["a", "b"] == 5
    assert "summed" in network.notices[0]
    with pytest.raises(crd.CrdError, match='added up in "n", not in "km"'):
        crd.fit("km ~ 1", network)


def test_an_undirected_list_that_mirrors_every_pair_is_not_doubled():
    mirrored = Network.from_edges(edges(*BASE, *[(b, a, n) for a, b, n in BASE]), directed=False)
    assert count_of(mirrored) == count_of(Network.from_edges(edges(*BASE), directed=False))
    assert (mirrored.n_dyads, count_of(mirrored)["a", "d"]) == (6, 4)


def test_an_undirected_list_with_two_directions_sums_them():
    network = Network.from_edges(edges(*BASE, ("b", "a", 2)), directed=False)
    assert count_of(network)["a", "b"] == 4
    assert "either direction" in network.notices[0]


@pytest.mark.parametrize(
    "form", [lambda m: m, np.triu, np.tril, lambda m: np.where(np.tri(34), np.nan, m)]
)
def test_an_undirected_matrix_may_be_whole_or_a_triangle(form):
    graph = nx.karate_club_graph()
    clubs = pd.DataFrame({"club": [graph.nodes[node]["club"] for node in graph]})
    network = Network.from_matrix(form(nx.to_numpy_array(graph)), nodes=clubs, directed=False)
    matches(crd.fit("count ~ same(club)", network), "karate")


@pytest.mark.parametrize(
    ("form", "words"),
    [
        (lambda m: m + m.T, "equals the count in the other"),
        (np.triu, "No pair has counts listed both ways"),
    ],
)
def test_a_directed_network_that_looks_undirected_gets_a_notice(form, words):
    counts = np.arange(25).reshape(5, 5) * (1 - np.eye(5))
    assert Network.from_matrix(counts).notices == ()
    (notice,) = Network.from_matrix(form(counts)).notices
    assert words in notice
    assert "undirected" in notice


@pytest.mark.parametrize(
    ("file", "formula", "case"),
    [
        ("edges.csv", TOWNS, "towns"),
        ("blank_count.csv", TOWNS, "towns_blank"),
        ("nonzero_only.csv", "visits ~ sender(size)", "towns_no_km"),
    ],
)
def test_networkx_round_trip(file, formula, case):
    matches(crd.fit(formula, Network.from_networkx(towns(file).to_networkx())), case)


def test_missing_dyads_stay_missing_through_networkx():
    network = Network.from_edges(edges(*BASE), absent="missing")
    assert Network.from_networkx(network.to_networkx()).n_dyads == 3


def test_a_multigraph_counts_its_parallel_edges():
    network = Network.from_networkx(nx.MultiDiGraph([(0, 1), (0, 1), (1, 0), (2, 3)]))
    assert (count_of(network)["0", "1"], count_of(network)["3", "2"]) == (2, 0)


def test_ids_match_across_types_and_the_node_table_may_be_indexed():
    table = edges((1.0, "2", 1), (2.0, "3", 2), (3.0, "4.0", 3))
    network = Network.from_edges(
        table, nodes=pd.DataFrame({"age": [4, 3, 2, 1]}, index=[4, 3, 2, 1])
    )
    assert network.nodes["age"].to_dict() == {"4": 4, "3": 3, "2": 2, "1": 1}


def test_the_network_does_not_change_with_the_table_that_it_came_from():
    table = towns().to_edges()
    network = Network.from_edges(table, nodes=towns().nodes)
    table.loc[:, "km"] = 0.0
    close(crd.fit(TOWNS, network).params, REFERENCE["towns"]["params"])


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Network.from_edges(edges(*BASE), sender="sendr"), 'closest is "sender"'),
        (lambda: Network.from_edges(edges(*BASE, (None, "a", 1))), "Row 4: sender is blank"),
        (lambda: Network.from_edges(edges(*BASE), absent="none"), '"zero" and "missing"'),
        (lambda: Network.from_edges(edges()), "0 nodes"),
        (lambda: Network.from_edges("edges.csv"), "read_network"),
        (lambda: Network.from_matrix(np.ones((4, 5))), "one set of nodes"),
        (lambda: Network.from_matrix([[1, 2], [3]]), "same length"),
        (
            lambda: Network.from_matrix(np.ones((4, 4)), nodes=pd.DataFrame({"age": range(5)})),
            "has 5 nodes",
        ),
        (lambda: Network.from_networkx({}), "networkx graph"),
    ],
)
def test_a_mistake_names_its_cause(build, words):
    with pytest.raises(crd.CrdError, match=words):
        build()
