"""Sums over pairs of dyads, in time linear in the number of dyads. S is never built."""

from functools import cache
from typing import Any

import numpy as np
from scipy.sparse import csc_array

from crd.errors import CrdError
from crd.estimation.arrays import BLOCK_ROWS, Codes, Mask, Matrix, Vector, blocks, take_rows
from crd.estimation.lazy import lazy
from crd.estimation.structures import Structure, one_mode

FEWEST_NODES = 4
# Nodes × dyads. Below this, setting a sparse matrix up costs more than it saves.
DENSE_UP_TO = 30_000

_ONES = np.ones(2 * BLOCK_ROWS)
_STARTS = np.arange(0, 2 * BLOCK_ROWS + 1, 2, dtype=np.int32)


@cache
def _recipes(structure: Structure) -> Matrix:
    """V′S_m V as a mix of V′V, V′V reversed, and the four products of the node sums."""
    return np.array(
        [
            [kind.own, kind.reverse, *(at in kind.sums for at in np.ndindex(2, 2))]
            for kind in structure.kinds
        ],
        dtype=float,
    )


def require_enough_nodes(n_nodes: int) -> None:
    if n_nodes < FEWEST_NODES:
        raise CrdError(
            f"The observed dyads involve {n_nodes} node{'' if n_nodes == 1 else 's'}; at least "
            f"{FEWEST_NODES} are needed to tell the kinds of dependence apart. Add the rest of "
            "the network, or check which columns name the sender and the receiver."
        )


class Dyads:
    """The observed dyads. Nodes are renumbered from 0; `codes` keeps the numbers as given."""

    def __init__(
        self,
        sender: Codes,
        receiver: Codes,
        structure: Structure | bool = True,
        wave: Codes | None = None,
    ) -> None:
        self.wave = wave
        self.codes, self.sender, self.receiver = _renumber(sender, receiver)
        self.n_nodes = len(self.codes)
        self.structure = structure if isinstance(structure, Structure) else one_mode(structure)
        self.directed, self.kinds = self.structure.directed, self.structure.kinds
        require_enough_nodes(self.n_nodes)
        if (self.sender == self.receiver).any():
            raise CrdError("A dyad joins a node to itself. Leave self-loops out.")
        self.reverse = self._find_reverse()

    def __len__(self) -> int:
        return len(self.sender)

    def parts(self) -> "tuple[Dyads, Dyads, Codes]":
        return self, self, np.arange(len(self))

    def subset(self, keep: Mask) -> "Dyads":
        return Dyads(self.sender[keep], self.receiver[keep], self.structure)

    def _find_reverse(self) -> Codes:
        """The row of (j, i) for each (i, j), or −1."""
        n, rows = self.n_nodes, np.arange(len(self), dtype=np.int32)
        forward = self.sender.astype(np.intp) * n + self.receiver
        backward = self.receiver.astype(np.intp) * n + self.sender
        cells = n * n
        if cells > 16 * len(self):
            # Few of the possible dyads are observed: number only the cells in use.
            used, index = np.unique(np.concatenate([forward, backward]), return_inverse=True)
            cells, (forward, backward) = len(used), np.split(index, 2)
        table = np.full(cells, -1, dtype=np.int32)
        table[forward] = rows
        reverse = table.take(backward)
        repeated = np.count_nonzero(table >= 0) < len(self)
        if repeated or (not self.directed and reverse.max() >= 0):
            what = "dyad" if self.directed else "pair of an undirected network"
            raise CrdError(f"A {what} stands in more than one row. Give each a single row.")
        return reverse

    @lazy
    def _incidence(self) -> list[tuple[slice, Any]]:
        """For each block of rows, the 2n × rows matrix that marks its senders and receivers."""
        if self.n_nodes * len(self) <= DENSE_UP_TO:
            dense, columns = np.zeros((2 * self.n_nodes, len(self))), np.arange(len(self))
            dense[self.sender, columns] = dense[self.receiver + self.n_nodes, columns] = 1
            return [(rows, dense[:, rows]) for rows in blocks(len(self))]
        parts = []
        for rows in blocks(len(self)):
            size = rows.stop - rows.start
            ends = np.empty(2 * size, dtype=np.int32)
            ends[::2], ends[1::2] = self.sender[rows], self.receiver[rows] + self.n_nodes
            arrays = (_ONES[: 2 * size], ends, _STARTS[: size + 1])
            parts.append((rows, csc_array(arrays, shape=(2 * self.n_nodes, size))))
        return parts

    def node_sums(self, X: Matrix, weight: Vector) -> Matrix:
        """Sums of V = weight·X over what each node sends and receives: 2 × n × p."""
        total = np.zeros((2 * self.n_nodes, X.shape[1]))
        for rows, incidence in self._incidence:
            total += incidence @ (X[rows] * weight[rows, None])
        return total.reshape(2, self.n_nodes, -1)

    def _reversed(self, X: Matrix, weight: Vector, rows: slice) -> tuple[Matrix, Vector]:
        """X_ji and weight_ji for a block; the weight is 0 where (j, i) is not observed."""
        reverse = self.reverse[rows].astype(np.intp)
        return take_rows(X, reverse), weight.take(reverse) * (reverse >= 0)

    def _combine(self, own: Matrix, reverse: Matrix, sums: Matrix) -> Matrix:
        across = np.matmul(sums.transpose(0, 2, 1)[:, None], sums[None])
        parts = np.concatenate([own.ravel(), reverse.ravel(), across.ravel()]).reshape(6, -1)
        return (_recipes(self.structure) @ parts).reshape(-1, *own.shape)

    def pair_moments(self, X: Matrix, weight: Vector) -> Matrix:
        """V′S_m V for V = weight·X and each kind m: kinds × p × p."""
        p = X.shape[1]
        own, reverse, sums = np.zeros((p, p)), np.zeros((p, p)), np.zeros((2 * self.n_nodes, p))
        for rows, incidence in self._incidence:
            V = X[rows] * weight[rows, None]
            own += V.T @ V
            sums += incidence @ V
            # Each reciprocal pair once, from its earlier row; the transpose adds the other order.
            earlier = (self.reverse[rows] > np.arange(rows.start, rows.stop)).nonzero()[0]
            later = self.reverse[rows].take(earlier).astype(np.intp)
            reverse += take_rows(V, earlier).T @ (take_rows(X, later) * weight.take(later)[:, None])
        return self._combine(own, reverse + reverse.T, sums.reshape(2, self.n_nodes, p))

    def pair_sums(self, v: Vector) -> Vector:
        """v′S_m v for one column v and each kind m."""
        sums = np.array([np.bincount(end, v, self.n_nodes) for end in (self.sender, self.receiver)])
        # The appended 0 is what the index −1 of an unobserved reverse finds.
        reverse = v @ np.append(v, 0.0).take(self.reverse) if self.directed else 0.0
        return self._scalars(float(v @ v), reverse, sums.astype(float))

    @lazy
    def degrees(self) -> Matrix:
        """How many observed dyads each node sends and receives: 2 × n."""
        ends = (self.sender, self.receiver)
        return np.array([np.bincount(end, minlength=self.n_nodes) for end in ends], dtype=float)

    @lazy
    def pair_counts(self) -> Vector:
        """1′S_m 1: how many ordered pairs of each kind are observed."""
        return self._scalars(len(self), int(np.count_nonzero(self.reverse >= 0)), self.degrees)

    def _scalars(self, own: float, reverse: float, sums: Matrix) -> Vector:
        return _recipes(self.structure) @ np.array([own, reverse, *(sums @ sums.T).flat])

    def pair_traces(
        self, X: Matrix, left: Vector, middle: Vector, right: Vector, bread: Matrix
    ) -> Matrix:
        """tr(bread · (S_m U)′ diag(middle) S_k V) for U = left·X and V = right·X: kinds × kinds."""
        left_sums, right_sums = self.node_sums(X, left), self.node_sums(X, right) @ bread
        total = np.zeros((len(self.kinds), len(self.kinds)))
        for rows in blocks(len(self)):
            U = [X[rows] * left[rows, None]]
            V = [(X[rows] * right[rows, None]) @ bread]
            if self.directed:
                for parts, weight in ((U, left), (V, right)):
                    X_reversed, weight_reversed = self._reversed(X, weight, rows)
                    parts.append(X_reversed * weight_reversed[:, None])
                V[1] = V[1] @ bread
            U += self._spread(left_sums, rows)
            V += self._spread(right_sums, rows)
            scale = np.repeat(middle[rows], X.shape[1])
            for m, part in enumerate(U):
                weighted = part.ravel() * scale
                total[m] += [weighted @ other.ravel() for other in V]
        # The parts are V_ij, V_ji and each later kind's node sums; `mix` makes S_m V of them.
        mix = np.eye(len(self.kinds))
        mix[:, 0] = [kind.own for kind in self.kinds]
        if self.directed:
            mix[:, 1] = [kind.reverse for kind in self.kinds]
        return mix @ total @ mix.T

    def _spread(self, sums: Matrix, rows: slice) -> list[Matrix]:
        """The node-sum part of S_m V on a block, for each kind that has one."""
        ends = (self.sender[rows], self.receiver[rows])
        spread = []
        for kind in self.kinds:
            parts = [sums[role].take(ends[end], axis=0) for end, role in kind.sums]
            if parts:
                spread.append(sum(parts[1:], parts[0]))
        return spread

    def rows_by_node(self) -> list[Codes]:
        """For each node, the rows of the dyads that touch it."""
        size = len(self)
        ends = np.column_stack([self.sender, self.receiver]).ravel()
        arrays = (np.ones(2 * size, dtype=bool), ends, np.arange(0, 2 * size + 1, 2))
        by_node = csc_array(arrays, shape=(self.n_nodes, size)).tocsr()
        return np.split(by_node.indices, by_node.indptr[1:-1])


def _renumber(sender: Codes, receiver: Codes) -> tuple[Codes, Codes, Codes]:
    if len(sender) and min(sender.min(), receiver.min()) == 0:
        n = int(max(sender.max(), receiver.max())) + 1
        if n <= 2 * len(sender):
            seen = np.zeros(n, dtype=bool)
            seen[sender] = seen[receiver] = True
            if seen.all():
                return np.arange(n), sender, receiver
    codes = np.union1d(np.unique(sender), np.unique(receiver))
    first, second = (np.searchsorted(codes, end).astype(np.int32) for end in (sender, receiver))
    return codes, first, second
