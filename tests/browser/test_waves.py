import pandas as pd

import crd
from tests.support import AWKWARD, STUDIES


def test_the_wave_slider_redraws_the_graph_and_its_labels_stay_text(visit, without_data, tmp_path):
    moves = pd.read_csv(STUDIES / "moves.csv")
    names = [AWKWARD[2], AWKWARD[5], "www.example.invalid", "_last_ :red[one]"]
    moves["year"] = pd.Categorical.from_codes(moves["year"] - 2019, names, ordered=True)
    network = crd.Network.from_edges(
        moves, sender="origin", receiver="destination", outcome="movers", wave="year"
    )
    crd.sharing.save(crd.sharing.Analysis(network, "movers ~ log(km)"), tmp_path / "moves.crd")
    visitor = visit(without_data, "data").upload(0, tmp_path / "moves.crd")
    visitor.click("Open this analysis")
    slider, graphs = visitor.widget("Wave", ("stSlider",)), {visitor.drawn("network_graph")}
    for name in names:
        graphs.add(visitor.slide("Wave", "ArrowRight").drawn("network_graph"))
        assert name in slider.text_content().replace("\u2060", "")
        assert not slider.locator("a, em, strong, .katex").count()
    assert len(graphs) == 5
    assert visitor.layout_faults() == []
