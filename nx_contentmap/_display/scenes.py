"""What a drawing of one level shows, and where: plain arrays, without matplotlib."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._adapters.row_ids import Ids, row_ids
from .._support.aggregation import members
from .._support.arrays import (
    Floats,
    Ints,
    Sparse,
    as_floats,
    factorize,
    label_count,
    ratio,
)
from .._support.errors import short
from .._support.frames import Frame, is_frame
from .cards import View, counted
from .layout import disc_radii, pack, seat

_MOST_MAPPED = 50  # communities
_MAPPED_NODES = 450  # about as many dots as can be told apart
_LABEL_ROOM = 0.07  # between discs, against the radius of all of them together


class Scene(NamedTuple):
    nodes: Ints  # the positions of those that are shown
    places: Floats
    communities: Ints  # those that may get a label, in the order of their claim
    anchors: Floats  # where each one's label would like to be
    discs: Floats | None = None  # x, y and radius, for each of `communities`
    ties: Sparse | None = None  # between the discs, in place of the nodes' own links
    title: str = ""


def grouped_nodes(view: View) -> Scene:
    """Give a disc to each set of communities that some node is in."""
    homes = view.members.T.tocsr()
    groups = homes.indices
    if view.overlapping:
        groups = factorize(map(tuple, homes.tolil().rows))[1]
    grouped = members(groups, label_count(groups))
    radii, nodes = disc_radii(np.bincount(groups)), np.arange(len(groups))
    communities = np.arange(len(view.sizes))
    if view.overlapping:
        within = (grouped @ view.members.T).astype(bool).astype(float)
        centres = pack(radii + 0.5, _between(within @ within.T))
        places = seat(groups, centres, view.links)
        return Scene(nodes, places, communities, _middles(view, nodes, places))
    centres = pack(_with_room(radii), _between(grouped @ view.links @ grouped.T))
    places, discs = seat(groups, centres, view.links), np.c_[centres, radii + 0.2]
    return Scene(nodes, places, communities, _tops(discs), discs)


def community_map(view: View) -> Scene:
    """Show the main communities as discs, with their most central members inside."""
    amounts = view.sizes if view.overlapping else view.members @ view.flow
    by_flow = not view.overlapping and amounts.any()
    amounts = amounts if by_flow else view.sizes
    shown = (-amounts).argsort(kind="stable")[:_MOST_MAPPED]
    rows = view.members[shown]
    ties = _between(rows @ rows.T if view.overlapping else rows @ view.links @ rows.T)
    seats = np.maximum(_MAPPED_NODES * amounts[shown] / amounts[shown].sum(), 1)
    radii = disc_radii(seats)
    centres = pack(_with_room(radii), ties)

    chosen = list(map(view.central, shown.tolist(), seats.astype(int).tolist()))
    counts, nodes = np.array(list(map(len, chosen))), np.concatenate(chosen)
    groups = np.arange(len(shown)).repeat(counts)
    offsets = seat(groups, centres, view.links[nodes][:, nodes]) - centres[groups]
    places = centres[groups] + offsets * (radii / disc_radii(counts))[groups, None]

    title, what = counted(len(amounts), "community"), "flow" if by_flow else "size"
    if len(shown) < len(amounts):
        part = amounts[shown].sum() / amounts.sum()
        title = f"{len(shown)} of {title}, with {part:.0%} of the {what}"
    lines = "shared nodes" if view.overlapping else "links between them"
    title += f". Area: {what}; lines: {lines}; dots: central members."
    discs = np.c_[centres, radii + 0.2]
    return Scene(nodes, places, shown, _tops(discs), discs, ties, title)


def placed_nodes(view: View, pos: Any) -> Scene:
    """Put each node where the user says. Nodes that have no place are not drawn."""
    positions, places = read_places(view, pos)
    known = (positions >= 0) & np.isfinite(places).all(axis=1)
    if len(view.flow) and not known.any():
        raise ValueError(
            "pos has a place for no node of the result, whose nodes look like "
            f"{short(view.nodes.names[0])}. Key it by node."
        )
    nodes, places = positions[known], places[known]
    communities = np.flatnonzero(np.diff(view.members[:, nodes].indptr))[:_MOST_MAPPED]
    return Scene(nodes, places, communities, _middles(view, nodes, places, communities))


def read_places(view: View, pos: Any) -> tuple[Ints, Floats]:
    positions: Ints = np.arange(len(view.flow))
    frame = Frame(pos) if is_frame(pos) else None
    ids = Ids([]) if frame is None else row_ids(frame, view.nodes)
    try:
        if frame is not None:
            positions = view.nodes.locate(ids.keys, by_name=True)
            columns = [frame.values(c) for c in frame.columns if c != ids.column]
            pos = columns[0]
            if columns[1:]:
                pos = np.column_stack(list(map(as_floats, columns)))
        elif isinstance(pos, Mapping):
            positions, pos = view.nodes.locate(list(pos)), list(pos.values())
        # An igraph Layout has `coords`.
        places = np.array(getattr(pos, "coords", pos), float)
    except (TypeError, ValueError, IndexError):
        places = np.empty(1)
    if places.size and places.shape != (len(positions), 2):
        raise ValueError(
            "pos must give each node an x and a y: as a mapping from node to a pair, a "
            "DataFrame of two columns, or an array in node order."
        )
    return positions[: len(places)], places.reshape(-1, 2)


def _middles(
    view: View, nodes: Ints, places: Floats, communities: Ints | None = None
) -> Floats:
    """Return the place of a member in the thick of each community."""
    rows = view.members[:, nodes]
    rows = rows if communities is None else rows[communities]
    middles = np.empty((rows.shape[0], 2))
    for middle, start, stop in zip(middles, rows.indptr, rows.indptr[1:], strict=False):
        own = places[rows.indices[start:stop]]
        middle[:] = own[np.abs(own - np.median(own, axis=0)).sum(axis=1).argmin()]
    return middles


def _between(ties: Sparse) -> Sparse:
    return (ties - sparse.diags_array(ties.diagonal())).tocsr()


def _with_room(radii: Floats) -> Floats:
    room = _LABEL_ROOM * np.linalg.norm(radii)
    return radii + 0.4 + room * np.minimum(ratio(3 * radii, radii.max()), 1)


def _tops(discs: Floats) -> Floats:
    lift = _LABEL_ROOM / 2 * np.linalg.norm(discs[:, 2])
    return discs[:, :2] + np.outer(discs[:, 2] + lift, [0, 1])
