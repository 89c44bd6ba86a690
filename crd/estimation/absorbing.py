"""Absorbed node terms: a term for each node in a role, fitted without its column."""

from collections.abc import Sequence

import numpy as np

from crd.estimation.arrays import Codes, Mask, Vector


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
    """False for the dyads of a node whose counts in an absorbed role are all zero.

    Only zeros are left out, so no other node's total changes, and one pass is enough.
    """
    codes = term_codes(roles, sender, receiver, wave)
    size = int(max(each.max() for each in codes)) + 1
    totals = np.sum([np.bincount(each, y, size) for each in codes], axis=0)
    return np.all([totals[each] > 0 for each in codes], axis=0)
