"""Regression for count relational data: who gave, sent or did how much to whom."""

from importlib import import_module
from types import ModuleType

from crd import datasets
from crd._version import __version__
from crd.datasets.files import read_network
from crd.errors import CrdError
from crd.network.face import Network
from crd.results.face import Result
from crd.results.fitting import evaluate, fit, fit_arrays

__all__ = [
    "CrdError",
    "Network",
    "Result",
    "__version__",
    "datasets",
    "evaluate",
    "fit",
    "fit_arrays",
    "read_network",
]

# Loaded on first use, so that `import crd` needs no Plotly.
_ON_DEMAND = ("comparison", "diagnostics", "paper", "plots", "sharing", "simulation")


def __getattr__(name: str) -> ModuleType:
    if name in _ON_DEMAND:
        return import_module(f"crd.{name}")
    raise AttributeError(f"module 'crd' has no attribute {name!r}")
