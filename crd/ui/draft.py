"""Uploaded files on their way to an analysis: the Data page's logic, with no widgets."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any

from crd.datasets.catalogue import recognise
from crd.errors import CrdError
from crd.estimation.lazy import lazy
from crd.network.face import Network
from crd.network.questions import Question, Unanswered
from crd.network.record import NetworkRecord, counts
from crd.reading.assembly import assemble
from crd.reading.formats import File
from crd.reading.material import Material
from crd.reading.options import EACH_SHEET, NO_SHEET, Options
from crd.reading.pair_tables import covariate_name
from crd.reading.plans import Plan, settle
from crd.reading.reader import gather
from crd.reading.stacks import ROLES
from crd.reading.weighing import Guess
from crd.sharing.analysis import Analysis
from crd.sharing.saved import is_saved_analysis, load
from crd.ui import opening
from crd.words.names import capitalised, name_words

_TEXT_OPTIONS = ("header", "separator", "encoding")
_COLUMNS = ("sender", "receiver", "outcome", "reverse")
_STUDY = ("directed", "layer", "wave", "period", "present", "two_mode", "unidentified")
# Changing one of these makes the guesses after it meaningless.
_UNSETTLES = {
    "sheet": ("shape", *_COLUMNS, *_STUDY, "groups", "absent", "node_sheet", "node_id"),
    "shape": (*_COLUMNS, *_STUDY),
    "node_sheet": ("node_id",),
    "wave": ("period", "present"),
} | dict.fromkeys(_TEXT_OPTIONS, ("shape", *_COLUMNS, *_STUDY))


@dataclass(frozen=True, eq=False)
class Attempt:
    """The user's options with every recommendation taken, and their network or error."""

    options: Options
    questions: tuple[Question, ...]
    plan: Plan | None = None
    network: NetworkRecord | None = None
    error: str = ""


def _attempt(material: Material, options: Options) -> Attempt:
    """An answer can raise a further question, so they are taken in rounds."""
    taken: list[Question] = []
    while True:
        plan, network = None, None
        try:
            plan = settle(material, options)
            network = None if plan.guess.questions else assemble(material, options)
            found = network.questions if network else plan.guess.questions[:1]
        except Unanswered as unanswered:
            found, message = (unanswered.question,), str(unanswered)
        except CrdError as error:
            return Attempt(options, tuple(taken), plan, error=str(error))
        else:
            message = "" if network else str(found[0])
        new = [each for each in found if getattr(options, each.option) is None]
        if not new:
            return Attempt(options, tuple(taken), plan, network, message)
        taken += new
        options = replace(options, **{each.option: each.recommended for each in new})


@dataclass(frozen=True, eq=False)
class Draft:
    """The files, and the options that the user has set. Each step is worked out once."""

    main: tuple[File, ...] = ()
    nodes: tuple[File, ...] = ()
    pairs: tuple[File, ...] = ()
    receivers: tuple[File, ...] = ()
    options: Options = field(default_factory=Options)
    # A question stays on the page, in its place, after the user has answered it.
    shown: tuple[Question, ...] = ()

    @lazy
    def ready_made(self) -> Analysis | None:
        """A saved analysis, or an example data set known by its hash."""
        for file in self.main:
            if is_saved_analysis(file):
                return load(file)
            if not (self.nodes or self.pairs) and (known := recognise(file.content)):
                return opening.example(known.name, known.loader(file.content))
        return None

    @lazy
    def material(self) -> Material:
        pairs = {covariate_name(file.name): file for file in self.pairs}
        if len(pairs) < len(self.pairs):
            raise CrdError("Two files of pair covariates have the same name. Rename one.")
        nodes, receivers = (next(iter(files), None) for files in (self.nodes, self.receivers))
        return gather(self.main, nodes, pairs, self.options, receivers)

    @lazy
    def attempt(self) -> Attempt:
        return _attempt(self.material, self.options)

    @lazy
    def plan(self) -> Plan:
        """What the controls show. Where a guess fails, they show as much as was worked out."""
        options, material = self.attempt.options, self.material
        if self.attempt.plan is not None:
            return self.attempt.plan
        sheet = material.sheet(options.sheet).table
        with suppress(CrdError):
            alone = replace(
                options, sheet=sheet.name, node_sheet=NO_SHEET, groups=None, wave=None, layer=None
            )
            return settle(Material([sheet]), alone)
        return Plan(
            Guess(replace(options, sheet=sheet.name, shape=options.shape or "edges")), sheet
        )

    @lazy
    def guesses(self) -> Options:
        """The value that each control shows."""
        plan, told, network = self.plan, self.attempt.options, self.attempt.network
        shown: dict[str, Any] = {name: getattr(told, name) or False for name in ROLES}
        if plan.stack and plan.stack.members[0].shape == "matrix":
            shown |= {"shape": "matrix", "sender": told.sender or "rows"}
        directed = network.structure.directed if network else told.directed is not False
        two_mode = bool(network.sides if network else plan.options.two_mode or self.receivers)
        return replace(plan.options, directed=directed, two_mode=two_mode, **shown)

    @property
    def questions(self) -> list[Question]:
        """Those that the user has answered, and those that stand at their recommendation."""
        current = {each.option: each for each in self.attempt.questions}
        earlier = {
            each.option: each
            for each in self.shown
            if each.option in current or getattr(self.options, each.option) is not None
        }
        return list((earlier | current).values())

    @lazy
    def network(self) -> Network:
        network = self.attempt.network
        if network is None:
            raise CrdError(self.attempt.error)
        if not (counts(network) > 0).any():
            raise CrdError(
                f'Every count in "{network.outcome}" is zero or blank. Choose another column for '
                "the counts."
            )
        return Network(network)

    def node_columns(self) -> list[str]:
        """The node table's columns; none if there is no such table, or the files cannot be read."""
        try:
            table = self.plan.nodes or next(iter(self.material.nodes), None)
        except CrdError:
            return []
        return [] if table is None else list(table.cells)

    def analysis(self) -> Analysis:
        return self.ready_made or opening.own_data(
            self.network, capitalised(name_words(PurePath(self.main[0].name).stem))
        )

    def with_files(self, slot: str, files: tuple[File, ...]) -> "Draft":
        if slot == "main":
            return Draft(files, self.nodes, self.pairs)
        changes: dict[str, Any] = {slot: files}
        return replace(
            self, options=replace(self.options, node_sheet=None, node_id=None), **changes
        )

    def with_option(self, name: str, value: object) -> "Draft":
        """The user has changed a control."""
        if name not in ("sender", "receiver") or self.guesses.shape in ("matrix", "sightings"):
            return self.with_answer(name, value)
        if self.guesses.shape in ("nominations", "sighting_list"):
            return self._changed({name: value, "shape": self.guesses.shape})
        other = "receiver" if name == "sender" else "sender"
        held = getattr(self.guesses, other)
        # Choosing the other end's column swaps the two.
        partner = getattr(self.guesses, name) if held == value else held
        kept = {"shape": self.guesses.shape} if self.guesses.shape == "sighting_log" else {}
        return self._changed({name: value, other: partner, **kept})

    def with_answer(self, name: str, value: object) -> "Draft":
        changes: dict[str, Any] = dict.fromkeys(_UNSETTLES.get(name, ()))
        if value == EACH_SHEET and name in ROLES:
            changes |= {each: False for each in ROLES if getattr(self.options, each) == EACH_SHEET}
        return self._changed(changes | {name: value})

    def _changed(self, changes: dict[str, Any]) -> "Draft":
        shown = tuple(self.questions) if "attempt" in vars(self) else ()
        changed = replace(self, options=replace(self.options, **changes), shown=shown)
        if changes.keys().isdisjoint(_TEXT_OPTIONS) and "material" in vars(self):
            vars(changed)["material"] = self.material
        return changed
