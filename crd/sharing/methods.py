"""A methods paragraph that can be pasted into a manuscript, and its references."""

from collections.abc import Iterator

import numpy as np

from crd._version import __version__
from crd.errors import counted, joined
from crd.estimation.covariances import METHODS
from crd.estimation.links import LINKS
from crd.formula.design import Design
from crd.paper.published import CITATION
from crd.results.face import Result, result_record
from crd.results.notices import assumptions, open_questions
from crd.results.record import ResultRecord, design_of
from crd.results.summary import baselines
from crd.sharing import phrases
from crd.sharing.analysis import Analysis
from crd.words.formatting import number, percent

REFERENCES = (
    CITATION,
    "Gourieroux, C., Monfort, A. and Trognon, A. (1984). Pseudo maximum likelihood methods: "
    "applications to Poisson models. Econometrica, 52(3), 701–720.",
)
MOST_NAMED_WAVES = 6

_SANDWICH = "the sandwich estimator of Du et al. (2025)"
_ADJUSTED = f"{_SANDWICH}, with the covariances estimated from weighted, bias-corrected residuals"
# What follows "The 95% confidence intervals come from". Any other method has its description.
_INTERVALS = {
    "exchangeable": f"{_SANDWICH}, with moment estimates of the errors’ covariances",
    "adjusted": _ADJUSTED,
    "guarded": f"{_ADJUSTED}; each variance was then held between two bounds that do not rely on "
    "that covariance model, from a leave-one-node-out jackknife and from the pairs’ own scores "
    "(the “guarded” method)",
    "jackknife": "a one-step jackknife that leaves out each node in turn",
    "dyadic": "the dyadic-robust sandwich estimator",
    "independent": "the robust (HC0) sandwich estimator, which treats dyads as independent",
    "poisson": "plain Poisson regression, which ignores both dependence and extra variance",
}
# From `python -m benchmarks.worlds`, as docs/intervals.md gives them: the share of 95% intervals
# that held a slope. For the first two, where nodes have their own slopes; for the last, the lowest.
COVERAGE = {"exchangeable": "82.5%", "adjusted": "84.9%", "guarded": "91.7%"}
_GUARDED_RECORD = (
    "In the software’s simulations of 13 kinds of network, including some that break the model, "
    f"95% guarded intervals covered each slope at least {COVERAGE['guarded']} of the time"
)


def _data(result: ResultRecord, design: Design) -> Iterator[str]:
    network, structure = design.network, result.structure
    yield f"The outcome was {phrases.outcome(result)}, in {phrases.sample(result, directed=True)}."
    if network.sides:
        sender, receiver = network.sides.names
        yield f"The network is two-mode: each dyad joins one {sender} and one {receiver}."
    if network.groups:
        group = result.naming.column(network.groups.column)
        yield (
            f"Groups were defined by {group}. Their members could not meet those of other groups, "
            f"so only {structure.row_noun}s within a group were included."
        )
    if waves := network.waves:
        labels = [waves.labels[at] for at in np.unique(waves.of_row[design.rows])]
        named = (
            joined(labels) if len(labels) <= MOST_NAMED_WAVES else f"{labels[0]} to {labels[-1]}"
        )
        by = waves.period or result.naming.column(waves.column)
        present = "" if waves.present.all() else " in which both of its nodes were present"
        yield f"Waves were defined by {by} ({named})."
        yield f"Each {structure.row_noun} entered once for every wave{present}."
    yield from phrases.left_out(network.notices)
    if within := phrases.subset(result):
        yield f"The analysis was restricted to {within}."
    told = {*network.notices, *map(str, network.questions)}
    yield from phrases.left_out(each for each in assumptions(result) if each not in told)


def _model(result: ResultRecord, design: Design) -> Iterator[str]:
    link = f"the {LINKS[result.link].label.lower()} link"
    if (ceiling := result.fit.problem.ceiling) is not None:
        link += f" (ceiling {number(ceiling)}, treated as fixed)"
    yield (
        "We fitted the latent multiplicative Poisson model of Du, Fosdick and Zhou (2025), which "
        f"allows for dependence between dyads that share a node, with {link}."
    )
    terms = [phrases.term(result, term) for term in design.formula.terms]
    if terms:
        lead = "The covariates were" if len(terms) > 1 else "The only covariate was"
        yield f"{lead} {joined(terms, len(terms))}."
    else:
        yield "The model had no covariates."
    yield baselines(result).replace("Categories are", "Categories were", 1)
    if absorbed := phrases.absorbed(result):
        yield f"We absorbed {absorbed} (fixed effects)."
    elif not design.formula.intercept:
        yield "There was no intercept."
    if effort := phrases.effort(result):
        yield "The {} was given by “{}”.".format(*effort)
    yield "Estimation was by Poisson pseudo-maximum likelihood (Gourieroux et al., 1984)."


def _intervals(result: ResultRecord, level: float) -> Iterator[str]:
    source = _INTERVALS.get(result.vcov) or METHODS[result.vcov].description
    yield f"The {percent(level)} confidence intervals come from {source}."
    df = result.covariance.df
    quantiles = (
        "normal quantiles" if df is None else f"t quantiles on {counted(df, 'degree')} of freedom"
    )
    yield f"They use {quantiles}."
    if result.vcov == "guarded":
        yield f"{_GUARDED_RECORD}; this is not a guarantee for other networks."
    elif result.vcov in COVERAGE:
        yield (
            "They rely on the covariance model: in the software’s simulations where nodes differ "
            f"in their slopes, such 95% intervals covered as little as {COVERAGE[result.vcov]}."
        )


def _software(result: ResultRecord, design: Design) -> str:
    structure = result.structure
    added = {
        f"the {METHODS[result.vcov].label.lower()} intervals": not METHODS[result.vcov].paper,
        "the softplus link": result.link == "softplus",
        "the undirected form of the model": not structure.directed,
        "the two-mode form of the model": structure.two_mode,
        "the treatment of groups": design.network.groups is not None,
        "the treatment of waves": structure.has_waves,
        "the absorbed terms": bool(design.formula.absorbed),
    }
    additions = joined([name for name, used in added.items() if used])
    beyond = f", which adds {additions} to the published method" if additions else ""
    return f"Computations used crd {__version__}{beyond}."


def methods_paragraph(analysis: Analysis, result: Result) -> str:
    record = result_record(result)
    design = design_of(record, "The methods paragraph")
    sentences = (
        *_data(record, design),
        *_model(record, design),
        *_intervals(record, analysis.level),
        _software(record, design),
    )
    return " ".join(filter(None, sentences))


def advice(result: Result) -> str:
    """What an author should see to before publishing. It is not part of the paragraph."""
    sentences = []
    if open_questions(result_record(result)):
        sentences.append("Answer the open questions on the data first: they may change all this.")
    if result.vcov == "guarded":
        sentences.append(
            "Guarded intervals can fall short where nearly all counts are zero, or where one node "
            "decides a coefficient. There, report the jackknife beside them."
        )
    elif result.vcov != "jackknife":
        sentences.append(
            f"For a result that you publish, guarded intervals are safer. {_GUARDED_RECORD}."
        )
    return " ".join(sentences)
