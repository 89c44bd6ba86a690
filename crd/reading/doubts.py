"""Notices on what the reader guessed, and on ids that may not be what they seem."""

import unicodedata
from collections.abc import Iterator

from crd import limits
from crd.errors import listing
from crd.network import columns
from crd.network.record import NetworkRecord
from crd.network.unidentified import KEPT
from crd.reading import names
from crd.reading.options import Options
from crd.reading.outcomes import CONSTANT, outcome_readings
from crd.reading.table import Table
from crd.reading.values import is_missing, is_number
from crd.reading.weighing import LIKELY


def doubts(main: Table, given: Options, settled: Options, network: NetworkRecord) -> Iterator[str]:
    yield from (f"{main.source}: {notice}" for notice in _guesses(main, given, settled, network))
    yield from _look_alikes(network)
    if given.unidentified is not False and not any(KEPT in each for each in network.notices):
        yield from _listed_placeholders(network)


def _listed_placeholders(network: NetworkRecord) -> Iterator[str]:
    """A matrix, a graph or a node table lists its nodes, so nothing is asked about them."""
    words = [
        each for each in network.nodes.index.tolist() if not (each.isdigit() or is_number(each))
    ]
    among_numbers = 5 * len(words) <= 2 * network.n_nodes
    if odd := [
        each for each in words if is_missing(each) and (among_numbers or not each.isalpha())
    ]:
        yield f"{listing(odd)} {KEPT}. If it means unknown, remove those rows."


def _guesses(
    main: Table, given: Options, settled: Options, network: NetworkRecord
) -> Iterator[str]:
    if settled.shape not in ("edges", "events"):
        return
    ends = (str(settled.sender), str(settled.receiver))
    if not ((given.sender and given.receiver) or main.ends or names.names_both_ends(main.cells)):
        notice = f'"{ends[0]}" is taken as the sender and "{ends[1]}" as the receiver.'
        yield notice + " If these are nodes, say that the first row is data." * (
            main.has_header and main.cells.shape[1] == 2
        )
    if settled.shape == "events" or given.outcome is not None or main.weight:
        return
    readings = outcome_readings(main, ends, settled.decimal)
    rivals = [
        each.value for each in readings if each.weight > LIKELY and each.value != settled.outcome
    ]
    if rivals:
        yield (
            f'"{settled.outcome}" {columns.GUESSED} {listing(rivals, 3)}. The option outcome '
            "changes that."
        )
    if any(each.value == settled.outcome and each.evidence.endswith(CONSTANT) for each in readings):
        yield f'"{settled.outcome}" is taken as the counts, though it {CONSTANT}'
    if network.summed and not (given.shape or network.layers or network.waves):
        yield (
            f'"{settled.outcome}" is taken as a count. If each row is one event, choose the '
            'shape "events".'
        )


def _look_alikes(network: NetworkRecord) -> Iterator[str]:
    """Names that are probably one name, typed in two ways."""
    groups = {"nodes": network.nodes.index.unique()}
    for name, column in (*network.nodes.items(), *network.columns.items()):
        if not columns.is_numeric(column) and len(column.cat.categories) <= limits.MOST_TERMS:
            groups[f'values of "{name}"'] = column.cat.categories
    for what, labels in groups.items():
        keys = labels.map(lambda text: unicodedata.normalize("NFKC", text).casefold().strip(".,;"))
        if len(alike := labels[keys.duplicated(keep=False)]):
            yield (
                f"{listing(sorted(alike, key=str.casefold), 4)} differ only in letter case or "
                "punctuation, "
                f"and are taken as different {what}. If they are one, correct them."
            )
