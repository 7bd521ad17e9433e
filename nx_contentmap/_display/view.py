"""What summaries and plots need of a result, overlapping or not."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._attributes.attribute import Attribute
from .._results.explain import TopAttribute, distinguishing
from .._support.arrays import Floats, Ints, Sparse

# Paul Tol's "muted" scheme, which colour-blind readers can tell apart, then grey.
COLOURS = (
    "#CC6677", "#332288", "#DDCC77", "#117733", "#88CCEE", "#882255", "#44AA99",
    "#999933", "#AA4499", "#BBBBBB",
)  # fmt: skip


@dataclass(frozen=True)
class View:
    names: Sequence[Hashable]
    links: Sparse  # symmetric
    flow: Floats
    members: Sparse  # communities × nodes, of ones, largest first
    centrality: Sparse  # the same entries, ranking each community's nodes
    attributes: list[Attribute]
    overlapping: bool = False

    @property
    def sizes(self) -> Ints:
        return np.diff(self.members.indptr)

    def central(self, community: int, most: int) -> list[Hashable]:
        span = slice(*self.centrality.indptr[community : community + 2])
        order = (-self.centrality.data[span]).argsort(kind="stable")[:most]
        return [
            self.names[node] for node in self.centrality.indices[span][order].tolist()
        ]

    def tops(self, communities: Ints, most: int) -> list[list[TopAttribute]]:
        return distinguishing(self.attributes, self.members[communities], most)

    def label(self, top: TopAttribute, width: int) -> str:
        """Name the field only where the value cannot stand alone."""
        kinds = {attribute.name: attribute.kind for attribute in self.attributes}
        if kinds[top.field] == "vector" and not isinstance(top.value, str):
            top = top._replace(value=f"column {top.value}")
        wordy = isinstance(top.value, str) and kinds[top.field] != "number"
        if wordy and (len(kinds) == 1 or kinds[top.field] in ("text", "tags")):
            return clipped(top.value, width)
        return f"{clipped(top.field, width * 2 // 3)}: {clipped(top.value, width)}"


def colour(community: int) -> str:
    return COLOURS[min(community, len(COLOURS) - 1)]


def clipped(value: Any, width: int) -> str:
    """Return one short line of printable text."""
    text = "".join(c if c.isprintable() else " " for c in str(value)[: 4 * width])
    text = " ".join(text.split())
    return text if len(text) <= width else text[: width - 1] + "…"


def counted(count: int, noun: str) -> str:
    plural = noun[:-1] + "ies" if noun.endswith("y") else noun + "s"
    return f"{count:,} {noun if count == 1 else plural}"
