"""A partition that prices moves and makes them. Every search builds on it."""

from typing import NamedTuple

import numpy as np

from .._objectives.codelength import index_rates, module_bits
from .._objectives.network import SELF_LINK, Network
from .._support.aggregation import sum_columns, sum_in_rows
from .._support.arrays import Floats, Ints, plogp, row_entries, sum_by_label
from .codebooks import Codebooks


class Candidates(NamedTuple):
    """Possible moves of a batch of nodes, grouped by node.

    Each node's own module is among its targets, and stands for a new module.
    """

    rows: Ints  # the node's position in the batch
    targets: Ints
    changes: Floats  # in the link terms
    own: Ints  # per node, the position of its own module


class Partition:
    """Which module each node is in, with the modules' rates and codebooks."""

    def __init__(
        self, network: Network, modules: Ints, capacity: int | None = None
    ) -> None:
        """Start from `modules`, with room for `capacity` of them: one a node."""
        self.capacity = capacity = capacity or network.size
        self._seat(network, modules)
        rates = (
            network.module_rates(modules, capacity)
            if self.sizes.max() > 1
            else sum_columns(network.rates, modules, capacity)
        )
        # A row a module, so one cache miss fetches it all: its rates, its part of the
        # link terms, and its enter rate.
        self._ledger = np.column_stack([*rates, *module_bits(network, rates)])
        self._entered = index_rates(network, modules, self._ledger[:, -1])
        self._marks = np.empty(capacity, np.intp)
        self.codebooks: Codebooks | None = None
        if network.content:
            self.codebooks = Codebooks(network.content, self.modules, capacity)

    def _seat(self, network: Network, modules: Ints) -> None:
        self.network = network
        self.modules = modules.astype(np.intp)
        self.sizes = np.bincount(modules, minlength=self.capacity)
        self.indptr = network.links.indptr.astype(np.intp)
        self._alone = np.array(module_bits(network, network.rates))

    def regroup(self, network: Network, modules: Ints) -> None:
        """Let other nodes move: coarser or finer ones that make up the same modules.

        What is known about the modules, above all their codebooks, stays valid.
        """
        self._seat(network, modules)
        if self.codebooks and network.content:
            self.codebooks.seat(network.content)

    @property
    def rates(self) -> Floats:
        """The network's rates, with a column per module."""
        return self._ledger[:, :-2].T

    def index_slopes(self, nodes: Ints) -> Floats:
        """Return the bits that a little more enter rate adds to each node's index."""
        return np.log2(np.e * np.maximum(self._index_above(nodes), 1e-300))

    def _index_above(self, nodes: Ints) -> Floats:
        """Return how often each node's index codebook is used, or the only one."""
        if parents := self.network.parents:
            return self._entered.take(parents.of.take(nodes))
        return self._entered

    def links_of(self, nodes: Ints) -> tuple[Ints, Ints, Floats]:
        """Return the nodes' links: position in `nodes`, neighbour and flow."""
        entries, counts = row_entries(self.indptr, nodes)
        links = self.network.links
        rows = np.arange(len(nodes)).repeat(counts)
        neighbours = links.indices.take(entries).astype(np.intp)
        return rows, neighbours, links.data.take(entries)

    def neighbouring(self, nodes: Ints, also: Ints | None = None) -> Candidates:
        """Price each node's move to the modules of its neighbours and `also` nodes."""
        links, (entries, counts) = self.network.links, row_entries(self.indptr, nodes)
        neighbours, flows = links.indices.take(entries), links.data.take(entries)
        if also is not None:
            ends = counts.cumsum().repeat(also.shape[1])
            neighbours = np.insert(neighbours, ends, also.ravel())
            flows, counts = np.insert(flows, ends, SELF_LINK), counts + also.shape[1]
        reached = self.modules.take(neighbours)
        return self._price(nodes, *sum_in_rows(counts, reached, flows, self.capacity))

    def among(self, nodes: Ints, targets: Ints) -> Candidates:
        """Price each node's move to all the targets, which include its own module."""
        rows, neighbours, flows = self.links_of(nodes)
        width = len(targets) + 1  # the last column takes links to other modules
        reached = self.modules.take(neighbours)
        self._marks[reached] = width - 1
        self._marks[targets] = np.arange(len(targets))
        cells = rows * width + self._marks.take(reached)
        table = sum_by_label(cells, flows, len(nodes) * width).reshape(-1, width)
        rows = np.arange(len(nodes)).repeat(len(targets))
        targets = np.tile(targets, len(nodes))
        return self._price(nodes, rows, targets, table[:, :-1].ravel())

    def _price(
        self, nodes: Ints, rows: Ints, targets: Ints, flows: Floats
    ) -> Candidates:
        network = self.network
        own = (targets == self.modules.take(nodes).take(rows)).nonzero()[0]
        moved = network.rates.take(nodes, axis=1)
        if network.planted:
            joining = network.planted.joining_bits
            bits = joining(moved, rows, self.rates, targets, flows, own)
            staying, bits[own] = bits.take(own), 0
            return Candidates(rows, targets, bits - staying.take(rows), own)
        rates = moved.take(rows, axis=1)
        rates[network.crossing] -= flows
        rates[:, own] *= -1
        before = self._ledger.take(targets, axis=0).T
        rates += before[:-2]
        bits, entered = module_bits(network, rates)
        bits -= before[-2]
        entered = entered - before[-1]
        leave_bits, leave_entered = bits.take(own), entered.take(own)
        bits[own], entered[own] = self._alone.take(nodes, axis=1)
        index = self._index_above(nodes)
        bits += (leave_bits - plogp(index)).take(rows)
        entered += (leave_entered + index).take(rows)
        bits += plogp(entered)
        return Candidates(rows, targets, bits, own)

    def move(
        self, nodes: Ints, targets: Ints, links: tuple[Ints, Ints, Floats] | None = None
    ) -> float:
        """Move distinct nodes at once, and return the true change in bits.

        `links` spares the work of `links_of(nodes)`, and may leave out self links.
        """
        rows, neighbours, flows = links or self.links_of(nodes)
        network, count = self.network, len(nodes)
        sources = self.modules.take(nodes)
        before = self.modules.take(neighbours)
        self.modules[nodes] = targets
        after = self.modules.take(neighbours)
        # A link between two movers is met from both ends.
        flows = np.where(before == after, flows, flows / 2)
        cut = np.bincount(rows, flows * (before == sources.take(rows)), count)
        hidden = np.bincount(rows, flows * (after == targets.take(rows)), count)
        moved = network.rates.take(nodes, axis=1)
        moved = np.concatenate([-moved, moved], axis=1)
        moved[network.crossing] += np.concatenate([cut, -hidden])

        touched = np.concatenate([sources, targets])
        for rates, amounts in zip(self._ledger.T[:-2], moved, strict=True):
            np.add.at(rates, touched, amounts)
        np.subtract.at(self.sizes, sources, 1)
        np.add.at(self.sizes, targets, 1)
        self._marks[touched] = positions = np.arange(2 * count)
        once = (self._marks.take(touched) == positions).nonzero()[0]
        touched = touched.take(once)
        entries = self._ledger.take(touched, axis=0).T
        costs = np.array(module_bits(network, entries[:-2]))
        changes, entered = costs - entries[-2:]
        self._ledger[touched, -2], self._ledger[touched, -1] = costs
        change = changes.sum() + self._enter(nodes.take(once % count), entered)
        if self.codebooks:
            change += self.codebooks.move(nodes, sources, targets)
        return float(change)

    def _enter(self, nodes: Ints, rates: Floats) -> float:
        """Add rates to the index codebooks above these nodes; return the change."""
        before = self._entered
        if parents := self.network.parents:
            self._entered = before + sum_by_label(
                parents.of.take(nodes), rates, len(before)
            )
        else:
            self._entered = before + rates.sum()
        return float((plogp(self._entered) - plogp(before)).sum())
