"""Pair covariates in further files, and the other tables of the main file."""

import re
from collections.abc import Sequence
from dataclasses import replace

from crd.errors import CrdError, listing
from crd.network import columns
from crd.network.covariates import with_pair_matrix, with_pair_table
from crd.network.record import NetworkRecord
from crd.network.rows import noted
from crd.reading.edge_lists import edge_values
from crd.reading.matrices import read_matrix
from crd.reading.node_tables import Nodes
from crd.reading.options import Options
from crd.reading.sheets import Sheet
from crd.reading.stacks import Stack, kept_apart, stacked
from crd.reading.table import Table


def covariate_name(table_name: str) -> str:
    """What to call a matrix after its file or sheet: "km" for km_matrix.csv."""
    stem = re.sub(r"\.\w{2,7}(\.gz)?$", "", table_name)
    return re.sub(r"(?i)[\W_]+matrix$|^matrix[\W_]+", "", stem) or stem


def with_pairs(
    network: NetworkRecord, sheet: Sheet, name: str | None, options: Options
) -> NetworkRecord:
    table = sheet.table
    if sheet.shape in ("matrix", "sightings") or sheet.ends is None:
        name = name or covariate_name(table.name)
        table, matrix = read_matrix(table, name, options.decimal)
        try:
            return with_pair_matrix(noted(network, *table.notices), name, matrix)
        except CrdError as error:
            raise CrdError(f"{table.source}: {error}") from None
    ends = sheet.ends.columns
    if network.sides and sheet.ids[0].isdisjoint(network.nodes.index[: network.sides.n_senders]):
        ends = ends[1], ends[0]
    table, values = edge_values(table, ends, options.decimal)
    keys = (*ends, network.waves and columns.find(network.waves.column, values))
    others = [column for column in values if column not in keys]
    if not others:
        raise CrdError(
            f"{table.source} lists pairs but no values for them. Add a column with the covariate."
        )
    if name and len(others) == 1:
        values = values.rename(columns={others[0]: name})
    return with_pair_table(noted(network, *table.notices), values, *ends)


def with_other_tables(
    network: NetworkRecord,
    others: Sequence[Sheet],
    main: Table,
    stack: Stack | None,
    options: Options,
) -> NetworkRecord:
    """Another table of the main file is a pair covariate if it can be, and is otherwise named."""
    unused: list[Table] = []
    for sheet, name in _by_wave(others, stack):
        table = sheet.table
        if not _describes_pairs(sheet, network, main):
            unused += [table] * (table.nodes_of in (None, main.name))
            continue
        try:
            network = noted(
                with_pairs(network, sheet, name, options),
                f"{table.source} is added as a pair covariate"
                + ("." if stack else f'; the counts are in "{main.name}".'),
            )
        except CrdError as error:
            network = noted(network, f"{table.source} is not used. {error}")
    if len(unused) > 2:
        return noted(
            network, f"The tables {listing((each.name for each in unused), 4)} are not used."
        )
    return noted(network, *(f"{table.source} is not used." for table in unused))


def _describes_pairs(sheet: Sheet, network: NetworkRecord, main: Table) -> bool:
    if not (sheet.holds_pairs or (network.sides and sheet.shape == "matrix")):
        return False
    named = sheet.ids[0] | sheet.ids[1]
    if not all(map(str.isdigit, named)) and named.isdisjoint(network.nodes.index):
        return False
    if sheet.shape == "matrix" or sheet.ends is None:
        return sheet.holds_pairs or all(ids <= set(network.nodes.index) for ids in sheet.ids)
    keys = (*sheet.ends.columns, network.waves and network.waves.column)
    own = {columns.name_key(name) for name in sheet.table.cells if name not in keys}
    return bool(own) and (
        main.weight == "count" or own.isdisjoint(map(columns.name_key, main.cells))
    )


def _by_wave(others: Sequence[Sheet], stack: Stack | None) -> list[tuple[Sheet, str | None]]:
    """An array with a slice for each wave or group is one covariate, named as the array is."""
    found: list[tuple[Sheet, str | None]] = []
    arrays: dict[str | None, list[Sheet]] = {}
    for sheet in others:
        arrays.setdefault(sheet.table.collection if sheet.shape == "matrix" else None, []).append(
            sheet
        )
    for name, members in arrays.items():
        if (
            name
            and stack
            and stack.option != "layer"
            and [each.table.member for each in members] == stack.labels
        ):
            table = stacked(replace(stack, members=tuple(members)), Options(absent="missing"))
            if stack.option == "groups":
                table = kept_apart(table, ("sender", "receiver"), Nodes(), stack.column)[0]
                table = replace(table, cells=table.cells.drop(columns=stack.column))
            cells = table.cells.rename(columns={"count": name})
            source = f'{table.source}, "{name}"'
            table = replace(table, source=source, cells=cells, weight=name, notices=())
            found.append((Sheet(table), name))
        else:
            found += [(each, None) for each in members]
    return sorted(
        found, key=lambda each: others.index(each[0]) if each[0] in others else len(others)
    )
