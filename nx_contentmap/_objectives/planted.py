"""The planted partition model, which scores links when the count is fixed.

At a fixed count, the map equation often prefers one giant module and single nodes.
This model does not: it asks how much likelier links are inside modules than between
them, given each node's degrees (Karrer and Newman 2011).
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._support.arrays import Floats, Sparse, ratio, row_sums, with_data
from .flow import self_links
from .network import Network, Planted

# Until modules are known, suppose that this much of the weight is inside them, beyond
# chance. It is about the modularity of real networks.
_USUAL_ASSORTATIVITY = 0.7


class BlockFit(NamedTuple):
    """The part of the links' weight that is inside modules, in fact and by chance."""

    inside: Floats
    chance: Floats
    sign: int = 1  # −1 if the links are meant to run between modules

    @property
    def assortativity(self) -> Floats:
        """From 0 where the links fall as chance has it, to 1 where all are as meant."""
        chance = self._chance
        meant = 1 - chance if self.sign < 0 else chance
        # The margins keep a perfect split, or a useless one, from extreme prices.
        return np.clip(self.sign * (self.inside - chance) / (1 - meant), 1e-3, 1 - 1e-3)

    @property
    def gain(self) -> Floats:
        """The nats per link by which the modules predict links better than none do."""
        within, between = self.densities()
        inside = within * self._chance
        return inside * np.log(within) + (1 - inside) * np.log(between)

    def prices(self) -> Planted:
        within, between = self.densities()
        return Planted(
            float(np.log2(within / between)), float(within - between) / np.log(2)
        )

    def densities(self) -> tuple[Floats, Floats]:
        """Return the weight inside and between modules, against that by chance."""
        odds, assortativity = (1 - self._chance) / self._chance, self.assortativity
        if self.sign < 0:
            return 1 - assortativity, 1 + assortativity / odds
        return 1 + assortativity * odds, 1 - assortativity

    @property
    def _chance(self) -> Floats:
        return np.clip(self.chance, 1e-9, 1 - 1e-3)


def planted_network(links: Sparse) -> Network:
    """Return the network of these symmetric links, which have no loops."""
    amounts = links.data.astype(float)
    amounts *= 2 / (amounts[amounts > 0].sum() or -amounts.sum() or 1)
    return planted_on(with_data(links, amounts) + self_links(links.shape[0]))


def planted_on(links: Sparse) -> Network:
    """The same for the links of a `Network`, of which the positive ones sum to 2."""
    net = drawn = row_sums(links) / 2
    if links.data.min(initial=0) < 0:
        drawn = row_sums(with_data(links, np.maximum(links.data, 0))) / 2
    repelled = ratio(drawn - net, (drawn - net).sum() ** 0.5)
    rates = np.array([drawn, net, repelled])
    rates[:, np.diff(links.indptr) == 1] = 0  # a self link is no weight
    return Network(links, rates, planted=usual_fit(2).prices())


def usual_fit(count: int) -> BlockFit:
    """Return a guess at the fit of this many modules."""
    chance = np.array(1 / count)
    return BlockFit(chance + _USUAL_ASSORTATIVITY * (1 - chance), chance)


def priced(network: Network, fit: BlockFit) -> Network:
    """Return the network whose link term is the likelihood under this fit."""
    return replace(network, planted=fit.prices())
