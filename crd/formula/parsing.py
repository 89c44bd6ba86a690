"""Text → terms. formulaic does the algebra of terms; each factor's syntax tree is checked here."""

import ast
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from crd import limits
from crd.errors import CrdError, suggestion
from crd.formula.functions import NODE_TERMS, TRANSFORMS

OPERATORS: dict[type, str] = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.Pow: "**",
}
DEEPEST = 12

_TOKEN = re.compile(
    r"`(?P<quoted>(?:[^`]|``)+)`"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>[^\W\d][\w.]*)(?P<call>\s*\()?"
    r"|(?P<symbol>[-+*/:~()^\s])"
    r"|(?P<other>.)",
    re.DOTALL,
)


@dataclass(frozen=True)
class Expression:
    """A "name", a "number", or a "call" of a function or an operator."""

    kind: str
    text: str
    arguments: tuple["Expression", ...] = ()

    def __str__(self) -> str:
        if self.kind != "call":
            return quote(self.text) if self.kind == "name" else self.text
        if not self.is_arithmetic:
            return f"{self.text}({self.arguments[0]})"
        parts = [f"({each})" if each.is_arithmetic else str(each) for each in self.arguments]
        return f" {self.text} ".join(parts) if len(parts) == 2 else f"{self.text}{parts[0]}"

    @property
    def is_arithmetic(self) -> bool:
        return self.kind == "call" and self.text in OPERATORS.values()

    @property
    def names(self) -> set[str]:
        """The columns that it reads."""
        return (
            {self.text}
            if self.kind == "name"
            else {name for each in self.arguments for name in each.names}
        )

    @property
    def is_node_term(self) -> bool:
        return self.kind == "call" and self.text in NODE_TERMS


Term = tuple[Expression, ...]


@dataclass(frozen=True)
class Formula:
    outcome: str
    terms: tuple[Term, ...]
    intercept: bool = True
    # The roles after "|", for each of which every node has a term that is not reported.
    absorbed: tuple[str, ...] = ()

    def __str__(self) -> str:
        right = " + ".join(map(term_text, self.terms)) or "1"
        return f"{quote(self.outcome)} ~ {right}{'' if self.intercept else ' - 1'}"


def term_text(term: Term) -> str:
    return ":".join(map(str, term))


def quote(name: str) -> str:
    """A column's name as a formula must spell it."""
    return name if re.fullmatch(r"[^\W\d][\w.]*", name) else f"`{name.replace('`', '``')}`"


def parse(text: str) -> Formula:
    if not isinstance(text, str) or "~" not in text:
        raise CrdError(
            'A formula needs the outcome, then "~", then the terms: gifts ~ sender(game).'
        )
    if len(text) > limits.MOST_FORMULA_CHARACTERS:
        raise CrdError(
            f"The formula has over {limits.MOST_FORMULA_CHARACTERS:,} characters. Shorten it."
        )
    return _parse(text)


@lru_cache(maxsize=256)
def _parse(text: str) -> Formula:
    from formulaic.errors import FormulaicError
    from formulaic.parser import DefaultFormulaParser

    masked, names = _mask(text)
    left, _, right = masked.partition("~")
    if not re.fullmatch(r"\s*v\d+\s*", left):
        raise CrdError(
            'Left of "~" must stand the name of the counts, alone. Put a name that has spaces '
            "in back quotes: `food gifts` ~ sender(game)."
        )
    try:
        if "~" in right or not right.strip():
            raise SyntaxError
        parser = DefaultFormulaParser()
        if _most_terms(parser.get_ast(right)) > 10 * limits.MOST_TERMS:
            raise CrdError(
                f"The formula expands to over {limits.MOST_TERMS} terms. Use fewer interactions."
            )
        found: Any = parser.get_terms(right)
        factors = [[factor.expr for factor in term.factors] for term in found.root]
        terms = tuple(
            tuple(_factor(factor, names) for factor in term) for term in factors if term != ["1"]
        )
    except CrdError:
        raise
    except (
        FormulaicError,
        SyntaxError,
        ValueError,
        TypeError,
        AttributeError,
        RecursionError,
        MemoryError,
    ):
        raise CrdError(
            'The formula cannot be read. Check that the brackets match and that "+" joins the '
            "terms, as in gifts ~ sender(game) + distance. Put a name that has spaces in "
            "back quotes."
        ) from None
    if not factors:
        raise CrdError(
            "The formula has no terms at all. Add one, or keep the intercept: gifts ~ 1."
        )
    return Formula(names[left.strip()], terms, ["1"] in factors)


def _mask(text: str) -> tuple[str, dict[str, str]]:
    """Swap each column name for v0, v1, …, so that no parser ever sees a user's text."""
    masks: dict[str, str] = {}

    def swap(token: re.Match[str]) -> str:
        if token["other"]:
            raise CrdError(
                f"A formula cannot hold the character {token['other']!r}. If it is part of a "
                "name, put the name in back quotes, such as `weight (kg)`."
            )
        if token["call"]:
            if token["name"] == "offset":
                raise CrdError(
                    "An offset does not go in the formula. Choose its column as the exposure or "
                    "the offset."
                )
            if token["name"] not in (known := NODE_TERMS | TRANSFORMS):
                raise CrdError(
                    f'A formula cannot use the function "{token["name"]}". '
                    f"{suggestion(token['name'], known)}"
                )
            return f"{token['name']}("
        name = token["name"] or (token["quoted"] or "").replace("``", "`")
        if name:
            return f" {masks.setdefault(name, f'v{len(masks)}')} "
        return " " if token[0].isspace() else token[0].replace("^", "**")

    return _TOKEN.sub(swap, text), {mask: name for name, mask in masks.items()}


def _most_terms(node: Any) -> float:
    """A bound on the work of expanding a formulaic tree: each `*` can double it."""
    if not hasattr(node, "operator"):
        return 1
    sizes, symbol = [min(_most_terms(each), 1e6) for each in node.args], node.operator.symbol
    if symbol == "**":
        if sizes[0] == 1:
            raise CrdError("A power of one term needs I() around it, as in I(km^2).")
        return max(sizes[0], 2) ** min(int(node.args[1].token), 30)
    if symbol in ("*", ":"):
        return sizes[0] * sizes[1] + (symbol == "*") * sum(sizes)
    return sum(sizes)


def _factor(code: str, names: dict[str, str]) -> Expression:
    factor = _checked(ast.parse(code.strip(), mode="eval").body, names, 0)
    if factor.kind == "number":
        raise CrdError(
            f"The number {factor} is not a term. Put arithmetic inside I(), as in I(km / 2)."
        )
    return factor


def _checked(node: ast.expr, names: dict[str, str], depth: int) -> Expression:
    """Copy the allowed shapes of syntax into an `Expression`, and refuse all others."""

    def call(text: str, *arguments: ast.expr) -> Expression:
        return Expression(
            "call", text, tuple(_checked(each, names, depth + 1) for each in arguments)
        )

    if depth < DEEPEST:
        match node:
            case ast.Name(id=mask) if mask in names:
                return Expression("name", names[mask])
            case ast.Constant(value=int() | float() as value) if abs(value) < 1e300:
                return Expression("number", repr(value))
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return call("-", operand)
            case ast.BinOp(left=left, op=op, right=right) if type(op) in OPERATORS:
                return call(OPERATORS[type(op)], left, right)
            case ast.Call(func=ast.Name(id=function), args=[argument], keywords=[]) if (
                function in NODE_TERMS or function in TRANSFORMS
            ):
                return call(function, argument)
    raise SyntaxError
