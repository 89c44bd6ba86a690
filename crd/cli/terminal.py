"""What the commands share: how an option is described, and where notices go."""

import sys
from typing import Any

from typer import Option


def option(meaning: str, choices: Any = (), names: str = "") -> Any:
    words = f"{meaning}: {', '.join(choices)}." if choices else f"{meaning}."
    return Option(*names.split(), help=words, show_default=False)


def tell(message: str) -> None:
    print(message, file=sys.stderr)
