import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import crd
from crd.estimation.parameter_space import eigenvalue_correction, eigenvalues, valid_for_every_size
from crd.estimation.shorth import cross_validated_shorth, positive_shorth
from crd.simulation import MixedEffects
from crd.simulation.designs import all_dyads, paper_design
from tests.support import array_networks, close, dense_kinds, random_arrays, random_network

any_eta = (
    st.sampled_from([2, 5])
    .flatmap(lambda size: st.lists(st.floats(-1, 1), min_size=size, max_size=size))
    .map(np.array)
)


def omega(eta, n):
    dyads = all_dyads(n, len(eta) == 5)
    return np.tensordot(eta, dense_kinds(dyads.sender, dyads.receiver, dyads.directed), 1)


@given(any_eta, st.integers(4, 8))
def test_eigenvalues_are_those_of_the_dense_matrix(eta, n):
    gaps = np.abs(np.linalg.eigvalsh(omega(eta, n))[:, None] - eigenvalues(eta, n))
    assert max(gaps.min(axis=0).max(), gaps.min(axis=1).max()) < 1e-9


@given(any_eta, st.integers(4, 8))
def test_an_eta_made_valid_is_positive_semi_definite(eta, n):
    assert np.linalg.eigvalsh(omega(valid_for_every_size(eta), n))[0] > -1e-9
    assert eigenvalue_correction(valid_for_every_size(eta), 10**6) < 1e-7


def test_the_worked_eigenvalue_correction():
    assert 0.1 + eigenvalue_correction(np.array([0.1, 0.05, 0.08, 0.08, 0]), 10) == pytest.approx(
        0.21
    )


def test_the_worked_shorth():
    assert positive_shorth(np.array([-3, -2.9, -2.8, -1, 0.5, 0.9, 1.1, 4]), 3) == pytest.approx(
        0.8
    )


@given(st.lists(st.integers(-30, 30), min_size=2, max_size=25), st.integers(2, 26))
def test_the_shorth_is_the_literal_shortest_positive_window(values, k):
    z = sorted(values)
    windows = [
        (high - low, (low + high) / 2)
        for low, high in zip(z, z[k - 1 :], strict=False)
        if low + high > 0
    ]
    assert positive_shorth(np.array(z, dtype=float), k) == min(windows, default=(0, 0))[1]


def test_no_positive_window_gives_zero():
    assert cross_validated_shorth(-np.arange(1.0, 30))[0] == 0


def test_an_underdispersed_network_takes_the_shorth_whatever_the_order_of_its_rows():
    _, X, sender, receiver = random_arrays(3, 15)
    y = np.random.default_rng(0).binomial(10, 1 / (1 + np.exp(-0.3 * X[:, 2])))
    result = crd.fit_arrays(y, X, sender, receiver)
    assert result.eta_raw["variance"] < 0 < result.eta["variance"]
    assert "acted" in crd.diagnostics.convergence(result).table["what_happened"][1]
    close(
        crd.fit_arrays(y[::-1], X[::-1], sender[::-1], receiver[::-1]).eta, result.eta, 1e-7, 1e-9
    )


def test_the_shorth_is_never_the_midpoint_of_the_two_most_extreme_values():
    # The true η₁ is 0.133. A k that has no window within the folds gave estimates above 100.
    estimates = []
    for seed in range(40):
        rng = np.random.default_rng(seed)
        truth = paper_design(20, rng)
        zeta = (truth.draw(rng, MixedEffects()).y / truth.mean) ** 2 - 1 - 1 / truth.mean
        estimates += [cross_validated_shorth(zeta)[0]] * int(zeta.mean() < 0)
    assert len(estimates) > 10
    assert max(estimates) < 2


@given(array_networks())
def test_the_adjusted_eta_solves_the_literal_expectation(network):
    (y, X, sender, receiver), directed = network
    result = crd.fit_arrays(y, X, sender, receiver, directed=directed, vcov="adjusted")
    S, mean = dense_kinds(sender, receiver, directed), np.exp(X @ result.params.to_numpy())
    w = mean / (1 + mean * max(((y - mean) ** 2 - mean).sum() / (mean**2).sum(), 0))
    D = X * mean[:, None]
    P = w[:, None] * (np.eye(len(y)) - X @ np.linalg.inv(D.T @ X) @ D.T)
    r = w * (y / mean - 1)
    A = [[np.trace(a @ P @ b @ P.T) for b in S] for a in S]
    target = [r @ a @ r - np.trace(a @ (P / mean) @ P.T) for a in S]
    close(result.eta_raw, np.linalg.solve(A, target))


@pytest.mark.parametrize("vcov", ["exchangeable", "adjusted"])
@pytest.mark.parametrize("link", ["exp", "softplus"])
def test_a_term_for_each_sender_absorbs_the_sender_effects(vcov, link):
    result = crd.fit("y ~ sender(id) + x", random_network(), vcov=vcov, link=link)
    assert list(result.eta.index[result.eta.isna()]) == ["same_sender", "sender_receiver"]
    assert "same sender η is not estimable: the model has a term for each sender" in " ".join(
        result.notices
    )
    assert "not estimable" in result.summary()
    assert np.isfinite(result.bse).all()


@pytest.mark.parametrize("vcov", ["exchangeable", "adjusted"])
def test_reciprocity_is_not_estimable_if_no_pair_is_seen_both_ways(vcov):
    result = crd.fit_arrays(*random_arrays(0, directed=False), vcov=vcov)
    assert list(result.eta.index[result.eta.isna()]) == ["reciprocity"]
