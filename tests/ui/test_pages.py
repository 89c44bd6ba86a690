"""Every page with every example, link and interval method, through Streamlit's own test runner."""

import io
import itertools
from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

import crd
from crd.datasets.catalogue import DATASETS
from crd.estimation.covariances import METHODS
from crd.estimation.links import LINKS
from crd.sharing.analysis import of_example
from crd.ui import state
from crd.ui.controls import in_app_words
from crd.ui.navigation import PAGES, UNEXPECTED
from tests.support import ROOT, example_file, random_network

WITH_ANALYSIS = ["analysis", "network", "diagnostics", "compare", "share", "simulation_lab"]


def start(analysis=None, **address):
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
    if analysis:
        app.session_state["visit"] = state.Visit(analysis)
        app.session_state["lab_design"] = "My network"
    app.query_params.update(address)
    return app.run()


def shown(app):
    assert not app.exception
    text = " ".join(
        each.proto.body for each in app.get("html") if not each.proto.body.startswith("<style")
    )
    assert UNEXPECTED not in text
    return text


def visit(app, page):
    return shown(app.switch_page(f"pages/{page}.py").run())


@pytest.mark.parametrize("name", DATASETS)
@pytest.mark.parametrize("link", LINKS)
def test_every_page_works_for_every_example_link_and_method(name, link):
    example_file(name)
    base = replace(of_example(name), link=link)
    app = start(replace(base, kept={"Flat": replace(base, formula=f"{base.network.outcome} ~ 1")}))
    for method, page in itertools.product(METHODS, WITH_ANALYSIS):
        current = app.session_state["visit"]
        current.analysis = replace(current.analysis, vcov=method)
        text = visit(app, page)
        assert 'role="alert"' not in text, (method, page, text[text.find('role="alert"') :][:300])
        assert "nan" not in text.replace("dominance", "").replace("Dominance", "")


@pytest.mark.parametrize("name", ["village", "karate"])
def test_every_page_works_for_an_intercept_only_model(name):
    base = of_example(name)
    app = start(
        replace(
            base,
            formula=f"{base.network.outcome} ~ 1",
            scale="ratio",
            eta_intervals=True,
            overlay=("jackknife",),
        )
    )
    for page in PAGES:
        assert 'role="alert"' not in visit(app, page)


def test_a_model_that_cannot_be_fitted_shows_its_reason_on_every_page_and_keeps_the_choices():
    app = start(replace(of_example("village"), link="softplus"))
    app.sidebar.text_area[0].set_value("gifts ~ sender(game").run()
    for page in set(WITH_ANALYSIS) - {"network"}:
        assert "brackets match" in visit(app, page)
    assert app.sidebar.text_area[0].value == "gifts ~ sender(game"
    assert app.sidebar.multiselect[0].value == ["Game", "Fish", "Pigs"]
    assert app.session_state["visit"].analysis.link == "softplus"


def test_switching_data_sets_leaves_nothing_stale_and_loses_nothing():
    app = start(replace(of_example("village"), link="logistic", ceiling=200.0, colour="pigs"))
    app.sidebar.selectbox[0].set_value("karate").run()
    assert "Sender" not in shown(app)
    assert [each.label for each in app.sidebar.multiselect] == [
        "Node covariates",
        "Pair covariates",
    ]
    assert (
        app.sidebar.selectbox[0].set_value("village").run().session_state["visit"].analysis.ceiling
        == 200
    )


def test_a_links_invalid_choices_are_named_and_its_formula_is_never_run():
    text = shown(start(data="village", link="cubic", level="95", formula="gifts ~ print(1)"))
    assert "level=95" in text
    assert "link=cubic" in text
    assert "cannot use the function" in text
    assert "does not exist" in shown(start(data="atlantis"))


def test_conflicts_opens_on_adjusted_and_the_papers_intervals_offer_the_way_back():
    example_file("conflicts")
    assert "opens with adjusted intervals" in shown(start(data="conflicts"))
    app = start(data="conflicts", vcov="exchangeable")
    assert "79%" in shown(app)
    next(each for each in app.button if each.label == "Use adjusted intervals").click().run()
    assert app.session_state["visit"].analysis.vcov == "adjusted"


def test_a_large_network_is_fitted_once_and_slow_work_waits_for_a_click(monkeypatch):
    fits = []
    monkeypatch.setattr(
        state, "fit", lambda *given, **named: fits.append(given) or crd.fit(*given, **named)
    )
    app = start(crd.sharing.Analysis(random_network(n=180), "y ~ x", eta_intervals=True))
    assert "Compute the η intervals" in [each.label for each in app.button]
    for page in WITH_ANALYSIS:
        visit(app, page)
    assert "Rootogram" not in visit(app, "diagnostics")
    assert "Rootogram" in shown(
        next(each for each in app.button if "simulation checks" in each.label).click().run()
    )
    assert len(fits) == 1


def test_messages_name_the_apps_controls():
    with pytest.raises(crd.CrdError) as caught:
        crd.read_network(io.StringIO('from,to,n\nA,B,"1,200"\nC,D,1'))
    assert in_app_words(str(caught.value)).endswith("the box “Decimal mark” on the Data page.")


def test_a_tiny_network_gets_a_caution_and_categories_their_baseline():
    text = shown(start(crd.sharing.Analysis(random_network(), "y ~ sender(g)")))
    assert "With only 12 nodes" in text
    assert "sender g against &quot;p&quot;" in text
