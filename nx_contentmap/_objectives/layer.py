"""One kind of link, and its likelihood under the block model."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._support.aggregation import between
from .._support.arrays import (
    Floats,
    Ints,
    Sparse,
    entry_rows,
    is_inside,
    label_count,
    plogp,
    ratio,
    row_sums,
    sum_by_label,
    with_data,
)
from .._support.caching import cached_property
from .._support.products import Banded
from .flow import without_loops
from .planted import BlockFit

# Links are not independent where friends know each other, so a link counts less for
# each neighbour that its ends share beyond chance. A node keeps this many in any case.
INDEPENDENT_LINKS = 8
_SAMPLED_LINKS = 500  # enough for an average
# A pair of modules gets a rate of its own once about this many links could show it.
_PRIOR_LINKS = 10
TRACE = 1e-6  # of a link's weight: too little to count, but the link is still there


@dataclass(frozen=True)
class Layer:
    """Links that draw their ends together, or that keep them apart."""

    weights: Sparse  # without loops, positive, and 1 on average
    directed: bool
    sign: int = 1
    scale: float = 1.0  # of its weights, when the kinds are summed
    is_discounted: bool = False  # whether `of` has done more to them than scale them

    @classmethod
    def of(cls, weights: Sparse, directed: bool, sign: int = 1) -> "Layer":
        weights = without_loops(weights)
        amounts = weights.data / weights.data.max(initial=1e-300)
        others, is_discounted = max(weights.shape[0] - 1, 1), True
        if 2 * weights.nnz > (pairs := others * (others + 1)):
            # What most pairs have, as in a matrix of similarities, tells none apart.
            usual = np.sort(amounts)[-(pairs // 2)]
            amounts = np.maximum(amounts - usual, TRACE * amounts)
        else:
            # Nor does a link to a node that nearly all others are linked to.
            sent = np.diff(weights.indptr)
            received = np.bincount(weights.indices) if directed else sent
            most = max(sent.max(initial=0), received.max(initial=0))
            if is_discounted := bool(2 * most > others):
                kept = np.clip(2 - 2 * sent / others, TRACE, 1).repeat(sent)
                kept *= np.clip(2 - 2 * received / others, TRACE, 1)[weights.indices]
                # What a link has above the usual weight still does.
                amounts -= (1 - kept) * np.minimum(amounts, np.median(amounts))
        weights = with_data(weights, _around_one(amounts))
        return cls(weights, directed, sign, is_discounted=is_discounted)

    @cached_property
    def link_count(self) -> float:
        return float(self.weights.data.sum(dtype=float)) / (1 if self.directed else 2)

    @cached_property
    def links(self) -> Sparse:
        """The weights without their direction."""
        return self.weights + self.weights.T if self.directed else self.weights

    @cached_property
    def banded(self) -> Banded:
        """The weights, in the order that is quickest to multiply by."""
        return Banded.of(self.weights)

    @cached_property
    def _reversed(self) -> Banded:
        return Banded.of(self.weights.T.tocsr())

    @property
    def signed(self) -> Sparse:
        """Its term in the sum of the kinds."""
        return self.links * np.float32(self.sign * self.scale)

    @cached_property
    def independence(self) -> float:
        """How much of an observation each link is, from 0 to 1."""
        linked = np.count_nonzero(np.diff(self.links.indptr))
        least = INDEPENDENT_LINKS * linked / max(self.links.nnz, 1)
        return 1 if least >= 1 else float(max(1 / self.redundancy, least))

    @cached_property
    def redundancy(self) -> float:
        """One, plus the neighbours that the ends of a link share beyond chance."""
        # A heavy link still makes only one neighbour.
        links = with_data(self.links, np.minimum(self.links.data, 1 + self.directed))
        degrees = np.diff(links.indptr)
        if not links.nnz:
            return 1
        entries = np.random.default_rng(0).integers(links.nnz, size=_SAMPLED_LINKS)
        first = links.indptr.searchsorted(entries, "right") - 1
        second = links.indices[entries]
        work = (degrees[first] + degrees[second]).cumsum()
        count = max(int(work.searchsorted(2 * links.nnz, "right")), 1)
        ours, theirs = links[first[:count]], second[:count]
        # A shift by one pairs each end with that of an unrelated link.
        shared, by_chance = ((ours * links[np.roll(theirs, k)]).sum() for k in (0, 1))
        return float(1 + max(shared - by_chance, 0) / count)

    @cached_property
    def _shares(self) -> tuple[Floats, Floats]:
        """Each node's part of all the weight that is sent, and that is received."""
        sent = row_sums(self.weights)
        received = row_sums(self.weights.T) if self.directed else sent
        return ratio(sent, sent.sum()), ratio(received, received.sum())

    def fit(self, modules: Ints) -> BlockFit:
        """Return how the links fit these modules."""
        amounts, (sent, received) = self.weights.data, self._shares
        inside = (amounts * is_inside(self.weights, modules)).sum(dtype=float)
        chance = sum_by_label(modules, sent) @ sum_by_label(modules, received)
        total = self.link_count * (1 if self.directed else 2)
        return BlockFit(ratio(inside, total), chance, self.sign)

    def fits(self, pieces: Ints) -> Callable[[Ints], BlockFit]:
        """Return `fit` as a function of a module for each piece, for many calls."""
        sums = between(self.weights, pieces, label_count(pieces))
        sums = with_data(sums, sums.data / max(sums.data.sum(dtype=float), 1e-300))
        sources, sent, received = entry_rows(sums), row_sums(sums), row_sums(sums.T)

        def fit(modules: Ints) -> BlockFit:
            inside = sums.data[modules[sources] == modules[sums.indices]]
            chance = sum_by_label(modules, sent) @ sum_by_label(modules, received)
            return BlockFit(inside.sum(dtype=float), chance, self.sign)

        return fit

    def information(self, modules: Ints) -> float:
        """Return the nats that the modules save if each pair has a rate of its own."""
        sums = between(self.links, modules, label_count(modules))
        parts = with_data(sums, sums.data / max(sums.data.sum(dtype=float), 1e-300))
        bits = plogp(parts.data).sum() - 2 * plogp(row_sums(parts)).sum()
        return float(bits * np.log(2) * self.link_count)

    def scores(
        self, modules: Ints, count: int, factor: float, by_pair: bool
    ) -> Callable[[Floats], Floats]:
        """Return a function from each node's chance of each module to nats for each.

        They are the log likelihood of the node's links, were it in that module.
        `by_pair` gives each pair of modules a rate, since a kind may not tell two of
        them apart.
        """
        found = between(self.weights, modules, count).toarray().astype(float)
        total = max(found.sum(), 1e-300)
        sent, received = row_sums(self.weights), row_sums(self.weights.T)
        # No node links to itself, which tells in small modules.
        expected = np.outer(found.sum(axis=1), found.sum(axis=0))
        expected -= np.diag(np.bincount(modules, sent * received, count))
        pairs = max(expected.sum() / total, 1e-30)
        expected = np.maximum(expected, 0) / pairs
        fit = BlockFit(found.trace() / total, expected.trace() / total, self.sign)
        usual = np.where(np.eye(count, dtype=bool), *fit.densities())
        rates = (found + _PRIOR_LINKS * usual) / (expected + _PRIOR_LINKS)
        rates = (rates if by_pair else usual).astype(np.float32)
        sent, received = (each.astype(np.float32)[:, None] for each in (sent, received))
        ways = [(self.banded, rates.T, sent, received)]
        if self.directed:
            ways.append((self._reversed, rates, received, sent))

        def nats(probabilities: Floats) -> Floats:
            table = np.zeros_like(probabilities)
            for weights, towards, own, theirs in ways:
                table += (weights @ probabilities) @ np.log(towards)
                # The links that chance would give a node, to all but itself.
                rated = probabilities @ (towards / np.float32(pairs))
                everyone = theirs.T @ rated
                rated *= theirs
                rated -= everyone
                rated *= own
                table += rated
            return np.multiply(table, factor, out=table)

        return nats


def real_count(amounts: Floats) -> int:
    """Count the links that are more than a trace."""
    mean = amounts.sum(dtype=float) / max(len(amounts), 1)
    return int(np.count_nonzero(amounts > TRACE**0.5 * mean))


def _around_one(amounts: Floats) -> Floats:
    scaled = amounts * ratio(real_count(amounts), amounts.sum(dtype=float))
    return np.maximum(scaled, 1e-30, out=scaled).astype(np.float32)
