"""Forced merges, each where it costs the fewest bits: to a count, or to a size."""

import math
from dataclasses import replace

import numpy as np

from .._objectives.content import Content
from .._objectives.network import Network
from .._support.aggregation import members
from .._support.arrays import (
    Bools,
    Floats,
    Ints,
    Sparse,
    blocks,
    entry_rows,
    keep_entries,
    label_count,
    least_per_row,
    per_group,
    rank_in_run,
    renumber,
    within_quota,
)
from .._support.linear import unit_sparse_rows
from .._support.progress import tick
from .moves import best_few, cheapest
from .partition import Partition

# While this many look-ups pay for it, all pairs are priced, for one merge at a time.
_EXACT = 10_000_000
_ALL_COSINES = 2_000_000  # products; beyond them only each value's main holders count
_SHORTLIST = 8  # partners whose content is looked up, of those that links favour
_BLOCK = 1 << 18  # links at a time
# Merges made together are priced as if each were alone, so a round makes only the
# cheapest part of those that are still needed.
_ROUND_SHARE = 1 / 3


class Merger:
    """Modules acting as nodes, merged within the network's limits."""

    def __init__(
        self,
        network: Network,
        raw_content: Content | None,
        modules: Ints,
        *,
        connected: bool = False,
    ) -> None:
        """`raw_content` is not scaled by flow, so it places modules without flow."""
        self.network = network
        self.modules: Ints = np.arange(network.size)
        self._connected = connected
        self._values = raw_content.values if raw_content and not connected else None
        self._join(renumber(modules))

    def merge_to(self, count: int) -> None:
        """Merge the cheapest pairs until `count` modules are left, or none may."""
        while (excess := self.network.size - count) > 0:
            if not self._round(np.arange(self.network.size), excess * _ROUND_SHARE):
                break

    def merge_small(
        self, least: int, counted: Bools | None = None, fewest: int = 1
    ) -> None:
        """Merge away each module with fewer than `least` nodes, or `counted` nodes."""
        while (spare := self.network.size - fewest) > 0:
            small = (np.bincount(self.modules, counted) < least).nonzero()[0]
            if not len(small) or not self._round(small, min(len(small) / 2, spare)):
                break

    def merge_regardless(
        self, regions: Ints, fewest: Ints, most: Ints, count: int | None
    ) -> None:
        """Ignore the largest load, and merge until no count is too high."""
        if limits := self.network.limits:
            self.network = replace(
                self.network, limits=limits._replace(max_load=np.inf)
            )
        while True:
            homes = per_group(regions, self.modules)
            counts = np.bincount(homes)
            crowded = counts > most
            if not crowded.any() and self.network.size > (count or np.inf):
                crowded = counts > fewest
            movers = crowded[homes].nonzero()[0]
            if not len(movers) or self.network.size == count:
                return
            # The smallest leave the fewest nodes to shed; a region has one go a round.
            movers = movers[np.bincount(self.modules)[movers].argsort(kind="stable")]
            if limits := self.network.limits:
                movers = movers[~limits.pinned[movers]]
            goals = np.where(
                counts > most, most, fewest if len(most) > 1 else count or 0
            )
            quotas = np.ceil((counts - goals) * _ROUND_SHARE)[homes[movers]]
            movers = np.sort(movers[within_quota(homes[movers], quotas)])
            if not len(movers) or not self._round(
                movers, self.network.size - (count or 1)
            ):
                return

    def _join(self, groups: Ints) -> None:
        self.network = self.network.aggregate(groups)
        self.modules = groups[self.modules]
        if self._values is not None:
            self._values = members(groups, label_count(groups)) @ self._values

    def _round(self, movers: Ints, most: float) -> bool:
        """Make about `most` of the movers' cheapest merges; say if any was made."""
        tick()
        network = self.network
        partners, raw_content = self._most_alike(movers)
        if network.limits:
            self._pair_off_the_queues(movers, partners)
        # A module without flow costs nothing anywhere, so similarity alone places it.
        idle = network.isolated[movers] & self._may_merge(movers, partners)
        if idle.any() and not self._connected:
            movers, partners, costs = movers[idle], partners[idle], -raw_content[idle]
        elif self._can_price_all_pairs(movers):
            everyone = np.tile(np.arange(network.size), (len(movers), 1))
            (partners, costs), most = (
                self._cheapest(movers, everyone, shortlist=False),
                1,
            )
        else:
            # Among unlinked modules, light ones are the cheapest to join.
            light = _paired(network.flow.argsort(kind="stable"), movers)
            partners, costs = self._cheapest(movers, np.column_stack([partners, light]))
        chosen = costs.argsort(kind="stable")[: math.ceil(most)]
        chosen = chosen[np.isfinite(costs[chosen])]
        if len(chosen):
            self._join(stars(movers[chosen], partners[chosen], network))
        return bool(len(chosen))

    def _pair_off_the_queues(self, movers: Ints, partners: Ints) -> None:
        """Pair the modules without flow whose partner has no room for them all.

        They are like the same module, and so like each other. Waiting for another
        partner would take more rounds, the more of them there are.
        """
        limits = self.network.limits
        assert limits is not None
        room = limits.max_load - limits.loads[partners]
        waiting = ~within_quota(partners, room, limits.loads[movers])
        queue = np.flatnonzero(waiting & self.network.isolated[movers])
        queue = queue[np.lexsort((partners[queue], limits.loads[movers[queue]]))]
        pairs = queue[: len(queue) // 2 * 2].reshape(-1, 2)
        partners[pairs] = movers[pairs[:, ::-1]]

    def _can_price_all_pairs(self, movers: Ints) -> bool:
        lookups = _SHORTLIST * len(movers)
        if content := self.network.content:
            lookups += int(np.diff(content.values.indptr)[movers].sum())
        return lookups * self.network.size * len(movers) <= _EXACT

    def _may_merge(self, first: Ints, second: Ints) -> Bools:
        allowed = first != second
        if parents := self.network.parents:
            allowed &= parents.of[first] == parents.of[second]
        if limits := self.network.limits:
            allowed &= limits.loads[first] + limits.loads[second] <= limits.max_load
            allowed &= ~(limits.pinned[first] & limits.pinned[second])
        return allowed

    def _cheapest(
        self, movers: Ints, others: Ints, *, shortlist: bool = True
    ) -> tuple[Ints, Floats]:
        """Return each mover's best partner: a neighbour, or in its row of `others`."""
        network = self.network
        partition = Partition(network, np.arange(network.size))
        partners, costs = np.empty_like(movers), np.empty(len(movers))
        for block in blocks(np.diff(partition.indptr)[movers], _BLOCK):
            nodes = movers[block]
            also = None if self._connected else others[block]
            rows, targets, changes, _ = partition.neighbouring(nodes, also=also)
            allowed = self._may_merge(nodes[rows], targets).nonzero()[0]
            if codebooks := partition.codebooks:
                if shortlist:
                    few = np.full(len(nodes), _SHORTLIST)
                    allowed = allowed[best_few(rows[allowed], changes[allowed], few)]
                pairs = nodes[rows[allowed]], targets[allowed]
                changes[allowed] += codebooks.bits(*pairs, inside=False)
            prices = np.full(len(rows), np.inf)
            prices[allowed] = changes[allowed]
            best = cheapest(rows, targets, prices, len(nodes))
            partners[block], costs[block] = targets[best], prices[best]
        return partners, costs

    def _most_alike(self, movers: Ints) -> tuple[Ints, Floats]:
        """Return the module with the most similar content, and their cosine."""
        # With nothing in common, those without flow pair off, and then small ones do.
        by_size = np.lexsort((np.bincount(self.modules), ~self.network.isolated))
        partners = _paired(by_size, movers)
        raw_content = np.zeros(len(movers))
        if self._values is None or not self._values.nnz:
            return partners, raw_content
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
            raw_content[block][owners[best]] = cosines.data[best]
        return partners, raw_content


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


def stars(first: Ints, second: Ints, network: Network) -> Ints:
    """Group some of these pairs, such that no module both moves and receives."""
    size = network.size
    wanted = np.bincount(np.append(first, second), minlength=size)
    swap = wanted[first] > wanted[second]
    movers, anchors = np.where(swap, second, first), np.where(swap, first, second)
    # Precedence by cost would let a chain of rising costs merge one pair a round.
    ranks = np.random.default_rng(0).permutation(len(movers))
    moving, hosting = np.full((2, size), len(movers))
    np.minimum.at(moving, movers, ranks)
    np.minimum.at(hosting, anchors, ranks)
    going = (
        (ranks == moving[movers])
        & (ranks < hosting[movers])
        & (ranks < moving[anchors])
    )
    movers, anchors = movers[going], anchors[going]
    if limits := network.limits:
        fit = within_quota(
            anchors, limits.max_load - limits.loads[anchors], limits.loads[movers]
        )
        fit &= within_quota(
            anchors, 1.0 - limits.pinned[anchors], limits.pinned[movers].astype(float)
        )
        movers, anchors = movers[fit], anchors[fit]
    groups = np.arange(size)
    groups[movers] = anchors
    return renumber(groups)
