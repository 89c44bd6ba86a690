"""Fits side by side."""

from crd.comparison.fits import cross_validate, eta_difference, nested_test, table

__all__ = ["cross_validate", "eta_difference", "nested_test", "table"]
