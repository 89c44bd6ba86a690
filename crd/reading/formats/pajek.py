"""Pajek's .net and .paj files: sections that each open with a starred word."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from crd.errors import CrdError
from crd.reading.formats.file import File, cut_short, malformed, skipping, with_skipped
from crd.reading.formats.graphs import Graph, numbered, several_graphs, with_directions
from crd.reading.options import Options
from crd.reading.sizes import check_matrix, check_members
from crd.reading.table import Table

_HEADING = re.compile(r"^[ \t]*\*[ \t]*([A-Za-z]+)(.*)$", re.MULTILINE)
_FIELD = re.compile(r'"[^"]*"|\S+')
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
# Sections that give one value to each vertex. Each is followed by a *Vertices of its own.
ATTRIBUTES = ("partition", "vector")
UNUSED = ("permutation", "cluster", "hierarchy")


@dataclass(frozen=True)
class Section:
    word: str
    rest: str
    body: str
    line: int
    source: str

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        for line, text in enumerate(self.body.split("\n"), self.line):
            fields = _FIELD.findall(text) if '"' in text else text.split()
            if fields and fields[0][0] not in "%#":
                yield line, fields

    @property
    def title(self) -> str:
        return re.sub(r"(?i)\.(net|clu|vec)\b.*", "", self.rest).strip(' "')


@dataclass(frozen=True)
class Tie:
    sender: int
    receiver: int
    weight: float | None
    # None for the cell of a matrix, which does not say.
    directed: bool | None
    line: int
    # The times at which it is present, as in [1-3,7].
    period: str = ""


@dataclass
class Network:
    title: str
    ids: list[str] = field(default_factory=list)
    first_mode: int = 0
    # 0 where another program numbered the vertices from 0.
    base: int = 1
    relations: dict[str, list[Tie]] = field(default_factory=dict)
    relation_names: dict[str, str] = field(default_factory=dict)

    def vertex(self, text: str, line: int, source: str) -> int:
        # A negative number only tells Pajek how to draw the line.
        if not re.fullmatch(r"-?[0-9]{1,9}", text):
            raise malformed(source, line, f'"{text[:30]}" is not the number of a vertex')
        at = abs(int(text)) - self.base
        if not 0 <= at < len(self.ids):
            raise malformed(source, line, f"there is no vertex {text} among its {len(self.ids):,}")
        return at


def read(file: File, options: Options) -> list[Table]:
    text, notices = file.text(options.encoding)
    networks: list[Network] = []
    columns: dict[str, list[str]] = {}
    skipped, previous = [], None
    for section in _sections(text, file.name):
        if previous and previous.word in (*ATTRIBUTES, *UNUSED) and section.word == "vertices":
            if previous.word in ATTRIBUTES:
                columns[previous.title or previous.word] = [row[0] for _, row in section.rows()]
        elif section.word == "network":
            networks.append(Network(section.title))
        elif section.word == "vertices":
            if not networks or networks[-1].ids:
                networks.append(Network(""))
            _add_vertices(networks[-1], section)
            check_members(len(networks), len(networks[-1].ids), file.name)
        elif section.word in TIES and networks:
            _add_ties(networks[-1], section)
        elif section.word not in ATTRIBUTES:
            skipped.append(f"*{section.word.title()}")
        previous = section
    graphs = [
        (name or str(at + 1), replace(graph, notices=notices))
        for at, network in enumerate(networks)
        for name, graph in _graphs(network, columns)
    ]
    if not graphs:
        raise CrdError(
            f"{file.name} is a Pajek file with no ties: it has no lines under *Arcs, *Edges or "
            "*Matrix. Load the .net or .paj file that holds them."
        )
    sizes = {len(network.ids) for network in networks}
    skipped += [f'"{name}"' for name, values in columns.items() if len(values) not in sizes]
    return with_skipped(several_graphs(graphs, file.name), skipping(file.name, skipped))


def _sections(text: str, source: str) -> Iterator[Section]:
    headings, line, counted_to = list(_HEADING.finditer(text)), 1, 0
    for heading, following in zip(headings, [*headings[1:], None], strict=False):
        line, counted_to = line + text.count("\n", counted_to, heading.start()), heading.start()
        body = text[heading.end() : following.start() if following else None]
        yield Section(heading[1].casefold(), heading[2].strip(), body, line, source)


def _add_vertices(network: Network, section: Section) -> None:
    sizes = re.match(r"([0-9]{1,18})(?:\s+([0-9]{1,18}))?", section.rest)
    if sizes is None:
        raise malformed(section.source, section.line, "*Vertices does not say how many there are")
    network.ids, network.first_mode = numbered(int(sizes[1])), int(sizes[2] or 0)
    if network.first_mode >= len(network.ids):
        network.first_mode = 0
    rows = list(section.rows())
    network.base = 0 if rows and rows[0][1][0] == "0" else 1
    for line, (number, *rest) in rows:
        at = network.vertex(number, line, section.source)
        network.ids[at] = (rest[0].strip('"').strip() if rest else "") or number


def _add_ties(network: Network, section: Section) -> None:
    """A heading such as `*Arcs :2 "helps"` opens a relation, and a line may begin with `2:`."""
    opened = re.match(r":\s*(\d+)(.*)", section.rest)
    number, name = opened.groups() if opened else ("", "")
    if number and name.strip(' "'):
        network.relation_names[number] = name.strip(' "')
    for relation, tie in TIES[section.word](network, section):
        network.relations.setdefault(relation or number, []).append(tie)


def _lines(section: Section) -> Iterator[tuple[str, int, list[str]]]:
    for line, row in section.rows():
        prefixed = row[0].endswith(":") and len(row) > 1
        yield (row[0][:-1], line, row[1:]) if prefixed else ("", line, row)


def _pairs(network: Network, section: Section) -> Iterator[tuple[str, Tie]]:
    for relation, line, row in _lines(section):
        if len(row) < 2:
            raise malformed(section.source, line, "a tie needs two vertices")
        one, other = (network.vertex(each, line, section.source) for each in row[:2])
        weight = _weight(row[2:], line, section)
        period = row[-1].strip("[]") if row[-1].startswith("[") else ""
        yield relation, Tie(one, other, weight, section.word == "arcs", line, period)


def _weight(rest: list[str], line: int, section: Section) -> float | None:
    """After the vertices may come a value, then drawing instructions and periods."""
    if not rest or rest[0][0] not in "+-.0123456789":
        return np.nan if rest and rest[0].casefold() in ("na", "nan") else None
    if not _NUMBER.fullmatch(rest[0]):
        raise malformed(section.source, line, f'"{rest[0][:30]}" is not a number')
    return float(rest[0])


def _lists(network: Network, section: Section) -> Iterator[tuple[str, Tie]]:
    for relation, line, row in _lines(section):
        one, *others = (network.vertex(each, line, section.source) for each in row)
        for other in others:
            yield relation, Tie(one, other, None, section.word == "arcslist", line)


def _matrix(network: Network, section: Section) -> Iterator[tuple[str, Tie]]:
    first = network.first_mode
    height, width = first or len(network.ids), len(network.ids) - first
    check_matrix(height, width, section.source)
    filled = 0
    for line, row in section.rows():
        for at, cell in enumerate(row, filled):
            weight = _weight([cell], line, section) if cell != "0" else 0
            if weight is None:
                raise malformed(section.source, line, f'"{cell[:30]}" is not a number')
            if weight and at < height * width:
                yield "", Tie(at // width, at % width + first, weight, None, line)
        filled += len(row)
    if filled != height * width:
        raise cut_short(section.source, f"its {height} × {width} matrix has {filled:,} values")


TIES = {"arcs": _pairs, "edges": _pairs, "arcslist": _lists, "edgeslist": _lists, "matrix": _matrix}


def _graphs(network: Network, columns: dict[str, list[str]]) -> Iterator[tuple[str, Graph]]:
    n_nodes = len(network.ids)
    for relation, ties in network.relations.items():
        weights = [tie.weight for tie in ties]
        edges: dict[str, list[Any]] = {}
        if any(weight is not None for weight in weights):
            edges["weight"] = [1.0 if each is None else each for each in weights]
        if any(tie.period for tie in ties):
            edges["time"] = [tie.period for tie in ties]
        graph = Graph(
            network.ids,
            np.array([tie.sender for tie in ties]),
            np.array([tie.receiver for tie in ties]),
            None,
            {name: values for name, values in columns.items() if len(values) == n_nodes},
            edges,
            second_mode=np.arange(n_nodes) >= network.first_mode if network.first_mode else None,
            lines=np.array([tie.line for tie in ties]),
        )
        if any(tie.directed is not None for tie in ties):
            graph = with_directions(graph, [tie.directed is False for tie in ties])
        unnamed = f"{network.title} {relation}".strip()
        yield network.relation_names.get(relation, unnamed), graph
