"""The user's own words for terms, columns and nodes."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from crd.words.names import name_words


@dataclass(frozen=True, eq=False)
class Labels:
    """`terms` is keyed by a coefficient, a term or a column (the outcome too); `nodes` by id."""

    terms: Mapping[str, str] = field(default_factory=dict)
    nodes: Mapping[str, str] = field(default_factory=dict)

    def own(self, key: str) -> str:
        """The user's label, or "". As in a formula, letter case need not match."""
        if key in self.terms:
            return self.terms[key]
        alike = [text for each, text in self.terms.items() if each.casefold() == key.casefold()]
        return alike[0] if len(alike) == 1 else ""

    def column(self, name: str) -> str:
        return self.own(name) or name_words(name)

    def node(self, node_id: object) -> str:
        return self.nodes.get(str(node_id)) or str(node_id)


NO_LABELS = Labels()
