"""The shapes that a table of counts can have, and how each becomes a network."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from crd.errors import CrdError, listing
from crd.network import columns
from crd.network.edges import from_edges
from crd.network.matrices import from_matrix
from crd.network.record import NetworkRecord
from crd.reading import names
from crd.reading.edge_lists import column_named, edge_values, without_times
from crd.reading.matrices import read_matrix
from crd.reading.options import Options
from crd.reading.table import Table, unnamed


def _ends(options: Options) -> tuple[str, str]:
    return str(options.sender), str(options.receiver)


def _network(
    table: Table, values: pd.DataFrame, nodes: pd.DataFrame | None, options: Options
) -> NetworkRecord:
    network = from_edges(
        values,
        *_ends(options),
        nodes,
        options.node_id,
        bool(options.directed),
        str(options.absent),
        options.outcome,
        table.source,
        table.lines,
        events=options.shape == "events",
    )
    return replace(network, notices=(*table.notices, *network.notices))


def _edges(table: Table, nodes: pd.DataFrame | None, options: Options) -> NetworkRecord:
    outcome = column_named(table, str(options.outcome))
    table, values = without_times(
        *edge_values(table, _ends(options), options.decimal), _ends(options), outcome
    )
    if outcome in map(unnamed, range(table.cells.shape[1])) and "count" not in values:
        values, outcome = values.rename(columns={outcome: "count"}), "count"
    return _network(table, values, nodes, replace(options, outcome=outcome))


def _events(table: Table, nodes: pd.DataFrame | None, options: Options) -> NetworkRecord:
    table, values = edge_values(table, _ends(options), options.decimal)
    if options.outcome in values:
        table = table.noted(f'the column "{options.outcome}" is replaced by the number of rows.')
    return _network(table, values, nodes, options)


def _wide(table: Table, nodes: pd.DataFrame | None, options: Options) -> NetworkRecord:
    ends = _ends(options)
    table, values = edge_values(table, ends, options.decimal)
    forward, backward = (
        column_named(table, str(options.outcome)),
        column_named(table, str(options.reverse)),
    )
    if len({*ends, forward, backward}) < 4:
        raise CrdError(
            "A row for each pair needs four different columns: two nodes, and the counts each way."
        )
    others = [name for name in values if name not in ends]
    twins = {one: (other, stem) for one, other, stem in names.directed_twins(others)}
    if twins.get(forward, ("",))[0] != backward:
        stem = twins.get(backward, ("", ""))[1] if twins.get(backward, ("",))[0] == forward else ""
        twins = {
            one: rest for one, rest in twins.items() if not {one, rest[0]} & {forward, backward}
        }
        twins[forward] = (backward, stem)
    paired = {name for one, (other, _) in twins.items() for name in (one, other)}
    sided = names.sided_twins([name for name in others if name not in paired], ends)
    swap = dict([ends, *sided, *((one, other) for one, (other, _) in twins.items())])
    both = pd.concat(
        [values, values.rename(columns=swap | {b: a for a, b in swap.items()})], ignore_index=True
    )
    bare = columns.name_key(forward) in names.BARE_DIRECTIONS
    stems = {
        one: stem or ("count" if one == forward and bare else one)
        for one, (_, stem) in twins.items()
    }
    stems = {one: one if stem in both else stem for one, stem in stems.items()}
    both = both.drop(columns=[other for other, _ in twins.values()]).rename(columns=stems)
    table = table.noted(
        f'"{forward}" is read as {ends[0]} → {ends[1]}, and "{backward}" as the other way.'
    )
    if sided:
        table = table.noted(f"{listing(one for one, _ in sided)} now describes each dyad's sender.")
    table = replace(table, lines=None if table.lines is None else np.tile(table.lines, 2))
    return _network(table, both, nodes, replace(options, outcome=stems[forward]))


def _matrix(table: Table, nodes: pd.DataFrame | None, options: Options) -> NetworkRecord:
    outcome = str(options.outcome)
    table, matrix = read_matrix(
        table, outcome, options.decimal, options.sender, options.absent == "zero"
    )
    network = from_matrix(
        matrix,
        nodes,
        options.node_id,
        bool(options.directed),
        outcome,
        str(options.absent),
        table.source,
        table.lines,
    )
    return replace(network, notices=(*table.notices, *network.notices))


@dataclass(frozen=True)
class Shape:
    """`asks` lists the columns that the shape needs; `template` is a small file of that shape."""

    name: str
    label: str
    build: Callable[[Table, pd.DataFrame | None, Options], NetworkRecord]
    asks: tuple[str, ...]
    template: str


SHAPES = {
    shape.name: shape
    for shape in (
        Shape(
            "edges",
            "Edge list: a row for each dyad",
            _edges,
            ("sender", "receiver", "outcome"),
            "sender,receiver,gifts\nAsh,Birch,3\nAsh,Cedar,1\nBirch,Ash,2\nCedar,Elm,4\nElm,Ash,1\n",
        ),
        Shape(
            "events",
            "Log: a row for each event",
            _events,
            ("sender", "receiver"),
            "from,to,date\nAsh,Birch,2024-03-01\nAsh,Birch,2024-03-04\nBirch,Ash,2024-03-04\n"
            "Cedar,Elm,2024-03-09\nElm,Ash,2024-03-12\n",
        ),
        Shape(
            "wide",
            "Both directions in one row",
            _wide,
            ("sender", "receiver", "outcome", "reverse"),
            "houseA,houseB,giftsAB,giftsBA,km\nAsh,Birch,3,2,0.4\nAsh,Cedar,1,0,1.2\nAsh,Elm,0,1,2.0\n"
            "Birch,Cedar,0,0,0.9\nBirch,Elm,0,0,1.7\nCedar,Elm,4,0,0.8\n",
        ),
        Shape(
            "matrix",
            "Square matrix",
            _matrix,
            (),
            ",Ash,Birch,Cedar,Elm\nAsh,,3,1,0\nBirch,2,,0,0\nCedar,0,0,,4\nElm,1,0,0,\n",
        ),
    )
}
NODE_TEMPLATE = "id,size,district\nAsh,4,north\nBirch,7,north\nCedar,2,south\nElm,5,south\n"
