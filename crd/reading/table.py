"""A table as a file holds it, before anything is known of its shape."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from crd.estimation.arrays import Codes, Mask
from crd.estimation.lazy import lazy

SAMPLE_ROWS = 1000


@dataclass(frozen=True, eq=False)
class Table:
    """`cells` holds text, or a typed file's own values. `source` names it in messages."""

    name: str
    source: str
    cells: pd.DataFrame
    lines: Codes | None = None
    has_header: bool = True
    # The field separator of a text file; None where numbers are stored as numbers.
    separator: str | None = None
    notices: tuple[str, ...] = ()
    # Notices about parts of the file that became no table. Every table of the file has them all.
    skipped: tuple[str, ...] = ()

    # The rest is what the format itself declares. None or False: it says nothing.
    directed: bool | None = None
    two_mode: bool | None = None
    # What the senders and the receivers are called, in a two-mode network.
    sides: tuple[str, str] | None = None
    # An edge list's sender and receiver columns, and its column of weights.
    ends: tuple[str, str] | None = None
    weight: str | None = None
    # A graph with no weights: each row is one tie, unless another column counts something.
    unweighted: bool = False
    # Stored as a matrix. With a header, its first column holds the row names if `row_names`.
    is_matrix: bool = False
    row_names: bool = False
    # A table of nodes; with `holds_receivers` too, of the second mode.
    holds_nodes: bool = False
    holds_receivers: bool = False
    # The name of the edge list or matrix whose nodes these are.
    nodes_of: str | None = None
    # The list, array or file of several networks that this is one of, and its name in there.
    collection: str | None = None
    member: str | None = None

    def rows(self, keep: Mask | slice) -> "Table":
        lines = None if self.lines is None else self.lines[keep]
        return replace(self, cells=self.cells.iloc[keep].reset_index(drop=True), lines=lines)

    def noted(self, notice: str) -> "Table":
        return replace(self, notices=(*self.notices, f"{self.source}: {notice}"))

    def place(self, row: int) -> str:
        return f"{self.source}, " + (
            f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}"
        )

    @lazy
    def sample(self) -> pd.DataFrame:
        """Enough rows to guess from: the first ones, and short runs spread over the rest."""
        if len(self.cells) <= SAMPLE_ROWS:
            return self.cells
        starts = np.linspace(0, len(self.cells) - SAMPLE_ROWS // 10, 10).astype(int)
        return pd.concat([self.cells.iloc[start : start + SAMPLE_ROWS // 10] for start in starts])


def unnamed(position: int) -> str:
    return f"column {position + 1}"
