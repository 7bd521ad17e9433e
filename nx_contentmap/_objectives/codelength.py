"""The objective. docs/method.md derives it."""

from typing import NamedTuple

import numpy as np

from .._support.arrays import Floats, Ints, label_count, plogp, sum_by_label
from .network import ENTER, EXIT, FLOW, LANDING, TELEPORT, Network

# Changes smaller than this many bits are rounding error.
TOLERANCE = 1e-12


class Terms(NamedTuple):
    """The parts of a code length, in bits per step; `content` is before its weight."""

    index: float  # type: ignore[assignment]  # the papers' name hides tuple.index
    modules: float
    content: float


def exit_and_enter(network: Network, rates: Floats) -> tuple[Floats, Floats]:
    """Return the rates at which the walker leaves and enters modules, by any route."""
    exits = rates[EXIT]
    if network.teleported:
        exits = exits + rates[TELEPORT] * (1 - rates[LANDING])
    if not network.directed:
        return exits, exits
    enters = rates[ENTER]
    if network.teleported:
        enters = enters + (network.teleported - rates[TELEPORT]) * rates[LANDING]
    return exits, enters


def clipped_rates(network: Network, rates: Floats) -> Floats:
    """Return `exit_and_enter` as two rows, without rounding error below zero."""
    return np.maximum(exit_and_enter(network, rates), 0)


def module_bits(network: Network, rates: Floats) -> tuple[Floats, Floats]:
    """Return each module's own part of the link terms, and its enter rate.

    The link terms are the sum of these parts, plus `plogp` of the total enter rate,
    plus a constant.
    """
    if network.planted:
        return network.planted.module_bits(rates), np.zeros_like(rates[FLOW])
    exits, enters = exit_and_enter(network, rates)
    exit_bits = plogp(exits)
    enter_bits = exit_bits if enters is exits else plogp(enters)
    return plogp(exits + rates[FLOW]) - exit_bits - enter_bits, enters


def bits_by_module(network: Network, modules: Ints) -> tuple[Floats, Floats]:
    """Return `module_bits` of a partition, with each module's content added."""
    count = label_count(modules)
    bits, enters = module_bits(network, network.module_rates(modules, count))
    if network.content:
        bits += network.content.aggregate(modules, count).bits_by_row()
    return bits, enters


def link_terms(network: Network, modules: Ints) -> tuple[float, float]:
    """Return the bits of the index codebook and of the module codebooks."""
    if not network.size:
        return 0.0, 0.0
    rates = network.module_rates(modules, label_count(modules))
    bits, enters = module_bits(network, rates)
    indexed = plogp(index_rates(network, modules, enters)).sum()
    total = indexed + bits.sum() - plogp(network.flow).sum()
    index = indexed - plogp(enters).sum()
    return float(index), float(total - index)


def index_rates(network: Network, modules: Ints, enters: Floats) -> Floats:
    """Return how often each index codebook is used, given the modules' enter rates."""
    if not network.parents:
        return enters.sum(keepdims=True)
    homes = np.zeros(len(enters), np.intp)
    homes[modules] = network.parents.of
    exits = network.parents.exits
    return exits + sum_by_label(homes, enters, len(exits))


def codelength(network: Network, modules: Ints) -> float:
    """Return the bits per step of a partition of this network's nodes."""
    bits = sum(link_terms(network, modules))
    if network.content:
        bits += network.content.aggregate(modules, label_count(modules)).bits()
    return bits
