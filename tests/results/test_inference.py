import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

import crd
from tests.support import close, random_network


@pytest.fixture(scope="module")
def network():
    return random_network(n=14)


@pytest.fixture(scope="module")
def with_peer(network):
    edges = network.to_edges()
    group = network.nodes["g"][edges["sender"]].to_numpy()
    X = np.column_stack([np.ones(len(edges)), edges["x"], group == "q", group == "r"])
    return crd.fit("y ~ x + sender(g)", network, vcov="poisson"), sm.GLM(
        edges["y"], X, sm.families.Poisson()
    ).fit(tol=1e-12)


def test_a_wald_test_of_a_category_is_statsmodels(with_peer):
    result, peer = with_peer
    expected = peer.wald_test(np.eye(4)[2:], scalar=True)
    close(result.wald_test("sender(g)"), [expected.statistic, 2, expected.pvalue])


def test_a_wald_test_of_one_term_agrees_with_its_t_interval(network):
    result = crd.fit("y ~ x + sender(a)", network, vcov="adjusted")
    close(result.wald_test(["sender(a)"])["p_value"], result.pvalues["sender(a)"])
    close(result.conf_int()["upper"], result.params + stats.t(13).ppf(0.975) * result.bse)


def test_predictions_are_statsmodels(with_peer):
    result, peer = with_peer
    expected = peer.get_prediction().summary_frame(0.1)[["mean", "mean_ci_lower", "mean_ci_upper"]]
    close(result.predict(alpha=0.1)[["mean", "lower", "upper"]], expected)


def test_a_prediction_along_a_covariate_moves_all_its_terms(network):
    result = crd.fit("y ~ scale(x) + I(x**2) + sender(log(a))", network)
    x, curve, b = network.to_edges()["x"], result.predict("x"), result.params.to_numpy()
    grid, a = curve["value"], network.nodes["a"].mean()
    close(grid.iloc[[0, -1]], [x.min(), x.max()])
    close(
        curve["mean"],
        np.exp(b[0] + b[1] * (grid - x.mean()) / x.std() + b[2] * grid**2 + b[3] * np.log(a)),
    )


def test_a_prediction_along_a_category_gives_each_groups_mean(network):
    edges = network.to_edges()
    means = edges["y"].groupby(network.nodes["g"][edges["sender"]].to_numpy()).mean()
    for link in ("exp", "arccot"):
        curve = crd.fit("y ~ sender(g)", network, link=link).predict("sender(g)")
        close(curve["mean"], means)
        assert ((curve["lower"] < curve["mean"]) & (curve["mean"] < curve["upper"])).all()


def test_scales(network):
    result = crd.fit("y ~ x", network)
    raw = result.tidy().iloc[1:][["estimate", "lower", "upper"]]
    close(result.tidy(scale="sd")[raw.columns], raw * network.to_edges()["x"].std())
    close(result.tidy(scale="ratio")[raw.columns], np.exp(raw))
    with pytest.raises(crd.CrdError, match="exponential link"):
        crd.fit("y ~ x", network, link="softplus").tidy(scale="ratio")


def test_eta_intervals_are_the_literal_jackknife_around_the_adjusted_estimate(network):
    edges, result = network.to_edges(), crd.fit("y ~ x", network)
    refits = pd.DataFrame(
        crd.fit(
            "y ~ x",
            crd.Network.from_edges(edges[(edges["sender"] != node) & (edges["receiver"] != node)]),
            vcov="adjusted",
        ).eta_raw
        for node in network.nodes.index
    )
    centre = result.with_vcov("adjusted").eta_raw
    for correlations in (False, True):
        if correlations:
            refits, centre = refits.div(refits["variance"], axis=0), centre / centre["variance"]
        error = np.sqrt(12 / 14 * ((refits - refits.mean()) ** 2).sum())
        close(
            result.eta_intervals(correlations=correlations)["lower"],
            centre - stats.t(13).ppf(0.975) * error,
        )


def test_a_large_network_leaves_out_groups_and_reports_progress():
    shares = []
    intervals = crd.fit("y ~ x", random_network(n=70)).eta_intervals(progress=shares.append)
    assert (len(shares), shares[-1], intervals["df"].iloc[0]) == (30, 1, 29)
    # The receiver's Gamma factor has variance 0.2.
    assert intervals.loc["same_receiver", "lower"] < 0.2 < intervals.loc["same_receiver", "upper"]


def test_a_term_that_rests_on_one_pair_does_not_stop_the_eta_intervals(village):
    assert crd.fit("gifts ~ pair_1_25", village).eta_intervals()["failed_refits"].max() == 0


def test_a_guarded_term_that_rests_on_one_node_gets_the_adjusted_interval_and_a_notice(village):
    result = crd.fit("gifts ~ pair_1_25 + sender(game)", village, vcov="guarded")
    assert result.bse["pair_1_25"] == pytest.approx(result.with_vcov("adjusted").bse["pair_1_25"])
    assert result.notices[-1].startswith('"pair_1_25" cannot be estimated without one')
    close(
        result.bse["sender(game)"],
        crd.fit("gifts ~ sender(game)", village, vcov="guarded").bse.iloc[1],
        0.05,
    )


def test_a_guarded_prediction_bounds_its_own_contrast(network):
    """With the covariate measured from a point, the intercept is the prediction at that point."""
    curve = crd.fit("y ~ x", network, vcov="guarded").predict("x").iloc[-1]
    moved = crd.fit(f"y ~ I(x - {curve['value']})", network, vcov="guarded")
    close(curve[["lower", "upper"]], np.exp(moved.conf_int().iloc[0]))


def test_a_term_is_tested_whatever_the_order_of_its_factors(network):
    result = crd.fit("y ~ x * sender(g)", network)
    close(result.wald_test("sender(g):x"), result.wald_test("x:sender(g)"))


@pytest.mark.parametrize("alpha", [None, "0.05", 95])
def test_a_level_that_is_no_share_is_refused(village_fit, alpha):
    with pytest.raises(crd.CrdError, match="between 0 and 1"):
        village_fit.conf_int(alpha)
