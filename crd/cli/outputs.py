"""What `crd fit` prints: a table, CSV or JSON."""

import json
import math
from collections.abc import Callable

import pandas as pd

from crd.cli.flags import flag
from crd.results import summary
from crd.results.face import Result, result_record
from crd.results.notices import open_questions
from crd.sharing.analysis import Analysis, alpha, subset
from crd.sharing.tables import coefficient_numbers, csv_text


def _by_name(series: pd.Series) -> dict[str, float | None]:
    return {name: None if math.isnan(value) else value for name, value in series.items()}


def _as_json(analysis: Analysis, result: Result) -> str:
    intervals = result.conf_int(alpha(analysis))
    content = {
        "params": _by_name(result.params),
        "se": _by_name(result.bse),
        "conf_int": dict(zip(intervals.index, intervals.to_numpy().tolist(), strict=True)),
        "eta": _by_name(result.eta),
        "objective": result.objective,
        "n_nodes": result.n_nodes,
        "n_dyads": result.n_dyads,
        "notices": result.notices,
        "questions": [
            {
                "option": each.option,
                "recommended": each.recommended,
                "flag": flag(each.option, each.recommended),
                "text": each.text,
            }
            for each in open_questions(result_record(result))
        ],
        "where": analysis.where,
        "subset": subset(result) or None,
    }
    return json.dumps(content, indent=2)


OUTPUTS: dict[str, Callable[[Analysis, Result], str]] = {
    "table": lambda analysis, result: summary.text(
        result_record(result), alpha(analysis), notices=False
    ),
    "csv": lambda analysis, result: csv_text(
        coefficient_numbers(result, alpha(analysis), "raw")
    ).rstrip("\n"),
    "json": _as_json,
}
