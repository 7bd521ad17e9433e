"""Changing a partition as little as it takes to meet the constraints."""

from dataclasses import replace

import numpy as np

from .._objectives.codelength import codelength
from .._objectives.content import Content
from .._objectives.flow import without_loops
from .._objectives.network import Network
from .._objectives.planted import planted_network
from .._support.arrays import Bools, Ints, label_count, pieces, renumber, with_data
from .._support.matching import pair_by_overlap
from .balance import balance
from .constraints import FREE, Constraints, Unmet
from .merging import Merger
from .routing import route
from .sweeps import grow_modules, settle

# Connected modules of given sizes are a hard puzzle. If the partition at hand leads to
# no solution, random ones are tried, for about this many nodes' worth of work.
_RETRIED_NODES, _MOST_RETRIES = 20_000, 60
_GROWING_SWEEPS = 2  # enough to pair nodes up, and few enough to leave many modules


def enforce(
    network: Network,
    raw_content: Content | None,
    modules: Ints,
    constraints: Constraints,
    rng: np.random.Generator,
) -> Ints:
    """Return modules that meet the constraints, or raise if none are found.

    `raw_content` is content that flow has not scaled: it places the nodes without flow.
    """
    modules = renumber(modules)
    if constraints.hold(network.links, modules):
        return modules
    found = _repair(network, raw_content, modules, constraints, rng)
    for _ in range(int(np.clip(_RETRIED_NODES // network.size, 2, _MOST_RETRIES))):
        if found is not None:
            break
        found = _repair(
            _shaken(network, rng), None, rng.permutation(network.size), constraints, rng
        )
    if found is None:
        raise Unmet(
            f"The search found no communities with {constraints.describe()}, and there "
            "may be none. Relax one of these."
        )
    return found


def enforce_and_settle(
    network: Network,
    raw_content: Content | None,
    modules: Ints,
    constraints: Constraints,
    rng: np.random.Generator,
    *,
    anywhere: bool = False,
) -> Ints:
    """Meet the constraints, and then move single nodes while that helps."""
    modules = enforce(network, raw_content, modules, constraints, rng)
    moved = settle(
        constraints.limited(network),
        modules,
        constraints.min_size,
        rng,
        anywhere=anywhere and not constraints.connected,
    )
    if constraints.hold(network.links, moved):
        return moved
    # A node that left may have cut its module in two.
    mended = _repair(network, raw_content, moved, constraints, rng)
    if mended is None or codelength(network, mended) > codelength(network, modules):
        return modules
    return mended


def _repair(
    network: Network,
    raw_content: Content | None,
    modules: Ints,
    constraints: Constraints,
    rng: np.random.Generator,
) -> Ints | None:
    """Cut what is too large or in pieces, merge what is too small or too many."""
    labels = constraints.labels(network.size)
    modules = _with_labels_united(modules, labels)
    if constraints.connected and constraints.fixed is not None:
        routed = route(network.links, modules, labels, rng)
        if routed is None:
            return None
        modules, labels = _with_labels_united(modules, routed), routed
    network = replace(constraints, fixed=labels).limited(network)
    modules = _cut(network, modules, labels, constraints, rng)

    regions = constraints.regions(network.links)
    merger = Merger(network, raw_content, modules, connected=constraints.connected)
    fewest, most = constraints.ranges(regions)
    if constraints.count is None or constraints.connected:
        merger.merge_small(constraints.min_size, fewest=constraints.count or 1)
    merger.merge_to(constraints.count or int(most.sum()))
    # Where `max_size` forbids every merge, merge anyway, and then shed nodes.
    merger.merge_regardless(regions, fewest, most, constraints.count)
    bounds = constraints.min_size, constraints.max_size or network.size
    if not constraints.connected or label_count(merger.modules) <= most.sum():
        modules = balance(
            network,
            merger.modules,
            bounds,
            labels != FREE,
            rng,
            connected=constraints.connected,
        )
    return modules if constraints.hold(network.links, modules) else None


def _with_labels_united(modules: Ints, labels: Ints) -> Ints:
    """Move each label's nodes to the module that has most of them, or to a new one."""
    pinned = labels != FREE
    if not pinned.any():
        return modules
    homes = pair_by_overlap(labels[pinned], modules[pinned])
    homes = np.where(homes < 0, label_count(modules) + np.arange(len(homes)), homes)
    return renumber(np.where(pinned, homes[labels], modules))


def _cut(
    network: Network,
    modules: Ints,
    labels: Ints,
    constraints: Constraints,
    rng: np.random.Generator,
) -> Ints:
    """Cut modules until none is too large or in pieces, and there are enough."""

    def finer(parts: Ints, chosen: Bools) -> Ints:
        cut = np.where(chosen, len(modules) + parts, modules)
        cut = _with_labels_united(renumber(cut), labels)
        return pieces(network.links, cut) if constraints.connected else cut

    def grown() -> Ints:
        inside = network.within(modules).without_content()
        return grow_modules(inside, rng, _GROWING_SWEEPS)

    if constraints.connected:
        modules = pieces(network.links, modules)
    singles, cap = np.arange(network.size), constraints.max_size or network.size
    for make_parts in (grown, lambda: singles):
        if (too_large := np.bincount(modules)[modules] > cap).any():
            modules = finer(make_parts(), too_large)
        if _count_large(modules, constraints) < (constraints.count or 0):
            modules = finer(make_parts(), np.ones(network.size, bool))
    return modules


def _count_large(modules: Ints, constraints: Constraints) -> int:
    """Count the modules, short of those that would be merged away for their size."""
    least = constraints.min_size if constraints.connected else 1
    return int(np.count_nonzero(np.bincount(modules) >= least))


def _shaken(network: Network, rng: np.random.Generator) -> Network:
    """Return the same links with random weights, so that other merges are cheapest."""
    weights = with_data(network.links, rng.random(network.links.nnz) ** 4)
    return planted_network(without_loops(weights + weights.T))
