"""A file's bytes, and the words for what is wrong with them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from crd.errors import CrdError, joined
from crd.reading.encodings import decode
from crd.reading.table import Table

OPENING_BYTES = 20_000


@dataclass(frozen=True)
class File:
    name: str
    content: bytes

    def text(self, encoding: str | None) -> tuple[str, tuple[str, ...]]:
        """The text with plain line ends, and a notice if its encoding had to be guessed."""
        text, notice = decode(self.content, self.name, encoding)
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        return text, (f"{self.name}: {notice}",) if notice else ()


def opening(content: bytes) -> bytes:
    """A text's first lines, alike in UTF-8, UTF-16 and the code pages as far as they are ASCII."""
    head = content[:OPENING_BYTES].replace(b"\0", b"").replace(b"\r", b"\n")
    return head.lstrip(b"\xef\xbb\xbf\xff\xfe").lstrip()


def malformed(name: str, line: int | None, fault: str) -> CrdError:
    place = name if line is None else f"{name}, line {line}"
    return CrdError(f"{place}: {fault}. Correct that, or export the network again.")


def cut_short(name: str, evidence: str) -> CrdError:
    return CrdError(
        f"{name} is cut short or damaged: {evidence}. Download it, or export it, again."
    )


def skipping(name: str, parts: Sequence[str]) -> list[str]:
    """A notice for parts such as '"f" (a function)', if there are any."""
    verb = "is" if len(parts) == 1 else "are"
    return [f"{name}: {joined(list(parts))} {verb} skipped."] if parts else []


def with_skipped(tables: Sequence[Table], notices: Sequence[str]) -> list[Table]:
    everything = (*(notice for table in tables for notice in table.skipped), *notices)
    return [replace(table, skipped=tuple(dict.fromkeys(everything))) for table in tables]
