"""Absorbed node terms, against dummy columns, a linear program and pyfixest."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from crd import CrdError
from crd.estimation.absorbing import informative_rows
from crd.estimation.covariances import METHODS, covariance
from crd.estimation.eta import adjusted_eta
from crd.estimation.identification import usable_columns
from crd.estimation.links import LINKS
from crd.estimation.solver import evaluate_at, solve
from crd.estimation.structures import STRUCTURES
from tests.support import close, random_study


def absorbed(name, roles=None, seed=0, **more):
    structure = STRUCTURES[name]
    problem = random_study(seed, structure, **more)
    X = np.column_stack([problem.X[:, 2], np.cos(3 * problem.X[:, 2]) + problem.X[:, 1]])
    exposure = np.random.default_rng(seed).uniform(0.5, 2, len(X))
    roles = roles or tuple(structure.roles)
    return replace(problem, X=X, names=("x", "z"), absorbed=roles, exposure=exposure).informative()


def dummies(problem):
    dyads = problem.dyads
    wave = 0 if dyads.wave is None else dyads.wave * dyads.n_nodes
    sends, receives = (
        np.eye(3 * dyads.n_nodes)[wave + end] for end in (dyads.sender, dyads.receiver)
    )
    parts = {"sender": sends, "receiver": receives, "node": sends + receives}
    return np.hstack([parts[role] for role in problem.absorbed])


@pytest.mark.parametrize(
    ("name", "roles"), [*((name, None) for name in STRUCTURES), ("directed", ("receiver",))]
)
def test_the_fit_is_the_one_with_a_column_for_each_node(name, roles):
    problem = absorbed(name, roles)
    X = np.hstack([problem.X, dummies(problem)])
    X = X[:, usable_columns(X)]
    full = solve(replace(problem, X=X, names=tuple(map(str, range(X.shape[1]))), absorbed=()))
    fit = solve(problem)
    close(fit.params, full.params[:2], 1e-7)
    close(fit.mean, full.mean, 1e-6)
    for method in (METHODS["poisson"], METHODS["independent"]):
        close(covariance(fit, method).errors, covariance(full, method).errors[:2], 1e-6)
    close(evaluate_at(problem, fit.params).mean, fit.mean, 1e-6)


def test_a_panel_agrees_with_pyfixest():
    import pyfixest

    problem = absorbed("directed with waves", n=14)
    dyads, fit = problem.dyads, solve(problem)
    table = pd.DataFrame(problem.X, columns=["x", "z"]).assign(
        y=problem.y / problem.exposure,
        t=problem.exposure,
        origin=dyads.sender + 100 * dyads.wave,
        goal=dyads.receiver + 100 * dyads.wave,
    )
    peer = pyfixest.fepois("y ~ x + z | origin + goal", table, weights="t", iwls_tol=1e-12)
    close(fit.params, peer.coef())
    estimable = {kind.name for kind in dyads.kinds} - set(adjusted_eta(fit).inestimable)
    assert estimable == {"variance", "reciprocity", "lasting_variance", "lasting_reciprocity"}


@given(st.integers(0, 10**6), st.sampled_from(list(STRUCTURES)[:4]), st.sampled_from([0.1, 0.25]))
def test_the_rows_left_out_are_those_that_a_linear_program_can_lower(seed, name, density):
    problem = replace(
        random_study(seed, STRUCTURES[name], n=5), absorbed=tuple(STRUCTURES[name].roles)
    )
    tie = np.random.default_rng(seed).random(len(problem.y)) < density
    tie[0], Z, dyads = True, dummies(problem), problem.dyads
    # Maximise how many zeros fall by a whole unit, while no tie moves.
    drops = np.eye(len(Z))[:, ~tie]
    best = linprog(
        np.append(np.zeros(Z.shape[1]), -np.ones(drops.shape[1])),
        A_ub=np.hstack([Z, drops])[~tie],
        b_ub=np.zeros(drops.shape[1]),
        A_eq=np.hstack([Z, drops])[tie],
        b_eq=np.zeros(tie.sum()),
        bounds=[(None, None)] * Z.shape[1] + [(0, 1)] * drops.shape[1],
    )
    kept = informative_rows(tie * 1.0, problem.absorbed, dyads.sender, dyads.receiver, dyads.wave)
    assert kept.tolist() == (drops @ best.x[Z.shape[1] :] < 0.5).tolist()


def test_models_with_no_answer_name_the_term():
    problem = absorbed("directed")
    dyads, x = problem.dyads, problem.X[:, 0]
    silent = np.isin(np.arange(len(x)), np.flatnonzero(problem.y == 0)[:3])
    for column, words in (
        (np.sin(dyads.sender) - dyads.receiver, 'node terms absorb "z"'),
        (np.full(len(x), 0.1), 'node terms absorb "z"'),
        (2 * x + dyads.sender, '"x" and "z" are collinear'),
        (silent, '"z" picks out a group of dyads whose counts are all zero'),
    ):
        with pytest.raises(CrdError, match=words):
            solve(replace(problem, X=np.column_stack([x, column])))
    with pytest.raises(CrdError, match="need the exponential link"):
        solve(replace(problem, link=LINKS["softplus"]))
