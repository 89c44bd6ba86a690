"""Pair covariates that come apart from the counts."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from crd import limits
from crd.errors import CrdError, counted, listing, suggestion
from crd.network import columns, ids
from crd.network.matrices import matrix_edges, square_cells
from crd.network.record import NetworkRecord, dyad_name
from crd.network.rows import cell_numbers, noted


def with_pair_matrix(network: NetworkRecord, name: str, matrix: Any) -> NetworkRecord:
    cells, labels = square_cells(matrix)
    if labels is None:
        if len(cells) != network.n_nodes:
            raise CrdError(
                f'The matrix "{name}" has {len(cells)} rows and no labels, but the network has '
                f"{network.n_nodes} nodes. Label its rows and columns with the node ids."
            )
        numbers = [str(number + 1) for number in range(len(cells))]
        labels = numbers if set(numbers) == set(network.nodes.index) else list(network.nodes.index)
        network = noted(
            network,
            f'The matrix "{name}" has no labels; its rows are taken as {listing(labels, 3)}.',
        )
    # A triangle of distances serves both directions, but a 0/1 triangle may be a ranking.
    halves = (cells[np.triu_indices(len(cells), 1)], cells[np.tril_indices(len(cells), -1)])
    padded = any((half != 0).all() and (half != 1).any() for half in halves)
    edges = matrix_edges(cells, labels, name, network.structure.directed and not padded)
    return with_pair_table(network, edges[edges[name].notna()], *edges.columns[:2])


def with_pair_table(
    network: NetworkRecord, table: pd.DataFrame, sender: str, receiver: str
) -> NetworkRecord:
    """Add the table's other columns. A table that lists each pair once serves both directions."""
    names = [name for name in table if name not in (sender, receiver)]
    for name in names:
        if columns.find(name, network.pair_columns):
            raise CrdError(f'There are two pair columns named "{name}". Rename one.')
    limits.check_cells(network.n_dyads, len(network.pair_columns) + len(names))
    known, n = network.nodes.index, network.n_nodes
    ends = [ids.factorize(table[name]) for name in (sender, receiver)]
    given = {*ends[0][1], *ends[1][1]}
    strangers, lacking = sorted(given.difference(known)), known.difference(sorted(given))
    if strangers and len(lacking):
        raise CrdError(
            f'"{strangers[0]}", in the data for {listing(names)}, is not in the network. '
            f"{suggestion(strangers[0], lacking)} Make the ids agree."
        )
    if strangers:
        network = noted(
            network,
            f"The data for {listing(names)} cover {counted(len(strangers), 'node')} outside the "
            f"network ({listing(strangers, 3)}), left out. To include them, list them in a "
            "node table.",
        )
    first, second = (known.get_indexer(labels)[codes] for codes, labels in ends)
    rows = np.flatnonzero((first >= 0) & (second >= 0) & (first != second))
    cells = first[rows] * n + second[rows]
    row_of = np.full(n * n, -1, dtype=np.int32)
    row_of[cells] = rows
    forward, backward = row_of[cell_numbers(network)], row_of[cell_numbers(network, reverse=True)]
    both = (forward >= 0) & (backward >= 0)
    if not (network.structure.directed and both.any()):
        forward = np.where(forward >= 0, forward, backward)
        if network.structure.directed:
            network = noted(
                network, f"Each pair has one value of {listing(names)}, used for both directions."
            )
    added = {}
    for name in names:
        column = columns.standard(table[name])
        codes = pd.factorize(column)[0]
        clash = codes[rows] != codes[row_of[cells]]
        if clash.any():
            row = rows[clash.argmax()]
            raise CrdError(
                f'{known[first[row]]} → {known[second[row]]} stands twice with different "{name}". '
                "Keep one row for it."
            )
        if (
            not network.structure.directed
            and (uneven := both & (codes[forward] != codes[backward])).any()
        ):
            raise CrdError(
                f'"{name}" differs between the two directions of '
                f"{dyad_name(network, int(uneven.argmax()))}, but the network is undirected. "
                "Make the two agree, or load the network as directed."
            )
        added[name] = column.array.take(forward, allow_fill=True)
    return replace(network, columns=pd.concat([network.columns, pd.DataFrame(added)], axis=1))
