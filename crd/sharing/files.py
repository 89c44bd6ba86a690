"""Writing files so that no work is lost: never over an input, and never half written."""

import errno
import os
import shutil
import stat
import uuid
from collections.abc import Iterable
from contextlib import suppress
from itertools import combinations, product
from pathlib import Path

from crd.arguments import require_type
from crd.errors import CrdError

Name = str | os.PathLike[str]


def expanded(path: Name) -> Path:
    """The path with ~ as the home folder. Where it names no user, ~ is a letter like any other."""
    require_type(path, str | os.PathLike, "a file's path")
    try:
        return Path(path).expanduser()
    except RuntimeError:
        return Path(path)


def _real(path: Name) -> Path:
    return Path(os.path.realpath(expanded(path)))


def _same_file(one: Name, other: Name) -> bool:
    try:
        return expanded(one).samefile(expanded(other))
    except OSError:
        # A file that is yet to be made cannot be asked, and many disks ignore letter case.
        first, second = _real(one), _real(other)
        unmade = not (os.path.lexists(first) or os.path.lexists(second))
        return first == second or (unmade and str(first).casefold() == str(second).casefold())


def require_safe_outputs(inputs: Iterable[Name | None], outputs: Iterable[Name | None]) -> None:
    """Refuse, before any work is done, outputs that would replace an input or each other."""
    targets = list(filter(None, outputs))
    for target, source in product(targets, filter(None, inputs)):
        if _same_file(target, source):
            spelled = "" if str(source) == str(target) else f" ({source})"
            raise CrdError(
                f"{target} is one of the data files{spelled}, and would be overwritten. Choose "
                "another name."
            )
    for one, other in combinations(targets, 2):
        if _same_file(one, other):
            raise CrdError(
                f"{one} and {other} are the same file, so one output would be overwritten by the "
                "other. Give each its own name."
            )
    for target in targets:
        if not os.path.lexists(expanded(target)) and not os.path.lexists(_real(target).parent):
            raise _unwritable(target, "its folder does not exist")


def write_whole(path: Name, content: bytes) -> None:
    """Write beside the target, then swap it in: an existing file survives any failure.

    The file keeps its permissions. A symbolic link stays, and the file behind it is replaced.
    """
    try:
        old = _status(expanded(path))
        if old and not stat.S_ISREG(old.st_mode):
            # A pipe or a device must stay what it is.
            expanded(path).write_bytes(content)
        else:
            _swap_in(_real(path), content, old)
    except OSError as error:
        raise _unwritable(path, error.strerror) from None


def _unwritable(path: Name, cause: str | None) -> CrdError:
    return CrdError(
        f"{path} cannot be written: {cause}. Choose another name or folder, or close the file if "
        "another program has it open."
    )


def _status(path: Path) -> os.stat_result | None:
    try:
        return path.stat()
    except FileNotFoundError:
        return None


def _swap_in(target: Path, content: bytes, old: os.stat_result | None) -> None:
    if old and not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, "it is read-only")
    draft = target.parent / f".{uuid.uuid4().hex}.part"
    mode = old.st_mode & 0o600 if old else 0o666
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as stream:
            if old:
                _copy_permissions(target, old, draft)
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _copy_permissions(target: Path, old: os.stat_result, draft: Path) -> None:
    if hasattr(os, "chown"):
        for owner in ((-1, old.st_gid), (old.st_uid, -1)):
            with suppress(OSError):
                os.chown(draft, *owner)
    # Some disks have no permissions to set. The draft then stays as private as it was made.
    with suppress(OSError):
        if draft.stat().st_gid == old.st_gid:
            shutil.copystat(target, draft)
        else:
            # The old group's rights must not pass to another group.
            draft.chmod(stat.S_IMODE(old.st_mode) & ~stat.S_IRWXG)


def ending(path: Name) -> str:
    return expanded(path).suffix.lower().removeprefix(".")


def report_ending(path: Name) -> str:
    """A report is Word or, under any name that promises nothing else, HTML."""
    if ending(path) in ("pdf", "doc", "odt", "rtf", "tex"):
        raise CrdError(
            f"A report cannot be written as .{ending(path)}. End its name with .html or .docx; "
            "a browser or Word can then save it as PDF."
        )
    return "docx" if ending(path) == "docx" else "html"
