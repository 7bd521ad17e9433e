"""Placing new nodes among communities that are given."""

import numpy as np

from .._engine.constraints import FREE, Constraints
from .._engine.merging import Merger
from .._objectives.links import LinkStatistics
from .._objectives.planted import usual_fit
from .._support.aggregation import to_modules
from .._support.arrays import (
    Ints,
    entry_rows,
    keep_entries,
    label_count,
    largest_per_row,
    per_group,
    renumber,
)
from .count.refine import settled
from .model import Model
from .plain.recursive import ONE_ROUND, improve

# With this part of the nodes fixed, their labels set the scale of the communities.
SETS_THE_SCALE = 0.2


def filled(graph: LinkStatistics, labels: Ints, parents: Ints) -> Ints:
    """Give each free node the module in its parent that it has most weight to.

    Those that no three steps lead to get the largest, or a new one if there is none.
    """
    labels, count = labels.copy(), label_count(labels)
    for _ in range(3):
        if not len(free := np.flatnonzero(labels == FREE)):
            return renumber(labels)
        links = graph.links[free]
        is_near = parents[links.indices] == parents[free][entry_rows(links)]
        links = keep_entries(links, is_near & (labels[links.indices] != FREE))
        by_module = to_modules(links, labels + 1, count + 1)
        labels[free[np.diff(by_module.indptr) > 0]] = (
            by_module.indices[largest_per_row(by_module)] - 1
        )
    known = labels != FREE
    sizes, homes = np.bincount(labels[known]), per_group(parents[known], labels[known])
    largest = count + np.arange(label_count(parents))
    order = sizes.argsort(kind="stable")[np.count_nonzero(sizes == 0) :]
    largest[homes[order]] = order
    return renumber(np.where(known, labels, largest[parents]))


def place_new_nodes(
    model: Model, constraints: Constraints, rng: np.random.Generator
) -> Ints:
    """Join each free node to a fixed community, unless several form a real group.

    The block model is fitted to the number of the fixed communities, so new ones form
    at the same scale.
    """
    likelihood = model.likelihood
    labels = constraints.labels(likelihood.size)
    is_old, count = labels != FREE, label_count(labels)
    modules = renumber(np.where(is_old, labels, count + np.arange(len(labels))))
    network = likelihood.network(
        modules, usual_fit(max(count, 2)), connected=constraints.connected
    )
    network = constraints.limited(network)
    modules = improve(network, modules, rng, ONE_ROUND)

    # A few nodes that happen to link to each other are no group beside thousands.
    sizes = np.bincount(labels[is_old])
    least = int(np.sqrt(np.median(sizes[labels[is_old]])))
    is_kept = is_old | (np.bincount(modules)[modules] >= least)
    merger = Merger(network, network.content, modules, connected=constraints.connected)
    merger.merge_small(1, counted=is_kept)
    return settled(likelihood, merger.modules, constraints, rng)
