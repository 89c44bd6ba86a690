"""What a user can settle about a file. None means: work it out from the content."""

from dataclasses import dataclass
from typing import Any

# As `node_sheet`: no table describes the nodes.
NO_SHEET = ""
# As `groups`, `wave` or `layer`: each sheet, list entry or slice of the file is one.
EACH_SHEET = "sheet"
STUDY_OPTIONS = (
    "groups",
    "layer",
    "wave",
    "period",
    "present",
    "two_mode",
    "unidentified",
    "accept",
)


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
    groups: str | bool | None = None
    layer: str | bool | None = None
    wave: str | bool | None = None
    period: str | None = None
    present: str | bool | None = None
    two_mode: bool | None = None
    unidentified: bool | None = None
    accept: bool = False
    # Options whose question was declined with False, and that have no value for "none".
    declined: frozenset[str] = frozenset()

    @property
    def study(self) -> dict[str, Any]:
        """The keywords that the network's builders take as they are."""
        return {name: getattr(self, name) for name in STUDY_OPTIONS}
