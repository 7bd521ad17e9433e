"""Algorithm 2 of Smith et al.: from a random start, move one node at a time."""

import math

import numpy as np

from ..._engine.moves import best_moves
from ..._engine.partition import Partition
from ..._objectives.codelength import codelength
from ..._objectives.network import Network
from ..._support.arrays import Ints, components, renumber
from ..._support.progress import tick

_WIDEST_WINDOW = 256  # nodes; a wider one wastes more on a move than it saves in calls


def top_down_search(
    network: Network, rng: np.random.Generator, start: Ints | None = None
) -> Ints:
    partition = Partition(
        network, _random_start(network, rng) if start is None else start
    )
    order = (-network.flow).argsort(kind="stable")
    while _sweep(partition, order):
        pass
    return renumber(partition.modules)


def _random_start(network: Network, rng: np.random.Generator) -> Ints:
    """Return the best of √n draws of √n modules, shared out among the components."""
    root = math.isqrt(network.size)
    component = components(network.links)
    counts = np.maximum(np.bincount(component) * root // network.size, 1)
    firsts = (counts.cumsum() - counts)[component]
    draws = (renumber(firsts + rng.integers(counts[component])) for _ in range(root))
    return min(draws, key=lambda modules: codelength(network, modules))


def _sweep(partition: Partition, order: Ints) -> bool:
    """Give each node in turn its best move, and say whether any moved.

    A window of nodes is priced at once. Up to the first that moves, that is the same
    as pricing them in turn; the rest are priced again.
    """
    everywhere = partition.network.rewards_unlinked
    position, width, moved = 0, 4, False
    while position < len(order):
        tick()
        nodes = order[position : position + width]
        candidates = (
            partition.among(nodes, partition.sizes.nonzero()[0])
            if everywhere
            else partition.neighbouring(nodes)
        )
        moves = best_moves(partition, nodes, candidates)
        if not len(moves.nodes):
            position, width = position + width, min(2 * width, _WIDEST_WINDOW)
            continue
        node, target = moves.nodes[:1], moves.targets[:1]
        if target == partition.modules[node]:
            target = partition.sizes.argmin(axis=0, keepdims=True)
        partition.move(node, target)
        passed = int((nodes == node).argmax()) + 1
        position, width, moved = position + passed, width // 2 + passed + 1, True
    return moved
