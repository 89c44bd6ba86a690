"""The installed package works from any folder: `make check-install`.

It installs from the package index, so it stands apart from the tests. It needs the food-sharing
data on disk, which it serves on loopback as the mirror to download from.
"""

import json
import os
import subprocess
import sys
import tempfile
import threading
import venv
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import crd
from tests.browser.driver import Visitor, chromium, free_port, wait_for_port
from tests.support import REFERENCE, ROOT, close


def check(command, folder, mirror):
    folder.mkdir()
    environment = {
        name: value
        for name, value in os.environ.items()
        if name not in ("CRD_DATA_DIR", "PYTHONPATH")
    }
    environment |= {"CRD_DATA_MIRROR": mirror, "XDG_CACHE_HOME": str(folder), "HOME": str(folder)}
    run = partial(subprocess.check_output, cwd=folder, env=environment, text=True)

    assert str(folder) in run([command, "fetch", "food_sharing"])
    found = json.loads(
        run([command, "fit", "food_sharing", "--format", "json", "--report", "report.html"])
    )
    close(list(found["params"].values()), REFERENCE["food_exp"]["params"])
    assert "sender(game)" in run([command, "fit", "village"])
    for study in ("monkeys", "towns", "meadow"):
        assert "Guarded" in run([command, "fit", study, "--vcov", "guarded", "--report", "r.docx"])

    port = free_port()
    process = subprocess.Popen(
        [command, "--port", str(port), "--headless"], cwd=folder, env=environment
    )
    try:
        wait_for_port(port, process)
        with chromium() as browser:
            visitor = Visitor(browser, f"http://127.0.0.1:{port}").open("paper")
            visitor.sees("Replayed search")
            visitor.go("Analysis").sees("41% more gifts")
            assert not visitor.foreign
            assert not visitor.page.get_by_text("Deploy").count()
    finally:
        process.kill()


def main():
    source = partial(SimpleHTTPRequestHandler, directory=crd.datasets.fetch("food_sharing").parent)
    mirror = ThreadingHTTPServer(("127.0.0.1", 0), source)
    threading.Thread(target=mirror.serve_forever, daemon=True).start()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.check_output(
            [sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT]
        )
        (wheel,) = folder.glob("*.whl")
        assert not [
            each
            for each in zipfile.ZipFile(wheel).namelist()
            if each.lower().endswith((".rda", ".rdata"))
        ]
        venv.create(folder / "venv", with_pip=True)
        install = [
            folder / "venv/bin/python",
            "-m",
            "pip",
            "install",
            "--quiet",
            "-c",
            ROOT / "requirements.txt",
        ]
        for label, what in (
            ("wheel", [wheel]),
            ("git", ["--force-reinstall", "--no-deps", f"git+{ROOT.as_uri()}"]),
        ):
            subprocess.check_call([*install, *what])
            check(
                folder / "venv/bin/crd",
                folder / f"from_{label}",
                f"http://127.0.0.1:{mirror.server_port}",
            )
            print(f"Installed from {label}: crd, crd fit and crd fetch work.")


if __name__ == "__main__":
    main()
