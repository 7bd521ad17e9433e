"""The stochastic recursive search of Rosvall, Axelsson and Bergstrom, section 5."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from .._arrays import Ints, Sparse, label_count, renumber
from .._codelength import TOLERANCE, codelength
from .._network import Network
from .partition import Partition
from .sweeps import Sweeper

_MOST_SWEEPS = 12
_MOST_ROUNDS = 20
_MOST_LEVELS = 50
_SEEDING_SWEEPS = 3
# Below this many links a search takes milliseconds, so it can afford to be thorough.
_SMALL = 2000
_FEW = 32


class _Effort(NamedTuple):
    """Gains, in bits, that are too small to go on for."""

    sweep: float
    level: float
    round: float
    idle_rounds: int = 1


_THOROUGH = _Effort(TOLERANCE, TOLERANCE, TOLERANCE, idle_rounds=3)
_ON_LINKS = _Effort(3e-3, 1e-2, 3e-2)
# Content roughens the landscape, so late rounds find more.
_ON_CONTENT = _Effort(1e-3, 2e-3, 2e-3)


def recursive_search(
    network: Network, rng: np.random.Generator, start: Ints | None = None
) -> Ints:
    """Return a partition that codes no worse than `start`, nor than one module."""
    small = network.links.nnz - network.size < 2 * _SMALL
    effort = _THOROUGH if small else _ON_CONTENT if network.content else _ON_LINKS
    if start is not None:
        starts = [start]
    elif network.content:
        # Two nodes alone share too few values to merge, even where sixty would gain
        # much. Modules grown on links alone get past that barrier, and cost less.
        starts = [grow_modules(network.without_content(), rng, _SEEDING_SWEEPS)]
        starts += [rng.permutation(network.size)] if small else []
    else:
        starts = [rng.permutation(network.size)]
    if start is None and network.size <= _FEW:  # here one module is often nearly best
        starts.append(components(network.links) * (not network.teleported))
    found = [_descend(network, modules, rng, effort) for modules in starts]
    if len(found) == 1:
        return found[0]
    return min(found, key=lambda modules: codelength(network, modules))


def grow_modules(network: Network, rng: np.random.Generator, sweeps: int) -> Ints:
    """Return the modules that so many sweeps make of single nodes."""
    # Ties go to the lowest module number, so the numbers are drawn at random.
    partition = Partition(network, rng.permutation(network.size))
    Sweeper(partition, rng).run(sweeps, TOLERANCE)
    return renumber(partition.modules)


def components(links: Sparse) -> Ints:
    """Label the connected components of symmetric links."""
    # On symmetric links strong components are the same, and need no transpose.
    return csgraph.connected_components(links, connection="strong")[1]


def _descend(
    network: Network, start: Ints, rng: np.random.Generator, effort: _Effort
) -> Ints:
    partition = Partition(network, start)
    _sweep(partition, rng, effort)
    idle = 0
    for number in range(_MOST_ROUNDS):
        inside = network.within(partition.modules)
        # Submodules are only proposals, so every other round saves their look-ups.
        submodules = grow_modules(
            inside.without_content() if number % 2 else inside, rng, 1
        )
        gain = _move_groups(partition, submodules, rng, effort)
        gain += _sweep(partition, rng, effort)
        idle = idle + 1 if gain <= effort.round else 0
        if idle == effort.idle_rounds:
            break
    return _against_components(network, renumber(partition.modules))


def _sweep(partition: Partition, rng: np.random.Generator, effort: _Effort) -> float:
    # Teleportation ties unlinked modules too, but it tells only among a few large ones.
    network = partition.network
    anywhere = bool(network.teleported) and network.size <= _FEW
    return Sweeper(partition, rng, anywhere=anywhere).run(_MOST_SWEEPS, effort.sweep)


def _move_groups(
    partition: Partition, groups: Ints, rng: np.random.Generator, effort: _Effort
) -> float:
    """Move submodules, then the modules that they form, and so on; return the gain."""
    network, saved = partition.network, 0.0
    owners: Ints = np.arange(network.size)
    for level in range(_MOST_LEVELS):
        owners = groups[owners]
        coarse = partition.network.aggregate(groups)
        partition.regroup(coarse, _per_group(partition.modules, groups))
        gain = _sweep(partition, rng, effort)
        saved += gain
        if level and gain <= effort.level:
            break
        groups = renumber(partition.modules)
    partition.regroup(network, partition.modules[owners])
    return saved


def _per_group(modules: Ints, groups: Ints) -> Ints:
    """Return the module of each group of nodes."""
    homes = np.empty(label_count(groups), np.intp)
    homes[groups] = modules
    return homes


def _against_components(network: Network, modules: Ints) -> Ints:
    """Try what no sequence of gains leads to: cutting loose parts, and merging all."""
    pieces = components(network.within(modules).links)
    coarse = network.aggregate(pieces)
    choices = [components(coarse.links), np.arange(coarse.size)]
    if coarse.size > label_count(modules):
        choices.append(_per_group(modules, pieces))
    if network.teleported:  # or else components are no worse than one module
        choices.append(np.zeros(coarse.size, np.intp))
    return min(choices, key=lambda choice: codelength(coarse, choice))[pieces]
