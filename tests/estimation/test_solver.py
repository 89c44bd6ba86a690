import numpy as np
import pytest
import statsmodels.api as sm
from scipy.optimize import minimize

import crd
from crd.estimation import solver
from crd.estimation.covariances import METHODS
from crd.estimation.links import LINKS
from tests.support import close, random_arrays, random_network

LITERAL = {
    "exp": lambda z, c: np.exp(z),
    "logistic": lambda z, c: c / (1 + np.exp(-z)),
    "arccot": lambda z, c: c * (0.5 - np.arctan(z) / np.pi),
    "softplus": lambda z, c: np.log(1 + np.exp(z)),
}


@pytest.mark.parametrize("n", [10, 150])
def test_coefficients_and_plain_errors_are_statsmodels(n):
    y, X, sender, receiver = random_arrays(n, n, p=5)
    exposure = np.random.default_rng(0).uniform(0.5, 2, len(y))
    result = crd.fit_arrays(y, X, sender, receiver, exposure=exposure, vcov="poisson")
    peer = sm.GLM(y, X, sm.families.Poisson(), exposure=exposure)
    close(result.params, peer.fit(tol=1e-12).params, 1e-8, 1e-9)
    close(result.conf_int(0.1), peer.fit(tol=1e-12).conf_int(0.1))
    close(result.with_vcov("independent").pvalues, peer.fit(cov_type="HC0", tol=1e-12).pvalues)


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("n", [12, 140])
def test_a_general_optimiser_finds_no_higher_objective(link, n):
    y, X, sender, receiver = random_arrays(2, n)
    result = crd.fit_arrays(y, X, sender, receiver, link=link)

    def loss(params):
        mean = LITERAL[link](X @ params, y.max())
        return -(y * np.log(mean) - mean).mean()

    close(-loss(result.params.to_numpy()) * len(y), result.objective, 1e-10)
    assert minimize(loss, result.params + 0.01).fun >= loss(result.params.to_numpy()) - 1e-12


@pytest.mark.parametrize("link", LINKS.values(), ids=LINKS)
def test_a_links_derivatives_and_inverse(link):
    z, h = np.linspace(-40, 30, 71), 1e-5
    (low, low_slope, _), (value, slope, bend), (high, high_slope, _) = (
        link.curve(z + step) for step in (-h, 0, h)
    )
    close((high - low) / (2 * h), slope)
    close((high_slope - low_slope) / (2 * h), bend)
    close(link.inverse(np.exp(value[25:50])), z[25:50])


@pytest.mark.parametrize("unit", [1e9, 1e-9])
@pytest.mark.parametrize("link", LINKS)
def test_a_covariates_unit_changes_only_its_own_coefficient(unit, link):
    y, X, sender, receiver = random_arrays(5, 9)
    plain, scaled = (
        crd.fit_arrays(y, X * [1, 1, each], sender, receiver, link=link) for each in (1, unit)
    )
    close(scaled.params * [1, 1, unit], plain.params)
    for method in METHODS:
        close(scaled.with_vcov(method).bse * [1, 1, unit], plain.with_vcov(method).bse)
        close(scaled.with_vcov(method).eta, plain.with_vcov(method).eta)


@pytest.mark.parametrize("unit", [1e9, 1e-6])
def test_the_outcomes_unit_leaves_the_slopes_and_the_jackknife_alone(unit):
    y, X, sender, receiver = random_arrays(5)
    plain, scaled = (
        crd.fit_arrays(y * each, X, sender, receiver, vcov="jackknife") for each in (1, unit)
    )
    close(scaled.params[1:], plain.params[1:])
    close(scaled.bse, plain.bse)


@pytest.mark.parametrize("link", LINKS)
def test_a_far_outlying_covariate_gives_finite_numbers(link):
    y, X, sender, receiver = random_arrays(5)
    y[0], X[0, 2] = 0, -1e5
    result = crd.fit_arrays(y, X, sender, receiver, link=link)
    for method in METHODS:
        assert np.isfinite([*result.with_vcov(method).bse, *result.with_vcov(method).eta]).all()


@pytest.mark.parametrize("link", LINKS)
def test_separation_by_a_combination_names_its_terms(link):
    rng = np.random.default_rng(0)
    u, zero = rng.normal(size=132), np.arange(132) < 9
    network = random_network(
        u=u, v=u + zero * rng.uniform(1, 2, 132), y=lambda table: table["y"].where(~zero, 0)
    )
    with pytest.raises(crd.CrdError, match='Together, "u" and "v" pick out'):
        crd.fit("y ~ x + u + v", network, link=link)


def test_a_covariate_that_varies_both_ways_among_the_zeros_is_not_separation():
    u = np.where(np.arange(132) < 8, np.resize([-1, 2], 132), 0)
    assert (
        abs(
            crd.fit(
                "y ~ u", random_network(u=u, y=lambda table: table["y"].where(u == 0, 0))
            ).params["u"]
        )
        < 1
    )


def test_a_reference_category_of_zeros_is_separation():
    group = np.resize([*"abc"], 132)
    with pytest.raises(crd.CrdError, match=r'"k\[b\]" and "k\[c\]" pick out'):
        crd.fit("y ~ k", random_network(k=group, y=lambda table: table["y"].where(group != "a", 0)))


def test_a_collinear_set_is_named_whole_and_alone():
    u, v = np.random.default_rng(0).normal(size=(2, 132))
    with pytest.raises(crd.CrdError, match=r'^"u", "v" and "w" are collinear'):
        crd.fit("y ~ u + x + v + w", random_network(u=u, v=v * 1e9, w=2 * u - v + 3))


@pytest.mark.parametrize("link", ["logistic", "arccot"])
@pytest.mark.parametrize("ceiling", [2, 10])
def test_a_ceiling_too_low_says_so(link, ceiling):
    high = np.arange(132) < 10
    network = random_network(high=high, y=lambda table: table["y"].where(~high, 30))
    with pytest.raises(crd.CrdError, match=f"ceiling of {ceiling} is too low"):
        crd.fit("y ~ high", network, link=link, ceiling=ceiling)


def test_a_ceiling_below_some_counts_gets_a_notice():
    network = random_network()
    above = (network.to_edges()["y"] > 12).sum()
    assert (
        f"exceeds it in {above} dyad"
        in crd.fit("y ~ x", network, link="logistic", ceiling=12).notices[0]
    )


def test_no_convergence_is_an_error(monkeypatch):
    monkeypatch.setattr(solver, "MOST_ITERATIONS", 1)
    with pytest.raises(crd.CrdError, match="did not converge"):
        crd.fit("y ~ x", random_network())


@pytest.mark.parametrize("link", ["logistic", "arccot"])
def test_a_term_whose_dyads_all_lie_at_the_ceiling_is_refused_by_name(link):
    kin = np.arange(132) < 12
    coin = np.random.default_rng(0).random(132) < 0.4
    network = random_network(kin=kin, y=coin | kin, z=np.where(kin, 1, -1) * np.arange(1, 133))
    with pytest.raises(crd.CrdError, match=r'every dyad with "kin" = 1 lies at the ceiling'):
        crd.fit("y ~ x + kin", network, link=link)
    split = random_network(y=lambda table: table["x"] > 0.2)
    with pytest.raises(crd.CrdError, match=r'with "x".*at the ceiling'):
        crd.fit("y ~ x", split, link=link)
    assert crd.fit("y ~ x", network, link=link).bse.max() < 1


@pytest.mark.parametrize("link", ["exp", "logistic"])
@pytest.mark.parametrize("powers", [2, 3])
def test_powers_of_a_year_give_the_fit_of_the_centred_year(link, powers):
    since = np.arange(132) % 9
    network = random_network(yr=2000 + since, since=since)
    raw, centred = (
        crd.fit(
            f"y ~ x + {' + '.join(f'I({name}^{k + 1})' for k in range(powers))}", network, link=link
        )
        for name in ("yr", "since")
    )
    for method in ("exchangeable", "adjusted", "guarded", "jackknife", "independent", "poisson"):
        one, other = raw.with_vcov(method), centred.with_vcov(method)
        close(one.tidy().iloc[[1, -1], 2:4], other.tidy().iloc[[1, -1], 2:4], 1e-5, 0)
        close(
            one.predict()[["mean", "lower", "upper"]], other.predict()[["mean", "lower", "upper"]]
        )
    close(
        crd.evaluate("y ~ yr + I(yr^2)", network, crd.fit("y ~ yr + I(yr^2)", network).params).eta,
        crd.fit("y ~ since + I(since^2)", network).eta,
    )
    with pytest.raises(crd.CrdError, match="collinear"):
        crd.fit("y ~ yr + I(yr^2) + I(since^2)", network)
