"""Connected modules of like content, grown along the links by Ward's criterion.

On maps and meshes the links say only what is adjacent, and the content has to lead.
"""

import math

import numpy as np

from .._engine.constraints import pieces
from .._engine.merging import stars
from .._engine.moves import least_per_row
from .._model.evidence import Evidence
from .._support.arrays import (
    Floats,
    Ints,
    blocks,
    entry_rows,
    label_count,
    renumber,
    sum_by_key,
)
from .._support.kmeans import centres_of
from .._support.progress import tick

# Merges made together are priced as if each were alone, so a round makes only this
# cheapest part of those that are still needed.
_ROUND_SHARE = 0.2
_STAGE = 1.5  # the factor by which the count falls before the borders move again
_FIRST_SIZE = 4  # nodes in a module, before which its centre is too rough to move by
_BORDER_STEPS = 4  # a border seldom lies further than this from its place
_MOVING_SHARE = 0.6  # if all nodes moved at once, neighbours would swap places
# Nats for a link inside a module: it smooths borders, and yields to content.
_PULL = 1.5
_CELLS = 1 << 20  # at a time


def grow_regions(evidence: Evidence, count: int, rng: np.random.Generator) -> Ints:
    """Return `count` connected modules, or more if the graph is in more pieces."""
    pairs = zip(evidence.fields, evidence.relevances, strict=True)
    points = np.hstack([test.against_noise() * f.weight**0.5 for f, test in pairs])
    network = evidence.planted
    modules: Ints = np.arange(evidence.size)
    goal = max(evidence.size // _FIRST_SIZE, count)
    while True:
        modules = _merged(evidence, points, modules, goal)
        if label_count(modules) > goal:  # only separate components are left
            return modules
        modules = pieces(network, _with_better_borders(evidence, points, modules, rng))
        if goal == count:
            return _merged(evidence, points, modules, count)
        goal = max(int(goal / _STAGE), count)


def _merged(evidence: Evidence, points: Floats, modules: Ints, count: int) -> Ints:
    """Join linked modules, first those whose points spread least by it."""
    network, sizes = evidence.planted.aggregate(modules), np.bincount(modules)
    link_count = evidence.link_count
    centres = centres_of(points, modules, len(sizes))
    while (excess := network.size - count) > 0:
        tick()
        first, second = entry_rows(network.links), network.links.indices
        costs = _squared_gaps(centres, first, centres, second)
        costs *= sizes[first] * sizes[second] / (sizes[first] + sizes[second])
        costs = costs / 2 - _PULL / 2 * link_count * network.links.data
        costs[first == second] = np.inf
        best = least_per_row(first, costs, network.size)
        best = best[
            costs[best].argsort(kind="stable")[: math.ceil(_ROUND_SHARE * excess)]
        ]
        best = best[np.isfinite(costs[best])]
        if not len(best):
            break
        groups = stars(first[best], second[best], network)
        network, modules = network.aggregate(groups), groups[modules]
        weighted = centres_of(
            centres * sizes[:, None].astype(np.float32), groups, network.size
        )
        parts, sizes = np.bincount(groups), np.bincount(groups, sizes)
        centres = weighted * (parts / sizes)[:, None].astype(np.float32)
    return modules


def _with_better_borders(
    evidence: Evidence, points: Floats, modules: Ints, rng: np.random.Generator
) -> Ints:
    """Move nodes to the neighbouring module that suits their points and links best."""
    network = evidence.planted
    count, sources = label_count(modules), entry_rows(network.links).astype(np.int64)
    pulls = network.links.data * evidence.link_count * _PULL
    for _ in range(_BORDER_STEPS):
        tick()
        keys, pull = sum_by_key(sources * count + modules[network.links.indices], pulls)
        nodes, targets = np.divmod(keys, count)
        sizes = np.bincount(modules, minlength=count)[targets]
        gaps = _squared_gaps(points, nodes, centres_of(points, modules, count), targets)
        # A node is compared with the others, who tell their centre only roughly.
        own = targets == modules[nodes]
        gaps *= np.where(own, sizes / np.maximum(sizes - 1, 1), sizes / (sizes + 1))
        best = least_per_row(nodes, gaps / 2 - pull, network.size)
        best = best[rng.random(len(best)) < _MOVING_SHARE]
        moved = modules.copy()
        moved[nodes[best]] = targets[best]
        emptied = np.bincount(moved, minlength=count) == 0
        modules = np.where(emptied[modules], modules, moved)
    return renumber(modules)


def _squared_gaps(left: Floats, rows: Ints, right: Floats, others: Ints) -> Floats:
    gaps = np.empty(len(rows))
    for block in blocks(np.full(len(rows), left.shape[1]), _CELLS):
        apart = left[rows[block]] - right[others[block]]
        gaps[block] = np.einsum("ij,ij->i", apart, apart)
    return gaps
