"""Time and peak memory of a model at the limits: `python -m benchmarks.largest`."""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import crd
from crd import limits

NAMES = "abcde"
SLOPES = [f"{end}({name})" for name in NAMES for end in ("sender", "receiver")]
MODELS = {
    "10 coefficients, `guarded`": " + ".join(SLOPES[:9]),
    "11 coefficients": " + ".join(SLOPES),
    "3 coefficients and absorbed senders and receivers, `guarded`": (
        "absdiff(a) + absdiff(b) + product(c) | sender + receiver"
    ),
}


def peak() -> str:
    return f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20:.1f} GB"


def write(folder: Path) -> None:
    """The non-zero ties, as a user would keep them."""
    rng, n = np.random.default_rng(0), limits.MOST_NODES
    nodes = pd.DataFrame(rng.normal(size=(n, len(NAMES))), columns=list(NAMES))
    level = np.exp(0.3 * nodes["a"].to_numpy()) * rng.gamma(5, 0.2, n)
    counts = rng.poisson(0.1 * np.outer(level, rng.gamma(5, 0.2, n)))
    sender, receiver = np.nonzero(counts * ~np.eye(n, dtype=bool))
    edges = pd.DataFrame({"sender": sender, "receiver": receiver, "y": counts[sender, receiver]})
    edges.to_csv(folder / "edges.csv", index=False)
    nodes.to_csv(folder / "nodes.csv", index_label="id")


def measure(folder: Path, name: str) -> None:
    network = crd.read_network(folder / "edges.csv", folder / "nodes.csv")
    after_reading, started = peak(), time.perf_counter()
    try:
        result = crd.fit(f"y ~ {MODELS[name]}", network, vcov="guarded")
        assert isinstance(result.notices, tuple)
        outcome = "fitted"
    except crd.CrdError:
        outcome = "refused"
    seconds = time.perf_counter() - started
    print(f"| {name} | {outcome} in {seconds:.1f} s | {after_reading} | {peak()} |")


def main() -> None:
    if len(sys.argv) > 1:
        measure(Path(sys.argv[1]), sys.argv[2])
        return
    print("| Model | Outcome | Peak after reading | Peak in all |\n|---|---|---|---|", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        # A new process inherits the peak of the one that starts it, so this one stays small.
        script = f"from benchmarks.largest import *; write(Path({folder!r}))"
        subprocess.run([sys.executable, "-c", script], check=True)
        for name in MODELS:
            subprocess.run([sys.executable, "-m", "benchmarks.largest", folder, name], check=True)


if __name__ == "__main__":
    main()
