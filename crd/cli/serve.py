"""`crd` with no command: open the app."""

from typing import Annotated

import typer
from typer import Option

from crd import locations
from crd._version import __version__


def open_app(
    context: typer.Context,
    port: Annotated[
        int | None,
        Option(min=1, max=65535, help="The port; by default the first free one from 8501."),
    ] = None,
    headless: Annotated[bool, Option("--headless", help="Do not open a browser.")] = False,
    version: Annotated[bool, Option("--version", help="Print the version.")] = False,
) -> None:
    """Regression for count networks. With no command, opens the app."""
    if version:
        print(__version__)
    elif context.invoked_subcommand is None:
        from crd.ui.server import serve

        serve(locations.APP_FOLDER / "app.py", port, headless)
