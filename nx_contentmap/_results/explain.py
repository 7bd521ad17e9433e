"""What results say of attributes: how each was read."""

from collections.abc import Hashable
from typing import NamedTuple

from .._attributes.attribute import Aside, Attribute
from .._labels.marks import TopAttribute as TopAttribute  # older pickles look here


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
    name, reason, values, missing, _ = column
    return FieldSummary(name, f"set aside: {reason}", values, missing, 0.0, bits_saved)
