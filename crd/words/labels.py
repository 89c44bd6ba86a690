"""The user's own words for terms, columns and nodes."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from crd.words.names import name_words


@dataclass(frozen=True, eq=False)
class Labels:
    """`terms` is keyed by a coefficient, a term or a column (the outcome too); `nodes` by id."""

    terms: Mapping[str, str] = field(default_factory=dict)
    nodes: Mapping[str, str] = field(default_factory=dict)

    def column(self, name: str) -> str:
        return self.terms.get(name) or name_words(name)

    def node(self, node_id: object) -> str:
        return self.nodes.get(str(node_id)) or str(node_id)


NO_LABELS = Labels()
