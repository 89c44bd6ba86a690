"""Tables with a sender and a receiver in each row: their values, and the habits of their makers."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from crd import limits
from crd.errors import counted, listing
from crd.estimation.arrays import Mask
from crd.network import columns, vocabulary
from crd.network.ids import label
from crd.reading import names, traits
from crd.reading.options import Options
from crd.reading.table import Table
from crd.reading.values import Converter

# Gephi's own columns, which say nothing about a pair.
_GEPHI_COLUMNS = ("id", "label", "timeset", "interval")


def with_stated_direction(table: Table) -> Table:
    """Gephi's tables have a column that says Directed or Undirected in every row."""
    for name in table.cells.columns[:20]:
        if columns.name_key(name) not in ("type", "edgetype", "direction"):
            continue
        if label(table.cells[name].iloc[0]).casefold() not in ("directed", "undirected"):
            continue
        said = table.cells[name].astype("str").str.casefold()
        if not said.isin(["directed", "undirected"]).all():
            continue
        own = [each for each in table.cells if columns.name_key(each) in _GEPHI_COLUMNS]
        table = replace(table, cells=table.cells.drop(columns=[name, *own]))
        mutual = (said == "undirected").to_numpy(dtype=bool)
        if mutual.any() and not mutual.all():
            ends = [names.named_end(table.cells, each) for each in (names.SENDERS, names.RECEIVERS)]
            return with_both_ways(table, ends, mutual)
        return replace(table, directed=not mutual.all())
    return table


def without_size_line(table: Table) -> Table:
    """A file with no header may open with its number of nodes, or of nodes and ties."""
    rows, width = table.cells.shape
    if table.has_header or table.separator is None or rows < 6 or width < 2:
        return table
    first, size = [cell for cell in map(label, table.cells.iloc[0]) if cell], str(rows - 1)
    if not (first and first[-1] == size and all(map(str.isdigit, first))):
        return table
    below = table.cells.iloc[1:200]
    shorter = len(first) < min(width, 3) and (below != "").all(axis=None)
    if not (shorter and (len(first) == 2 or width == rows - 1)):
        return table
    return table.rows(slice(1, None)).noted("the first line gives the size, and is skipped.")


def with_both_ways(table: Table, ends: Sequence[str | None], mutual: Mask) -> Table:
    back = table.cells[mutual].rename(columns=dict(zip(ends, ends[::-1], strict=True)))
    lines = None if table.lines is None else np.append(table.lines, table.lines[mutual])
    cells = pd.concat([table.cells, back], ignore_index=True)
    return replace(table, cells=cells, lines=lines, directed=True).noted(
        f"{counted(len(back), 'tie')} with no direction, among directed ones, count in both "
        "directions."
    )


def with_two_part_ids(table: Table) -> Table:
    """Members may be numbered within households: h1, m1, h2, m2. A node is then both parts."""
    first = list(table.cells.columns[:4])
    twins = {twin[:2] for twin in names.twins(first, names.SIDES)}
    if len(first) < 4 or twins != {(first[0], first[2]), (first[1], first[3])}:
        return table
    ids = [traits.labels(table.sample[name]).to_numpy() for name in first]
    same = ids[0] == ids[2], ids[1] == ids[3]
    # Either part alone would have nodes meet themselves.
    if min(each.mean() for each in same) < 0.02 or (same[0] & same[1]).any():
        return table
    if traits.determines(ids[0], ids[1]) or traits.determines(ids[1], ids[0]):
        return table
    parts = [traits.labels(table.cells[name]) for name in first]
    ends = {"node 1": parts[0] + "/" + parts[1], "node 2": parts[2] + "/" + parts[3]}
    cells = table.cells.drop(columns=first[1::2]).assign(**ends).astype(dict.fromkeys(ends, "str"))
    return replace(table, cells=cells, ends=("node 1", "node 2")).noted(
        f"a node is known by {listing(first[:2])} together."
    )


def edge_values(
    table: Table, ends: tuple[str, str], decimal: str | None
) -> tuple[Table, pd.DataFrame]:
    """The table without footer or row numbers, and its columns with all but the ends converted."""
    limits.check_columns(table.cells.shape[1], table.source)
    table = _with_other_party(_without_footer(table, ends), ends)
    others = [name for name in table.cells if name not in ends]
    if others and traits.is_row_numbers(table, others[0]):
        table = table.noted("the first column only numbers the rows, and is left out.")
        others = others[1:]
    converter = Converter(table, decimal)
    values = pd.concat([table.cells[list(dict.fromkeys(ends))], converter.frame(others)], axis=1)
    return replace(table, notices=(*table.notices, *converter.notices)), values


def _with_other_party(table: Table, ends: tuple[str, str]) -> Table:
    """A log may name both parties and then the winner, whose counterpart is the other party."""
    head = table.cells.head(200).reset_index(drop=True)
    same = traits.labels(head[ends[0]]) == traits.labels(head[ends[1]])
    if not 0.2 < same.mean() < 1:
        return table
    head = head.astype(object).map(label)
    for (actor, party), third in itertools.product(
        (ends, ends[::-1]), head.columns.drop(list(ends))
    ):
        if ((head[actor] == head[third]) == ~same).all():
            ids = table.cells[[actor, party, third]].map(label)
            other = ids[party].where(ids[party] != ids[actor], ids[third])
            table = replace(table, cells=table.cells.drop(columns=third).assign(**{party: other}))
            return table.noted(
                f'"{actor}" is one of "{party}" and "{third}"; the other of the two is its '
                "counterpart."
            )
    return table


def _without_footer(table: Table, ends: tuple[str, str]) -> Table:
    footer = 0
    for _, row in table.cells.tail(5).iloc[::-1].iterrows():
        cells = [cell for cell in map(label, row) if cell]
        total = bool(cells) and columns.name_key(cells[0]) in names.TOTALS
        if all(any(map(str.isalnum, label(row[end]))) for end in ends) or not (
            total or len(cells) == 1
        ):
            break
        footer += 1
    if not 0 < footer < len(table.cells):
        return table
    first = " ".join(filter(None, map(label, table.cells.iloc[-footer])))[:60]
    return table.rows(slice(-footer)).noted(
        f'{counted(footer, "line")} at the end skipped ("{first}").'
    )


def with_node_traits(
    table: Table, values: pd.DataFrame, ends: tuple[str, str]
) -> tuple[Table, pd.DataFrame, pd.DataFrame | None]:
    """A contact log may give each party's class. Such twin columns become a node table."""
    others = [name for name in values if name not in ends]
    nodes = pd.DataFrame()
    stems = {(one, other): stem for one, other, stem in names.twins(others, names.SIDES)}
    for twin in stems if table.has_header else itertools.pairwise(others):
        if not set(twin) <= set(values):
            continue
        sides = [
            values[[end, name]].drop_duplicates() for end, name in zip(ends, twin, strict=True)
        ]
        both = pd.concat([side.set_axis(["id", "value"], axis=1) for side in sides])
        both = both.assign(id=both["id"].map(label)).drop_duplicates()
        if both["id"].is_unique and both["value"].nunique() > 1 and len(values) > 2 * len(both):
            name = stems.get(twin) or ("class" if nodes.empty else twin[0])
            nodes[name] = both.set_index("id")["value"]
            values = values.drop(columns=list(twin))
            table = table.noted(f'{listing(twin)} describe the two nodes, and become "{name}".')
    return table, values, None if nodes.empty else nodes.drop(index="", errors="ignore")


def without_details(
    table: Table, values: pd.DataFrame, ends: tuple[str, str], options: Options
) -> tuple[Table, pd.DataFrame]:
    """Leave out what differs among the rows of a dyad, but for times and what the options name."""
    told = (options.groups, options.layer, options.wave)
    splits = [found for each in told if each and (found := columns.find(each, values))]
    dyad = values.groupby([*ends, *splits], dropna=False, observed=True).ngroup()
    times = list(filter(vocabulary.names_time, values))
    years = [name for name in times if vocabulary.is_called(name, vocabulary.YEARS)]
    kept = {options.outcome, *(times if options.wave else years or times)}
    details = [
        name for name in values if name not in kept and not traits.determines(dyad, values[name])
    ]
    if details:
        table = table.noted(f"left out {listing(details)}, which can differ within a dyad.")
    return table, values.drop(columns=details)


def without_mirror_rows(
    table: Table, values: pd.DataFrame, ends: tuple[str, str]
) -> tuple[Table, pd.DataFrame]:
    """An undirected log in which each event stands once in each direction keeps one of the two."""
    ids = traits.labels(pd.concat([values[end].astype(object) for end in ends]))
    codes, known = pd.factorize(ids, sort=True)
    one, other = codes.reshape(2, -1)
    joined = (one != other) & (ids != "").to_numpy(dtype=bool).reshape(2, -1).all(axis=0)
    forth, back = (np.sort((a * len(known) + b)[joined]) for a, b in ((one, other), (other, one)))
    if len(np.unique(forth)) < 6 or not np.array_equal(forth, back):
        return table, values
    keep = ~joined | (one < other)
    table = table.rows(keep).noted("each event stands once in each direction, and is counted once.")
    return table, values[keep].reset_index(drop=True)
