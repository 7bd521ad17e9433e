"""Placing new nodes among communities that are given."""

import numpy as np

from .._engine.constraints import FREE, Constraints
from .._engine.merging import Merger
from .._objectives.likelihood import JointLikelihood
from .._objectives.planted import usual_fit
from .._support.arrays import Ints, label_count, renumber
from .count.refine import settled
from .plain.recursive import ONE_ROUND, improve

# With this part of the nodes fixed, their labels set the scale of the communities.
SETS_THE_SCALE = 0.2


def place_new_nodes(
    likelihood: JointLikelihood, constraints: Constraints, rng: np.random.Generator
) -> Ints:
    """Join each free node to a fixed community, unless several form a real group.

    The block model is fitted to the number of the fixed communities, so new ones form
    at the same scale.
    """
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
