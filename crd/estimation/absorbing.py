"""Absorbed node terms: a term for each node in a role, fitted without its column."""

from collections.abc import Sequence

import numpy as np

from crd.estimation.arrays import Codes, Mask, Matrix, Vector, blocks, weights_between
from crd.estimation.waves import numbered

SOLVED = 1e-22
MOST_STEPS = 2000


def term_codes(
    roles: Sequence[str], sender: Codes, receiver: Codes, wave: Codes | None
) -> list[Codes]:
    """For each absorbed end, every row's term. With waves, a node has one in each."""
    n = int(max(sender.max(), receiver.max())) + 1
    first = np.intp(0) if wave is None else wave.astype(np.intp) * 2 * n
    ends = {"sender": [sender], "receiver": [receiver + n], "node": [sender, receiver]}
    return [first + end for role in roles for end in ends[role]]


def informative_rows(
    y: Vector, roles: Sequence[str], sender: Codes, receiver: Codes, wave: Codes | None = None
) -> Mask:
    """False for the zeros that node terms would fit exactly, by running to −∞.

    These are the dyads of a node whose counts in an absorbed role are all zero. In a very sparse
    network there can be more, as when every tie involves one hub.
    """
    codes = term_codes(roles, sender, receiver, wave)
    size = int(max(each.max() for each in codes)) + 1
    totals = np.sum([np.bincount(each, y, size) for each in codes], axis=0)
    keep = np.all([totals[each] > 0 for each in codes], axis=0)
    if len(codes) == 2:
        first, second = codes[0][keep], codes[1][keep]
        keep[keep] = _held_in_place(y[keep] > 0, first, second, size, "node" in roles)
    return keep


def _held_in_place(tie: Mask, first: Codes, second: Codes, size: int, alike: bool) -> Mask:
    """A zero is held if a cycle of constraints runs through it: a tie fixes the sum of its two
    terms, and a zero only bounds it from above."""
    ends = [(first, second + size), (second, first + size)][: 1 + alike]
    part = components([(one[tie], other[tie]) for one, other in ends], 2 * size)
    loose = part[first] != part[second + size]
    if not loose.any():
        return ~loose
    bounds = [(part[one[loose]], part[other[loose]]) for one, other in ends]
    cycle = components(bounds, 2 * size, "strong")[part]
    return cycle[first] == cycle[second + size]


def components(links: Sequence[tuple[Codes, Codes]], size: int, connection: str = "weak") -> Codes:
    from scipy.sparse import coo_array, csgraph  # slow to import

    first, second = (np.concatenate(end) for end in zip(*links, strict=True))
    graph = coo_array((np.ones(len(first)), (first, second)), shape=(size, size))
    return csgraph.connected_components(graph, connection=connection)[1]


class NodeTerms:
    """Least squares on the node terms' columns Z, which are never built."""

    def __init__(self, codes: Sequence[Codes]) -> None:
        self.used, numbers = numbered(np.concatenate(codes))
        self.size, self.codes = len(self.used), np.split(numbers.astype(np.intp), len(codes))
        # Each end's own terms, and every row's position among them.
        self.ends = [numbered(each) for each in self.codes]

    def sums(self, v: Vector) -> Vector:
        """Z′v."""
        return np.sum([np.bincount(each, v, self.size) for each in self.codes], axis=0)

    def column_sums(self, X: Matrix, weight: Vector) -> Matrix:
        """Z′ diag(weight) X."""
        from scipy.sparse import coo_array  # slow to import

        rows, shape = np.arange(len(X)), (self.size, len(X))
        return np.sum([coo_array((weight, (each, rows)), shape) @ X for each in self.codes], 0)

    def spread(self, terms: Matrix, rows: slice = slice(None)) -> Matrix:
        """Z terms."""
        first, *rest = (terms.take(each[rows], axis=0) for each in self.codes)
        return sum(rest, first)

    def solve(self, weight: Vector, right: Matrix, left: float = SOLVED) -> Matrix:
        """A solution of Z′ diag(weight) Z · terms = right, by conjugate gradients.

        `left` is the share of the squared residual that may remain.
        """
        diagonal = self.sums(weight)[:, None]
        if len(self.codes) == 1:
            return right / diagonal
        (down, first), (across, second) = self.ends
        between = weights_between(first, second, weight, (len(down), len(across)))
        terms, rest = np.zeros(right.shape), right.copy()
        direction = rest / diagonal
        size = np.einsum("tp,tp->p", rest, direction)
        enough = left * size
        for _ in range(MOST_STEPS):
            if not (size > enough).any():
                break
            moved = diagonal * direction
            moved[down] += between @ direction[across]
            moved[across] += between.T @ direction[down]
            bend = np.einsum("tp,tp->p", direction, moved)
            # Adding to all senders what is taken from all receivers changes nothing. Once only
            # rounding is left, the direction turns that way, and the column must stop.
            active = (size > enough) & (bend > 1e-13 * (diagonal * direction**2).sum(axis=0))
            step = np.divide(size, bend, out=np.zeros(len(size)), where=active)
            terms += step * direction
            rest -= step * moved
            before, size = size, np.einsum("tp,tp->p", rest, rest / diagonal) * active
            direction = rest / diagonal + size / np.where(active, before, 1) * direction
        return terms

    def take_out(self, X: Matrix, weight: Vector) -> Matrix:
        """Replace X by its weighted residuals from the node terms. Returns what was taken."""
        terms = self.solve(weight, self.column_sums(X, weight))
        for rows in blocks(len(X)):
            X[rows] -= self.spread(terms, rows)
        return terms
