"""Hand an analysis on: a report, tables, figures, a saved analysis and a script."""

from crd.sharing.analysis import Analysis
from crd.sharing.images import save_figure
from crd.sharing.reports import save_report
from crd.sharing.saved import load, save
from crd.sharing.scripts import script
from crd.sharing.tables import save_table

__all__ = ["Analysis", "load", "save", "save_figure", "save_report", "save_table", "script"]
