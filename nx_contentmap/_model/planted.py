"""The planted partition model, which judges links when the count is fixed.

At a fixed count, the map equation often prefers one giant module and single nodes.
This model does not: it asks how much likelier links are inside modules than between
them, given each node's degrees (Karrer and Newman 2011; with direction, as in Leicht
and Newman 2008).
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._support.arrays import Floats, Ints, Sparse, label_count, row_sums, with_data
from .flow import self_links
from .network import EXIT, FLOW, SURPLUS, Network, Planted

# Until modules are known, suppose that this much of the weight is inside them, beyond
# chance. It is about the modularity of real networks.
_USUAL_CLARITY = 0.7


class Fit(NamedTuple):
    """The part of the links' weight that is inside modules, in fact and by chance."""

    inside: Floats
    chance: Floats

    @property
    def modularity(self) -> Floats:
        return self.inside - self.chance

    @property
    def gain(self) -> Floats:
        """The nats per link by which the modules predict links better than none do."""
        within, between = self._densities()
        inside = np.maximum(self.inside, self.chance)
        return inside * np.log(within) + (1 - inside) * np.log(between)

    def prices(self) -> Planted:
        within, between = self._densities()
        return Planted(
            float(np.log2(within / between)), float(within - between) / np.log(2)
        )

    def _densities(self) -> tuple[Floats, Floats]:
        # The margins keep a perfect split, or a useless one, from extreme prices.
        chance = np.clip(self.chance, 1e-9, 1 - 1e-3)
        clarity = np.clip((self.inside - chance) / (1 - chance), 1e-3, 1 - 1e-3)
        return 1 + clarity * (1 - chance) / chance, 1 - clarity


def planted_network(weights: Sparse, *, directed: bool) -> Network:
    """Return the network of these weights, which have no loops."""
    weights = with_data(weights, weights.data / max(weights.data.sum(), 1e-300))
    sent, received = row_sums(weights), row_sums(weights.T)
    strength = (sent + received) / 2
    rates = np.array([strength, strength, (sent - received) / 2])
    if directed:
        weights = weights + weights.T
    else:
        weights.data *= 2  # in our copy
    links = weights + self_links(len(sent))
    return Network(links, rates, planted=usual_fit(2).prices())


def usual_fit(count: int) -> Fit:
    """Return a guess at the fit of this many modules."""
    chance = np.array(1 / count)
    return Fit(chance + _USUAL_CLARITY * (1 - chance), chance)


def fit_links(network: Network, modules: Ints) -> Fit:
    rates = network.module_rates(modules, label_count(modules))
    chance = (rates[FLOW] ** 2 - rates[SURPLUS] ** 2).sum()
    return Fit(rates[FLOW].sum() - rates[EXIT].sum(), chance)


def priced(network: Network, fit: Fit) -> Network:
    """Return the network whose link term is the likelihood under this fit."""
    return replace(network, planted=fit.prices())
