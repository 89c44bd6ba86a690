"""Saved figures at a journal's widths."""

from xml.etree import ElementTree

import matplotlib
import pytest
from matplotlib.image import imread
from matplotlib.text import Text

import crd
from crd import plots, sharing
from crd.sharing import images
from tests.support import close


@pytest.mark.parametrize(("width", "millimetres"), [("single", 85), ("double", 175)])
def test_a_figure_has_its_width_with_legible_text_and_nothing_at_its_edge(
    village, width, millimetres, tmp_path
):
    long = {"log_distance": "Distance between the two households, in kilometres (log)"}
    where = "sender(pigs) > 0 and receiver(pigs) > 0 and association < 0.9"
    result = crd.fit("gifts ~ sender(game) + log_distance", village, where=where).with_labels(long)
    for figure in (
        plots.network(village, size="game", colour="pigs", where=where),
        plots.coefficients({"One": result, "Other": result.with_vcov("poisson")}, scale="ratio"),
        plots.eta(result),
        plots.predictions(result, "log_distance"),
        plots.node_effects(result),
    ):
        sharing.save_figure(figure, tmp_path / "figure.png", width=width)
        pixels = imread(tmp_path / "figure.png")
        close(pixels.shape[1] / 300 * 25.4, millimetres, atol=0.1)
        assert pixels[[0, -1]].min() == pixels[:, [0, -1]].min() == 1
    with matplotlib.rc_context(images.settings(images.WIDTHS[width])):
        canvas = images.redrawn(plots.network(village), images.WIDTHS[width])
    assert min(each.get_fontsize() for each in canvas.findobj(Text) if each.get_text()) >= 6


def test_the_saved_network_has_a_legend(village, tmp_path):
    sharing.save_figure(plots.network(village, strongest=30, size="pigs"), tmp_path / "net.svg")
    tree = ElementTree.parse(tmp_path / "net.svg")
    words = {"".join(each.itertext()) for each in tree.findall(".//{*}text")}
    gifts, pigs = village.to_edges()["gifts"].max(), village.nodes["pigs"].max()
    assert {"30 strongest ties", "Weaker ties", f"Gifts: {gifts:g}", f"Pigs: {pigs:g}"} < words


def test_an_unknown_width_names_the_choices(village_fit, tmp_path):
    with pytest.raises(crd.CrdError, match='"single" and "double"'):
        sharing.save_figure(plots.eta(village_fit), tmp_path / "eta.pdf", width="85mm")
