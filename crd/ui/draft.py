"""Uploaded files on their way to an analysis: the Data page's logic, with no widgets."""

from dataclasses import dataclass, field, replace
from pathlib import PurePath

from crd.datasets.catalogue import recognise
from crd.errors import CrdError
from crd.estimation.lazy import lazy
from crd.network.face import Network
from crd.network.record import counts
from crd.reading.assembly import Material, assemble, covariate_name, settle
from crd.reading.formats import File
from crd.reading.options import Options
from crd.reading.reader import gather
from crd.sharing.analysis import Analysis, of_example, of_own_data
from crd.sharing.saved import is_saved_analysis, load
from crd.words.names import capitalised, name_words

# Changing one of these makes the guesses after it meaningless.
_UNSETTLES = {
    "sheet": ("shape", "sender", "receiver", "outcome", "reverse", "node_sheet", "node_id"),
    "shape": ("sender", "receiver", "outcome", "reverse"),
    "node_sheet": ("node_id",),
} | dict.fromkeys(
    ("header", "separator", "encoding"), ("shape", "sender", "receiver", "outcome", "reverse")
)
_TEXT_OPTIONS = ("header", "separator", "encoding")


@dataclass(frozen=True, eq=False)
class Draft:
    """The files, and the options that the user has set. Each step is worked out once."""

    main: tuple[File, ...] = ()
    nodes: tuple[File, ...] = ()
    pairs: tuple[File, ...] = ()
    options: Options = field(default_factory=Options)

    @lazy
    def ready_made(self) -> Analysis | None:
        """A saved analysis, or an example data set known by its hash."""
        for file in self.main:
            if is_saved_analysis(file):
                return load(file)
            if not (self.nodes or self.pairs) and (known := recognise(file.content)):
                return of_example(known.name, known.loader(file.content))
        return None

    @lazy
    def material(self) -> Material:
        pairs = {covariate_name(file.name): file for file in self.pairs}
        if len(pairs) < len(self.pairs):
            raise CrdError("Two files of pair covariates have the same name. Rename one.")
        return gather(self.main, self.nodes[0] if self.nodes else None, pairs, self.options)

    @lazy
    def guesses(self) -> Options:
        return settle(self.material, self.options)

    @lazy
    def network(self) -> Network:
        network = assemble(self.material, self.options)
        if not (counts(network) > 0).any():
            raise CrdError(
                f'Every count in "{network.outcome}" is zero or blank. Choose another column for '
                "the counts."
            )
        return Network(network)

    def node_columns(self) -> list[str]:
        """The node table's columns; none if there is no such table, or the files cannot be read."""
        try:
            tables = self.material.nodes or self.material.tables
            return next(
                (list(each.cells) for each in tables if each.name == self.guesses.node_sheet), []
            )
        except CrdError:
            return []

    def analysis(self) -> Analysis:
        return self.ready_made or of_own_data(
            self.network, capitalised(name_words(PurePath(self.main[0].name).stem))
        )

    def with_option(self, name: str, value: object) -> "Draft":
        changes = dict.fromkeys(_UNSETTLES.get(name, ())) | {name: value}
        if name in ("sender", "receiver") and self.guesses.shape != "matrix":
            other = "receiver" if name == "sender" else "sender"
            held = getattr(self.guesses, other)
            # Choosing the other end's column swaps the two.
            changes[other] = getattr(self.guesses, name) if held == value else held
        changed = replace(self, options=replace(self.options, **changes))  # type: ignore[arg-type]
        if name not in _TEXT_OPTIONS and "material" in vars(self):
            vars(changed)["material"] = self.material
        return changed
