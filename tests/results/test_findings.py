import numpy as np
import pytest

import crd
from crd.results.face import findings_of as findings
from crd.words.formatting import number
from tests.support import random_network


def said(result):
    return {finding.subject: finding.text for finding in findings(result)}


def test_the_food_sharing_findings(food_fit):
    found = dict(sentence.split(": ", 1) for sentence in food_fit.findings())
    assert found["Sender game"] == "one unit more goes with 41% more gifts (25% to 60%)."
    assert found["Weak kin"] == "yes (1) rather than no (0) goes with 41% fewer gifts (21% to 56%)."
    # The index never exceeds 0.552, so a whole unit would lie outside the data.
    assert found["Association"].startswith("0.1 more goes with 57% more gifts")
    assert found["No clear association at 95%"] == "sender fish, receiver fish and receiver pigs."


@pytest.mark.parametrize("link", ["logistic", "arccot", "softplus"])
def test_the_direction_is_the_same_under_every_link_and_no_ratio_is_claimed(village, link):
    result = crd.fit("gifts ~ sender(game) + log_distance", village, link=link, vcov="poisson")
    assert (result.params["sender(game)"] < 0) == (link == "arccot")
    assert said(result)["Sender game"] == "one unit more goes with more gifts."
    assert said(result)["Log distance"] == "one unit more goes with fewer gifts."


def test_a_logarithm_is_read_per_doubling():
    km = np.resize([1, 2, 4, 8], 132)
    assert (
        "doubling the value before the log goes with 3.00 times"
        in said(
            crd.fit("y ~ log(km)", random_network(km=km, y=10 * 3 ** np.log2(km)), vcov="poisson")
        )["Log km"]
    )


def test_a_term_in_an_interaction_is_not_read_alone():
    assert (
        "related terms" in said(crd.fit("y ~ x + I(x**2)", random_network(), vcov="poisson"))["X"]
    )


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.09996, "0.100"),
        (-0.0015277, "−0.00153"),
        (7507.7, "7,510"),
        (999.6, "1,000"),
        (1.5e-9, "1.50e−09"),
        (0, "0"),
        (np.nan, "not estimable"),
    ],
)
def test_three_significant_digits(value, text):
    assert number(value) == text


@pytest.mark.parametrize("seed", range(5))
def test_plain_poisson_counts_are_not_called_reciprocal(seed):
    network = random_network(n=20, y=np.random.default_rng(seed).poisson(4, 380))
    assert said(crd.fit("y ~ 1", network, vcov="adjusted"))["Dependence"].startswith(
        "little or none"
    )


def test_a_product_is_read_and_predicted_as_the_interaction_that_it_is():
    network = random_network(n=20)
    named, spelled = (
        crd.fit(f"y ~ sender(a) + receiver(a) + {term}", network, vcov="poisson")
        for term in ("product(a)", "sender(a):receiver(a)")
    )
    assert (
        "related terms"
        in findings(named, alpha=0.999)[0].text + findings(named, alpha=0.999)[1].text
    )
    np.testing.assert_allclose(named.predict("sender(a)"), spelled.predict("sender(a)"))
