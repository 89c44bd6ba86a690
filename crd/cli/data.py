"""The argument DATA → an analysis."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from crd.datasets.catalogue import DATASETS, recognise
from crd.datasets.files import read_network
from crd.errors import CrdError, joined, suggestion
from crd.formula.parsing import parse
from crd.network.face import Network
from crd.reading.reader import open_file
from crd.sharing.analysis import Analysis, of_example, of_own_data
from crd.sharing.saved import is_saved_analysis, load


def _example(name: str, network: Network | None = None) -> Analysis:
    # Only the app opens an example on another interval method than the paper's.
    return replace(of_example(name, network), vcov="exchangeable")


def analysis_of(data: str, formula: str | None, reading: dict[str, Any]) -> Analysis:
    if data in DATASETS and not Path(data).is_file():
        found = _example(data)
    elif not Path(data).suffix and not Path(data).exists():
        raise CrdError(f'There is no file or data set "{data}". {suggestion(data, DATASETS)}')
    elif is_saved_analysis(file := open_file(data)):
        found = load(file)
    elif not reading and (known := recognise(file.content)):
        found = _example(known.name, known.loader(file.content))
    else:
        if formula:
            reading = {"outcome": parse(formula).outcome} | reading
        return of_own_data(read_network(file, **reading), file.name, formula)
    if reading:
        raise CrdError(
            f"{data} is already a network, so the options for reading a file do not apply. Leave "
            f"out {joined(list(reading))}."
        )
    return replace(found, formula=formula or found.formula)
