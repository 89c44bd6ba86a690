"""What a user can label, and node labels in bulk."""

import re

from crd.network import columns
from crd.network.face import Network, network_record
from crd.results.face import Result, result_record
from crd.results.record import design_of
from crd.words.names import capitalised, name_words


def term_defaults(result: Result) -> dict[str, str]:
    """The outcome and each coefficient, by the key of its label, in our own words."""
    design = design_of(result_record(result), "Labels")
    outcome = design.formula.outcome
    return {outcome: f"Outcome: {name_words(outcome)}"} | {
        column.name: column.label() for column in design.columns
    }


def column_defaults(result: Result) -> dict[str, str]:
    """The columns that the terms and the exposure read, less those that are a coefficient."""
    design, taken = design_of(result_record(result), "Labels"), term_defaults(result)
    expressions = (*design.formula.factors, *(design.effort.terms if design.effort else ()))
    names = [name for each in expressions for name in sorted(each.names)]
    return {name: capitalised(name_words(name)) for name in names if name not in taken}


def node_defaults(network: Network) -> dict[str, str]:
    return {node: node for node in network_record(network).nodes.index}


def name_columns(network: Network) -> list[str]:
    """The node attributes that could be names: text that tells most nodes apart."""
    return [
        name
        for name, column in network_record(network).nodes.items()
        if not columns.is_numeric(column) and 2 * column.nunique() > column.count()
    ]


def from_column(network: Network, name: str) -> dict[str, str]:
    return network_record(network).nodes[name].dropna().astype(str).to_dict()


def from_lines(network: Network, text: str) -> tuple[dict[str, str], list[str]]:
    """Labels from lines of "id, label", and the lines that are not of that form."""
    labels: dict[str, str] = {}
    ids, unmatched = node_defaults(network), []
    for line in filter(str.strip, text.splitlines()):
        # An id may hold a comma itself, so each separator is tried.
        marks = re.finditer("\t" if "\t" in line else "[,;]", line)
        splits = [(line[: each.start()].strip(), line[each.end() :].strip()) for each in marks]
        if found := [(node, label) for node, label in splits if node in ids and label]:
            labels.update(found[-1:])
        else:
            unmatched.append(line)
    return labels, unmatched
