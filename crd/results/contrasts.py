"""What changes when one factor does and the others stay put, however the terms are coded."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from crd.errors import CrdError
from crd.estimation.arrays import Matrix, Vector
from crd.estimation.covariances import p_values, quantile
from crd.formula.coding import fill
from crd.formula.design import Design
from crd.formula.evaluation import Evaluator
from crd.formula.expressions import Expression, degree
from crd.formula.values import Values, categories
from crd.results.inference import wald_contrasts
from crd.results.record import ResultRecord
from crd.words.outcomes import Effect

# A level of a factor that holds categories, or else a number.
Setting = str | float


@dataclass(frozen=True, eq=False)
class Contrasts:
    result: ResultRecord
    design: Design
    alpha: float
    _spans: dict[Expression, tuple[float, float, bool]] = field(default_factory=dict)
    _averages: dict[Expression, Any] = field(default_factory=dict)

    def values(self, factor: Expression) -> Values:
        design = self.design
        for at, column in enumerate(design.columns):
            if column.parts == ((factor, None),):
                return design.X[:, at]
        found = Evaluator(design.network, design.rows, design.scales, fitting=False).values(factor)
        return categories(found) if factor in design.levels else found

    def span(self, factor: Expression) -> tuple[float, float, bool]:
        """The lowest and the highest value, and whether they are 0 and 1 with none between."""
        if factor not in self._spans:
            values = np.ascontiguousarray(self.values(factor))
            low, high = float(values.min()), float(values.max())
            binary = (low, high) == (0, 1) and bool(((values == 0) | (values == 1)).all())
            self._spans[factor] = low, high, binary
        return self._spans[factor]

    def can_step(self, factor: Expression) -> bool:
        """False for a polynomial, and for a constant that stands in for the intercept."""
        if factor in self.design.levels or degree(factor):
            return not degree(factor)
        low, high, _ = self.span(factor)
        return low < high

    def _average(self, factor: Expression) -> Any:
        if factor not in self._averages:
            values = self.values(factor)
            self._averages[factor] = (
                (values.value_counts() / len(values)).to_dict()
                if isinstance(values, pd.Categorical)
                else values.mean(axis=0, keepdims=True)
            )
        return self._averages[factor]

    def _given(self, factor: Expression, setting: Setting) -> Any:
        if isinstance(setting, str):
            return {level: float(level == setting) for level in self.design.levels[factor]}
        return np.array([setting], dtype=float)

    def between(
        self,
        factor: Expression,
        start: Setting,
        end: Setting,
        where: Mapping[Expression, Setting] | None = None,
    ) -> Vector:
        """The contrast from `start` to `end`. Factors that `where` does not set are averaged."""
        members = [at for at, column in enumerate(self.design.columns) if factor in column.term]
        columns = tuple(self.design.columns[at] for at in members)
        held = {other: self._given(other, setting) for other, setting in (where or {}).items()}
        others = {other for column in columns for other in column.term} - {factor, *held}
        held |= {other: self._average(other) for other in others}
        first, last = (
            fill(np.empty((1, len(columns))), columns, held | {factor: self._given(factor, each)})
            for each in (start, end)
        )
        contrast = np.zeros(len(self.design.columns))
        contrast[members] = (last - first)[0]
        return contrast

    def _estimate(self, contrast: Vector) -> tuple[float, float]:
        covariance, (used,) = self.result.covariance, contrast.nonzero()
        error = (
            abs(contrast[used[0]]) * covariance.errors[used[0]]
            if len(used) == 1
            else math.sqrt(covariance.variances(contrast[None])[0])
        )
        return float(contrast @ self.result.fit.params), float(error)

    def effect(self, contrast: Vector) -> Effect:
        (estimate, error), link = self._estimate(contrast), self.result.fit.problem.link
        reach = quantile(self.alpha, self.result.covariance.df) * error
        rises = (estimate > 0) == link.increasing
        return Effect(estimate, estimate - reach, estimate + reach, rises, link.name == "exp")

    def p_value(self, contrasts: Matrix | list[Vector]) -> float:
        """That all the contrasts are 0; NaN if they cannot be tested together."""
        if len(contrasts) == 1:
            estimate, error = self._estimate(contrasts[0])
            statistic = np.array([estimate / error if error else math.nan])
            return float(p_values(statistic, self.result.covariance.df)[0])
        try:
            return float(wald_contrasts(self.result, np.array(contrasts))["p_value"])
        except CrdError:
            return math.nan
