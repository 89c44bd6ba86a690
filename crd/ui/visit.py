"""All that one browser tab holds."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace

from crd.datasets.catalogue import DATASETS
from crd.errors import CrdError
from crd.formula.parsing import Formula
from crd.reading.formats import File
from crd.results.face import Result
from crd.sharing.analysis import Analysis
from crd.ui.draft import Draft
from crd.ui.opening import own_words

# One model's fit, by interval method and labels; or why it has none.
Fitted = dict[Hashable, Result] | CrdError


@dataclass
class Visit:
    analysis: Analysis
    # The last analysis of each data set, so that looking at another loses nothing.
    earlier: dict[str, Analysis] = field(default_factory=dict)
    fits: dict[tuple[Hashable, ...], Fitted] = field(default_factory=dict)
    # Part of every widget's key. It changes with the data, so no widget keeps a stale value.
    generation: int = 0
    # What the pickers show while the typed formula cannot be read.
    readable: Formula | None = None
    # An example that must be downloaded first, and the choices of the link that asked for it.
    wanted: tuple[str, dict[str, str]] | None = None
    message: str = ""
    draft: Draft = field(default_factory=Draft)
    # Pair covariates from an earlier stay on the Data page, which its uploader has forgotten.
    earlier_pairs: tuple[File, ...] = ()

    def copy(self) -> "Visit":
        """For another tab. The two share their networks and fits, which never change."""
        return replace(self, earlier=dict(self.earlier), fits=dict(self.fits), message="")

    @property
    def holds_work(self) -> bool:
        """Whether there is anything that the address could not bring back."""
        return bool(
            self.draft.main
            or self.draft.nodes
            or self.draft.pairs
            or self.draft.receivers
            or self.analysis.kept
            or any(
                each.dataset not in DATASETS or any(own_words(each).values())
                for each in (self.analysis, *self.earlier.values())
            )
        )
