"""What results say of attributes: how each was read, and what marks a community."""

from collections.abc import Hashable
from typing import Any, NamedTuple

from .._attributes.attribute import Aside, Attribute


class FieldSummary(NamedTuple):
    """How one attribute was read.

    Attributes
    ----------
    name : hashable
    kind : {"category", "tags", "text", "number", "vector", "points"}
        Or, for a whole table's bookkeeping, "set aside" with the reason, as in
        "set aside: id". Its share is then 0.
    num_values : int
        Distinct categories, tags, words, bins, columns or regions.
    num_missing : int
        Nodes without a value.
    share : float
        Its weight, as a part of all the fields' weights.
    bits_saved : float or None
        Its part of the content term's fall from one module, before the content
        weight. None for overlapping communities, which have no code length.

    Examples
    --------
    >>> club = cm.content_map(nx.karate_club_graph(), "club", seed=0).fields["club"]
    >>> club.kind, club.num_values, club.num_missing
    ('category', 2, 0)
    """

    name: Hashable
    kind: str
    num_values: int
    num_missing: int
    share: float
    bits_saved: float | None


class TopAttribute(NamedTuple):
    """A value that sets a community apart. `str` gives a short label.

    Attributes
    ----------
    field : hashable
    value : object
        In the user's own spelling. A number shows as a range, points as a place,
        and embeddings as a typical member.
    inside, overall : float
        The part of the community that has it, and of the whole graph, among nodes
        that have the field.

    Examples
    --------
    >>> G = nx.cycle_graph(6)
    >>> nx.set_node_attributes(G, dict(enumerate("aaabbb")), "topic")
    >>> cm.content_map(G, "topic", seed=0).top_attributes()[0]
    [TopAttribute(field='topic', value='a', inside=1.0, overall=0.5)]
    """

    field: Hashable
    value: Any
    inside: float
    overall: float

    def __str__(self) -> str:
        return f"{self.field}: {self.value}"


def summarise(
    attribute: Attribute, bits_saved: float | None = None
) -> list[FieldSummary]:
    """Return a summary for each column of a field. Joined columns share it evenly."""
    columns, missing = attribute.columns, int((~attribute.present).sum())
    values = len(attribute.encoded.labels)
    if attribute.parts and attribute.kind == "vector":
        values, missing = 1, 0  # a zero says "none of this", and is not missing
    share = attribute.share / len(columns)
    bits = None if bits_saved is None else bits_saved / len(columns)
    return [
        FieldSummary(n, attribute.kind, values, missing, share, bits) for n in columns
    ]


def summarise_aside(column: Aside, bits_saved: float | None = None) -> FieldSummary:
    name, reason, values, missing = column
    return FieldSummary(name, f"set aside: {reason}", values, missing, 0.0, bits_saved)
