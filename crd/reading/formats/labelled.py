"""Stata and SPSS files, whose numbers may stand for labels."""

import io
import itertools
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from crd import limits
from crd.errors import CrdError, listing
from crd.network.ids import label
from crd.reading import names
from crd.reading.formats.file import File, cut_short
from crd.reading.formats.frames import frame_table, told_apart
from crd.reading.options import Options
from crd.reading.sizes import check_grid, check_grid_width
from crd.reading.table import Table
from crd.reading.unpacking import check_unpacked_size

ValueLabels = Mapping[Any, str]
# pandas reads the file all the same, and blames its caller: this module.
_HARMLESS = r"\s*(One or more strings in the dta file|Encountered %tC format)"


def read_stata(file: File, _: Options) -> list[Table]:
    from pandas.io.stata import StataReader

    # A standing filter, since `catch_warnings` swaps the filters of every thread at once.
    warnings.filterwarnings("ignore", _HARMLESS, module=__name__)
    with StataReader(io.BytesIO(file.content), convert_categoricals=False) as reader:
        check_grid_width(len(reader.variable_labels()), file.name)
    facts = _stata_facts(file)
    if facts is not None and min(facts.number_rows, facts.number_columns) > limits.MOST_NODES:
        head = _readstat("read_dta", file, row_limit=3, output_format="dict")[0]
        check_grid(list(zip(*head.values(), strict=True)), facts.number_rows, file.name)
    frame = pd.read_stata(io.BytesIO(file.content), convert_categoricals=False)
    # A long text is stored once, however many rows hold it.
    texts = (column for _, column in frame.items() if column.dtype == object)
    check_unpacked_size(sum(len(str(cell)) for column in texts for cell in column), file.name)
    labels = facts.variable_value_labels if facts else {}
    table = _labelled_table(frame.reset_index(drop=True), labels, file.name)
    return [table if facts else table.noted("its value labels cannot be read; numbers stand in.")]


def _stata_facts(file: File) -> Any:
    """pandas does not say which column has which labels. None if ReadStat cannot either."""
    from pyreadstat import ReadstatError

    for encoding in (None, "latin1"):
        try:
            facts = _readstat("read_dta", file, metadataonly=True, encoding=encoding)[1]
        except (ReadstatError, UnicodeError):
            continue
        return facts
    return None


def _readstat(function: str, file: File, **keywords: Any) -> Any:
    import pyreadstat

    return getattr(pyreadstat, function)(io.BytesIO(file.content), **keywords)


def read_spss(file: File, options: Options) -> list[Table]:
    from pyreadstat import ReadstatError

    try:
        facts = _readstat("read_sav", file, metadataonly=True, encoding=options.encoding)[1]
        n_rows, width = facts.number_rows or 0, facts.number_columns
        check_grid_width(width, file.name)
        limits.check_cells(n_rows, width)
        check_unpacked_size(n_rows * sum(facts.variable_storage_width.values()), file.name)
        # A value takes at least a byte, which zlib shrinks at most a thousandfold.
        if n_rows * width > len(file.content) * (1 if file.content.startswith(b"$FL2") else 1100):
            raise cut_short(file.name, f"it is too small for the {n_rows:,} rows that it declares")
        if min(n_rows, width) > limits.MOST_NODES:
            head = _readstat("read_sav", file, row_limit=3, output_format="dict")[0]
            check_grid(list(zip(*head.values(), strict=True)), n_rows, file.name)
        frame, facts = _readstat("read_sav", file, encoding=options.encoding)
    except (ReadstatError, UnicodeError) as error:
        if isinstance(error, ReadstatError) and "encoding" not in str(error):
            raise
        raise CrdError(
            f"{file.name} is an SPSS file whose text is not in the encoding that it declares. "
            'Give the right one (the option encoding), such as "cp1252".'
        ) from None
    return [_labelled_table(frame, facts.variable_value_labels, file.name)]


def _labelled_table(frame: pd.DataFrame, labels: Mapping[str, ValueLabels], source: str) -> Table:
    # A count with a label on just some values (0 "none") is still a number.
    complete = {
        name: each
        for name, each in labels.items()
        if name in frame and frame[name].dropna().isin(list(each)).all()
    }
    notices = []
    if ends := _ends_with_one_coding(frame, labels):
        shared = {**labels.get(ends[0], {}), **labels.get(ends[1], {})}
        if any(end in complete for end in ends):
            complete |= dict.fromkeys(ends, shared)
            if lacking := [end for end in ends if end not in labels]:
                notices.append(f'"{lacking[0]}" takes the value labels of the other id column.')
    for name, each in complete.items():
        together = frame[list(ends)] if ends and name in ends else frame[[name]]
        codes = sorted(pd.unique(together.melt()["value"].dropna()))
        texts = [label(each.get(code, "")) or label(code) for code in codes]
        texts, repeated = told_apart(texts, [label(code) for code in codes])
        if repeated:
            notices.append(
                f'different values of "{name}" share a label ({listing(repeated, 3)}), so their '
                "numbers are added to it."
            )
        complete[name] = dict(zip(codes, texts, strict=True))
    columns = {name: _categories(frame[name], each) for name, each in complete.items()}
    table = frame_table(frame.assign(**columns), source, source)
    return replace(table, notices=tuple(f"{source}: {notice}" for notice in notices))


def _categories(column: pd.Series, labels: ValueLabels) -> pd.Categorical:
    codes = pd.Index(list(labels)).get_indexer(column)
    return pd.Categorical.from_codes(codes, list(labels.values())).remove_unused_categories()


def _ends_with_one_coding(
    frame: pd.DataFrame, labels: Mapping[str, ValueLabels]
) -> tuple[str, str] | None:
    """The two id columns, if a number means the same node in both."""
    headers = list(frame)
    sender, receiver = (names.named_end(headers, each) for each in (names.SENDERS, names.RECEIVERS))
    named = [(one, other) for one, other, _ in names.twins(headers, names.SIDES)]
    named = [(sender, receiver)] if sender and receiver else named[:1]
    for one, other in named or itertools.pairwise(headers[:5]):
        first, second = labels.get(one, {}), labels.get(other, {})
        if any(first[code] != second[code] for code in first.keys() & second.keys()):
            return None
        held = [set(frame[end].dropna().unique()) for end in (one, other)]
        shared = len(held[0] & held[1])
        # People and the events that they attend may be numbered alike, but then 3 meets 3.
        loops = not named and (frame[one] == frame[other]).any()
        if (first or second) and shared >= 3 and 2 * shared >= max(map(len, held)) and not loops:
            return one, other
    return None
