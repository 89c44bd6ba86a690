"""Size limits, checked before the memory is taken."""

from crd.errors import CrdError

MOST_FILE_BYTES = 1000 * 2**20
MOST_UNPACKED_BYTES = 2000 * 2**20
MOST_NODES = 5_000
MOST_COLUMNS = 500
MOST_TERMS = 200
# Dyads × columns, in a network or a design: 2 GB of numbers.
MOST_CELLS = 250_000_000
MOST_FORMULA_CHARACTERS = 5_000


def check_nodes(n_nodes: int) -> None:
    if n_nodes > MOST_NODES:
        raise CrdError(
            f"These data name {n_nodes:,} different nodes, which make "
            f"{n_nodes * (n_nodes - 1):,} dyads; the limit is {MOST_NODES:,} nodes. Check that "
            "the sender and receiver columns are the right ones, or load a part of the network."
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
