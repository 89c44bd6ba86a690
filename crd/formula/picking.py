"""Formula ↔ pickers. Every term belongs to exactly one picker, so the two never drift apart."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from crd.errors import CrdError
from crd.formula.absorbed import absorbable, absorbs
from crd.formula.attributes import attributes, side_names, wave_factor
from crd.formula.exposure import read_effort
from crd.formula.expressions import (
    Expression,
    Term,
    call,
    named,
    stated_baseline,
    term_text,
    uncoded,
)
from crd.formula.functions import ENDS, NODE_TERMS
from crd.formula.outcome import outcome_within, tied_to_outcome
from crd.formula.parsing import Formula
from crd.formula.words import Wording
from crd.network import columns
from crd.network.face import Network, network_record
from crd.network.record import NetworkRecord, known_for_all, node_table
from crd.words.labels import NO_LABELS, Labels
from crd.words.names import capitalised

PAIR = "pair"
# A column of numbers with at most so many values may well hold codes.
FEW_VALUES = 6


@dataclass(frozen=True)
class Picker:
    """`options` maps each label to its term; `chosen` lists the labels that are in the formula."""

    group: str
    options: dict[str, Term]
    chosen: list[str]


def holds_numbers(column: pd.Series) -> bool:
    return columns.is_numeric(column) or columns.is_spelled(column)


def _groups(network: NetworkRecord) -> tuple[str, ...]:
    return (*ENDS, PAIR) if network.structure.directed else ("total", PAIR)


def _group(term: Term, groups: Sequence[str]) -> str:
    return term[0].text if len(term) == 1 and term[0].calls(*groups) else PAIR


def _worth_a_log(name: str, column: pd.Series) -> bool:
    """Positive, with more than a few values, and not a logarithm already."""
    if not holds_numbers(column) or {"log", "ln"}.intersection(columns.words_of(name)):
        return False
    values = columns.numbers(column)
    sample = values[:: max(len(values) // 1000, 1)]
    return len(np.unique(sample[~np.isnan(sample)])) > 2 and not (values <= 0).any()


def _pair_factors(network: NetworkRecord, taken: set[str]) -> Iterator[Expression]:
    kinds = network.layers.names if network.layers else ()
    for name, column in network.columns.items():
        if name in taken:
            continue
        if name in kinds:
            yield call("log1p", named(name))
            if network.structure.reciprocal:
                yield call("log1p", call("reverse", named(name)))
        elif network.waves and name == network.waves.column:
            yield from dict.fromkeys([wave_factor(network), named(name)])
        else:
            yield named(name)
            if _worth_a_log(name, column):
                yield call("log", named(name))


def _node_factors(network: NetworkRecord) -> Iterator[Expression]:
    usable = {
        function: attributes(network, function)
        for function, term in NODE_TERMS.items()
        if network.structure.directed or term.symmetric
    }
    for name, column in node_table(network).items():
        if network.groups and name == network.groups.column:
            continue
        functions = ["sender", "receiver", "same"]
        if holds_numbers(column):
            functions = ["sender", "receiver", "diff", "absdiff", "total", "product"]
            functions += ["same"] * (column.nunique() <= FEW_VALUES)
        logged = _worth_a_log(name, column)
        for function in (each for each in functions if name in usable.get(each, ())):
            yield call(function, named(name))
            if logged and function in _groups(network):
                yield call(function, call("log", named(name)))


def _labelled(pairs: Iterable[tuple[str, Term]]) -> dict[str, Term]:
    options: dict[str, Term] = {}
    for words, term in pairs:
        label = capitalised(words)
        options[f"{label} ({term_text(term)})" if label in options else label] = term
    return options


def _label(term: Term, group: str, network: NetworkRecord, wording: Wording) -> str:
    if group != PAIR:
        return wording.words(term[0].arguments[0])
    trend = network.waves and term == (named(network.waves.column),) != (wave_factor(network),)
    return wording.term(term) + " as a trend" * bool(trend)


def pickers(
    formula: Formula, data: Network, exposure: str | None, labels: Labels = NO_LABELS
) -> list[Picker]:
    network = network_record(data)
    groups, wording = _groups(network), Wording(labels, side_names(network))
    taken = {*tied_to_outcome(network, formula.outcome), exposure or ""}
    # A name typed in another letter case is the same column, and is listed once.
    own = {term_text(term).casefold() for term in formula.terms}
    # So is a column whose baseline has been chosen.
    based = {uncoded(t[0]) for t in formula.terms if len(t) == 1 and stated_baseline(t[0])}
    offered = [
        (factor,)
        for factor in (*_pair_factors(network, taken), *_node_factors(network))
        if ((factor,) in formula.terms or str(factor).casefold() not in own)
        and uncoded(factor) not in based
        and not absorbs(formula.absorbed, network, (factor,))
    ]
    terms, found = dict.fromkeys([*offered, *formula.terms]), []
    for group in groups:
        options = _labelled(
            (_label(term, group, network, wording), term)
            for term in terms
            if _group(term, groups) == group
        )
        names = {term: label for label, term in options.items()}
        found.append(Picker(group, options, [names[t] for t in formula.terms if t in names]))
    return found


def with_terms(formula: Formula, terms: Iterable[Term]) -> Formula:
    """A model with no other term needs its intercept."""
    kept = tuple({frozenset(term): term for term in terms}.values())
    intercept = not formula.absorbed and (formula.intercept or not kept)
    return replace(formula, terms=kept, intercept=intercept)


def with_picks(formula: Formula, data: Network, group: str, picked: Sequence[Term]) -> Formula:
    """Terms keep their order. A new one follows the last term of its own or an earlier picker."""
    network = network_record(data)
    groups = _groups(network)
    terms = [term for term in formula.terms if _group(term, groups) != group or term in picked]
    for term in picked:
        if term not in terms:
            before = [
                at
                for at, each in enumerate(terms)
                if groups.index(_group(each, groups)) <= groups.index(group)
            ]
            terms.insert(max(before, default=-1) + 1, term)
    if network.waves:
        # An effect that is taken out takes its change by wave with it.
        wave = wave_factor(network)
        gone = [{*term, wave} for term in formula.terms if term not in terms and wave not in term]
        terms = [term for term in terms if set(term) not in gone]
    return with_terms(formula, terms)


def outcomes(formula: Formula, data: Network) -> list[str]:
    """The pair columns that could be counts; the kinds of tie come first."""
    network = network_record(data)
    now, wave = columns.find(formula.outcome, network.pair_columns), network.waves
    numeric = [
        name
        for name, column in network.columns.items()
        if name == now or (holds_numbers(column) and not (wave and name == wave.column))
    ]
    return list(dict.fromkeys([*(network.layers.names if network.layers else ()), *numeric]))


def with_outcome(formula: Formula, outcome: str, data: Network | None = None) -> Formula:
    """The same model for another outcome, less the terms that hold it."""

    def holds_it(factor: Expression) -> bool:
        if data is None:
            return outcome.casefold() in map(str.casefold, factor.pair_names)
        return bool(outcome_within(factor, network_record(data), outcome))

    terms = (term for term in formula.terms if not any(map(holds_it, term)))
    return replace(with_terms(formula, terms), outcome=outcome)


def with_absorbed(formula: Formula, data: Network, on: bool) -> Formula:
    """With a term for each node, less the terms that those absorb; or without."""
    network = network_record(data)
    roles = absorbable(network) if on else ()
    terms = (term for term in formula.terms if not absorbs(roles, network, term))
    intercept = formula.intercept or bool(formula.absorbed)
    return with_terms(replace(formula, absorbed=roles, intercept=intercept), terms)


def exposures(
    formula: Formula, data: Network, chosen: str | None, labels: Labels = NO_LABELS
) -> dict[str, str]:
    """Each possible `exposure`, with its words. `chosen` is always among them."""
    network = network_record(data)
    wording, found = Wording(labels, side_names(network)), {}
    barred = {*tied_to_outcome(network, formula.outcome)}
    barred |= {*(network.layers.names if network.layers else ())}
    barred |= {network.waves.column} if network.waves else set()
    for name, column in network.columns.items():
        if holds_numbers(column) and name not in barred and known_for_all(network, name):
            found[name] = wording.words(named(name))
    phrases = {"total": "{} of both, added", "product": "{} of both, multiplied"}
    if network.structure.directed:
        phrases |= {end: f"{{}} of the {end}" for end in ENDS}
    for name, column in node_table(network).items():
        if holds_numbers(column) and not (columns.numbers(column) < 0).any():
            for function, phrase in phrases.items():
                if name in attributes(network, function):
                    term, words = call(function, named(name)), phrase.format(labels.column(name))
                    own = function in ENDS and network.sides
                    found[str(term)] = wording.words(term) if own else words
    if chosen and chosen not in found:
        found[chosen] = chosen
        with suppress(CrdError):
            found[chosen] = wording.words(read_effort(chosen, network))
    shown = list(map(capitalised, found.values()))
    return {
        text: words if shown.count(words) == 1 else f"{words} ({text})"
        for text, words in zip(found, shown, strict=True)
    }


def by_wave(formula: Formula, data: Network, labels: Labels = NO_LABELS) -> Picker | None:
    """The effects that may differ by wave, and those that do. None without waves."""
    network = network_record(data)
    if network.waves is None:
        return None
    wave, wording = network.waves.column, Wording(labels, side_names(network))
    options = _labelled(
        (wording.term(term), term)
        for term in formula.terms
        if not any(columns.find(wave, factor.pair_names) for factor in term)
    )
    chosen = [label for label, term in options.items() if wave_term(formula, data, term)]
    return Picker("by_wave", options, chosen)


def _wave_in(formula: Formula, network: NetworkRecord) -> Expression:
    """The wave's categories as the formula spells them, with any baseline."""
    plain = wave_factor(network)
    (column,) = plain.names
    own = (f for f in formula.factors if f.calls("C", "factor") and f.arguments[0] == named(column))
    return next(own, plain)


def wave_term(formula: Formula, data: Network, term: Term) -> Term | None:
    """The formula's interaction of `term` with the wave; its text names the joint test."""
    wanted = {*term, _wave_in(formula, network_record(data))}
    return next((each for each in formula.terms if set(each) == wanted and each != term), None)


def with_by_wave(formula: Formula, data: Network, picked: Sequence[Term]) -> Formula:
    """Exactly the `picked` effects differ by wave. The wave's own term comes with them."""
    network, picker = network_record(data), by_wave(formula, data)
    if picker is None:
        return formula
    wave = _wave_in(formula, network)
    gone = [wave_term(formula, data, t) for t in picker.options.values() if t not in picked]
    terms = [term for term in formula.terms if term not in gone]
    if picked and not formula.absorbed and (wave,) not in terms:
        # A term for each wave includes any trend over them.
        terms = [*(term for term in terms if term != wave.arguments[:1]), (wave,)]
    terms += [(*term, wave) for term in picked if not wave_term(formula, data, term)]
    return with_terms(formula, terms)
