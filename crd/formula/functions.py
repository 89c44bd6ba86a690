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
    """A function of one column. Those that need the whole column have no `apply`."""

    words: str
    apply: Callable[[Any], Any] | None = None
    advice: str = "Check its values."
    # The name of its second argument, if it has one.
    option: str = ""


_POSITIVE = "It needs values above 0; log1p() also takes 0."
TRANSFORMS = {
    "log": Transform("log {}", np.log, _POSITIVE),
    "log2": Transform("log₂ {}", np.log2, _POSITIVE),
    "log10": Transform("log₁₀ {}", np.log10, _POSITIVE),
    "log1p": Transform("log(1 + {})", np.log1p, "It needs values above −1."),
    "exp": Transform("exp({})", np.exp, "Its values are too large. Use a larger unit."),
    "sqrt": Transform("square root of {}", np.sqrt, "It needs values of 0 or more."),
    "abs": Transform("size of {}", np.abs),
    "I": Transform("{}", lambda values: values),
    "scale": Transform("standardised {}"),
    "poly": Transform("{}", option="degree"),
    "C": Transform("{}", option="base"),
    "factor": Transform("{}", option="base"),
    "reverse": Transform("{} in return"),
    "offset": Transform("offset {}"),
}
CATEGORIES = ("C", "factor")
ENDS = ("sender", "receiver")
HIGHEST_DEGREE = 6

ARITHMETIC = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "**": np.power}


@dataclass(frozen=True)
class Comparison:
    words: str
    apply: Callable[[Any, Any], Any]
    opposite: str


COMPARISONS = {
    "==": Comparison("is", np.equal, "!="),
    "!=": Comparison("is not", np.not_equal, "=="),
    "<": Comparison("is below", np.less, ">="),
    "<=": Comparison("is at most", np.less_equal, ">"),
    ">": Comparison("is above", np.greater, "<="),
    ">=": Comparison("is at least", np.greater_equal, "<"),
}
MEMBERSHIP = ("in", "not in")
LOGIC = ("and", "or", "not")
