"""Structures: everything that differs between kinds of network, in one object for each."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.random import Generator

from crd.estimation import kinds
from crd.estimation.arrays import Codes, Vector, without_negative_eigenvalues
from crd.estimation.kinds import Kind


class Rows(Protocol):
    """What a structure needs to know of the observed dyads."""

    n_nodes: int
    sender: Codes
    receiver: Codes
    reverse: Codes

    def __len__(self) -> int: ...


@runtime_checkable
class WaveRows(Protocol):
    def parts(self) -> tuple[Rows, Rows, Codes]: ...


class Structure(ABC):
    """A kind of network. Other code asks it, and does not branch on a flag."""

    name: str
    kinds: tuple[Kind, ...]
    # Whether a dyad's two ends play different parts.
    directed = True
    # A node's parts, each with the ends (0 sends, 1 receives) at which the node plays it.
    roles: Mapping[str, tuple[int, ...]] = {"sender": (0,), "receiver": (1,)}
    # Whether senders and receivers are different things, and whether j → i can stand beside i → j.
    two_mode = False
    reciprocal = False
    has_waves = False
    row_noun = "dyad"
    arrow = "→"
    ends = ("Sender", "Receiver")

    def __reduce__(self) -> tuple[object, ...]:
        """Each structure exists once, in a worker process too."""
        return _named, (self.name,)

    @property
    def base(self) -> "Structure":
        """The structure of a single wave."""
        return self

    @abstractmethod
    def made_valid(self, eta: Vector) -> Vector:
        """A nearby η that is possible whatever the number of nodes."""

    @abstractmethod
    def from_roots(self, roots: Vector) -> Vector:
        """Every valid η, and no other, as a smooth function of as many free numbers."""

    @abstractmethod
    def gaussian(self, rng: Generator, rows: Rows, eta: Vector) -> Vector:
        """Normal errors of mean 0 whose covariances are a valid `eta`."""

    def eigenvalues(self, eta: Vector, n: int) -> Vector | None:
        """The distinct eigenvalues of Ω_e on n nodes; None where the paper's steps do not apply."""
        return None

    def shortfall(self, eta: Vector, n: int) -> float:
        """How far η lies outside the parameter space; with eigenvalues, how much η₁ must rise."""
        values = self.eigenvalues(eta, n)
        if values is None:
            return float(np.abs(self.made_valid(eta) - eta).max())
        return max(-float(values.min()), 0.0)

    def modes(self, rows: Rows) -> list[Codes]:
        """The sets of nodes that are alike, and so may stand in for one another."""
        return [np.arange(rows.n_nodes)]

    def jackknife_factor(self, size: int) -> float:
        """What multiplies the sum of squares over the `size` nodes of one mode."""
        return (size - 2) / size

    def degrees_of_freedom(self, rows: Rows) -> int:
        return min(map(len, self.modes(rows))) - 1


class Directed(Structure):
    name = "directed"
    kinds = kinds.DIRECTED
    reciprocal = True

    def made_valid(self, eta: Vector) -> Vector:
        nodes = without_negative_eigenvalues(np.array([[eta[2], eta[4]], [eta[4], eta[3]]]))
        sender, receiver, across = nodes[0, 0], nodes[1, 1], nodes[0, 1]
        least = sender + receiver + abs(eta[1] - 2 * across)
        return np.array([max(eta[0], least), eta[1], sender, receiver, across])

    def from_roots(self, roots: Vector) -> Vector:
        a, b, c, together, apart = roots
        sender, receiver = a * a, b * b + c * c
        total, pair = sender + receiver + together**2 + apart**2, together**2 - apart**2
        return np.array([total, 2 * a * b + pair, sender, receiver, a * b])

    def gaussian(self, rng: Generator, rows: Rows, eta: Vector) -> Vector:
        u, v = rng.standard_normal((2, rows.n_nodes))
        together, apart = (shared_by_pair(rng.standard_normal(len(rows)), rows) for _ in range(2))
        shared = eta[4] / _root(eta[2]) if eta[2] > 1e-14 else 0.0
        sends, receives = _root(eta[2]) * u, shared * u + _root(eta[3] - shared**2) * v
        variance, covariance = eta[0] - eta[2] - eta[3], eta[1] - 2 * eta[4]
        # One normal moves a pair's two dyads together, and another moves them apart.
        return (
            sends[rows.sender]
            + receives[rows.receiver]
            + _root((variance + covariance) / 2) * together
            + _root((variance - covariance) / 2) * (apart * np.sign(rows.sender - rows.receiver))
        )

    def eigenvalues(self, eta: Vector, n: int) -> Vector:
        """Section 2.2 of the paper."""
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


class Undirected(Structure):
    name = "undirected"
    kinds = kinds.UNDIRECTED
    directed = False
    roles: Mapping[str, tuple[int, ...]] = {"node": (0, 1)}
    row_noun = "undirected pair"
    arrow = "–"
    ends = ("Node", "Node")

    def made_valid(self, eta: Vector) -> Vector:
        shared = max(eta[1], 0.0)
        return np.array([max(eta[0], 2 * shared), shared])

    def from_roots(self, roots: Vector) -> Vector:
        return np.array([2 * roots[0] ** 2 + roots[1] ** 2, roots[0] ** 2])

    def gaussian(self, rng: Generator, rows: Rows, eta: Vector) -> Vector:
        node = rng.standard_normal((2, rows.n_nodes))[0]
        own = _root(eta[0] - 2 * eta[1]) * rng.standard_normal(len(rows))
        return _root(eta[1]) * (node[rows.sender] + node[rows.receiver]) + own

    def eigenvalues(self, eta: Vector, n: int) -> Vector:
        return eta[0] + eta[1] * np.array([2 * (n - 2), n - 4, -2])


class TwoMode(Structure):
    """Senders and receivers have different node codes."""

    name = "two-mode"
    kinds = kinds.TWO_MODE
    two_mode = True

    def made_valid(self, eta: Vector) -> Vector:
        sides = np.maximum(eta[1:], 0.0)
        return np.array([max(eta[0], sides.sum()), *sides])

    def from_roots(self, roots: Vector) -> Vector:
        return np.array([roots @ roots, roots[1] ** 2, roots[2] ** 2])

    def gaussian(self, rng: Generator, rows: Rows, eta: Vector) -> Vector:
        node = rng.standard_normal(rows.n_nodes)
        own = _root(eta[0] - eta[1] - eta[2]) * rng.standard_normal(len(rows))
        return _root(eta[1]) * node[rows.sender] + _root(eta[2]) * node[rows.receiver] + own

    def modes(self, rows: Rows) -> list[Codes]:
        return [np.flatnonzero(np.bincount(end)) for end in (rows.sender, rows.receiver)]

    def jackknife_factor(self, size: int) -> float:
        return (size - 1) / size


class OverWaves(Structure):
    """Another structure, seen several times. Its η are those within a wave, then those across."""

    has_waves = True

    def __init__(self, base: Structure) -> None:
        self._base = base
        self.name = f"{base.name} with waves"
        self.kinds = (*base.kinds, *map(kinds.across_waves, base.kinds))
        self.directed, self.two_mode = base.directed, base.two_mode
        self.reciprocal, self.roles = base.reciprocal, base.roles
        self.row_noun, self.arrow, self.ends = base.row_noun, base.arrow, base.ends

    @property
    def base(self) -> Structure:
        return self._base

    def made_valid(self, eta: Vector) -> Vector:
        within, across = np.split(eta, 2)
        lasting = self.base.made_valid(across)
        return np.append(lasting + self.base.made_valid(within - lasting), lasting)

    def from_roots(self, roots: Vector) -> Vector:
        fresh, lasting = map(self.base.from_roots, np.split(roots, 2))
        return np.append(fresh + lasting, lasting)

    def gaussian(self, rng: Generator, rows: Rows, eta: Vector) -> Vector:
        assert isinstance(rows, WaveRows)
        (within, lasting), (apart, pooled, dyad) = np.split(eta, 2), rows.parts()
        fresh = self.base.gaussian(rng, apart, within - lasting)
        return fresh + self.base.gaussian(rng, pooled, lasting)[dyad]

    def modes(self, rows: Rows) -> list[Codes]:
        return self.base.modes(rows)

    def jackknife_factor(self, size: int) -> float:
        return self.base.jackknife_factor(size)


def _root(variance: float) -> float:
    return float(np.sqrt(max(variance, 0)))


def shared_by_pair(values: Vector, rows: Rows) -> Vector:
    """Give a pair's two dyads the value of the earlier one."""
    own = np.arange(len(rows))
    return values[np.where(rows.reverse < 0, own, np.minimum(own, rows.reverse))]


DIRECTED, UNDIRECTED, TWO_MODE = _SINGLE = Directed(), Undirected(), TwoMode()
STRUCTURES = {each.name: each for each in (*_SINGLE, *map(OverWaves, _SINGLE))}


def _named(name: str) -> Structure:
    return STRUCTURES[name]


def one_mode(directed: bool) -> Structure:
    return DIRECTED if directed else UNDIRECTED


def with_waves(base: Structure) -> Structure:
    return STRUCTURES[f"{base.base.name} with waves"]


def structure_of(eta: Vector) -> Structure:
    """The structure that has this many η. No two have the same number."""
    return next(each for each in STRUCTURES.values() if len(each.kinds) == len(eta))
