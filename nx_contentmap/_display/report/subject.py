"""What a report is given of a result."""

from collections.abc import Sequence
from typing import NamedTuple

from ..._attributes.attribute import Attribute
from ..._support.arrays import Floats, Ints, Sparse
from ..cards import Card, View


class Level(NamedTuple):
    homes: Ints  # the one community in which each node is drawn
    members: Sparse  # communities × nodes; it has more entries where they overlap
    cards: list[Card]


class Ratings(NamedTuple):
    """For each node, on the last level."""

    confidence: Floats
    probability: Floats
    runner_up: Ints  # or −1
    runner_up_probability: Floats


class Subject(NamedTuple):
    view: View  # of the top level: the nodes, their names and their flow
    levels: list[Level]
    links: Sparse  # symmetric and positive, in the user's weights
    attributes: list[Attribute]
    ratings: Ratings | None
    method: list[str]  # sentences on how the result was made
    columns: Sequence[tuple[str, str]]  # each column, and what became of it
