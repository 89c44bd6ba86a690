"""One function for each figure: data in, Plotly figure out."""

from crd.plots.checks import check
from crd.plots.dependence import eta
from crd.plots.descriptive import matrix, node_ties, reciprocity, totals
from crd.plots.effects import effects_by_wave, node_effects
from crd.plots.estimates import coefficients, predictions
from crd.plots.graph import network
from crd.plots.studies import coverage

__all__ = [
    "check",
    "coefficients",
    "coverage",
    "effects_by_wave",
    "eta",
    "matrix",
    "network",
    "node_effects",
    "node_ties",
    "predictions",
    "reciprocity",
    "totals",
]
