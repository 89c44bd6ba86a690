"""Coverage studies: how often each method's intervals hold the true coefficient."""

import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from threadpoolctl import threadpool_limits

from crd.arguments import whole_number
from crd.errors import CrdError, choose
from crd.estimation.arrays import Matrix
from crd.estimation.covariances import METHODS, Covariance, covariance, quantile, sandwich
from crd.estimation.resampling import Progress
from crd.estimation.solver import solve
from crd.results.face import Result
from crd.simulation.designs import Truth, fitted_design, fitted_errors, paper_design
from crd.simulation.error_models import ERROR_MODELS, ErrorModel

STUDY_METHODS = {name: method.label for name, method in METHODS.items()} | {"oracle": "Oracle"}
DEFAULT_METHODS = ("exchangeable", "adjusted", "independent", "oracle")
# A batch is the unit of work and of progress. Its size depends on the design alone, so that sums
# are taken in the same order with any number of workers.
BATCH_DYADS = 400_000
BATCH_REPLICATES = 100


@dataclass(frozen=True, eq=False)
class Cell:
    """One design with one error model. `seed` is the root of its replicates' seeds."""

    errors_name: str
    design: int
    truth: Truth
    errors: ErrorModel
    seed: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Study:
    cells: tuple[Cell, ...]
    methods: tuple[str, ...]
    replicates: int
    alpha: float = 0.05

    def batches(self) -> Iterator[tuple[int, range]]:
        for at, cell in enumerate(self.cells):
            size = int(np.clip(BATCH_DYADS // len(cell.truth.problem.y), 1, BATCH_REPLICATES))
            for start in range(0, self.replicates, size):
                yield at, range(start, min(start + size, self.replicates))

    def estimated_seconds(self) -> float:
        """The time on one core, from a few timed replicates of each size and error model."""
        each: dict[tuple[str, int], float] = {}
        total = 0.0
        for cell in self.cells:
            key = (cell.errors_name, len(cell.truth.problem.y))
            if key not in each:
                trial = range(int(np.clip(30_000 // key[1], 1, 12)))
                started = time.perf_counter()
                _tally(cell, trial, self.methods, self.alpha)
                each[key] = (time.perf_counter() - started) / len(trial)
            total += each[key] * self.replicates
        return total

    def run(self, workers: int = 1, progress: Progress = None) -> pd.DataFrame:
        batches = list(self.batches())
        work = np.cumsum(
            [len(batch) * (len(self.cells[at].truth.problem.y) + 3000) for at, batch in batches]
        )
        jobs = (
            delayed(_on_one_thread)(self.cells[at], batch, self.methods, self.alpha)
            for at, batch in batches
        )
        totals: dict[int, Matrix] = {}
        tallies = Parallel(workers, return_as="generator")(jobs)
        for (at, _), done, tally in zip(batches, work, tallies, strict=True):
            totals[at] = totals.get(at, 0) + tally
            if progress:
                progress(float(done / work[-1]))
        return pd.DataFrame(
            [row for at, tally in totals.items() for row in self._rows(self.cells[at], tally)]
        )

    def _rows(self, cell: Cell, tally: Matrix) -> Iterator[dict[str, object]]:
        for method, sums in zip(self.methods, tally, strict=True):
            for term, (fitted, *totals) in zip(cell.truth.problem.names, sums.T, strict=True):
                covered, width, bias, eta_error = np.array(totals) / (fitted or np.nan)
                yield {
                    "errors": cell.errors_name,
                    "n": cell.truth.problem.dyads.n_nodes,
                    "design": cell.design,
                    "method": method,
                    "term": term,
                    "coverage": covered,
                    "width": width,
                    "bias": bias,
                    "eta_rmse": np.sqrt(eta_error),
                    "replicates": self.replicates,
                    "failed": self.replicates - int(fitted),
                }


def _on_one_thread(cell: Cell, batch: range, methods: Sequence[str], alpha: float) -> Matrix:
    with threadpool_limits(1):
        return _tally(cell, batch, methods, alpha)


def _tally(cell: Cell, batch: range, methods: Sequence[str], alpha: float) -> Matrix:
    """Sums over a batch, methods × (fitted, covered, width, error, squared error of η̂) × p."""
    truth, eta = cell.truth, cell.errors.eta
    tally = np.zeros((len(methods), 5, len(truth.params)))
    for replicate in batch:
        problem = truth.draw(np.random.default_rng([*cell.seed, replicate + 1]), cell.errors)
        try:
            fit = solve(problem, truth.params)
        except CrdError:
            continue
        error = fit.params - truth.params
        for sums, method in zip(tally, methods, strict=True):
            try:
                found = (
                    Covariance(sandwich(fit, eta))
                    if method == "oracle"
                    else covariance(fit, METHODS[method])
                )
            except CrdError:
                continue
            reach = quantile(alpha, found.df) * found.errors
            sums[0] += 1
            sums[1:4] += (np.abs(error) <= reach, 2 * reach, error)
            sums[4] += np.nan if found.eta is None else np.sum((found.eta.values - eta) ** 2)
    return tally


Errors = str | ErrorModel | Sequence[str] | Mapping[str, ErrorModel] | None


def plan(
    design: str | Result,
    sizes: Sequence[int],
    errors: Errors,
    methods: Sequence[str],
    designs: int,
    replicates: int,
    seed: int,
    alpha: float = 0.05,
) -> Study:
    """Check the arguments of `coverage_study`, and lay out its cells."""
    quantile(alpha, None)
    whole_number(seed, "The seed", 0, 2**32 - 1)
    whole_number(replicates, "The number of replicates", 1, 1_000_000)
    for method in methods:
        choose(STUDY_METHODS, method, "interval method")
    if isinstance(design, Result):
        truths = [(1, fitted_design(design))]
        models = _error_models({"fitted": fitted_errors(design)} if errors is None else errors)
    else:
        choose({"paper": None}, design, "design")
        whole_number(designs, "The number of designs", 1, 100)
        truths = [
            (number, paper_design(n, np.random.default_rng([seed, n, number])))
            for n in dict.fromkeys(whole_number(size, "A size", 5, 500) for size in sizes)
            for number in range(1, designs + 1)
        ]
        models = _error_models("mixed" if errors is None else errors)
    cells = tuple(
        Cell(name, number, truth, model, (seed, truth.problem.dyads.n_nodes, number))
        for name, model in models.items()
        for number, truth in truths
    )
    if not (cells and methods):
        raise CrdError(
            "A study needs at least one size, one error model and one method. Choose them."
        )
    return Study(cells, tuple(dict.fromkeys(methods)), replicates, alpha)


def _error_models(errors: Errors) -> dict[str, ErrorModel]:
    if isinstance(errors, Mapping):
        return dict(errors)
    if errors is None or isinstance(errors, str | Sequence):
        names = [errors] if isinstance(errors, str) else errors or ()
        return {name: choose(ERROR_MODELS, name, "error model").model() for name in names}
    name = next(
        (name for name, each in ERROR_MODELS.items() if each.model is type(errors)), "custom"
    )
    return {name: errors}


def coverage_study(
    design: str | Result = "paper",
    *,
    sizes: Sequence[int] = (20, 50),
    errors: Errors = None,
    methods: Sequence[str] = DEFAULT_METHODS,
    designs: int = 5,
    replicates: int = 200,
    seed: int = 1,
    alpha: float = 0.05,
    workers: int = 1,
    progress: Progress = None,
) -> pd.DataFrame:
    """Simulate networks, fit each, and count how often the intervals cover.

    Parameters
    ----------
    design : "paper" or Result
        The paper's covariates, drawn `designs` times at each of `sizes`; or a fit, whose
        dyads, covariates and coefficients become the truth.
    errors : name, error model, list of names, or dict of error models
        The names are "independent", "mixed", "gamma" and "lognormal". The default is "mixed"
        for the paper's design, and log-normal errors with the adjusted η for a fit.
    methods : sequence of str
        Interval methods, and "oracle", which knows the true η.
    workers : int
        Processes; −1 for one a core. The result does not depend on it.
    progress : callable, optional
        Called with the share done.

    Returns
    -------
    DataFrame
        A row for each of `errors`, `n`, `design`, `method` and `term`. `coverage`, `width`,
        `bias` and `eta_rmse` (the root mean squared distance of η̂ from η) are over the fits that
        had an answer; `failed` counts the other `replicates`.

    Examples
    --------
    >>> crd.simulation.coverage_study(sizes=[10], designs=1, replicates=5).shape
    (16, 11)
    """
    if workers != -1:
        whole_number(workers, "The number of workers", 1, 1024)
    return plan(design, sizes, errors, methods, designs, replicates, seed, alpha).run(
        workers, progress
    )
