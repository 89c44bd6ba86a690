"""The tables that an analysis offers for download."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass

import pandas as pd

from crd.errors import CrdError
from crd.results.face import Result, result_record
from crd.results.summary import eta_table
from crd.sharing import journal, phrases, views
from crd.sharing.analysis import Analysis, alpha
from crd.sharing.cells import with_notes
from crd.sharing.tables import TABLE_FORMATS, coefficient_numbers, with_subset
from crd.words.formatting import percent


@dataclass(frozen=True)
class Export:
    """`numbers` has every digit, for a spreadsheet; `printed` is for a page. Made on demand."""

    label: str
    numbers: Callable[[], pd.DataFrame]
    printed: Callable[[], pd.DataFrame]

    def content(self, kind: str) -> bytes:
        form = TABLE_FORMATS[kind]
        return form.write(self.printed() if form.rounded else self.numbers())


def _plain(label: str, result: Result, table: Callable[[], pd.DataFrame], note: str = "") -> Export:
    within = phrases.subset_note(result_record(result))
    return Export(
        label, lambda: with_subset(table(), result), lambda: with_notes(table(), note, within)
    )


def _node_effects(analysis: Analysis, result: Result) -> pd.DataFrame:
    table = result.node_effects(alpha=alpha(analysis))
    if analysis.node_labels:
        table.insert(1, "label", table["node"].map(result_record(result).naming.node))
    return table


def _stacked(fits: Mapping[str, Result], alpha: float, scale: str) -> pd.DataFrame:
    tables = {name: coefficient_numbers(each, alpha, scale) for name, each in fits.items()}
    return pd.concat(tables, names=["fit"]).reset_index(level=0).reset_index(drop=True)


def tables_for_download(
    analysis: Analysis, result: Result, kept: Mapping[str, Result]
) -> dict[str, Export]:
    """Each table by its file's name."""
    level, record = alpha(analysis), result_record(result)
    tables = {
        "coefficients": Export(
            "Coefficients",
            lambda: coefficient_numbers(result, level, analysis.scale),
            lambda: journal.one_fit(result, level, analysis.scale),
        ),
        "eta": _plain(
            "Dependence, η",
            result,
            lambda: eta_table(record, views.eta_intervals(analysis, result), analysis.correlations),
        ),
    }
    # A term for each node leaves no node effects to show.
    with suppress(CrdError):
        effects = _node_effects(analysis, result)
        tables["node_effects"] = _plain(
            "Node effects",
            result,
            lambda: effects,
            "Each estimate is a node’s multiple of the count that the covariates predict, with "
            f"an approximate {percent(analysis.level)} interval. "
            + " ".join(effects.attrs["notices"]),
        )
    if kept:
        fits = journal.with_kept(analysis, result, kept)
        scale = journal.common_scale(fits, analysis.scale)
        tables["kept_fits"] = Export(
            "Kept fits",
            lambda: _stacked(fits, level, scale),
            lambda: journal.side_by_side(fits, level, scale),
        )
    return tables
