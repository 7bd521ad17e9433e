"""Forced merges, each where it costs the fewest bits: to a count, or to a size."""

import numpy as np

from .._engine.moves import best_few, least_per_row
from .._engine.partition import Partition
from .._model.content import Content
from .._model.network import Network
from .._support.arrays import (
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
from .._support.progress import tick
from .embedding import unit_sparse_rows

# While this many look-ups pay for it, all pairs are priced, for one merge at a time.
_EXACT = 10_000_000
_ALL_COSINES = 2_000_000
_SHORTLIST = 8
_BLOCK = 1 << 18
_NEVER = 1e3  # bits: more than any merge costs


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
        self.network = network
        self.modules: Ints = np.arange(network.size)
        self._values = content.values if content else None
        self._join(renumber(modules))

    def _join(self, groups: Ints) -> None:
        self.network, self.modules = (
            self.network.aggregate(groups),
            groups[self.modules],
        )
        if self._values is not None:
            self._values = members(groups, label_count(groups)) @ self._values

    def round(self, movers: Ints, most: int) -> None:
        """Make up to `most` of the movers' cheapest merges."""
        tick()
        network = self.network
        partners, likeness = self._most_alike(movers)
        # A module without flow costs nothing anywhere, so likeness alone places it.
        if (idle := network.isolated[movers]).any():
            movers, partners, costs = movers[idle], partners[idle], -likeness[idle]
        else:
            lookups = 8 * len(movers)
            if network.content:
                lookups += int(np.diff(network.content.values.indptr)[movers].sum())
            exact = lookups * network.size * len(movers) <= _EXACT
            partners, costs = self._cheapest(movers, None if exact else partners)
            most = 1 if exact else most
        chosen = costs.argsort(kind="stable")[:most]
        self._join(_stars(movers[chosen], partners[chosen], network.size))

    def _cheapest(self, movers: Ints, alike: Ints | None) -> tuple[Ints, Floats]:
        """Price all partners; or only neighbours, `alike`, and the next in flow."""
        network = self.network
        partition = Partition(network, np.arange(network.size))
        if alike is None:
            others = np.tile(np.arange(network.size), (len(movers), 1))
        else:
            # Among unlinked modules, light ones are the cheapest to join.
            others = np.column_stack(
                [alike, _paired(network.flow.argsort(kind="stable"), movers)]
            )
        partners, costs = np.empty_like(movers), np.empty(len(movers))
        for block in blocks(np.diff(partition.indptr)[movers], _BLOCK):
            nodes = movers[block]
            rows, targets, changes, own = partition.neighbouring(
                nodes, also=others[block]
            )
            changes[own] = _NEVER
            if partition.codebooks:
                if alike is not None:
                    kept = best_few(
                        rows, changes - 2 * _NEVER, np.full(len(nodes), _SHORTLIST)
                    )
                    rows, targets, changes = rows[kept], targets[kept], changes[kept]
                changes += partition.codebooks.bits(nodes[rows], targets, inside=False)
            changes[targets == nodes[rows]] = np.inf
            best = least_per_row(rows, changes, len(nodes))
            partners[block], costs[block] = targets[best], changes[best]
        return partners, costs

    def _most_alike(self, movers: Ints) -> tuple[Ints, Floats]:
        """Return the module with the most similar content, and their cosine."""
        # With nothing in common, those without flow pair off, and then small ones do.
        by_size = np.lexsort((np.bincount(self.modules), ~self.network.isolated))
        partners = _paired(by_size, movers)
        likeness = np.zeros(len(movers))
        if self._values is None or not self._values.nnz:
            return partners, likeness
        units = unit_sparse_rows(self._values)
        holders, rows = units.T.tocsr(), units[movers]
        if np.diff(holders.indptr)[rows.indices].sum() > _ALL_COSINES:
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


def _paired(order: Ints, modules: Ints) -> Ints:
    """Pair modules off along an order. An odd one out gets the one before it."""
    places = order.argsort()[modules] ^ 1
    return order[np.where(places < len(order), places, len(order) - 2)]


def _stars(first: Ints, second: Ints, size: int) -> Ints:
    """Group some of these pairs, such that no module both moves and receives."""
    wanted = np.bincount(np.append(first, second), minlength=size)
    swap = wanted[first] > wanted[second]
    movers, hosts = np.where(swap, second, first), np.where(swap, first, second)
    # Precedence by cost would let a chain of rising costs merge one pair a round.
    ranks = np.random.default_rng(0).permutation(len(movers))
    moving, hosting = np.full((2, size), len(movers))
    np.minimum.at(moving, movers, ranks)
    np.minimum.at(hosting, hosts, ranks)
    going = (
        (ranks == moving[movers]) & (ranks < hosting[movers]) & (ranks < moving[hosts])
    )
    groups = np.arange(size)
    groups[movers[going]] = hosts[going]
    return renumber(groups)
