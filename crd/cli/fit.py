"""`crd fit`: fit a model, print it, and write its files."""

import json
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from crd.cli.data import analysis_of
from crd.cli.terminal import option, tell
from crd.errors import CrdError, choose
from crd.estimation.covariances import METHODS
from crd.estimation.links import LINKS
from crd.network import columns
from crd.reading.shapes import SHAPES
from crd.results import summary
from crd.results.face import Result, result_record
from crd.sharing.analysis import Analysis, alpha, model_line
from crd.sharing.reports import save_report
from crd.sharing.saved import save as save_analysis
from crd.sharing.tables import csv_text


def _named_files(pairs: list[str]) -> dict[str, str]:
    named = dict(pair.split("=", 1) for pair in pairs if "=" in pair[1:])
    if len(named) < len(pairs):
        raise CrdError(
            "Give each --pairs as NAME=FILE, with a different name each time: --pairs km=km.csv."
        )
    return named


def _as_json(result: Result, level: float) -> str:
    def by_name(series: Any) -> dict[str, float | None]:
        return {name: None if math.isnan(value) else value for name, value in series.items()}

    intervals = result.conf_int(level)
    content = {
        "params": by_name(result.params),
        "se": by_name(result.bse),
        "conf_int": dict(zip(intervals.index, intervals.to_numpy().tolist(), strict=True)),
        "eta": by_name(result.eta),
        "objective": result.objective,
        "n_nodes": result.n_nodes,
        "n_dyads": result.n_dyads,
        "notices": result.notices,
    }
    return json.dumps(content, indent=2)


OUTPUTS: dict[str, Callable[[Result, float], str]] = {
    "table": lambda result, level: summary.text(result_record(result), level, notices=False),
    "csv": lambda result, level: csv_text(result.tidy(level)).rstrip("\n"),
    "json": _as_json,
}


def fit(
    data: Annotated[str, Argument(help="A file, a saved analysis, or a data set's name.")],
    nodes: Annotated[str | None, option("A file with the node attributes")] = None,
    pairs: Annotated[
        list[str] | None, option("NAME=FILE: a pair covariate. May be repeated")
    ] = None,
    formula: Annotated[str | None, option('Such as "gifts ~ sender(game) + distance"')] = None,
    link: Annotated[str | None, option("The link", LINKS)] = None,
    ceiling: Annotated[float | None, option("The bound of a bounded link")] = None,
    exposure: Annotated[str | None, option("The column that multiplies the mean")] = None,
    offset: Annotated[str | None, option("The column with the exposure's logarithm")] = None,
    vcov: Annotated[str | None, option("The interval method", METHODS)] = None,
    level: Annotated[float | None, option("The confidence level; 0.95 by default")] = None,
    sender: Annotated[
        str | None, option("The column of senders; for a matrix, rows or columns")
    ] = None,
    receiver: Annotated[str | None, option("The column of receivers")] = None,
    outcome: Annotated[str | None, option("The column of counts")] = None,
    reverse: Annotated[str | None, option("The column of counts in the other direction")] = None,
    undirected: Annotated[bool, Option("--undirected", help="Ties have no direction.")] = False,
    absent: Annotated[
        str | None, option("What an unlisted pair means", ("zero", "missing"))
    ] = None,
    shape: Annotated[str | None, option("The file's shape", SHAPES)] = None,
    sheet: Annotated[str | None, option("The sheet or table with the counts")] = None,
    node_sheet: Annotated[str | None, option("The sheet or table with the nodes")] = None,
    node_id: Annotated[str | None, option("The node table's column of ids")] = None,
    header: Annotated[bool | None, option("Whether the first row holds names")] = None,
    decimal: Annotated[str | None, option('The decimal mark, "." or ","')] = None,
    separator: Annotated[str | None, option("The field separator")] = None,
    encoding: Annotated[str | None, option("The text encoding")] = None,
    output: Annotated[str, Option("--format", help=f"The output: {', '.join(OUTPUTS)}.")] = "table",
    report: Annotated[str | None, option("Write an HTML report to this file")] = None,
    save: Annotated[str | None, option("Write a saved analysis (.crd) to this file")] = None,
) -> None:
    """Fit a model, and print its coefficients and η."""
    write = choose(OUTPUTS, output, "output format")
    if level is not None and not 0 < level < 1:
        raise CrdError(f"The level is {level:g}, but must lie between 0 and 1, such as 0.95.")
    files = _named_files(pairs or [])
    _protect([data, nodes, *files.values()], [report, None if data.endswith(".crd") else save])
    reading = _given(
        nodes=nodes,
        pairs=files or None,
        sender=sender,
        receiver=receiver,
        outcome=outcome,
        reverse=reverse,
        directed=False if undirected else None,
        absent=absent,
        shape=shape,
        sheet=sheet,
        node_sheet=node_sheet,
        node_id=node_id,
        header=header,
        decimal=decimal,
        separator=separator,
        encoding=encoding,
    )
    analysis = analysis_of(data, formula, reading)
    if exposure is not None or offset is not None:
        analysis = replace(analysis, exposure=exposure or None, offset=offset or None)
    if link not in (None, analysis.link):
        analysis = replace(analysis, ceiling=None, scale="raw")
    analysis = replace(analysis, **_given(link=link, ceiling=ceiling, vcov=vcov, level=level))
    result = analysis.fit()
    for notice in (
        *_remarks(analysis, chosen=formula is not None or data.endswith(".crd")),
        *result.notices,
    ):
        tell(f"Notice: {notice}")
    print(write(result, alpha(analysis)))
    if report:
        save_report(analysis, report)
    if save:
        save_analysis(analysis, save)


def _remarks(analysis: Analysis, chosen: bool) -> Iterator[str]:
    """What the app shows on screen, but a table of numbers would not."""
    if analysis.dataset == "village":
        yield f"{analysis.name}: {analysis.credit}."
    if not (chosen or analysis.dataset):
        yield f"No formula was given, so this is a first model: {model_line(analysis)}."
    for role in () if analysis.exposure or analysis.offset else ("exposure", "offset"):
        if name := columns.find(role, analysis.network.pair_columns):
            yield f'The column "{name}" is not used as the {role}. To use it, add --{role} {name}.'


def _protect(sources: list[str | None], targets: list[str | None]) -> None:
    for target in filter(None, targets):
        if Path(target).resolve() in {Path(source).resolve() for source in filter(None, sources)}:
            raise CrdError(
                f"{target} is one of the data files, and would be overwritten. Choose another name."
            )


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
