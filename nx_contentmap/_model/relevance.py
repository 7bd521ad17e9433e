"""Do linked nodes agree on a field more than chance explains?

The answer needs no partition, so no search can fool it. There are two tests, because
agreement may be spread thinly over many values, or lie in a few of them. Both draw
from a fixed random stream: a field's relevance does not depend on the user's seed.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._support.arrays import Floats, Sparse, entry_rows, ratio, row_sums
from .._support.linear import Projection, normalised, principal_axes

# Beyond these many links' values, the overall test gains no power worth its time.
_SAMPLED_VALUES = 200_000
_SIGMAS = 4  # chance passes this for one field in 30,000
_NODES_PER_COMPONENT = 10  # with fewer, some component fits the links by chance
# The formula for chance holds for common values. Rare ones have longer tails, so a
# doubtful field also has to beat its own shuffles, by a margin.
_SHUFFLES, _MARGIN = 4, 1.3
# If chance can reach half of perfect agreement, a real field may well stay below it.
_LOUDEST_CHANCE = 0.5
_PUREST = 0.99  # no agreement counts as more, or one field would silence the rest
_ALL_DIRECTIONS = 1.6
_LARGE = 1_000_000  # link ends; beyond them, half the components are nearly as good


def rank_for(links: Sparse) -> int:
    """Return how many principal components to keep of each node."""
    return 128 if links.nnz < _LARGE else 64


class _Directions(NamedTuple):
    """A field's principal components, turned so that linked nodes agree most."""

    plain: Projection
    whitened: Projection
    agreements: Floats  # falling


class Relevance:
    """The tests of one field, each made when it is first needed."""

    def __init__(self, rows: Sparse, links: Sparse) -> None:
        """`rows` have length 1, or are empty. `links` are symmetric, without loops."""
        self._rows, self._all_links = rows, links
        self._present = np.diff(rows.indptr) > 0

    @cached_property
    def is_found(self) -> bool:
        """Whether linked nodes agree beyond chance."""
        if not self._links.nnz:
            return False
        return self._overall > 0 or self._in_some_direction()

    @property
    def can_tell(self) -> bool:
        """Whether there are links enough for a relevant field to show."""
        if not self._rows.nnz:
            return True  # no two nodes share a value, whatever the links
        linked = np.count_nonzero(np.diff(self._links.indptr)) / self._present.sum()
        return bool(self._chance < _LOUDEST_CHANCE * linked)

    @property
    def is_useful(self) -> bool:
        """Whether to use the field. Where links cannot tell, the user is trusted."""
        return self.is_found or not self.can_tell

    @property
    def score(self) -> float:
        """Agreement beyond chance, from 0 to 1, where it is strongest."""
        if not self.is_found:
            return 0.0
        beyond = self._directions.agreements.max(initial=0) - self._chance
        best = beyond / (1 - self._chance) if beyond > 0 else 0
        return float(min(max(best, self._overall), 1))

    def projection(self) -> tuple[Projection, Floats]:
        """Return axes of about equal spread, and how much each one should count."""
        _, whitened, agreements = self._directions
        excess = agreements - self._chance
        if self.can_tell and (kept := np.count_nonzero(excess > 0)):
            return whitened._replace(axes=whitened.axes[:, :kept]), excess[:kept]
        trust = self._overall if self.can_tell else 1
        plain = self.plain_projection()
        return plain, np.full(plain.axes.shape[1], trust)

    def against_noise(self) -> Floats:
        """Return the nodes as points, in units of how much linked nodes differ."""
        projection, worth = self.projection()
        points = projection.points()
        agreements = np.clip(worth + self._chance, 1e-3, _PUREST)
        signals = agreements / (1 - agreements)
        # A field's directions say much the same, so together they count little more
        # than the best one does.
        signals *= _ALL_DIRECTIONS * signals.max(initial=0) / max(signals.sum(), 1e-30)
        return points * ratio(signals**0.5, points.std(axis=0)).astype(np.float32)

    def plain_projection(self) -> Projection:
        """Return the field's principal axes, which owe nothing to the links."""
        plain = self._directions.plain
        return plain._replace(axes=plain.axes / np.float32(self._present.sum() ** 0.5))

    @cached_property
    def _links(self) -> Sparse:
        """The links among the nodes that have the field."""
        if self._present.all():
            return self._all_links
        return self._all_links[self._present][:, self._present]

    @cached_property
    def _normalised(self) -> Sparse:
        return normalised(self._links)

    @property
    def _rank(self) -> int:
        room = max(int(self._present.sum()) // _NODES_PER_COMPONENT, 2)
        return min(rank_for(self._all_links), room)

    @cached_property
    def _chance(self) -> float:
        """The agreement that the best direction of a random field stays below."""
        rank = min(self._rank, max(self._rows.shape[1] - 1, 1))
        spread = np.linalg.norm(self._normalised.data) / max(self._present.sum(), 1)
        # The edge of Wigner's semicircle, and room for its fluctuations.
        return float((2 * np.sqrt(rank) + 3) * spread)

    @cached_property
    def _overall(self) -> float:
        """The correlation across links, over all values, less what chance allows."""
        rows = self._rows if self._present.all() else self._rows[self._present]
        links, size = self._links, rows.shape[0]
        sources = entry_rows(links)
        once = (sources < links.indices).nonzero()[0]
        lengths = np.diff(rows.indptr).astype(np.int64)
        work = int(lengths @ np.diff(links.indptr)) // 2
        once = once[:: 1 + work // _SAMPLED_VALUES]
        first, second = sources[once], links.indices[once]
        mean = row_sums(rows.T) / size
        along, common = rows @ mean, mean @ mean
        products = row_sums(rows[first].multiply(rows[second]).tocsr())
        products += common - along[first] - along[second]
        products *= links.data[once] / links.data[once].mean()
        allowed = _SIGMAS * np.linalg.norm(products) / len(products)
        if 1 - common < 1e-6:  # every node has the same row
            return 0.0
        return max(float((products.mean() - allowed) / (1 - common)), 0)

    @cached_property
    def _directions(self) -> _Directions:
        plain, squares = principal_axes(
            self._rows, self._present, self._rank, np.random.default_rng(0)
        )
        whitened = plain.along(np.diag(squares**-0.5))
        agreements, turns = self._agreements(self._present_points(whitened))
        return _Directions(plain, whitened.along(turns), agreements)

    def _present_points(self, projection: Projection) -> Floats:
        points = projection.points()
        return points if self._present.all() else points[self._present]

    def _agreements(self, points: Floats) -> tuple[Floats, Floats]:
        across = points.T @ (self._normalised @ points)
        agreements, turns = np.linalg.eigh(across.astype(float))
        return agreements[::-1], turns[:, ::-1]

    def _in_some_direction(self) -> bool:
        _, whitened, agreements = self._directions
        best = agreements.max(initial=0)
        if best <= self._chance:
            return False
        rng, points = np.random.default_rng(0), self._present_points(whitened)
        shuffles = (rng.permutation(points) for _ in range(_SHUFFLES))
        return all(best > _MARGIN * self._agreements(each)[0][0] for each in shuffles)
