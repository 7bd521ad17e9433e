"""Sweeps of node moves, made a batch at a time without ever lengthening the code."""

from collections.abc import Iterator

import numpy as np

from .._objectives.codelength import TOLERANCE
from .._objectives.network import Network
from .._support.arrays import (
    Bools,
    Ints,
    blocks,
    label_count,
    renumber,
    sum_by_label,
    within_quota,
)
from .._support.progress import tick
from .._support.threads import threaded
from .moves import Moves, best_moves
from .partition import Partition

# Links in a batch: few enough to stay in the cache, and enough to be worth the
# fixed cost of about 150 numpy calls.
_LARGEST_BATCH = 1 << 16
_SMALLEST_BATCH = 3000
# With this many links, a batch has several parts, which are priced side by side.
_LARGE, _PARTS = 2_000_000, 4
# A move changes its modules' codebooks, and so the best place for nodes far away. So
# settling starts over a few times, until a pass gains less than a hundredth of a bit.
_MOST_PASSES, _SWEEPS_PER_PASS, _SETTLED_PASS = 20, 10, 1e-2
_SMALL = 1000  # nodes; below this it is cheap to go on until no move is left


class Sweeper:
    """Moves unsettled nodes to neighbouring modules, or to new ones."""

    def __init__(
        self, partition: Partition, rng: np.random.Generator, *, anywhere: bool = False
    ) -> None:
        """With `anywhere`, nodes consider all modules, not just neighbouring ones."""
        self._partition, self._rng, self._anywhere = partition, rng, anywhere
        self._work = np.diff(partition.indptr)
        if anywhere:
            self._work += np.count_nonzero(partition.sizes)
        self._unsettled = (self._work > 1) | (partition.sizes[partition.modules] > 1)
        if limits := partition.network.limits:
            self._loads = sum_by_label(
                partition.modules, limits.loads, partition.capacity
            )
        self._ranks = np.full(partition.network.size, -1, np.int32)
        self._parts = _PARTS if self._work.sum() > _LARGE and not anywhere else 1
        self._spare: Ints = np.empty(0, np.intp)

    def run(self, sweeps: int, negligible: float, *, growing: bool = False) -> float:
        """Sweep until a sweep's gain is negligible, and return the bits saved.

        While `growing` from single nodes, even the smallest first sweep has two
        batches, so that the second can join the modules that the first has begun.
        """
        saved = 0.0
        for sweep in range(sweeps):
            gain = 0.0
            for batch in self._batches(halved=growing and sweep == 0):
                tick()
                self._unsettled[batch] = False
                moves = self._propose_in_parts(batch)
                if len(moves.nodes):
                    gain += self._make(self._in_order(moves))
            saved += gain
            if gain <= negligible:
                break
        return saved

    def _batches(self, *, halved: bool) -> Iterator[Ints]:
        """Take a random half of the nodes and then the rest, unless they are few."""
        if limits := self._partition.network.limits:
            self._unsettled[limits.pinned] = False
        nodes = self._unsettled.nonzero()[0]
        if not halved and self._work.take(nodes).sum() <= _SMALLEST_BATCH:
            if len(nodes):
                yield nodes
            return
        early = self._rng.random(len(nodes)) < 0.5
        for half in nodes.compress(early), nodes.compress(~early):  # in memory order
            for block in blocks(self._work.take(half), self._parts * _LARGEST_BATCH):
                yield half[block]

    def _in_order(self, moves: Moves) -> Moves:
        """Rank moves by their gain per unit of flow.

        By gain alone, a hub would leave before its light neighbours had joined it, and
        would never become the centre of a module.
        """
        flow = self._partition.network.flow.take(moves.nodes)
        return moves.only((moves.changes / (flow + TOLERANCE)).argsort(kind="stable"))

    def _propose_in_parts(self, batch: Ints) -> Moves:
        if self._parts == 1:
            return self._propose(batch)
        parts = [batch[part] for part in blocks(self._work.take(batch), _LARGEST_BATCH)]
        return Moves(
            *map(np.concatenate, zip(*threaded(self._propose, parts), strict=True))
        )

    def _propose(self, nodes: Ints, *, may_split: bool = True) -> Moves:
        partition = self._partition
        candidates = (
            partition.among(nodes, partition.sizes.nonzero()[0])
            if self._anywhere
            else partition.neighbouring(nodes)
        )
        if limits := partition.network.limits:
            rows, targets, changes, own = candidates
            full = self._loads[targets] + limits.loads[nodes[rows]] > limits.max_load
            full[own] = False
            changes[full] = np.inf
        return best_moves(
            partition, nodes, candidates, may_split=may_split, limit_lookups=True
        )

    def _permit(self, sources: Ints, targets: Ints) -> Bools:
        """Return which moves may be made, and put a new module where one is asked."""
        splitting = (targets == sources).nonzero()[0]
        if len(splitting) > len(self._spare):
            self._spare = (self._partition.sizes == 0).nonzero()[0]
        splitting = splitting[: len(self._spare)]
        targets[splitting] = self._spare[: len(splitting)]
        self._spare = self._spare[len(splitting) :]
        return targets != sources

    def _make(self, moves: Moves) -> float:
        """Make as many of the moves, best first, as gain together; return the gain."""
        partition = self._partition
        nodes, targets, _ = moves
        sources = partition.modules.take(nodes)
        going = self._permit(sources, targets)
        if limits := partition.network.limits:
            room = limits.max_load - self._loads[targets]
            going &= within_quota(targets, room, limits.loads[nodes])
        rows, neighbours, flows = partition.links_of(nodes)
        joins = partition.modules.take(neighbours) == targets.take(rows)
        going[self._lesser_of_clashes(nodes, rows, neighbours, joins)] = False
        self._unsettled[nodes] = True

        # Moves into one module interact too, so the true change has the last word.
        while len(chosen := going.nonzero()[0]):
            live = going.take(rows).nonzero()[0]
            near = neighbours.take(live)
            links = (going.cumsum() - 1).take(rows.take(live)), near, flows.take(live)
            movers = nodes.take(chosen)
            change = partition.move(movers, targets.take(chosen), links)
            if change < -TOLERANCE:
                self._unsettled[near.compress(~joins.take(live))] = True
                if limits:
                    np.subtract.at(self._loads, sources[chosen], limits.loads[movers])
                    np.add.at(self._loads, targets[chosen], limits.loads[movers])
                return -change
            partition.move(movers, sources.take(chosen), links)
            going[chosen[len(chosen) // 2 :]] = False
        return 0.0

    def _lesser_of_clashes(
        self, nodes: Ints, rows: Ints, neighbours: Ints, joins: Bools
    ) -> Ints:
        """Return the moves that have to wait for a better one.

        Two moves spoil each other's link gain in one way only: a node joins a
        neighbour that is leaving.
        """
        self._ranks[nodes] = np.arange(len(nodes))
        ranks = self._ranks.take(neighbours)
        self._ranks[nodes] = -1
        clashes = (joins & (ranks >= 0)).nonzero()[0]
        return np.maximum(rows.take(clashes), ranks.take(clashes))


class FixedCountSweeper(Sweeper):
    """Makes no new module, and leaves at least `min_size` nodes in each old one."""

    def __init__(
        self,
        partition: Partition,
        rng: np.random.Generator,
        *,
        min_size: int = 1,
        anywhere: bool = False,
    ) -> None:
        super().__init__(partition, rng, anywhere=anywhere)
        self._min_size = min_size

    def _propose(self, nodes: Ints, *, may_split: bool = False) -> Moves:
        partition = self._partition
        nodes = nodes[partition.sizes[partition.modules[nodes]] > self._min_size]
        if not len(nodes):
            return Moves(nodes, nodes, np.empty(0))
        return super()._propose(nodes, may_split=may_split)

    def _permit(self, sources: Ints, targets: Ints) -> Bools:
        return within_quota(sources, self._partition.sizes[sources] - self._min_size)


def grow_modules(
    network: Network,
    rng: np.random.Generator,
    sweeps: int,
    negligible: float = TOLERANCE,
) -> Ints:
    """Return the modules that so many sweeps make of single nodes."""
    # Ties go to the lowest module number, so the numbers are drawn at random.
    partition = Partition(network, rng.permutation(network.size))
    Sweeper(partition, rng).run(sweeps, negligible, growing=True)
    return renumber(partition.modules)


def settle(
    network: Network,
    modules: Ints,
    min_size: int,
    rng: np.random.Generator,
    *,
    anywhere: bool = False,
    passes: int = _MOST_PASSES,
) -> Ints:
    """Move nodes while that helps, without making a new module."""
    partition = Partition(network, modules, label_count(modules))
    negligible = TOLERANCE if network.size < _SMALL else _SETTLED_PASS
    for _ in range(passes):
        sweeper = FixedCountSweeper(
            partition, rng, min_size=min_size, anywhere=anywhere
        )
        if sweeper.run(_SWEEPS_PER_PASS, negligible / _SWEEPS_PER_PASS) <= negligible:
            break
    return partition.modules
