"""The seeded network that the speed benchmarks share: 10 coefficients, dependent errors."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from crd.estimation.arrays import Codes, Matrix, Vector
from crd.simulation import LogNormal
from crd.simulation.designs import all_dyads

NODE_NAMES = ("a", "b", "c")
PAIR_NAMES = ("u", "v", "w")
FORMULA = "y ~ " + " + ".join(
    [*(f"{end}({name})" for end in ("sender", "receiver") for name in NODE_NAMES), *PAIR_NAMES]
)
PARAMS = (0.5, 0.3, -0.2, 0.1, -0.3, 0.2, 0.1, 0.4, -0.3, 0.2)


@dataclass(frozen=True)
class Sample:
    y: Vector
    X: Matrix
    sender: Codes
    receiver: Codes
    attributes: Matrix

    @property
    def arrays(self) -> tuple[Vector, Matrix, Codes, Codes]:
        return self.y, self.X, self.sender, self.receiver

    def nodes(self) -> pd.DataFrame:
        return pd.DataFrame(self.attributes, columns=NODE_NAMES).rename_axis("id").reset_index()

    def edges(self) -> pd.DataFrame:
        ends = {"sender": self.sender, "receiver": self.receiver, "y": self.y.astype(int)}
        return pd.DataFrame(ends | dict(zip(PAIR_NAMES, self.X[:, -3:].T, strict=True)))


def sample(n: int) -> Sample:
    rng, dyads = np.random.default_rng(n), all_dyads(n)
    attributes = rng.normal(size=(n, 3)).round(3)
    pairs = rng.normal(size=(len(dyads), 3)).round(3)
    X = np.column_stack(
        [np.ones(len(dyads)), attributes[dyads.sender], attributes[dyads.receiver], pairs]
    )
    y = rng.poisson(np.exp(X @ PARAMS) * LogNormal().draw(rng, dyads)).astype(float)
    return Sample(y, X, dyads.sender.copy(), dyads.receiver.copy(), attributes)
