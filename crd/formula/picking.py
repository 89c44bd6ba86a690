"""Formula ↔ pickers. Every term belongs to exactly one picker, so the two never drift apart."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from crd.formula.functions import NODE_TERMS
from crd.formula.parsing import Expression, Formula, Term, term_text
from crd.formula.words import term_words, words
from crd.network import columns
from crd.network.face import Network, network_record
from crd.network.record import NetworkRecord
from crd.words.names import capitalised

PAIR = "pair"


@dataclass(frozen=True)
class Picker:
    """`options` maps each label to its term; `chosen` lists the labels that are in the formula."""

    group: str
    options: dict[str, Term]
    chosen: list[str]


def _groups(network: NetworkRecord) -> tuple[str, ...]:
    return ("sender", "receiver", PAIR) if network.structure.directed else ("total", PAIR)


def _group(term: Term, groups: Sequence[str]) -> str:
    return (
        term[0].text if len(term) == 1 and term[0].is_node_term and term[0].text in groups else PAIR
    )


def _offered(network: NetworkRecord, taken: set[str | None]) -> list[Term]:
    terms = [Expression("name", name) for name in network.pair_columns if name not in taken]
    for name, column in network.nodes.items():
        if columns.is_numeric(column):
            functions = ["sender", "receiver", "diff", "absdiff", "total", "product"] + ["same"] * (
                column.nunique() <= 6
            )
        else:
            functions = ["sender", "receiver", "same"]
        usable = [
            each for each in functions if network.structure.directed or NODE_TERMS[each].symmetric
        ]
        terms += [Expression("call", function, (Expression("name", name),)) for function in usable]
    return [(term,) for term in terms]


def pickers(formula: Formula, data: Network, exposure: str | None) -> list[Picker]:
    network = network_record(data)
    groups = _groups(network)
    own = {term_text(term).casefold() for term in formula.terms}
    offered = _offered(network, {columns.find(formula.outcome, network.pair_columns), exposure})
    # A name typed in another letter case is the same column, and is listed once.
    terms = dict.fromkeys(
        [
            *(t for t in offered if t in formula.terms or term_text(t).casefold() not in own),
            *formula.terms,
        ]
    )
    found = []
    for group in groups:
        options: dict[str, Term] = {}
        for term in terms:
            if _group(term, groups) == group:
                label = (
                    term_words(term) if group == PAIR else capitalised(words(term[0].arguments[0]))
                )
                options[f"{label} ({term_text(term)})" if label in options else label] = term
        labels = {term: label for label, term in options.items()}
        found.append(
            Picker(group, options, [labels[term] for term in formula.terms if term in labels])
        )
    return found


def with_picks(formula: Formula, data: Network, group: str, picked: Sequence[Term]) -> Formula:
    """Terms keep their order. A new one follows the last term of its own or an earlier picker."""
    groups = _groups(network_record(data))
    terms = [term for term in formula.terms if _group(term, groups) != group or term in picked]
    for term in picked:
        if term not in terms:
            before = [
                at
                for at, each in enumerate(terms)
                if groups.index(_group(each, groups)) <= groups.index(group)
            ]
            terms.insert(max(before, default=-1) + 1, term)
    return replace(formula, terms=tuple(terms), intercept=formula.intercept or not terms)


def with_outcome(formula: Formula, outcome: str) -> Formula:
    """The same model for another outcome, which can no longer be a covariate."""
    terms = tuple(term for term in formula.terms if Expression("name", outcome) not in term)
    return Formula(outcome, terms, formula.intercept or not terms)
