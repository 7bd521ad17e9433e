"""Belief propagation on the planted partition model, with attributes as the prior.

Each node tells each neighbour how likely it is to be in each module, leaving out what
it has heard from that neighbour, so that no opinion comes back as its own support
(Decelle, Krzakala, Moore and Zdeborová 2011; Newman and Clauset 2016).
"""

from typing import NamedTuple

import numpy as np

from ..._engine.constraints import FREE
from ..._models.prior import calibrated
from ..._objectives.likelihood import JointLikelihood
from ..._objectives.planted import BlockFit
from ..._support.arrays import (
    Floats,
    Ints,
    Sparse,
    csr,
    label_count,
    row_entries,
    row_sums,
)
from ..._support.linear import log_softmax, softmax
from ..._support.progress import tick

_MOST_MESSAGES = 20_000_000  # link ends × modules, at four bytes each
_SOFTENING = 0.5  # of each node's starting belief is spread over all modules
_BLOCKS = 8  # of nodes, which take turns; all at once, they would swing to and fro
# A node hears from about this many links in all. A dense graph settles in few sweeps,
# and its triangles then echo what was said.
_VISITS, _FEWEST_SWEEPS, _MOST_SWEEPS = 130, 2, 25
_SETTLED = 3e-3  # the relative change of the likelihood at which to stop
# Beliefs are averaged over the last few sweeps. Real graphs have loops, around which
# beliefs grow surer than the links warrant.
_MEMORY = 0.8
_EXPONENTS = -8, 15  # of a link's factor; single precision holds no more


class Posterior(NamedTuple):
    modules: Ints  # each node's likeliest
    gain: float  # the log likelihood of the links, over all labels, less chance's


def can_propagate(likelihood: JointLikelihood, count: int) -> bool:
    """Say whether there are links, and a message for each of them fits in memory."""
    rows = max(
        likelihood.signed.nnz, likelihood.size, *(f.width for f in likelihood.fields)
    )
    return bool(likelihood.links.nnz) and rows * count <= _MOST_MESSAGES


def propagate(
    likelihood: JointLikelihood,
    start: Ints,
    count: int,
    pins: Ints,
    rng: np.random.Generator,
) -> Posterior:
    """Fit the beliefs, the prior and the rates of links in turn, from a rough start.

    Parameters
    ----------
    start : the module of each node, below `count`
    pins : the module in which each node has to stay, or FREE
    """
    state = _Beliefs(likelihood, start, count, rng)
    barred = (pins[:, None] != FREE) & (pins[:, None] != np.arange(count))
    weight = max(field.weight for field in likelihood.fields)
    sweeps = _VISITS * likelihood.size / likelihood.signed.nnz
    gain, total = np.inf, state.beliefs.copy()
    for sweep in range(int(np.clip(sweeps, _FEWEST_SWEEPS, _MOST_SWEEPS))):
        tick()
        if sweep % 2 == 0:
            # The likeliest labels would follow the prior, which would then fit itself.
            labels = _drawn(state.beliefs, rng) if sweep else start
            scores = likelihood.content_scores(labels, count) / np.float32(weight)
            prior = np.float32(weight) * calibrated(scores, state.by_links)
            prior += np.log(state.beliefs.sum(axis=0) + 1)
            prior = log_softmax(np.where(barred, np.float32(-1e9), prior))[0]
        before, gain = gain, state.sweep(prior)
        total = _MEMORY * total + state.beliefs
        if abs(gain - before) < _SETTLED * abs(gain):
            break
    return Posterior(state.with_leaves_placed(total.argmax(axis=1), prior), gain)


def _drawn(beliefs: Floats, rng: np.random.Generator) -> Ints:
    below = beliefs[:, :-1].cumsum(axis=1) < rng.random((len(beliefs), 1))
    return np.count_nonzero(below, axis=1)


class _Beliefs:
    """The messages along the links, and the beliefs of the nodes."""

    def __init__(
        self,
        likelihood: JointLikelihood,
        start: Ints,
        count: int,
        rng: np.random.Generator,
    ) -> None:
        scale = 2 * likelihood.link_count / likelihood.links.data.sum(dtype=float)
        self._links = (likelihood.signed + likelihood.signed.T) * np.float32(scale / 2)
        self._links.sort_indices()
        self._reverse = self._links.indices.argsort(kind="stable")
        self._degrees = (row_sums(likelihood.links) * scale).astype(np.float32)
        self._parts = self._degrees / self._degrees.sum()
        self._blocks = list(
            map(self._block, np.array_split(rng.permutation(len(start)), _BLOCKS))
        )

        self.beliefs = np.full((len(start), count), _SOFTENING / count, np.float32)
        self.beliefs[np.arange(len(start)), start] += 1 - _SOFTENING
        self._messages = self.beliefs[self._links.indices]
        self._volumes = self._parts @ self.beliefs
        fit = likelihood.whole.fits(start)(np.arange(label_count(start)))
        chance, beyond = self._chance(), fit.assortativity * (1 - _SOFTENING / 2)
        self._fit = BlockFit(chance + (1 - chance) * beyond, chance)
        within, between = map(float, self._fit.densities())
        heard = self._links @ np.log1p((within / between - 1) * self.beliefs)
        self.by_links = softmax(heard - self._expected(slice(None), within - between))

    def _block(self, nodes: Ints) -> tuple[Ints, Ints, Ints, Sparse]:
        """Return some nodes, their link ends, their degrees, and what sums by node."""
        entries, degrees = row_entries(self._links.indptr, nodes)
        ends, size = np.append(0, degrees.cumsum()), len(entries)
        return (
            nodes,
            entries,
            degrees,
            csr(np.ones(size, "f4"), np.arange(size), ends, size),
        )

    def sweep(self, prior: Floats) -> float:
        """Update every node once, refit the rates, and return the Bethe likelihood."""
        links, (within, between) = self._links, map(float, self._fit.densities())
        exponents = np.clip(links.data * float(np.log(within / between)), *_EXPONENTS)
        couplings = np.expm1(exponents)
        gain = inside = 0.0
        for nodes, entries, degrees, by_node in self._blocks:
            coupling, heard = couplings[entries], self._messages.take(entries, axis=0)
            factors = 1 + coupling[:, None] * heard
            scores = by_node @ np.log(factors) - self._expected(nodes, within - between)
            logs, totals = log_softmax(scores + prior[nodes])
            self.by_links[nodes], beliefs = softmax(scores), np.exp(logs)
            self._volumes += self._parts[nodes] @ (beliefs - self.beliefs[nodes])
            self.beliefs[nodes] = beliefs

            told = np.divide(beliefs.repeat(degrees, axis=0), factors, out=factors)
            told /= np.einsum("ij->i", told)[:, None]
            self._messages[self._reverse[entries]] = told
            same = np.minimum(np.einsum("ij,ij->i", told, heard), 1)
            both = 1 + coupling * same
            gain += totals.sum(dtype=float) - np.log(both).sum(dtype=float) / 2
            inside += np.maximum(links.data[entries], 0) @ (
                (1 + coupling) * same / both
            )
        total, chance = float(self._degrees.sum()), self._chance()
        self._fit = BlockFit(np.array(inside / total), chance)
        constant = np.log(between) + 1 - between + (within - between) * chance
        return float(gain + total / 2 * constant)

    def with_leaves_placed(self, modules: Ints, prior: Floats) -> Ints:
        """Let each node with one link choose again, given its neighbour's module.

        Where beliefs are vague, the likeliest modules of the two need not be the same.
        """
        links, degrees = self._links, np.diff(self._links.indptr)
        leaves = np.flatnonzero(degrees == 1)
        leaves = leaves[degrees[links.indices[links.indptr[leaves]]] > 1]
        entries, scores = links.indptr[leaves], prior[leaves]
        within, between = self._fit.densities()
        joined = np.arange(len(leaves)), modules[links.indices[entries]]
        scores[joined] += links.data[entries] * float(np.log(within / between))
        modules[leaves] = scores.argmax(axis=1)
        return modules

    def _expected(self, nodes: Ints | slice, excess: float) -> Floats:
        """Return how many more links these nodes would need to have in each module."""
        others = self._volumes - self._parts[nodes, None] * self.beliefs[nodes]
        return excess * self._degrees[nodes, None] * others

    def _chance(self) -> Floats:
        """Return the part of the links that chance would put inside the modules."""
        own = self._parts**2 @ np.einsum("ij,ij->i", self.beliefs, self.beliefs)
        return np.array(self._volumes @ self._volumes - own, float)
