"""What summaries and pictures are given of a result, and how they word it."""

import colorsys
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .._adapters.nodes import Nodes
from .._support.arrays import Floats, Ints, Sparse, entry_rows, within_quota

# Paul Tol's "muted" scheme, which colour-blind readers can tell apart, and then
# colours that lie between those.
_COLOURS = (
    "#CC6677", "#332288", "#DDCC77", "#117733", "#88CCEE", "#882255", "#44AA99",
    "#999933", "#AA4499", "#EE7733", "#0077BB", "#664422", "#BBAAEE", "#99DD66",
    "#CC2211", "#FFBBCC", "#445566", "#FFDD22", "#7744EE", "#22DDCC",
)  # fmt: skip
_JOINERS = (
    "\u200c\u200d"  # invisible, but Persian words and emoji are spelled with them
)
# Chinese and Japanese may be broken after any character.
_BETWEEN_WORDS = re.compile(r"[ _/]|(?<=[^\W\d])[.-]|(?<=[\u3041-\u9fff])")
_GOLDEN = 0.618034  # of a turn; each hue falls in the widest gap that is left


class Trait(NamedTuple):
    """A value, with the part of a community that has it, and of the nodes around."""

    text: str
    inside: float
    overall: float

    def __str__(self) -> str:
        return f"{self.text} ({percent(self.inside)} vs {percent(self.overall)})"


class Card(NamedTuple):
    """One community, in words."""

    number: int
    label: str
    size: int
    flow: float
    traits: list[Trait]
    central: list[str]
    kinds: tuple[tuple[Any, int], ...] = ()  # how many it has of two kinds of node

    @property
    def heading(self) -> str:
        return f"{self.number}: {self.label}"

    @property
    def contents(self) -> str:
        """Its size in words, such as "9 nodes: 4 buyer, 5 item"."""
        kinds = ", ".join(
            f"{count:,} {one_line(str(kind))}" for kind, count in self.kinds
        )
        return counted(self.size, "node") + f": {kinds}" * bool(kinds)


@dataclass(frozen=True)
class View:
    """One level of communities, which may overlap. They are numbered largest first."""

    nodes: Nodes
    links: Sparse  # symmetric
    flow: Floats
    members: Sparse  # communities × nodes, of ones
    title: Callable[[int], str]  # of the node at a position
    central: Callable[[int, int], Ints]  # a community's so many most central nodes
    cards: Callable[[Ints], list[Card]]
    overlapping: bool = False

    def worded(self, node: int) -> str:
        """Return a node's title, in a form that nobody takes for a count."""
        title = self.title(node)
        return f"node {title}" if title.isdigit() else title

    @property
    def sizes(self) -> Ints:
        return np.diff(self.members.indptr)


@dataclass
class Branch:
    """A community in a tree, with as many of its children as are shown."""

    card: Card
    level: int
    children: list["Branch"] = field(default_factory=list)
    child_count: int = 0  # shown or not

    def hidden(self) -> tuple[int, int]:
        """Return how many children are not shown, and how many nodes they hold."""
        nodes = self.card.size - sum(child.card.size for child in self.children)
        return self.child_count - len(self.children), nodes


def outline(
    views: Sequence[View], most: int, most_children: int, share: float = 0.5
) -> Branch:
    """Return the root of nested levels, with the `most` largest communities in them.

    A level takes `share` of what is left of those, and leaves the rest to finer ones.
    """
    size = len(views[0].flow)
    root = Branch(Card(0, "all nodes", size, float(views[0].flow.sum()), [], []), -1)
    shown, homes, parent_sizes = (
        {0: root},
        np.zeros(size, np.intp),
        np.array([size + 1]),
    )
    for level, view in enumerate(views):
        sizes, members = view.sizes, view.members
        parents = homes[members.indices[members.indptr[:-1]]]
        new = np.flatnonzero((sizes < parent_sizes[parents]) | (level == 0))
        new = new[np.isin(parents[new], list(shown))]
        for parent, count in enumerate(np.bincount(parents[new]).tolist()):
            if count:
                shown[parent].child_count = count
        chosen = new[within_quota(parents[new], np.full(len(new), most_children))]
        chosen = chosen[: most if level == len(views) - 1 else math.ceil(share * most)]
        most -= len(chosen)
        above, shown = shown, {}
        for card in view.cards(chosen):
            shown[card.number] = Branch(card, level)
            above[parents[card.number]].children.append(shown[card.number])
        homes[members.indices], parent_sizes = entry_rows(members), sizes
    return root


def colour(community: int) -> str:
    if community < len(_COLOURS):
        return _COLOURS[community]
    lightness = (0.4, 0.55, 0.7)[community % 3]
    parts = colorsys.hls_to_rgb(community * _GOLDEN % 1, lightness, 0.5)
    return "#" + "".join(f"{round(255 * part):02X}" for part in parts)


def tint(shade: str, strength: float) -> str:
    """Mix a colour with white."""
    parts = (255 - strength * (255 - part) for part in bytes.fromhex(shade[1:]))
    return "#" + "".join(f"{round(part):02X}" for part in parts)


def clipped(value: Any, width: int) -> str:
    """Return one short line of printable text, cut between words.

    A first word that is too long stays whole, unless it is several times too long.
    """
    text = one_line(
        f"{value:.6g}" if isinstance(value, float) else str(value)[: 4 * width]
    )
    if len(text) <= width:
        return text
    ends = [gap.start() for gap in _BETWEEN_WORDS.finditer(text) if gap.start()]
    fitting = [end for end in ends if end < width] or ends[:1] or [len(text)]
    end = fitting[-1] if fitting[-1] <= 2 * width else width - 1
    return text if end == len(text) else text[:end].rstrip(" ,;:(") + "…"


def one_line(text: str) -> str:
    if not text.isprintable():
        text = "".join(c if c.isprintable() or c in _JOINERS else " " for c in text)
    return " ".join(text.split())


def percent(share: float) -> str:
    return "under 1%" if 0 < share < 0.005 else f"{share:.0%}"


def counted(count: int, noun: str) -> str:
    plural = noun[:-1] + "ies" if noun.endswith("y") else noun + "s"
    return f"{count:,} {noun if count == 1 else plural}"
