"""One file's bytes → its tables. The format is known from the content, not the file's name."""

import io
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from crd import limits
from crd.errors import CrdError
from crd.network.graphs import graph_tables
from crd.network.ids import label, tidy_text
from crd.reading import r_data
from crd.reading.encodings import decode
from crd.reading.headers import find_header
from crd.reading.options import Options
from crd.reading.table import Table, unnamed
from crd.reading.text import check_grid_width, grid_cells, text_grid
from crd.reading.unpacking import check_file_size, check_unpacked_size, open_archive, unpacked


@dataclass(frozen=True)
class File:
    name: str
    content: bytes


def frame_table(frame: pd.DataFrame, name: str, source: str) -> Table:
    """A table whose values already have types. Row names become its first column."""
    check_grid_width(frame.shape[1], source)
    has_header = not isinstance(frame.columns, pd.RangeIndex)
    names = [tidy_text(each) if has_header else "" for each in frame.columns]
    values = [column.reset_index(drop=True) for _, column in frame.items()]
    if not isinstance(frame.index, pd.RangeIndex):
        levels = [frame.index.get_level_values(at) for at in range(frame.index.nlevels)]
        names = [tidy_text(level.name or "") for level in levels] + names
        values = [pd.Series(level) for level in levels] + values
    names = [each or unnamed(at) for at, each in enumerate(names)]
    if len(set(names)) < len(names):
        raise CrdError(f"{source} has two columns with the same name. Rename one.")
    cells = {each: _text_or_typed(column) for each, column in zip(names, values, strict=True)}
    return Table(name, source, pd.DataFrame(cells, copy=False), has_header=has_header)


def _text_or_typed(column: pd.Series) -> pd.Series:
    if pd.api.types.is_numeric_dtype(column):
        return column
    if isinstance(column.dtype, pd.CategoricalDtype):
        words = {str(each).casefold() for each in column.cat.categories}
        if not words <= {"yes", "no", "true", "false"}:
            return column
    return column.astype("str").str.strip().fillna("")


def _text(file: File, options: Options) -> list[Table | None]:
    return [find_header(text_grid(file.content, file.name, options), options.header)]


def _check_sheet_extents(file: File) -> None:
    """A sheet is held as a full rectangle, so one far-off cell can ask for gigabytes."""
    archive = open_archive(file.content, file.name)
    members = archive.namelist()
    if not {"xl/workbook.xml", "content.xml"}.intersection(members):
        raise CrdError(
            f"{file.name} is an archive, not an .xlsx or .ods workbook. Unpack it, or save it "
            "as .xlsx."
        )
    for member in members:
        letters, rows = {b"A"}, 1
        with archive.open(member) as stream:
            rest = b""
            while chunk := stream.read(2**22):
                found = re.findall(rb"""\br=["']([A-Za-z]+)([0-9]{1,12})["']""", rest + chunk)
                letters |= {column.upper() for column, _ in found}
                rows, rest = max([rows, *(int(row) for _, row in found)]), chunk[-40:]
        last = max(letters, key=lambda column: (len(column), column))[:6]
        width = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(last)))
        check_grid_width(width, file.name)
        check_unpacked_size(rows * width * 64, file.name)


def _workbook(file: File, options: Options) -> list[Table | None]:
    from python_calamine import CalamineWorkbook

    if file.content.startswith(b"PK"):
        _check_sheet_extents(file)
    book, tables = CalamineWorkbook.from_filelike(io.BytesIO(file.content)), []
    for sheet in book.sheet_names:
        rows = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        source = f'{file.name}, sheet "{sheet}"'
        cells = grid_cells(
            [[cell if isinstance(cell, str) else label(cell) for cell in row] for row in rows],
            source,
        )
        tables.append(
            find_header(Table(sheet, source, cells, np.arange(1, len(rows) + 1)), options.header)
        )
    return tables


def _r(file: File, _: Options) -> list[Table | None]:
    frames = r_data.r_frames(file.content, file.name)
    return [frame_table(frame, name, f'{file.name}, "{name}"') for name, frame in frames.items()]


def _stata(file: File, _: Options) -> list[Table | None]:
    labelled = pd.read_stata(io.BytesIO(file.content))
    for name, column in labelled.items():
        # A count with a label on just some values (0 "none") is still a number.
        if isinstance(column.dtype, pd.CategoricalDtype) and not all(
            isinstance(each, str) for each in column.cat.categories
        ):
            labelled[name] = pd.read_stata(
                io.BytesIO(file.content), columns=[name], convert_categoricals=False
            )[name]
    return [frame_table(labelled.reset_index(drop=True), file.name, file.name)]


def parquet_table(file: File) -> pd.DataFrame:
    from pyarrow import parquet

    facts = parquet.read_metadata(io.BytesIO(file.content))
    check_grid_width(facts.num_columns, file.name)
    limits.check_cells(facts.num_rows, facts.num_columns)
    check_unpacked_size(
        sum(facts.row_group(k).total_byte_size for k in range(facts.num_row_groups)), file.name
    )
    table = parquet.ParquetFile(io.BytesIO(file.content)).read()
    return table.to_pandas(ignore_metadata=True)


def _parquet(file: File, _: Options) -> list[Table | None]:
    frame = parquet_table(file).rename(columns={"__index_level_0__": ""})
    if "" in frame:
        frame.insert(0, "", frame.pop(""))
    return [frame_table(frame, file.name, file.name)]


def _graph(file: File, options: Options) -> list[Table | None]:
    import networkx as nx

    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", file.content)
    text, _ = decode(
        file.content, file.name, options.encoding or (declared and declared[1].decode()) or None
    )
    if "<!ENTITY" in text:
        raise CrdError(
            f"{file.name} defines XML entities, which are not read. Export it again as plain "
            "GraphML or GEXF."
        )
    stream = io.BytesIO(re.sub(r"^\s*(<\?xml[^>]*>)?", "", text).encode())
    gexf = "<gexf" in text[:5000]
    graph = nx.read_gexf(stream) if gexf else nx.read_graphml(stream)
    edges, nodes = graph_tables(graph)
    # In GEXF an edge with no weight has weight 1.
    defaults = {"weight": 1.0} if gexf else {}
    edges = edges.fillna(defaults | graph.graph.get("edge_default", {}))
    nodes = nodes.fillna(graph.graph.get("node_default", {}))
    edges = edges.drop(columns=["id", "networkx_key", "key"], errors="ignore")
    nodes = nodes.drop(columns=["viz"], errors="ignore").rename(columns={"id": "id attribute"})
    if "label" in nodes and nodes["label"].astype(str).tolist() == nodes.index.tolist():
        nodes = nodes.drop(columns="label")
    return [
        replace(frame_table(edges, "edges", file.name), directed=graph.is_directed()),
        replace(frame_table(nodes.rename_axis("id"), "nodes", file.name), holds_nodes=True),
    ]


def _pickle(file: File, _: Options) -> list[Table | None]:
    raise CrdError(
        f"{file.name} is a Python pickle, which can run code and is never opened. Save it as CSV "
        "or Parquet."
    )


def _is_xml(content: bytes) -> bool:
    return bool(
        re.match(
            rb"[\xef\xbb\xbf\xff\xfe\s]*<(\?xml|graphml|gexf|!--|!DOCTYPE)",
            content[:400].replace(b"\x00", b""),
        )
    )


@dataclass(frozen=True)
class Format:
    label: str
    recognises: Callable[[bytes], Any]
    read: Callable[[File, Options], list[Table | None]]


FORMATS = (
    Format(
        "an Excel workbook",
        lambda content: content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")),
        _workbook,
    ),
    Format("R data", lambda content: content.startswith(r_data.MARKS), _r),
    Format(
        "a Stata file",
        lambda content: re.match(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01", content),
        _stata,
    ),
    Format("a Parquet file", lambda content: content.startswith(b"PAR1"), _parquet),
    Format("GraphML or GEXF", _is_xml, _graph),
    Format("a pickle", lambda content: re.match(rb"\x80[\x02-\x05]", content), _pickle),
    Format("text", lambda _: True, _text),
)


def read_tables(file: File, options: Options) -> list[Table]:
    check_file_size(len(file.content), file.name)
    described = "a compressed file"
    try:
        file = replace(file, content=unpacked(file.content, file.name))
        found = next(each for each in FORMATS if each.recognises(file.content))
        described = found.label
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tables = [table for table in found.read(file, options) if table and len(table.cells)]
    except (CrdError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        # Each library fails on a damaged file in its own way; a Rust panic is no Exception.
        raise CrdError(
            f"{file.name} cannot be read as {described}: it may be damaged, cut short or locked "
            "with a password. Save it again, or export it as CSV."
        ) from error
    if not tables:
        raise CrdError(f"{file.name} holds no rows of data. Check that it is the right file.")
    return tables
