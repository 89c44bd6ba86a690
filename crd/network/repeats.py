"""Several rows for one dyad → one row."""

from dataclasses import replace

import numpy as np
import pandas as pd

from crd.errors import CrdError, counted, listing
from crd.estimation.arrays import Codes, Mask, Vector
from crd.network import columns
from crd.network.record import NetworkRecord, counts, dyad_name, place
from crd.network.rows import cell_numbers, marked, noted, with_rows

# If this share of the non-zero counts equal their reverse, an undirected list is a mirror image.
MIRRORED = 0.6


def merge_repeats(network: NetworkRecord, events: bool) -> NetworkRecord:
    """Add up a dyad's rows. In an undirected network, then fold the two directions into one."""
    network = _merged(network, events)
    if network.structure.directed:
        return network
    ends = network.sender, network.receiver
    folded = replace(network, sender=np.minimum(*ends), receiver=np.maximum(*ends))
    if not _has_repeats(folded):
        return folded
    mirror = None if events else _mirror_image(network)
    if mirror is None:
        return _merged(folded, events, " (in either direction)")
    first, _ = _groups(folded, events)
    folded = replace(folded, columns=folded.columns.assign(**{network.outcome: mirror}))
    return noted(
        with_rows(folded, first),
        "Pairs are listed both ways with the same count, and each is used once.",
    )


def _has_repeats(network: NetworkRecord) -> bool:
    return bool(np.count_nonzero(marked(network)) < network.n_dyads)


def _differs(column: pd.Series, leader: Codes) -> Mask:
    own = (column if columns.is_numeric(column) else column.cat.codes).to_numpy()
    return (own != own[leader]) & ~(np.isnan(own) & np.isnan(own[leader]))


def _groups(network: NetworkRecord, events: bool) -> tuple[Codes, Codes]:
    """Each dyad's first row, and each row's dyad. Only events may differ in their covariates."""
    _, first, of_row = np.unique(cell_numbers(network), return_index=True, return_inverse=True)
    for name, column in () if events else network.columns.items():
        if name != network.outcome and (differs := _differs(column, first[of_row])).any():
            row, lines = int(differs.argmax()), network.lines
            where = (
                ""
                if lines is None
                else f" ({network.source}, lines {lines[first[of_row[row]]]} and {lines[row]})"
            )
            raise CrdError(
                f'{dyad_name(network, row)} stands twice with different "{name}"{where}. Keep '
                "one row for it, make the two agree, or remove that column. If each row is one "
                'event, choose the shape "events".'
            )
    return first, of_row


def _merged(network: NetworkRecord, events: bool, how: str = "") -> NetworkRecord:
    if not _has_repeats(network):
        return network
    y, (first, of_row) = counts(network), _groups(network, events)
    values = network.columns.drop(columns=network.outcome)
    varying = [name for name, column in values.items() if _differs(column, first[of_row]).any()]
    merged = with_rows(network, first)
    values = merged.columns.drop(columns=varying).assign(
        **{network.outcome: np.bincount(of_row, y)}
    )
    merged = replace(merged, columns=values, listed_only=tuple(values), summed=True)
    if varying:
        merged = noted(merged, f"Left out {listing(varying)}, which can differ within a dyad.")
    if events:
        return merged
    repeated = counted(int(np.count_nonzero(np.bincount(of_row) > 1)), "pair")
    return noted(
        merged,
        f'{repeated} stood in more than one row{how}; their "{network.outcome}" were summed.',
    )


def _mirror_image(network: NetworkRecord) -> Vector | None:
    """Each row's count, filled from its reverse, if the two directions are copies; else None."""
    y, square = counts(network), np.full(network.n_nodes**2, np.nan)
    square[cell_numbers(network)] = y
    back = square[cell_numbers(network, reverse=True)]
    blank = np.isnan(back) & marked(network)[cell_numbers(network, reverse=True)]
    judged = (y > 0) & ~blank
    if not judged.any() or np.mean((y == back)[judged]) < MIRRORED:
        return None
    if (clash := np.abs(y - back) > 0).any():
        row = int(clash.argmax())
        raise CrdError(
            f"{place(network, row)} is {y[row]:g} one way and {back[row]:g} the other, though most "
            "pairs are the same both ways. Make the two agree, give each pair one row, or load "
            "the network as directed."
        )
    return np.fmax(y, back)
