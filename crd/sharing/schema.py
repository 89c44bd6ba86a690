"""The manifest of a saved analysis. A released field keeps its name and meaning for good."""

from typing import Any, Final, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

from crd.errors import choose
from crd.estimation.covariances import METHODS
from crd.estimation.links import LINKS
from crd.results.inference import SCALES

FORMAT: Final = "crd-analysis"
VERSION: Final = 2


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Choices(Strict):
    """The model and its display. These are also the parameters of the app's address."""

    formula: str
    link: str = "exp"
    exposure: str | None = None
    offset: str | None = None
    ceiling: float | None = Field(None, gt=0)
    vcov: str = "exchangeable"
    level: float = Field(0.95, gt=0, lt=1)
    scale: str = "raw"
    overlay: tuple[str, ...] = ()
    correlations: bool = False
    eta_intervals: bool = False
    strongest: int = Field(60, ge=0, le=10**9)
    size: str | None = None
    colour: str | None = None
    where: str | None = None
    wave: str | None = None

    @field_validator("link", "vcov", "scale", "overlay")
    @classmethod
    def _known(cls, value: Any, info: Any) -> Any:
        tables: dict[str, Any] = {"link": LINKS, "scale": SCALES}
        for each in value if isinstance(value, tuple) else (value,):
            choose(tables.get(info.field_name, METHODS), each, info.field_name)
        return value


class SavedFit(Choices):
    network: int = Field(ge=0)
    title: str = ""
    notes: str = ""
    name: str = ""
    description: str = ""
    credit: str = ""
    dataset: str | None = None
    labels: dict[str, str] = {}
    node_labels: dict[str, str] = {}
    terms: tuple[str, ...] = ()
    width: str | None = None


class SavedColumn(Strict):
    """`levels` is None for numbers. Otherwise the values are positions in it."""

    name: str
    levels: list[str] | None = None
    # The levels are numbers that keep their spelling, as 1.1 beside 1.10.
    spelled: bool = False


class SavedGroups(Strict):
    """`column` is a node attribute and a pair column, whose levels are the groups."""

    column: str


class SavedWaves(Strict):
    """`node_columns` describes the attributes in each wave, if any of them changes."""

    column: str
    labels: tuple[str, ...] = Field(min_length=1)
    period: Literal["day", "week", "month", "quarter", "year"] | None
    node_columns: list[SavedColumn] | None


class SavedLayers(Strict):
    column: str
    names: tuple[str, ...] = Field(min_length=1)
    total: str


class SavedSides(Strict):
    n_senders: int = Field(ge=1)
    columns: tuple[tuple[str, ...], tuple[str, ...]]
    names: tuple[str, str]


Answer = bool | int | str | tuple[str, ...] | None


class SavedQuestion(Strict):
    option: str
    recommended: Answer
    text: str
    choices: tuple[tuple[Answer, str], ...]


class SavedNetwork(Strict):
    ids: list[str]
    directed: bool
    outcome: str
    notices: tuple[str, ...]
    node_columns: list[SavedColumn]
    pair_columns: list[SavedColumn]
    listed_only: tuple[str, ...]
    summed: bool
    source: str
    groups: SavedGroups | None
    waves: SavedWaves | None
    layers: SavedLayers | None
    sides: SavedSides | None
    questions: tuple[SavedQuestion, ...]
    members: str


class Manifest(Strict):
    format: Literal["crd-analysis"]
    version: Literal[2]
    written_by: str
    networks: list[SavedNetwork]
    current: SavedFit
    kept: dict[str, SavedFit]


def migrated(stored: dict[str, Any]) -> dict[str, Any]:
    """A manifest of any earlier version, in the current one."""
    while stored["version"] in _MIGRATIONS:
        stored = _MIGRATIONS[stored["version"]](stored)
    return stored


def _from_version_1(stored: dict[str, Any]) -> dict[str, Any]:
    """Version 1 knew only the single network of one mode."""
    plain = dict.fromkeys(["groups", "waves", "layers", "sides"], None)
    added = plain | {"questions": [], "members": "nodes"}
    return stored | {"version": 2, "networks": [each | added for each in stored["networks"]]}


_MIGRATIONS = {1: _from_version_1}
