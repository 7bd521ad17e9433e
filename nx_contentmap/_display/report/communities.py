"""The communities that a report lists: each once, on the first level that it is on."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..._support.arrays import (
    Bools,
    Ints,
    Sparse,
    entry_rows,
    per_group,
    rank_in_run,
    ratio,
    row_sums,
)
from ..cards import colour
from .arranging import Arrangement
from .nesting import Discs
from .subject import Level, Subject

_NEIGHBOURS, _DRAWN = 6, 3  # other communities that are listed, and siblings drawn
_GREY = "#BBBBBB"


class Listing(NamedTuple):
    entries: list[dict[str, Any]]
    rows: list[Ints]  # on each level, each community's entry, or −1
    new: list[Ints]  # on each level, the communities whose entries were made there


def listing(subject: Subject, own: Arrangement, discs: list[Discs]) -> Listing:
    found = Listing([], [], [])
    above: Ints = np.zeros(len(subject.levels[0].homes), np.intp)
    rows_above: Ints = np.full(1, -1)
    sizes_above: Ints = np.zeros(1, np.intp)
    for depth, level in enumerate(subject.levels):
        drawn, sizes = own.drawn[depth], level.view.sizes
        shown = drawn[drawn < len(sizes)]
        parents: Ints = np.zeros(len(sizes), np.intp)
        if depth:
            parents = per_group(above, level.homes)
        new = shown[sizes[shown] != sizes_above[parents[shown]]]
        rows = np.full(len(sizes), -1)
        rows[shown] = rows_above[parents[shown]]
        rows[new] = len(found.entries) + np.arange(len(new))
        entries = _entries(level, subject.links, new, rows, parents)
        for entry, path in zip(entries, paths_of(subject, depth, new), strict=True):
            entry["path"] = path
        if level.view.overlapping:
            held = level.view.members[new][:, own.nodes].tolil().rows
            for entry, nodes in zip(entries, held, strict=True):
                entry["members"] = nodes
        for entry, number in zip(entries, new.tolist(), strict=True):
            entry["parent"] = int(rows_above[parents[number]])
            entry["colour"] = None if depth else colour(number)
        places = drawn.searchsorted(new).tolist()
        if not depth and len(drawn) > len(shown):
            entries.append(_rest(level, own))
            places.append(len(shown))
        _place(entries, places, own.places[depth], discs[depth])
        found.entries.extend(entries)
        found.rows.append(rows)
        found.new.append(new)
        rows_above, above, sizes_above = rows, level.homes, sizes
    return found


def paths_of(subject: Subject, depth: int, communities: Ints) -> list[str]:
    """Return the start of the path that `annotate` writes, such as "1:4"."""
    members = subject.levels[depth].view.members
    examples = members.indices[members.indptr[communities]]
    steps = [level.homes[examples] for level in subject.levels[:depth]]
    paths = np.column_stack([*steps, communities]).tolist()
    return [":".join(map(str, path)) for path in paths]


def _entries(
    level: Level, links: Sparse, new: Ints, rows: Ints, parents: Ints
) -> list[dict[str, Any]]:
    members = level.view.members
    ties = sparse.csr_array(members @ links @ members.T)
    ties.sort_indices()  # now, since some of SciPy's methods do it unasked
    totals = members @ row_sums(links)
    inside, owners = ratio(ties.diagonal(), totals), entry_rows(ties)
    rivals = (owners != ties.indices) & (rows[ties.indices] >= 0)
    near = strongest(ties, rivals, _NEIGHBOURS)
    drawn = strongest(ties, rivals & (parents[owners] == parents[ties.indices]), _DRAWN)
    row_of = rows.tolist()
    return [
        {
            "label": card.label,
            "size": card.size,
            "kinds": [(str(kind), count) for kind, count in card.kinds],
            "inside": float(inside[number]) if totals[number] else None,
            "traits": [(t, round(a, 5), round(b, 5)) for t, a, b in card.traits],
            "near": [
                (row_of[other], round(weight / float(totals[number]), 5))
                for other, weight in near.get(number, ())
            ],
            "ties": [
                (row_of[other], float(f"{min(weight, 1e308):.7g}"))
                for other, weight in drawn.get(number, ())
            ],
            "stability": None if level.stability is None else level.stability[number],
        }
        for number, card in zip(new.tolist(), level.view.cards(new), strict=True)
    ]


def _rest(level: Level, own: Arrangement) -> dict[str, Any]:
    """Return the entry of the nodes that are drawn in no community."""
    overlapping = level.view.overlapping
    gathered = np.count_nonzero(own.places[0] == len(own.drawn[0]) - 1)
    return {
        "path": "",
        "label": "in no community" if overlapping else "on their own, without links",
        "size": np.count_nonzero(level.homes < 0) if overlapping else gathered,
        "parent": -1,
        "colour": _GREY,
        **{name: [] for name in ("kinds", "traits", "near", "ties")},
    }


def _place(
    entries: list[dict[str, Any]], places: list[int], homes: Ints, discs: Discs
) -> None:
    starts = np.unique(homes, return_index=True)[1]
    ranges = np.column_stack([starts, starts + np.bincount(homes)]).tolist()
    circles = np.column_stack([discs.centres.real, discs.centres.imag, discs.radii])
    is_placed, rounded = ~np.isnan(circles.sum(axis=1)), circles.round(8).tolist()
    for entry, place in zip(entries, places, strict=True):
        entry["range"] = ranges[place]
        entry["circle"] = rounded[place] if is_placed[place] else None


def strongest(
    ties: Sparse, allowed: Bools, most: int
) -> dict[int, list[tuple[int, float]]]:
    """Return each row's heaviest entries, as columns and weights."""
    entries = np.flatnonzero(allowed)
    owners = entry_rows(ties)[entries]
    is_kept = rank_in_run(owners) < most
    entries = entries[np.lexsort((-ties.data[entries], owners))][is_kept]
    found: dict[int, list[tuple[int, float]]] = {}
    columns = owners[is_kept], ties.indices[entries], ties.data[entries]
    for owner, other, weight in zip(*(each.tolist() for each in columns), strict=True):
        found.setdefault(owner, []).append((other, weight))
    return found
