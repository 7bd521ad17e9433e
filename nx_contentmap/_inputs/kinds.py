"""How much each kind of link counts when the kinds are summed."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._embedding.spectrum import link_spectrum
from .._objectives.layer import INDEPENDENT_LINKS, Layer
from .._support.arrays import Floats, Ints, Sparse, keep_entries, with_data
from .._support.linear import DIMENSIONS, unit_rows

_SAMPLED_LINKS = 4000  # of each kind; they tell its agreement to a few hundredths
# In links a node. Every kind gets this much, so that where none shows any groups they
# have equal totals, and so that no link is lost.
_LEAST_EVIDENCE = 0.02
# Of chance's; or a kind that made the modules would get all the weight.
_LEAST_RATE = 0.05


class Kind(NamedTuple):
    name: Hashable  # None if the links have no kinds
    weights: Sparse  # of either sign
    directed: bool
    share: float = 1.0  # its part of all the weight

    def layers(self) -> list[Layer]:
        """Return its positive links, and its negative ones if it has any."""
        amounts = self.weights.data
        parts = [(1, self.weights)]
        if amounts.min(initial=0) < 0:
            sizes = with_data(self.weights, np.abs(amounts))
            parts = [
                (sign, keep_entries(sizes, sign * amounts > 0)) for sign in (1, -1)
            ]
        layers = [Layer.of(weights, self.directed, sign) for sign, weights in parts]
        totals = np.array([w.data.sum() - w.diagonal().sum() for _, w in parts])
        totals = np.maximum(totals / max(totals.sum(), 1e-300), 1e-9)
        size = self.weights.shape[0]
        return [
            replace(
                layer, scale=self.share * total * size / (layer.link_count or size or 1)
            )
            for layer, total in zip(layers, totals.tolist(), strict=True)
        ]


def weighed(kinds: Sequence[Kind]) -> list[Kind]:
    """Give each kind a share by its evidence: its links, times how well they agree.

    A kind agrees if it links nodes that all the other links put near each other. A
    node's first few links of a kind tell nearly all that the kind can tell.
    """
    if len(kinds) == 1:
        return list(kinds)
    layers = [kind.layers() for kind in kinds]
    summed: Sparse = sum(part.signed for parts in layers for part in parts)
    support = np.full(len(kinds), _LEAST_EVIDENCE)
    if summed.nnz:
        points = unit_rows(link_spectrum(summed, DIMENSIONS // 2).points())
        around = summed @ points
        for position, parts in enumerate(layers):
            for part in (part for part in parts if part.weights.nnz):
                links = min(part.links.nnz / len(points), INDEPENDENT_LINKS)
                support[position] += links * _autocorrelation(
                    part, summed, points, around
                )
    shares = (support / support.sum()).tolist()
    return [k._replace(share=share) for k, share in zip(kinds, shares, strict=True)]


def refitted(kinds: Sequence[Kind], modules: Ints) -> list[Kind]:
    """Give each link its log odds of being inside a module, as the block model does.

    Links that repeat each other, as those in a clique do, share one link's weight.
    """
    support = np.full(len(kinds), _LEAST_EVIDENCE * len(modules))
    for position, kind in enumerate(kinds):
        for layer in kind.layers():
            within, between = layer.fit(modules).densities()
            odds = abs(np.log((within + _LEAST_RATE) / (between + _LEAST_RATE)))
            support[position] += odds * layer.link_count / layer.redundancy
    shares = (support / support.sum()).tolist()
    return [k._replace(share=share) for k, share in zip(kinds, shares, strict=True)]


def _autocorrelation(
    layer: Layer, summed: Sparse, points: Floats, around: Floats
) -> float:
    """Return how much more alike linked nodes' surroundings are than chance has it."""
    links, totals = layer.links, layer.links.data.cumsum(dtype=float)
    count = min(links.nnz, _SAMPLED_LINKS)
    entries = totals.searchsorted((np.arange(count) + 0.5) / count * totals[-1])
    first = links.indptr.searchsorted(entries, "right") - 1
    second = links.indices[entries]
    # Each end is placed without the link itself, or any link would seem to agree.
    own = summed[first, second][:, None]
    ours = unit_rows(around[first] - own * points[second])
    theirs = unit_rows(around[second] - own * points[first])
    cosines = np.einsum("ij,ij->i", ours, theirs)
    excess = layer.sign * (cosines.mean() - ours.mean(axis=0) @ theirs.mean(axis=0))
    return max(float(excess - 2 * cosines.std() / count**0.5), 0)


def summed_weights(kinds: Sequence[Kind]) -> Sparse:
    """Return the positive links, each kind's with a total of its share."""
    parts = []
    for kind in kinds:
        part = kind.weights
        if part.data.min(initial=0) < 0:
            part = keep_entries(part, part.data > 0)
        if len(kinds) == 1:
            return part
        total = np.abs(kind.weights.data).sum() or 1
        parts.append(with_data(part, part.data / total * kind.share))
    return sum(parts)
