"""Everything that a user has chosen, in one object."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from crd.arguments import require_type
from crd.datasets.catalogue import DATASETS, PAPER_FORMULA, shared
from crd.errors import CrdError, counted
from crd.estimation.covariances import METHODS
from crd.estimation.links import LINKS
from crd.formula.parsing import parse
from crd.network.face import Network, fingerprint
from crd.network.ties import Ties, ties
from crd.results.face import Result, result_record
from crd.results.first_model import first_model
from crd.results.fitting import fit
from crd.words.formatting import amount
from crd.words.names import name_words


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
        The coefficients to draw (all if empty); the width of saved figures; the wave to draw.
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
    design = result_record(result).design
    return design.subset if design else ""


def other_notices(analysis: Analysis, result: Result) -> list[str]:
    """The result's notices, less the open questions that stand among them."""
    texts = [question.text for question in analysis.network.questions]
    return [each for each in result.notices if not any(text in each for text in texts)]


def _first_size(network: Network) -> str | None:
    return next(iter(network.nodes.select_dtypes("number")), None)


def of_example(name: str, network: Network | None = None) -> Analysis:
    network = network or shared(name)
    dataset = DATASETS[name]
    return Analysis(
        network,
        dataset.formula,
        exposure=dataset.exposure,
        vcov=dataset.vcov,
        size=_first_size(network),
        colour=next(iter(network.nodes.select_dtypes("category")), None),
        name=dataset.title,
        description=dataset.description,
        credit=dataset.credit,
        dataset=name,
    )


def of_own_data(network: Network, name: str, formula: str | None = None) -> Analysis:
    model: dict[str, Any] = first_model(network) if formula is None else {"formula": formula}
    return Analysis(network, **model, size=_first_size(network), name=name)


def outcome_ties(analysis: Analysis) -> Ties:
    """The formula's outcome, or the network's own while the formula is broken."""
    try:
        return ties(analysis.network, parse(analysis.formula).outcome)
    except CrdError:
        return ties(analysis.network)


def model_line(analysis: Analysis) -> str:
    """One line on the data and the model, to tell kept fits apart."""
    time = analysis.exposure or analysis.offset
    parts = [
        analysis.name,
        analysis.formula,
        f"{LINKS[analysis.link].label.lower()} link",
        time and f"{'exposure' if analysis.exposure else 'offset'} “{time}”",
        f"{METHODS[analysis.vcov].label.lower()} intervals",
    ]
    return " · ".join(filter(None, parts))


def facts(analysis: Analysis) -> str:
    """One line on the data: "25 households · 600 dyads · 2,871 gifts · its credit"."""
    network, found = analysis.network, outcome_ties(analysis)
    members = DATASETS[analysis.dataset].members if analysis.dataset in DATASETS else "nodes"
    total, noun = amount(float(found.y.sum())), name_words(found.outcome)
    parts = [
        f"{network.n_nodes:,} {members}",
        counted(len(found.y), found.structure.row_noun),
        f"{total} {noun}" if noun.endswith("s") else f"total {noun}: {total}",
        analysis.credit,
    ]
    return " · ".join(filter(None, parts))


def is_papers_model(analysis: Analysis) -> bool:
    return (
        (analysis.dataset, analysis.link, analysis.exposure) == ("food_sharing", "exp", "exposure")
        and set(parse(analysis.formula).terms) == set(parse(PAPER_FORMULA).terms)
        and parse(analysis.formula).intercept
    )
