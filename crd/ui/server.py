"""Start the app's server in this process."""

import socket
from pathlib import Path

from streamlit.web import cli

from crd.errors import CrdError


def serve(script: Path, port: int | None, headless: bool) -> None:
    """Other settings come from the `.streamlit/config.toml` beside the script."""
    arguments = ["run", str(script)]
    if port is not None:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                raise CrdError(f"Port {port} is in use. Choose another, or leave --port out.")
        arguments.append(f"--server.port={port}")
    if headless:
        arguments.append("--server.headless=true")
    cli.main(arguments, prog_name="crd")
