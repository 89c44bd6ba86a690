"""Small steps on the rows of a network that is being built."""

from dataclasses import replace

import numpy as np

from crd.estimation.arrays import Codes, Mask
from crd.network.record import NetworkRecord


def noted(network: NetworkRecord, *notices: str) -> NetworkRecord:
    return replace(network, notices=(*network.notices, *notices))


def with_rows(network: NetworkRecord, keep: Mask | Codes) -> NetworkRecord:
    return replace(
        network,
        sender=network.sender[keep],
        receiver=network.receiver[keep],
        columns=network.columns.iloc[keep].reset_index(drop=True),
        lines=None if network.lines is None else network.lines[keep],
    )


def cell_numbers(network: NetworkRecord, reverse: bool = False) -> Codes:
    """Each dyad's place in the flattened n × n matrix."""
    first, second = (network.sender, network.receiver)[:: -1 if reverse else 1]
    return first.astype(np.intp) * network.n_nodes + second


def marked(network: NetworkRecord) -> Mask:
    """The flattened n × n matrix of which dyads have a row."""
    marks = np.zeros(network.n_nodes**2, dtype=bool)
    marks[cell_numbers(network)] = True
    return marks
