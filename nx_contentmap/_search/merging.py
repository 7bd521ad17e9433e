"""Forced merges, each where it costs the fewest bits: to a count, or to a size."""

import numpy as np

from .._arrays import (
    Bools,
    Floats,
    Ints,
    Sparse,
    blocks,
    entry_rows,
    keep_entries,
    label_count,
    members,
    rank_in_run,
    renumber,
)
from .._network import Content, Network
from .._progress import tick
from .embedding import unit_sparse_rows
from .moves import best_few, least_per_row
from .partition import Partition

# Up to this many look-ups a round, every pair of modules is priced.
_ALL_PAIRS = 2_000_000
_SHORTLIST = 8
_BLOCK = 1 << 18


def merge_to_count(
    network: Network, content: Content | None, modules: Ints, count: int
) -> Ints:
    """Merge the cheapest pairs until `count` modules are left."""
    merger = _Merger(network, content, modules)
    while (excess := merger.network.size - count) > 0:
        merger.round(np.arange(merger.network.size), most=-(-excess // 3))
    return merger.modules


def merge_small(
    network: Network,
    content: Content | None,
    modules: Ints,
    least: int,
    counted: Bools | None = None,
) -> Ints:
    """Merge away each module with fewer than `least` nodes, or `counted` nodes."""
    merger = _Merger(network, content, modules)
    while len(small := (np.bincount(merger.modules, counted) < least).nonzero()[0]):
        merger.round(small, most=-(-len(small) // 2))
    return merger.modules


class _Merger:
    """Modules acting as nodes. `content` is unweighted, for those without flow."""

    def __init__(self, network: Network, content: Content | None, modules: Ints):
        self.network, self.modules = network, np.arange(network.size)
        self._values = content and content.values
        self._join(renumber(modules))

    def _join(self, groups: Ints) -> None:
        self.network, self.modules = self.network.aggregate(groups), groups[self.modules]
        if self._values is not None:
            self._values = members(groups, label_count(groups)) @ self._values

    def round(self, movers: Ints, most: int) -> None:
        """Make up to `most` of the movers' cheapest merges."""
        tick()
        partners, costs = self._partners(movers)
        order = costs.argsort(kind="stable")[:most]
        movers, partners = movers[order], partners[order]
        # A module may move or receive, whichever is cheaper, but not both.
        ranks = np.arange(len(movers))
        moving, receiving = np.full((2, self.network.size), len(movers))
        moving[movers] = ranks
        np.minimum.at(receiving, partners, ranks)
        going = (ranks < receiving[movers]) & (ranks < moving[partners])
        groups = np.arange(self.network.size)
        groups[movers[going]] = partners[going]
        self._join(renumber(groups))

    def _partners(self, movers: Ints) -> tuple[Ints, Floats]:
        network = self.network
        partners, likeness = self._most_alike(movers)
        # A module without flow costs nothing anywhere, so likeness alone places it.
        costs = -1 - likeness
        flowing = (network.flow[movers] > 0) | (np.diff(network.links.indptr)[movers] > 1)
        flowing = flowing.nonzero()[0]
        if not len(flowing):
            return partners, costs
        partition = Partition(network, np.arange(network.size))
        lengths = partition.codebooks.lengths[movers] if partition.codebooks else 0 * movers
        everyone = (lengths + 4).sum() * network.size <= _ALL_PAIRS
        # Of the unlinked modules, light ones cost the fewest link bits.
        by_flow = np.where(network.flow > 0, network.flow, np.inf).argsort(kind="stable")
        neighbour_in_flow = by_flow[by_flow.argsort() - 1]
        work = np.diff(partition.indptr)[movers[flowing]] + everyone * network.size
        for block in blocks(work, _BLOCK):
            chosen = flowing[block]
            nodes = movers[chosen]
            others = (
                np.tile(np.arange(network.size), (len(nodes), 1))
                if everyone
                else np.column_stack([partners[chosen], neighbour_in_flow[nodes]])
            )
            partners[chosen], costs[chosen] = _cheapest(
                partition, nodes, others, limit=not everyone
            )
        return partners, costs

    def _most_alike(self, movers: Ints) -> tuple[Ints, Floats]:
        """Return the module with the most similar content, and their cosine."""
        # With nothing in common, movers are paired off; the odd one joins a small module.
        sizes = np.bincount(self.modules)
        by_size = np.lexsort((sizes, self.network.flow > 0))
        places = by_size.argsort()[movers] ^ 1
        partners = by_size[np.where(places < len(sizes), places, len(sizes) - 2)]
        likeness = np.zeros(len(movers))
        if self._values is None or not self._values.nnz:
            return partners, likeness
        units = unit_sparse_rows(self._values)
        holders, rows = units.T.tocsr(), units[movers]
        if np.diff(holders.indptr)[rows.indices].sum() > _ALL_PAIRS:
            holders = _strongest(holders)
        for block in blocks(np.diff(rows.indptr), _BLOCK):
            cosines = rows[block] @ holders
            owners = entry_rows(cosines)
            cosines.data[movers[block][owners] == cosines.indices] = 0
            best = least_per_row(owners, -cosines.data, cosines.shape[0])
            best = best[cosines.data[best] > 0]
            partners[block][owners[best]] = cosines.indices[best]
            likeness[block][owners[best]] = cosines.data[best]
        return partners, likeness


def _strongest(rows: Sparse) -> Sparse:
    """Keep the few largest entries of each row, which are at most 1."""
    owners = entry_rows(rows)
    keep = np.empty(rows.nnz, bool)
    keep[(owners - rows.data / 2).argsort()] = rank_in_run(owners) < _SHORTLIST
    return keep_entries(rows, keep)


def _cheapest(
    partition: Partition, nodes: Ints, others: Ints, *, limit: bool
) -> tuple[Ints, Floats]:
    """Return each node's cheapest partner among its neighbours and these others."""
    rows, targets, changes, own = partition.neighbouring(nodes, also=others)
    # Joining a module without flow is free, but only puts the choice off.
    changes += 1e3 * (partition.network.flow[targets] == 0)
    changes[own] = 1e6
    if partition.codebooks:
        if limit:
            allowed = np.full(len(nodes), _SHORTLIST)
            kept = best_few(rows, changes - 2e6, allowed)
            rows, targets, changes = rows[kept], targets[kept], changes[kept]
        changes += partition.codebooks.bits(nodes[rows], targets, inside=False)
        changes[targets == nodes[rows]] = np.inf
    best = least_per_row(rows, changes, len(nodes))
    return targets[best], changes[best]
