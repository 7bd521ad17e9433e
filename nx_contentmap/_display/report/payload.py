"""A result as the arrays that the page reads. `page/model.js` is the other side."""

from typing import Any

import numpy as np
from scipy import sparse

from ..._support.arrays import (
    Floats,
    Ints,
    Sparse,
    entry_rows,
    keep_entries,
    rank_in_run,
    ratio,
    row_sums,
)
from ..._support.errors import short
from ..cards import clipped, colour
from ..scenes import read_places
from .nesting import Discs, nested_layout
from .subject import Subject
from .values import columns_of

MOST_NODES, MOST_LINKS = 250_000, 4_000_000  # a browser stays quick within these
_NEIGHBOURS, _DRAWN = 6, 3  # other communities that are listed, and siblings drawn
_WIDTH = 200  # characters of a name


def payload(subject: Subject, pos: Any, readable: Any) -> dict[str, Any]:
    """Order the nodes by their paths, so that each community is a range of them."""
    view, size = subject.view, len(subject.view.flow)
    kept = (-view.flow).argsort(kind="stable")[:MOST_NODES]
    nodes = kept[np.lexsort([level.homes[kept] for level in reversed(subject.levels)])]
    links = subject.links[nodes][:, nodes]
    upper = _heaviest(sparse.triu(links, 1, format="csr"))
    tiers = [
        np.unique(level.homes[nodes], return_inverse=True) for level in subject.levels
    ]
    if not size:
        discs, dots = [Discs(np.empty(0), np.empty(0))], Discs(np.empty(0), np.empty(0))
    elif pos is None:
        discs, dots = nested_layout([dense for _, dense in tiers], links)
    else:
        discs, dots = _at_places(subject, pos, nodes, [dense for _, dense in tiers])
    communities, last = _communities(subject, nodes, [used for used, _ in tiers], discs)
    ids = [clipped(str(view.nodes.names[node]), _WIDTH) for node in nodes.tolist()]
    names = [clipped(view.title(node), _WIDTH) for node in nodes.tolist()]
    data = {
        "size": size,
        "linkCount": (subject.links.nnz - np.count_nonzero(subject.links.diagonal()))
        // 2,
        "placed": pos is not None,
        "overlapping": view.overlapping,
        "method": subject.method,
        "used": subject.columns,
        "names": names,
        "ids": None if ids == names else ids,
        "x": dots.centres.real.astype("f4"),
        "y": dots.centres.imag.astype("f4"),
        "room": dots.radii.astype("f4"),
        "flow": view.flow[nodes].astype("f4"),
        "linkCounts": np.diff(upper.indptr),
        "linkEnds": upper.indices,
        "linkWeights": upper.data.clip(max=1e38).astype("f4")
        if np.ptp(upper.data if upper.nnz else [1])
        else None,
        "communities": communities,
        "columns": [
            c for a in subject.attributes for c in columns_of(a, nodes, readable)
        ],
    }
    if ratings := subject.ratings:
        data["runnerUp"] = np.append(last, -1)[ratings.runner_up[nodes]] + 1
        for name, shares in (
            ("confidence", ratings.confidence),
            ("probability", ratings.probability),
            ("runnerUpProbability", ratings.runner_up_probability),
        ):
            data[name] = np.rint(100 * shares[nodes]).astype(int)
    return data


def _heaviest(links: Sparse) -> Sparse:
    if links.nnz <= MOST_LINKS:
        return links
    # Among equal weights, a random draw keeps some links of every node.
    order = np.lexsort((np.random.default_rng(0).random(links.nnz), -links.data))
    return keep_entries(links, order.argsort() < MOST_LINKS)


def _at_places(
    subject: Subject, pos: Any, nodes: Ints, levels: list[Ints]
) -> tuple[list[Discs], Discs]:
    """Scale the user's places into the unit square. A node without one gets NaN."""
    positions, given = read_places(subject.view, pos)
    is_known = (positions >= 0) & np.isfinite(given).all(axis=1)
    places = np.full(len(subject.view.flow), complex(np.nan, np.nan))
    places[positions[is_known]] = given[is_known, 0] - 1j * given[is_known, 1]
    places = places[nodes]
    if not (is_placed := ~np.isnan(places)).any():
        raise ValueError(
            "pos has a place for no node of the result, whose nodes look like "
            f"{short(subject.view.nodes.names[0])}. Key it by node."
        )
    places -= places[is_placed].mean()
    places /= np.abs(places[is_placed]).max() or 1
    discs = []
    for modules in levels:
        # A community is named at its member nearest to its middle, never in a hole.
        middles = _medians(places.real, modules) + 1j * _medians(places.imag, modules)
        distances = np.abs(places - middles[modules])
        order = np.lexsort((distances, modules))
        centres = places[order[rank_in_run(modules[order]) == 0]]
        discs.append(
            Discs(centres, np.maximum(1.6 * _medians(distances, modules), 1e-3))
        )
    room = (
        np.ptp(places[is_placed].real)
        * np.ptp(places[is_placed].imag)
        / is_placed.sum()
    )
    return discs, Discs(places, np.full(len(places), max(room**0.5, 1e-3) / 2))


def _medians(values: Floats, groups: Ints) -> Floats:
    """Return each group's median, short of NaN. It is NaN where all values are."""
    sizes, known = (
        np.bincount(groups),
        np.bincount(groups, ~np.isnan(values)).astype(int),
    )
    return values[np.lexsort((values, groups))][sizes.cumsum() - sizes + known // 2]


def _communities(
    subject: Subject, nodes: Ints, used: list[Ints], discs: list[Discs]
) -> tuple[list[dict[str, Any]], Ints]:
    """List each community once, on its first level. Give the last level's rows too."""
    listed: list[dict[str, Any]] = []
    rows_above = np.full(1, -1)
    above: Ints = np.zeros(len(subject.view.flow), np.intp)
    sizes_above = np.zeros(1, np.intp)
    # The top level keeps its numbers, and the finer communities count on from those.
    skipped = len(subject.levels[0].cards) - len(used[0])
    for level, shown, disc in zip(subject.levels, used, discs, strict=True):
        count, homes = len(level.cards), level.homes[nodes]
        sizes, parents = np.diff(level.members.indptr), np.zeros(count, np.intp)
        parents[level.homes] = above
        is_new, rows = sizes != sizes_above[parents], np.full(count, -1)
        rows[shown] = rows_above[parents[shown]]
        new = shown[is_new[shown]]
        rows[new] = len(listed) + np.arange(len(new))
        ties = sparse.csr_array(level.members @ subject.links @ level.members.T)
        ties.sort_indices()  # now, since some of SciPy's methods do it unasked
        totals = level.members @ row_sums(subject.links)
        inside = ratio(ties.diagonal(), totals)
        rivals = (entry_rows(ties) != ties.indices) & (rows[ties.indices] >= 0)
        siblings = rivals & (parents[entry_rows(ties)] == parents[ties.indices])
        near = _strongest(ties, rivals, _NEIGHBOURS, rows, totals)
        drawn = _strongest(ties, siblings, _DRAWN, rows, np.full(count, ties.sum()))
        starts, held = np.unique(homes, return_index=True)[1], np.bincount(homes)
        shared = level.members[:, nodes] if subject.view.overlapping else None
        for number, place in zip(
            new.tolist(), shown.searchsorted(new).tolist(), strict=True
        ):
            card, parent = level.cards[number], int(rows_above[parents[number]])
            circle = (
                disc.centres[place].real,
                disc.centres[place].imag,
                disc.radii[place],
            )
            listed.append(
                {
                    "number": str(len(listed) + skipped)
                    if parent >= 0
                    else _path(card.number, listed, parent),
                    "path": _path(card.number, listed, parent),
                    "label": card.label,
                    "parent": parent,
                    "colour": None
                    if parent >= 0
                    else colour(number)
                    if card.number >= 0
                    else "#BBBBBB",
                    "size": card.size,
                    "range": [int(starts[place]), int(starts[place] + held[number])],
                    "members": None
                    if shared is None
                    else shared[[number]].indices.tolist(),
                    "circle": None
                    if np.isnan(circle).any()
                    else [round(float(v), 8) for v in circle],
                    "inside": round(float(inside[number]), 3)
                    if totals[number]
                    else None,
                    "traits": [
                        (t, round(a, 4), round(b, 4)) for t, a, b in card.traits
                    ],
                    "near": near.get(number, []),
                    "ties": drawn.get(number, []),
                }
            )
        rows_above, above, sizes_above = rows, level.homes, sizes
    return listed, rows_above


def _path(number: int, listed: list[dict[str, Any]], parent: int) -> str:
    """Return the start of the path that `annotate` writes, such as "1:4"."""
    own = str(number) if number >= 0 else ""
    return own if parent < 0 else f"{listed[parent]['path']}:{own}"


def _strongest(
    ties: Sparse, allowed: Any, most: int, rows: Ints, totals: Floats
) -> dict[int, list[tuple[int, float]]]:
    """Return each community's heaviest ties, as rows and as shares of its total."""
    entries = np.flatnonzero(allowed)
    owners = entry_rows(ties)[entries]
    entries = entries[np.lexsort((-ties.data[entries], owners))][
        rank_in_run(owners) < most
    ]
    owners = entry_rows(ties)[entries]
    shares = ratio(ties.data[entries], totals[owners])
    found: dict[int, list[tuple[int, float]]] = {}
    for owner, row, share in zip(
        owners.tolist(),
        rows[ties.indices[entries]].tolist(),
        shares.tolist(),
        strict=True,
    ):
        found.setdefault(owner, []).append((row, float(f"{share:.3g}")))
    return found
