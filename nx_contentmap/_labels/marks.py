"""What sets communities apart: values that are commoner in them than around them."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._attributes.attribute import Attribute
from .._attributes.numbers import show_range
from .._attributes.points import in_space, show_place
from .._support.arrays import (
    Bools,
    Floats,
    Ints,
    Sparse,
    entry_rows,
    falling_in_rows,
    keep_entries,
    plogp,
    rank_in_run,
    ratio,
    row_sums,
    with_data,
)
from .filler import readable_values

_MOST_OF_IT = 0.75  # of a community, which a range or a circle has to hold
_FITTING = 10  # values of each field, from which a label is made
# The weight on finding all the members, against that on finding no others.
_RECALL = 0.7
_SAMPLED_POINTS = 2000  # enough to tell a share to the nearest percent or so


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


class Groups(NamedTuple):
    """Communities, each with the larger group that it is compared with."""

    members: Sparse  # communities × nodes
    around: Sparse  # larger groups × nodes
    parents: Ints  # each community's row in `around`


class Mark(NamedTuple):
    top: TopAttribute
    attribute: Attribute
    bits: float  # for each member, by which the value's share stands above the usual
    holders: float  # members that have the value
    column: int | None = None  # of the value, if it is a single one
    size: float = 0  # members that can have the field
    fit: float = 0  # see `_fit`
    outside: float = 0  # the share of the other nodes around that have the value

    def for_user(self) -> TopAttribute:
        """Name the user's own column, where many were joined into one field."""
        if self.attribute.parts and self.column is not None:
            return self.top._replace(field=self.top.value, value=1)
        return self.top


_Found = Iterator[tuple[int, Mark]]


def find_marks(
    attributes: list[Attribute],
    eligible: Mapping[Hashable, Bools],
    groups: Groups,
    most: int,
    title: Callable[[int], str],
) -> list[list[Mark]]:
    """Return each community's marks, the most surprising first.

    Of each field there are the `most` surprising ones, and a few that fit it best.
    `eligible` marks the nodes that can have each field.
    """
    counts = np.diff(groups.members.indptr).tolist()
    found: list[list[Mark]] = [[] for _ in counts]
    for attribute in (each for each in attributes if each.share):
        can, present = eligible[attribute.name], attribute.present
        sizes, held = (groups.members @ each.astype(float) for each in (can, present))
        around, held_around = (
            (groups.around @ each.astype(float))[groups.parents]
            for each in (can, present)
        )
        totals = np.array([sizes, held, around, held_around])
        marks = [
            (community, mark)
            for community, mark in _marks(attribute, groups, totals, most, title)
            if mark.holders > 1.5 or counts[community] <= 2
        ]
        owners = np.array([community for community, _ in marks], np.intp)
        rates = np.array([mark.top[2:] for _, mark in marks]).reshape(-1, 2).T
        fits = _fit(rates[0], rates[1], totals[:, owners]).tolist()
        # A field that few members have says little about the community.
        covers = ratio(held, sizes).tolist()
        others = (held_around - held)[owners]
        outside = ratio(
            rates[1] * held_around[owners] - rates[0] * held[owners], others
        )
        for (owner, mark), fit, rest in zip(marks, fits, outside.tolist(), strict=True):
            bits = mark.bits * covers[owner]
            found[owner].append(
                mark._replace(bits=bits, size=sizes[owner], fit=fit, outside=rest)
            )
    return [sorted(marks, key=lambda mark: -mark.bits) for marks in found]


def _fit(inside: Floats, overall: Floats, totals: Floats) -> Floats:
    """Return how nearly a search for a value would find just the members, from 0 to 1.

    It is the F-measure beyond chance, with more weight on finding all the members than
    on finding no others. `totals` has four rows: the members that can have the field,
    those that have it, and the same two for the group around.
    """
    sizes, held, around, held_around = totals
    found, holders = inside * held, overall * held_around
    by_chance = ratio(holders * sizes, around)
    return ratio(
        found - by_chance, _RECALL * sizes + (1 - _RECALL) * holders - by_chance
    )


def _marks(
    attribute: Attribute,
    groups: Groups,
    totals: Floats,
    most: int,
    title: Callable[[int], str],
) -> _Found:
    if attribute.encoded.scale:
        return _ranges(attribute, groups)
    if attribute.encoded.places:
        return _places(attribute, groups)
    if attribute.encoded.is_regions:
        return _typical_members(attribute, groups, title)
    return _values(attribute, groups, totals, most)


def _surprise(inside: Any, overall: Any) -> Any:
    """Return the bits by which a rate stands above another: their divergence."""
    expected = inside * np.log2(np.maximum(overall, 1e-300))
    expected += (1 - inside) * np.log2(np.maximum(1 - overall, 1e-300))
    return (plogp(inside) + plogp(1 - inside) - expected) * (inside > overall + 1e-9)


def _shares(
    held: Sparse, present: Bools, groups: Groups
) -> tuple[Sparse, Floats, Floats]:
    """Return communities × values, the members with the field, and the share around."""
    counts, around = groups.members @ held, groups.around @ held
    counts.sort_indices()
    around.sort_indices()
    parents, width = groups.parents[entry_rows(counts)].astype(np.int64), held.shape[1]
    keys = entry_rows(around).astype(np.int64) * width + around.indices
    totals = around.data[keys.searchsorted(parents * width + counts.indices)]
    return counts, groups.members @ present, totals / (groups.around @ present)[parents]


def _values(attribute: Attribute, groups: Groups, totals: Floats, most: int) -> _Found:
    amounts, labels = attribute.encoded.amounts, attribute.encoded.labels
    by_presence = not attribute.is_dense  # or else only the amounts tell nodes apart
    held = with_data(amounts, np.ones(amounts.nnz)) if by_presence else attribute.values
    counts, sizes, overall = _shares(held, attribute.present, groups)
    owners, values = entry_rows(counts), counts.indices
    inside = counts.data / sizes[owners]
    # One node's own word says nothing of the others, so rank as if one holder left.
    leaving = by_presence & (sizes[owners] > 2)
    scores = _surprise((counts.data - leaving) / (sizes[owners] - leaving), overall)
    scores *= (attribute.holders > 1)[values]
    telling = np.flatnonzero(scores > 0)
    readable = readable_values(attribute, values[telling])
    telling = telling[readable]
    fits = _fit(inside[telling], overall[telling], totals[:, owners[telling]])
    ranks = rank_in_run(owners[telling])
    chosen = [
        telling[falling_in_rows(owners[telling], keys)][ranks < count]
        for keys, count in ((scores[telling], most), (np.maximum(fits, 0), _FITTING))
    ]
    best = np.union1d(*chosen)
    holders = counts.data if by_presence else sizes[owners]
    parts = owners, scores, holders, values, inside, overall
    rows = zip(*(part[best].tolist() for part in parts), strict=True)
    for owner, score, having, value, *rates in rows:
        top = TopAttribute(attribute.name, labels[value], *rates)
        yield owner, Mark(top, attribute, score, having, value)


def _rows(matrix: Sparse, present: Bools) -> list[Ints]:
    kept = keep_entries(matrix, present[matrix.indices])
    return np.split(kept.indices, kept.indptr[1:-1])[: matrix.shape[0]]


def _spanning(
    attribute: Attribute, shown: str, inside: Any, overall: Any, size: Any
) -> Mark:
    top = TopAttribute(attribute.name, shown, float(inside), float(overall))
    return Mark(top, attribute, float(_surprise(inside, overall)), float(inside * size))


def _ranges(attribute: Attribute, groups: Groups) -> _Found:
    """Describe each community by the narrowest range that holds most of it."""
    scale = attribute.encoded.scale
    assert scale is not None
    around = [
        np.sort(scale.numbers[n]) for n in _rows(groups.around, attribute.present)
    ]
    for community, nodes in enumerate(_rows(groups.members, attribute.present)):
        if not len(nodes):
            continue
        numbers, everyone = (
            np.sort(scale.numbers[nodes]),
            around[groups.parents[community]],
        )
        span = int(np.ceil(_MOST_OF_IT * len(numbers))) - 1
        lows, highs = numbers[: len(numbers) - span], numbers[span:]
        overall = _between(everyone, lows, highs) / len(everyone)
        inside = _between(numbers, lows, highs) / len(numbers)
        scores = _surprise(inside, overall)
        if scores[best := scores.argmax()] > 0:
            shown = show_range(scale, lows[best], highs[best])
            yield (
                community,
                _spanning(attribute, shown, inside[best], overall[best], len(nodes)),
            )


def _between(ordered: Any, lows: Any, highs: Any) -> Ints:
    return ordered.searchsorted(highs, "right") - ordered.searchsorted(lows)


class Circle(NamedTuple):
    """Around a community's middle member, and with most of its members inside."""

    middle: int
    radius: float
    inside: float
    overall: float


def circles(attribute: Attribute, groups: Groups) -> dict[int, Circle]:
    """Return the circle of each community that lies closer together than its parent."""
    places, found = attribute.encoded.places, {}
    assert places is not None
    points, around = in_space(places), _rows(groups.around, attribute.present)
    samples = [points[nodes[:: 1 + len(nodes) // _SAMPLED_POINTS]] for nodes in around]

    def distances(rows: Floats, centre: Floats) -> Floats:
        return np.linalg.norm(rows - centre, axis=1)

    for community, nodes in enumerate(_rows(groups.members, attribute.present)):
        if not len(nodes):
            continue
        own = points[nodes]
        middle = nodes[distances(own, np.median(own, axis=0)).argmin()]
        reach = distances(own, points[middle])
        radius = np.sort(reach)[int(np.ceil(_MOST_OF_IT * (len(reach) - 1)))]
        others = distances(samples[groups.parents[community]], points[middle])
        inside = float(np.mean(reach <= radius))
        least = inside * len(nodes) / len(around[groups.parents[community]])
        if inside > (overall := max(float(np.mean(others <= radius)), least)):
            found[community] = Circle(int(middle), float(radius), inside, overall)
    return found


def _places(attribute: Attribute, groups: Groups) -> _Found:
    places, sizes = attribute.encoded.places, groups.members @ attribute.present
    assert places is not None
    for community, (middle, _, *rates) in circles(attribute, groups).items():
        shown = f"near {show_place(places, middle)}"
        yield (
            community,
            _spanning(attribute, shown, rates[0], rates[1], sizes[community]),
        )


def _typical_members(
    attribute: Attribute, groups: Groups, title: Callable[[int], str]
) -> _Found:
    """Describe the regions that a community favours by their most typical member."""
    held = attribute.values
    counts, sizes, overall = _shares(held, attribute.present, groups)
    inside = counts.data / sizes[entry_rows(counts)]
    excess = with_data(counts, np.maximum(inside - overall, 0))
    favoured = [
        row_sums(with_data(counts, (excess.data > 0) * s)) for s in (inside, overall)
    ]
    for community, nodes in enumerate(_rows(groups.members, attribute.present)):
        ours, theirs = (min(shares[community], 1) for shares in favoured)
        if ours > theirs + 1e-9:
            likeness = (held[nodes] @ excess[[community]].T).toarray()
            shown = f"like {title(int(nodes[likeness.argmax()]))}"
            yield community, _spanning(attribute, shown, ours, theirs, len(nodes))
