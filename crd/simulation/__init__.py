"""Error models and coverage studies."""

from crd.simulation.error_models import Gamma, Independent, LogNormal, MixedEffects
from crd.simulation.study import coverage_study

__all__ = ["Gamma", "Independent", "LogNormal", "MixedEffects", "coverage_study"]
