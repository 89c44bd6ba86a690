import numpy as np
import pandas as pd
import pytest

import crd
from benchmarks import coverage
from crd.estimation.dyads import Dyads
from crd.estimation.structures import structure_of
from crd.simulation import Gamma, Independent, LogNormal, MixedEffects, coverage_study, lessons
from crd.simulation.designs import all_dyads, fitted_design, fitted_errors
from crd.simulation.summaries import pooled, verdict
from tests.support import close, dense_kinds

MODELS = [
    Independent(),
    MixedEffects(),
    MixedEffects(0.5, -0.5, 4, 2, -0.7, 1, 3, -1, 0.5),
    Gamma(),
    LogNormal([0.6, 0.25, 0.1, 0.15, -0.05]),
    LogNormal([0.6, -0.3, 0, 0.1, 0]),
    LogNormal([0.6, 0.9, 0.3, -0.1, 0]),
    LogNormal([0.5, 0.15]),
]


@pytest.mark.parametrize("model", MODELS, ids=lambda model: type(model).__name__)
def test_sample_moments_are_the_true_eta(model):
    dyads, rng = all_dyads(10, len(model.eta) == 5), np.random.default_rng(0)
    S = dense_kinds(dyads.sender, dyads.receiver, dyads.directed)
    u = np.array([model.draw(rng, dyads) for _ in range(4000)]) - 1
    moments = np.column_stack(
        [u.mean(axis=1), *(np.sum(u @ each * u, axis=1) / each.sum() for each in S)]
    )
    error = moments.std(axis=0) / np.sqrt(len(u))
    assert (np.abs(moments.mean(axis=0) - [0, *model.eta]) < 4 * error).all()
    assert error.max() < 0.02


class OneNormal:
    """A generator whose k-th normal is 1, and every other 0."""

    def __init__(self, k):
        self.left = k

    def standard_normal(self, shape):
        values = np.arange(np.prod(shape)).reshape(shape) == self.left
        self.left -= values.size
        return values.astype(float)


@pytest.mark.parametrize(
    "eta",
    [
        (0.6, 0.15, 0.1),
        (0.5, 0.15, 0.2, 0.05),
        (0.6, 0.15, 0.1, 0.3, 0.05, 0.08),
        (0.85, 0.25, 0.1, 0.15, -0.05, 0.3, 0.1, 0.08, 0.03, -0.02),
    ],
)
def test_log_normal_errors_have_their_eta_over_waves_and_in_two_modes(eta):
    errors, structure = LogNormal(eta), structure_of(np.array(eta))
    assert errors.notices == ()
    one = all_dyads(8, structure.directed)
    across = (one.sender < 4) & (one.receiver >= 4)
    one = one.subset(across) if structure.two_mode else one
    waves = 2 if structure.has_waves else 1
    i, j = np.tile(one.sender, waves), np.tile(one.receiver, waves)
    dyads = Dyads(i, j, structure, np.repeat(range(2), len(one)) if waves > 1 else None)
    S = dense_kinds(one.sender, one.receiver, structure.directed)
    S = S[[0, 2, 3]] if structure.two_mode else S
    if waves > 1:
        S = [np.kron(when, each) for when in (np.eye(2), 1 - np.eye(2)) for each in S]
    # log e is linear in the normals, so setting one at a time to 1 gives its exact moments.
    centre = np.log(errors.draw(OneNormal(-1), dyads))
    loadings = np.array([np.log(errors.draw(OneNormal(k), dyads)) - centre for k in range(400)])
    covariance = loadings.T @ loadings
    close(np.exp(centre + covariance.diagonal() / 2), np.ones(len(dyads)))
    close(np.expm1(covariance), np.tensordot(eta, S, 1))


def test_the_exact_eta_of_the_papers_settings():
    close(Independent().eta, [0.965, 0, 0, 0, 0], 0, 5e-4)
    close(MixedEffects().eta, [0.13328, 0.01803, 0.00662, 0.02333, 0.00302], 0, 5e-6)


def test_an_eta_that_log_normal_errors_cannot_have_becomes_the_nearest_and_says_so():
    errors = LogNormal([0.5, 0.2, 0.1, -0.1, 0])
    close(errors.eta, [0.5, 0.2, 0.1, 0, 0], 0, 2e-3)
    assert "nearest" in errors.notices[0]


def test_a_seed_gives_one_result_with_any_number_of_workers():
    shares = []
    choices = {"sizes": [8, 12], "designs": 2, "replicates": 110, "methods": ["adjusted", "oracle"]}
    alone = coverage_study(**choices, progress=shares.append)
    pd.testing.assert_frame_equal(coverage_study(**choices, workers=2), alone, check_exact=True)
    assert not alone.equals(coverage_study(**choices, seed=2))
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_failed_fits_are_counted():
    # With five nodes, a design often has at most one node with the shared trait.
    table = coverage_study(sizes=[5], designs=12, replicates=10, methods=["oracle"])
    assert table["failed"].max() == 10
    assert table["coverage"].isna().equals(table["failed"] == 10)
    assert pooled(table)["failed"].iloc[0] == table["failed"].sum() / 4
    assert "had no answer" in verdict(table, 0.05)


def test_on_a_users_own_design_the_oracle_covers_and_plain_poisson_does_not(village_fit):
    table = coverage_study(village_fit, methods=["oracle", "poisson"], replicates=300)
    assert list(table["term"][:2]) == ["Intercept", "Sender game"]
    assert table.query("method == 'oracle'")["coverage"].between(0.91, 0.995).all()
    assert table.query("method == 'poisson'")["coverage"].max() < 0.75
    assert verdict(table, 0.05) == "Close to 95%: Oracle. Too narrow: Plain Poisson."


@pytest.mark.parametrize(
    ("name", "formula", "where"),
    [
        ("monkeys", "groom ~ same(matriline) + troop", "sender(sex) == 'female'"),
        ("monkeys", "play ~ same(matriline) | sender + receiver", None),
        ("towns", "movers ~ log(km) + C(year)", "year >= 2019"),
        ("towns", "movers ~ log(km) | sender + receiver", "year <= 2017"),
        ("meadow", "visits ~ absdiff(peak_week)", None),
    ],
)
def test_a_fit_to_any_kind_of_study_can_be_the_truth(name, formula, where):
    result = crd.fit(formula, crd.datasets.load(name), where=where)
    truth, errors, rng = fitted_design(result), fitted_errors(result), np.random.default_rng(0)
    totals = [truth.draw(rng, errors).y.sum() for _ in range(200)]
    # A Poisson fit's means add up to the observed total, absorbed terms and all.
    assert np.mean(totals) == pytest.approx(truth.problem.y.sum(), rel=0.05)
    slope = coverage_study(result, methods=["guarded"], replicates=40).set_index("term")
    slope = slope.drop("Intercept", errors="ignore").iloc[0]
    assert slope["failed"] == 0
    assert slope["coverage"] >= 0.85
    assert abs(slope["bias"]) < slope["width"] / 6


def test_adjusted_meets_its_target_in_one_cell_of_the_coverage_benchmark():
    adjusted = coverage.measure("Paper's, log-normal, n = 15", 150, 1, ["adjusted"]).query(
        "method == 'adjusted'"
    )
    assert adjusted["coverage"].between(*coverage.COVERAGE_TARGET).all()
    assert adjusted["ratio"].max() <= coverage.WIDTH_TARGET


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: coverage_study(sizes=[3]), "from 5 to 500"),
        (lambda: coverage_study(errors="gama"), 'closest is "gamma"'),
        (lambda: coverage_study(methods=[]), "at least one"),
        (
            lambda: coverage_study(
                crd.fit("contexts ~ 1", crd.datasets.load("karate")), errors="gamma"
            ),
            "undirected",
        ),
        (lambda: MixedEffects(pair_variance=0), "positive variances"),
        (lambda: MixedEffects(sender_mean=-40), "both positive"),
    ],
)
def test_a_mistake_names_its_cause(call, words):
    with pytest.raises(crd.CrdError, match=words):
        call()


def test_the_lessons_matrix_is_the_definition_of_the_kinds():
    dyads = all_dyads(5)
    close(
        lessons.kind_matrix(),
        np.tensordot(range(1, 6), dense_kinds(dyads.sender, dyads.receiver), 1),
    )


def test_reciprocity_above_the_variance_fails_one_condition():
    assert lessons.conditions(np.array([0.5, 0.7, 0.1, 0.1, 0]), 25)["holds"].tolist() == [
        True,
        True,
        False,
        True,
        True,
    ]
