"""What sets communities apart: values that are commoner in them than around them."""

from collections.abc import Callable, Iterator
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
    keep_entries,
    plogp,
    rank_in_run,
    ratio,
    row_sums,
    with_data,
)
from .explain import TopAttribute
from .filler import is_readable

_MOST_OF_IT = 0.75  # of a community, which a range or a circle has to hold
_SPARE = 8  # times as many values are ranked as are asked for, since some are filler
_SAMPLED_POINTS = 2000  # enough to tell a share to the nearest percent or so


class Groups(NamedTuple):
    """Communities, each with the larger group that it is compared with."""

    members: Sparse  # communities × nodes
    around: Sparse  # larger groups × nodes
    parents: Ints  # each community's row in `around`


class Mark(NamedTuple):
    top: TopAttribute
    attribute: Attribute
    score: float  # in bits a member
    holders: float  # members that have the value
    column: int | None = None  # of the value, if it is a single one

    def for_user(self) -> TopAttribute:
        """Name the user's own column, where many were joined into one field."""
        if self.attribute.parts and self.column is not None:
            return self.top._replace(field=self.top.value, value=1)
        return self.top


_Found = Iterator[tuple[int, Mark]]


def find_marks(
    attributes: list[Attribute], groups: Groups, most: int, title: Callable[[int], str]
) -> list[list[Mark]]:
    """Return each community's marks, strongest first: `most` of each field."""
    sizes = np.diff(groups.members.indptr).tolist()
    found: list[list[Mark]] = [[] for _ in sizes]
    for attribute in attributes:
        if not attribute.share:
            continue
        # A field that few members have says little about the community.
        cover = ratio(groups.members @ attribute.present, sizes).tolist()
        for community, mark in _marks(attribute, groups, most, title):
            if mark.holders > 1.5 or sizes[community] <= 2:
                found[community].append(
                    mark._replace(score=mark.score * cover[community])
                )
    return [sorted(marks, key=lambda mark: -mark.score) for marks in found]


def _marks(
    attribute: Attribute, groups: Groups, most: int, title: Callable[[int], str]
) -> _Found:
    if attribute.encoded.scale:
        return _ranges(attribute, groups)
    if attribute.encoded.places:
        return _places(attribute, groups)
    if attribute.encoded.is_regions:
        return _typical_members(attribute, groups, title)
    return _values(attribute, groups, most)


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


def _values(attribute: Attribute, groups: Groups, most: int) -> _Found:
    held, labels = attribute.values, attribute.encoded.labels
    by_presence = not attribute.is_dense  # or else only the amounts tell nodes apart
    if by_presence:
        held = with_data(held, np.ones(held.nnz))
    counts, sizes, overall = _shares(held, attribute.present, groups)
    owners, values = entry_rows(counts), counts.indices
    inside = counts.data / sizes[owners]
    # One node's own word says nothing of the others, so rank as if one holder left.
    leaving = by_presence & (sizes[owners] > 2)
    scores = _surprise((counts.data - leaving) / (sizes[owners] - leaving), overall)
    scores *= (attribute.holders > 1)[values]
    order = np.lexsort((-scores, owners))
    best = order[(rank_in_run(owners) < _SPARE * most) & (scores[order] > 0)]
    seen, which = np.unique(values[best], return_inverse=True)
    readable = [is_readable(labels[value], attribute) for value in seen.tolist()]
    best = best[np.array(readable, bool)[which]]
    best = best[rank_in_run(owners[best]) < most]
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


def _places(attribute: Attribute, groups: Groups) -> _Found:
    """Describe each community by a circle around its middle member."""
    places = attribute.encoded.places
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
        radius = np.quantile(reach, _MOST_OF_IT, method="higher")
        others = distances(samples[groups.parents[community]], points[middle])
        inside = np.mean(reach <= radius)
        least = inside * len(nodes) / len(around[groups.parents[community]])
        if inside > (overall := max(np.mean(others <= radius), least)):
            shown = f"near {show_place(places, middle)}"
            yield community, _spanning(attribute, shown, inside, overall, len(nodes))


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
