"""Moving single nodes until every module's size is within bounds."""

import numpy as np
from scipy.sparse import csgraph

from .._objectives.network import Network
from .._support.arrays import (
    Bools,
    Ints,
    entry_rows,
    label_count,
    run_starts,
    within_quota,
)

# A round moves one layer of nodes across the borders. Without `connected`, a few layers
# keep the modules compact, and then any node will do.
_LAYERS, _CONNECTED_LAYERS = 10, 300
_PATIENCE = 25  # rounds that bring the sizes no nearer, before giving up


def balance(
    network: Network,
    modules: Ints,
    bounds: tuple[int, int],
    pinned: Bools,
    rng: np.random.Generator,
    *,
    connected: bool,
) -> Ints:
    """Return modules of sizes within `bounds`. If `connected`, that may fail."""
    modules, least, idle = modules.copy(), np.inf, 0
    for _ in range(_CONNECTED_LAYERS if connected else _LAYERS):
        sizes = np.bincount(modules)
        missed = np.abs(sizes - np.clip(sizes, *bounds)).sum()
        least, idle = min(least, missed), 0 if missed < least else idle + 1
        if not missed or idle > (_PATIENCE if connected else 0):
            break
        movable = ~pinned & _is_leaf(network, modules, rng) if connected else ~pinned
        _move_a_layer(network, modules, bounds, movable, rng, spread=idle > 1)
    return modules if connected else _move_any(network, modules, bounds, pinned)


def _move_a_layer(
    network: Network,
    modules: Ints,
    bounds: tuple[int, int],
    movable: Bools,
    rng: np.random.Generator,
    *,
    spread: bool,
) -> None:
    """Move nodes to smaller neighbouring modules, where that mends a size.

    With `spread`, do so everywhere, so that room is passed on from further away.
    """
    sizes = np.bincount(modules)
    nodes, anchors = entry_rows(network.links), network.links.indices
    sources, targets = modules[nodes], modules[anchors]
    excess, lack = sizes[sources] - bounds[1], bounds[0] - sizes[targets]
    gaps = sizes[sources] - sizes[targets]
    quotas = np.minimum(np.maximum(excess, lack), (gaps + 1) // 2)
    if spread:
        quotas = np.maximum(quotas, gaps > 0)
    # A module either gives or takes, so that no node joins a neighbour that leaves.
    gives = rng.random(len(sizes)) < 0.5
    gives[sizes > bounds[1]], gives[sizes < bounds[0]] = True, False
    if not spread:
        gives[targets[(excess > 0) & (sizes[targets] <= bounds[1])]] = False
        gives[sources[(lack > 0) & (sizes[sources] > bounds[0])]] = True
    offers = (
        movable[nodes] & (quotas > 0) & gives[sources] & ~gives[targets]
    ).nonzero()[0]
    offers = offers[np.lexsort((rng.random(len(offers)), nodes[offers]))]
    offers = rng.permutation(offers[run_starts(nodes[offers])])
    offers = offers[within_quota(targets[offers], quotas[offers])]
    offers = offers[within_quota(sources[offers], quotas[offers])]
    modules[nodes[offers]] = targets[offers]


def _is_leaf(network: Network, modules: Ints, rng: np.random.Generator) -> Bools:
    """Mark nodes that can all leave without cutting their modules apart.

    They are the leaves of a tree that spans each module from a random root.
    """
    order, roots = (
        rng.permutation(network.size),
        np.empty(label_count(modules), np.intp),
    )
    roots[modules[order]] = order
    _, before, _ = csgraph.dijkstra(
        network.within(modules).links,
        indices=roots,
        unweighted=True,
        min_only=True,
        return_predecessors=True,
    )
    leaves = np.ones(network.size, bool)
    leaves[before[before >= 0]] = leaves[roots] = False
    return leaves


def _move_any(
    network: Network, modules: Ints, bounds: tuple[int, int], pinned: Bools
) -> Ints:
    """Take the nodes whose moves matter least, wherever they are."""
    sizes = np.bincount(modules)
    floors = np.maximum(np.bincount(modules[pinned], minlength=len(sizes)), bounds[0])
    goals = np.clip(sizes, floors, bounds[1])
    excess = int(goals.sum() - len(modules))
    room = goals - floors if excess > 0 else bounds[1] - goals
    goals -= np.sign(excess) * np.diff(
        np.minimum(room.cumsum(), abs(excess)), prepend=0
    )

    nodes = np.lexsort((modules, network.flow))
    nodes = nodes[~pinned[nodes]]
    nodes = nodes[within_quota(modules[nodes], (sizes - goals)[modules[nodes]])]
    modules[nodes] = np.arange(len(sizes)).repeat(np.maximum(goals - sizes, 0))
    return modules
