import numpy as np
import pytest

from crd.estimation.arrays import crossed, gram, inner


@pytest.mark.parametrize(
    ("rows", "columns"), [(0, 3), (50, 3), (5_000, 10), (150_000, 10), (40_000, 34), (5_000, 80)]
)
def test_products_in_pieces_equal_the_whole(rows, columns):
    rng = np.random.default_rng(0)
    U, V, weight = *rng.normal(size=(2, rows, columns)), rng.random(rows)
    np.testing.assert_allclose(crossed(U, V), U.T @ V, atol=1e-8)
    np.testing.assert_allclose(gram(U, weight), (U.T * weight) @ U, atol=1e-8)
    np.testing.assert_allclose(inner(U, V), (U * V).sum(), atol=1e-8)
