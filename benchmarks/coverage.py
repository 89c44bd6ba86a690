"""Coverage of every interval method on small networks: `python -m benchmarks.coverage`."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.optimize import brentq

import crd
from crd.datasets.catalogue import PAPER_FORMULA
from crd.estimation.covariances import METHODS
from crd.simulation import Independent, LogNormal, MixedEffects
from crd.simulation.designs import FixedDesign, Truth, fitted_design, fitted_errors, paper_design
from crd.simulation.error_models import ErrorModel
from crd.simulation.study import Cell, Study
from crd.simulation.summaries import pooled

SEED = 1
DESIGNS = 10
REPLICATES = 400
COVERAGE_TARGET = (0.93, 0.98)
WIDTH_TARGET = 1.15

Setting = Callable[[Generator], tuple[Truth, ErrorModel]]


@cache
def food_fit() -> crd.Result:
    return crd.fit(PAPER_FORMULA, crd.datasets.load("food_sharing"), exposure="exposure")


def food(rng: Generator, missing: float = 0.0) -> tuple[Truth, ErrorModel]:
    truth = fitted_design(food_fit())
    kept = rng.permutation(600) >= 600 * missing
    return Truth(truth.problem.subset(kept), truth.params), fitted_errors(food_fit())


def sparse(rng: Generator) -> tuple[Truth, ErrorModel]:
    """The paper's design, with the exposure at which 80% of the counts are zero on average."""
    truth, errors = paper_design(30, rng), LogNormal()
    rates = truth.mean * np.array([errors.draw(rng, truth.problem.dyads) for _ in range(200)])
    exposure = brentq(lambda t: np.exp(-t * rates).mean() - 0.8, 1e-6, 1)
    problem = replace(truth.problem, exposure=np.full(rates.shape[1], exposure))
    return Truth(problem, truth.params), errors


SETTINGS: dict[str, Setting] = {
    "Food sharing, log-normal": food,
    "The same, 30% missing": lambda rng: food(rng, 0.3),
    "Paper's, setting (ii), n = 20": lambda rng: (paper_design(20, rng), MixedEffects()),
    "Paper's, setting (ii), n = 50": lambda rng: (paper_design(50, rng), MixedEffects()),
    "Paper's, log-normal, n = 20": lambda rng: (paper_design(20, rng), LogNormal()),
    "Undirected, log-normal, n = 20": lambda rng: (
        paper_design(20, rng, False),
        LogNormal([0.8, 0.12]),
    ),
    "80% zeros, log-normal, n = 30": sparse,
    "Paper's, log-normal, n = 15": lambda rng: (paper_design(15, rng), LogNormal()),
    "Paper's, independent errors, n = 20": lambda rng: (paper_design(20, rng), Independent()),
}


def measure(
    name: str, replicates: int = REPLICATES, workers: int = -1, methods: Iterable[str] = METHODS
) -> pd.DataFrame:
    """One setting, pooled over its designs, with each width over the oracle's in `ratio`."""
    number = list(SETTINGS).index(name)
    seeds = [(SEED, number, design + 1) for design in range(DESIGNS)]
    cells = tuple(
        Cell(name, seed[-1], FixedDesign(*SETTINGS[name](np.random.default_rng(seed))), seed)
        for seed in seeds
    )
    table = pooled(Study(cells, (*methods, "oracle"), replicates).run(workers), ["method", "term"])
    oracle = table[table["method"] == "oracle"].set_index("term")["width"]
    return table.assign(ratio=table["width"] / table["term"].map(oracle))


def main() -> None:
    methods, remarks = [*METHODS, "oracle"], []
    print("| Design, errors | " + " | ".join(f"`{name}`" for name in methods) + " |")
    print("|---" * (len(methods) + 1) + "|")
    for name in SETTINGS:
        parts = dict(list(measure(name).groupby("method")))
        spans = [
            f"{100 * part['coverage'].min():.1f}–{100 * part['coverage'].max():.1f} "
            f"({part['ratio'].mean():.2f})"
            for part in map(parts.get, methods)
        ]
        print(f"| {name} | " + " | ".join(spans) + " |", flush=True)
        for row in parts["adjusted"].itertuples():
            if (
                not COVERAGE_TARGET[0] <= row.coverage <= COVERAGE_TARGET[1]
                or row.ratio > WIDTH_TARGET
            ):
                remarks.append(
                    f"Missed: {name}; {row.term} covers {row.coverage:.1%} at width "
                    f"{row.ratio:.2f}."
                )
        failed = {
            method: part["failed"].max() for method, part in parts.items() if part["failed"].any()
        }
        if failed:
            remarks.append(
                f"No answer: {name}; "
                + ", ".join(f"{key} {count}" for key, count in failed.items())
            )
    print("", *remarks or ["`adjusted` meets its targets in every cell."], sep="\n")


if __name__ == "__main__":
    main()
