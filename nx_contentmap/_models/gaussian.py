"""Embeddings and measurements: each module draws them from a normal distribution.

All modules share one covariance, so a direction in which they differ counts for more
than one in which their members do.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from .._support.aggregation import members
from .._support.arrays import Bools, Floats, Ints, label_count, ratio
from .._support.caching import cached_property
from .._support.kmeans import centres_of
from .._support.linear import DIMENSIONS, RANK, principal_axes
from .base import AttributeModel, CountTable
from .multinomial import MultinomialModel

_LEAST_NOISE = 1e-3  # of a direction's variance, or else exact copies would be certain
# An observation in units of its noise is told as counts around this mean, or more. So
# many are nearly normal.
_LEAST_MEAN = 16
_MOST_COLUMNS = 20  # a table seldom has more numbers, and an embedding seldom fewer
_FURTHEST = 3  # beyond the median length; a normal point is hardly ever further out
_DRAWING_STEPS = 5  # a guard; each step shrinks an outlier several times over
_FITTING_STEPS = 20  # of offsets and centres in turn; each is on a small table


@dataclass(eq=False)
class GaussianModel(AttributeModel):
    """One dense field, as it is."""

    points: Floats  # zeros where missing
    present: Bools
    weight: float

    @classmethod
    def of(cls, points: Floats, weight: float) -> "GaussianModel":
        present = ~np.isnan(points[:, 0])
        return cls(points if present.all() else np.nan_to_num(points), present, weight)

    @classmethod
    def from_field(cls, field: AttributeModel) -> "GaussianModel":
        if isinstance(field, GaussianModel):
            return field
        points = principal_axes(field.rows(), field.present, RANK)[0].points()
        return cls(points, field.present, field.weight)

    @classmethod
    def of_numbers(cls, columns: Sequence[Floats], weight: float) -> "GaussianModel":
        """Put numbers of any units side by side. A gap gets its column's mean."""
        table = np.column_stack(list(map(_standardised, columns)))
        present = np.isfinite(table).sum(axis=1) > 0
        return cls(np.nan_to_num(table).astype(np.float32), present, weight)

    def among(self, nodes: Ints) -> "GaussianModel":
        return GaussianModel(self.points[nodes], self.present[nodes], self.weight)

    def without_offsets(
        self, batches: Ints, modules: Ints | None = None
    ) -> "GaussianModel":
        """Take out each batch's mean, or how it differs within the same modules."""
        held, groups = self.points[self.present], batches[self.present]
        homes = np.zeros_like(groups) if modules is None else modules[self.present]
        if not held.size:
            return self
        # Least squares for a centre per module and an offset per batch, from the table
        # of their overlaps.
        counts = [np.bincount(labels)[:, None] for labels in (groups, homes)]
        by_batch, by_module = (
            centres_of(held, labels, len(count)) * count
            for labels, count in zip((groups, homes), counts, strict=True)
        )
        overlap = sparse.csr_array((np.ones(len(held)), (groups, homes)))
        offsets = ratio(by_batch, counts[0])
        for _ in range(0 if modules is None else _FITTING_STEPS):
            centres = ratio(by_module - overlap.T @ offsets, counts[1])
            offsets = ratio(by_batch - overlap @ centres, counts[0])
        points = np.zeros_like(self.points)
        points[self.present] = held - offsets.astype(np.float32)[groups]
        if points.std() < _LEAST_NOISE * held.std():  # only rounding error is left
            points[:] = 0
        return GaussianModel(points, self.present, self.weight)

    def rows(self) -> Floats:
        return self.points

    @property
    def is_column(self) -> bool:
        return self.width <= _MOST_COLUMNS

    @property
    def fits_small_modules(self) -> bool:
        """A few points cannot show in which directions modules differ."""
        return False

    @cached_property
    def lengths(self) -> Floats:  # type: ignore[override]  # made on first use
        return self.present * float(self._white.shape[1])

    @cached_property
    def _white(self) -> Floats:
        """The first principal components, each with a variance of 1.

        Outliers are drawn in. One that has a direction to itself would otherwise gain
        more as a module of its own than a real group does.
        """
        rank = int(np.clip(self.present.sum() // 4, 1, DIMENSIONS))
        points = _whitened(self.points, self.present, rank)
        for _ in range(_DRAWING_STEPS if points.size else 0):
            lengths = np.linalg.norm(points, axis=1)
            limit = np.median(lengths[self.present]) + np.float32(_FURTHEST)
            if lengths.max() <= limit + 1:
                break
            points *= (limit / np.maximum(lengths, limit))[:, None]
            points = _whitened(points, self.present, rank)
        return points

    def _sums(self, modules: Ints, count: int) -> tuple[Floats, Floats]:
        everyone = np.bincount(modules, minlength=count)[:, None]
        sums = centres_of(self._white, modules, count) * everyone
        return sums, np.bincount(modules, self.present, count).astype(float)

    def gains(self, pieces: Ints) -> Callable[[Ints], float]:
        """Return a function from a module for each piece to the nats that they save."""
        sums, sizes = self._sums(pieces, label_count(pieces))

        def gain(modules: Ints) -> float:
            belonging = members(modules, label_count(modules))
            counts = belonging @ sizes
            noise = np.minimum(_noise(belonging @ sums, counts)[0], 1)
            # Each module pays for the precision to which its members tell its centre.
            centres = np.log1p(np.outer(counts, 1 / noise - 1)).sum()
            return max(-float(np.log(noise).sum() * sizes.sum() + centres) / 2, 0)

        return gain

    def _fitted(self, modules: Ints, count: int) -> tuple[Floats, Floats, Floats]:
        """Return points and centres in units of noise, and each point's own score."""
        sums, sizes = self._sums(modules, count)
        noise, axes = _noise(sums, sizes)
        axes = axes / np.sqrt(noise)
        points = self._white @ axes.astype(np.float32)
        # As if each module had one more member, at the centre of all.
        centres = (sums @ axes / (sizes + 1)[:, None]).astype(np.float32)
        own = np.maximum(sizes, 1)[modules, None].astype(np.float32)
        others = (centres[modules] * (own + 1) - points) / own
        return points, centres, np.einsum("ij,ij->i", points - others / 2, others)

    def scores(self, modules: Ints, count: int) -> Floats:
        """Return the log likelihood of each node's point among each module's others."""
        points, centres, own = self._fitted(modules, count)
        table = points @ centres.T - (centres**2).sum(axis=1) / 2
        table[np.arange(len(modules)), modules] = own
        table[~self.present] = 0
        return table

    def pair_scores(self, modules: Ints, nodes: Ints, targets: Ints) -> Floats:
        points, centres, own = self._fitted(modules, label_count(modules))
        nats = np.einsum(
            "ij,ij->i", points[nodes] - centres[targets] / 2, centres[targets]
        )
        return (
            np.where(modules[nodes] == targets, own[nodes], nats) * self.present[nodes]
        )

    def as_counts(self, modules: Ints) -> CountTable:
        """Return counts that have about the same likelihood.

        A count of m + x·√m has the noise of a normal x. So the directions in which
        these modules differ become counts, with one more that keeps their sum constant.
        """
        noise, axes = _noise(*self._sums(modules, label_count(modules)))
        telling = max(np.count_nonzero(noise < 1), 1)
        turns = (axes / np.sqrt(noise))[:, :telling]
        turns = turns @ linalg.helmert(turns.shape[1] + 1)
        spread = self._white @ turns.astype(np.float32)
        mean = max(float(spread.min(initial=0)) ** 2 + 1, _LEAST_MEAN)
        counts = sparse.csr_array((mean + mean**0.5 * spread) * self.present[:, None])
        return MultinomialModel(counts, counts, self.weight).as_counts(modules)


def _whitened(points: Floats, present: Bools, rank: int) -> Floats:
    projection, variances = principal_axes(points, present, rank)
    return projection.along(np.diag(variances**-0.5)).points()


def _noise(sums: Floats, sizes: Floats) -> tuple[Floats, Floats]:
    """Return the variances that are left within modules, rising, and their axes."""
    scaled = ratio(sums, np.sqrt(sizes)[:, None])
    explained, axes = np.linalg.eigh(scaled.T @ scaled)
    # Each module's own centre takes one point's worth of variance, by chance alone.
    left = (sizes.sum() - explained[::-1]) / max(
        sizes.sum() - np.count_nonzero(sizes) + 1, 1
    )
    return np.maximum(left, _LEAST_NOISE), axes[:, ::-1]


def _standardised(numbers: Floats) -> Floats:
    """Keep the bulk of the numbers as it is, and draw in long tails."""
    given = numbers[~np.isnan(numbers)]
    largest = np.abs(given).max()
    offsets = numbers / largest - np.median(given / largest)
    spread = np.median(np.abs(offsets[np.abs(offsets) > 0]))
    drawn = np.arcsinh(offsets / (2 * spread))
    return (drawn - np.nanmean(drawn)) / np.nanstd(drawn)
