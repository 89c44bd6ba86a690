"""The simulator behind `village`."""

import numpy as np
import pandas as pd

from crd.datasets.catalogue import PAPER_FORMULA
from crd.formula.design import build_design
from crd.network.face import Network
from crd.simulation.designs import all_dyads
from crd.simulation.error_models import LogNormal

SEED = 1
HOUSEHOLDS = 25
# In the order of the paper's formula, intercept first.
TRUE_PARAMS = (-0.2, 0.35, 0.0, 0.1, -0.2, 0.0, 0.0, -0.6, -0.5, 3.0)
TRUE_ETA = (0.7, 0.3, 0.12, 0.1, 0.02)


def simulate() -> tuple[pd.DataFrame, pd.DataFrame]:
    """The edge table and the node table."""
    rng, n = np.random.default_rng(SEED), HOUSEHOLDS
    nodes = pd.DataFrame(
        {
            "id": np.arange(1, n + 1),
            "game": rng.gamma(0.7, 1.3, n).round(2),
            "fish": rng.gamma(2, 0.15, n).round(2),
            "pigs": rng.poisson(rng.gamma(3, 1.2, n)),
            "wealth": rng.lognormal(2.6, 0.4, n).round(1),
            "pastor": (rng.permutation(n) < 2).astype(int),
        }
    )
    dyads = all_dyads(n)
    i, j = dyads.sender, dyads.receiver
    low, high = np.minimum(i, j), np.maximum(i, j)
    family = rng.integers(5, size=n)
    house = rng.uniform(0, 0.25, (5, 2))[family] + rng.normal(0, 0.04, (n, 2))
    present = np.where(rng.random(n) < 0.25, rng.uniform(0.5, 1, n), 1)
    chance = rng.random((n, n))[low, high]
    kin = np.where(
        family[i] == family[j],
        1 + (3 * chance).astype(int),
        np.select([chance < 0.1, chance < 0.4], [3, 4]),
    )
    close = np.isin(kin, (1, 2, 3))
    edges = pd.DataFrame(
        {
            "sender": i + 1,
            "receiver": j + 1,
            "gifts": 0,
            "exposure": np.minimum(present[i], present[j]).round(3),
            **{f"relatedness{k}": (kin == k).astype(int) for k in range(1, 5)},
            "weak_kin": (~close).astype(int),
            "log_distance": np.log(0.01 + np.linalg.norm(house[i] - house[j], axis=1)).round(3),
            "association": (rng.beta(0.8, 5, (n, n))[low, high] * np.where(close, 0.7, 0.2)).round(
                3
            ),
            "pair_1_25": ((low == 0) & (high == n - 1)).astype(int),
        }
    )
    X = build_design(PAPER_FORMULA, Network.from_edges(edges, nodes=nodes, outcome="gifts")).X
    mean = edges["exposure"] * np.exp(X @ TRUE_PARAMS)
    edges["gifts"] = rng.poisson(mean * LogNormal(TRUE_ETA).draw(rng, dyads))
    return edges, nodes
