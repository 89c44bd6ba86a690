"""A sentence for each term: on a covariate, a set of categories, a curve or an interaction."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from crd.errors import CrdError, joined
from crd.estimation.arrays import Matrix
from crd.estimation.lazy import lazy
from crd.formula import steps
from crd.formula.absorbed import absorbs
from crd.formula.expressions import Expression, Term, degree, term_text, uncoded
from crd.formula.profiles import leaves, profile
from crd.formula.steps import Step
from crd.formula.words import Wording
from crd.network import columns
from crd.network.ids import label
from crd.results.contrasts import Contrasts, Setting
from crd.words.formatting import amount, p_phrase
from crd.words.names import capitalised
from crd.words.outcomes import RATE, Effect, Outcome, ratio_and_interval

MOST_LEVELS_NAMED = 3
_VERBS = {"sender": "send", "receiver": "receive", "pair": "exchange"}


@dataclass(frozen=True)
class Association:
    """`name` stands for it in a list. One that is not clear has no sentence."""

    name: str
    p: float
    subject: str = ""
    text: str = ""
    # Whether it asks if something changes from wave to wave.
    over_waves: bool = False


@dataclass(frozen=True, eq=False)
class Reader:
    """Reads a fit's terms in words."""

    contrasts: Contrasts
    wording: Wording
    outcome: Outcome

    @lazy
    def _covariates(self) -> dict[Expression, set[Expression]]:
        factors = self.contrasts.design.formula.factors
        return {factor: {uncoded(leaf) for leaf, _ in leaves(factor)} for factor in factors}

    def associations(self) -> Iterator[Association]:
        terms, done = self.contrasts.design.formula.terms, set[Term]()
        for term in terms:
            if term in done:
                continue
            if curve := self._curve_of(term):
                done.update(curve)
                yield self._curve(curve)
            elif len(term) > 2 or not all(map(self._can_change_alone, term)):
                yield self._by_coefficients(term)
            elif len(term) == 2:
                yield self._interaction(term)
            else:
                yield self._main_effect(term[0])

    def _can_change_alone(self, factor: Expression) -> bool:
        """False if another factor must change with this one, as a power or a product does."""
        own = self._covariates[factor]
        attributes = {
            name for each in own if each.calls("sender", "receiver") for name in each.names
        }
        return self.contrasts.can_step(factor) and not any(
            each in own or (each.calls("product", "same") and each.names & attributes)
            for other in self.contrasts.design.formula.factors
            if other != factor
            for each in self._covariates[other]
        )

    def _is_wave(self, factor: Expression) -> bool:
        waves, plain = self.contrasts.design.network.waves, uncoded(factor)
        return bool(waves and plain.kind == "name" and columns.find(plain.text, [waves.column]))

    def _units(self, *terms: Term) -> Matrix:
        every = self.contrasts.design.columns
        return np.eye(len(every))[[column.term in terms for column in every]]

    def _clear(self, p: float, contrasts: Matrix) -> bool:
        if math.isnan(p):
            return any(self.contrasts.effect(each).clear for each in contrasts)
        return p < self.contrasts.alpha

    def _moves(self, factor: Expression) -> list[tuple[Step, Setting, Setting]]:
        """Each change of the factor that is worth a sentence, with its start and its end."""
        if levels := self.contrasts.design.levels.get(factor):
            return [
                (steps.between_levels(factor, level, levels[0], self.wording), levels[0], level)
                for level in levels[1:]
            ]
        step = steps.numeric_step(factor, *self.contrasts.span(factor), self.wording)
        return [(step, 0.0, step.size)]

    def _averaged(self, factor: Expression, *besides: Expression) -> str:
        terms = self.contrasts.design.formula.terms
        others = dict.fromkeys(f for term in terms if factor in term for f in term)
        names = [self._name(f) for f in others if f not in (factor, *besides)]
        return f", averaged over {joined(names, 2)}" if names else ""

    def _name(self, factor: Expression) -> str:
        asks = any(each.is_condition for each in factor.walk())
        return steps.noun(factor, self.wording) if asks else self.wording.words(factor)

    def _main_effect(self, factor: Expression) -> Association:
        moves, over_waves = self._moves(factor), self._is_wave(factor)
        rows = np.array([self.contrasts.between(factor, start, end) for _, start, end in moves])
        p, effects = self.contrasts.p_value(rows), list(map(self.contrasts.effect, rows))
        name = "the rate" if over_waves else self._name(factor)
        if len(moves) == 1:
            level = moves[0][2]
            name = self.wording.labels.own(f"{factor}[{level}]") or name
        if not (self._clear(p, rows) or any(each.clear for each in effects)):
            # It may still be clear at some value of a factor that it is crossed with.
            name += " on average" * bool(self._averaged(factor) and not over_waves)
            return Association(name, p, over_waves=over_waves)
        if len(moves) > 1 or (over_waves and factor in self.contrasts.design.levels):
            subject, text = self._categories(factor, effects, p, self._clear(p, rows))
        else:
            subject, text = self._sentence(moves[0][0], effects[0])
        name = self.wording.words(factor) if over_waves else name
        return Association(name, p, subject, f"{text}{self._averaged(factor)}.", over_waves)

    def _sentence(self, step: Step, effect: Effect) -> tuple[str, str]:
        size, interval = self.outcome.change(effect)
        verb = (_VERBS[step.end] if self.outcome.exchanged else "have") if step.end else "goes with"
        return capitalised(step.who), f"{verb} {size}{interval}{step.than}"

    def _level(self, factor: Expression, level: str) -> str:
        return self.wording.labels.own(f"{factor}[{level}]") or level

    def _categories(
        self, factor: Expression, effects: list[Effect], p: float, clear: bool
    ) -> tuple[str, str]:
        baseline, *levels = (
            self._level(factor, each) for each in self.contrasts.design.levels[factor]
        )
        verb, at = ("change", "in") if self._is_wave(factor) else ("differ", "for")
        phrases = [
            f" {at} {level}".join(RATE.change(effect))
            for level, effect in zip(levels, effects, strict=True)
            if effect.clear
        ]
        subject = f"The rate {f'{verb}s' if clear else f'does not clearly {verb}'}"
        subject += f" by {steps.noun(factor, self.wording)}"
        if not phrases:
            return subject, f"{_test(p)}, though no one value differs clearly from {baseline}"
        if (rest := len(phrases) - MOST_LEVELS_NAMED + 1) > 1:
            phrases[MOST_LEVELS_NAMED - 1 :] = [f"clearly different {at} {rest} more"]
        opening = f"{_test(p)}:" if clear else f"{_test(p)}, but"
        return subject, f"{opening} compared with {baseline}, it is {joined(phrases)}"

    def _settings(self, factor: Expression) -> dict[str, Setting]:
        """The values at which to show how a moderator matters, by their words."""
        words, at = steps.noun(factor, self.wording), "in" if self._is_wave(factor) else "for"
        if levels := self.contrasts.design.levels.get(factor):
            return {f"{at} {self._level(factor, level)}": level for level in levels}
        low, high, binary = self.contrasts.span(factor)
        if binary:
            return {"if not": 0.0, "if so": 1.0}
        values = np.asarray(self.contrasts.values(factor))
        quartiles = [float(f"{each:.3g}") for each in np.quantile(values, (0.25, 0.75))]
        low, high = quartiles if quartiles[0] < quartiles[1] else (low, high)
        shown = [label(each) if self._is_wave(factor) else amount(each) for each in (low, high)]
        return {f"where {words} is {shown[0]}": low, f"where it is {shown[1]}": high}

    def _as_moderator(self, factor: Expression) -> tuple[bool, ...]:
        design = self.contrasts.design
        absorbed = absorbs(design.formula.absorbed, design.network, (factor,))
        categorical = factor in design.levels
        binary = not categorical and self.contrasts.span(factor)[2]
        return absorbed, self._is_wave(factor), categorical, binary

    def _interaction(self, term: Term) -> Association:
        focal, moderator = sorted(term, key=self._as_moderator)
        moves, settings = self._moves(focal), self._settings(moderator)
        slopes = np.array(
            [
                [
                    self.contrasts.between(focal, start, end, {moderator: at})
                    for _, start, end in moves
                ]
                for at in settings.values()
            ]
        )
        rows = (slopes[1:] - slopes[0]).reshape(-1, slopes.shape[-1])
        p, over_waves = self.contrasts.p_value(rows), self._is_wave(moderator)
        about = focal if self.wording.labels.own(str(focal)) else steps.underlying(focal)
        what = f"the association with {steps.noun(about, self.wording)}"
        name = self.wording.term(term)
        own = self._own(term)
        if not self._clear(p, rows):
            if (focal,) not in self.contrasts.design.formula.terms:
                # With no main effect, the term also carries the association itself.
                return self._by_coefficients(term)
            return Association(own or (what if over_waves else name), p, over_waves=over_waves)
        verb = "changes by" if over_waves else "differs by"
        if moderator not in self.contrasts.design.levels and "if so" not in settings:
            verb = "varies with"
        subject = f"{own}: {what}" if own else capitalised(what)
        text = f"{verb} {steps.noun(moderator, self.wording)} {_test(p)}".strip()
        effects = dict(zip(settings, map(self.contrasts.effect, slopes[:, 0]), strict=True))
        if self.contrasts.result.link != "exp":
            text += ", on the scale of the link"
        elif len(moves) == 1 and all(each.ratios for each in effects.values()):
            step, start, end = moves[0]
            per = f" of {end} to {start}" if isinstance(end, str) else step.per
            text += f": the rate ratio{per} {_ratios(effects)}{self._averaged(focal, moderator)}"
        return Association(own or name, p, subject, f"{text}.", over_waves)

    def _own(self, term: Term) -> str:
        """The user's label for an interaction, or for its only coefficient."""
        names = [each.name for each in self.contrasts.design.columns if each.term == term]
        labels = self.wording.labels
        return labels.own(term_text(term)) or (labels.own(names[0]) if len(names) == 1 else "")

    def _by_coefficients(self, *terms: Term) -> Association:
        rows, name = self._units(*terms), self._own(terms[0]) or self.wording.term(terms[0])
        p = self.contrasts.p_value(rows) if len(rows) else math.nan
        if not self._clear(p, rows):
            return Association(name, p)
        text = f"is clear {_test(p)}, but must be read with its related terms."
        return Association(name, p, f"The term “{name}”", f"{text} See the expected counts.")

    def _curve_of(self, term: Term) -> list[Term]:
        """The terms that together make a curve in one covariate, if this is one of them."""
        design, own = self.contrasts.design, self._covariates[term[0]]
        members = [t for t in design.formula.terms if any(self._covariates[f] & own for f in t)]
        factors = [factor for each in members for factor in each]
        smooth = not any(each.is_condition for factor in factors for each in factor.walk())
        plain = all(self._covariates[f] == own and f not in design.levels for f in factors)
        bent = len(members) > 1 or degree(term[0])
        alone = len(factors) == len(members) and len(own) == 1
        return members if alone and smooth and plain and bent else []

    def _curve(self, terms: list[Term]) -> Association:
        design, result = self.contrasts.design, self.contrasts.result
        (covariate, _), *_ = leaves(terms[0][0])
        own = self.wording.labels.own(term_text(terms[0])) * (len(terms) == 1)
        rows, name = self._units(*terms), own or self.wording.words(covariate)
        if not self._clear(p := self.contrasts.p_value(rows), rows):
            return Association(name, p)
        try:
            grid, X = profile(design, str(covariate), 401)
        except CrdError:
            return self._by_coefficients(*terms)
        if not isinstance(grid, np.ndarray):
            return self._by_coefficients(*terms)
        z = X @ (rows.sum(axis=0) * result.fit.params)
        shape = _shape(grid, z if result.fit.problem.link.increasing else -z)
        straight = [
            column.parts in (((covariate, None),), ((terms[0][0], "1"),))
            for column in design.columns
        ]
        bends = rows[~rows[:, straight].any(axis=1)]
        if 0 < len(bends) < len(rows) and not self._clear(self.contrasts.p_value(bends), bends):
            shape += ", though it does not clearly depart from a steady trend"
        subject = f"The rate varies with {own or steps.noun(covariate, self.wording)}"
        return Association(name, p, subject, f"{_test(p)}: the fitted curve {shape}.")


def _test(p: float) -> str:
    return "(no joint test is possible)" if math.isnan(p) else f"({p_phrase(p)})"


def _ratios(effects: dict[str, Effect]) -> str:
    phrases = {at: f" {at}".join(ratio_and_interval(effect)) for at, effect in effects.items()}
    if len(effects) <= MOST_LEVELS_NAMED:
        return f"is {joined(list(phrases.values()))}"
    lowest, *_, highest = sorted(effects, key=lambda at: effects[at].estimate)
    return f"ranges from {phrases[lowest]} to {phrases[highest]}"


def _shape(grid: np.ndarray, z: np.ndarray) -> str:
    changes = np.diff(z)
    (moving,) = np.nonzero(np.abs(changes) > 1e-9 * np.ptp(z))
    rises = changes[moving] > 0
    turns = moving[1:][rises[1:] != rises[:-1]]
    if len(turns) != 1:
        return "rises and falls" if len(turns) else "rises" if rises.all() else "falls"
    # Two digits of the range are as many as a turning point deserves.
    digits = 1 - math.floor(math.log10(np.ptp(grid)))
    near = f"{round(float(grid[turns[0]]), digits):.{max(digits, 0)}f}".replace("-", "−")
    return f"peaks near {near}" if rises[0] else f"is lowest near {near}"
