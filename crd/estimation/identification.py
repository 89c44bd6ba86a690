"""Models with no answer: constant terms, collinear terms and separation."""

import numpy as np
from scipy.linalg.lapack import dpotrf

from crd.errors import CrdError, listing
from crd.estimation.arrays import Matrix, Vector, gram, take_rows, unit_diagonal
from crd.estimation.problem import Problem

# The share of a column's sum of squares, unexplained by the others, that counts as none.
COLLINEAR = 1e-10
SAMPLE_ROWS = 4096


def require_an_answer(problem: Problem) -> None:
    """Raise a `CrdError` that names the terms, unless the objective has a finite maximum."""
    y, X = problem.y, problem.X
    if not y.any():
        raise CrdError("Every count is zero, so there is nothing to explain. Check the outcome.")
    if len(y) <= X.shape[1]:
        raise CrdError(
            f"The model has {X.shape[1]} coefficients but only {len(y)} observed dyads. "
            "Remove some terms."
        )
    # Full rank on any of the non-zero dyads rules out collinearity and separation at once.
    positive = np.flatnonzero(y)
    sample = take_rows(X, positive[:: max(len(positive) // SAMPLE_ROWS, 1)])
    with np.errstate(over="ignore", invalid="ignore"):
        square = gram(sample)
        # Cholesky succeeds only if every eigenvalue, at unit diagonal, is above the shift.
        if np.isfinite(square).all() and not dpotrf(square - np.diag(1e-6 * square.diagonal()))[1]:
            return
        square = gram(X)
    _require_independent_columns(problem, square)
    _require_no_separation(problem)


def independent_columns(square: Matrix) -> list[int]:
    """From X′X, the columns that are not combinations of earlier ones."""
    rest, _ = unit_diagonal(square)
    kept = []
    for column in range(len(rest)):
        if rest[column, column] > COLLINEAR:
            kept.append(column)
            rest = rest - np.outer(rest[column], rest[column]) / rest[column, column]
    return kept


def _require_independent_columns(problem: Problem, square: Matrix) -> None:
    X, names = problem.X, problem.names
    if not np.isfinite(square).all():
        huge = [names[k] for k in np.flatnonzero(~np.isfinite(square.diagonal()))]
        raise CrdError(f"The values of {listing(huge)} are too large. Use a larger unit.")
    kept = independent_columns(square)
    if len(kept) == len(names):
        return
    column = min(set(range(len(names))) - set(kept))
    if np.ptp(X[:, column]) == 0:
        raise CrdError(
            f'"{names[column]}" is constant: it is {X[0, column]:g} for every dyad, so its '
            "effect cannot be estimated. Remove it from the model."
        )
    scaled, _ = unit_diagonal(square)
    weights = np.linalg.solve(scaled[:column, :column], scaled[:column, column])
    partners = np.flatnonzero(np.abs(weights) > 1e-5)
    varying = [names[k] for k in partners if np.ptp(X[:, k]) > 0]
    if not varying:
        raise CrdError(
            f'"{names[column]}" is almost constant: it varies by too little for its size. '
            "Subtract a round number from it, or wrap it in scale()."
        )
    raise CrdError(
        f"{listing([*varying, names[column]])} are collinear: one can be worked out from the "
        "rest, so their effects cannot be told apart. Remove one of them."
    )


def _require_no_separation(problem: Problem) -> None:
    """Look for a direction that leaves every non-zero dyad alone and lowers only zeros."""
    y, X, names = problem.y, problem.X, problem.names
    scaled, scale = unit_diagonal(gram(X, y > 0))
    values, vectors = np.linalg.eigh(scaled)
    free = vectors[:, values < COLLINEAR / 100] / scale[:, None]
    if not free.size:
        return
    for name, column in zip(names, X.T, strict=True):
        level = column[y > 0][0]
        one_sided = level in (column.min(), column.max()) and np.ptp(column) > 0
        if one_sided and (column[y > 0] == level).all() and (level == 0 or _has_intercept(X)):
            others = np.unique(column[column != level])
            which = f"= {others[0]:g}" if len(others) == 1 else f"other than {level:g}"
            raise CrdError(
                f'Every dyad with "{name}" {which} has count zero, so its coefficient has no '
                "finite estimate (separation). Remove the term, or merge that group with another."
            )
    size = np.sqrt(np.einsum("ij,ij->j", X, X))
    free = np.linalg.qr(free * size[:, None])[0] / size[:, None]
    direction = _downhill((X @ free)[y == 0])
    if direction is not None:
        share = np.abs(free @ direction) * size
        terms = [names[k] for k in np.flatnonzero(share > 1e-6 * share.max()) if np.ptp(X[:, k])]
        raise CrdError(
            f"Together, {listing(terms)} pick out a group of dyads whose counts are all zero, so "
            "their coefficients have no finite estimates (separation). Remove one of these "
            "terms, or merge that group with another."
        )


def _has_intercept(X: Matrix) -> bool:
    return bool((np.ptp(X, axis=0) == 0).any())


def _downhill(Z: Matrix) -> Vector | None:
    """A c with Zc ≤ 0 and Zc ≠ 0, by a linear program that takes on rows as they are violated."""
    from scipy.optimize import linprog  # slow to import, and seldom needed

    length = np.linalg.norm(Z, axis=1)
    moved = length > 1e-8 * length.max(initial=0)
    if not moved.any():
        return None
    Z = Z[moved] / length[moved, None]
    active = np.arange(0, len(Z), max(len(Z) // 500, 1))
    while True:
        c = linprog(Z.sum(axis=0), A_ub=Z[active], b_ub=np.zeros(len(active)), bounds=(-1, 1)).x
        if c is None:
            return None
        change = Z @ c
        violated = np.setdiff1d(np.flatnonzero(change > 1e-7), active)
        if not len(violated):
            return c if change.min() < -1e-5 else None
        active = np.append(active, violated[np.argsort(-change[violated])[:200]])
