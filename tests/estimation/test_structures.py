"""Every structure against literal N × N matrices."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crd import CrdError
from crd.estimation import arrays
from crd.estimation.covariances import METHODS, covariance
from crd.estimation.dyads import Dyads
from crd.estimation.eta import adjusted_eta, paper_eta
from crd.estimation.links import LINKS
from crd.estimation.solver import solve
from crd.estimation.structures import STRUCTURES, TWO_MODE, structure_of
from tests.support import close, literal_kinds, random_study

every_structure = pytest.mark.parametrize("structure", STRUCTURES.values(), ids=STRUCTURES)
seeds, missing = st.integers(0, 10**6), st.sampled_from([0, 0.1, 0.3])


def check_sums(problem):
    dyads, X, y, S = problem.dyads, problem.X, problem.y, literal_kinds(problem.dyads)
    left, middle, right = np.random.default_rng(0).uniform(1, 2, (3, len(y)))
    U, V, bread = X * left[:, None], X * right[:, None], np.cov(X.T) + np.eye(3)
    close(dyads.pair_counts, S.sum(axis=(1, 2)), 0, 0)
    close(dyads.pair_sums(y), S @ y @ y, 1e-10)
    close(dyads.pair_moments(X, left), U.T @ S @ U, 1e-10, 1e-8)
    literal = [[np.trace(bread @ (a @ U).T * middle @ b @ V) for b in S] for a in S]
    found = dyads.adjustment(X, left, middle, right, bread)
    close(found.traces, literal, 1e-9, 1e-7)
    close([found.left_moments, found.right_moments], [U.T @ S @ U, V.T @ S @ V], 1e-10, 1e-8)


@every_structure
@settings(max_examples=10)
@given(seeds, missing)
def test_the_sums_equal_the_literal_ones(structure, seed, share):
    check_sums(random_study(seed, structure, share))


@every_structure
def test_the_sums_hold_across_blocks_and_threads(structure, monkeypatch):
    monkeypatch.setattr(arrays, "BLOCK_ROWS", 4)
    monkeypatch.setattr(arrays, "PARTS_PER_THREAD", 2)
    monkeypatch.setattr("crd.estimation.pairs.DENSE_UP_TO", 0)
    check_sums(random_study(1, structure))


def test_the_sums_hold_in_many_small_groups():
    sender, receiver = np.nonzero(np.kron(np.eye(45), 1 - np.eye(3)))
    problem = random_study(0, STRUCTURES["directed"], 0, 17)
    dyads = Dyads(sender, receiver)
    check_sums(replace(problem, y=problem.y[:270], X=problem.X[:270], dyads=dyads))


@every_structure
@given(seeds)
@settings(max_examples=10)
def test_an_eta_made_valid_is_a_covariance_and_stays_as_it_is(structure, seed):
    rng, S = np.random.default_rng(seed), literal_kinds(random_study(0, structure, 0, 6).dyads)
    wild = rng.uniform(-1, 1, len(structure.kinds))
    for eta in (structure.made_valid(wild), structure.from_roots(wild)):
        assert np.linalg.eigvalsh(np.tensordot(eta, S, 1))[0] > -1e-9
        close(structure.made_valid(eta), eta, 0, 1e-12)
    assert structure_of(wild) is structure is pickle.loads(pickle.dumps(structure))


@every_structure
def test_drawn_errors_have_the_covariances_asked_for(structure):
    rng, dyads = np.random.default_rng(0), random_study(0, structure).dyads
    eta = structure.from_roots(rng.uniform(0.2, 0.7, len(structure.kinds)))
    z = np.array([structure.gaussian(rng, dyads, eta) for _ in range(3000)])
    S = literal_kinds(dyads)
    close(np.tensordot(S, z.T @ z / len(z)) / S.sum(axis=(1, 2)), eta, 0.05, 0.02)


@every_structure
@pytest.mark.parametrize("link", ["exp", "softplus", "arccot"])
def test_every_method_equals_its_literal_formula(structure, link):
    problem = random_study(4, structure)
    ceiling = 2 * problem.y.max() if LINKS[link].bounded else None
    fit = solve(replace(problem, link=LINKS[link], ceiling=ceiling))
    dyads, y, mean, S = problem.dyads, problem.y, fit.mean, literal_kinds(problem.dyads)
    X = problem.X * np.reshape(fit.slope, (-1, 1))
    D, scores = X * mean[:, None], X * (y - mean)[:, None]
    bread = np.linalg.inv(D.T @ X)

    u = y / mean - np.mean(y / mean)
    moments = S @ u @ u / S.sum(axis=(1, 2)) - np.mean(1 / mean) * (np.arange(len(S)) == 0)
    close(paper_eta(fit).raw, moments)
    w = mean / (1 + mean * max(((y - mean) ** 2 - mean).sum() / (mean**2).sum(), 0))
    H, r = w[:, None] * (np.eye(len(y)) - X @ bread @ D.T), w * (y / mean - 1)
    spread = H @ S @ H.T
    target = [r @ a @ r - np.sum(a * (H / mean @ H.T)) for a in S]
    raw = np.linalg.solve(np.tensordot(S, spread, [(1, 2), (1, 2)]), target)
    close(adjusted_eta(fit).raw, raw)
    A = bread + bread @ D.T @ np.tensordot(structure.made_valid(raw), S, 1) @ D @ bread

    K, sides = 0, [np.unique(dyads.sender), np.unique(dyads.receiver)]
    for nodes in sides if structure.two_mode else [range(dyads.n_nodes)]:
        touched = [(dyads.sender == k) | (dyads.receiver == k) for k in nodes]
        steps = [np.linalg.solve(D[~t].T @ X[~t], scores[t].sum(axis=0)) for t in touched]
        K += (len(nodes) - 2 + structure.two_mode) * np.cov(np.transpose(steps), ddof=0)
    pair = 100 * np.minimum(dyads.sender, dyads.receiver) + np.maximum(dyads.sender, dyads.receiver)
    P = bread @ scores.T @ (pair[:, None] == pair) @ scores @ bread

    close(covariance(fit, METHODS["adjusted"]).matrix, A)
    close(covariance(fit, METHODS["jackknife"]).matrix, K)
    guarded = covariance(fit, METHODS["guarded"])
    contrasts = np.vstack([np.eye(3), np.random.default_rng(0).normal(size=(20, 3))])
    a, k, p = (np.diag(contrasts @ each @ contrasts.T) for each in (A, K, P))
    held = np.minimum(np.maximum(a, np.maximum(k - p, p)), np.maximum(k, p))
    close(guarded.variances(contrasts), held)
    close(guarded.matrix, A * np.sqrt(np.outer(held[:3] / a[:3], held[:3] / a[:3])))
    assert guarded.df == (min(map(len, sides)) if structure.two_mode else dyads.n_nodes) - 1


def test_a_side_with_one_node_is_refused():
    with pytest.raises(CrdError, match="single node"):
        Dyads(np.zeros(5, dtype=int), np.arange(1, 6), TWO_MODE)
