"""What the first release promised. These tests and their figures are never changed."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import crd
from tests.release.surface import flags, parameters, resolve, typical_script

RELEASE = json.loads(Path(__file__).with_name("first_release.json").read_text("utf-8"))


@pytest.mark.parametrize("name", RELEASE["signatures"])
def test_every_released_call_still_binds_in_the_same_way(name):
    then, now = RELEASE["signatures"][name], parameters(resolve(crd, name))
    by_position = [each for each in then if each[1] != "KEYWORD_ONLY"]
    assert now[: len(by_position)] == by_position
    assert [each for each in then if each not in now] == []
    assert [each for each in now if each not in then and each[2] is None] == []


def test_the_released_attributes_are_there(village, village_fit):
    wanted = [
        (village, "nodes pair_columns outcome directed n_nodes n_dyads notices"),
        (village_fit, "params bse pvalues eta eta_raw eta_correlations objective n_nodes"),
        (village_fit, "n_dyads link ceiling vcov notices"),
        (crd.diagnostics.convergence(village_fit), "name title verdict passed table"),
        (crd.simulation.LogNormal(), "eta notices"),
        (crd, "__version__"),
    ]
    assert [name for of, names in wanted for name in names.split() if not hasattr(of, name)] == []
    assert (type(village), type(village_fit)) == (crd.Network, crd.Result)
    assert issubclass(crd.CrdError, ValueError)
    assert crd.datasets.names()[:5] == ("food_sharing", "village", "sheep", "conflicts", "karate")


@pytest.mark.parametrize("command", RELEASE["flags"])
def test_every_released_flag_is_there(command):
    words = [sys.executable, "-m", "crd", *command.split(), "--help"]
    assert set(RELEASE["flags"][command]) <= flags(subprocess.check_output(words, encoding="utf-8"))


def test_a_typical_script_gives_the_released_numbers():
    now = typical_script(crd)
    for name, values in RELEASE["numbers"].items():
        wanted = [
            each if isinstance(each, str) else pytest.approx(each, rel=1e-6, abs=1e-9, nan_ok=True)
            for each in values
        ]
        assert now[name] == wanted, name
