"""Writing a file so that it is never left half written."""

import os
import uuid
from pathlib import Path

from crd.errors import CrdError


def write_whole(path: str | os.PathLike[str], content: bytes) -> None:
    """Write beside the target, then swap it in: an existing file survives any failure."""
    target = Path(path).expanduser()
    draft = target.parent / f".{uuid.uuid4().hex}.part"
    try:
        try:
            with draft.open("xb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise CrdError(
            f"{path} cannot be written: {error.strerror}. Choose another name or folder."
        ) from None


def ending(path: str | os.PathLike[str]) -> str:
    return Path(path).suffix.lower().removeprefix(".")
