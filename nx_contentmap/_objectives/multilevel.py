"""The multilevel map equation of Rosvall and Bergstrom (2011).

A tree is a list of nested partitions, coarsest first. A module that is the same as its
parent is no module of its own: the branch has ended, and is only carried on.
"""

from itertools import pairwise

import numpy as np

from .._support.arrays import (
    Bools,
    Floats,
    Ints,
    label_count,
    per_group,
    plogp,
    renumber,
    sum_by_label,
)
from .codelength import clipped_rates
from .network import Network


def tree_bits(network: Network, levels: list[Ints]) -> float:
    """Return the bits per step of the links."""
    if not network.size:
        return 0.0
    root = np.zeros(network.size, np.intp)
    return float(bits_below(network, [root, *levels])[0] - plogp(network.flow).sum())


def bits_below(network: Network, levels: list[Ints]) -> Floats:
    """Return the bits of the codebooks in and below each module of the first level.

    They are short of the entropy of the visit rates, which no tree changes.
    """
    finer = levels[-1]
    network = network.aggregate(finer)
    exits, enters = clipped_rates(network, network.rates)
    bits = plogp(exits + network.flow) - plogp(exits)
    for level in reversed(levels[:-1]):
        homes, finer = per_group(level, finer), level
        network = network.aggregate(homes)
        entering, own = sum_by_label(homes, enters), sum_by_label(homes, plogp(enters))
        exits, enters = clipped_rates(network, network.rates)
        index = plogp(exits + entering) - plogp(exits) - own
        bits = sum_by_label(homes, bits) + np.where(np.bincount(homes) > 1, index, 0)
    return bits


def is_new(level: Ints, above: Ints) -> Bools:
    """Mark the nodes whose module is smaller than their module one level up."""
    return np.bincount(level)[level] < np.bincount(above)[above]


def compact(levels: list[Ints]) -> list[Ints]:
    """Keep the first level, and let every later split come as early as it can."""
    size = len(levels[0])
    rows = np.full((len(levels), size), -1)
    rows[0], depths, offset = levels[0], np.zeros(size, np.intp), 0
    for above, level in pairwise(levels):
        offset += label_count(above)
        nodes = np.flatnonzero(is_new(level, above))
        depths[nodes] += 1
        rows[depths[nodes], nodes] = offset + level[nodes]
    carried = np.maximum.accumulate(rows[: depths.max(initial=0) + 1], axis=0)
    return list(map(renumber, carried))
