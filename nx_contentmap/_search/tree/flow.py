"""The tree that minimises the multilevel map equation, built from the top down.

Each step searches inside all the modules of the last level at once. It finds fine
modules, groups them again and again while that shortens the code, and keeps the
coarsest grouping as the next level.
"""

from dataclasses import replace

import numpy as np

from ..._engine.constraints import Constraints
from ..._engine.merging import Merger
from ..._engine.repair import enforce
from ..._objectives.codelength import TOLERANCE, clipped_rates
from ..._objectives.multilevel import bits_below, compact, is_new
from ..._objectives.network import FLOW, Network, Parents
from ..._support.arrays import (
    Bools,
    Ints,
    label_count,
    per_group,
    pieces,
    plogp,
    renumber,
    sum_by_label,
)
from ..plain.recursive import ONE_ROUND, improve, is_small, recursive_search

_NEGLIGIBLE = 5e-3  # bits; about a thousandth of a typical code length
_SAVED_SHARE = 0.1  # of a codebook's bits; a level below the top seldom saves more
_FEWEST_SPLIT = 3  # nodes; two never gain by parting


class FlowTree:
    def __init__(
        self, network: Network, constraints: Constraints, rng: np.random.Generator
    ) -> None:
        """`constraints` have no count and no largest size."""
        self._network, self._constraints, self._rng = network, constraints, rng
        self._negligible = TOLERANCE if is_small(network) else _NEGLIGIBLE

    def grow(self, top: Ints | None = None) -> list[Ints]:
        """Return the levels, which start with `top` if it is given."""
        levels = self._first_tree() if top is None else [top]
        depth, fresh = 0, np.ones(self._network.size, bool)
        while True:
            if self._network.flow[fresh].sum() > self._negligible / _SAVED_SHARE:
                levels[depth:] = self._search_below(levels[depth:], fresh)
            depth += 1
            if depth == len(levels):
                return levels
            fresh = is_new(levels[depth], levels[depth - 1])
            # Leaves come from a search that could have split them, and gain too little
            # to be worth a step of their own.
            if depth == len(levels) - 1 and depth > 1 and not is_small(self._network):
                return levels

    def _first_tree(self) -> list[Ints]:
        network = self._network
        fine = enforce(
            network, None, self._modules(network), self._constraints, self._rng
        )
        levels = compact(self._stacked(network, network.whole(), fine))
        if len(levels) > 1:
            return levels
        # No later search will replace these modules, so they get the full effort.
        fine = improve(network, fine, self._rng)
        return [enforce(network, None, fine, self._constraints, self._rng)]

    def _search_below(self, levels: list[Ints], fresh: Bools) -> list[Ints]:
        """Search anew in the first level's `fresh` modules, and keep what is better."""
        top, least = levels[0], self._constraints.min_size
        fewest = max(2 * least, _FEWEST_SPLIT)
        nodes = np.flatnonzero(fresh & (np.bincount(top)[top] >= fewest))
        if not len(nodes):
            return levels
        old = [renumber(level[nodes]) for level in levels]
        parents = old[0]
        network = self._network.among(nodes).within(parents)
        rates = network.module_rates(parents, label_count(parents))
        exits = clipped_rates(network, rates)[0]
        network = replace(network, parents=Parents(parents, exits))

        fine = self._modules(network)
        if least > 1:
            merger = Merger(network, None, fine, connected=self._constraints.connected)
            merger.merge_small(least)
            fine = merger.modules
        new = [parents, *self._stacked(network, parents, fine)]
        # The hidden links cross the first level, so they are in the nodes' rates.
        better = bits_below(network, new) < bits_below(network, old) - TOLERANCE
        better[parents[np.bincount(fine)[fine] < least]] = False
        chosen = better[parents]
        return compact(_grafted(levels, nodes[chosen], [m[chosen] for m in new]))

    def _stacked(self, network: Network, parents: Ints, fine: Ints) -> list[Ints]:
        """Put coarser levels above `fine`, in each parent while they save bits."""
        coarse, homes = network.aggregate(fine), per_group(parents, fine)
        levels = [fine]
        while self._may_gain(coarse, homes):
            # To the level above, entering a module is what visiting a node is to it.
            rates = coarse.rates.copy()
            rates[FLOW] = clipped_rates(coarse, rates)[1]
            groups = self._modules(replace(coarse, rates=rates))
            singles = np.arange(coarse.size)
            flat = bits_below(coarse, [homes, singles])
            better = bits_below(coarse, [homes, groups, singles]) < flat - TOLERANCE
            if not better.any():
                break
            groups = renumber(np.where(better[homes], groups, coarse.size + singles))
            levels.insert(0, groups[levels[0]])
            coarse, homes = coarse.aggregate(groups), per_group(homes, groups)
        return levels

    def _may_gain(self, coarse: Network, homes: Ints) -> bool:
        """Say whether the parents' index codebooks are long enough to try on."""
        enters = clipped_rates(coarse, coarse.rates)[1]
        bits = plogp(sum_by_label(homes, enters)) - sum_by_label(homes, plogp(enters))
        return bool(
            bits[np.bincount(homes) > 2].sum() > self._negligible / _SAVED_SHARE
        )

    def _modules(self, network: Network) -> Ints:
        if is_small(self._network):
            modules = recursive_search(network, self._rng)
        else:
            start = self._rng.permutation(network.size)
            modules = improve(network, start, self._rng, ONE_ROUND)
        return (
            pieces(network.links, modules) if self._constraints.connected else modules
        )


def _grafted(levels: list[Ints], nodes: Ints, branches: list[Ints]) -> list[Ints]:
    """Replace the levels below the first, for these nodes."""
    grafted = [levels[0]]
    for depth in range(1, max(len(levels), len(branches))):
        level = levels[min(depth, len(levels) - 1)].copy()
        level[nodes] = len(level) + branches[min(depth, len(branches) - 1)]
        grafted.append(renumber(level))
    return grafted
