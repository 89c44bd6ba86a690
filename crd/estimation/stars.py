"""The rows of each node side by side, so that a sum over them is a small matrix product."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from crd.estimation import arrays
from crd.estimation.arrays import Codes, Matrix, Vector, each_of, take_rows

T = TypeVar("T")

MOST_NODES_AT_ONCE = 256


@dataclass(frozen=True)
class Star:
    """A few nodes, with a slot for each partner. `rows` is 2 × nodes × slots.

    A slot holds the row that the node sends to its partner and the row that it receives from it,
    or −1 for none.
    """

    nodes: Codes
    rows: Codes

    def values(self, vector: Vector) -> Matrix:
        """2 × nodes × slots, with 0 where there is no row."""
        return vector.take(self.rows) * (self.rows >= 0)

    def design(self, X: Matrix) -> Matrix:
        """2 × nodes × p × slots. An empty slot holds some row, so its weight must be 0."""
        return np.ascontiguousarray(take_rows(X, self.rows).swapaxes(2, 3))


class Stars:
    def __init__(self, sender: Codes, receiver: Codes, reverse: Codes, n_nodes: int) -> None:
        lone = np.flatnonzero(reverse < 0).astype(np.int32)
        node = np.append(sender, receiver[lone]) if len(lone) else sender
        self.slots = np.full((2, len(node) + 1), -1, dtype=np.int32)
        self.slots[0, : len(sender)] = np.arange(len(sender), dtype=np.int32)
        self.slots[1, : len(sender)], self.slots[1, len(sender) : -1] = reverse, lone
        if (node[1:] < node[:-1]).any():
            # NumPy sorts short integers in linear time.
            order = np.argsort(node.astype(np.min_scalar_type(n_nodes)), kind="stable")
            self.slots[:, :-1] = self.slots.take(order, axis=1)
        self.sizes = np.bincount(node, minlength=n_nodes)
        self.starts = np.cumsum(self.sizes) - self.sizes

    def _batches(self) -> Iterator[Codes]:
        """Nodes of about one size together, so that few slots are empty."""
        nodes = np.argsort(-self.sizes, kind="stable")
        while len(nodes):
            fitting = 2 * arrays.BLOCK_ROWS // max(self.sizes[nodes[0]], 1)
            batch, nodes = np.split(nodes, [np.clip(fitting, 1, MOST_NODES_AT_ONCE)])
            yield batch

    def _star(self, nodes: Codes) -> Star:
        place = np.arange(self.sizes[nodes[0]])
        slots = np.where(place < self.sizes[nodes, None], self.starts[nodes, None] + place, -1)
        return Star(nodes, self.slots.take(slots, axis=1).astype(np.intp))

    def each(self, work: Callable[[Star], T]) -> Iterator[tuple[Codes, T]]:
        """Some nodes at a time, with what `work` makes of them."""
        batches = list(self._batches())
        done = each_of(lambda nodes: work(self._star(nodes)), batches)
        return zip(batches, done, strict=True)
