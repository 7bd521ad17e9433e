"""Algorithm 1 of Smith et al.: make the single best merge, until none helps."""

from collections.abc import Iterator

import numpy as np

from ..._objectives.codelength import TOLERANCE, module_bits
from ..._objectives.network import Network
from ..._support.aggregation import sum_by_key
from ..._support.arrays import Floats, Ints, Sparse, plogp, renumber
from ..._support.progress import tick

# Where unlinked modules may gain by merging, every pair has to be priced.
MOST_NODES_FOR_ALL_PAIRS = 5000

_Row = tuple[Ints, Floats]


def bottom_up_search(network: Network, start: Ints | None = None) -> Ints:
    start = np.arange(network.size) if start is None else start
    merger = GreedyMerger(network.aggregate(start))
    for _ in merger.merges():
        tick()
    return renumber(merger.owners)[start]


class GreedyMerger:
    """Modules, each named after one of its nodes, and the merges that would help."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._all_pairs = network.rewards_unlinked
        self.owners = np.arange(network.size)
        self._rates = network.rates.copy()
        self._costs = np.array(module_bits(network, self._rates))
        self._entered = float(self._costs[1].sum())
        self._links = _rows(network.links)
        if network.content:
            self._term = network.content.term
            self._values = _rows(network.content.values)
            self._totals = network.content.totals.copy()
            self._mass = np.zeros(network.content.values.shape[1])
        self._offers = _Offers()
        for module in range(network.size):
            self._offer(module, below=module)

    def merges(self) -> Iterator[tuple[int, int]]:
        """Make the merges one by one, and yield each pair."""
        while best := self._offers.pop(self._entered):
            self._merge(*best)
            self._offer(best[0], below=len(self.owners))
            yield best

    def _neighbours(self, module: int) -> _Row:
        nodes, flows = self._links[module]
        others, flows = sum_by_key(self.owners.take(nodes), flows)
        outside = others != module
        return others[outside], flows[outside]

    def _merge(self, kept: int, gone: int) -> None:
        others, flows = self._neighbours(gone)
        self._rates[:, kept] += self._rates[:, gone]
        self._rates[self._network.crossing, kept] -= flows[others == kept].sum()
        self._entered -= self._costs[1, kept] + self._costs[1, gone]
        self._costs[:, kept] = module_bits(self._network, self._rates[:, kept])
        self._entered += self._costs[1, kept]
        self.owners[self.owners == gone] = kept
        self._links[kept] = _joined([self._links[kept], (others, flows)])
        if self._network.content:
            values, mass = _joined([self._values[kept], self._values[gone]])
            self._values[kept] = sum_by_key(values.astype(np.intp), mass)
            self._totals[:, kept] += self._totals[:, gone]

    def _offer(self, module: int, below: int) -> None:
        """Price the module's merges with those numbered under `below`."""
        others, flows = self._links[module] = self._neighbours(module)
        if self._all_pairs:
            alive = self.owners == np.arange(len(self.owners))
            alive[module] = False
            flows = np.bincount(others, flows, len(alive))[alive]
            others = alive.nonzero()[0]
        stop = others.searchsorted(below)
        others, flows = others[:stop], flows[:stop]
        rates = self._rates.take(others, axis=1) + self._rates[:, module, None]
        rates[self._network.crossing] -= flows
        changes = np.array(module_bits(self._network, rates))
        changes -= self._costs.take(others, axis=1) + self._costs[:, module, None]
        # Content never favours a merge, so only those that links favour are looked up.
        hopeful = _total(changes, self._entered) < -TOLERANCE
        others, changes = others[hopeful], changes[:, hopeful]
        if self._network.content and len(others):
            changes[0] += self._content_bits(module, others)
        self._offers.add(module, others, changes, self._entered)

    def _content_bits(self, module: int, others: Ints) -> Floats:
        totals = self._totals[:, module, None], self._totals.take(others, axis=1)
        rows = list(map(self._values.__getitem__, others.tolist()))
        values, mass = _joined(rows)
        own_values, own_mass = self._values[module]
        self._mass[own_values] = own_mass
        own = self._mass.take(values)
        self._mass[own_values] = 0
        shared = own.nonzero()[0]
        whose = np.cumsum([len(row[0]) for row in rows]).searchsorted(shared, "right")
        saved = self._term.mixing_values(own[shared], mass[shared], values[shared])
        return self._term.mixing_totals(*totals) - np.bincount(
            whose, saved, len(others)
        )


class _Offers:
    """Priced merges.

    A merge changes its modules' own bits, and the index codebook's. The second gain
    shrinks as other merges lower the total enter rate, and never grows. So an old
    price is a lower bound, and few prices need a second look.
    """

    def __init__(self) -> None:
        self._pairs = np.empty((2, 0), np.int32)
        self._prices = np.empty((3, 0))  # own bits, enter rate, and the bound
        self._used = 0

    def add(self, module: int, others: Ints, changes: Floats, entered: float) -> None:
        if self._used + len(others) > self._pairs.shape[1]:
            live = self._prices[2, : self._used] < -TOLERANCE
            room = (0, 0), (0, int(live.sum()) // 4 + len(others) + 1000)
            self._pairs = np.pad(self._pairs[:, : self._used][:, live], room)
            self._prices = np.pad(self._prices[:, : self._used][:, live], room)
            self._used = int(live.sum())
        span = slice(self._used, self._used + len(others))
        self._pairs[0, span], self._pairs[1, span] = others, module
        self._prices[:2, span], self._prices[2, span] = (
            changes,
            _total(changes, entered),
        )
        self._used = span.stop

    def pop(self, entered: float) -> tuple[int, int] | None:
        """Return the best merge, and withdraw all offers of its two modules."""
        if not self._used:
            return None
        bounds = self._prices[2, : self._used]
        likely = bounds.argmin()
        if bounds[likely] >= -TOLERANCE:
            return None
        bar = min(max(_total(self._prices[:, likely], entered), bounds[likely]), 0)
        rivals = (bounds <= bar).nonzero()[0]
        bounds[rivals] = _total(self._prices[:, rivals], entered)
        best = rivals[bounds[rivals].argmin()]
        if bounds[best] >= -TOLERANCE:
            return None
        first, second = sorted(self._pairs[:, best].tolist())
        ends = self._pairs[:, : self._used]
        stale = (ends == first) | (ends == second)
        bounds[stale[0] | stale[1]] = np.inf
        return first, second


def _total(changes: Floats, entered: float) -> Floats:
    return changes[0] + plogp(entered + changes[1]) - plogp(entered)


def _rows(matrix: Sparse) -> list[_Row]:
    cuts = matrix.indptr[1:-1]
    return list(
        zip(np.split(matrix.indices, cuts), np.split(matrix.data, cuts), strict=True)
    )


def _joined(rows: list[_Row]) -> _Row:
    indices, data = zip(*rows, strict=True)
    return np.concatenate(indices), np.concatenate(data)
