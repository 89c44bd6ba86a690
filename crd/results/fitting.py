"""Fit the model, or evaluate it at given coefficients."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from crd.arguments import named_vector
from crd.errors import CrdError, choose, counted
from crd.estimation.arrays import Codes, Matrix, Vector, each_of, long_blocks
from crd.estimation.covariances import METHODS, covariance
from crd.estimation.dyads import Dyads
from crd.estimation.identification import Separation
from crd.estimation.links import LINKS
from crd.estimation.problem import Fit, Problem
from crd.estimation.solver import evaluate_at, solve
from crd.formula.design import Design, build_design
from crd.network.face import Network
from crd.results.face import Result
from crd.results.record import ResultRecord

LARGEST_COUNT = 1e30


def fit(
    formula: str,
    network: Network,
    *,
    link: str = "exp",
    exposure: str | None = None,
    offset: str | None = None,
    ceiling: float | None = None,
    vcov: str = "exchangeable",
    where: str | None = None,
) -> Result:
    """Regress a network's counts on covariates of its nodes and pairs.

    Parameters
    ----------
    formula : str
        The outcome, "~", and the terms. A node attribute x enters as sender(x), receiver(x),
        absdiff(x), diff(x), total(x), product(x) or same(x); bare names are pair columns.
        "| sender + receiver" at the end (undirected: "| node") absorbs a term for each node.
    link : {"exp", "logistic", "arccot", "softplus"}
    exposure, offset : str, optional
        A term that multiplies the mean, such as "total(hours)"; or one that is its logarithm.
    ceiling : float, optional
        The bound of a bounded link; by default the largest count per unit of exposure.
    vcov : {"exchangeable", "adjusted", "guarded", "jackknife", "dyadic", "independent", "poisson"}
        The interval method.
    where : str, optional
        A condition that picks the dyads to fit, such as "sender(sex) == 'f'".

    Examples
    --------
    >>> net = crd.datasets.load("village")
    >>> result = crd.fit("gifts ~ sender(game) + log_distance", net, exposure="exposure")
    >>> list(result.params.index)
    ['Intercept', 'sender(game)', 'log_distance']
    """
    method = choose(METHODS, vcov, "interval method")
    design = build_design(formula, network, exposure, offset, where)
    fitted = _solved(design, design_problem(design, link, ceiling))
    return Result(ResultRecord(fitted, vcov, covariance(fitted, method), design))


def evaluate(
    formula: str,
    network: Network,
    params: Sequence[float] | Mapping[str, float] | pd.Series,
    *,
    link: str = "exp",
    exposure: str | None = None,
    offset: str | None = None,
    ceiling: float | None = None,
    vcov: str = "exchangeable",
    where: str | None = None,
) -> Result:
    """η and intervals at given coefficients, in formula order or by name. Nothing is fitted.

    Examples
    --------
    >>> crd.evaluate("gifts ~ 1", crd.datasets.load("village"), [1.5]).params.tolist()
    [1.5]
    """
    method = choose(METHODS, vcov, "interval method")
    design = build_design(formula, network, exposure, offset, where)
    problem = design_problem(design, link, ceiling)
    at = evaluate_at(problem, named_vector(params, problem.names, "params"))
    return Result(ResultRecord(at, vcov, covariance(at, method), design))


def fit_arrays(
    y: Any,
    X: Any,
    sender: Any,
    receiver: Any,
    *,
    directed: bool = True,
    link: str = "exp",
    exposure: Any = None,
    ceiling: float | None = None,
    vcov: str = "exchangeable",
) -> Result:
    """Fit from arrays with one row for each observed dyad.

    Parameters
    ----------
    y : (N,) array
        The counts. A dyad with NaN in `y`, `X` or `exposure` is left out, with a notice.
    X : (N, p) array
        The design as it is: no intercept is added. The result refers to it, and makes no copy.
    sender, receiver : (N,) integer arrays
        Node codes. An undirected network has one row for each pair.

    Examples
    --------
    >>> sender, receiver = np.nonzero(~np.eye(5, dtype=bool))
    >>> crd.fit_arrays(np.arange(20) % 3, np.ones((20, 1)), sender, receiver).n_dyads
    20
    """
    method = choose(METHODS, vcov, "interval method")
    labels = X.columns if isinstance(X, pd.DataFrame) else None
    y, X = _floats(y, "y", 1), _floats(X, "X", 2)
    names = (
        tuple(map(str, labels)) if labels is not None else tuple(f"x{k}" for k in range(X.shape[1]))
    )
    arrays = [y, X, _codes(sender, "sender"), _codes(receiver, "receiver")]
    if exposure is not None:
        arrays.append(_floats(exposure, "exposure", 1))
    if {len(array) for array in arrays} != {len(y)} or not X.size:
        raise CrdError(
            "y, X, sender, receiver and exposure need one row for each dyad, and X a column."
        )
    arrays, notices = _usable_arrays(arrays)
    y, X, first, second, *time = arrays
    dyads = Dyads(first, second, directed)
    fitted = solve(_problem(y, X, dyads, names, link, time[0] if time else None, ceiling))
    return Result(ResultRecord(fitted, vcov, covariance(fitted, method), None, notices))


def design_problem(design: Design, link: str, ceiling: float | None) -> Problem:
    network, rows = design.network, design.rows
    structure, wave = (
        network.structure,
        None if network.waves is None else network.waves.of_row[rows],
    )
    if wave is None or wave.min() == wave.max():
        structure, wave = structure.base, None
    dyads = Dyads(network.sender[rows], network.receiver[rows], structure, wave)
    names = tuple(column.name for column in design.columns)
    problem = _problem(design.y, design.X, dyads, names, link, design.exposure, ceiling)
    return replace(problem, absorbed=design.formula.absorbed)


def _solved(design: Design, problem: Problem) -> Fit:
    try:
        return solve(problem)
    except Separation as error:
        term = design.columns[problem.names.index(error.term)].term
        if error.level == 1 and len(term) == 1 and term[0].is_node_term and term[0].text == "same":
            (name, *_) = term[0].names
            raise CrdError(
                f'No tie joins two values of "{name}", so "{error.term}" has no finite estimate '
                "(separation). If these are groups whose members cannot meet, the pairs across "
                f'them are not zeros: load the data with groups="{name}", and leave this term out.'
            ) from None
        raise


def _problem(
    y: Vector,
    X: Matrix,
    dyads: Dyads,
    names: tuple[str, ...],
    link: str,
    exposure: Vector | None,
    ceiling: float | None,
) -> Problem:
    chosen = choose(LINKS, link, "link")
    if y.max() > LARGEST_COUNT:
        raise CrdError(
            f"A count of {y.max():g} is too large to fit. Check it, or use a larger unit."
        )
    if ceiling is None:
        if chosen.bounded:
            ceiling = float((y if exposure is None else y / exposure).max())
    elif not chosen.bounded:
        raise CrdError(f'The "{link}" link has no ceiling. Leave it out, or choose a bounded link.')
    elif not (isinstance(ceiling, int | float | np.number) and 0 < ceiling < LARGEST_COUNT):
        raise CrdError(f"The ceiling is {ceiling}, but must be a positive number.")
    return Problem(y, X, dyads, chosen, names, exposure, ceiling)


def _floats(values: Any, name: str, dimensions: int) -> Any:
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise CrdError(f"{name} holds something that is not a number. Give numbers only.") from None
    if array.ndim != dimensions:
        raise CrdError(
            f"{name} must have {counted(dimensions, 'dimension')}, but has {array.ndim}."
        )
    return array


def _codes(values: Any, name: str) -> Codes:
    array = np.asarray(values)
    if array.ndim != 1 or array.dtype.kind not in "iu":
        raise CrdError(
            f"{name} must be a flat array of integer node codes. For labels, use "
            "Network.from_edges."
        )
    return array if array.dtype in (np.int32, np.int64) else array.astype(np.int64)


def _usable_arrays(arrays: list[Any]) -> tuple[list[Any], tuple[str, ...]]:
    y, X, _, _, *time = arrays
    for name, values in zip(("y", "exposure"), (y, *time), strict=False):
        if (values < 0).any():
            row = int((values < 0).argmax())
            raise CrdError(
                f"{name}[{row}] is {values[row]:g}, but it cannot be negative. Correct it."
            )
    with np.errstate(all="ignore"):
        # A sum is finite only if all its terms are, and costs far less than testing each.
        total = y.sum() + sum(each_of(lambda rows: X[rows].sum(), long_blocks(X)))
        total += sum(t.sum() for t in time)
    if np.isfinite(total) and all(t.all() for t in time):
        return arrays, ()
    if any(np.isinf(values).any() for values in (y, X, *time)):
        raise CrdError(
            "y, X or exposure holds an infinite value. Correct it, or use NaN if it is unknown."
        )
    missing = np.isnan(y) | np.isnan(X).any(axis=1)
    for exposure in time:
        if (impossible := (exposure == 0) & (y > 0)).any():
            raise CrdError(
                f"Row {impossible.argmax()} has a positive count in zero exposure. Correct "
                "one of them."
            )
        missing |= ~(exposure > 0)
    notice = f"{counted(int(missing.sum()), 'dyad')} left out as missing: NaN, or zero exposure."
    return [array[~missing] for array in arrays], (notice,) * bool(missing.any())
