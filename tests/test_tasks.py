"""The launcher that `make` and Windows share. Its commands are looked at, and not run."""

import re
from pathlib import Path

import pytest

import tasks
from tests.support import ROOT


def test_the_makefile_offers_every_task_and_names_no_folder_of_the_environment():
    text = (ROOT / "Makefile").read_text("utf-8")
    assert set(re.search("TASKS := (.*)", text)[1].split()) == set(tasks.TASKS)
    assert ".venv" not in text


@pytest.mark.parametrize(
    ("system", "python"), [("nt", "Scripts/python.exe"), ("posix", "bin/python")]
)
def test_each_system_runs_its_own_environment(system, python):
    ((program, *words),) = tasks.commands("run", ["--port", "8600"], system)
    assert (Path(program), words) == (ROOT / ".venv" / python, ["-m", "crd", "--port", "8600"])


def test_the_environment_is_installed_once_and_again_for_more_tools(tmp_path, monkeypatch):
    called = []
    monkeypatch.setattr(tasks, "VENV", tmp_path)
    monkeypatch.setattr(tasks, "call", called.append)
    for task in ("test", "run", "test", "bench"):
        tasks.main(task)
    assert [words[-1] for words in called if "pip" in words] == [".[test]", ".[test,bench]"]
