"""Run, test or measure crd in its own virtual environment, on any system.

    python tasks.py run       (on Windows: py tasks.py run)
    python tasks.py test

Further words go to the task's last command: python tasks.py run --port 8600.
"""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"

# What pip installs for each set of tools. Each set holds the ones before it.
TOOLS = {"run": ".", "test": ".[test]", "bench": ".[test,bench]"}
# Each task's tools, and its commands.
TASKS = {
    "run": ("run", ["python -m crd"]),
    "test": ("test", ["python -m pytest -n auto --maxprocesses 4 --dist worksteal"]),
    "lint": ("test", ["ruff check .", "ruff format --check .", "mypy", "lint-imports --no-logo"]),
    "check-install": ("test", ["python -m tests.installed"]),
    "screenshots": ("test", ["python -m docs.screenshots"]),
    "bench": ("bench", ["python -m benchmarks.speed"]),
    "bench-app": ("bench", ["python -m benchmarks.app_speed"]),
}


def program(name, system=os.name):
    return str(VENV / "Scripts" / f"{name}.exe" if system == "nt" else VENV / "bin" / name)


def call(words):
    status = subprocess.call(words, cwd=ROOT)
    if status:
        sys.exit(status)


def install(tools):
    """Make the environment, unless it is newer than the lists of what it needs."""
    done = VENV / f"{tools}.done"
    changed = max((ROOT / name).stat().st_mtime for name in ("requirements.txt", "pyproject.toml"))
    if done.exists() and done.stat().st_mtime >= changed:
        return
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(
            "crd needs Python 3.11 or later. Name one: make run PYTHON=python3.12, or on Windows "
            "py -3.12 tasks.py run"
        )
    print("Installing what crd needs into .venv. This takes a few minutes, once.", flush=True)
    # Windows cannot replace the Python that is running.
    if Path(sys.prefix).resolve() != VENV.resolve():
        call([sys.executable, "-m", "venv", str(VENV)])
    pip = [program("python"), "-m", "pip", "install", "--quiet"]
    call([*pip, "-r", "requirements.txt", "-e", TOOLS[tools]])
    # pip compiles what it copies, and leaves an editable package to be compiled at its start.
    call([program("python"), "-m", "compileall", "-q", "crd"])
    for name in list(TOOLS)[: list(TOOLS).index(tools) + 1]:
        (VENV / f"{name}.done").touch()


def commands(task, more, system=os.name):
    found = [[program(name, system), *rest] for name, *rest in map(str.split, TASKS[task][1])]
    found[-1] += more
    return found


def main(task="", *more):
    if task not in TASKS:
        sys.exit(f"{__doc__}\nThe tasks are: {', '.join(TASKS)}.")
    install(TASKS[task][0])
    for words in commands(task, more):
        call(words)


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
