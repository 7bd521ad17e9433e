"""Exactly so many modules: a good start, and then moves that keep the count."""

import numpy as np

from .._engine.partition import Partition
from .._engine.sweeps import FixedCountSweeper, within_quota
from .._model.codelength import TOLERANCE, codelength
from .._model.content import Content
from .._model.network import Network
from .._support.arrays import Ints, entry_rows, label_count, renumber, run_starts
from .._support.kmeans import centres_of, kmeans, nearest, refine
from .embedding import Embedder, principal, unit_rows
from .merging import merge_small, merge_to_count
from .recursive import grow_modules, recursive_search

# Past either of these, nodes × count is avoided: modules are merged down to the count,
# and nodes look at neighbouring modules only.
_MOST_CLUSTERED = 100
_MOST_CELLS = 200_000_000
_LARGE = 1_000_000  # link ends
_VISITS = 80  # to neighbours, by each node of a large graph, beyond three steps
_RESTARTS = 8
_SAMPLE = 20_000  # points that place the centres
_MOST_PASSES = 20
_MOST_SWEEPS = 10
_NEGLIGIBLE = 1e-3
_SMALL = 1000  # nodes; below this, passes go on until no move is left
_GROWING_ROUNDS = 10


def fixed_count_search(
    network: Network,
    content: Content | None,
    count: int,
    min_size: int,
    rng: np.random.Generator,
    start: Ints | None = None,
) -> Ints:
    """Return `count` modules of `min_size` nodes at least.

    `content` is unweighted: it places the nodes that have no flow. In `start`, new
    nodes have negative numbers.
    """
    if count in (1, network.size):
        return np.arange(network.size) % count
    few = count <= _MOST_CLUSTERED and count * network.size <= _MOST_CELLS
    starts = []
    if start is not None:
        modules = complete(start)
        if len(np.unique(start[start >= 0])) >= count:
            modules = merge_small(network, content, modules, 1, counted=start >= 0)
        starts.append(_resize(network, content, modules, count, rng))
    else:
        if few:
            starts.append(_clustered(network, content, count, rng))
        # On links alone, merged modules often code better than clusters do.
        if not few or not content:
            modules = recursive_search(network.without_content(), rng)
            starts.append(_resize(network, content, modules, count, rng))
    found = [
        settle(
            network,
            _fill(network, modules, count, min_size),
            min_size,
            rng,
            anywhere=few,
        )
        for modules in starts
    ]
    return (
        min(found, key=lambda modules: codelength(network, modules))
        if found[1:]
        else found[0]
    )


def complete(start: Ints) -> Ints:
    """Give each node that a start leaves out a module of its own."""
    return renumber(np.where(start < 0, len(start) + np.arange(len(start)), start))


def settle(
    network: Network,
    modules: Ints,
    min_size: int,
    rng: np.random.Generator,
    *,
    anywhere: bool = False,
) -> Ints:
    """Move nodes while that helps, without changing the number of modules."""
    partition = Partition(network, modules, label_count(modules))
    negligible = TOLERANCE if network.size < _SMALL else _NEGLIGIBLE
    # A move changes its modules' codebooks, and so the best place for nodes far away.
    for _ in range(_MOST_PASSES):
        sweeper = FixedCountSweeper(
            partition, rng, min_size=min_size, anywhere=anywhere
        )
        if sweeper.run(_MOST_SWEEPS, negligible / 10) <= 10 * negligible:
            break
    return partition.modules


def _clustered(
    network: Network, content: Content | None, count: int, rng: np.random.Generator
) -> Ints:
    rank, steps = 128, 20
    if network.links.nnz >= _LARGE:
        # Less is nearly as true, and denser graphs need fewer steps.
        rank, steps = 64, min(3 + _VISITS * network.size // network.links.nnz, 10)
    embedder = Embedder(network, content, steps)
    points = embedder.points(max(rank, 2 * count), rng)
    points = unit_rows(principal(points, 3 * count)[0])
    sample = points
    if len(points) > _SAMPLE:
        sample = points[rng.choice(len(points), _SAMPLE, replace=False)]
    fits = [kmeans(sample, count, rng) for _ in range(_RESTARTS)]
    labels = nearest(points, min(fits, key=lambda fit: fit.inertia).centres)
    for _ in range(2 * embedder.is_rich):
        both = np.hstack([points, embedder.affinities(labels, count) / 2])
        labels = refine(both, centres_of(both, labels, count), steps=10).labels
    return labels


def _resize(
    network: Network,
    content: Content | None,
    modules: Ints,
    count: int,
    rng: np.random.Generator,
) -> Ints:
    if label_count(modules) < count:
        modules = grow_modules(network.within(modules).without_content(), rng, 1)
    if label_count(modules) < count:
        modules = np.arange(network.size)
    return merge_to_count(network, content, modules, count)


def _fill(network: Network, modules: Ints, count: int, min_size: int) -> Ints:
    """Bring every module up to `min_size`, with nodes that others can spare."""
    modules = modules.copy()
    links = network.links
    for _ in range(_GROWING_ROUNDS):
        spare = np.bincount(modules, minlength=count) - min_size
        if spare.min() >= 0:
            return modules
        nodes, targets = entry_rows(links), modules[links.indices]
        offers = (spare[modules[nodes]] > 0) & (spare[targets] < 0)
        nodes, targets = nodes[offers], targets[offers]
        if not len(nodes):
            break
        going = run_starts(nodes)
        going[going] = within_quota(targets[going], -spare[targets[going]])
        going[going] = within_quota(modules[nodes[going]], spare[modules[nodes[going]]])
        modules[nodes[going]] = targets[going]

    # Where no neighbour is left, take the nodes whose moves matter least.
    spare = np.bincount(modules, minlength=count) - min_size
    nodes = np.lexsort((modules, network.flow))
    nodes = nodes[within_quota(modules[nodes], spare[modules[nodes]])]
    targets = np.arange(count).repeat(np.maximum(-spare, 0))
    modules[nodes[: len(targets)]] = targets
    return modules
