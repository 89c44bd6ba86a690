"""A Python script that reproduces an analysis.

A user's text enters it only as string literals, and all of it is ASCII: it reads the same whatever
the encoding in which it is saved.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from crd.datasets.catalogue import DATASETS
from crd.errors import CrdError
from crd.formula.parsing import parse
from crd.plots.nodes import effect_roles
from crd.results.face import Result
from crd.sharing import views
from crd.sharing.analysis import (
    Analysis,
    alpha,
    model_arguments,
    outcome_ties,
    require_analysis,
    subset,
)
from crd.sharing.images import WIDTHS

DATA_FILE = "analysis.crd"
LINE = 88


class Code(str):
    """Our own Python, which enters the script as it is."""


def needs_data_file(analysis: Analysis) -> bool:
    return analysis.dataset not in DATASETS


def script(analysis: Analysis) -> str:
    """A script that refits the model, prints it, and saves its table and three figures.

    For the user's own data it reads `analysis.crd`, which `save` writes.

    Examples
    --------
    >>> "crd.fit(" in crd.sharing.script(analysis)
    True
    """
    require_analysis(analysis)
    return script_of(analysis, analysis.fit())


def script_of(analysis: Analysis, result: Result) -> str:
    parts = (_data(analysis), _fit(analysis, result), _figures(analysis, result))
    return "\n\n".join(["import crd", *("\n".join(lines) for lines in parts)]) + "\n"


def _literal(value: Any) -> str:
    if isinstance(value, Code):
        return value
    return ascii(value.item() if isinstance(value, np.generic) else value)


def _statement(start: str, items: list[str], end: str) -> str:
    line = f"{start}{', '.join(items)}{end}"
    return line if len(line) <= LINE else "\n".join([start, *(f"    {i}," for i in items), end])


def _call(start: str, *arguments: Any, **options: Any) -> str:
    """Options that are None are left to their defaults."""
    given = [f"{name}={_literal(value)}" for name, value in options.items() if value is not None]
    return _statement(f"{start}(", [*map(_literal, arguments), *given], ")")


def _texts(name: str, texts: Mapping[str, str]) -> str:
    items = [f"{str(key)!a}: {str(text)!a}" for key, text in texts.items()]
    return _statement(f"{name} = {{", items, "}")


def _labels(analysis: Analysis) -> dict[str, Mapping[str, str]]:
    both = {"labels": analysis.labels, "node_labels": analysis.node_labels}
    return both if any(both.values()) else {}


def _data(analysis: Analysis) -> list[str]:
    if needs_data_file(analysis):
        lines = [
            "# Keep the saved analysis beside this script: it holds the data.",
            f"net = crd.sharing.load({DATA_FILE!r}).network",
        ]
    else:
        lines = [_call("net = crd.datasets.load", analysis.dataset)]
    return lines + [_texts(name, texts) for name, texts in _labels(analysis).items()]


def _fit(analysis: Analysis, result: Result) -> list[str]:
    level, model = alpha(analysis), model_arguments(analysis) | {"vcov": analysis.vcov}
    return [
        _call("result = crd.fit", str(parse(analysis.formula)), Code("net"), **model),
        *["result = result.with_labels(labels, node_labels)"] * bool(_labels(analysis)),
        f"print(crd.sharing.printable(result.summary(alpha={_literal(level)})))",
        _call("table = result.tidy", alpha=level, scale=analysis.scale),
        *[f"table['subset'] = {subset(result)!a}"] * bool(subset(result)),
        "crd.sharing.save_table(table, 'coefficients.csv')",
    ]


def _colouring(analysis: Analysis, result: Result) -> dict[str, Any]:
    """A colour by node effects needs the fit, and one that has such effects."""
    role = effect_roles(outcome_ties(analysis)).get(str(analysis.colour))
    if role is None:
        return {"colour": analysis.colour}
    try:
        found = role in set(result.node_effects()["role"])
    except CrdError:
        found = False
    return {"colour": analysis.colour, "result": Code("result")} if found else {}


def _figures(analysis: Analysis, result: Result) -> list[str]:
    level, shown = alpha(analysis), views.showing(analysis)
    fits = [
        f"{label!a}: result" + f".with_vcov({each.vcov!a})" * (each.vcov != result.vcov)
        for label, each in views.overlaid(analysis, result)[0].items()
    ]
    intervals = _call("result.eta_intervals", level, correlations=analysis.correlations)
    network = {"strongest": analysis.strongest, "size": analysis.size}
    network |= _colouring(analysis, result) | {"wave": shown["wave"], "where": analysis.where}
    network |= {name: Code(name) for name in _labels(analysis)}
    width = f", width={analysis.width!a}" * (analysis.width in WIDTHS)
    return [
        _statement("fits = {", fits, "}"),
        "figures = {}",
        _call("figures['network'] = crd.plots.network", Code("net"), shown["outcome"], **network),
        _call(
            "figures['coefficients'] = crd.plots.coefficients",
            Code("fits"),
            alpha=level,
            scale=analysis.scale,
            terms=views.chosen_terms(analysis, result) or None,
            focus=True,
        ),
        _call(
            "figures['eta'] = crd.plots.eta",
            Code("result"),
            correlations=analysis.correlations,
            intervals=Code(intervals) if analysis.eta_intervals else None,
        ),
        "for name, figure in figures.items():",
        f"    crd.sharing.save_figure(figure, f'{{name}}.svg'{width})",
    ]
