import numpy as np
import pytest
from hypothesis import given

from crd import CrdError
from crd.estimation import arrays
from crd.estimation.dyads import Dyads
from tests.support import array_networks, close, dense_kinds, random_arrays


@given(array_networks())
def test_pair_sums_equal_the_literal_double_sums(network):
    (y, X, sender, receiver), directed = network
    dyads, S = Dyads(sender, receiver, directed), dense_kinds(sender, receiver, directed)
    V = X * y[:, None]
    close(dyads.pair_moments(X, y), V.T @ S @ V, 1e-10, 1e-8)
    close(dyads.pair_sums(y), S @ y @ y, 1e-10)
    close(dyads.pair_counts, S.sum(axis=(1, 2)), 0, 0)


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("order", ["C", "F"])
def test_sums_hold_across_blocks_and_memory_layouts(monkeypatch, directed, order):
    monkeypatch.setattr(arrays, "BLOCK_ROWS", 7)
    monkeypatch.setattr("crd.estimation.pairs.DENSE_UP_TO", 0)
    y, X, sender, receiver = random_arrays(1, 9, directed, 0.2)
    left, middle, right = np.random.default_rng(0).uniform(1, 2, (3, len(y)))
    dyads, S, bread = (
        Dyads(sender, receiver, directed),
        dense_kinds(sender, receiver, directed),
        np.cov(X.T),
    )
    U, V = X * left[:, None], X * right[:, None]
    literal = [[np.trace(bread @ (a @ U).T @ np.diag(middle) @ b @ V) for b in S] for a in S]
    X = np.asarray(X, order=order)
    close(dyads.adjustment(X, left, middle, right, bread).traces, literal, 1e-10)
    close(dyads.pair_moments(X, left), U.T @ S @ U, 1e-10)


def test_few_dyads_among_many_far_apart_codes():
    first = np.arange(60) * 10**9
    sender, receiver = np.append(first, first[:20] + 7), np.append(first + 7, first[:20])
    v = np.arange(80.0)
    close(Dyads(sender, receiver).pair_sums(v), dense_kinds(sender, receiver) @ v @ v)


@pytest.mark.parametrize(
    ("sender", "receiver", "directed", "words"),
    [
        ([0, 1, 2, 3], [1, 2, 3, 3], True, "itself"),
        ([0, 0, 2, 3], [1, 1, 3, 0], True, "more than one row"),
        ([0, 1, 2, 3], [1, 0, 3, 0], False, "more than one row"),
        ([0, 1, 2], [1, 2, 0], True, "3 nodes"),
    ],
)
def test_impossible_dyads_are_refused(sender, receiver, directed, words):
    with pytest.raises(CrdError, match=words):
        Dyads(np.array(sender), np.array(receiver), directed)
