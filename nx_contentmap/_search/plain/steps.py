"""The plain search's steps. Each changes a partition and returns the bits saved."""

from typing import NamedTuple

import numpy as np

from ..._engine.partition import Partition
from ..._engine.sweeps import Sweeper, grow_modules
from ..._objectives.codelength import TOLERANCE
from ..._objectives.objective import FEW_NODES
from ..._support.arrays import Ints, per_group, renumber

# Guards against crawling. The gains in `Tolerances` nearly always end a loop sooner.
MOST_SWEEPS, MOST_LEVELS = 12, 50


class Tolerances(NamedTuple):
    """Gains, in bits, that are too small to go on for."""

    sweep: float
    level: float
    round: float


THOROUGH = Tolerances(TOLERANCE, TOLERANCE, 1e-4)


def move_nodes(
    partition: Partition, rng: np.random.Generator, tolerances: Tolerances
) -> float:
    # Teleportation ties unlinked modules too, but it tells only among a few large ones.
    network = partition.network
    anywhere = (
        bool(network.teleported) and network.size <= FEW_NODES and not network.parents
    )
    return Sweeper(partition, rng, anywhere=anywhere).run(MOST_SWEEPS, tolerances.sweep)


def move_groups(
    partition: Partition, groups: Ints, rng: np.random.Generator, tolerances: Tolerances
) -> float:
    """Move these groups of nodes, then the modules that they form, and so on."""
    network, saved = partition.network, 0.0
    owners: Ints = np.arange(network.size)
    for _ in range(MOST_LEVELS):
        owners = groups[owners]
        coarse = partition.network.aggregate(groups)
        partition.regroup(coarse, per_group(partition.modules, groups))
        are_modules = partition.sizes.max() == 1
        gain = move_nodes(partition, rng, tolerances)
        saved += gain
        if are_modules and gain <= tolerances.level:
            break
        groups = renumber(partition.modules)
    partition.regroup(network, partition.modules[owners])
    return saved


def one_round(
    partition: Partition,
    rng: np.random.Generator,
    tolerances: Tolerances,
    *,
    by_content: bool = False,
) -> float:
    """Move submodules and modules, and then single nodes."""
    inside = partition.network.within(partition.modules)
    submodules = grow_modules(
        inside if by_content else inside.without_content(), rng, 1
    )
    del inside  # it is nearly as large as the network
    gain = move_groups(partition, submodules, rng, tolerances)
    # The nodes had settled, so they have a reason to move only if something else did.
    return (
        gain + move_nodes(partition, rng, tolerances)
        if gain > tolerances.sweep
        else gain
    )
