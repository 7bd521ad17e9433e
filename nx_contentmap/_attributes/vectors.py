"""Vectors: non-negative rows as amounts, and signed rows as points."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np
from scipy import sparse

from .._support.arrays import (
    Bools,
    Floats,
    Ints,
    Sparse,
    as_floats,
    entry_rows,
    keep_entries,
    spread_rows,
    used_columns,
)
from .._support.errors import LIMITS, check_dense_size, check_size, short
from .._support.missing import is_missing, unmasked
from .column import FULL, Column, Deferred, Encoded, Matrix, UnreadableValue
from .gaps import without_wild_rows
from .regions import components, encode_regions, row_blocks, sampled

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
    if not sparse.issparse(rows):
        # Proportions are never wild.
        if rows.size and np.fmin.reduce(rows, axis=None) < 0:
            rows = without_wild_rows(matrix, rows)
        if found := _as_dense(matrix, rows):
            return found
    rows, given = _as_sparse(rows), matrix.given_rows()
    if not np.isfinite(rows.data).all():
        given[entry_rows(rows)[np.isnan(rows.data)]] = False
        rows = _without_missing_rows(matrix, rows)
    if not rows.data.all():
        rows.eliminate_zeros()
    rows, used = used_columns(rows)
    check_size(len(used), "distinct attribute values")
    present = np.flatnonzero(np.diff(rows.indptr))
    density = rows.nnz / max(len(present) * len(used), 1)
    if rows.nnz and rows.data.min() < 0:
        points = rows.toarray() if density > _DENSE else rows
        return encode_regions(points, present, np.arange(len(used)))
    encoded = Encoded(rows, _labels(matrix, used), counted=True, given=given)
    if density > FULL:
        return replace(encoded, points=_proportions(rows.toarray(), present))
    return encoded


def _as_sparse(rows: Any) -> Sparse:
    if not sparse.issparse(rows):
        wide = rows.astype(np.float32) if rows.dtype == np.float16 else rows
        return sparse.csr_array(wide, dtype=float)
    rows = sparse.csr_array(rows.astype(float, copy=False), copy=True)
    rows.sum_duplicates()
    return rows


def _labels(matrix: Matrix, used: Ints) -> list[Any]:
    columns = used.tolist()
    return columns if matrix.labels is None else [matrix.labels[c] for c in columns]


def _proportions(rows: Any, present: Ints) -> Floats:
    """Return the components of the proportions' roots, whose noise is about even."""

    def roots(nodes: Ints) -> Floats:
        part = rows[nodes].astype(np.promote_types(rows.dtype, np.float32), copy=False)
        part /= part.max(axis=1, keepdims=True)
        part /= part.sum(axis=1, keepdims=True)
        return np.sqrt(part, out=part)

    blocks = (roots(present[part]) for part in row_blocks(len(present), rows.shape[1]))
    return components(roots(sampled(present)), blocks, present, len(rows))


def _as_dense(matrix: Matrix, rows: Any) -> Encoded | None:
    """Read dense rows a block at a time. Return None if a sparse form suits them."""
    if not rows.size:
        return None
    present: Bools = np.zeros(len(rows), bool)
    used, entries = np.zeros(rows.shape[1], bool), 0
    given = matrix.given_rows()
    for block in row_blocks(*rows.shape):
        part = rows[block]
        missing = np.isnan(part).all(axis=1, keepdims=True)
        given[block] &= ~missing[:, 0]
        if (bad := ~np.isfinite(part) & ~missing).any():
            node, place = np.argwhere(bad)[0]
            refuse_entry(matrix, block.start + node, part[node, place], place)
        held = (part != 0) & ~missing
        present[block], entries = held.any(axis=1), entries + int(held.sum())
        used |= held.any(axis=0)
    nodes, columns = np.flatnonzero(present), np.flatnonzero(used)
    density = entries / max(len(nodes) * len(columns), 1)
    if np.fmin.reduce(rows, axis=None) < 0:
        return encode_regions(rows, nodes, columns) if density > _DENSE else None
    if density <= FULL:
        return None
    copy = rows[np.ix_(nodes, columns)]
    return Deferred(
        lambda: (
            spread_rows(_as_sparse(copy), nodes, len(given)),
            _labels(matrix, columns),
        ),
        counted=True,
        given=given,
        entries=entries,
        points=_proportions(rows, nodes),
    )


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
    raise UnreadableValue(
        f"Attribute {short(matrix.name)} of node {short(matrix.nodes[node])} has "
        f"{value} in column {column}.",
        "The numbers must be finite: fill it in, or make a missing row all NaN.",
    )
