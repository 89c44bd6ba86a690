"""The argument DATA → an analysis."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from crd import locations, sharing
from crd.cli.flags import flag
from crd.datasets import download
from crd.datasets.catalogue import DATASETS, recognise
from crd.datasets.files import read_network
from crd.errors import CrdError, joined, suggestion
from crd.formula.parsing import parse
from crd.reading.formats import File
from crd.reading.reader import open_file
from crd.sharing.analysis import Analysis, of_example, of_own_data
from crd.sharing.files import expanded


def _names_an_example(data: str) -> bool:
    return data in DATASETS and not Path(data).is_file()


def files_of(data: str) -> list[str | Path | None]:
    """The files that DATA is read from."""
    if not _names_an_example(data):
        return [data]
    source = DATASETS[data].source
    return [download.find(source)] if source else [*locations.DATA_FOLDER.glob(f"{data}*")]


def _is_saved(file: File) -> bool:
    if not (file.content.startswith(b"PK") or file.name.lower().endswith(".crd")):
        return False
    from crd.sharing.saved import is_saved_analysis

    return is_saved_analysis(file)


def analysis_of(data: str, formula: str | None, reading: dict[str, Any]) -> tuple[Analysis, bool]:
    """The analysis, and whether its model is only a first guess.

    Only the app opens data on another interval method than `crd.fit` does.
    """
    # Where there is no question to answer, accepting changes nothing.
    options = {name: value for name, value in reading.items() if name != "accept"}
    if _names_an_example(data):
        found = replace(of_example(data), vcov=Analysis.vcov)
    elif not Path(data).suffix and not os.path.lexists(expanded(data)):
        raise CrdError(f'There is no file or data set "{data}". {suggestion(data, DATASETS)}')
    elif _is_saved(file := open_file(data)):
        found = sharing.load(file)
        options = reading if found.network.questions else options
    elif not options and (known := recognise(file.content)):
        found = replace(of_example(known.name, known.loader(file.content)), vcov=Analysis.vcov)
    else:
        if formula:
            reading = {"outcome": parse(formula).outcome} | reading
        own = of_own_data(read_network(file, **reading), file.name, formula)
        return replace(own, vcov=Analysis.vcov), formula is None
    if options:
        flags = [flag(name, False if value is False else None) for name, value in options.items()]
        raise CrdError(
            f"{data} is already a network, so the options for reading a file do not apply. Leave "
            f"out {joined(flags)}."
        )
    if formula and parse(formula).offsets:
        found = replace(found, exposure=None, offset=None)
    return replace(found, formula=formula or found.formula), False
