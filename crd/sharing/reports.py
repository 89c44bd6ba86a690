"""One HTML file that opens offline and prints well."""

import json
import os
import platform
from importlib.metadata import version
from importlib.resources import files

import jinja2
from plotly.offline import get_plotlyjs

from crd import comparison
from crd._version import __version__
from crd.diagnostics.battery import all_checks
from crd.estimation.covariances import METHODS
from crd.estimation.kinds import KINDS
from crd.estimation.links import LINKS
from crd.paper.published import CITATION
from crd.paper.reproduction import DIFFERENCE
from crd.results.face import Result, findings_of, result_record
from crd.results.summary import baselines, coefficient_rows, eta_rows
from crd.sharing import views
from crd.sharing.analysis import (
    Analysis,
    alpha,
    facts,
    is_papers_model,
    model_line,
    require_analysis,
)
from crd.sharing.files import write_whole
from crd.sharing.tables import as_html
from crd.words.formatting import number, percent


def methods_paragraph(analysis: Analysis, result: Result) -> str:
    method, directed = METHODS[result.vcov], analysis.network.directed
    link = f"the {LINKS[result.link].label.lower()} link"
    if result.ceiling is not None:
        link += f" (ceiling {number(result.ceiling)}, treated as fixed)"
    if analysis.exposure or analysis.offset:
        link += (
            f' and "{analysis.exposure}" as the exposure'
            if analysis.exposure
            else f' and "{analysis.offset}" as the offset'
        )
    sentences = [
        f"We modelled the counts on {result.n_dyads:,} "
        f"{'directed dyads' if directed else 'undirected pairs'} among "
        f"{result.n_nodes:,} nodes with the latent multiplicative Poisson model of Du, Fosdick "
        f"and Zhou (2025), using {link}.",
        "Coefficients were estimated by Poisson pseudo-maximum likelihood.",
        f"The {percent(analysis.level)} confidence intervals come from {method.description}.",
    ]
    additions = [
        name
        for name, used in (
            ("this interval method", not method.paper),
            ("the softplus link", result.link == "softplus"),
            ("the undirected form of the model", not directed),
        )
        if used
    ]
    if additions:
        sentences.append(f"The software, not the paper, supplies {' and '.join(additions)}.")
    return " ".join([*sentences, f"Computations used crd {__version__}."])


def report_html(analysis: Analysis, result: Result, kept: dict[str, Result]) -> str:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    template = environment.from_string(
        files("crd.sharing").joinpath("report.html").read_text("utf-8")
    )
    figures = {
        "network": views.network(analysis, 440),
        "coefficients": views.coefficients(analysis, result),
        "eta": views.eta(analysis, result),
    }
    notices = [
        *result.notices,
        *views.overlaid(analysis, result)[1],
        *[DIFFERENCE] * is_papers_model(analysis),
    ]
    return template.render(
        analysis=analysis,
        facts=facts(analysis),
        findings=findings_of(result, alpha(analysis)),
        figures={name: json.loads(figure.to_json()) for name, figure in figures.items()},
        network_caption=views.network_caption(analysis),
        coefficients_caption=views.coefficients_caption(analysis),
        kinds=[KINDS[name] for name in result.eta.index],
        coefficient_table=as_html(
            coefficient_rows(result_record(result), alpha(analysis), analysis.scale)
        ),
        baselines=baselines(result_record(result)),
        eta_table=as_html(
            eta_rows(
                result_record(result), views.eta_intervals(analysis, result), analysis.correlations
            )
        ),
        kept_table=as_html(comparison.table(kept)) if kept else "",
        kept={name: model_line(analysis.kept[name]) for name in kept},
        checks=all_checks(result),
        notices=notices,
        methods=methods_paragraph(analysis, result),
        citation=CITATION,
        versions={"crd": __version__, "Python": platform.python_version()}
        | {name: version(name) for name in ("numpy", "scipy", "pandas", "plotly")},
        plotly=get_plotlyjs(),
    )


def save_report(analysis: Analysis, path: str | os.PathLike[str]) -> None:
    """Write the report: figures, table, findings, diagnostics, notices, methods and versions.

    Examples
    --------
    >>> crd.sharing.save_report(analysis, "report.html")
    """
    require_analysis(analysis)
    kept = {name: each.fit() for name, each in analysis.kept.items()}
    write_whole(path, report_html(analysis, analysis.fit(), kept).encode())
