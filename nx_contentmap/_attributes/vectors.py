"""Vectors: non-negative rows as amounts, and signed rows as points."""

from collections.abc import Sequence
from typing import Any, NoReturn

import numpy as np
from scipy import sparse

from .._support.arrays import (
    Bools,
    Sparse,
    as_floats,
    entry_rows,
    keep_entries,
    spread_rows,
    used_columns,
)
from .._support.errors import LIMITS, check_dense_size, check_size, short
from .._support.missing import is_missing, unmasked
from .column import Column, Encoded, Matrix
from .regions import encode_regions, row_blocks

_EXPECTED = (
    "this field reads a flat sequence of numbers, as long as every other node's."
)
_DENSE = 0.25  # of the entries; with more than this, a dense array is the smaller form


def stack(column: Column) -> Matrix:
    """Return the nodes' vectors as one matrix."""
    given = np.array([not _lacks(value) for value in column.values], bool)
    present = np.flatnonzero(given).tolist()
    rows = [_row(column, position) for position in present]
    width = rows[0].shape[-1] if rows else 0
    for position, row in zip(present, rows, strict=True):
        if row.shape[-1] != width:
            column.refuse(
                position, f"it has {row.shape[-1]} items, not {width}, and {_EXPECTED}"
            )
    if any(map(sparse.issparse, rows)):
        stacked = sparse.vstack([sparse.csr_array(r.reshape(1, -1)) for r in rows])
        stacked = sparse.csr_array(stacked, dtype=float)
        matrix = spread_rows(stacked, np.array(present), len(given))
    else:
        precision = np.result_type(np.float32, *{row.dtype for row in rows})
        matrix = np.zeros((len(given), width), precision)
        for position, row in zip(present, rows, strict=True):
            matrix[position] = row
    return Matrix(column.name, matrix, column.nodes, given=given)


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
        value = unmasked(value, np.nan)
        value = value[0] if value.shape[:-1] == (1,) else value
        if value.ndim == 1 and value.dtype.kind in "biuf":
            return value
        value = value.tolist()
    if not isinstance(value, Sequence):
        column.refuse(position, _EXPECTED)
    row = as_floats(value)
    if not all(
        is_missing(value[item]) for item in np.flatnonzero(np.isnan(row)).tolist()
    ):
        column.refuse(position, _EXPECTED)
    return row


def checked_rows(matrix: Matrix) -> Any:
    """Return the rows as a plain or a sparse array, once they are within the limits."""
    rows = matrix.rows
    if rows.dtype.kind not in "biuf":
        raise ValueError(
            f"An attribute matrix must hold real numbers, not {rows.dtype}. For "
            "other values, pass a DataFrame or the names of node attributes."
        )
    is_sparse, what = sparse.issparse(rows), "distinct attribute values"
    if is_sparse:
        check_size(rows.nnz, "attribute values")
    else:
        check_dense_size(rows, "attribute values")
    if rows.shape[1] > LIMITS[what] and not is_sparse:
        check_size(int(np.count_nonzero(rows.any(axis=0))), what)
    return rows if is_sparse else unmasked(rows, np.nan)


def encode_matrix(matrix: Matrix) -> Encoded:
    """Read a row per node. A row of zeros, or of NaN, is missing."""
    rows = checked_rows(matrix)
    if not sparse.issparse(rows) and (found := _as_dense_points(matrix, rows)):
        return found
    if sparse.issparse(rows):
        rows = sparse.csr_array(rows.astype(float, copy=False), copy=True)
    else:
        wide = rows.astype(np.float32) if rows.dtype == np.float16 else rows
        rows = sparse.csr_array(wide, dtype=float)
    rows.sum_duplicates()
    given = matrix.given_rows()
    if not np.isfinite(rows.data).all():
        given[entry_rows(rows)[np.isnan(rows.data)]] = False
        rows = _without_missing_rows(matrix, rows)
    if not rows.data.all():
        rows.eliminate_zeros()
    rows, used = used_columns(rows)
    check_size(len(used), "distinct attribute values")
    if rows.nnz and rows.data.min() < 0:
        present = np.flatnonzero(np.diff(rows.indptr))
        is_dense = rows.nnz > _DENSE * len(present) * len(used)
        points = rows.toarray() if is_dense else rows
        return encode_regions(points, present, np.arange(len(used)))
    labels = used.tolist()
    if matrix.labels is not None:
        labels = [matrix.labels[column] for column in labels]
    return Encoded(rows, labels, counted=True, given=given)


def _as_dense_points(matrix: Matrix, rows: Any) -> Encoded | None:
    """Read dense, signed rows where they lie. Return None for any other rows."""
    if not rows.size or not np.fmin.reduce(rows, axis=None) < 0:
        return None
    present: Bools = np.zeros(len(rows), bool)
    used, entries = np.zeros(rows.shape[1], bool), 0
    for block in row_blocks(*rows.shape):
        part = rows[block]
        missing = np.isnan(part).all(axis=1, keepdims=True)
        if (bad := ~np.isfinite(part) & ~missing).any():
            node, place = np.argwhere(bad)[0]
            refuse_entry(matrix, block.start + node, part[node, place], place)
        held = (part != 0) & ~missing
        present[block], entries = held.any(axis=1), entries + int(held.sum())
        used |= held.any(axis=0)
    if entries <= _DENSE * present.sum() * used.sum():
        return None
    return encode_regions(rows, np.flatnonzero(present), np.flatnonzero(used))


def _without_missing_rows(matrix: Matrix, rows: Sparse) -> Sparse:
    owners, blank = entry_rows(rows), np.isnan(rows.data)
    missing = np.bincount(owners, blank, rows.shape[0]) == rows.shape[1]
    bad = ~np.isfinite(rows.data) & ~missing[owners]
    if bad.any():
        entry = int(bad.argmax())
        refuse_entry(matrix, owners[entry], rows.data[entry], rows.indices[entry])
    return keep_entries(rows, ~blank)


def refuse_entry(matrix: Matrix, node: int, value: float, place: int) -> NoReturn:
    column = place if matrix.labels is None else short(matrix.labels[place])
    raise ValueError(
        f"Attribute {short(matrix.name)} of node {short(matrix.nodes[node])} has "
        f"{value} in column {column}. The numbers must be finite: fill it in, or make "
        "a missing row all NaN."
    )
