"""Which nodes a report holds, in which order, and where it draws them."""

from typing import Any, NamedTuple

import numpy as np

from ..._support.arrays import Floats, Ints, Sparse, rank_in_run, ratio, sum_by_label
from ..._support.errors import short
from ..cards import View
from ..scenes import read_places
from .nesting import Discs, nested_discs, seats
from .subject import Subject

MOST_NODES = 250_000  # a browser stays quick within this


class Arrangement(NamedTuple):
    nodes: Ints  # ordered by their paths, so that each community is a range of them
    links: Sparse  # among those
    # For each level: the communities that are drawn, and each node's place among them.
    # The last may be one more than there are, and gathers the nodes that have none.
    drawn: list[Ints]
    places: list[Ints]


def arranged(subject: Subject) -> Arrangement:
    top = subject.levels[0]
    is_apart = top.homes < 0
    if not top.view.overlapping:
        # Thousands of communities of one unlinked node would bury the others.
        is_alone = top.view.sizes == 1
        is_alone[
            [k for k in np.flatnonzero(is_alone).tolist() if k in top.labelled]
        ] = 0
        is_apart = is_alone[top.homes] & (np.diff(subject.links.indptr) == 0)
        is_apart &= is_apart.sum() > 1
    homes = [
        np.where(is_apart, len(level.view.sizes), level.homes)
        for level in subject.levels
    ]
    kept = (-top.view.flow).argsort(kind="stable")[:MOST_NODES]
    nodes = kept[np.lexsort([own[kept] for own in reversed(homes)])]
    tiers = [np.unique(own[nodes], return_inverse=True) for own in homes]
    return Arrangement(
        nodes,
        subject.links[nodes][:, nodes],
        [drawn for drawn, _ in tiers],
        [places for _, places in tiers],
    )


def layout(subject: Subject, own: Arrangement, pos: Any) -> tuple[list[Discs], Discs]:
    """Return the discs of each level's communities, and those of the nodes."""
    if not len(own.nodes):
        nothing = Discs(np.empty(0), np.empty(0))
        return [nothing] * len(own.drawn), nothing
    if pos is not None:
        return _at_places(subject.levels[0].view, pos, own)
    discs = nested_discs(own.places, own.links, _earlier_places(subject, own))
    return discs, seats(own.places[-1], own.links, discs[-1])


def _earlier_places(subject: Subject, own: Arrangement) -> list[Any] | None:
    """Return where each community's members were in the earlier report, or NaN."""
    history = subject.history
    if history is None or history.subject is None:
        return None
    before = arranged(history.subject)
    if not len(before.nodes):
        return None
    discs, found = nested_discs(before.places, before.links), []
    for depth, places in enumerate(own.places):
        at = min(depth, len(discs) - 1)
        centres = np.full(len(history.sizes[depth]) + 2, np.nan, complex)
        centres[before.drawn[at]] = discs[at].centres
        were = centres[history.homes[depth][own.nodes]]
        # The nodes that moved would pull a community away from its own past.
        weights = np.where(history.changes[depth].moved[own.nodes], 1e-3, 1)
        weights, were = weights * ~np.isnan(were), np.nan_to_num(were)
        totals = sum_by_label(places, weights)
        x, y = (
            ratio(sum_by_label(places, weights * axis), totals)
            for axis in (were.real, were.imag)
        )
        found.append(np.where(totals > 0, x + 1j * y, np.nan))
    return found


def _at_places(view: View, pos: Any, own: Arrangement) -> tuple[list[Discs], Discs]:
    """Scale the user's places into the unit square. A node without one gets NaN."""
    positions, given = read_places(view, pos)
    is_known = (positions >= 0) & np.isfinite(given).all(axis=1)
    places = np.full(len(view.flow), complex(np.nan, np.nan))
    places[positions[is_known]] = given[is_known, 0] - 1j * given[is_known, 1]
    places = places[own.nodes]
    if not (is_placed := ~np.isnan(places)).any():
        raise ValueError(
            "pos has a place for no node of the result, whose nodes look like "
            f"{short(view.nodes.names[0])}. Key it by node."
        )
    places -= places[is_placed].mean()
    places /= np.abs(places[is_placed]).max() or 1
    discs = []
    for modules in own.places:
        # A community is named at its member nearest to its middle, never in a hole.
        middles = _medians(places.real, modules) + 1j * _medians(places.imag, modules)
        distances = np.abs(places - middles[modules])
        order = np.lexsort((distances, modules))
        centres = places[order[rank_in_run(modules[order]) == 0]]
        radii = np.maximum(1.6 * _medians(distances, modules), 1e-3)
        discs.append(Discs(centres, radii))
    placed = places[is_placed]
    room = np.ptp(placed.real) * np.ptp(placed.imag) / len(placed)
    return discs, Discs(places, np.full(len(places), max(room**0.5, 1e-3) / 2))


def _medians(values: Floats, groups: Ints) -> Floats:
    """Return each group's median, short of NaN. It is NaN where all values are."""
    sizes = np.bincount(groups)
    known = np.bincount(groups, ~np.isnan(values)).astype(int)
    return values[np.lexsort((values, groups))][sizes.cumsum() - sizes + known // 2]
