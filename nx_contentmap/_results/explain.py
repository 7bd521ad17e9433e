"""What results say of attributes: how each was read, and what marks a community."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from .._attributes.attribute import Attribute
from .._attributes.numbers import show_range
from .._support.arrays import (
    Ints,
    Sparse,
    entry_rows,
    plogp,
    rank_in_run,
    row_sums,
    with_data,
)


class FieldSummary(NamedTuple):
    """How one attribute was read.

    Attributes
    ----------
    name : hashable
    kind : {"category", "tags", "text", "number", "vector", "points"}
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
        In the user's own spelling. A number shows as a range.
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


def summarise(attribute: Attribute, bits_saved: float | None = None) -> FieldSummary:
    return FieldSummary(
        attribute.name,
        attribute.kind,
        len(attribute.encoded.labels),
        int((~attribute.present).sum()),
        attribute.share,
        bits_saved,
    )


def distinguishing(
    attributes: list[Attribute], members: Sparse, most: int
) -> list[list[TopAttribute]]:
    """Return what marks each row of a communities × nodes matrix, strongest first."""
    found: list[list[tuple[float, TopAttribute]]] = [
        [] for _ in range(members.shape[0])
    ]
    for attribute in attributes:
        if attribute.share:
            describe = _ranges if attribute.encoded.scale else _values
            for community, score, top in describe(attribute, members, most):
                found[community].append((score, top))
    return [
        [top for _, top in sorted(tops, key=lambda pair: -pair[0])[:most]]
        for tops in found
    ]


def _surprise(inside: Any, overall: Any) -> Any:
    """Return the bits by which a rate stands above the graph's: their divergence."""
    expected = inside * np.log2(overall)
    expected += (1 - inside) * np.log2(np.maximum(1 - overall, 1e-300))
    return (plogp(inside) + plogp(1 - inside) - expected) * (inside > overall + 1e-9)


_Found = list[tuple[int, float, TopAttribute]]


def _values(attribute: Attribute, members: Sparse, most: int) -> _Found:
    held = attribute.values
    presence = not (
        attribute.is_dense or attribute.encoded.soft
    )  # or else amounts tell
    if presence:
        held = with_data(held, np.ones(held.nnz))
    counts = members @ held
    counts.sort_indices()
    owners, values = entry_rows(counts), counts.indices
    sizes = members @ attribute.present.astype(float)
    inside = counts.data / sizes[owners]
    overall = (row_sums(held.T) / attribute.present.sum())[values]
    # One node's own word says nothing of the others, so rank as if one holder left.
    leaving = presence & (sizes[owners] > 2)
    scores = _surprise((counts.data - leaving) / (sizes[owners] - leaving), overall)
    scores *= attribute.holders[values] > 1
    order = np.lexsort((-scores, owners))
    best = order[(rank_in_run(owners) < most) & (scores[order] > 0)]
    labels = attribute.encoded.labels
    columns = (
        part[best].tolist() for part in (owners, scores, values, inside, overall)
    )
    return [
        (owner, score, TopAttribute(attribute.name, labels[value], *rates))
        for owner, score, value, *rates in zip(*columns, strict=True)
    ]


def _ranges(attribute: Attribute, members: Sparse, most: int) -> _Found:
    """Describe each community by the narrowest range that holds most of it."""
    scale = attribute.encoded.scale
    assert scale is not None
    everyone = np.sort(scale.numbers[attribute.present])
    found = []
    for community, nodes in enumerate(np.split(members.indices, members.indptr[1:-1])):
        numbers = np.sort(scale.numbers[nodes[attribute.present[nodes]]])
        if not len(numbers):
            continue
        span = -(-3 * len(numbers) // 4) - 1
        lows, highs = numbers[: len(numbers) - span], numbers[span:]
        overall = _between(everyone, lows, highs) / len(everyone)
        inside = _between(numbers, lows, highs) / len(numbers)
        scores = _surprise(inside, overall)
        if scores[best := scores.argmax()] > 0:
            shown = show_range(scale, lows[best], highs[best])
            rates = float(inside[best]), float(overall[best])
            found.append(
                (community, scores[best], TopAttribute(attribute.name, shown, *rates))
            )
    return found


def _between(ordered: Any, lows: Any, highs: Any) -> Ints:
    return ordered.searchsorted(highs, "right") - ordered.searchsorted(lows)
