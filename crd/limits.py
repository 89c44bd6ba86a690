"""Size limits, checked before the memory is taken."""

from crd.errors import CrdError

MOST_FILE_BYTES = 1000 * 2**20
MOST_UNPACKED_BYTES = 2000 * 2**20
# In one network, or in one group of a study.
MOST_NODES = 5_000
# In all groups together, or on both sides of two modes.
MOST_NODES_IN_ALL = 50_000
# The rows of a network, over all its groups and waves.
MOST_DYADS = MOST_NODES * (MOST_NODES - 1)
MOST_COLUMNS = 500
MOST_TERMS = 200
# Dyads × columns, in a network or a design: 2 GB of numbers.
MOST_CELLS = 250_000_000
# A workbook takes ten times the memory of the same table as text.
MOST_SHEET_CELLS = 25_000_000
MOST_FORMULA_CHARACTERS = 5_000


def check_nodes(n_nodes: int) -> None:
    if n_nodes > MOST_NODES:
        raise CrdError(
            f"These data name {n_nodes:,} different nodes, which make "
            f"{n_nodes * (n_nodes - 1):,} dyads; the limit is {MOST_NODES:,} nodes. Check that "
            "the sender and receiver columns are the right ones, or load a part of the network."
        )


def check_nodes_in_all(n_nodes: int) -> None:
    if n_nodes > MOST_NODES_IN_ALL:
        raise CrdError(
            f"These data name {n_nodes:,} different nodes; the limit is {MOST_NODES:,} in one "
            f"network or group, and {MOST_NODES_IN_ALL:,} in all. Check that the sender and "
            "receiver columns are the right ones, or load a part of the network."
        )


def check_dyads(n_rows: int) -> None:
    if n_rows > MOST_DYADS:
        raise CrdError(
            f"These data make {n_rows:,} dyads, counting every group and wave; the limit is "
            f"{MOST_DYADS:,}. Load a part of the network, or use fewer or longer waves."
        )


def check_columns(n_columns: int, where: str) -> None:
    if n_columns > MOST_COLUMNS:
        raise CrdError(
            f"{where} has {n_columns:,} columns; the limit is {MOST_COLUMNS}. "
            "Keep only the columns that you need."
        )


def check_cells(n_rows: int, n_columns: int, what: str = "columns") -> None:
    if n_rows * n_columns > MOST_CELLS:
        raise CrdError(
            f"{n_rows:,} rows × {n_columns:,} {what} is more than the limit of "
            f"{MOST_CELLS:,} values. Use fewer {what}, or a part of the network."
        )
