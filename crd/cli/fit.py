"""`crd fit`: fit a model, print it, and write its files."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Any

from typer import Argument, Context, Option

from crd import sharing
from crd.cli.data import analysis_of, files_of
from crd.cli.flags import DECLINABLE, READING, asked, flag, in_flags
from crd.cli.outputs import OUTPUTS
from crd.cli.terminal import option, tell
from crd.datasets.catalogue import DATASETS
from crd.errors import CrdError, choose
from crd.estimation.covariances import METHODS
from crd.estimation.links import LINKS
from crd.network import columns
from crd.network.dates import PERIODS
from crd.network.questions import Question
from crd.network.waves import PRESENT
from crd.reading.shapes import SHAPES
from crd.results.face import Result, result_record
from crd.results.notices import open_questions
from crd.sharing.analysis import Analysis, model_line, other_notices
from crd.sharing.files import report_ending, require_safe_outputs


def fit(
    context: Context,
    data: Annotated[str, Argument(help="A file, a saved analysis, or a data set's name.")],
    nodes: Annotated[str | None, option("A file with the node attributes")] = None,
    pairs: Annotated[
        list[str] | None, option("NAME=FILE: a pair covariate. May be repeated")
    ] = None,
    formula: Annotated[str | None, option('Such as "gifts ~ sender(game) + distance"')] = None,
    link: Annotated[str | None, option("The link", LINKS)] = None,
    ceiling: Annotated[float | None, option("The bound of a bounded link")] = None,
    exposure: Annotated[str | None, option("A column or term that multiplies the mean")] = None,
    offset: Annotated[str | None, option("A column or term: the exposure's logarithm")] = None,
    where: Annotated[str | None, option("Fit only the dyads that meet this condition")] = None,
    vcov: Annotated[str | None, option("The interval method", METHODS)] = None,
    level: Annotated[float | None, option("The confidence level; 0.95 by default")] = None,
    sender: Annotated[
        str | None, option("The column of senders; for a matrix, rows or columns")
    ] = None,
    receiver: Annotated[str | None, option("The column of receivers")] = None,
    outcome: Annotated[str | None, option("The column of counts")] = None,
    reverse: Annotated[str | None, option("The column of counts in the other direction")] = None,
    directed: Annotated[
        bool | None, option("Whether ties have a direction", names="--directed/--undirected")
    ] = None,
    absent: Annotated[
        str | None, option("What an unlisted pair means", ("zero", "missing"))
    ] = None,
    groups: Annotated[str | None, option("The column of groups, which do not meet")] = None,
    no_groups: Annotated[bool, option("There are no groups", names="--no-groups")] = False,
    layer: Annotated[str | None, option("The column that names the kind of tie")] = None,
    no_layer: Annotated[bool, option("Add all kinds of tie up", names="--no-layer")] = False,
    wave: Annotated[str | None, option("The column of waves or dates")] = None,
    no_wave: Annotated[bool, option("Add all times up", names="--no-wave")] = False,
    period: Annotated[str | None, option("A wave's length, for dates", PERIODS)] = None,
    present: Annotated[str | None, option("In which waves a node is present", PRESENT)] = None,
    no_present: Annotated[bool, option("Leave presence as read", names="--no-present")] = False,
    two_mode: Annotated[
        bool | None, option("Whether senders and receivers are different things")
    ] = None,
    receivers: Annotated[str | None, option("Two modes: a file that describes receivers")] = None,
    unidentified: Annotated[
        bool | None, option("Whether ids such as unknown, ? or NA name nobody")
    ] = None,
    accept: Annotated[
        bool, option("Take the likely answer to every open question", names="--accept")
    ] = False,
    shape: Annotated[str | None, option("The file's shape", SHAPES)] = None,
    sheet: Annotated[str | None, option("The sheet or table with the counts")] = None,
    node_sheet: Annotated[str | None, option("The sheet or table with the nodes")] = None,
    node_id: Annotated[str | None, option("The node table's column of ids")] = None,
    header: Annotated[bool | None, option("Whether the first row holds names")] = None,
    decimal: Annotated[str | None, option('The decimal mark, "." or ","')] = None,
    separator: Annotated[str | None, option("The field separator")] = None,
    encoding: Annotated[str | None, option("The text encoding")] = None,
    output: Annotated[str, Option("--format", help=f"The output: {', '.join(OUTPUTS)}.")] = "table",
    report: Annotated[str | None, option("Write a report (.html or .docx) to this file")] = None,
    save: Annotated[str | None, option("Write a saved analysis (.crd) to this file")] = None,
) -> None:
    """Fit a model, and print its coefficients and η."""
    write = choose(OUTPUTS, output, "output format")
    if level is not None and not 0 < level < 1:
        raise CrdError(f"The level is {level:g}, but must lie between 0 and 1, such as 0.95.")
    files = _named_files(pairs or [])
    if report or save:
        beside = [nodes, receivers, *files.values()]
        require_safe_outputs(beside, [report, save])
        # A saved analysis may be saved again under its own name: its data and kept fits stay.
        require_safe_outputs(files_of(data), [report, None if data.endswith(".crd") else save])
    if report:
        report_ending(report)
    reading = _reading(context.params | {"pairs": files or None, "accept": accept or None})
    analysis, guessed = analysis_of(data, formula, reading)
    analysis = _with_model(analysis, context.params)
    result = analysis.fit()
    for notice in (*_remarks(analysis, result, guessed), *other_notices(result)):
        tell(f"Notice: {in_flags(notice)}")
    _ask(open_questions(result_record(result)))
    print(write(analysis, result))
    # The analysis first: it must not be lost to a report that fails.
    if save:
        sharing.save(analysis, save)
    if report:
        sharing.save_report(analysis, report)


def _named_files(pairs: list[str]) -> dict[str, str]:
    named = dict(pair.split("=", 1) for pair in pairs if "=" in pair[1:])
    if len(named) < len(pairs):
        raise CrdError(
            "Give each --pairs as NAME=FILE, with a different name each time: --pairs km=km.csv."
        )
    return named


def _given(flags: Mapping[str, Any], names: tuple[str, ...]) -> dict[str, Any]:
    return {name: flags[name] for name in names if flags[name] is not None}


def _reading(flags: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords for `read_network`."""
    reading = _given(flags, READING)
    for name in DECLINABLE:
        if flags[f"no_{name}"] and reading.setdefault(name, False) is not False:
            raise CrdError(
                f"{flag(name, reading[name])} and {flag(name, False)} contradict each other. "
                "Leave one out."
            )
    return reading


def _with_model(analysis: Analysis, flags: Mapping[str, Any]) -> Analysis:
    """Empty text takes away the exposure or the subset that a saved analysis brings."""
    changes = _given(flags, ("link", "ceiling", "vcov", "level"))
    for names in (("exposure", "offset"), ("where",)):
        if _given(flags, names):
            changes |= {name: flags[name] or None for name in names}
    if flags["link"] not in (None, analysis.link):
        changes = {"ceiling": None, "scale": "raw"} | changes
    return replace(analysis, **changes)


def _remarks(analysis: Analysis, result: Result, guessed: bool) -> Iterator[str]:
    """What the app shows on screen, but a table of numbers would not."""
    if analysis.dataset in DATASETS and analysis.credit.startswith("Simulated"):
        yield f"{analysis.name}: {analysis.credit}."
    if guessed:
        yield f"No formula was given, so this is a first model: {model_line(analysis)}."
    for role in (
        ("exposure", "offset") if result_record(result).fit.problem.exposure is None else ()
    ):
        if name := columns.find(role, analysis.network.pair_columns):
            yield f'The column "{name}" is not used as the {role}. To use it, add --{role} {name}.'


def _ask(questions: tuple[Question, ...]) -> None:
    for question in questions:
        tell(f"Question: {asked(question)}")
    if questions:
        tell(
            "The results may change with the answers. Fit the data files again with one flag for "
            "each question, or with --accept for the likely ones."
        )
