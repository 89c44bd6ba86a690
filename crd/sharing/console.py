"""Text for a console or pipe whose encoding lacks η and the true minus sign, as on Windows."""

import codecs
import sys

# The name of the error handler, for `str.encode` and for a stream.
SPELL_OUT = "crd-spell-out"

_SPELLINGS = {
    **{"η": "eta", "β": "beta", "μ": "mu", "φ": "phi", "χ": "chi", "Σ": "sum"},
    **{"−": "-", "–": "-", "—": "-", "·": "|", "×": "x", "±": "+/-", "∞": "inf", "…": "..."},
    **{"→": "->", "←": "<-", "⇄": "<->", "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~"},
    **{"‘": "'", "’": "'", "“": '"', "”": '"', "²": "^2", "³": "^3", "\N{NO-BREAK SPACE}": " "},
    **{mark: str(digit) for digit, mark in enumerate("₀₁₂₃₄₅₆₇₈₉")},
}


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """Our own symbols in letters. Any other is escaped, so that no two names become one."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    marks, after = error.object[error.start : error.end], error.object[error.end : error.end + 80]
    spelled = "".join(
        _SPELLINGS.get(mark) or mark.encode("ascii", "backslashreplace").decode() for mark in marks
    )
    # A longer spelling takes its room from the padding after it, so that tables stay aligned.
    padding = max(len(after) - len(after.lstrip(" ")) - 2, 0)
    return spelled, error.end + min(len(spelled) - len(marks), padding)


codecs.register_error(SPELL_OUT, _spell_out)


def printable(text: str, *, encoding: str | None = None) -> str:
    """The text, with whatever standard output (or `encoding`) cannot hold spelled out.

    Examples
    --------
    >>> crd.sharing.printable("η₂ = −0.4", encoding="cp1252")
    'eta2 = -0.4'
    """
    encoding = encoding or getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, SPELL_OUT).decode(encoding)
