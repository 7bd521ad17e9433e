"""The likelihood of the links and its gradient, never over a list of all pairs.

Like that of the attributes, it can be restricted to a part of the pairs. Every node and
attribute is dealt into one of ten folds, and a pair is held out if its two folds sum to
a multiple of ten. So a sum over held-out pairs needs only a sum per fold.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._support.arrays import (
    Bools,
    Floats,
    Ints,
    Sparse,
    entry_rows,
    keep_entries,
    row_sums,
    with_data,
)

FOLDS = 10
_CELLS = 1 << 16  # in a dense block


@dataclass(frozen=True)
class Part:
    """The held-out pairs, or all the others."""

    node_folds: Ints
    attribute_folds: Ints
    held_out: bool

    def has(self, first: Ints, second: Ints) -> Bools:
        """Say which pairs of folds belong to this part."""
        return ((first + second) % FOLDS == 0) == self.held_out


class Rates(NamedTuple):
    """What the model makes of each link."""

    rates: Floats
    chances: Floats


@dataclass(frozen=True)
class LinkModel:
    """Two nodes are linked with probability 1 − exp(−background − F_u · F_v)."""

    links: Sparse  # symmetric, without self-loops
    part: Part | None = None

    def restricted(self, part: Part) -> "LinkModel":
        folds = part.node_folds
        keep = part.has(folds[self.sources], folds[self.links.indices])
        return LinkModel(keep_entries(self.links, keep), part)

    @cached_property
    def sources(self) -> Ints:
        return entry_rows(self.links).astype(np.intp)

    @cached_property
    def _targets(self) -> Ints:
        return self.links.indices.astype(np.intp)

    @cached_property
    def background(self) -> float:
        """The rate that links nodes of no common community.

        The paper's is 1/n. In a dense graph that makes stray links so surprising
        that communities swell to cover them, so it is at least half the density.
        """
        density = self.links.nnz / 2 / max(self._pairs, 1)
        return -float(np.log1p(-max(1 / max(self.links.shape[0], 2), density / 2)))

    @cached_property
    def _once(self) -> tuple[Ints, Ints, Ints]:
        """Each link's two ends, and the link that each entry stands for."""
        sources, targets = self.sources, self._targets
        upper = (sources < targets).nonzero()[0]
        link = np.empty(len(sources), np.intp)
        link[upper] = np.arange(len(upper))
        link[sources > targets] = targets[upper].argsort(kind="stable")
        return sources[upper], targets[upper], link

    @cached_property
    def _pairs(self) -> float:
        return float(self.partners(np.ones((self.links.shape[0], 1))).sum() / 2)

    def rates(self, strengths: Floats) -> Rates:
        sources, targets, _ = self._once
        rates = self.background + dots(strengths, sources, strengths, targets)
        return Rates(rates, 1 - np.exp(-rates))

    def partners(self, strengths: Floats) -> Floats:
        """Return, for each node, the sum of the rows of all that it is paired with."""
        if self.part is None:
            return strengths.sum(axis=0) - strengths
        folds, sums, with_own = self._pairing
        return (sums @ strengths).take(folds, axis=0) - strengths * with_own

    @cached_property
    def _pairing(self) -> tuple[Ints, Floats, Bools]:
        """The folds, the nodes that each is paired with, and who is among their own."""
        assert self.part is not None
        folds = self.part.node_folds
        paired = self.part.has(np.arange(FOLDS)[:, None], folds).astype(float)
        return folds, paired, self.part.has(folds, folds)[:, None]

    def log_likelihood(self, strengths: Floats, rates: Rates) -> float:
        """Charge every pair as unlinked, and then correct the links."""
        unlinked = (strengths * self.partners(strengths)).sum() / 2
        log_odds = rates.rates.sum() + np.log(rates.chances).sum()
        return float(log_odds - unlinked - self.background * self._pairs)

    def pulls(self, strengths: Floats, rates: Rates) -> Floats:
        """Return the gradient of the log odds; that of all pairs is `partners` less."""
        inverses = (1 / rates.chances).take(self._once[2])
        return with_data(self.links, inverses) @ strengths

    def odds_gains(self, steps: Floats, strengths: Floats, rates: Rates) -> Floats:
        """Return the rise in its links' log odds if a node alone took its step.

        This only screens steps, so single precision is enough.
        """
        left, right = steps.astype(np.float32), strengths.astype(np.float32)
        rises = dots(left, self.sources, right, self._targets)
        before, link = rates.rates.astype(np.float32), self._once[2]
        after = np.maximum(before.take(link) + rises, np.float32(self.background))
        # The odds are exp(rate) · chance.
        rises += np.log(_chances(after) / _chances(before).take(link))
        return row_sums(with_data(self.links, rises))


def dots(left: Floats, rows: Ints, right: Floats, others: Ints) -> Floats:
    products, ones = np.empty(len(rows), left.dtype), np.ones(left.shape[1], left.dtype)
    step = _CELLS // (2 * left.shape[1] + 1) + 1
    for start in range(0, len(rows), step):
        block = slice(start, start + step)
        terms = left.take(rows[block], axis=0)
        terms *= right.take(others[block], axis=0)
        np.matmul(terms, ones, out=products[block])  # quicker than a sum or einsum
    return products


def _chances(rates: Floats) -> Floats:
    """Return 1 − exp(−rate), as precisely as expm1 does, in a third of the time."""
    halves = np.tanh(rates / 2)
    return 2 * halves / (1 + halves)
