"""A layout of discs inside discs, for all the communities of a level at once.

Points are complex numbers. Each item is drawn towards those that it is linked with, and
then the items of each group are spread evenly over a disc again, keeping their order.
"""

from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from scipy import spatial

from ..._support.aggregation import between
from ..._support.arrays import (
    Floats,
    Ints,
    Sparse,
    entry_rows,
    keep_entries,
    label_count,
    per_group,
    rank_in_run,
    ratio,
    row_sums,
    sum_by_label,
    with_data,
)

_DISC_ROUNDS, _NODE_ROUNDS = 25, 6  # of attraction; after these, little moves
_PACKING_STEPS, _STEPS_PER_SEARCH = 72, 6
_OUTWARD = 0.35  # the pull of a link that leaves the group, against one inside it
_FILL = 0.7  # of a disc, that its children start from
_SHRINK = 0.86, 0.93  # of a disc on the top level and below, to show the links between
_WIDE = 1.25  # the top level's width against its height, as suits a screen


class Discs(NamedTuple):
    centres: Any
    radii: Floats


def nested_discs(
    levels: list[Ints], links: Sparse, starts: list[Any] | None = None
) -> list[Discs]:
    """Return each level's discs. `starts` has the places to stay near, or NaN."""
    rng, found = np.random.default_rng(0), []
    above: Ints = np.zeros(links.shape[0], np.intp)
    outer = Discs(np.zeros(1, complex), np.ones(1))
    for depth, modules in enumerate(levels):
        parents, sizes = per_group(above, modules), np.bincount(modules)
        ties, width = between(links, modules, len(sizes)), 1 if depth else _WIDE
        areas = (sizes + 1) / sum_by_label(parents, sizes + 1.0)[parents]
        places = _attracted(ties, parents, outer, areas, _DISC_ROUNDS, rng)
        places = places.real * width + 1j * places.imag / width
        if starts is not None:
            places = _as_before(starts[depth], places, parents, areas)
        places, radii = _packed(places, np.sqrt(_FILL * areas), parents, width)
        is_only = np.bincount(parents)[parents] == 1
        radii = np.where(is_only, 1, radii * _SHRINK[depth > 0])
        reach = outer.radii[parents]
        outer = Discs(outer.centres[parents] + places * reach, radii * reach)
        found.append(outer)
        above = modules
    return found


def seats(modules: Ints, links: Sparse, outer: Discs) -> Discs:
    """Return the nodes' discs, inside those of their communities."""
    areas, rng = 1 / np.bincount(modules)[modules], np.random.default_rng(0)
    places = _attracted(links, modules, outer, areas, _NODE_ROUNDS, rng)
    places, spacing = _on_rings(places, modules)
    reach = outer.radii[modules]
    return Discs(outer.centres[modules] + places * reach, spacing * reach / 2)


def _as_before(starts: Any, fresh: Any, groups: Ints, areas: Floats) -> Any:
    """Fit each group's earlier places into its disc. New items start at the rim."""
    weights, starts = areas * ~np.isnan(starts), np.nan_to_num(starts)
    shares = ratio(weights, sum_by_label(groups, weights)[groups])
    starts = starts - _summed(groups, starts * shares)[groups]
    spread = np.sqrt(2 * sum_by_label(groups, shares * np.abs(starts) ** 2))[groups]
    # The parts of a split start at one place, and are nudged apart.
    kept = starts / np.maximum(spread, 1e-9) + 0.02 * fresh
    rim = np.where(spread > 1e-9, np.exp(1j * np.angle(fresh)), fresh)
    return np.where((weights > 0) & (spread > 1e-9), kept, rim)


def _summed(groups: Ints, values: Any) -> Any:
    return sum_by_label(groups, values.real) + 1j * sum_by_label(groups, values.imag)


def _attracted(
    ties: Sparse,
    groups: Ints,
    outer: Discs,
    areas: Floats,
    rounds: int,
    rng: np.random.Generator,
) -> Any:
    """Return a place in the unit disc for each item of each group."""
    rows, ties = entry_rows(ties), with_data(ties, np.sqrt(ties.data))
    is_inside = groups[rows] == groups[ties.indices]
    inside = keep_entries(ties, is_inside & (rows != ties.indices))
    outside = keep_entries(ties, ~is_inside)
    totals = row_sums(inside) + _OUTWARD * row_sums(outside)
    homes = outer.centres[groups]
    towards = outside @ homes - row_sums(outside) * homes
    pull = _OUTWARD * row_sums(outside) * np.exp(1j * np.angle(towards))
    # Items without links gather at the rim.
    places = np.exp(2j * np.pi * rng.random(len(groups)))
    for _ in range(rounds):
        wishes = (inside @ places + pull) * ratio(1, totals) + 3 * places * (
            totals == 0
        )
        places = _spread(0.3 * places + wishes, groups, areas)
    return places


def _spread(places: Any, groups: Ints, areas: Floats) -> Any:
    """Fill each group's disc evenly, keeping the order of distances and of angles."""
    places = places - _summed(groups, places * areas)[groups]

    def share_before(keys: Floats) -> Floats:
        order, shares = (groups + keys).argsort(), np.empty(len(keys))
        shares[order] = areas[order].cumsum() - areas[order] / 2 - groups[order]
        return np.clip(shares, 0, 1)

    angles = 2 * np.pi * share_before(np.angle(places) / 7) - np.pi
    return np.sqrt(share_before(np.abs(places) / 9)) * np.exp(1j * angles)


def _packed(
    places: Any, radii: Floats, groups: Ints, width: float
) -> tuple[Any, Floats]:
    """Push overlapping discs apart, and then fit each group into the unit disc."""
    for step in range(_PACKING_STEPS):
        if not step % _STEPS_PER_SEARCH:
            first, second = _near_pairs(places, radii, groups)
        gravity = max(0.04 - 0.055 * step / _PACKING_STEPS, 0)
        places -= gravity * (places.real / width**2 + 1j * places.imag * width**2)
        apart, room = places[first] - places[second], radii[first] + radii[second]
        pushes = np.maximum(room - np.abs(apart), 0) * np.exp(1j * np.angle(apart))
        lighter = radii[second] ** 2 / (radii[first] ** 2 + radii[second] ** 2)
        np.add.at(places, first, 0.8 * pushes * lighter)
        np.add.at(places, second, -0.8 * pushes * (1 - lighter))
    # What overlap is left is taken off the radii.
    first, second = _near_pairs(places, radii, groups)
    fits, scales = (
        np.abs(places[first] - places[second]) / (radii[first] + radii[second]),
        np.ones(len(radii)),
    )
    np.minimum.at(scales, np.r_[first, second], np.r_[fits, fits])
    radii = radii * np.maximum(scales, 1e-3)
    # Towards the smallest enclosing circle (Bădoiu and Clarkson).
    for step in range(2, 30):
        order = np.lexsort((np.abs(places) + radii, groups))
        far = order[np.bincount(groups).cumsum() - 1]
        places = places - (
            places[far] + radii[far] * np.exp(1j * np.angle(places[far]))
        )[groups] / (step + 1)
    reach = np.zeros(label_count(groups))
    np.maximum.at(reach, groups, np.abs(places) + radii)
    is_only = np.bincount(groups)[groups] == 1
    return np.where(is_only, 0, places / reach[groups]), radii / reach[groups]


def _near_pairs(places: Any, radii: Floats, groups: Ints) -> tuple[Ints, Ints]:
    """Each disc looks for smaller ones, so that one giant does not find all pairs."""
    points = np.column_stack([places.real + 20 * groups, places.imag])
    found = spatial.KDTree(points).query_ball_point(
        points, 2.8 * radii, return_sorted=False
    )
    first = np.arange(len(points)).repeat(list(map(len, found)))
    second = np.fromiter(chain.from_iterable(found), np.intp, len(first))
    ranks = radii.argsort(kind="stable").argsort()
    is_smaller = ranks[second] < ranks[first]
    return first[is_smaller], second[is_smaller]


def _on_rings(places: Any, groups: Ints) -> tuple[Any, Floats]:
    """Seat each group on rings. Return the seats, and how far apart they are."""
    order, sizes = np.lexsort((np.abs(places), groups)), np.bincount(groups)[groups]
    ranks = np.empty(len(groups))
    ranks[order] = rank_in_run(groups[order])
    # Ring k has room for about 2πk nodes. A group of up to five has no middle one.
    count = np.maximum(np.rint(np.sqrt(sizes / np.pi) - 0.45), 1)
    rings = np.floor(np.sqrt((ranks + 0.5) / sizes) * (count + 0.5) + 0.5)
    rings = np.where(sizes < 6, sizes > 1, np.minimum(rings, count)).astype(np.intp)
    keys = np.unique(groups * (rings.max(initial=0) + 1) + rings, return_inverse=True)[
        1
    ]
    order = np.lexsort((np.angle(places), keys))
    turns = np.empty(len(groups))
    turns[order] = rank_in_run(keys[order])
    held = np.bincount(keys)[keys]
    seats = np.exp(2j * np.pi * turns / held)
    seats *= np.exp(1j * np.angle(_summed(keys, places * seats.conj())))[keys]
    spacing = 1 / (count + 0.75)
    radii = np.where(rings == 0, 0.5 * (held > 1), rings) * spacing
    return seats * radii, spacing
