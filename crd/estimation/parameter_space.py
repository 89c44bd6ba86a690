"""Which η are possible: those that make Ω_e = Σ η_m S_m positive semi-definite."""

import numpy as np

from crd.estimation.arrays import Vector, without_negative_eigenvalues

# What each value of `eigenvalues` requires of a directed network, in words and in symbols.
CONDITIONS = (
    ("The total of all errors cannot have negative variance", "η₁ + η₂ + (n − 2)(η₃ + η₄ + 2η₅)"),
    ("Node effects cannot exceed what a pair's two dyads share", "η₁ + η₂ − η₃ − η₄ − 2η₅"),
    ("Nor can they exceed how a pair's two dyads differ", "η₁ − η₂ − η₃ − η₄ + 2η₅"),
    ("A node's sent and received totals need a variance", "(a + √(ι + κ)) / 2"),
    ("Those two totals cannot be more than perfectly correlated", "(a − √(ι + κ)) / 2"),
)


def eigenvalues(eta: Vector, n: int) -> Vector:
    """The distinct eigenvalues of Ω_e on n nodes (section 2.2 of the paper)."""
    if len(eta) == 2:
        variance, shared = eta
        return variance + shared * np.array([2 * (n - 2), n - 4, -2])
    e1, e2, e3, e4, e5 = eta.tolist()
    a = (n - 3) * (e3 + e4) - 2 * e5 + 2 * e1
    # The paper's ι + κ, gathered into two squares so that rounding cannot make it negative.
    root = np.hypot(2 * e2 - e3 - e4 + 2 * (n - 3) * e5, np.sqrt(n * (n - 2)) * (e3 - e4))
    return np.array(
        [
            e1 + e2 + (n - 2) * (e3 + e4 + 2 * e5),
            e1 + e2 - e3 - e4 - 2 * e5,
            e1 - e2 - e3 - e4 + 2 * e5,
            (a + root) / 2,
            (a - root) / 2,
        ]
    )


def eigenvalue_correction(eta: Vector, n: int) -> float:
    """How much η₁ must rise for the smallest eigenvalue to reach zero."""
    return max(-float(eigenvalues(eta, n).min()), 0.0)


def valid_for_every_size(eta: Vector) -> Vector:
    """A nearby η that is possible whatever the number of nodes."""
    if len(eta) == 2:
        shared = max(eta[1], 0.0)
        return np.array([max(eta[0], 2 * shared), shared])
    nodes = without_negative_eigenvalues(np.array([[eta[2], eta[4]], [eta[4], eta[3]]]))
    sender, receiver, across = nodes[0, 0], nodes[1, 1], nodes[0, 1]
    least = sender + receiver + abs(eta[1] - 2 * across)
    return np.array([max(eta[0], least), eta[1], sender, receiver, across])
