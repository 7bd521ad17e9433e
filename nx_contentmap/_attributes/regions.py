"""Points as shares of regions, so that near points have values in common."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from .._support.arrays import (
    Floats,
    Ints,
    Sparse,
    csr,
    keep_entries,
    spread_rows,
    used_columns,
)
from .._support.kmeans import Rows, kmeans, squared_distances
from .column import Encoded

_MOST_REGIONS = 256  # every point is compared with the centre of each
_NEAREST_REGIONS, _LEAST_SHARE = 8, 0.02  # further regions would get next to nothing
_SAMPLE = 20_000  # rows that place the centres
_CELLS = 1 << 17  # at a time
# Centres are dense, so wider sparse rows are folded into this many columns. That
# changes a distance by a few percent.
_FOLDED_WIDTH = 1024
# Single precision halves the memory of an embedding. Rows of up to this many columns
# keep double, because a map may hold both continents and streets.
_NARROW = 16


def encode_regions(
    rows: Any, present: Ints, columns: Ints, *, whole_clumps: bool = False
) -> Encoded:
    """Share each present row among the nearest of some centres that k-means places.

    Dense rows are read a block at a time, and never copied whole. With `whole_clumps`,
    points that are very close for the size of the map share all their regions.
    """
    size = len(present)
    if not size or not len(columns):
        return Encoded(csr([], [], np.zeros(rows.shape[0] + 1), 0), [], soft=True)
    points = _Points(rows, present, columns)
    # The code length must depend neither on the seed nor on the order of the nodes.
    rng = np.random.default_rng(0)
    direction = rng.standard_normal(points.width)
    order = np.concatenate([block @ direction for block in points.blocks()]).argsort()
    sample = points.gather(order[:: -(-size // _SAMPLE)])
    count = min(round(size**0.5) + 1, size, _MOST_REGIONS)
    fit = kmeans(sample, count, rng)
    # Distances within one cloud differ by about this much, so that it shares regions.
    spread = max(fit.inertia / sample.shape[0] / points.width**0.5, 1e-12)
    if whole_clumps:
        spread = max(spread, float(fit.centres.var(axis=0).sum()) / count**2)
    del sample

    parts = [_shares(block, fit.centres, spread) for block in points.blocks()]
    amounts, used = used_columns(sparse.vstack(parts, format="csr"))
    labels = [f"region {number}" for number in range(len(used))]
    return Encoded(spread_rows(amounts, present, rows.shape[0]), labels, soft=True)


def row_blocks(count: int, width: int) -> Iterator[slice]:
    step = max(_CELLS // max(width, _MOST_REGIONS), 1)
    return (slice(start, start + step) for start in range(0, count, step))


class _Points:
    """The present rows, scaled to at most 1, and centred if they are dense."""

    def __init__(self, rows: Any, present: Ints, columns: Ints) -> None:
        self._present, self._columns, self.width = present, columns, len(columns)
        if sparse.issparse(rows):
            self._rows = _folded(rows / np.abs(rows.data).max())
            self.width = self._rows.shape[1]
            return
        self._rows = rows
        self._precision = np.float32 if self.width > _NARROW else np.float64
        parts = list(row_blocks(len(present), self.width))
        self._scale = max(np.abs(self._raw(part)).max() for part in parts) or 1.0
        sums = ((self._raw(part) / self._scale).sum(axis=0) for part in parts)
        self._mean = sum(sums) / len(present)

    def blocks(self) -> Iterator[Rows]:
        return map(self._take, row_blocks(len(self._present), self.width))

    def gather(self, chosen: Ints) -> Rows:
        if sparse.issparse(self._rows):
            return self._take(chosen)
        points = np.empty((len(chosen), self.width), self._precision)
        for part in row_blocks(*points.shape):
            points[part] = self._take(chosen[part])
        return points

    def _raw(self, chosen: Ints | slice) -> Floats:
        return self._rows[self._present[chosen]].take(self._columns, 1).astype(float)

    def _take(self, chosen: Ints | slice) -> Rows:
        if sparse.issparse(self._rows):
            return self._rows[self._present[chosen]]
        return (self._raw(chosen) / self._scale - self._mean).astype(self._precision)


def _folded(rows: Sparse) -> Sparse:
    """Add each column, with a random sign, to a random one of fewer columns."""
    width = rows.shape[1]
    if width <= _FOLDED_WIDTH:
        return rows
    rng = np.random.default_rng(0)
    signs, targets = rng.choice([-1.0, 1.0], width), rng.permutation(width)
    fold = csr(signs, targets % _FOLDED_WIDTH, np.arange(width + 1), _FOLDED_WIDTH)
    return rows @ fold


def _shares(points: Rows, centres: Floats, spread: float) -> Sparse:
    near = min(_NEAREST_REGIONS, len(centres))
    distances = squared_distances(points, centres)
    regions = np.sort(distances.argpartition(near - 1)[:, :near])
    distances = np.take_along_axis(distances, regions, axis=1).astype(float)
    shares = np.exp((distances.min(axis=1)[:, None] - distances) / spread)
    indptr = np.arange(len(shares) + 1) * near
    amounts = csr(shares.ravel(), regions.ravel(), indptr, len(centres))
    return keep_entries(amounts, amounts.data > _LEAST_SHARE)
