"""The table of a manuscript: each estimate with its interval in one cell, and notes beneath."""

import math
from collections.abc import Callable, Mapping

import pandas as pd

from crd.arguments import require_type
from crd.errors import CrdError, joined
from crd.estimation.links import LINKS
from crd.results.face import Result, result_record
from crd.results.record import ResultRecord
from crd.results.summary import ESTIMATE_HEADINGS, baselines, method_label
from crd.sharing import analysis as analyses
from crd.sharing import phrases
from crd.sharing.analysis import Analysis, same_model
from crd.sharing.cells import with_notes
from crd.words.formatting import number, p_value, percent
from crd.words.names import capitalised

MOST_DECIMALS = 6
_CELLS = {
    "raw": "coefficients",
    "sd": "coefficients per standard deviation of the covariate",
    "ratio": "rate ratios",
}


def _decimals(estimate: float, lower: float, upper: float, null: float) -> int:
    """Two digits of the interval's width; more if a bound would round to no effect, or to 0."""
    size = abs(estimate)
    places = max(1 - math.floor(math.log10(upper - lower)), 2 if size < 10 else int(size < 100))
    while places <= MOST_DECIMALS and any(
        round(bound, places) in (null, 0) and bound != null for bound in (lower, upper)
    ):
        places += 1
    return places


def estimate_cell(estimate: float, lower: float, upper: float, null: float = 0) -> str:
    """2.44 (1.80 to 3.31): the three numbers to the same place."""
    values = (estimate, lower, upper)
    plain = lower < upper and max(map(abs, values)) < 1e7
    if plain and (places := _decimals(*values, null)) <= MOST_DECIMALS:
        # Adding 0 makes 0 of −0.
        shown = [f"{round(each, places) + 0.0:,.{places}f}".replace("-", "−") for each in values]
    else:
        shown = list(map(number, values))
    return "{} ({} to {})".format(*shown)


def _cells(result: Result, alpha: float, scale: str) -> pd.DataFrame:
    table = result.tidy(alpha, scale).set_index("term")
    null = [int(scale == "ratio")] * len(table)
    cells = map(estimate_cell, table["estimate"], table["lower"], table["upper"], null)
    return table.assign(cell=list(cells))


def _model_note(result: ResultRecord) -> str:
    ceiling = result.fit.problem.ceiling
    parts = [
        f"Outcome: {result.outcome_label}",
        f"{LINKS[result.link].label.lower()} link",
        ceiling and f"ceiling {number(ceiling)}",
        not LINKS[result.link].increasing and "a positive coefficient lowers the mean",
        ": ".join(phrases.effort(result)),
    ]
    return f"{'; '.join(str(part) for part in parts if part)}."


def _intervals_note(result: ResultRecord) -> str:
    df = result.covariance.df
    quantiles = "normal quantiles" if df is None else f"t quantiles, {df:,} degrees of freedom"
    return f"Intervals: {method_label(result).lower()} ({quantiles})."


_NOTES: tuple[Callable[[ResultRecord], str], ...] = (
    lambda result: f"N = {phrases.sample(result)}.",
    phrases.subset_note,
    _model_note,
    lambda result: (words := phrases.absorbed(result)) and f"Absorbed, and not shown: {words}.",
    baselines,
    _intervals_note,
)


def fit_notes(results: Mapping[str, Result]) -> list[str]:
    """What all the fits share is said once. The rest is said after the names that it holds for."""
    shared: list[str] = []
    own: dict[tuple[str, ...], list[str]] = {}
    for note in _NOTES:
        texts = {name: note(result_record(result)) for name, result in results.items()}
        for text in filter(None, dict.fromkeys(texts.values())):
            names = tuple(name for name in texts if texts[name] == text)
            (shared if len(names) == len(texts) else own.setdefault(names, [])).append(text)
    return shared + [
        f"For {joined([f'“{name}”' for name in names], len(names))}, {_clauses(texts)}."
        for names, texts in own.items()
    ]


def _clauses(sentences: list[str]) -> str:
    lowered = [each if each.startswith("N =") else each[0].lower() + each[1:] for each in sentences]
    return "; ".join(each.removesuffix(".") for each in lowered)


def one_fit(result: Result, alpha: float, scale: str) -> pd.DataFrame:
    cells = _cells(result, alpha, scale)
    table = pd.DataFrame(
        {
            "Term": cells["label"].tolist(),
            f"{ESTIMATE_HEADINGS[scale]} ({percent(1 - alpha)} CI)": cells["cell"].tolist(),
            "p-value": list(map(p_value, cells["p_value"])),
        }
    )
    return with_notes(table, *fit_notes({"": result}))


def side_by_side(results: Mapping[str, Result], alpha: float, scale: str) -> pd.DataFrame:
    tables = [_cells(result, alpha, scale) for result in results.values()]
    labels = {term: label for each in tables for term, label in each["label"].items()}
    records = list(map(result_record, results.values()))
    nouns = {record.structure.row_noun for record in records}
    rows = [
        *(
            [label, *(each["cell"].get(term, "") for each in tables)]
            for term, label in labels.items()
        ),
        [
            capitalised(f"{nouns.pop()}s") if len(nouns) == 1 else "N",
            *(f"{each.n_dyads:,}" for each in records),
        ],
    ]
    return with_notes(
        pd.DataFrame(rows, columns=["Term", *map(str, results)]),
        f"Cells show {_CELLS[scale]}, with {percent(1 - alpha)} confidence intervals.",
        *fit_notes(results),
    )


def with_kept(analysis: Analysis, result: Result, kept: Mapping[str, Result]) -> dict[str, Result]:
    """The kept fits in the current labels, and the current fit unless it is one of them."""
    fits = {
        name: each.with_labels({**analysis.kept[name].labels, **analysis.labels})
        for name, each in kept.items()
    }
    if any(same_model(analysis, analysis.kept[name]) for name in kept):
        return fits
    name = "Current fit"
    while name in fits:
        name += "′"
    return fits | {name: result}


def common_scale(results: Mapping[str, Result], scale: str) -> str:
    """Only the exponential link has rate ratios."""
    return (
        "raw" if scale == "ratio" and {each.link for each in results.values()} != {"exp"} else scale
    )


def journal_table(
    fits: Analysis | Result | Mapping[str, Result],
    *,
    alpha: float | None = None,
    scale: str | None = None,
) -> pd.DataFrame:
    """A table for a manuscript, with each estimate and its interval rounded in one cell.

    Its notes (N, subset, model, baselines and interval method) stand in `.attrs["notes"]`, and
    `save_table` sets them beneath it.

    Parameters
    ----------
    fits : Result, dict of results by name, or Analysis
        Several results get a column each, and so do an analysis and its kept fits.
    alpha, scale : optional
        As in `Result.tidy`. By default those of the analysis; otherwise 0.05 and "raw".

    Examples
    --------
    >>> table = crd.sharing.journal_table(result, scale="ratio")
    >>> list(table.columns)
    ['Term', 'Rate ratio (95% CI)', 'p-value']
    >>> crd.sharing.save_table(table, "table1.docx")
    """
    require_type(fits, Analysis | Result | Mapping, "a result, results by name, or an Analysis")
    if isinstance(fits, Analysis):
        kept = {name: each.fit() for name, each in fits.kept.items()}
        results = with_kept(fits, fits.fit(), kept)
        alpha = analyses.alpha(fits) if alpha is None else alpha
        scale = scale or common_scale(results, fits.scale)
    else:
        results = {"": fits} if isinstance(fits, Result) else dict(fits)
    if not results:
        raise CrdError("Give at least one fit to put in the table.")
    for each in results.values():
        require_type(each, Result, "a result of crd.fit")
    return table_of(results, 0.05 if alpha is None else alpha, scale or "raw")


def table_of(results: Mapping[str, Result], alpha: float, scale: str) -> pd.DataFrame:
    if len(results) > 1:
        return side_by_side(results, alpha, scale)
    return one_fit(next(iter(results.values())), alpha, scale)
