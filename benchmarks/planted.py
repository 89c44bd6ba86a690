"""How often each check fires, with and without a planted fault: `python -m benchmarks.planted`."""

import numpy as np
import pandas as pd

import crd
from crd.diagnostics.battery import all_checks
from crd.simulation import LogNormal
from crd.simulation.designs import all_dyads

NODES = 40
NETWORKS = 100
# Each fault, and the checks that are meant to find it.
FAULTS = {
    "outlier": ("surprises",),
    "wrong link": ("calibration",),
    "hidden groups": ("goodness_of_fit", "residual_matrix"),
    "dominant node": ("influence", "interval_methods"),
    "extra zeros": ("rootogram",),
    "uneven variance": ("variance",),
    "twin covariates": ("collinearity",),
}
SPLIT_HALF_NETWORKS = 40


def planted(fault: str | None, seed: int) -> crd.Result:
    """The fit of `y ~ sender(a) + u + v` to a network that has the fault, or none."""
    rng, dyads = np.random.default_rng(seed), all_dyads(NODES)
    i, j = dyads.sender, dyads.receiver
    a, (u, v) = rng.uniform(-1.5, 1.5, NODES), rng.normal(size=(2, len(dyads)))
    if fault == "twin covariates":
        v = u + 0.2 * v
    if fault == "dominant node":
        a[5] = 8
    z = 1.5 + 0.3 * a[i] + 0.6 * u + 0.2 * v
    mean = 12 / (1 + np.exp(4 - 3 * z)) if fault == "wrong link" else np.exp(z)
    if fault == "hidden groups":
        mean *= np.where(i % 3 == j % 3, 2.2, 0.4)
    if fault == "dominant node":
        mean *= np.where(i == 5, 8, 1)
    if fault == "own slopes":
        mean *= np.exp(rng.normal(0, 0.4, NODES)[i] * u)
    if fault == "extra zeros":
        mean *= rng.random(len(mean)) < 0.7
    if fault == "uneven variance":
        mean *= np.where(z < 1, rng.gamma(0.2, 5, len(mean)), 1)
    y = rng.poisson(mean * LogNormal([0.4, 0.15, 0.06, 0.06, 0.01]).draw(rng, dyads))
    if fault == "outlier":
        y = np.where((i == 3) & (j == 7), np.ceil(40 * mean) + 40, y)
    edges = pd.DataFrame({"sender": i, "receiver": j, "y": y, "u": u, "v": v})
    return crd.fit(
        "y ~ sender(a) + u + v", crd.Network.from_edges(edges, nodes=pd.DataFrame({"a": a}))
    )


def main() -> None:
    quiet = pd.DataFrame(
        {check.name: not check.passed for check in all_checks(planted(None, seed))}
        for seed in range(NETWORKS)
    )
    print("| Check | Planted fault | Fires with it | Fires on the true model |\n|---|---|---|---|")
    for fault, checks in FAULTS.items():
        for name in checks:
            fired = np.mean(
                [
                    not getattr(crd.diagnostics, name)(planted(fault, seed)).passed
                    for seed in range(NETWORKS)
                ]
            )
            print(f"| `{name}` | {fault} | {fired:.0%} | {quiet[name].mean():.0%} |", flush=True)
    for vcov in ("adjusted", "guarded"):
        wrong, right = (
            np.mean(
                [
                    not crd.diagnostics.replication(planted(fault, seed).with_vcov(vcov)).passed
                    for seed in range(SPLIT_HALF_NETWORKS)
                ]
            )
            for fault in ("own slopes", None)
        )
        print(f"| `replication`, `{vcov}` | own slopes | {wrong:.0%} | {right:.0%} |", flush=True)


if __name__ == "__main__":
    main()
