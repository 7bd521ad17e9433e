"""The stochastic recursive search of Rosvall, Axelsson and Bergstrom, section 5."""

from typing import NamedTuple

import numpy as np

from .._engine.partition import Partition
from .._engine.sweeps import Sweeper, grow_modules
from .._model.codelength import TOLERANCE, codelength
from .._model.content import Content
from .._model.network import Network
from .._support.arrays import (
    Ints,
    components,
    entry_rows,
    label_count,
    per_group,
    renumber,
)
from .crossover import cross

_MOST_SWEEPS = 12
_MOST_ROUNDS = 20
_MOST_LEVELS = 50
_FEW_SWEEPS = 2
_SETTLED_SEED = 2e-2  # bits that a sweep gains
# Below this many links a search takes milliseconds, so it can afford to be thorough.
_SMALL = 2000
# Up to this many, a few unlucky modules show in the total, so two drafts are crossed.
_MODERATE = 50_000
_FEW = 32
_LUMP = 0.3  # of all flow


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
_DRAFT = _Effort(1e-1, 1e-1, np.inf)
_AFTER_DRAFTS = _Effort(3e-3, 1e-2, 5e-3)


def recursive_search(
    network: Network, rng: np.random.Generator, start: Ints | None = None
) -> Ints:
    """Return a partition that codes no worse than `start`, nor than one module."""
    if start is not None:
        return improve(network, start, rng)
    effort = _effort_for(network)
    small = effort is _THOROUGH
    singles = rng.permutation(network.size)
    if not network.content:
        start = singles
    elif _is_one_category(network.content):
        start = _cut_by_category(network.content, _seed(network, rng, _FEW_SWEEPS))
    elif network.links.nnz > 2 * _MODERATE:
        start = _seed(network, rng, _MOST_SWEEPS)
    else:
        drafts = (_draft(network, rng, n) for n in (_FEW_SWEEPS, _MOST_SWEEPS))
        start = cross(network, *drafts)
        effort = effort if small else _AFTER_DRAFTS
    found = [_descend(network, start, rng, effort)]
    if network.content:
        # Where links see one lump, no small part gains by leaving it: so build it anew.
        lumps = np.bincount(found[0], network.flow) > (0 if small else _LUMP)
        if lumps.any() and (small or not _is_one_category(network.content)):
            loose = np.where(lumps[found[0]], network.size + singles, found[0])
            found.append(_descend(network, renumber(loose), rng, effort))
    if network.size <= _FEW:  # here one module is often nearly the best
        whole = components(network.links) * (not network.teleported)
        found.append(_descend(network, whole, rng, effort))
    if len(found) == 1:
        return found[0]
    return min(found, key=lambda modules: codelength(network, modules))


def improve(network: Network, start: Ints, rng: np.random.Generator) -> Ints:
    """Return a partition near `start` that codes no worse, within the network's limits."""
    return _descend(network, start, rng, _effort_for(network))


def _effort_for(network: Network) -> _Effort:
    if network.links.nnz - network.size < 2 * _SMALL:
        return _THOROUGH
    return _ON_CONTENT if network.content else _ON_LINKS


def _seed(network: Network, rng: np.random.Generator, sweeps: int) -> Ints:
    """Grow modules on links alone.

    Two nodes share too few values to merge, even where sixty would gain much. These
    modules are past that barrier. Large, sparse groups take many sweeps to form.
    """
    return grow_modules(network.without_content(), rng, sweeps, _SETTLED_SEED)


def _cut_by_category(content: Content, modules: Ints) -> Ints:
    """Part each module's categories: pure modules merge again at no cost in content."""
    values = content.values
    pairs = modules.astype(np.int64) * (values.shape[1] + 1)
    pairs[entry_rows(values)] += values.indices + 1
    return np.unique(pairs, return_inverse=True)[1]


def _draft(network: Network, rng: np.random.Generator, sweeps: int) -> Ints:
    partition = Partition(network, _seed(network, rng, sweeps))
    _sweep(partition, rng, _DRAFT)
    _round(partition, rng, _DRAFT, by_content=False)
    return renumber(partition.modules)


def _is_one_category(content: Content) -> bool:
    return bool(np.diff(content.values.indptr).max() <= 1)


def _descend(
    network: Network, start: Ints, rng: np.random.Generator, effort: _Effort
) -> Ints:
    partition = Partition(network, start)
    _sweep(partition, rng, effort)
    idle = 0
    for number in range(_MOST_ROUNDS):
        # Submodules are only proposals, so every other round saves their look-ups.
        gain = _round(partition, rng, effort, by_content=number % 2 == 0)
        idle = idle + 1 if gain <= effort.round else 0
        if idle == effort.idle_rounds:
            break
    modules = renumber(partition.modules)
    return modules if network.limits else _against_components(network, modules)


def _round(
    partition: Partition, rng: np.random.Generator, effort: _Effort, *, by_content: bool
) -> float:
    """Move submodules, and then single nodes; return the gain."""
    inside = partition.network.within(partition.modules)
    submodules = grow_modules(
        inside if by_content else inside.without_content(), rng, 1
    )
    gain = _move_groups(partition, submodules, rng, effort)
    return gain + _sweep(partition, rng, effort)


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
        partition.regroup(coarse, per_group(partition.modules, groups))
        gain = _sweep(partition, rng, effort)
        saved += gain
        if level and gain <= effort.level:
            break
        groups = renumber(partition.modules)
    partition.regroup(network, partition.modules[owners])
    return saved


def _against_components(network: Network, modules: Ints) -> Ints:
    """Try what no sequence of gains leads to: cutting loose parts, and merging all."""
    pieces = components(network.within(modules).links)
    coarse = network.aggregate(pieces)
    choices = [components(coarse.links), np.arange(coarse.size)]
    if coarse.size > label_count(modules):
        choices.append(per_group(modules, pieces))
    if network.teleported:  # or else components are no worse than one module
        choices.append(np.zeros(coarse.size, np.intp))
    return min(choices, key=lambda choice: codelength(coarse, choice))[pieces]
