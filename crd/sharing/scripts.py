"""A Python script that reproduces an analysis. A user's text enters it only as string literals."""

from crd.datasets.catalogue import DATASETS
from crd.formula.parsing import parse
from crd.network.face import network_record
from crd.network.record import pair_column
from crd.sharing.analysis import Analysis, alpha, model_arguments, require_analysis

DATA_FILE = "analysis.crd"


def needs_data_file(analysis: Analysis) -> bool:
    return analysis.dataset not in DATASETS


def script(analysis: Analysis) -> str:
    """A script that refits the model, prints it, and saves its table and three figures.

    For the user's own data it reads `analysis.crd`, which `save` writes.

    Examples
    --------
    >>> "crd.fit(" in crd.sharing.script(analysis)
    True
    """
    require_analysis(analysis)
    if needs_data_file(analysis):
        data = (
            "# Keep the saved analysis beside this script: it holds the data.\nnet = "
            f"crd.sharing.load({DATA_FILE!r}).network"
        )
    else:
        data = f"net = crd.datasets.load({analysis.dataset!r})"
    model = model_arguments(analysis) | {"vcov": analysis.vcov}
    arguments = "".join(
        f"    {name}={_literal(value)},\n" for name, value in model.items() if value is not None
    )
    level, formula = alpha(analysis), parse(analysis.formula)
    overlay = dict.fromkeys((analysis.vcov, *analysis.overlay))
    fits = (
        "result"
        if len(overlay) == 1
        else f"{{name: result.with_vcov(name) for name in {list(overlay)!r}}}"
    )
    intervals = (
        f"result.eta_intervals({level}, correlations={analysis.correlations})"
        if analysis.eta_intervals
        else "None"
    )
    outcome = pair_column(network_record(analysis.network), formula.outcome)
    return f"""import crd

{data}
result = crd.fit(
    {str(formula)!r},
    net,
{arguments})
print(result.summary(alpha={level}))
crd.sharing.save_table(result.tidy(alpha={level}, scale={analysis.scale!r}), 'coefficients.csv')

figures = {{
    'network': crd.plots.network(
        net, {outcome!r}, strongest={analysis.strongest!r},
        size={analysis.size!r}, colour={analysis.colour!r},
    ),
    'coefficients': crd.plots.coefficients({fits}, alpha={level}, scale={analysis.scale!r}),
    'eta': crd.plots.eta(result, correlations={analysis.correlations!r}, intervals={intervals}),
}}
for name, figure in figures.items():
    crd.sharing.save_figure(figure, f'{{name}}.svg')
"""


def _literal(value: str | float) -> str:
    return repr(value if isinstance(value, str) else float(value))
