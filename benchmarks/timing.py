"""Timing side by side, and the rows of the table that reports it."""

import time
import tracemalloc
from collections.abc import Callable

import numpy as np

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


def peak_bytes(run: Callable[[], object]) -> int:
    tracemalloc.start()
    run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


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
