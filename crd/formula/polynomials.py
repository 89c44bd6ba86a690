"""Orthogonal polynomials, as in R: each column has length 1 and is orthogonal to the lower ones."""

import numpy as np

from crd.estimation.arrays import Matrix, Vector


def recurrence(x: Vector, degree: int) -> tuple[float, ...]:
    """p₀, then a and b for each degree, where b·p_{k+1} = (x − a)·p_k − b_before·p_{k−1}."""
    found = [len(x) ** -0.5]
    before, now, b = np.zeros(len(x)), np.full(len(x), found[0]), 0.0
    for _ in range(degree):
        a = float(x @ now**2)
        following = (x - a) * now - b * before
        b = float(np.linalg.norm(following))
        before, now = now, following / b
        found += [a, b]
    return tuple(found)


def polynomials(x: Vector, steps: tuple[float, ...]) -> Matrix:
    """A column for each degree, from a `recurrence` that may have come from other values."""
    before, now, last = np.zeros(len(x)), np.full(len(x), steps[0]), 0.0
    found = []
    for a, b in zip(steps[1::2], steps[2::2], strict=True):
        before, now, last = now, ((x - a) * now - last * before) / b, b
        found.append(now)
    return np.column_stack(found)
