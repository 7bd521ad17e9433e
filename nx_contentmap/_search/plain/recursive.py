"""The stochastic recursive search of Rosvall, Axelsson and Bergstrom, section 5."""

from dataclasses import replace

import numpy as np

from ..._engine.constraints import Constraints
from ..._engine.partition import Partition
from ..._engine.repair import enforce, enforce_and_settle
from ..._objectives.codelength import TOLERANCE, codelength
from ..._objectives.content import Content
from ..._objectives.network import Network
from ..._support.arrays import (
    Ints,
    components,
    cut_by,
    label_count,
    per_group,
    pieces,
    renumber,
)
from .copies import best_of_copies
from .pendants import absorb_pendant_modules
from .starts import first_start, without_giants
from .steps import MOST_LEVELS, THOROUGH, Tolerances, move_nodes, one_round

_MOST_ROUNDS = 20
# Below this many links a search takes milliseconds, so it can afford to be thorough.
_SMALL = 2000
# Among more nodes than this, the best of a few searches is seldom right everywhere.
_LUCKY = 200
_STEEPEST = 0.5  # of a round's gain; the next round may always gain so much
NEARLY_ALL = 0.9  # of the nodes
SIZEABLE = 100  # nodes; a smaller graph is often one community by right

# A round that gains under a thousandth of a typical code length is the last.
_ON_LINKS = Tolerances(2e-3, 5e-3, 5e-3)
# With content the code is twice as long, and a round more costly.
_ON_CONTENT = Tolerances(3e-3, 1e-2, 1e-2)
ONE_ROUND = _ON_CONTENT._replace(round=np.inf)


def recursive_search(network: Network, rng: np.random.Generator) -> Ints:
    """Return a partition that codes no worse than the connected components."""
    start = _small_start if is_small(network) else first_start
    found = [improve(network, start(network, rng), rng)]
    if (loose := without_giants(network, found[0], rng)) is not None:
        found.append(improve(network, loose, rng))
    return _shortest(network, found)


def _small_start(network: Network, rng: np.random.Generator) -> Ints:
    found = [best_of_copies(network, rng)]
    if network.size > _LUCKY:
        found.append(best_of_copies(network, rng, found[0]))
    return _shortest(network, found)


def improve(
    network: Network,
    start: Ints,
    rng: np.random.Generator,
    tolerances: Tolerances | None = None,
) -> Ints:
    """Return a partition that codes no worse than `start`, within the limits."""
    tolerances = tolerances or _tolerances_for(network)
    partition = Partition(network, start)
    gain = move_nodes(partition, rng, tolerances)
    # Early too, or these modules merge one by one into larger ones that no move undoes.
    partition = _with_pendants_absorbed(partition, rng, tolerances)
    absorbed = partition.modules.copy()
    for number in range(_MOST_ROUNDS):
        # Submodules are only proposals. On all but small graphs, the links alone make
        # as good ones, without any look-up of content.
        by_content = tolerances is THOROUGH and number % 2 == 0
        before, gain = (
            gain,
            one_round(partition, rng, tolerances, by_content=by_content),
        )
        # Where the gains fall steeply, the next one is not worth a round.
        if (
            gain * np.clip(gain / max(before, TOLERANCE), _STEEPEST, 1)
            <= tolerances.round
        ):
            break
    if (partition.modules != absorbed).any():
        partition = _with_pendants_absorbed(partition, rng, tolerances)
    modules = renumber(partition.modules)
    return modules if network.limits else _against_components(network, modules)


def resume(network: Network, start: Ints, rng: np.random.Generator) -> Ints:
    """Improve a start that may be nearly finished, and stop early if it proves so."""
    if is_small(network):
        return improve(network, start, rng)
    partition, tolerances = Partition(network, start), _tolerances_for(network)
    move_nodes(partition, rng, tolerances)
    one_round(partition, rng, tolerances)
    modules = renumber(partition.modules)
    return modules if is_settled(start, modules) else improve(network, modules, rng)


def is_settled(start: Ints, modules: Ints) -> bool:
    """Say whether nearly all nodes have kept most of their company."""
    both = cut_by(start, modules)
    larger = np.maximum(np.bincount(start)[start], np.bincount(modules)[modules])
    return bool(np.mean(2 * np.bincount(both)[both] > larger) >= NEARLY_ALL)


def constrained(
    network: Network,
    raw_content: Content | None,
    modules: Ints,
    constraints: Constraints,
    rng: np.random.Generator,
) -> Ints:
    """Make modules meet the constraints that they break, and search on.

    The constraints have no count.
    """
    limits = replace(constraints, min_size=1, connected=False)
    if not limits.hold(network.links, modules):
        modules = enforce(network, raw_content, modules, limits, rng)
        modules = improve(limits.limited(network), modules, rng)
    return enforce_and_settle(network, raw_content, modules, constraints, rng)


def is_small(network: Network) -> bool:
    return bool(network.links.nnz - network.size < 2 * _SMALL)


def _tolerances_for(network: Network) -> Tolerances:
    if is_small(network):
        return THOROUGH
    return _ON_CONTENT if network.content else _ON_LINKS


def _shortest(network: Network, found: list[Ints]) -> Ints:
    if len(found) == 1:
        return found[0]
    return min(found, key=lambda modules: codelength(network, modules))


def _with_pendants_absorbed(
    partition: Partition, rng: np.random.Generator, tolerances: Tolerances
) -> Partition:
    """Let nodes take in the modules that hang on them, where only links count."""
    network = partition.network
    if network.content or network.limits or np.isinf(tolerances.round):
        return partition
    for _ in range(MOST_LEVELS):
        modules, estimate = absorb_pendant_modules(partition)
        if estimate <= tolerances.round:
            break
        trial = Partition(network, modules)
        gain = codelength(network, partition.modules) - codelength(network, modules)
        gain += move_nodes(trial, rng, tolerances)
        if gain <= TOLERANCE:  # what the hubs have left behind needs a new place
            gain += one_round(trial, rng, tolerances)
        if gain <= TOLERANCE:
            break
        partition = trial
    return partition


def _against_components(network: Network, modules: Ints) -> Ints:
    """Try what no sequence of gains leads to: cutting loose parts, and merging all."""
    parts = pieces(network.links, modules)
    coarse = network.aggregate(parts)
    choices = [components(coarse.links), np.arange(coarse.size)]
    if coarse.size > label_count(modules):
        choices.append(per_group(modules, parts))
    if network.teleported:  # or else components are no worse than one module
        choices.append(coarse.whole())
    return _shortest(coarse, choices)[parts]
