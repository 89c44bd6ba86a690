"""The command line. Results go to standard output; notices and progress to standard error."""

import sys

import typer

from crd.cli import fetch, fit, serve, simulate
from crd.cli.terminal import tell
from crd.errors import CrdError

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
app.callback(invoke_without_command=True)(serve.open_app)
for command in (fetch.fetch, fit.fit, simulate.simulate):
    app.command()(command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A legacy Windows console or pipe cannot encode η.
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app(prog_name="crd")
    except CrdError as error:
        tell(f"Error: {error}")
        sys.exit(2)
    except MemoryError:
        tell("Error: this computer ran out of memory. Use fewer terms, or a part of the network.")
        sys.exit(2)
