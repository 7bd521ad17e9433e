"""Principal components and unit rows, for tall tables that may be sparse."""

from typing import NamedTuple, TypeAlias

import numpy as np

from .arrays import (
    Bools,
    Floats,
    Ints,
    Sparse,
    ratio,
    row_sums,
    scale_rows,
    some_of,
    with_data,
)
from .products import product, scaled
from .progress import tick

Rows: TypeAlias = Floats | Sparse

DIMENSIONS = 32  # of the nodes as points; even sixty groups stay apart in so many
RANK = 128  # principal components of a field; tissue loses by fewer
_FITTED_ROWS = 50_000  # enough to place the axes
# A randomised SVD is accurate enough for clustering with this many of each.
_POWER_STEPS, _SPARE_COLUMNS = 3, 8
_ROUNDING = 1e-5  # of the largest variance; single precision resolves no less
_SHORT_ROW = 40


class Projection(NamedTuple):
    """Turns rows into centred points. An empty row stays at the origin."""

    rows: Rows
    present: Bools  # which rows are not empty
    mean: Floats  # of the rows that are not empty
    axes: Floats  # columns of `rows` × dimensions

    def points(self) -> Floats:
        points = product(self.rows, self.axes)
        points -= self.mean @ self.axes
        points[~self.present] = 0
        return points

    def along(self, directions: Floats) -> "Projection":
        """Return the projection on combinations of these axes."""
        return self._replace(axes=self.axes @ directions.astype(np.float32))


def principal_axes(rows: Rows, present: Bools, rank: int) -> tuple[Projection, Floats]:
    """Return the rows' first principal axes, and the variance along each."""
    sample, held = rows, present
    if present.sum() > _FITTED_ROWS:
        chosen = some_of(np.flatnonzero(present), _FITTED_ROWS)
        sample, held = rows[chosen], present[chosen]
    count, width = max(int(held.sum()), 1), rows.shape[1]
    mean = (held.astype(np.float32) @ sample) / np.float32(count)
    if width <= rank + _SPARE_COLUMNS:
        found = Projection(sample, held, mean, np.eye(width, dtype=np.float32))
    else:
        shape = width, rank + _SPARE_COLUMNS
        axes = np.random.default_rng(0).random(shape, np.float32) - np.float32(0.5)
        found = Projection(sample, held, mean, axes)
        for _ in range(_POWER_STEPS):
            tick()
            found = found._replace(axes=orthonormal(sample.T @ found.points()))
    squares, directions = spectrum(found.points())
    variances = squares / count
    floor = _ROUNDING * variances.max(initial=_ROUNDING)
    kept = min(rank, np.count_nonzero(variances > floor))
    found = found._replace(rows=rows, present=present)
    return found.along(directions[:, :kept]), variances[:kept]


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
    return scale_rows(rows, ratio(1, lengths).astype(rows.dtype))


def row_products(rows: Rows, first: Ints, second: Ints) -> Floats:
    """Return the dot product of each pair of rows."""
    if isinstance(rows, np.ndarray):
        return np.einsum("ij,ij->i", rows.take(first, 0), rows.take(second, 0))
    if (lengths := np.diff(rows.indptr)).max(initial=0) > 1:
        return row_sums(rows[first] * rows[second])
    values, columns = np.zeros((2, len(lengths)))  # as of a category
    values[lengths > 0], columns[lengths > 0] = rows.data, rows.indices
    return values[first] * values[second] * (columns[first] == columns[second])


def normalised(links: Sparse) -> Sparse:
    """Divide symmetric links by the root of the strength at each of their ends."""
    return scaled(links, ratio(1, np.sqrt(row_sums(links))))


def orthonormal(columns: Floats) -> Floats:
    """Return a basis through the small Gram matrix: on tall input QR is far slower."""
    squares, axes = spectrum(columns)
    floor = max(_ROUNDING * squares[0], 1e-20)
    return columns @ (axes / np.sqrt(np.maximum(squares, floor))).astype(columns.dtype)


def row_maxima(table: Floats) -> Floats:
    """Return a column of them. Along short rows, numpy's `max` is ten times slower."""
    if table.shape[1] > _SHORT_ROW:
        return table.max(axis=1, keepdims=True)
    return np.ascontiguousarray(table.T).max(axis=0)[:, None]


def softmax(scores: Floats) -> Floats:
    """Turn each row of log likelihoods into probabilities, in place."""
    scores -= row_maxima(scores)
    np.exp(scores, out=scores)
    scores /= np.einsum("ij->i", scores)[:, None]
    return scores


def log_softmax(scores: Floats) -> tuple[Floats, Floats]:
    """Return each row's log probabilities, and the log of its sum of exponentials."""
    top = row_maxima(scores)
    total = top + np.log(np.einsum("ij->i", np.exp(scores - top)))[:, None]
    return scores - total, total[:, 0]
