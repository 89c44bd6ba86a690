"""A result as readable tables and plain text."""

import textwrap
from collections.abc import Sequence

import numpy as np
import pandas as pd

from crd.errors import counted
from crd.estimation.covariances import METHODS
from crd.estimation.kinds import KINDS
from crd.estimation.links import LINKS
from crd.results.inference import by_kind, coefficient_table, eta_correlations
from crd.results.notices import fit_notices
from crd.results.record import ResultRecord
from crd.words.formatting import number, p_value, percent

ESTIMATE_HEADINGS = {"raw": "Coefficient", "sd": "Coefficient per SD", "ratio": "Rate ratio"}


def method_label(result: ResultRecord) -> str:
    return "Oracle (known η)" if result.oracle else METHODS[result.vcov].label


def eta_label(name: str, sides: Sequence[str] | None = None) -> str:
    """An effect's name and symbol: "Reciprocity η₂", or with named sides "Same plant η₄"."""
    own = dict(zip(("sender", "receiver"), sides or (), strict=False))
    label = " ".join(own.get(word, word) for word in KINDS[name].label.split())
    return f"{label} {KINDS[name].symbol}"


def eta_labels(result: ResultRecord) -> dict[str, str]:
    sides = result.design.network.sides if result.design else None
    return {
        kind.name: eta_label(kind.name, sides.names if sides else None)
        for kind in result.structure.kinds
    }


def interval(lower: float, upper: float) -> str:
    return "" if pd.isna(lower) else f"{number(lower)} to {number(upper)}"


def coefficient_rows(result: ResultRecord, alpha: float = 0.05, scale: str = "raw") -> pd.DataFrame:
    """The coefficient table, in words and rounded."""
    table = coefficient_table(result, alpha, scale)
    return pd.DataFrame(
        {
            "Term": table["label"],
            ESTIMATE_HEADINGS[scale]: list(map(number, table["estimate"])),
            "Standard error": list(map(number, table["std_error"])),
            f"{percent(1 - alpha)} interval": list(map(interval, table["lower"], table["upper"])),
            "p-value": list(map(p_value, table["p_value"])),
        }
    )


def baselines(result: ResultRecord) -> str:
    """What each category's coefficient is measured against; empty if there are none."""
    if result.design is None:
        return ""
    wording = result.design.wording(result.naming)
    found = {
        f'{wording.words(factor)} against "{column.baseline}"'
        for column in result.design.columns
        if column.baseline is not None and len(column.parts) == 1
        for factor, _ in column.parts
    }
    return f"Categories are compared with a baseline: {'; '.join(sorted(found))}." if found else ""


def eta_rows(
    result: ResultRecord, intervals: pd.DataFrame | None = None, correlations: bool = False
) -> pd.DataFrame:
    """η in words and rounded, with the table of `eta_intervals` if it is given."""
    eta = by_kind(result, result.eta.values, "eta")
    rows = {
        "Effect": list(eta_labels(result).values()),
        "Covariance": list(map(number, eta)),
        "Correlation": list(map(number, eta_correlations(result))),
    }
    if intervals is not None:
        rows[f"Adjusted {'correlation' if correlations else 'covariance'}"] = list(
            map(number, intervals["estimate"])
        )
        rows["Its approximate interval"] = list(
            map(interval, intervals["lower"], intervals["upper"])
        )
    return pd.DataFrame(rows)


def eta_table(
    result: ResultRecord, intervals: pd.DataFrame | None, correlations: bool
) -> pd.DataFrame:
    """The numbers of `eta_rows`, with every digit."""
    table = pd.DataFrame(
        {
            "covariance": by_kind(result, result.eta.values, "eta"),
            "correlation": eta_correlations(result),
        }
    )
    if intervals is not None:
        adjusted = f"adjusted_{'correlation' if correlations else 'covariance'}"
        table = table.join(
            intervals[["estimate", "lower", "upper"]].rename(columns={"estimate": adjusted})
        )
    return table.rename(index=eta_labels(result)).rename_axis("effect")


def aligned(table: pd.DataFrame) -> list[str]:
    rows = [list(table.columns), *table.to_numpy().tolist()]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return ["  ".join([row[0].ljust(first), *map(str.rjust, row[1:], widths)]) for row in rows]


def study_facts(result: ResultRecord) -> list[str]:
    """How many groups and waves the fitted dyads span, and the sizes of two sides."""
    design, facts = result.design, []
    if design is None:
        return []
    network, modes = design.network, result.fit.problem.dyads.modes
    if network.sides:
        sides = zip(modes, network.sides.names, strict=True)
        facts.append(" × ".join(counted(len(nodes), name) for nodes, name in sides))
    if network.groups:
        facts.append(
            counted(network.columns[network.groups.column].iloc[design.rows].nunique(), "group")
        )
    if network.waves:
        facts.append(counted(len(np.unique(network.waves.of_row[design.rows])), "wave"))
    return facts


def text(result: ResultRecord, alpha: float, notices: bool = True) -> str:
    design = result.design
    facts = [
        counted(result.n_nodes, "node"),
        counted(result.n_dyads, result.structure.row_noun),
        *study_facts(result),
        f"{LINKS[result.link].label.lower()} link",
    ]
    if result.fit.problem.ceiling is not None:
        facts.append(f"ceiling {number(result.fit.problem.ceiling)}")
    if design and design.exposure is not None:
        facts.append(
            f"exposure {design.exposure_name}"
            if design.exposure_name
            else f"offset {design.offset_name}"
        )
    state = f"converged in {counted(result.fit.iterations, 'step')}"
    lines = [
        *textwrap.wrap(
            str(design.formula) if design else "Fit from arrays", 88, subsequent_indent="    "
        ),
        ", ".join(facts),
        *([f"Subset: {design.subset}."] if design and design.subset else []),
        f"Intervals: {method_label(result)}. Objective {result.fit.objective:.2f}, "
        f"{state if result.fit.iterations else 'at given coefficients'}.",
        "",
        *aligned(coefficient_rows(result, alpha).assign(Term=list(result.terms))),
        *filter(None, [baselines(result)]),
        "",
        *aligned(eta_rows(result)),
    ]
    for notice in fit_notices(result) if notices else ():
        lines += ["", textwrap.fill(f"Notice: {notice}", 88)]
    return "\n".join(lines)
