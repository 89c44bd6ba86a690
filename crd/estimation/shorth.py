"""The positive k-shorth, which stands in for a moment estimate of η₁ that is not positive."""

import numpy as np

from crd.estimation.arrays import Vector

FOLDS = 10
MOST_SIZES = 50
# Closer than this, two widths or losses are tied, so rounding never decides between them.
TIE = 1e-10


def positive_shorth(ordered: Vector, k: int) -> float:
    """The midpoint of the shortest window of k sorted values with a positive midpoint, or 0."""
    first = max(int(ordered.searchsorted(0, "right")) - k + 1, 0)
    high = ordered[first + k - 1 :]
    low = ordered[first : first + len(high)]
    start = int((low + high).searchsorted(TIE, "right"))
    if start == len(high):
        return 0.0
    widths = high[start:] - low[start:]
    best = start + int((widths <= widths[widths.argmin()] + TIE).argmax())
    return float(low[best] + high[best]) / 2


def cross_validated_shorth(zeta: Vector) -> tuple[float, int]:
    """The estimate and its k. Folds are dealt to the sorted values, so row order cannot matter."""
    ordered = np.sort(zeta)
    largest = np.count_nonzero(ordered > -ordered[-1])
    if largest < 2:
        return 0.0, 2
    sizes = np.unique(np.geomspace(2, largest, MOST_SIZES).round().astype(int)).tolist()
    fold = np.random.default_rng(0).permutation(len(ordered)) % FOLDS
    loss = np.zeros(len(sizes))
    for held_out in range(min(FOLDS, len(ordered))):
        rest = ordered[fold != held_out]
        estimates = np.array([positive_shorth(rest, k) for k in sizes])
        # The mean squared distance, less the held-out variance, which is the same for every k.
        loss += estimates * (estimates - 2 * ordered[fold == held_out].mean())
        # A k with no window in a fold would be scored on the stand-in 0, which beats any positive
        # estimate here, and then give the midpoint of the two most extreme values on all the data.
        loss[estimates == 0] = np.inf
    k = sizes[int((loss <= loss.min() + TIE * (1 + abs(loss.min()))).argmax())]
    return positive_shorth(ordered, k), k
