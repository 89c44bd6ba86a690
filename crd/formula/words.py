"""Terms in words: "Sender game" for sender(game)."""

from crd.formula.functions import NODE_TERMS, TRANSFORMS
from crd.formula.parsing import Expression, Term
from crd.words.names import capitalised, name_words


def words(expression: Expression) -> str:
    if expression.kind != "call":
        return name_words(expression.text)
    parts = [words(each) for each in expression.arguments]
    if expression.is_arithmetic:
        if (
            expression.text == "**"
            and parts[1] == "2"
            and not expression.arguments[0].is_arithmetic
        ):
            return f"{parts[0]} squared"
        return name_words(str(expression))
    function = NODE_TERMS.get(expression.text) or TRANSFORMS[expression.text]
    return function.words.format(parts[0])


def term_words(term: Term) -> str:
    return capitalised(" × ".join(map(words, term)))
