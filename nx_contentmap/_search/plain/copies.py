"""Several searches of a small network at once, as one search of its unlinked copies.

On a small network a numpy call costs more than its arithmetic does, so several
searches side by side take little longer than one.
"""

import numpy as np

from ..._engine.partition import Partition
from ..._engine.sweeps import grow_modules
from ..._objectives.codelength import bits_by_module, index_rates
from ..._objectives.network import Network
from ..._support.arrays import (
    Floats,
    Ints,
    cut_by,
    per_group,
    plogp,
    renumber,
    sum_by_label,
)
from .starts import cut_by_category, is_one_category
from .steps import MOST_SWEEPS, Tolerances, move_groups, move_nodes, one_round

# The copies take turns at these factors on the Markov time. Some splits gain only
# together, and so do some merges; at a shorter or a longer time, the first one gains on
# its own. The factors are near enough to 1 to leave sound modules standing.
_TIMES = (1, 0.7, 1.5)
_MOST_COPIES = 9
_ENTRIES = 5000  # stored links in all copies; beyond it, their arithmetic shows
_SETTLED = 2e-2  # bits a copy; only the best one is worth polishing


def best_of_copies(
    network: Network, rng: np.random.Generator, start: Ints | None = None
) -> Ints:
    """Search each copy on its links at some Markov time, and then as it really is."""
    count = min(max(_ENTRIES // network.links.nnz, len(_TIMES)), _MOST_COPIES)
    copies = network.repeated(count)
    owners = np.arange(count).repeat(network.size)
    tolerances = Tolerances(_SETTLED * count, _SETTLED * count, np.inf)

    shifted = copies.without_content().slowed(np.resize(_TIMES, count)[owners])
    if start is None:
        modules = grow_modules(shifted, rng, MOST_SWEEPS, tolerances.sweep)
    else:
        partition = Partition(shifted, cut_by(owners, np.tile(start, count)))
        move_nodes(partition, rng, tolerances)
        one_round(partition, rng, tolerances)
        modules = renumber(partition.modules)
    if copies.content and is_one_category(copies.content):
        modules = cut_by_category(copies.content, modules)

    partition = Partition(copies, modules)
    move_groups(partition, modules, rng, tolerances)
    move_nodes(partition, rng, tolerances)
    one_round(partition, rng, tolerances)
    modules = renumber(partition.modules)
    best = _bits_by_copy(copies, modules, owners).argmin()
    return renumber(modules[owners == best])


def _bits_by_copy(copies: Network, modules: Ints, owners: Ints) -> Floats:
    """Return each copy's code length, up to a constant that they all share."""
    bits, enters = bits_by_module(copies, modules)
    bits = sum_by_label(per_group(owners, modules), bits)
    indexed = plogp(index_rates(copies, modules, enters))
    return bits + indexed.reshape(len(bits), -1).sum(axis=1)
