"""The command line. Results go to standard output; notices and progress to standard error."""

import json
import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.progress import Progress
from typer import Argument, Option

import crd
from crd import columns, locations, summary
from crd.analysis import Analysis, alpha, model_line, of_example, of_own_data
from crd.datasets.catalogue import DATASETS, recognise
from crd.errors import CrdError, choose, joined, suggestion
from crd.estimation.covariances import METHODS
from crd.estimation.links import LINKS
from crd.formula.parsing import parse
from crd.reading.reader import open_file
from crd.reading.shapes import SHAPES
from crd.results import Result
from crd.sharing.files import write_whole
from crd.sharing.saved import is_saved_analysis
from crd.sharing.tables import csv_text
from crd.simulation.designs import fitted_errors
from crd.simulation.error_models import ERROR_MODELS
from crd.simulation.study import DEFAULT_METHODS, STUDY_METHODS
from crd.simulation.summaries import overview

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


def _text(meaning: str, choices: Any = ()) -> Any:
    return Option(
        help=f"{meaning}: {', '.join(choices)}." if choices else f"{meaning}.", show_default=False
    )


def _tell(message: str) -> None:
    print(message, file=sys.stderr)


@app.callback(invoke_without_command=True)
def open_app(
    context: typer.Context,
    port: Annotated[
        int | None,
        Option(min=1, max=65535, help="The port; by default the first free one from 8501."),
    ] = None,
    headless: Annotated[bool, Option("--headless", help="Do not open a browser.")] = False,
    version: Annotated[bool, Option("--version", help="Print the version.")] = False,
) -> None:
    """Regression for count networks. With no command, opens the app."""
    if version:
        print(crd.__version__)
    elif context.invoked_subcommand is None:
        from crd.ui.server import serve

        serve(locations.APP_FOLDER / "app.py", port, headless)


@app.command()
def fetch(
    name: Annotated[str | None, Argument(help="One data set; by default all.")] = None,
) -> None:
    """Download example data."""
    failures = []
    for each in [name] if name else [each.name for each in DATASETS.values() if each.source]:
        try:
            print(f"{each}: {crd.datasets.fetch(each) or 'needs no download'}")
        except CrdError as error:
            failures.append(str(error))
    if failures:
        raise CrdError("\n".join(failures))


def _example(name: str, network: crd.Network | None = None) -> Analysis:
    # Only the app opens an example on another interval method than the paper's.
    return replace(of_example(name, network), vcov="exchangeable")


def _analysis(data: str, formula: str | None, reading: dict[str, Any]) -> Analysis:
    if data in DATASETS and not Path(data).is_file():
        found = _example(data)
    elif not Path(data).suffix and not Path(data).exists():
        raise CrdError(f'There is no file or data set "{data}". {suggestion(data, DATASETS)}')
    elif is_saved_analysis(file := open_file(data)):
        found = crd.sharing.load(file)
    elif not reading and (known := recognise(file.content)):
        found = _example(known.name, known.loader(file.content))
    else:
        if formula:
            reading = {"outcome": parse(formula).outcome} | reading
        return of_own_data(crd.read_network(file, **reading), file.name, formula)
    if reading:
        raise CrdError(
            f"{data} is already a network, so the options for reading a file do not apply. Leave "
            f"out {joined(list(reading))}."
        )
    return replace(found, formula=formula or found.formula)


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
    "table": lambda result, level: summary.text(result, level, notices=False),
    "csv": lambda result, level: csv_text(result.tidy(level)).rstrip("\n"),
    "json": _as_json,
}


@app.command()
def fit(
    data: Annotated[str, Argument(help="A file, a saved analysis, or a data set's name.")],
    nodes: Annotated[str | None, _text("A file with the node attributes")] = None,
    pairs: Annotated[
        list[str] | None, _text("NAME=FILE: a pair covariate. May be repeated")
    ] = None,
    formula: Annotated[str | None, _text('Such as "gifts ~ sender(game) + distance"')] = None,
    link: Annotated[str | None, _text("The link", LINKS)] = None,
    ceiling: Annotated[float | None, _text("The bound of a bounded link")] = None,
    exposure: Annotated[str | None, _text("The column that multiplies the mean")] = None,
    offset: Annotated[str | None, _text("The column with the exposure's logarithm")] = None,
    vcov: Annotated[str | None, _text("The interval method", METHODS)] = None,
    level: Annotated[float | None, _text("The confidence level; 0.95 by default")] = None,
    sender: Annotated[
        str | None, _text("The column of senders; for a matrix, rows or columns")
    ] = None,
    receiver: Annotated[str | None, _text("The column of receivers")] = None,
    outcome: Annotated[str | None, _text("The column of counts")] = None,
    reverse: Annotated[str | None, _text("The column of counts in the other direction")] = None,
    undirected: Annotated[bool, Option("--undirected", help="Ties have no direction.")] = False,
    absent: Annotated[str | None, _text("What an unlisted pair means", ("zero", "missing"))] = None,
    shape: Annotated[str | None, _text("The file's shape", SHAPES)] = None,
    sheet: Annotated[str | None, _text("The sheet or table with the counts")] = None,
    node_sheet: Annotated[str | None, _text("The sheet or table with the nodes")] = None,
    node_id: Annotated[str | None, _text("The node table's column of ids")] = None,
    header: Annotated[bool | None, _text("Whether the first row holds names")] = None,
    decimal: Annotated[str | None, _text('The decimal mark, "." or ","')] = None,
    separator: Annotated[str | None, _text("The field separator")] = None,
    encoding: Annotated[str | None, _text("The text encoding")] = None,
    output: Annotated[str, Option("--format", help=f"The output: {', '.join(OUTPUTS)}.")] = "table",
    report: Annotated[str | None, _text("Write an HTML report to this file")] = None,
    save: Annotated[str | None, _text("Write a saved analysis (.crd) to this file")] = None,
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
    analysis = _analysis(data, formula, reading)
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
        _tell(f"Notice: {notice}")
    print(write(result, alpha(analysis)))
    if report:
        crd.sharing.save_report(analysis, report)
    if save:
        crd.sharing.save(analysis, save)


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


@contextmanager
def _progress_bar() -> Iterator[Callable[[float], None]]:
    with Progress(console=Console(stderr=True)) as bar:
        task = bar.add_task("Simulating", total=1)
        yield lambda share: bar.update(task, completed=share)


@app.command()
def simulate(
    design: Annotated[
        str, Option(help='"paper", or a saved analysis or data set whose fit becomes the truth.')
    ] = "paper",
    sizes: Annotated[str, Option(help="Numbers of nodes, with commas.")] = "20,50",
    errors: Annotated[str | None, _text("Error models, with commas", ERROR_MODELS)] = None,
    methods: Annotated[str, Option(help=f"With commas: {', '.join(STUDY_METHODS)}.")] = ",".join(
        DEFAULT_METHODS
    ),
    designs: Annotated[int, Option(help="Draws of the paper's covariates at each size.")] = 5,
    replicates: Annotated[int, Option(help="Simulated networks for each design.")] = 200,
    seed: Annotated[int, Option(help="The same seed gives the same result.")] = 1,
    workers: Annotated[int, Option(help="Processes; -1 for one a core.")] = -1,
    output: Annotated[str | None, _text("Write the full table to this CSV file")] = None,
) -> None:
    """Run a coverage study, and print its summary."""
    try:
        numbers = [int(size) for size in sizes.split(",")]
    except ValueError:
        raise CrdError(f'--sizes is "{sizes}". Give whole numbers with commas: 20,50.') from None
    if output and not Path(output).expanduser().parent.is_dir():
        raise CrdError(f"The folder of {output} does not exist. Make it, or choose another.")
    truth = design if design == "paper" else _analysis(design, None, {}).fit()
    if isinstance(truth, Result) and errors is None:
        for notice in fitted_errors(truth).notices:
            _tell(f"Notice: {notice}")
    with _progress_bar() as progress:
        table = crd.simulation.coverage_study(
            truth,
            sizes=numbers,
            errors=(errors and errors.split(",")) or None,
            methods=methods.split(","),
            designs=designs,
            replicates=replicates,
            seed=seed,
            workers=workers,
            progress=progress,
        )
    print("\n".join(summary.aligned(overview(table))))
    if output:
        write_whole(output, csv_text(table, "%.6g").encode())


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A legacy Windows console or pipe cannot encode η.
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app(prog_name="crd")
    except CrdError as error:
        _tell(f"Error: {error}")
        sys.exit(2)
    except MemoryError:
        _tell("Error: this computer ran out of memory. Use fewer terms, or a part of the network.")
        sys.exit(2)
