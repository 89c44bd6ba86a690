"""The addresses that the first release promised. These tests are never changed."""

import zipfile
from urllib.parse import urlencode

import pytest

import crd
from tests.support import example

PAGES = {
    "": "Analysis",
    "data": "Data",
    "network": "Network",
    "diagnostics": "Diagnostics",
    "compare": "Compare",
    "share": "Share",
    "how_it_works": "How it works",
    "simulation_lab": "Simulation lab",
    "paper": "The paper",
}
CHOICES = {
    "formula": "gifts ~ sender(game)",
    "link": "logistic",
    "exposure": None,
    "offset": "association",
    "ceiling": 300.0,
    "vcov": "jackknife",
    "level": 0.9,
    "scale": "sd",
    "overlay": ("poisson", "dyadic"),
    "correlations": True,
    "eta_intervals": True,
    "strongest": 12,
    "size": "fish",
    "colour": "pigs",
}


def saved_from(visitor, folder):
    path = visitor.download("analysis.crd", folder)
    assert zipfile.is_zipfile(path)
    return crd.sharing.load(path)


def test_every_page_is_at_its_address(visit, without_data):
    visitor = visit(without_data)
    for path, title in PAGES.items():
        assert visitor.open(path).page.title() == f"{title} · crd"


def test_every_parameter_of_a_link_is_followed(visit, without_data, tmp_path):
    written = CHOICES | {"exposure": "", "overlay": "poisson,dyadic"}
    visitor = visit(without_data, "share?" + urlencode({"data": "village"} | written))
    analysis = saved_from(visitor, tmp_path)
    assert {name: getattr(analysis, name) for name in CHOICES} == CHOICES


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("food_sharing", "exchangeable"),
        ("village", "exchangeable"),
        ("sheep", "adjusted"),
        ("conflicts", "adjusted"),
        ("karate", "exchangeable"),
    ],
)
def test_a_link_that_names_no_method_keeps_its_method(visit, with_data, tmp_path, name, method):
    example(name)
    assert saved_from(visit(with_data, f"share?data={name}"), tmp_path).vcov == method
