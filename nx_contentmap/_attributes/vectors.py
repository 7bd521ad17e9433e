"""Vectors: non-negative rows as they are, signed rows by the anchors near them."""

from collections.abc import Hashable, Sequence
from typing import Any, NoReturn

import numpy as np
from scipy import sparse

from .._support.arrays import (
    Ints,
    Sparse,
    as_floats,
    csr,
    entry_rows,
    keep_entries,
    used_columns,
)
from .._support.errors import check_size, short
from .._support.kmeans import Points, kmeans, squared_distances
from .._support.missing import is_missing
from .column import Column, Encoded

_MOST_ANCHORS = 256
_NEAREST_ANCHORS = 8
_SAMPLE = 20_000  # rows that place the anchors
_BLOCK = 1 << 13
_EXPECTED = "Vector reads a flat sequence of numbers, as long as every other node's."


def encode_vectors(column: Column) -> Encoded:
    present = [p for p, value in enumerate(column.values) if not _lacks(value)]
    rows = [_row(column, position) for position in present]
    width = rows[0].shape[-1] if rows else 0
    for position, row in zip(present, rows, strict=True):
        if row.shape[-1] != width:
            column.refuse(
                position, f"it has {row.shape[-1]} items, not {width}. {_EXPECTED}"
            )
    if any(map(sparse.issparse, rows)):
        stacked = sparse.vstack([sparse.csr_array(r.reshape(1, -1)) for r in rows])
    else:
        stacked = np.array(rows).reshape(len(rows), width)
    matrix = sparse.csr_array(stacked, dtype=float)
    matrix = _spread(matrix, np.array(present, np.intp), len(column.values))
    return encode_matrix(matrix, column.name, column.nodes, present)


def _lacks(value: Any) -> bool:
    return not sparse.issparse(value) and is_missing(value)


def _row(column: Column, position: int) -> Any:
    value = column.values[position]
    if sparse.issparse(value) and value.shape[:-1] in ((), (1,)):
        return value
    if isinstance(value, str):  # a printed vector, as files store them
        try:
            return np.array(value.strip("[]() \n").replace(",", " ").split(), float)
        except ValueError:
            column.refuse(position, _EXPECTED)
    if hasattr(value, "__array__"):
        value = np.asarray(value)
        value = value[0] if value.shape[:-1] == (1,) else value
        if value.ndim == 1 and value.dtype.kind in "biuf":
            return value.astype(float, copy=False)
        value = value.tolist()
    if not isinstance(value, Sequence):
        column.refuse(position, _EXPECTED)
    row = as_floats(value)
    if not all(
        is_missing(value[item]) for item in np.flatnonzero(np.isnan(row)).tolist()
    ):
        column.refuse(position, _EXPECTED)
    return row


def encode_matrix(
    matrix: Any,
    name: Hashable,
    nodes: Sequence[Hashable],
    present: list[int] | slice = slice(None),
) -> Encoded:
    """Read a matrix with a row per node. A row of zeros, or of NaN, is missing."""
    if matrix.ndim != 2 or matrix.shape[0] != len(nodes):
        raise ValueError(
            f"An attribute matrix needs two dimensions, with a row for each of the "
            f"{len(nodes)} nodes. This one has the shape {matrix.shape}."
        )
    if matrix.dtype.kind not in "biuf":
        raise ValueError(
            f"An attribute matrix must hold real numbers, not {matrix.dtype}. For "
            "other values, pass a DataFrame or the names of node attributes."
        )
    if sparse.issparse(matrix):
        check_size(matrix.nnz, "attribute values")
        rows = sparse.csr_array(matrix.astype(float, copy=False), copy=True)
    else:
        check_size(int(np.count_nonzero(matrix)), "attribute values")
        rows = sparse.csr_array(
            matrix.astype(float) if matrix.dtype == np.float16 else matrix, dtype=float
        )
    rows.sum_duplicates()
    given = np.zeros(len(nodes), bool)
    given[present] = True
    if not np.isfinite(rows.data).all():
        given[entry_rows(rows)[np.isnan(rows.data)]] = False
        rows = _without_missing_rows(rows, name, nodes)
    if not rows.data.all():
        rows.eliminate_zeros()
    rows, labels = used_columns(rows)
    if rows.nnz and rows.data.min() < 0:
        return _encode_signed(rows)
    return Encoded(rows, labels.tolist(), counted=True, given=given)


def _without_missing_rows(
    rows: Sparse, name: Hashable, nodes: Sequence[Hashable]
) -> Sparse:
    owners, blank = entry_rows(rows), np.isnan(rows.data)
    missing = np.bincount(owners, blank, len(nodes)) == rows.shape[1]
    bad = ~np.isfinite(rows.data) & ~missing[owners]
    if bad.any():
        entry = int(bad.argmax())
        _refuse(name, nodes[owners[entry]], rows.data[entry], rows.indices[entry])
    return keep_entries(rows, ~blank)


def _refuse(name: Hashable, node: Hashable, value: float, place: int) -> NoReturn:
    raise ValueError(
        f"Attribute {short(name)} of node {short(node)} has {value} in column {place}. "
        "Vectors must be finite: fill it in, or make a missing row all NaN."
    )


def _encode_signed(rows: Sparse) -> Encoded:
    """Share each row among the nearest of some anchors that k-means places."""
    present = np.diff(rows.indptr).nonzero()[0]
    points: Points = rows[present] / np.abs(rows.data).max()
    size, width = points.shape
    if 4 * rows.nnz > size * width:
        points = points.toarray()  # type: ignore[union-attr]
        points -= points.mean(axis=0)
    # The code length must depend neither on the seed nor on the order of the nodes.
    rng = np.random.default_rng(0)
    order = (points @ rng.standard_normal(width)).argsort()
    sample = points[order[:: -(-size // _SAMPLE)]]
    count = min(round(size**0.5) + 1, size, _MOST_ANCHORS)
    fit = kmeans(sample, count, rng)
    # Distances within one cloud differ by about this much, so that it shares anchors.
    spread = max(fit.inertia / sample.shape[0] / width**0.5, 1e-12)

    near = min(_NEAREST_ANCHORS, count)
    anchors, shares = np.empty((size, near), np.int32), np.empty((size, near))
    for start in range(0, size, _BLOCK):
        block = slice(start, start + _BLOCK)
        distances = squared_distances(points[block], fit.centres)
        anchors[block] = np.sort(distances.argpartition(near - 1)[:, :near])
        distances = np.take_along_axis(distances, anchors[block], axis=1)
        shares[block] = np.exp((distances.min(axis=1)[:, None] - distances) / spread)
    amounts = csr(shares.ravel(), anchors.ravel(), np.arange(size + 1) * near, count)
    amounts, used = used_columns(keep_entries(amounts, amounts.data > 0.02))
    labels = [f"region {number}" for number in range(len(used))]
    return Encoded(_spread(amounts, present, rows.shape[0]), labels, soft=True)


def _spread(rows: Sparse, positions: Ints, size: int) -> Sparse:
    """Put the rows at these rising positions, among empty ones."""
    indptr = rows.indptr[positions.searchsorted(np.arange(size + 1))]
    return csr(rows.data, rows.indices, indptr, rows.shape[1])
