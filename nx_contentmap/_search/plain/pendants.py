"""A move in several parts: a node leaves its module and takes in those that hang on it.

Where the leaving alone costs bits, and so does each merge alone, no sweep finds it.
"""

from typing import NamedTuple

import numpy as np

from ..._engine.partition import Partition
from ..._objectives.codelength import TOLERANCE, module_bits
from ..._objectives.network import EXIT, FLOW
from ..._support.aggregation import sum_by_key
from ..._support.arrays import (
    Floats,
    Ints,
    least_per_row,
    rank_in_run,
    renumber,
    sum_by_label,
)


class Pendants(NamedTuple):
    """Modules that share most of their outside flow with a single node, their hub."""

    leaves: Ints
    anchors: Ints
    shared: Floats  # the flow between the pendant module and its hub


def absorb_pendant_modules(partition: Partition) -> tuple[Ints, float]:
    """Return the modules after every such move that gains on the links, and the gain.

    Each move is priced as if it were the only one, so the gain is an estimate.
    """
    pendants = _pendants(partition)
    leaves, anchors = pendants.leaves, pendants.anchors
    gains = _gains(partition, pendants)
    best = least_per_row(anchors, -gains, partition.network.size)
    best = best[gains[best] > 0]

    last_taken = np.full(partition.network.size, -1)
    last_taken[anchors[best]] = best
    taken = np.arange(len(anchors)) <= last_taken[anchors]
    homes = np.arange(partition.capacity)
    homes[leaves[taken]] = partition.capacity + anchors[taken]
    modules = homes[partition.modules]
    modules[anchors[best]] = partition.capacity + anchors[best]
    return renumber(modules), float(gains[best].sum())


def _pendants(partition: Partition) -> Pendants:
    """List them by hub. A light module costs its hub least, so those come first."""
    network, rates, modules = partition.network, partition.rates, partition.modules
    outside = rates[EXIT] + rates[network.crossing][-1]
    # Exactly half is not most, whichever way it was rounded.
    most = outside / 2 * (1 + 1e-9) + TOLERANCE
    # A hub has one link to each member at best, which rules out most modules.
    heaviest = np.maximum.reduceat(network.links.data, partition.indptr[:-1])
    possible = sum_by_label(modules, heaviest, partition.capacity) > most
    nodes = possible[modules].nonzero()[0]

    rows, neighbours, flows = partition.links_of(nodes)
    sources = modules[nodes].take(rows)
    leaving = (sources != modules.take(neighbours)).nonzero()[0]
    keys = sources[leaving] * network.size + neighbours[leaving]
    keys, shared = sum_by_key(keys, flows[leaving])
    leaves, anchors = np.divmod(keys, network.size)
    found = (shared > most[leaves]).nonzero()[0]
    found = found[np.lexsort((rates[FLOW, leaves[found]], anchors[found]))]
    return Pendants(leaves[found], anchors[found], shared[found])


def _flow_at_home(partition: Partition, nodes: Ints) -> Floats:
    """Return the flow between each node and the rest of its own module."""
    distinct, positions = np.unique(nodes, return_inverse=True)
    rows, neighbours, flows = partition.links_of(distinct)
    inside = partition.modules[neighbours] == partition.modules[distinct][rows]
    return sum_by_label(rows, flows * inside, len(distinct))[positions]


def _gains(partition: Partition, pendants: Pendants) -> Floats:
    """Return what a hub gains if it takes in each module, and those before it."""
    network, rates = partition.network, partition.rates
    leaves, anchors, shared = pendants
    first = np.arange(len(anchors)) - rank_in_run(anchors)

    def so_far(values: Floats) -> Floats:
        totals = values.cumsum(axis=-1)
        return totals - (totals - values)[..., first]

    def bits(columns: Floats) -> Floats:
        own_bits, enters = module_bits(network, columns)
        return own_bits + partition.index_slopes(anchors) * enters

    home, alone = rates[:, partition.modules[anchors]], network.rates[:, anchors]
    joined, left = alone + so_far(rates[:, leaves]), home - alone
    joined[network.crossing] -= so_far(shared)
    left[network.crossing] += _flow_at_home(partition, anchors)
    return bits(home) + so_far(bits(rates[:, leaves])) - bits(joined) - bits(left)
