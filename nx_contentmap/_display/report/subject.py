"""What a report is given of a result."""

from collections.abc import Callable, Container, Hashable, Sequence
from typing import Any, NamedTuple

from ..._attributes.attribute import Attribute
from ..._support.arrays import Bools, Floats, Ints, Sparse
from ..cards import View


class Ratings(NamedTuple):
    """For some nodes, what `explain` says of them on one level."""

    probability: Floats
    runner_up: Ints  # or −1
    runner_up_probability: Floats
    reasons: Any  # `Reasons`, whose values are places in `texts`
    texts: list[str]


class Level(NamedTuple):
    homes: Ints  # the one community in which each node is drawn, or −1
    view: View
    ratings: Callable[[Ints], Ratings] | None = None
    labelled: Container[int] = ()  # by the user
    stability: Floats | None = None


class History(NamedTuple):
    """How each level compares with an earlier result."""

    changes: list[Any]  # `Changes`
    homes: list[Ints]  # each node's earlier community, or −1
    keys: list[Sequence[Any]]  # what the earlier communities were called
    sizes: list[Ints]
    subject: "Subject | None"  # if it is a result of ours


class Subject(NamedTuple):
    levels: list[Level]
    links: Sparse  # symmetric and positive, in the user's weights
    method: list[str]  # sentences on how the result was made
    notes: Sequence[str] = ()  # sentences on what the map does not show
    is_tree: bool = False
    attributes: Sequence[Attribute] = ()
    is_numbered: Bools | None = None  # the nodes whose ids are kept out
    added: Sequence[tuple[Hashable, list[Any]]] = ()  # columns to show as they are
    columns: Sequence[tuple[str, str]] = ()  # each column, and what became of it
    history: History | None = None
