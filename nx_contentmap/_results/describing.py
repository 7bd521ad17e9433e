"""From a result's communities to the cards that tables and pictures show."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._display.cards import Card, Trait, View
from .._labels.labeller import Labeller
from .._labels.marks import TopAttribute
from .._labels.wording import wording
from .._support.arrays import Floats, Ints, Sparse
from .._support.extras import require

_TRAITS, _CENTRAL = 5, 3  # on a card


@dataclass(frozen=True)
class Describer:
    labeller: Labeller
    flow: Floats
    centrality: Floats  # for each entry of the labeller's `members`
    in_tree: bool = False  # whether a community's traits compare it with its parent

    def title(self, node: int) -> str:
        return self.labeller.subjects.title(node)

    def central(self, community: int, most: int) -> Ints:
        members = self.labeller.members
        span = slice(*members.indptr[community : community + 2])
        order = (-self.centrality[span]).argsort(kind="stable")[:most]
        return members.indices[span][order]

    @cached_property
    def _compared(self) -> Labeller:
        own = self.labeller
        return (
            own
            if self.in_tree or not own.above
            else replace(own, above=None, _marks={})
        )

    def top_attributes(self, most: int) -> list[list[TopAttribute]]:
        found = self._compared.find(np.arange(len(self.labeller.sizes)), most)
        return [[mark.for_user() for mark in marks[:most]] for marks in found]

    def cards(self, communities: Ints) -> list[Card]:
        rows, nodes = self.labeller.members[communities], self.labeller.subjects.nodes
        sizes, flows = np.diff(rows.indptr).tolist(), (rows @ self.flow).tolist()
        seconds = (rows @ nodes.sides).astype(int).tolist()
        labels, cards = self.labeller.labels(communities), []
        for place, marks in enumerate(self._compared.marks(communities)):
            number, size = int(communities[place]), sizes[place]
            central = list(map(self.title, self.central(number, _CENTRAL).tolist()))
            traits = [
                Trait(wording(m), m.top.inside, m.top.overall) for m in marks[:_TRAITS]
            ]
            kinds = zip(
                nodes.modes, (size - seconds[place], seconds[place]), strict=False
            )
            cards.append(
                Card(
                    number,
                    labels[place],
                    size,
                    flows[place],
                    traits,
                    central,
                    tuple(kinds),
                )
            )
        return cards

    def all_labels(self) -> list[str]:
        return self.labeller.labels(np.arange(len(self.labeller.sizes)))

    def view(self, links: Sparse, *, overlapping: bool = False) -> View:
        nodes, members = self.labeller.subjects.nodes, self.labeller.members
        return View(
            nodes,
            links,
            self.flow,
            members,
            self.title,
            self.central,
            self.cards,
            overlapping,
        )

    def node_columns(self) -> dict[str, Any]:
        titles = self.labeller.subjects.titles
        return {} if titles is None else {"node_name": titles}


def nested_cards(describers: list[Describer]) -> list[list[Card]]:
    """Return each level's cards. A community that is not split keeps the one it had."""
    levels: list[list[Card]] = []
    for describer in describers:
        cards, own = {}, describer.labeller
        for number, parent in enumerate(own.parents.tolist() if levels else []):
            if levels[-1][parent].size == own.sizes[number]:
                cards[number] = levels[-1][parent]._replace(number=number)
        new = np.setdiff1d(np.arange(len(own.sizes)), list(cards)).astype(np.intp)
        cards |= {card.number: card for card in describer.cards(new)}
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
    for side, (kind, _) in enumerate(cards[0].kinds if cards else ()):
        name: Any = (
            f"{kind} (nodes)"
            if kind in (*columns, "level", "parent", "community")
            else kind
        )
        columns[name] = [card.kinds[side][1] for card in cards]
    index = pandas.Index([card.number for card in cards], int, name="community")
    return pandas.DataFrame(columns, index)
