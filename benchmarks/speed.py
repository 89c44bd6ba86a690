"""Speed and memory against peer libraries, side by side: `python -m benchmarks.speed`."""

import os
import platform
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
import pyfixest
import statsmodels.api as sm
from glum import GeneralizedLinearRegressor

import crd
from benchmarks.networks import FORMULA, Sample, sample

Row = tuple[str, str, str, str, str]
AGREEMENT = 1e-6


def race(*runners: Callable[[], object], rounds: int = 5) -> list[float]:
    """The median seconds of each, taking turns, after one untimed run of each."""
    times = np.zeros((rounds + 1, len(runners)))
    for turn in times:
        for at, run in enumerate(runners):
            started = time.perf_counter()
            run()
            turn[at] = time.perf_counter() - started
            # Lets one library's idle threads stop spinning before the next one is timed.
            time.sleep(0.3 * (turn[at] > 0.05))
    return np.median(times[1:], axis=0).tolist()


def ours(data: Sample, vcov: str = "exchangeable") -> np.ndarray:
    result = crd.fit_arrays(*data.arrays, vcov=vcov)
    return result.conf_int().to_numpy().mean(axis=1)


def glum(data: Sample, slopes: np.ndarray) -> np.ndarray:
    model = GeneralizedLinearRegressor(family="poisson", alpha=0, gradient_tol=1e-6)
    model.fit(slopes, data.y)
    return np.append(model.intercept_, model.coef_)


def statsmodels(data: Sample, groups: np.ndarray) -> np.ndarray:
    fitted = sm.GLM(data.y, data.X, sm.families.Poisson()).fit(
        cov_type="cluster", cov_kwds={"groups": groups}
    )
    fitted.conf_int()
    return fitted.params


def fixest(table: pd.DataFrame) -> np.ndarray:
    formula = "y ~ " + " + ".join(table.columns[:9])
    return pyfixest.fepois(formula, table, vcov={"CRV1": "sender+receiver"}).coef().to_numpy()


def timed(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def row(work: str, detail: str, ratio: float, least: float = 0, most: float = 0) -> Row:
    target = f"at least {least:g}" if least else f"at most {most:g}" if most else ""
    met = ratio >= least if least else ratio <= most
    return work, detail, f"{ratio:.2f}", target, ("met" if met else "**missed**") if target else ""


def against(work: str, own: Callable, peer: Callable, least: float, rounds: int = 5) -> Row:
    gap = np.abs(own() - peer()).max()
    if gap > AGREEMENT:
        raise SystemExit(f"{work}: the coefficients differ by {gap:.1e}, so the race is not fair.")
    mine, theirs = race(own, peer, rounds=rounds)
    return row(
        f"{work} (times as fast)",
        f"{timed(mine)} against {timed(theirs)}",
        theirs / mine,
        least=least,
    )


def peers(data: Sample) -> Iterator[Row]:
    own = partial(ours, data)
    yield against(
        "1,000 nodes: `fit_arrays` with intervals, against glum with none",
        own,
        partial(glum, data, np.asfortranarray(data.X[:, 1:])),
        1.5,
    )
    table = (
        pd.DataFrame(data.X[:, 1:])
        .add_prefix("x")
        .assign(y=data.y, sender=data.sender, receiver=data.receiver)
    )
    yield against(
        "The same, against pyfixest with two-way clusters", own, partial(fixest, table), 8, 3
    )
    groups = np.column_stack([data.sender, data.receiver])
    yield against(
        "The same, against statsmodels with two-way clusters",
        own,
        partial(statsmodels, data, groups),
        8,
        3,
    )
    network = crd.Network.from_edges(data.edges(), nodes=data.nodes())

    def from_formula() -> np.ndarray:
        return crd.fit(FORMULA, network).conf_int().to_numpy().mean(axis=1)

    yield against(
        "1,000 nodes: `fit` from a formula, against pyfixest",
        from_formula,
        partial(fixest, table),
        5,
        3,
    )
    for n, rounds in ((25, 300), (150, 30)):
        small = sample(n)
        peer = partial(statsmodels, small, np.column_stack([small.sender, small.receiver]))
        yield against(
            f"{n} nodes: `fit_arrays`, against statsmodels", partial(ours, small), peer, 3, rounds
        )


def methods(data: Sample) -> Iterator[Row]:
    others = ("adjusted", "dyadic", "jackknife")
    base, *times = race(*(partial(ours, data, vcov) for vcov in ("exchangeable", *others)))
    for vcov, seconds in zip(others, times, strict=True):
        yield row(
            f"1,000 nodes: `{vcov}` over `exchangeable`, whole fit",
            f"{timed(seconds)} against {timed(base)}",
            seconds / base,
            most=3,
        )
    base, noticed, one_pass = race(
        partial(ours, data), lambda: crd.fit_arrays(*data.arrays).notices, lambda: data.X.T @ data.X
    )
    yield row(
        "1,000 nodes: the fit and its `notices`, over the fit",
        f"{timed(noticed)} against {timed(base)}",
        noticed / base,
    )
    yield row(
        "1,000 nodes: the fit, in passes of X′X",
        f"{timed(base)} against {timed(one_pass)}",
        base / one_pass,
    )


def growth() -> Iterator[Row]:
    small, large = sample(500), sample(1581)
    few, many = race(partial(ours, small), partial(ours, large), rounds=9)
    yield row(
        "10 times the dyads (500 to 1,581 nodes)",
        f"{timed(many)} against {timed(few)}",
        many / few,
        most=13,
    )
    tracemalloc.start()
    ours(large)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    detail = f"{peak / 1e6:.0f} MB against {large.X.nbytes / 1e6:.0f} MB"
    yield row(
        "1,581 nodes: peak memory over the design matrix", detail, peak / large.X.nbytes, most=1
    )


def files(data: Sample) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "edges.csv"
        data.edges().to_csv(path, index=False)
        mine, theirs = race(partial(crd.read_network, path), partial(pd.read_csv, path))
        yield row(
            "Reading 999,000 rows, over `pandas.read_csv`",
            f"{timed(mine)} against {timed(theirs)}",
            mine / theirs,
            most=4,
        )
        largest = sample(3000)
        largest.edges().to_csv(path, index=False)
        started = time.perf_counter()
        network = crd.read_network(path, nodes=largest.nodes())
        read = time.perf_counter()
        dyads = crd.fit(FORMULA, network).n_dyads
        detail = f"read in {timed(read - started)}, fitted in {timed(time.perf_counter() - read)}"
        yield f"3,000 nodes ({dyads:,} dyads) from CSV", detail, "", "", ""


def main() -> None:
    warnings.simplefilter("ignore")
    print("| Work | Measured | Ratio | Target | |\n|---|---|---|---|---|")
    data = sample(1000)
    for rows in (peers(data), methods(data), growth(), files(data)):
        for cells in rows:
            print("| " + " | ".join(cells) + " |", flush=True)
    packages = ", ".join(
        f"{name} {version(name)}" for name in ("numpy", "pandas", "glum", "pyfixest", "statsmodels")
    )
    print(
        f"\n{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, "
        f"{packages}"
    )


if __name__ == "__main__":
    main()
