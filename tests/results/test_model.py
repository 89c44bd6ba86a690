import subprocess
import sys
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import crd
from crd.estimation.covariances import METHODS
from crd.estimation.links import LINKS
from tests.support import ROOT, array_networks, close, dense_kinds, random_arrays, random_network


@given(array_networks(), st.integers(0, 99))
def test_relabelling_nodes_and_shuffling_rows_changes_nothing(network, seed):
    (y, X, sender, receiver), directed = network
    rng = np.random.default_rng(seed)
    names, rows = rng.permutation(50) * 3, rng.permutation(len(y))
    one = crd.fit_arrays(y, X, sender, receiver, directed=directed)
    other = crd.fit_arrays(
        y[rows], X[rows], names[sender[rows]], names[receiver[rows]], directed=directed
    )
    close(other.params, one.params, 1e-7, 1e-9)
    for method in ("exchangeable", "adjusted", "jackknife"):
        close(other.with_vcov(method).bse, one.with_vcov(method).bse, 1e-7, 1e-9)
        close(other.with_vcov(method).eta, one.with_vcov(method).eta, 1e-7, 1e-9)


@given(
    st.integers(0, 10**6),
    st.integers(4, 7),
    st.sampled_from([0.1, 0.6, 30]),
    st.sampled_from(list(LINKS)),
    st.booleans(),
)
def test_a_tiny_sparse_network_gives_finite_numbers_or_an_error(seed, n, rate, link, directed):
    _, X, sender, receiver = random_arrays(seed, n, directed, 0.15)
    y = np.random.default_rng(seed).poisson(rate, len(X))
    for method in METHODS:
        with suppress(crd.CrdError):
            result = crd.fit_arrays(
                y, X, sender, receiver, directed=directed, link=link, vcov=method
            )
            assert np.isfinite(result.tidy().select_dtypes("number")).all(axis=None)
            assert result.eta.isna().sum() == sum(
                "not estimable" in notice for notice in result.notices
            )


def test_the_oracle_is_the_literal_sandwich():
    y, X, sender, receiver = random_arrays(0, missing=0.2)
    known = [0.8, 0.3, 0.1, 0.15, 0.02]
    result = crd.fit_arrays(y, X, sender, receiver).with_vcov("exchangeable", eta=known)
    mean = np.exp(X @ result.params.to_numpy())
    counts = np.diag(mean) + np.outer(mean, mean) * np.tensordot(
        known, dense_kinds(sender, receiver), 1
    )
    bread = np.linalg.inv(X.T @ (X * mean[:, None]))
    close(result.cov_params(), bread @ X.T @ counts @ X @ bread, 1e-8, 0)
    assert result.eta.tolist() == known
    assert result.with_vcov("exchangeable").eta.tolist() != known


def test_an_offset_is_the_logarithm_of_an_exposure():
    days = np.random.default_rng(0).uniform(1, 9, 132)
    network = random_network(days=days, logged=np.log(days))
    close(
        crd.fit("y ~ x", network, offset="logged").bse,
        crd.fit("y ~ x", network, exposure="days").bse,
    )


def test_blanks_and_zero_exposure_are_left_out_and_counted():
    row = np.arange(132)
    whole = random_network(
        days=(row != 5) * 2.0,
        y=lambda t: t["y"].where(row != 5, 0).where(row > 1),
        x=lambda t: t["x"].where(row % 50 != 1),
    )
    result = crd.fit("y ~ x + sender(a)", whole, exposure="days")
    assert (
        result.notices[0]
        == '5 dyads left out as missing: "y" is blank in 2; the exposure is zero in 1; "x" is '
        "blank in 2."
    )
    rest = crd.Network.from_edges(
        whole.to_edges().drop([0, 1, 5, 51, 101]), nodes=whole.nodes, absent="missing"
    )
    close(result.bse, crd.fit("y ~ x + sender(a)", rest, exposure="days").bse)
    assert result.predict()[["sender", "receiver"]].equals(rest.to_edges()[["sender", "receiver"]])


def test_a_node_with_a_blank_attribute_drops_out_with_a_notice():
    network = random_network()
    nodes = network.nodes.assign(a=network.nodes["a"].where(network.nodes.index != "3"))
    result = crd.fit("y ~ absdiff(a)", crd.Network.from_edges(network.to_edges(), nodes=nodes))
    assert (result.n_nodes, result.n_dyads) == (11, 110)
    assert '1 node with no observed dyad left out: "3".' in result.notices


def test_arrays_with_nan_leave_those_dyads_out():
    y, X, sender, receiver = random_arrays(0)
    y[0], X[1, 1] = np.nan, np.nan
    result = crd.fit_arrays(y, X, sender, receiver)
    close(result.bse, crd.fit_arrays(y[2:], X[2:], sender[2:], receiver[2:]).bse)
    assert result.notices[0].startswith("2 dyads left out")


def test_fractions_are_fitted_with_a_notice():
    assert (
        "not all whole numbers"
        in crd.fit("y ~ x", random_network(y=lambda table: table["y"] / 2)).notices[0]
    )


def test_evaluate_takes_coefficients_by_name():
    network = random_network()
    fitted = crd.fit("y ~ x", network)
    close(crd.evaluate("y ~ x", network, fitted.params[::-1]).bse, fitted.bse)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda net: crd.fit("y ~ x", net, link="expo"), 'closest is "exp"'),
        (lambda net: crd.fit("y ~ x", net, vcov="robust"), "no interval method"),
        (lambda net: crd.comparison.table([crd.fit("y ~ x", net)]), "by name"),
        (lambda net: crd.sharing.script(crd.fit("y ~ x", net)), "Analysis"),
        (lambda net: crd.fit("y ~ x", net).predict(net.to_edges()), "not new data"),
        (lambda net: crd.fit("y ~ x^2", net), r"I\(km\^2\)"),
        (lambda net: crd.fit("y ~ x", net, ceiling=3), "has no ceiling"),
        (lambda net: crd.fit("y ~ x", net, link="logistic", ceiling=-1), "positive number"),
        (lambda net: crd.fit("y ~ x", net, exposure="x"), "cannot be negative"),
        (lambda net: crd.fit("y ~ x", net, exposure="x", offset="x"), "not both"),
        (lambda net: crd.fit("y ~ x", net.to_edges()), "must be a crd.Network"),
        (lambda net: crd.evaluate("y ~ x", net, [1]), "one finite number for each"),
        (lambda net: crd.evaluate("y ~ x", net, [1, 5000]), "too extreme"),
        (lambda net: crd.fit("y ~ x", net).conf_int(95), "between 0 and 1"),
        (
            lambda net: crd.fit("y ~ x", net).with_vcov("exchangeable", eta=[0.1, 1, 0, 0, 0]),
            "parameter space",
        ),
        (lambda net: crd.fit("y ~ sender(id)", net, vcov="jackknife"), "rests on a single node"),
        (
            lambda net: crd.fit("y ~ 1", random_network(y=3), vcov="independent"),
            "finds no variance",
        ),
        (lambda net: crd.fit_arrays([1, 2], [[1], [1]], [0], [1, 2]), "one row for each dyad"),
        (lambda net: crd.fit_arrays([1], [[1]], ["a"], ["b"]), "integer node codes"),
        (lambda net: crd.fit_arrays([-1], [[1]], [0], [1]), "cannot be negative"),
        (lambda net: crd.fit_arrays([1], [[np.inf]], [0], [1]), "infinite"),
    ],
)
def test_a_mistake_names_its_cause(call, words):
    with pytest.raises(crd.CrdError, match=words):
        call(random_network())


def test_importing_and_fitting_load_neither_streamlit_nor_plotly():
    code = (
        "import sys, crd; crd.fit('gifts ~ 1', crd.datasets.load('village')).summary(); "
        "print({'streamlit', 'plotly'} & set(sys.modules))"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip()
        == "set()"
    )
