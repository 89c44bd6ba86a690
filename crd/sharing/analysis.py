"""Everything that a user has chosen, in one object."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from crd.arguments import require_type
from crd.datasets.catalogue import DATASETS, PAPER_FORMULA, shared
from crd.errors import CrdError
from crd.estimation.covariances import METHODS
from crd.estimation.links import LINKS
from crd.formula.parsing import parse
from crd.formula.subsets import subset_words
from crd.network.description import description_parts
from crd.network.face import Network, fingerprint, network_record
from crd.network.ties import Ties, ties
from crd.results.face import Result, result_record
from crd.results.first_model import first_model
from crd.results.fitting import fit
from crd.results.notices import fit_notices, open_questions
from crd.words.formatting import amount
from crd.words.labels import Labels


@dataclass(frozen=True, eq=False)
class Analysis:
    """A network, a model and how to show it: what the app holds, saves and reports.

    Attributes
    ----------
    formula, link, exposure, offset, ceiling, vcov, where
        As in `crd.fit`.
    level : float
        The confidence level.
    scale, overlay, correlations, eta_intervals
        The coefficients' scale; further interval methods to draw; and how η is shown.
    strongest, size, colour
        The graph's highlighted ties, and the attributes behind its nodes' size and colour.
    labels, node_labels : dict
        Your own words, as in `Result.with_labels`.
    terms, width, wave
        The coefficients to draw (if empty, a readable choice of them); the width of saved
        figures, "single" or "double"; and the wave to draw.
    title, notes : str
        The user's own words, for the report.
    name, description, credit, dataset : str
        What the data are. `dataset` names an example data set.
    kept : dict
        Other analyses, by name.

    Examples
    --------
    >>> crd.sharing.Analysis(net, "gifts ~ sender(game)", title="Game").fit().n_dyads
    600
    """

    network: Network
    formula: str
    _: KW_ONLY
    link: str = "exp"
    exposure: str | None = None
    offset: str | None = None
    ceiling: float | None = None
    vcov: str = "exchangeable"
    level: float = 0.95
    scale: str = "raw"
    overlay: tuple[str, ...] = ()
    correlations: bool = False
    eta_intervals: bool = False
    strongest: int = 60
    size: str | None = None
    colour: str | None = None
    title: str = ""
    notes: str = ""
    name: str = "Your network"
    description: str = ""
    credit: str = ""
    dataset: str | None = None
    kept: Mapping[str, "Analysis"] = field(default_factory=dict)
    where: str | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    node_labels: Mapping[str, str] = field(default_factory=dict)
    terms: tuple[str, ...] = ()
    width: str | None = None
    wave: str | None = None

    def fit(self) -> Result:
        """Fit the model that these choices describe."""
        return fit(self.formula, self.network, vcov=self.vcov, **model_arguments(self)).with_labels(
            self.labels, self.node_labels
        )


def require_analysis(value: object) -> None:
    require_type(value, Analysis, "a crd.sharing.Analysis(network, formula)")


def model_arguments(analysis: Analysis) -> dict[str, Any]:
    return {
        name: getattr(analysis, name) for name in ("link", "exposure", "offset", "ceiling", "where")
    }


def same_model(one: Analysis, other: Analysis) -> bool:
    choices = [(each.formula, each.vcov, model_arguments(each)) for each in (one, other)]
    return choices[0] == choices[1] and fingerprint(one.network) == fingerprint(other.network)


def alpha(analysis: Analysis) -> float:
    return round(1 - analysis.level, 12)


def subset(result: Result) -> str:
    """The fit's subset in words; empty if it has all the dyads."""
    record = result_record(result)
    design = record.design
    return subset_words(design.where, design.network, record.naming) if design else ""


def other_notices(result: Result, in_words: bool = False) -> list[str]:
    """The result's notices, less the open questions that stand among them."""
    record = result_record(result)
    questions = set(map(str, open_questions(record)))
    return [each for each in fit_notices(record, in_words) if each not in questions]


def _first_attribute(network: Network, kind: str) -> str | None:
    """To size or colour the nodes by. With two modes, one that both sides have."""
    record = network_record(network)
    names = [
        name
        for name in record.nodes.select_dtypes(kind)
        if not record.sides or all(name in side for side in record.sides.columns)
    ]
    return next(iter(names), None)


def of_example(name: str, network: Network | None = None) -> Analysis:
    network = network or shared(name)
    dataset = DATASETS[name]
    return Analysis(
        network,
        dataset.formula,
        exposure=dataset.exposure,
        vcov=dataset.vcov,
        size=_first_attribute(network, "number"),
        colour=_first_attribute(network, "category"),
        name=dataset.title,
        description=dataset.description,
        credit=dataset.credit,
        dataset=name,
    )


def of_own_data(network: Network, name: str, formula: str | None = None) -> Analysis:
    model: dict[str, Any] = first_model(network) if formula is None else {"formula": formula}
    return Analysis(
        network, **model, vcov="guarded", size=_first_attribute(network, "number"), name=name
    )


def outcome_ties(analysis: Analysis) -> Ties:
    """The formula's outcome, or the network's own while the formula is broken."""
    try:
        return ties(analysis.network, parse(analysis.formula).outcome)
    except CrdError:
        return ties(analysis.network)


def _subset_part(analysis: Analysis) -> str:
    """Empty while the condition cannot be read."""
    try:
        words = subset_words(
            analysis.where, network_record(analysis.network), Labels(analysis.labels)
        )
    except CrdError:
        return ""
    return words and f"subset: {words}"


def model_line(analysis: Analysis) -> str:
    """One line on the data and the model, to tell kept fits apart."""
    time, network = analysis.exposure or analysis.offset, network_record(analysis.network)
    parts = [
        analysis.name,
        network.groups and f"groups “{network.groups.column}”",
        network.waves and f"waves “{network.waves.period or network.waves.column}”",
        network.sides and "two-mode",
        analysis.formula,
        _subset_part(analysis),
        f"{LINKS[analysis.link].label.lower()} link",
        time and f"{'exposure' if analysis.exposure else 'offset'} “{time}”",
        f"{METHODS[analysis.vcov].label.lower()} intervals",
    ]
    return " · ".join(str(part) for part in parts if part)


def facts(analysis: Analysis) -> str:
    """One line on the data: "25 households · 600 dyads · 2,871 gifts · its credit"."""
    found = outcome_ties(analysis)
    who, dyads, total = description_parts(analysis.network, found.outcome)
    if analysis.dataset in DATASETS:
        # An example saved in format 1 does not say what its nodes are.
        who = who.replace("nodes", DATASETS[analysis.dataset].members, 1)
    if label := Labels(analysis.labels).own(found.outcome):
        number = amount(float(found.y.sum()))
        total = f"{number} {label}" if label.endswith("s") else f"total {label}: {number}"
    within = _subset_part(analysis)
    return " · ".join(
        filter(None, [who, dyads, total + " in all" * bool(within), within, analysis.credit])
    )


def is_papers_model(analysis: Analysis) -> bool:
    return (
        (analysis.dataset, analysis.link, analysis.exposure) == ("food_sharing", "exp", "exposure")
        and set(parse(analysis.formula).terms) == set(parse(PAPER_FORMULA).terms)
        and parse(analysis.formula).intercept
        and not analysis.where
    )
