"""The plain record behind `Result`, and the same fit under other interval methods."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, TypeVar

import pandas as pd

from crd.arguments import named_vector
from crd.errors import CrdError, choose
from crd.estimation.arrays import Codes
from crd.estimation.covariances import METHODS, Covariance, covariance, with_eta
from crd.estimation.eta import Eta, paper_eta
from crd.estimation.lazy import lazy
from crd.estimation.problem import Fit
from crd.estimation.structures import Structure
from crd.formula.design import Design
from crd.network.ids import natural_order
from crd.words.labels import NO_LABELS, Labels

T = TypeVar("T")


@lru_cache(maxsize=32)
def _index(names: tuple[str, ...]) -> pd.Index:
    return pd.Index(names)


def index_of(names: tuple[str, ...]) -> pd.Index:
    """Building an index anew takes a tenth of the time of a small fit."""
    return _index(names).view()


@dataclass(frozen=True, eq=False)
class ResultRecord:
    """A fit under one interval method. `design` is None for a fit from arrays."""

    fit: Fit
    vcov: str
    covariance: Covariance
    design: Design | None = None
    array_notices: tuple[str, ...] = ()
    oracle: bool = False
    naming: Labels = NO_LABELS
    # Slow things that depend on the fit alone, shared by all its interval methods.
    memo: dict[tuple[Hashable, ...], Any] = field(default_factory=dict)

    def remembered(self, key: tuple[Hashable, ...], compute: Callable[[], T]) -> T:
        """Compute something once for this fit. The key's first part names what it is."""
        if key not in self.memo:
            self.memo[key] = compute()
        return self.memo[key]

    def remembers(self, name: str) -> bool:
        return any(key[0] == name for key in self.memo)

    @property
    def structure(self) -> Structure:
        return self.fit.problem.dyads.structure

    @property
    def n_nodes(self) -> int:
        return self.fit.problem.dyads.n_nodes

    @property
    def n_dyads(self) -> int:
        return len(self.fit.mean)

    @property
    def link(self) -> str:
        return self.fit.problem.link.name

    @property
    def terms(self) -> pd.Index:
        return index_of(self.fit.problem.names)

    @property
    def labels(self) -> list[str]:
        design = self.design
        return (
            list(self.terms)
            if design is None
            else [column.label(self.naming) for column in design.columns]
        )

    @property
    def outcome_label(self) -> str:
        return self.naming.column(self.design.formula.outcome) if self.design else "count"

    @property
    def node_labels(self) -> pd.Index:
        return self.node_ids.map(self.naming.node) if self.naming.nodes else self.node_ids

    @lazy
    def eta(self) -> Eta:
        return self.covariance.eta or paper_eta(self.fit)

    @lazy
    def node_ids(self) -> pd.Index:
        codes = self.fit.problem.dyads.codes
        return pd.Index(codes) if self.design is None else self.design.network.nodes.index[codes]

    @lazy
    def node_order(self) -> Codes:
        """The nodes by id, so that seeded groups do not depend on the order of any table."""
        return natural_order(self.node_ids)


def design_of(result: ResultRecord, what: str) -> Design:
    if result.design is None:
        raise CrdError(f"{what} need a formula. Fit with crd.fit.")
    return result.design


def with_method(result: ResultRecord, vcov: str) -> ResultRecord:
    method = choose(METHODS, vcov, "interval method")
    if not result.oracle:
        result.remembered(("covariance", result.vcov), lambda: result.covariance)
    found = result.remembered(("covariance", vcov), lambda: covariance(result.fit, method))
    return replace(result, vcov=vcov, covariance=found, oracle=False)


def with_known_eta(result: ResultRecord, vcov: str, eta: Any) -> ResultRecord:
    """The paper's oracle."""
    choose(METHODS, vcov, "interval method")
    if vcov != "exchangeable":
        raise CrdError('A known eta goes with vcov="exchangeable" only.')
    known = named_vector(eta, [kind.name for kind in result.structure.kinds], "eta")
    lack = result.structure.shortfall(known, result.n_nodes)
    if lack > 1e-6 * abs(known).max():
        way_out = f"Raise the variance to at least {known[0] + lack:.6g}."
        if result.structure.eigenvalues(known, result.n_nodes) is None:
            nearby = ", ".join(f"{each:.6g}" for each in result.structure.made_valid(known))
            way_out = f"A nearby one that is possible: {nearby}."
        raise CrdError(
            f"No errors on {result.n_nodes} nodes can have that eta: it lies outside the "
            f"parameter space. {way_out}"
        )
    found = with_eta(result.fit, Eta(known, known, {}))
    return replace(result, vcov=vcov, covariance=found, oracle=True)
