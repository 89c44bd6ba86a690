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
    troop: Codes | None = None
    year: Codes | None = None

    @property
    def arrays(self) -> tuple[Vector, Matrix, Codes, Codes]:
        return self.y, self.X, self.sender, self.receiver

    def nodes(self) -> pd.DataFrame:
        nodes = pd.DataFrame(self.attributes, columns=NODE_NAMES).rename_axis("id").reset_index()
        return nodes if self.troop is None else nodes.assign(troop=self.troop)

    def edges(self) -> pd.DataFrame:
        ends = {"sender": self.sender, "receiver": self.receiver, "y": self.y.astype(int)}
        ends |= {} if self.year is None else {"year": self.year}
        return pd.DataFrame(ends | dict(zip(PAIR_NAMES, self.X[:, -3:].T, strict=True)))


def sample(n: int, groups: int = 1, waves: int = 1) -> Sample:
    """`n` nodes in each group. The errors are drawn afresh in each wave."""
    rng, dyads = np.random.default_rng(n), all_dyads(n)
    first = np.tile(np.repeat(np.arange(groups) * n, len(dyads)), waves)
    sender, receiver = (
        first + np.tile(end, groups * waves) for end in (dyads.sender, dyads.receiver)
    )
    attributes = rng.normal(size=(n * groups, 3)).round(3)
    pairs = rng.normal(size=(len(first), 3)).round(3)
    X = np.column_stack([np.ones(len(first)), attributes[sender], attributes[receiver], pairs])
    errors = np.concatenate([LogNormal().draw(rng, dyads) for _ in range(groups * waves)])
    return Sample(
        rng.poisson(np.exp(X @ PARAMS) * errors).astype(float),
        X,
        sender,
        receiver,
        attributes,
        np.repeat(np.arange(groups), n) if groups > 1 else None,
        np.repeat(2000 + np.arange(waves), groups * len(dyads)) if waves > 1 else None,
    )
