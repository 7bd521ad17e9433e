"""A move in several parts: a node leaves its module and takes in those that hang on it.

Where the leaving alone costs bits, and so does each merge alone, no sweep finds it.
"""

from typing import NamedTuple

import numpy as np

from ..._engine.moves import least_per_row
from ..._engine.partition import Partition
from ..._model.codelength import TOLERANCE, module_bits
from ..._model.network import EXIT, FLOW
from ..._support.arrays import (
    Floats,
    Ints,
    rank_in_run,
    renumber,
    sum_by_key,
    sum_by_label,
)


class Hanging(NamedTuple):
    """Modules that share most of their outside flow with a single node, their host."""

    guests: Ints
    hosts: Ints
    shared: Floats  # the flow between the guest and its host


def gather(partition: Partition) -> tuple[Ints, float]:
    """Return the modules after every such move that gains on the links, and the gain.

    Each move is priced as if it were the only one, so the gain is an estimate.
    """
    hanging = _hanging(partition)
    guests, hosts = hanging.guests, hanging.hosts
    gains = _gains(partition, hanging)
    best = least_per_row(hosts, -gains, partition.network.size)
    best = best[gains[best] > 0]

    last_taken = np.full(partition.network.size, -1)
    last_taken[hosts[best]] = best
    taken = np.arange(len(hosts)) <= last_taken[hosts]
    homes = np.arange(partition.capacity)
    homes[guests[taken]] = partition.capacity + hosts[taken]
    modules = homes[partition.modules]
    modules[hosts[best]] = partition.capacity + hosts[best]
    return renumber(modules), float(gains[best].sum())


def _hanging(partition: Partition) -> Hanging:
    """List them by host. A light guest costs its host least, so those come first."""
    network, rates, modules = partition.network, partition.rates, partition.modules
    outside = rates[EXIT] + rates[network.crossing][-1]
    # Exactly half is not most, whichever way it was rounded.
    most = outside / 2 * (1 + 1e-9) + TOLERANCE
    # A host has one link to each member at best, which rules out most modules.
    heaviest = np.maximum.reduceat(network.links.data, partition.indptr[:-1])
    possible = sum_by_label(modules, heaviest, partition.capacity) > most
    nodes = possible[modules].nonzero()[0]

    rows, neighbours, flows = partition.links_of(nodes)
    sources = modules[nodes].take(rows)
    leaving = (sources != modules.take(neighbours)).nonzero()[0]
    keys = sources[leaving] * network.size + neighbours[leaving]
    keys, shared = sum_by_key(keys, flows[leaving])
    guests, hosts = np.divmod(keys, network.size)
    found = (shared > most[guests]).nonzero()[0]
    found = found[np.lexsort((rates[FLOW, guests[found]], hosts[found]))]
    return Hanging(guests[found], hosts[found], shared[found])


def _flow_at_home(partition: Partition, nodes: Ints) -> Floats:
    """Return the flow between each node and the rest of its own module."""
    distinct, positions = np.unique(nodes, return_inverse=True)
    rows, neighbours, flows = partition.links_of(distinct)
    inside = partition.modules[neighbours] == partition.modules[distinct][rows]
    return sum_by_label(rows, flows * inside, len(distinct))[positions]


def _gains(partition: Partition, hanging: Hanging) -> Floats:
    """Return what a host gains if it takes in each guest, and those before it."""
    network, rates = partition.network, partition.rates
    guests, hosts, shared = hanging
    first = np.arange(len(hosts)) - rank_in_run(hosts)

    def so_far(values: Floats) -> Floats:
        totals = values.cumsum(axis=-1)
        return totals - (totals - values)[..., first]

    def bits(columns: Floats) -> Floats:
        own_bits, enters = module_bits(network, columns)
        return own_bits + partition.index_slopes(hosts) * enters

    home, alone = rates[:, partition.modules[hosts]], network.rates[:, hosts]
    joined, left = alone + so_far(rates[:, guests]), home - alone
    joined[network.crossing] -= so_far(shared)
    left[network.crossing] += _flow_at_home(partition, hosts)
    return bits(home) + so_far(bits(rates[:, guests])) - bits(joined) - bits(left)
