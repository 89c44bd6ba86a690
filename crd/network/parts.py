"""Part of a network, as a network of its own."""

from dataclasses import replace

import numpy as np
import pandas as pd

from crd.estimation.arrays import Mask
from crd.network.record import NetworkRecord, counts
from crd.network.study import Waves


def part(network: NetworkRecord, rows: Mask, outcome: str) -> NetworkRecord:
    """Some dyads and their counts, with only the nodes and waves that they involve."""
    ends = np.stack([network.sender[rows], network.receiver[rows]])
    kept = np.bincount(ends.ravel(), minlength=network.n_nodes) > 0
    ends = (np.cumsum(kept) - 1)[ends]
    groups, sides, waves = network.groups, network.sides, network.waves
    return replace(
        network,
        nodes=network.nodes[kept],
        outcome=outcome,
        sender=ends[0],
        receiver=ends[1],
        columns=pd.DataFrame({outcome: counts(network, outcome)[rows]}),
        unlisted=None,
        listed_only=(),
        lines=None,
        layers=None,
        groups=groups and replace(groups, of_node=groups.of_node[kept]),
        sides=sides and replace(sides, n_senders=int(kept[: sides.n_senders].sum())),
        waves=waves and _waves(waves, rows, kept, ends),
    )


def _waves(waves: Waves, rows: Mask, kept: Mask, ends: np.ndarray) -> Waves:
    seen = np.bincount(waves.of_row[rows], minlength=len(waves.labels)) > 0
    of_row = (np.cumsum(seen) - 1)[waves.of_row[rows]]
    present = np.zeros((seen.sum(), kept.sum()), dtype=bool)
    present[of_row, ends] = True
    return replace(
        waves,
        labels=tuple(label for label, used in zip(waves.labels, seen, strict=True) if used),
        of_row=of_row,
        present=present,
        nodes=None if waves.nodes is None else waves.nodes[np.outer(seen, kept).ravel()],
    )
