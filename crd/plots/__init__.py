"""One function for each figure: data in, Plotly figure out."""

from crd.plots.studies import coverage
from crd.plots.dependence import eta
from crd.plots.descriptive import matrix, node_ties, reciprocity, totals
from crd.plots.estimates import coefficients, predictions
from crd.plots.checks import check
from crd.plots.graph import network

__all__ = [
    "check",
    "coefficients",
    "coverage",
    "eta",
    "matrix",
    "network",
    "node_ties",
    "predictions",
    "reciprocity",
    "totals",
]
