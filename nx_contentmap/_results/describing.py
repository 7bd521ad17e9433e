"""From a result's communities to the cards that tables and pictures show."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._adapters.nodes import Nodes
from .._attributes.attribute import Attribute
from .._display.cards import Card, Trait, View
from .._support.arrays import Floats, Ints, Sparse, members, per_group
from .._support.extras import require
from .explain import TopAttribute
from .labels import label_for, whole, wording
from .marks import Groups, Mark, find_marks

_TRAITS, _CENTRAL = 5, 3  # on a card
_CANDIDATES = 12  # marks of each field, from which a label is made


@dataclass(frozen=True)
class Describer:
    nodes: Nodes
    titles: Sequence[str] | None
    attributes: list[Attribute]
    flow: Floats
    members: Sparse  # communities × nodes, of ones
    centrality: Floats  # for each entry of `members`
    above: Ints | None = None  # each node's community one level up, to compare with
    labels: Mapping[int, str] | None = (
        None  # those that were stored, or set by the user
    )

    def title(self, node: int) -> str:
        return str(self.nodes.names[node]) if self.titles is None else self.titles[node]

    def central(self, community: int, most: int) -> Ints:
        span = slice(*self.members.indptr[community : community + 2])
        order = (-self.centrality[span]).argsort(kind="stable")[:most]
        return self.members.indices[span][order]

    def top_attributes(self, most: int) -> list[list[TopAttribute]]:
        found = self._marks(np.arange(self.members.shape[0]), most)
        return [[mark.for_user() for mark in marks[:most]] for marks in found]

    def cards(self, communities: Ints) -> list[Card]:
        rows = self.members[communities]
        sizes, flows = np.diff(rows.indptr).tolist(), (rows @ self.flow).tolist()
        found, cards = self._marks(communities, _CANDIDATES), []
        for number, size, flow, marks in zip(
            communities.tolist(), sizes, flows, found, strict=True
        ):
            central = list(map(self.title, self.central(number, _CENTRAL).tolist()))
            traits = [
                Trait(wording(mark), mark.top.inside, mark.top.overall)
                for mark in marks[:_TRAITS]
            ]
            label = label_for(marks, size, central)
            cards.append(Card(number, label, size, flow, traits, central))
        cards, given = (
            _told_apart(cards, self._parents(rows).tolist()),
            self.labels or {},
        )
        return [
            card._replace(label=given.get(card.number, card.label)) for card in cards
        ]

    def all_labels(self) -> list[str]:
        count, given = self.members.shape[0], self.labels or {}
        if len(given) == count:
            return [given[number] for number in range(count)]
        return [card.label for card in self.cards(np.arange(count))]

    def view(self, links: Sparse, *, overlapping: bool = False) -> View:
        return View(
            self.nodes,
            links,
            self.flow,
            self.members,
            self.title,
            self.central,
            self.cards,
            overlapping,
        )

    def node_columns(self) -> dict[str, Any]:
        return {} if self.titles is None else {"node_name": self.titles}

    def _parents(self, rows: Sparse) -> Ints:
        if self.above is None:
            return np.zeros(rows.shape[0], np.intp)
        return self.above[rows.indices[rows.indptr[:-1]]]

    def _marks(self, communities: Ints, most: int) -> list[list[Mark]]:
        rows = self.members[communities]
        above = np.zeros(len(self.flow), np.intp) if self.above is None else self.above
        used, parents = np.unique(self._parents(rows), return_inverse=True)
        around = members(above, int(above.max(initial=0)) + 1)[used]
        return find_marks(
            self.attributes, Groups(rows, around, parents), most, self.title
        )


def _told_apart(cards: list[Card], parents: list[int]) -> list[Card]:
    """Add a member's name to a label that a sibling has too."""
    keys = [(parent, card.label) for parent, card in zip(parents, cards, strict=True)]
    uses: Counter[Hashable] = Counter(keys)
    return [
        card._replace(label=f"{card.label} ({whole(card.central[0])})")
        if uses[key] > 1
        else card
        for key, card in zip(keys, cards, strict=True)
    ]


def nested_cards(views: Sequence[View], modules: Sequence[Ints]) -> list[list[Card]]:
    """Return each level's cards. A community that is not split keeps the one it had."""
    levels: list[list[Card]] = []
    for level, view in enumerate(views):
        cards, sizes = {}, view.sizes
        parents = (
            per_group(modules[level - 1], modules[level]).tolist() if level else []
        )
        for number, parent in enumerate(parents):
            if levels[-1][parent].size == sizes[number]:
                cards[number] = levels[-1][parent]._replace(number=number)
        new = np.setdiff1d(np.arange(len(sizes)), list(cards))
        cards |= {card.number: card for card in view.cards(new)}
        levels.append(sorted(cards.values(), key=lambda card: card.number))
    return levels


def summary_frame(cards: list[Card]) -> Any:
    """Return a DataFrame with a row for each card."""
    pandas = require("pandas", "table")
    columns = {
        "label": [card.label for card in cards],
        "size": np.array([card.size for card in cards], int),
        "flow": np.array([card.flow for card in cards], float),
        "top_attributes": ["; ".join(map(str, card.traits)) for card in cards],
        "central_members": ["; ".join(card.central) for card in cards],
    }
    index = pandas.Index([card.number for card in cards], int, name="community")
    return pandas.DataFrame(columns, index)
