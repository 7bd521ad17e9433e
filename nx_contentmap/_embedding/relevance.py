"""Do linked nodes agree on a field more than chance explains, and on what in it?

The answer needs no partition, so no search can fool it. There are two tests, because
agreement may be spread thinly over many values, or lie in a few of them. Both draw
from a fixed random stream: a field's relevance does not depend on the user's seed.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._models.base import AttributeModel
from .._support.arrays import (
    Floats,
    Ints,
    Sparse,
    entry_rows,
    keep_entries,
    some_of,
)
from .._support.caching import cached_property
from .._support.linear import RANK, Projection, normalised, principal_axes, row_products
from .._support.products import product

# Beyond so many links' values, and link ends, the tests gain no power worth their time.
_SAMPLED_VALUES, _SAMPLED_ENDS = 200_000, 1_000_000
# But a huge graph has more topics, each fainter, so one node in this many is kept.
_THINNEST = 10
_SIGMAS = 4  # chance passes this for one field in 30,000
_NODES_PER_COMPONENT = 10  # with fewer, some component fits the links by chance
# The formula for chance holds for common values. Rare ones have longer tails, so a
# doubtful field also has to beat its own shuffles, by a margin.
_SHUFFLES, _MARGIN = 4, 1.3
# If chance can reach half of perfect agreement, a real field may well stay below it.
_LOUDEST_CHANCE = 0.5
# Nodes without links are placed by their own values, which the main components hold
# best. So by the share of such nodes, those get this many times the limit of chance.
_DOUBT = 8
_STANDS_OUT = 2  # times the median variance


class _Components(NamedTuple):
    white: Projection  # on the principal axes, with a variance of 1 along each
    variances: Floats
    autocorrelation: Floats  # components × components: their correlation across links


class Relevance:
    """The tests of one field, each made when it is first needed."""

    def __init__(self, field: AttributeModel, links: Sparse) -> None:
        """`links` are symmetric, positive and without loops."""
        self._field, self._all_links, self._present = field, links, field.present
        self._holders = max(int(field.present.sum()), 1)

    @cached_property
    def is_found(self) -> bool:
        """Whether linked nodes agree beyond chance."""
        return bool(self._links.nnz) and (
            self._overall > 0 or self._in_some_direction()
        )

    @property
    def can_tell(self) -> bool:
        """Whether there are links enough for a relevant field to show."""
        if not self._present.any():
            return True  # no two nodes share a value, whatever the links
        linked = np.count_nonzero(np.diff(self._links.indptr)) / self._holders
        return bool(self._chance(self._rank) < _LOUDEST_CHANCE * linked)

    @property
    def has_groups(self) -> bool:
        """Whether the field's first component stands out, as it does not in noise."""
        if self._field.lengths.max(initial=0) < 2:
            return False  # one value a node makes groups of any noise
        variances = self._components.variances
        return len(variances) > 1 and bool(
            variances[0] > _STANDS_OUT * np.median(variances[1:])
        )

    @property
    def score(self) -> float:
        """Agreement beyond chance, from 0 to 1, where it is strongest."""
        if not self.is_found:
            return 0.0
        best = max(
            (value - chance) / (1 - chance) if value > chance else 0
            for value, chance in self._nested(self._components.autocorrelation)
        )
        return float(min(max(best, self._overall), 1))

    @cached_property
    def dimensions(self) -> int:
        """The number of directions in which linked nodes agree beyond chance."""
        autocorrelation = self._components.autocorrelation
        return int(
            (
                np.linalg.eigvalsh(autocorrelation) > self._chance(len(autocorrelation))
            ).sum()
        )

    def principal_points(self, most: int) -> Floats:
        """Return the field's first principal components, which owe nothing to links."""
        white, variances, _ = self._components
        return white.along(np.diag(np.sqrt(variances))[:, :most]).points()

    def directions(self, most: int) -> tuple[Projection, Floats]:
        """Return axes of equal spread, and how much each one should count."""
        white, variances, autocorrelation = self._components
        shares = variances / variances.max(initial=1e-30)
        unlinked = np.mean(np.diff(self._links.indptr)[self._present] == 0)
        doubt = _DOUBT * unlinked * self._chance(len(shares)) * shares
        limits = self._chance(np.arange(len(shares)) + 1)
        importances, turns = np.linalg.eigh(autocorrelation + np.diag(doubt - limits))
        kept = min(np.count_nonzero(importances > 0), most)
        if kept and self.is_found:
            return white.along(turns[:, ::-1][:, :kept]), importances[::-1][:kept]
        trust = self._overall if self.is_found else 1
        return white.along(np.eye(len(shares))[:, :most]), trust * shares[:most]

    @cached_property
    def _links(self) -> Sparse:
        """The links among the nodes that have the field, or else their second steps."""
        links, present = self._all_links, self._present
        if present.all():
            return links
        reaching = keep_entries(links, present[links.indices])
        direct = keep_entries(reaching, present[entry_rows(reaching)])
        if 2 * np.count_nonzero(np.diff(direct.indptr)) >= np.count_nonzero(
            np.diff(links.indptr)[present]
        ):
            return direct
        return direct + _through(keep_entries(reaching, ~present[entry_rows(reaching)]))

    @cached_property
    def _sampled(self) -> tuple[Ints | slice, Sparse]:
        """Some of the nodes, and their links, scaled by the strength at both ends."""
        links = normalised(self._links)
        step = min(1 + links.nnz // _SAMPLED_ENDS, _THINNEST)
        if step == 1:
            return slice(None), links
        nodes = some_of(np.arange(links.shape[0]), links.shape[0] // step)
        return nodes, links[nodes] * np.float32(step)

    @property
    def _rank(self) -> int:
        width = self._field.width
        return min(
            RANK, max(self._holders // _NODES_PER_COMPONENT, 2), max(width - 1, 1)
        )

    def _chance(self, rank: Any) -> Any:
        """Return what the agreement along so many random directions stays below."""
        spread = np.linalg.norm(self._sampled[1].data) / self._holders
        # The edge of Wigner's semicircle, and room for its fluctuations.
        return (2 * np.sqrt(rank) + 3) * float(spread)

    @cached_property
    def _overall(self) -> float:
        """The correlation across links, over all values, less what chance allows."""
        rows: Any = self._field.rows()
        links = self._links
        lengths = np.diff(rows.indptr) if sparse.issparse(rows) else rows.shape[1]
        work = int((np.diff(links.indptr).astype(np.int64) * lengths).sum()) // 2
        sources = entry_rows(links)
        once = (sources < links.indices).nonzero()[0][:: 1 + work // _SAMPLED_VALUES]
        first, second = sources[once], links.indices[once]
        mean = (self._present.astype(np.float32) @ rows) / np.float32(self._holders)
        along, common = (rows @ mean).astype(float), float(mean @ mean)
        entries = rows.data if sparse.issparse(rows) else rows.ravel()
        square = float(np.einsum("i,i", entries, entries, dtype=float)) / self._holders
        if square - common <= 1e-4 * square:  # every node has the same row
            return 0.0
        products = row_products(rows, first, second) + common
        products = products - along[first] - along[second]
        products *= links.data[once] / links.data[once].mean()
        allowed = _SIGMAS * np.linalg.norm(products) / len(products)
        return max(float((products.mean() - allowed) / (square - common)), 0)

    @cached_property
    def _components(self) -> _Components:
        rank = min(RANK, max(self._holders // _NODES_PER_COMPONENT, 2))
        plain, variances = principal_axes(self._field.rows(), self._present, rank)
        white = plain.along(np.diag(variances**-0.5))
        return _Components(white, variances, self._autocorrelation(white.points()))

    def _autocorrelation(self, points: Floats) -> Floats:
        nodes, links = self._sampled
        across = (points[nodes].T @ product(links, points)).astype(
            float
        ) / self._holders
        return (across + across.T) / 2

    def _nested(self, autocorrelation: Floats) -> list[tuple[float, float]]:
        """Return the best agreement in the first 2, 8, 32 … components, and chance's.

        Chance grows with their number, and would hide what the first few show.
        """
        ranks = {min(2 * 4**power, len(autocorrelation)) for power in range(4)} - {0}
        return [
            (np.linalg.eigvalsh(autocorrelation[:rank, :rank])[-1], self._chance(rank))
            for rank in ranks
        ] or [(0, 1)]

    def _in_some_direction(self) -> bool:
        def excess(autocorrelation: Floats) -> float:
            return max(
                value / chance for value, chance in self._nested(autocorrelation)
            )

        if (best := excess(self._components.autocorrelation)) <= 1:
            return False
        rng, points = np.random.default_rng(0), self._components.white.points()
        for _ in range(_SHUFFLES):
            points[self._present] = rng.permutation(points[self._present])
            if best <= _MARGIN * excess(self._autocorrelation(points)):
                return False
        return True


def _through(middles: Sparse) -> Sparse:
    """Link each node's neighbours in a random ring: a sample of the two-step paths."""
    owners = entry_rows(middles)
    order = np.lexsort((np.random.default_rng(0).random(middles.nnz), owners))
    ends, following = middles.indices[order], np.arange(1, middles.nnz + 1)
    following = np.where(
        following == middles.indptr[owners + 1], middles.indptr[owners], following
    )
    weights = middles.data[order] * (ends != ends[following])
    ring = sparse.csr_array((weights, (ends, ends[following])), middles.shape)
    return (ring + ring.T) / np.float32(2)
