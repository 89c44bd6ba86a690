"""What a user can settle about a file. None means: work it out from the content."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Options:
    shape: str | None = None
    sheet: str | None = None
    node_sheet: str | None = None
    sender: str | None = None
    receiver: str | None = None
    outcome: str | None = None
    reverse: str | None = None
    node_id: str | None = None
    directed: bool | None = None
    absent: str | None = None
    header: bool | None = None
    decimal: str | None = None
    separator: str | None = None
    encoding: str | None = None
