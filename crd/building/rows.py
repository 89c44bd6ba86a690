"""Small steps on the rows of a network that is being built."""

from dataclasses import replace

import numpy as np

from crd.estimation.arrays import Codes, Mask
from crd.network import Network


def noted(network: Network, *notices: str) -> Network:
    return replace(network, notices=(*network.notices, *notices))


def with_rows(network: Network, keep: Mask | Codes) -> Network:
    return replace(
        network,
        _sender=network._sender[keep],
        _receiver=network._receiver[keep],
        _columns=network._columns.iloc[keep].reset_index(drop=True),
        _lines=None if network._lines is None else network._lines[keep],
    )


def cell_numbers(network: Network, reverse: bool = False) -> Codes:
    """Each dyad's place in the flattened n × n matrix."""
    first, second = (network._sender, network._receiver)[:: -1 if reverse else 1]
    return first.astype(np.intp) * network.n_nodes + second


def marked(network: Network) -> Mask:
    """The flattened n × n matrix of which dyads have a row."""
    marks = np.zeros(network.n_nodes**2, dtype=bool)
    marks[cell_numbers(network)] = True
    return marks
