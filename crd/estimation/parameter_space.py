"""Which η are possible: those that make Ω_e = Σ η_m S_m positive semi-definite."""

import numpy as np

from crd.estimation.arrays import Vector
from crd.estimation.structures import structure_of

# What each value of `eigenvalues` requires of a directed network, in words and in symbols.
CONDITIONS = (
    ("The total of all errors cannot have negative variance", "η₁ + η₂ + (n − 2)(η₃ + η₄ + 2η₅)"),
    ("Node effects cannot exceed what a pair's two dyads share", "η₁ + η₂ − η₃ − η₄ − 2η₅"),
    ("Nor can they exceed how a pair's two dyads differ", "η₁ − η₂ − η₃ − η₄ + 2η₅"),
    ("A node's sent and received totals need a variance", "(a + √(ι + κ)) / 2"),
    ("Those two totals cannot be more than perfectly correlated", "(a − √(ι + κ)) / 2"),
)


def eigenvalues(eta: Vector, n: int) -> Vector:
    """The distinct eigenvalues of Ω_e for a directed or undirected network of n nodes."""
    return np.asarray(structure_of(eta).eigenvalues(eta, n))


def eigenvalue_correction(eta: Vector, n: int) -> float:
    """How much η₁ must rise for the smallest eigenvalue to reach zero."""
    return structure_of(eta).shortfall(eta, n)


def valid_for_every_size(eta: Vector) -> Vector:
    return structure_of(eta).made_valid(eta)
