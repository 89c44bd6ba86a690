"""Everything that a formula may call."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class NodeTerm:
    """Makes a dyad's covariate from its sender's value and its receiver's."""

    words: str
    combine: Callable[[Any, Any], Any]
    symmetric: bool = True
    categories: bool = False


NODE_TERMS = {
    "sender": NodeTerm("sender {}", lambda own, _: own, symmetric=False, categories=True),
    "receiver": NodeTerm("receiver {}", lambda _, other: other, symmetric=False, categories=True),
    "absdiff": NodeTerm("gap in {}", lambda own, other: np.abs(own - other)),
    "diff": NodeTerm("sender’s lead in {}", np.subtract, symmetric=False),
    "total": NodeTerm("total {}", np.add),
    "product": NodeTerm("product of {}", np.multiply),
    "same": NodeTerm("same {}", np.equal, categories=True),
}


@dataclass(frozen=True)
class Transform:
    """A function of one column. `scale` and `C` need the whole column, and have no `apply`."""

    words: str
    apply: Callable[[Any], Any] | None = None
    advice: str = "Check its values."


TRANSFORMS = {
    "log": Transform("log {}", np.log, "It needs values above 0; log1p() also takes 0."),
    "log1p": Transform("log(1 + {})", np.log1p, "It needs values above −1."),
    "sqrt": Transform("square root of {}", np.sqrt, "It needs values of 0 or more."),
    "abs": Transform("size of {}", np.abs),
    "I": Transform("{}", lambda values: values),
    "scale": Transform("standardised {}"),
    "C": Transform("{}"),
}
