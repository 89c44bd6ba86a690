"""Ids such as "unknown" or NA, which may say that nobody knows who took part."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from crd.errors import counted, listing
from crd.network import ids
from crd.network.listing import End, Listing
from crd.network.questions import Question, question

UNIDENTIFIED = {True: "Not known: leave those rows out", False: "The name of a node"}
KEPT = "is read as the name of a node"
# Na and Nan are given names, so those two are known by their letter case.
_PLACEHOLDER = re.compile(
    r"<?NA>?|NaN|nan|[-–—.?]+|(?i:#?n/a|n\.a\.|null|none|missing|no[ -]?(?:body|one)|unk|unid"
    r"|(?:unknown|unidentified)(?:[ _(-]\D*)?)"
)
_TWO_CAPITALS = re.compile("[A-Z]{2}")


def placeholders(rows: Listing, tables: Iterable[pd.DataFrame | None]) -> list[str]:
    """The ids that look like one, unless a node table lists them among the others."""
    used = {*rows.ends[0].labels, *rows.ends[1].labels}
    found = set(filter(_PLACEHOLDER.fullmatch, used))
    for table in tables if found else ():
        if isinstance(table, pd.DataFrame):
            for cells in (table.index.to_flat_index(), *(cells for _, cells in table.items())):
                listed = set(ids.factorize(cells)[1])
                if 2 * len(listed & used) > min(len(listed), len(used)) > 2:
                    found -= listed
    return sorted(found)


def names_nobody(rows: Listing, found: list[str]) -> Question | None:
    """NA is also Namibia, or an animal's code. Among words, it is a node if it acts as one."""
    if not found:
        return None
    senders, receivers = (set(end.labels) for end in rows.ends)
    others = (senders | receivers) - set(found)
    likely = True
    if found == ["NA"] and not _mostly(each.isdigit() for each in others):
        if "NA" in senders & receivers:
            return None
        likely = rows.events or not _mostly(map(_TWO_CAPITALS.fullmatch, others))
    n_rows = len(rows.values) - len(without(rows, found).dyads) - rows.n_partnerless
    return question(
        "unidentified",
        f"{listing(found)} {'stands' if len(found) == 1 else 'stand'} in place of a name in "
        f"{counted(n_rows, 'row')}. Does that mean that it is not known who took part?",
        *((answer, UNIDENTIFIED[answer]) for answer in (likely, not likely)),
    )


def _mostly(signs: Iterable[object]) -> bool:
    found = [bool(each) for each in signs]
    return 2 * sum(found) > len(found)


def without(rows: Listing, found: list[str]) -> Listing:
    """These ids become blanks. The other end of such a row was still seen."""

    def blanked(end: End) -> End:
        kept = np.array([label not in found for label in end.labels], dtype=bool)
        moved = np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1).astype(np.int32)
        return End(end.column, moved[end.codes], [each for each in end.labels if each not in found])

    notice = f"{listing(found)} taken to mean that it is not known who took part."
    first, second = map(blanked, rows.ends)
    return replace(rows, ends=(first, second), notices=(*rows.notices, notice))
