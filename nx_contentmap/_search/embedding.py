"""Nodes as points on a sphere, near where their content and their surroundings agree.

At a fixed count the start decides the result, and these points give the start.
"""

import numpy as np
from scipy import sparse

from .._arrays import (
    Floats,
    Sparse,
    entry_rows,
    ratio,
    row_sums,
    scale_rows,
    with_data,
)
from .._network import Content, Network
from .._progress import tick

_RANK = 64
_POWER_STEPS = 2
_SMOOTHING_STEPS = 10
# At each step a node keeps this much of its own content. That stops dense graphs from
# blurring, and lets sparse ones reach far, so one number of steps serves both.
_OWN_SHARE = 0.15
# With fewer values a node than this, content cannot span the graph's groups alone.
_RICH = 8


def embed(
    network: Network, content: Content | None, count: int, rng: np.random.Generator
) -> Floats:
    """Return unit rows, with dimensions enough for `count` clusters."""
    rank = max(_RANK, 2 * count)
    smoother = _smoother(network.links)
    views = []
    if content and content.values.nnz:
        views.append(content.values)
    if not views or views[0].nnz < _RICH * network.size or views[0].shape[1] < _RANK:
        # An isolated node has only its self link, which says nothing.
        views.append(scale_rows(smoother, (np.diff(smoother.indptr) > 1).astype("f")))
    points = [_smooth(_reduce(view, rank, rng), smoother) for view in views]
    return points[0] if len(points) == 1 else unit_rows(np.hstack(points))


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
    """Return the links with a self link of average weight, normalised from both ends."""
    loops = entry_rows(links) == links.indices
    weights = links.data.copy()
    weights[loops] = 1 if loops.all() else max(weights[~loops].mean(), 1e-300)
    scales = row_sums(with_data(links, weights)) ** -0.5
    weights *= scales[links.indices]
    weights *= scales.repeat(np.diff(links.indptr))
    return with_data(links, weights.astype(np.float32))


def _reduce(values: Sparse, rank: int, rng: np.random.Generator) -> Floats:
    """Return the rows' principal components, by a randomised SVD."""
    present = (row_sums(values) > 0).astype(np.float32)
    rows = unit_sparse_rows(values).astype(np.float32)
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
        axes = _orthonormal(sparse.csc_array(rows.T) @ project(axes))
    return unit_rows(principal(project(axes), rank)[0])


def _orthonormal(columns: Floats) -> Floats:
    """Return a basis through the small Gram matrix: on tall input QR is far slower."""
    squares, axes = np.linalg.eigh((columns.T @ columns).astype(float))
    floor = max(1e-5 * squares[-1], 1e-20)
    return columns @ (axes / np.sqrt(np.maximum(squares, floor))).astype(columns.dtype)


def _smooth(own: Floats, smoother: Sparse) -> Floats:
    points, own = own, own * (_OWN_SHARE / (1 - _OWN_SHARE))
    for _ in range(_SMOOTHING_STEPS):
        tick()
        points = smoother @ points
        points += own
        unit_rows(points)
    points -= points.mean(axis=0)
    return unit_rows(points)
