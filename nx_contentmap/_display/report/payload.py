"""A result as the arrays that the page reads. `page/model.js` is the other side."""

from typing import Any

import numpy as np
from scipy import sparse

from ..._support.arrays import Floats, Ints, Sparse, keep_entries
from ..cards import counted
from .arranging import arranged, layout
from .communities import Listing, listing
from .history import add_history
from .subject import Subject
from .values import added_column, columns_of

MOST_LINKS = 4_000_000  # a browser stays quick within this
_UNDER_ONE = 101  # stands for "under 1%" among whole percentages


def payload(subject: Subject, pos: Any) -> dict[str, Any]:
    view, own = subject.levels[0].view, arranged(subject)
    nodes, (discs, dots) = own.nodes, layout(subject, own, pos)
    listed = listing(subject, own, discs)
    upper = _heaviest(sparse.triu(own.links, 1, format="csr"))
    loops = int(np.count_nonzero(subject.links.diagonal()))
    link_count = (subject.links.nnz - loops) // 2
    weights = subject.links.data
    is_weighted = bool(
        upper.nnz and (np.ptp(upper.data) or np.ptp(weights) > upper.data[0])
    )
    names, ids = list(map(view.title, nodes.tolist())), _ids(subject, nodes)
    notes = list(subject.notes)
    if len(nodes) < len(view.flow):
        notes.append(
            f"This file holds the {len(nodes):,} most visited of the "
            f"{len(view.flow):,} nodes. Its lists and searches have only those."
        )
    if upper.nnz < link_count:
        notes.append(f"This file holds {upper.nnz:,} of the {link_count:,} links.")
    if loops:
        notes.append(
            f"The map leaves out {counted(loops, 'link')} from a node to itself. Such "
            "a link counts as one that stays inside its community."
        )
    if subject.is_numbered is not None and subject.is_numbered.any():
        notes.append(
            "Numbers such as #7 stand in for ids that are kept out of this file."
        )
    data = {
        "size": len(view.flow),
        "linkCount": link_count,
        "placed": pos is not None,
        "overlapping": view.overlapping,
        "isTree": subject.is_tree,
        "weighted": is_weighted,
        "method": subject.method,
        "notes": notes,
        "used": subject.columns,
        "names": names,
        "ids": None if ids == names else ids,
        "kinds": list(map(str, view.nodes.modes)),
        "sides": view.nodes.sides[nodes],
        "levels": [{"homes": level.homes[nodes].clip(0)} for level in subject.levels],
        "x": dots.centres.real.astype("f4"),
        "y": dots.centres.imag.astype("f4"),
        "room": dots.radii.astype("f4"),
        "flow": view.flow[nodes].astype("f4"),
        "linkCounts": np.diff(upper.indptr),
        "linkEnds": upper.indices,
        "linkWeights": upper.data.clip(max=1e38).astype("f4") if is_weighted else None,
        "communities": listed.entries,
        "columns": [
            *(added_column(name, values, nodes) for name, values in subject.added),
            *(c for a in subject.attributes for c in columns_of(a, nodes)),
        ],
    }
    if not view.overlapping:
        data |= _ratings(subject, listed, nodes)
    if subject.history:
        data |= add_history(subject, listed, nodes)
    return data


def _ids(subject: Subject, nodes: Ints) -> list[str]:
    known = subject.levels[0].view.nodes
    ids = [str(known.plain_id(node)) for node in nodes.tolist()]
    if subject.is_numbered is not None:
        # Each kind counts its own nodes, as their names do.
        numbers = np.where(
            known.sides, known.sides.cumsum(), (1 - known.sides).cumsum()
        )
        for place in np.flatnonzero(subject.is_numbered[nodes]).tolist():
            ids[place] = f"#{numbers[nodes[place]] - 1}"
    return ids


def _heaviest(links: Sparse) -> Sparse:
    if links.nnz <= MOST_LINKS:
        return links
    # Among equal weights, a random draw keeps some links of every node.
    order = np.lexsort((np.random.default_rng(0).random(links.nnz), -links.data))
    return keep_entries(links, order.argsort() < MOST_LINKS)


def _ratings(subject: Subject, listed: Listing, nodes: Ints) -> dict[str, Any]:
    """Rate each node where `explain` does: on its smallest community's first level."""
    depths = np.zeros(len(nodes), np.intp)
    for depth, level in enumerate(subject.levels):
        depths[np.isin(level.homes[nodes], listed.new[depth])] = depth
    shares, rivals = np.zeros((2, len(nodes))), np.zeros(len(nodes), np.intp)
    texts: dict[str, int] = {}
    reasons = [np.zeros((4, 0), np.intp)]
    for depth in np.unique(depths).tolist():
        places, rate = np.flatnonzero(depths == depth), subject.levels[depth].ratings
        assert rate is not None
        found = rate(nodes[places])
        shares[:, places] = found.probability, found.runner_up_probability
        rivals[places] = np.append(listed.rows[depth], -1)[found.runner_up] + 1
        codes = np.array(
            [texts.setdefault(t, len(texts)) for t in found.texts], np.intp
        )
        rows, _, values, *figures = found.reasons
        reasons.append(
            np.array([places[rows], codes[values], *map(_percents, figures)])
        )
    table = np.hstack(reasons)
    owners, codes, inside, overall = table[:, table[0].argsort(kind="stable")]
    return {
        "probability": _percents(shares[0]),
        "runnerUp": rivals,
        "runnerUpProbability": _percents(shares[1]),
        "reasons": {
            "labels": list(texts),
            "counts": np.bincount(owners, minlength=len(nodes)),
            "codes": codes,
            "inside": inside,
            "overall": overall,
        },
    }


def _percents(shares: Floats) -> Ints:
    is_slight = (shares > 0) & (shares < 0.005)
    return np.where(is_slight, _UNDER_ONE, np.rint(100 * shares)).astype(np.intp)
