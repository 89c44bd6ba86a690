"""Example networks."""

from crd.datasets.catalogue import fetch, is_available, load, names

__all__ = ["fetch", "is_available", "load", "names"]
