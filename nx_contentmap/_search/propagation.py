"""Belief propagation on the planted partition model, with attributes as the prior.

Each node tells each neighbour how likely it is to be in each module, leaving out what
it has heard from that neighbour, so that no opinion comes back as its own support
(Decelle, Krzakala, Moore and Zdeborová 2011; Newman and Clauset 2016).
"""

from typing import NamedTuple

import numpy as np

from .._engine.constraints import FREE
from .._models.prior import calibrated
from .._objectives.likelihood import JointLikelihood
from .._objectives.planted import BlockFit
from .._support.arrays import (
    Floats,
    Ints,
    Sparse,
    csr,
    renumber,
    row_entries,
    row_sums,
    stable_order,
)
from .._support.linear import log_softmax, softmax
from .._support.progress import tick

_MOST_MESSAGES = 20_000_000  # link ends × modules, at four bytes each
_BLOCKS = 8  # of nodes, which take turns; all at once, they would swing to and fro


class Schedule(NamedTuple):
    softening: float  # of each node's starting belief is spread over all modules
    # A node hears from about this many links in all. A dense graph settles in few
    # sweeps, and its triangles then echo what was said.
    visits: int


SEARCHING, RATING = Schedule(0.5, 130), Schedule(0.2, 30)


class Beliefs(NamedTuple):
    """Tables of nodes × modules."""

    probabilities: Floats
    by_links: Floats
    gain: float  # the log likelihood of the links, over all labels, less chance's


def can_propagate(likelihood: JointLikelihood, count: int) -> bool:
    """Say whether there are links, and a message for each of them fits in memory."""
    graph = likelihood.graph
    rows = max(graph.signed.nnz, likelihood.size, *(f.width for f in likelihood.fields))
    return bool(graph.links.nnz) and rows * count <= _MOST_MESSAGES


def propagate(
    likelihood: JointLikelihood, start: Ints, count: int, pins: Ints, schedule: Schedule
) -> Beliefs:
    """Fit the beliefs, the prior and the rates of links in turn.

    `start` has a module below `count` for each node, and `pins` the one in which it has
    to stay, or FREE.
    """
    rng, weight = np.random.default_rng(0), np.float32(likelihood.weight)
    state = _Messages(likelihood, start, count, schedule.softening, rng)
    barred = (pins[:, None] != FREE) & (pins[:, None] != np.arange(count))
    sweeps = schedule.visits * likelihood.size / likelihood.graph.signed.nnz
    gain, total = np.inf, state.beliefs * (schedule is SEARCHING)
    for sweep in range(int(np.clip(sweeps, 2, schedule.visits / 5))):
        tick()
        if not sweep or (sweep % 2 == 0 and schedule is SEARCHING):
            # The likeliest labels would follow the prior, which would then fit itself.
            below = state.beliefs[:, :-1].cumsum(axis=1) < rng.random((len(start), 1))
            labels = np.count_nonzero(below, axis=1) if sweep else start
            scores = likelihood.content_scores(labels, count) / weight
            prior = weight * calibrated(scores, state.by_links)
            prior += np.log(state.beliefs.sum(axis=0) + 1)
            prior = log_softmax(np.where(barred, np.float32(-1e9), prior))[0]
        before, gain = gain, state.sweep(prior)
        # Around the loops of real graphs, beliefs grow surer than the links warrant.
        total = 0.8 * total + state.beliefs
        if abs(gain - before) < 3e-3 * abs(gain):
            break
    return Beliefs(total / total.sum(axis=1, keepdims=True), state.by_links, gain)


class _Block(NamedTuple):
    """Nodes that are updated together, and their link ends."""

    nodes: Ints
    degrees: Ints
    weights: Floats
    sent: slice  # of the messages
    incoming: Ints  # where those from the other ends lie
    by_node: Sparse  # sums the ends of each node

    @classmethod
    def of(
        cls, links: Sparse, nodes: Ints, sent: slice, entries: Ints, incoming: Ints
    ) -> "_Block":
        degrees, size = np.diff(links.indptr)[nodes], len(entries)
        ends = np.append(0, degrees.cumsum())
        by_node = csr(np.ones(size, "f4"), np.arange(size), ends, size)
        return cls(nodes, degrees, links.data[entries], sent, incoming, by_node)


class _Messages:
    """The messages along the links, and the beliefs of the nodes."""

    def __init__(
        self,
        likelihood: JointLikelihood,
        start: Ints,
        count: int,
        softening: float,
        rng: np.random.Generator,
    ) -> None:
        graph = likelihood.graph
        scale = 2 * graph.link_count / graph.links.data.sum(dtype=float)
        self._links = (graph.signed + graph.signed.T) * np.float32(scale / 2)
        self._links.sort_indices()
        self._is_even = np.allclose(np.abs(self._links.data), 1)
        self._degrees = (row_sums(graph.links) * scale).astype(np.float32)
        self._parts = self._degrees / self._degrees.sum()
        turns = np.array_split(rng.permutation(len(start)), _BLOCKS)
        # Messages lie in the order in which they are sent, since writing them all over
        # the table takes three times as long as reading them so.
        entries, counts = row_entries(self._links.indptr, np.concatenate(turns))
        places = np.empty_like(entries)
        places[entries] = np.arange(len(entries))
        incoming = places[stable_order(self._links.indices)[entries]]
        ends = np.append(0, counts.cumsum())[np.cumsum([0, *map(len, turns)])]
        self._blocks = [
            _Block.of(self._links, nodes, span, entries[span], incoming[span])
            for nodes, span in zip(turns, map(slice, ends, ends[1:]), strict=True)
        ]
        self.beliefs = np.full((len(start), count), softening / count, np.float32)
        self.beliefs[np.arange(len(start)), start] += 1 - softening
        self._messages = self.beliefs[np.concatenate(turns)].repeat(counts, axis=0)
        self._volumes = self._parts @ self.beliefs
        chance = self._chance()
        beyond = graph.fit(renumber(start)).assortativity * (1 - softening / 2)
        self._fit = BlockFit(chance + (1 - chance) * beyond, chance)
        within, between = map(float, self._fit.densities())
        heard = self._links @ np.log1p((within / between - 1) * self.beliefs)
        self.by_links = softmax(
            heard - self._expected(slice(None), self.beliefs, within - between)
        )

    def sweep(self, prior: Floats) -> float:
        """Update every node once, refit the rates, and return the Bethe likelihood."""
        within, between = map(float, self._fit.densities())
        couplings = np.array([within / between - 1, between / within - 1], "f4")
        gain = inside = 0.0
        for nodes, degrees, weights, sent, incoming, by_node in self._blocks:
            coupling = np.where(weights > 0, *couplings)
            heard = self._messages.take(incoming, axis=0)
            amounts, factors = np.abs(weights), coupling[:, None] * heard
            factors += 1
            # A heavy link counts as so many light ones, not as one that nothing breaks.
            nats = (
                np.log(factors) if self._is_even else amounts[:, None] * np.log(factors)
            )
            before = self.beliefs.take(nodes, axis=0)
            scores = by_node @ nats - self._expected(nodes, before, within - between)
            logs, totals = log_softmax(scores + prior.take(nodes, axis=0))
            self.by_links[nodes], beliefs = softmax(scores), np.exp(logs)
            self._volumes += self._parts[nodes] @ (beliefs - before)
            self.beliefs[nodes] = beliefs
            told = self._messages[sent]
            if self._is_even:  # the same, without the costly exponentials
                np.divide(beliefs.repeat(degrees, axis=0), factors, out=told)
                told /= np.einsum("ij->i", told)[:, None]
            else:
                softmax(np.subtract(logs.repeat(degrees, axis=0), nats, out=told))
            same = np.minimum(np.einsum("ij,ij->i", told, heard), 1)
            both = 1 + coupling * same
            gain += totals.sum(dtype=float) - float(amounts @ np.log(both)) / 2
            inside += np.maximum(weights, 0) @ ((1 + coupling) * same / both)
        total, chance = float(self._degrees.sum()), self._chance()
        self._fit = BlockFit(np.array(inside / total), chance)
        constant = np.log(between) + 1 - between + (within - between) * chance
        return float(gain + total / 2 * constant)

    def _expected(self, nodes: Ints | slice, beliefs: Floats, excess: float) -> Floats:
        """Return how many more links these nodes would need to have in each module."""
        others = self._volumes - self._parts[nodes, None] * beliefs
        return excess * self._degrees[nodes, None] * others

    def _chance(self) -> Floats:
        """Return the part of the links that chance would put inside the modules."""
        own = self._parts**2 @ np.einsum("ij,ij->i", self.beliefs, self.beliefs)
        return np.array(self._volumes @ self._volumes - own, float)
