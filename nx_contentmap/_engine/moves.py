"""Choosing each node's best move among its priced candidates."""

from typing import NamedTuple

import numpy as np

from .._objectives.codelength import TOLERANCE
from .._support.arrays import Bools, Floats, Ints, all_least, rank_in_run
from .codebooks import Codebooks
from .partition import Candidates, Partition

# With a limit, a node's content is compared with as many of its best candidates as
# this many look-ups pay for. A hub with many values would cost their product.
_LOOKUPS_PER_NODE = 256
_FEWEST_COMPARED = 4  # so that even a hub has a choice


class Moves(NamedTuple):
    nodes: Ints
    targets: Ints  # a node's own module stands for a new one
    changes: Floats

    def only(self, chosen: Ints | Bools) -> "Moves":
        return Moves(self.nodes[chosen], self.targets[chosen], self.changes[chosen])


def best_moves(
    partition: Partition,
    nodes: Ints,
    candidates: Candidates,
    *,
    may_split: bool = True,
    limit_lookups: bool = False,
) -> Moves:
    """Return the best move of each node that has one that shortens the code."""
    rows, targets, changes, own = candidates
    alone = partition.sizes.take(targets.take(own)) == 1
    changes[own[alone] if may_split else own] = np.inf
    if partition.codebooks:
        _add_content(partition.codebooks, nodes, candidates, alone, limit_lookups)
    good = (changes < -TOLERANCE).nonzero()[0]
    rows, targets, changes = rows.take(good), targets.take(good), changes.take(good)
    best = cheapest(rows, targets, changes, len(nodes))
    return Moves(nodes.take(rows.take(best)), targets.take(best), changes.take(best))


def cheapest(rows: Ints, targets: Ints, changes: Floats, count: int) -> Ints:
    """Return where each row's least change lies.

    Of equal ones, all rows take the lowest target, so that they end up together.
    """
    best = all_least(rows, changes, count)
    return best.take(all_least(rows.take(best), targets.take(best), count))


def _add_content(
    codebooks: Codebooks,
    nodes: Ints,
    candidates: Candidates,
    alone: Bools,
    limit_lookups: bool,
) -> None:
    """Add the content term to the changes that can still win; rule out the rest.

    Where joining a module never saves content bits, the link change less what the
    node saves by leaving is a bound on the whole change.
    """
    rows, targets, changes, own = candidates
    homes = targets.take(own)
    bounded = codebooks.term.joining_never_saves
    saved = codebooks.most_bits(nodes, homes, inside=True)
    hopeful = np.full(len(nodes), not bounded)
    hopeful[rows.compress(changes < saved.take(rows))] = True
    asked = (hopeful & ~alone).nonzero()[0]
    saved[asked] -= codebooks.shared_bits(nodes[asked], homes[asked], inside=True)
    changes -= saved.take(rows)

    split = changes.take(own)
    changes[own] = np.inf
    to_beat = np.minimum(split, -TOLERANCE).take(rows) if bounded else np.inf
    joins = (changes < to_beat).nonzero()[0]
    joiners, bounds = rows.take(joins), changes.take(joins)
    if limit_lookups:
        allowed = _LOOKUPS_PER_NODE // (codebooks.lengths.take(nodes) + 1)
        kept = best_few(joiners, bounds, np.maximum(allowed, _FEWEST_COMPARED))
        joins, joiners, bounds = joins[kept], joiners[kept], bounds[kept]
    bounds += codebooks.bits(nodes.take(joiners), targets.take(joins), inside=False)
    changes.fill(np.inf)
    changes[own], changes[joins] = split, bounds


def best_few(rows: Ints, bounds: Floats, allowed: Ints) -> Ints | slice:
    """Select the `allowed` lowest of each row's bounds, given sorted rows."""
    if (np.bincount(rows, minlength=len(allowed)) <= allowed).all():
        return slice(None)
    # One sort does for both keys, since the bounds are scaled to less than a row apart.
    order = (rows + bounds / (2.5 * np.abs(bounds).max() + 1e-300)).argsort()
    return order.compress(rank_in_run(rows) < allowed.take(rows))
