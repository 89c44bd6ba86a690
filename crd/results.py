"""What a fit knows."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from crd import inference, summary
from crd.arguments import named_vector
from crd.errors import CrdError, choose
from crd.estimation.arrays import Codes, Vector
from crd.estimation.covariances import METHODS, Covariance, covariance, p_values, quantile, sandwich
from crd.estimation.eta import Eta, paper_eta
from crd.estimation.parameter_space import eigenvalue_correction
from crd.estimation.problem import Fit
from crd.estimation.resampling import Progress
from crd.findings import findings
from crd.formula.design import Design
from crd.ids import natural_order
from crd.notices import fit_notices

T = TypeVar("T")


@lru_cache(maxsize=32)
def _index(names: tuple[str, ...]) -> pd.Index:
    """Building an index takes a tenth of the time of a small fit."""
    return pd.Index(names)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A fitted model, as `fit`, `fit_arrays` and `evaluate` return it.

    Attributes
    ----------
    params, bse, pvalues : Series
        Coefficients, standard errors and two-sided p-values, in formula order.
    eta : Series
        The covariances of the latent errors; NaN, with a notice, where one is not estimable.
    vcov : str
        The interval method.

    Examples
    --------
    >>> result = crd.fit("gifts ~ sender(game)", crd.datasets.load("village"))
    >>> list(result.tidy().columns)
    ['term', 'label', 'estimate', 'std_error', 'statistic', 'p_value', 'lower', 'upper']
    >>> result.with_vcov("adjusted").vcov
    'adjusted'
    """

    _fit: Fit
    vcov: str
    _covariance: Covariance
    _design: Design | None = None
    _notices: tuple[str, ...] = ()
    _oracle: bool = False
    # Slow things that depend on the fit alone, shared by all its interval methods.
    _memo: dict[tuple[Hashable, ...], Any] = field(default_factory=dict)

    def _remembered(self, key: tuple[Hashable, ...], compute: Callable[[], T]) -> T:
        """Compute something once for this fit. The key's first part names what it is."""
        if key not in self._memo:
            self._memo[key] = compute()
        return self._memo[key]

    def _remembers(self, name: str) -> bool:
        return any(key[0] == name for key in self._memo)

    @property
    def _terms(self) -> pd.Index:
        return _index(self._fit.problem.names).view()

    @property
    def params(self) -> pd.Series:
        return pd.Series(self._fit.params, self._terms, name="estimate")

    @property
    def bse(self) -> pd.Series:
        return pd.Series(self._covariance.errors, self._terms, name="std_error")

    @property
    def pvalues(self) -> pd.Series:
        statistic = self._fit.params / self._covariance.errors
        return pd.Series(p_values(statistic, self._covariance.df), self._terms, name="p_value")

    @cached_property
    def _eta(self) -> Eta:
        return self._covariance.eta or paper_eta(self._fit)

    def _by_kind(self, values: Vector, name: str) -> pd.Series:
        series = pd.Series(values, [kind.name for kind in self._fit.problem.dyads.kinds], name=name)
        return series.mask(series.index.isin(list(self._eta.inestimable)))

    @property
    def eta(self) -> pd.Series:
        """The adjusted η under `vcov="adjusted"`, and the paper's otherwise."""
        return self._by_kind(self._eta.values, "eta")

    @property
    def eta_raw(self) -> pd.Series:
        """`eta` before the corrections that make it a possible covariance."""
        return self._by_kind(self._eta.raw, "eta_raw")

    @property
    def eta_correlations(self) -> pd.Series:
        """η_m / η₁; NaN if η₁ is zero."""
        return self._by_kind(inference.as_correlations(self._eta.values), "correlation")

    @property
    def objective(self) -> float:
        """Σ(y log μ − μ). A pseudo-likelihood: not for AIC or likelihood-ratio tests."""
        return self._fit.objective

    @property
    def n_nodes(self) -> int:
        return self._fit.problem.dyads.n_nodes

    @property
    def n_dyads(self) -> int:
        return len(self._fit.mean)

    @property
    def link(self) -> str:
        return self._fit.problem.link.name

    @property
    def ceiling(self) -> float | None:
        return self._fit.problem.ceiling

    @cached_property
    def notices(self) -> tuple[str, ...]:
        """What was assumed or left out, and warnings about the intervals."""
        return (*self._notices, *fit_notices(self))

    @property
    def _labels(self) -> list[str]:
        design = self._design
        return list(self._terms) if design is None else [column.label for column in design.columns]

    @cached_property
    def _node_ids(self) -> pd.Index:
        codes = self._fit.problem.dyads.codes
        return pd.Index(codes) if self._design is None else self._design.network.nodes.index[codes]

    @cached_property
    def _node_order(self) -> Codes:
        """The nodes by id, so that seeded groups do not depend on the order of any table."""
        return natural_order(self._node_ids)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Intervals at level 1 − alpha, in the columns `lower` and `upper`."""
        reach = quantile(alpha, self._covariance.df) * self._covariance.errors
        bounds = self._fit.params[:, None] + reach[:, None] * (-1, 1)
        return pd.DataFrame(bounds, self._terms, _index(("lower", "upper")).view(), copy=False)

    def cov_params(self) -> pd.DataFrame:
        """The covariance matrix of the coefficients."""
        return pd.DataFrame(self._covariance.matrix, self._terms, self._terms)

    def tidy(self, alpha: float = 0.05, scale: str = "raw") -> pd.DataFrame:
        """A row for each coefficient.

        `scale` is "raw", "sd" (per standard deviation of the term) or "ratio" (e^β, for the
        exponential link). The last two leave the intercept out.
        """
        return inference.coefficient_table(self, alpha, scale)

    def summary(self, alpha: float = 0.05) -> str:
        """The fit as plain text."""
        return summary.text(self, alpha)

    def findings(self, alpha: float = 0.05) -> list[str]:
        """The result in sentences, as the app words it."""
        return list(map(str, findings(self, alpha)))

    def with_vcov(self, vcov: str, eta: Any = None) -> "Result":
        """The same fit with other intervals. A known `eta` gives the paper's oracle."""
        method = choose(METHODS, vcov, "interval method")
        if eta is not None:
            return replace(self, vcov=vcov, _covariance=self._known(vcov, eta), _oracle=True)
        if not self._oracle:
            self._remembered(("covariance", self.vcov), lambda: self._covariance)
        found = self._remembered(("covariance", vcov), lambda: covariance(self._fit, method))
        return replace(self, vcov=vcov, _covariance=found, _oracle=False)

    def _known(self, vcov: str, eta: Any) -> Covariance:
        if vcov != "exchangeable":
            raise CrdError('A known eta goes with vcov="exchangeable" only.')
        known = named_vector(eta, [kind.name for kind in self._fit.problem.dyads.kinds], "eta")
        lack = eigenvalue_correction(known, self.n_nodes)
        if lack > 1e-6 * np.abs(known).max():
            raise CrdError(
                f"No errors on {self.n_nodes} nodes can have that eta: it lies outside the "
                f"parameter space. Raise the variance to at least {known[0] + lack:.6g}."
            )
        return Covariance(sandwich(self._fit, known), eta=Eta(known, known, {}))

    def predict(self, along: str | None = None, alpha: float = 0.05) -> pd.DataFrame:
        """Expected counts (`mean`) with intervals for them (`lower`, `upper`).

        By default there is a row for each fitted dyad. With `along`, such as "sender(game)",
        that covariate runs over its range at an exposure of 1, with the others at their averages.
        """
        return inference.predictions(self, along, alpha)

    def wald_test(self, terms: str | Sequence[str]) -> pd.Series:
        """Test that the coefficients of these terms are all zero: `statistic`, `df`, `p_value`."""
        return inference.wald_test(self, terms)

    def eta_intervals(
        self, alpha: float = 0.05, correlations: bool = False, progress: Progress = None
    ) -> pd.DataFrame:
        """Approximate jackknife intervals for η, or for η_m / η₁.

        They surround the column `estimate`: the adjusted η before it is made valid. Refits with
        no answer are counted in `failed_refits`. `progress` is called with the share done.
        """
        return inference.eta_intervals(self, alpha, correlations, progress)

    def __repr__(self) -> str:
        return self.summary()
