"""Nodes as points on a sphere, near where their content and their surroundings agree.

At a fixed count the start decides the result, and these points give the start.
"""

import numpy as np
from scipy import sparse

from .._model.content import Content
from .._model.network import Network
from .._support.arrays import (
    Floats,
    Ints,
    Sparse,
    entry_rows,
    members,
    ratio,
    row_sums,
    scale_rows,
    with_data,
)
from .._support.progress import tick

_POWER_STEPS = 2
# At each step a node keeps this much of its own content. That stops dense graphs from
# blurring, and lets sparse ones reach far, so one number of steps serves both.
_OWN_SHARE = 0.15
# With fewer values than these, a node and in all, content cannot span the groups alone.
_RICH_NODE, _RICH_VOCABULARY = 8, 64
_BAND = 2**15  # nodes whose points fit in the processor's cache together


class Embedder:
    """`content` is unweighted: nodes without flow count like any other."""

    def __init__(self, network: Network, content: Content | None, steps: int) -> None:
        smoother = _smoother(network.links)
        self._smoother, self._steps = _in_bands(smoother), steps
        views = [content.values] if content and content.values.nnz else []
        self.is_rich = bool(views) and (
            views[0].nnz >= _RICH_NODE * network.size
            and views[0].shape[1] >= _RICH_VOCABULARY
        )
        if not self.is_rich:
            # An isolated node has only its self link, which says nothing.
            linked = np.diff(network.links.indptr) > 1
            views.append(scale_rows(smoother, linked.astype(float)))
        self._views = [unit_sparse_rows(view).astype(np.float32) for view in views]

    def points(self, rank: int, rng: np.random.Generator) -> Floats:
        """Return unit rows: principal components, averaged over the surroundings."""
        parts = [self._smooth(_reduce(view, rank, rng)) for view in self._views]
        return parts[0] if len(parts) == 1 else unit_rows(np.hstack(parts))

    def affinities(self, labels: Ints, count: int) -> Floats:
        """Return unit rows: likeness in content to the rest of each cluster, averaged.

        This brings back the rare values that the principal components leave out.
        """
        rows, belonging = self._views[0], members(labels, count).astype(np.float32)
        likeness = rows @ (belonging @ rows).toarray().T
        own = np.arange(len(labels)), labels
        likeness[own] -= row_sums(rows) > 0
        sizes = np.maximum(np.bincount(labels, minlength=count), 2).astype(np.float32)
        likeness[own] *= sizes[labels] / (sizes[labels] - 1)
        likeness /= sizes
        likeness -= likeness.mean(axis=0)
        likeness -= likeness.mean(axis=1, keepdims=True)
        likeness /= max(likeness.std(), 1e-12)
        return self._smooth(unit_rows(likeness))

    def _smooth(self, own: Floats) -> Floats:
        points, own = own, own * (_OWN_SHARE / (1 - _OWN_SHARE))
        for _ in range(self._steps):
            tick()
            points = self._smoother @ points
            points += own
            unit_rows(points)
        points -= points.mean(axis=0)
        return unit_rows(points)


def principal(points: Floats, count: int) -> tuple[Floats, Floats]:
    """Return the first principal components, and the variance along every one."""
    centred = points - points.mean(axis=0)
    variances, axes = np.linalg.eigh((centred.T @ centred).astype(float))
    return centred @ axes[:, : -count - 1 : -1].astype(points.dtype), variances[::-1]


def unit_rows(points: Floats) -> Floats:
    """Scale rows to length 1, in place. Rows of rounding error stay small."""
    lengths = np.sqrt(np.einsum("ij,ij->i", points, points))
    points /= np.maximum(lengths, 1e-4)[:, None]
    return points


def unit_sparse_rows(rows: Sparse) -> Sparse:
    lengths = np.sqrt(row_sums(with_data(rows, rows.data**2)))
    return scale_rows(rows, ratio(1, lengths))


def _smoother(links: Sparse) -> Sparse:
    """Return the links and a self link of mean weight, normalised from both ends."""
    loops = entry_rows(links) == links.indices
    weights = links.data.copy()
    weights[loops] = 1 if loops.all() else max(weights[~loops].mean(), 1e-300)
    scales = row_sums(with_data(links, weights)) ** -0.5
    weights *= scales[links.indices]
    weights *= scales.repeat(np.diff(links.indptr))
    return with_data(links, weights.astype(np.float32))


def _in_bands(matrix: Sparse) -> Sparse:
    """Order the entries so that a product reads one band of points at a time.

    The sums are the same, and come several times faster on a million nodes.
    """
    if matrix.shape[1] <= _BAND:
        return matrix
    order = np.argsort((matrix.indices // _BAND).astype(np.uint16), kind="stable")
    ends = entry_rows(matrix)[order], matrix.indices[order]
    return sparse.coo_array((matrix.data[order], ends), shape=matrix.shape)


def _reduce(rows: Sparse, rank: int, rng: np.random.Generator) -> Floats:
    """Return the rows' principal components, by a randomised SVD."""
    present = (row_sums(rows) > 0).astype(np.float32)
    mean = (present @ rows) / max(present.sum(), 1)

    def project(axes: Floats) -> Floats:
        points = rows @ axes
        np.subtract(points, mean @ axes, out=points, where=present[:, None] > 0)
        return points

    if rows.shape[1] <= rank:
        return unit_rows(project(np.eye(rows.shape[1], dtype=np.float32)))
    axes = rng.standard_normal((rows.shape[1], rank + 8), np.float32)
    for _ in range(_POWER_STEPS + 1):
        tick()
        axes = _orthonormal(rows.T @ project(axes))
    return unit_rows(principal(project(axes), rank)[0])


def _orthonormal(columns: Floats) -> Floats:
    """Return a basis through the small Gram matrix: on tall input QR is far slower."""
    squares, axes = np.linalg.eigh((columns.T @ columns).astype(float))
    floor = max(1e-5 * squares[-1], 1e-20)
    return columns @ (axes / np.sqrt(np.maximum(squares, floor))).astype(columns.dtype)
