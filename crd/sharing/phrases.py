"""The parts of a fit in words, for the methods paragraph and the notes beneath tables."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from crd.errors import counted, joined
from crd.formula.attributes import side_names
from crd.formula.exposure import effort_words
from crd.formula.expressions import Term
from crd.formula.functions import ENDS
from crd.formula.subsets import subset_words
from crd.network.description import plural
from crd.results.record import ResultRecord, design_of

# A notice on omissions opens with their number, after its file's name. Further sentences advise.
_OMISSION = re.compile(
    r"(?:[^:]*: )??(?P<number>\d[\d,]*) (?P<what>[^:]*?)(?: is| are)? "
    r"(?P<fate>left out|counted as zero|taken as not observed)"
    r'(?P<why>(?:"[^"]*"|.)*?)\.(?: [A-Z]|$)'
)


def _some(number: int, one: str) -> str:
    return f"{number:,} {one if number == 1 else plural(one)}"


def sample(result: ResultRecord, directed: bool = False) -> str:
    """404 dyads among 36 animals in 3 troops. `directed` says so of dyads with a direction."""
    structure, design = result.structure, result.design
    noun = "directed " * (directed and structure.reciprocal) + structure.row_noun
    rows = counted(result.n_dyads, f"{noun} observation" if structure.has_waves else noun)
    if design is None:
        return f"{rows} among {counted(result.n_nodes, 'node')}"
    network = design.network
    if network.sides:
        sides = zip(result.fit.problem.dyads.modes, network.sides.names, strict=True)
        words = f"{rows} between {joined([_some(len(nodes), name) for nodes, name in sides])}"
    else:
        words = f"{rows} among {result.n_nodes:,} {network.members}"
    if network.groups:
        groups = network.columns[network.groups.column].iloc[design.rows].nunique()
        words += f" in {counted(groups, 'group')}"
    if network.waves:
        words += f" over {counted(len(np.unique(network.waves.of_row[design.rows])), 'wave')}"
    return words


def outcome(result: ResultRecord) -> str:
    """The outcome's label, and which kinds of tie it counts where there are several."""
    design = design_of(result, "The methods paragraph")
    layers, name = design.network.layers, design.formula.outcome
    if layers and name.casefold() == layers.total.casefold():
        return f"“{result.outcome_label}” (the sum of {joined(list(layers.names))})"
    return f"“{result.outcome_label}”"


def term(result: ResultRecord, factors: Term) -> str:
    """A term in words; by its coefficient's label, if it has only one and that is labelled."""
    design = design_of(result, "The methods paragraph")
    names = [column.name for column in design.columns if column.term == factors]
    own = result.naming.terms.get(names[0]) if len(names) == 1 else None
    return own or design.wording(result.naming).term(factors)


def effort(result: ResultRecord) -> tuple[str, ...]:
    """("exposure", "total hours"), or the same for an offset. Empty if there is neither."""
    design = result.design
    if design is None or design.effort is None:
        return ()
    return design.effort.role, effort_words(design.effort, design.wording(result.naming))


def subset(result: ResultRecord) -> str:
    """The dyads where sex is f for both. Empty for no subset."""
    design = result.design
    if design is None or not design.where:
        return ""
    condition = subset_words(design.where, design.network, result.naming)
    return f"the {result.structure.row_noun}s where {condition}"


def subset_note(result: ResultRecord) -> str:
    return f"Subset: {words}." if (words := subset(result)) else ""


def absorbed(result: ResultRecord) -> str:
    """A term for each sender and each receiver. Empty if none is absorbed."""
    design = result.design
    if design is None or not design.formula.absorbed:
        return ""
    names = dict(zip(ENDS, side_names(design.network), strict=True))
    each = joined([f"each {names.get(role, role)}" for role in design.formula.absorbed])
    return f"a term for {each}{' in each wave' * result.structure.has_waves}"


def left_out(notices: Iterable[str]) -> Iterator[str]:
    """Those of the notices that tell what was left out or not listed, as sentences of a report."""
    for found in filter(None, map(_OMISSION.match, notices)):
        verb = "was" if found["number"] == "1" else "were"
        yield f"{found['number']} {found['what']} {verb} {found['fate']}{found['why']}."
