"""Choosing a readable number of communities from the data alone.

Nothing here follows the user's seed, so every seed gets the same count.
"""

from dataclasses import dataclass, replace

import numpy as np

from .._engine.constraints import Constraints
from .._model.evidence import Evidence
from .._model.network import EXIT, FLOW, Network
from .._support.arrays import Floats, Ints, label_count, renumber
from .._support.linear import spectrum
from .clustering import cluster
from .embedding import Embedding, for_groups

MOST = 60  # more are not read one by one
# Groups are made of pieces: enough to choose from, and none of only a node or two.
_PIECES, _NODES_PER_PIECE = 80, 4
# Modularity is nearly flat around its peak, and fewer communities are easier to read.
_NEAR_THE_PEAK = 0.97
# Clear groups win unless they explain much less than the most modular ones do.
_NEARLY_AS_MUCH = 0.8
# Past the peak, only groups with less than this share of the nodes are given up.
# Modularity counts links, and would hardly mind joining large groups that have few.
_SIZEABLE = 0.05
_FAINT = 0.1  # of the mean of the variances before it; a drop from so little is no gap


@dataclass(frozen=True)
class Grouping:
    modules: Ints
    surplus: float  # positive if the evidence pays for the modules
    clear: bool = False  # a gap sets this count apart from the others
    joined: bool = False  # from finer modules, in a way that single nodes do not show

    @property
    def count(self) -> int:
        return label_count(self.modules)


def choose_grouping(embedding: Embedding) -> Grouping:
    """Return rough modules: the clear groups if there are any, or else modular ones."""
    evidence, rng = embedding.evidence, np.random.default_rng(0)
    views = [p for p in (embedding.by_content, embedding.by_links) if p is not None]
    if evidence.size < 4 or not views:
        return Grouping(np.zeros(evidence.size, np.intp), 0.0)

    def judged(modules: Ints) -> Grouping:
        modules = renumber(modules)
        return Grouping(modules, evidence.surplus(modules))

    clear = [
        judged(cluster(for_groups(points, count), count, rng))
        for points in views
        for count in _gaps(points)
    ]
    chosen = judged(_most_modular(evidence, np.hstack(views), rng))
    if clear:
        best = max(clear, key=lambda grouping: grouping.surplus)
        if best.surplus >= chosen.surplus - (1 - _NEARLY_AS_MUCH) * abs(chosen.surplus):
            chosen = replace(best, clear=True)
    return chosen


def within(count: int, constraints: Constraints, network: Network) -> int:
    """Return the nearest count to a chosen one that the constraints allow."""
    fewest, most = constraints.count_range(network)
    if constraints.connected:  # each small component takes a community for itself
        sizes = np.bincount(constraints.regions(network))
        count += int(np.count_nonzero(sizes < network.size / (2 * count)))
    return min(max(count, fewest), most)


def rough_topics(embedding: Embedding) -> Ints:
    """Return the same kind of modules at less cost, from the content alone."""
    points, rng = embedding.by_content, np.random.default_rng(0)
    assert points is not None
    if gaps := _gaps(points):
        return renumber(cluster(for_groups(points, gaps[-1]), gaps[-1], rng))
    return renumber(_most_modular(embedding.evidence, points, rng))


def _gaps(points: Floats) -> list[int]:
    """Clear groups span one dimension fewer than their count; then variance drops."""
    variances = np.append(spectrum(points)[0], 0)[: min(MOST, len(points) // 3 + 1)]
    if len(variances) < 2 or variances[0] < 1e-6:
        return []
    counts = np.arange(2, len(variances) + 1)
    floors = _FAINT * variances.cumsum()[:-1] / (counts - 1)
    drops = variances[:-1] / (variances[1:] + floors)
    # Chance drops are larger early in the spectrum: up to 1 + 4 / √count.
    return counts[(drops - 1) * np.sqrt(counts) > 4].tolist()


def _most_modular(evidence: Evidence, points: Floats, rng: np.random.Generator) -> Ints:
    """Cut the points into pieces, and join those into groups."""
    count = min(_PIECES, max(evidence.size // _NODES_PER_PIECE, 2))
    pieces = cluster(for_groups(points, _PIECES // 4), count, rng, quick=True)
    return join_modular(evidence, renumber(pieces), MOST)


def join_modular(evidence: Evidence, pieces: Ints, most: int) -> Ints:
    """Join pieces until `most` are left, and on while modularity is near its peak."""
    coarse = evidence.planted.aggregate(pieces)
    strength = coarse.rates[FLOW].copy()
    links, shares = coarse.links.toarray(), np.bincount(pieces) / len(pieces)
    owners = np.arange(coarse.size)
    steps = [owners]
    modularities = [(strength - coarse.rates[EXIT] - strength**2).sum()]
    for _ in range(coarse.size - 1):
        gains = _joining_gains(links, strength, shares, most)
        kept, gone = np.unravel_index(gains.argmax(), gains.shape)
        if gains[kept, gone] == -np.inf:
            break
        modularities.append(modularities[-1] + gains[kept, gone])
        for sums in (links, links.T, strength, shares):
            sums[kept] += sums[gone]
            sums[gone] = 0
        steps.append(owners := np.where(owners == gone, kept, owners))
    readable = np.array(modularities[-most:])
    near = (readable >= _NEAR_THE_PEAK * readable.max() - 1e-12).nonzero()[0]
    return steps[-most:][near[-1]][pieces]


def _joining_gains(
    links: Floats, strength: Floats, shares: Floats, most: int
) -> Floats:
    """Return the modularity that each pair gains by joining, or −∞ if it may not."""
    by_chance = 2 * np.outer(strength, strength)
    smaller = np.minimum.outer(shares, shares)
    apart = (smaller >= _SIZEABLE) & (links < by_chance)
    apart &= np.count_nonzero(shares) <= most
    barred = apart | (smaller == 0) | np.eye(len(shares), dtype=bool)
    return np.where(barred, -np.inf, links - by_chance)
