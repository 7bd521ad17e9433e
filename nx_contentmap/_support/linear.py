"""Principal components and unit rows, for tall tables that may be sparse."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .arrays import (
    Bools,
    Floats,
    Sparse,
    entry_rows,
    ratio,
    row_sums,
    scale_rows,
    with_data,
)
from .progress import tick

# A randomised SVD is accurate enough for clustering with this many of each.
_POWER_STEPS, _SPARE_COLUMNS = 3, 8
_ROUNDING = 1e-5  # of the largest variance; single precision resolves no less
_BAND = 2**15  # points that fit in the processor's cache together


class Projection(NamedTuple):
    """Turns sparse rows into centred points. An empty row stays at the origin."""

    rows: Sparse
    present: Bools  # which rows are not empty
    mean: Floats  # of the rows that are not empty
    axes: Floats  # columns of `rows` × dimensions

    def points(self) -> Floats:
        points = self.rows @ self.axes
        present = self.present[:, None]
        return np.subtract(points, self.mean @ self.axes, out=points, where=present)

    def along(self, directions: Floats) -> "Projection":
        """Return the projection on combinations of these axes."""
        return self._replace(axes=self.axes @ directions.astype(np.float32))


def principal_axes(
    rows: Sparse, present: Bools, rank: int, rng: np.random.Generator
) -> tuple[Projection, Floats]:
    """Return the rows' first principal axes, and the sum of squares along each."""
    mean = (present.astype(np.float32) @ rows) / np.float32(max(present.sum(), 1))
    width = rows.shape[1]
    if width <= rank + _SPARE_COLUMNS:
        found = Projection(rows, present, mean, np.eye(width, dtype=np.float32))
    else:
        axes = rng.standard_normal((width, rank + _SPARE_COLUMNS), np.float32)
        found = Projection(rows, present, mean, axes)
        for _ in range(_POWER_STEPS):
            tick()
            found = found._replace(axes=_orthonormal(rows.T @ found.points()))
    squares, directions = spectrum(found.points())
    kept = min(rank, np.count_nonzero(squares > _ROUNDING * squares.max(initial=1)))
    return found.along(directions[:, :kept]), squares[:kept]


def spectrum(points: Floats) -> tuple[Floats, Floats]:
    """Return the sums of squares along the points' main axes, falling, and the axes."""
    squares, axes = np.linalg.eigh((points.T @ points).astype(float))
    return squares[::-1], axes[:, ::-1]


def principal(points: Floats, count: int) -> Floats:
    """Return the first principal components of dense points."""
    centred = points - points.mean(axis=0)
    return centred @ spectrum(centred)[1][:, :count].astype(points.dtype)


def unit_rows(points: Floats) -> Floats:
    """Scale rows to length 1, in place. Rows of rounding error stay small."""
    lengths = np.sqrt(np.einsum("ij,ij->i", points, points))
    points /= np.maximum(lengths, 1e-4)[:, None]
    return points


def unit_sparse_rows(rows: Sparse) -> Sparse:
    lengths = np.sqrt(row_sums(with_data(rows, rows.data**2)))
    return scale_rows(rows, ratio(1, lengths))


def normalised(links: Sparse) -> Sparse:
    """Divide symmetric links by the root of the strength at each of their ends."""
    scales = ratio(1, np.sqrt(row_sums(links)))
    weights = links.data * scales[links.indices]
    weights *= scales.repeat(np.diff(links.indptr))
    return with_data(links, weights.astype(np.float32))


def banded(matrix: Sparse) -> Sparse:
    """Order the entries so that a product reads one band of points at a time.

    The sums are the same, and come several times faster on a million nodes.
    """
    if matrix.shape[1] <= _BAND:
        return matrix
    order = np.argsort((matrix.indices // _BAND).astype(np.uint16), kind="stable")
    ends = entry_rows(matrix)[order], matrix.indices[order]
    return sparse.coo_array((matrix.data[order], ends), shape=matrix.shape)


def _orthonormal(columns: Floats) -> Floats:
    """Return a basis through the small Gram matrix: on tall input QR is far slower."""
    squares, axes = spectrum(columns)
    floor = max(_ROUNDING * squares[0], 1e-20)
    return columns @ (axes / np.sqrt(np.maximum(squares, floor))).astype(columns.dtype)
