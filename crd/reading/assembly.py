"""The table of counts, the node table and the pair covariates → one network."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from crd import limits
from crd.errors import CrdError, choose, counted, listing
from crd.network import columns
from crd.network.covariates import with_pair_matrix, with_pair_table
from crd.network.ids import label
from crd.network.nodes import ID_NAMES, find_id_column
from crd.network.record import NetworkRecord
from crd.network.rows import noted
from crd.reading import names
from crd.reading.doubts import doubts
from crd.reading.edge_lists import column_named, edge_values, find_ends
from crd.reading.guessing import guess, holds_pairs, main_table, require_complete
from crd.reading.matrices import looks_like_matrix, read_matrix
from crd.reading.options import Options
from crd.reading.shapes import SHAPES
from crd.reading.table import Table, unnamed
from crd.reading.values import Converter, is_number

NO_SHEET = ""


@dataclass(frozen=True, eq=False)
class Material:
    """The tables of the main file, of the node file, and of the pair covariates by name."""

    tables: Sequence[Table]
    nodes: Sequence[Table] = ()
    pairs: Mapping[str, Sequence[Table]] = field(default_factory=dict)
    receivers: Sequence[Table] = ()

    def node_candidates(self, main: Table) -> list[Table]:
        if len(self.nodes) == 1:
            return list(self.nodes)
        return [
            table
            for table in self.nodes or self.tables
            if table is not main and not holds_pairs(table)
        ]


def settle(material: Material, options: Options) -> Options:
    """The options with every guess filled in, the node table's included."""
    settled = guess(material.tables, options)
    main = main_table(material.tables, settled)
    candidates = {table.name: table for table in material.node_candidates(main)}
    if options.node_sheet is None:
        used = _ids_in_use(main, settled) if candidates else set()
        fitting = [
            name
            for name, table in candidates.items()
            if material.nodes
            or table.holds_nodes
            or find_id_column(table.cells.iloc[: limits.MOST_NODES, :20], used)
            or (settled.shape == "matrix" and len(table.cells) == len(main.cells))
        ]
        fitting.sort(
            key=lambda name: (
                find_id_column(candidates[name].cells.iloc[: limits.MOST_NODES, :20], used) is None
            )
        )
        settled = replace(settled, node_sheet=fitting[0] if fitting else NO_SHEET)
    elif options.node_sheet != NO_SHEET:
        choose(candidates, options.node_sheet, "node table")
    if material.nodes and not candidates:
        raise CrdError(
            f"{material.nodes[0].source} holds no table with a row for each node. Check the file."
        )
    return settled


def _ids_in_use(main: Table, options: Options) -> set[str]:
    if options.shape == "matrix":
        first = [label(cell) for cell in main.cells.iloc[: limits.MOST_NODES, 0]]
        if (
            len(set(first)) == len(first)
            and main.cells.shape[1] > len(first) - 2
            and main.cells.shape[1] != len(first)
        ):
            return set(first)
        return (
            set(map(label, main.cells.columns))
            if main.has_header
            else {str(at + 1) for at in range(len(first))}
        )
    ends = [end for end in (options.sender, options.receiver) if end]
    return {label(cell) for end in ends for cell in main.sample[end].unique()}


def assemble(material: Material, options: Options) -> NetworkRecord:
    settled = settle(material, options)
    main = main_table(material.tables, settled)
    require_complete(main, settled)
    node_table = next(
        (t for t in material.node_candidates(main) if t.name == settled.node_sheet), None
    )
    nodes, notices = None, list[str]()
    if node_table is not None:
        nodes, node_id, node_notices = _node_frame(node_table, _ids_in_use(main, settled), settled)
        settled, notices = replace(settled, node_id=node_id), [*notices, *node_notices]
    network = SHAPES[str(settled.shape)].build(main, nodes, settled)
    network = replace(
        network, notices=(*notices, *network.notices, *doubts(main, options, settled, network))
    )

    for name, tables in material.pairs.items():
        network = _with_pairs(
            network, next((t for t in tables if holds_pairs(t)), tables[0]), name, options
        )
    for table in material.tables:
        if table is not main and table is not node_table:
            network = _with_other_table(network, table, main, options)
    return network


def _node_frame(
    table: Table, used: set[str], options: Options
) -> tuple[pd.DataFrame, str | None, list[str]]:
    limits.check_nodes(len(table.cells) - 5)
    limits.check_columns(table.cells.shape[1], table.source)
    cells, first = table.cells, table.cells.columns[0]
    numbered = first == unnamed(0) and table.has_header and all(map(is_number, cells[first]))
    if options.node_id:
        node_id: str | None = column_named(table, options.node_id)
    else:
        # Row numbers can pass for ids, so any other column that holds the ids goes first.
        node_id = (numbered and find_id_column(cells.iloc[:, 1:], used)) or find_id_column(
            cells, used
        )
        if (
            node_id is not None
            and used.isdisjoint(map(label, cells[node_id]))
            and options.shape != "matrix"
        ):
            node_id = None
        if node_id is None and options.shape != "matrix":
            raise CrdError(
                f"{table.source}: no column holds the ids of the network, such as "
                f"{listing(sorted(used)[:3])}. Leave this node table out if it belongs to other "
                "data, or say which column does (the option node_id)."
            )
    if node_id is not None:
        table = _without_footer(table, node_id, used)
        if not options.node_id and columns.name_key(node_id) not in ID_NAMES:
            table = table.noted(f'"{node_id}" is taken as the node id.')
    converter = Converter(table, options.decimal)
    frame = converter.frame(
        [name for name in cells if name != node_id and not (numbered and name == first)]
    )
    if node_id is not None:
        frame.insert(0, node_id, table.cells[node_id])
    return frame, node_id, [*table.notices, *converter.notices]


def _without_footer(table: Table, node_id: str, used: set[str]) -> Table:
    footer = 0
    for _, row in table.cells.tail(5).iloc[::-1].iterrows():
        name, filled = label(row[node_id]), [cell for cell in map(label, row) if cell]
        remark = len(filled) == 1 < len(row) and bool(re.search(r"[:#*]|( \S+){3}", filled[0]))
        if name in used or not (remark or columns.name_key(name) in names.TOTALS):
            break
        footer += 1
    return (
        table.rows(slice(-footer)).noted(f"{counted(footer, 'line')} at the end skipped.")
        if footer
        else table
    )


def covariate_name(table_name: str) -> str:
    """What to call a matrix after its file or sheet: "km" for km_matrix.csv."""
    stem = re.sub(r"\.\w{2,7}(\.gz)?$", "", table_name)
    return re.sub(r"(?i)[\W_]+matrix$|^matrix[\W_]+", "", stem) or stem


def _with_pairs(
    network: NetworkRecord, table: Table, name: str | None, options: Options
) -> NetworkRecord:
    if looks_like_matrix(table) or (ends := find_ends(table, Options())) is None:
        name = name or covariate_name(table.name)
        table, matrix = read_matrix(table, name, options.decimal)
        try:
            return with_pair_matrix(noted(network, *table.notices), name, matrix)
        except CrdError as error:
            raise CrdError(f"{table.source}: {error}") from None
    table, values = edge_values(table, ends, options.decimal)
    others = [column for column in values if column not in ends]
    if not others:
        raise CrdError(
            f"{table.source} lists pairs but no values for them. Add a column with the covariate."
        )
    if name and len(others) == 1:
        values = values.rename(columns={others[0]: name})
    return with_pair_table(noted(network, *table.notices), values, *ends)


def _with_other_table(
    network: NetworkRecord, table: Table, main: Table, options: Options
) -> NetworkRecord:
    """Another sheet of the main file is a pair covariate if it can be, and is otherwise named."""
    if table.holds_nodes:
        return noted(network, f"The node attributes in {table.source} are not used.")
    if not holds_pairs(table):
        return noted(network, f"{table.source} is not used.")
    ends = None if looks_like_matrix(table) else find_ends(table, Options())
    own = {columns.name_key(name) for name in table.cells if name not in (ends or ())}
    if ends and (not own or own & set(map(columns.name_key, main.cells))):
        if options.sheet is None:
            raise CrdError(
                f'Both "{main.name}" and "{table.name}" look like tables of counts. Say which to '
                "use (the option sheet)."
            )
        return noted(network, f"{table.source} is not used.")
    try:
        return noted(
            _with_pairs(network, table, None, options),
            f'{table.source} is added as a pair covariate; the counts are in "{main.name}".',
        )
    except CrdError as error:
        return noted(network, f"{table.source} is not used. {error}")
