import os
import stat

import numpy as np
import pandas as pd
import pytest

import crd
from crd.sharing.files import require_safe_outputs, write_whole

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions and links")


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    (tmp_path / "e.csv").write_bytes(b"data")
    return tmp_path


@posix
@pytest.mark.parametrize(
    "spelling", ["~/e.csv", "./e.csv", "sub/../e.csv", "soft", "hard", "here/e.csv", "e.csv/"]
)
def test_an_input_is_known_under_every_spelling(home, spelling):
    (home / "sub").mkdir()
    (home / "soft").symlink_to("e.csv")
    (home / "here").symlink_to(home)
    (home / "hard").hardlink_to("e.csv")
    for source, target in (("e.csv", spelling), (spelling, "e.csv")):
        with pytest.raises(crd.CrdError, match="would be overwritten"):
            require_safe_outputs([source], [target])
    require_safe_outputs([spelling], ["sub/e.csv", "f.csv"])


@pytest.mark.parametrize("other", ["~/out", "OUT"])
def test_two_outputs_cannot_share_a_file_that_is_yet_to_be_made(home, other):
    with pytest.raises(crd.CrdError, match="the same file"):
        require_safe_outputs([], ["out", other])


@posix
@pytest.mark.parametrize("permissions", [0o600, 0o640, 0o666])
def test_a_file_keeps_its_permissions_and_its_draft_never_has_more(home, monkeypatch, permissions):
    (home / "e.csv").chmod(permissions)
    seen, real_open = [], os.open

    def watched(*arguments):
        number = real_open(*arguments)
        seen.append(stat.S_IMODE(os.fstat(number).st_mode))
        return number

    monkeypatch.setattr(os, "open", watched)
    write_whole("e.csv", b"new")
    assert (seen, mode(home / "e.csv"), (home / "e.csv").read_bytes()) == (
        [0o600],
        permissions,
        b"new",
    )


@posix
def test_a_new_file_has_the_usual_permissions(home):
    write_whole("new", b"")
    assert mode(home / "new") == mode(home / "e.csv")


@posix
def test_a_link_stays_and_the_file_behind_it_is_written(home):
    (home / "link").symlink_to("e.csv")
    (home / "loop").symlink_to("loop")
    write_whole("link", b"new")
    assert ((home / "link").is_symlink(), (home / "e.csv").read_bytes()) == (True, b"new")
    for target in ("loop", "."):
        with pytest.raises(crd.CrdError, match="cannot be written"):
            write_whole(target, b"")


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (lambda: pd.DataFrame({"a": np.zeros(1_048_576)}), "1,048,577 rows"),
        (lambda: pd.DataFrame(np.zeros((1, 16_384)), index=["a"]), "16,385 columns"),
        (lambda: pd.DataFrame({"a": ["x" * 32_768]}), "32,768 characters"),
    ],
)
def test_a_table_past_the_limits_of_excel_is_refused(tmp_path, table, words):
    with pytest.raises(crd.CrdError, match=f"{words}.*as CSV"):
        crd.sharing.save_table(table(), tmp_path / "large.xlsx")
    assert list(tmp_path.iterdir()) == []
