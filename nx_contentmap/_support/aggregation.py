"""Sums of links and values by module, without sorting wherever that can be avoided."""

from functools import reduce
from operator import iadd
from typing import Any

import numpy as np
from scipy import sparse

from .arrays import (
    BLOCK,
    THREADED,
    Floats,
    Ints,
    Sparse,
    blocks,
    csr,
    entry_rows,
    entry_span,
    row_blocks_of,
    run_starts,
    stable_order,
    sum_by_label,
    with_data,
)
from .threads import thread_count, threaded

_FEW_ENTRIES = 4000  # among fewer, sorting is quicker than setting up a sparse matrix
_MOST_CELLS = 1 << 21  # of a table; a larger one would leave the cache


def sum_by_key(keys: Ints, weights: Floats) -> tuple[Ints, Floats]:
    """Return the distinct keys in order, and the total weight of each."""
    if keys.max(initial=0) < 4 * len(keys):
        met = np.zeros(4 * len(keys), bool)
        met[keys] = True
        distinct = met.nonzero()[0]
        return distinct, sum_by_label(keys, weights).take(distinct)
    keys = keys.take(order := stable_order(keys))
    firsts = run_starts(keys).nonzero()[0]
    return keys.take(firsts), np.add.reduceat(weights.take(order), firsts)


def sum_in_rows(
    lengths: Ints, labels: Ints, weights: Floats, count: int
) -> tuple[Ints, Ints, Floats]:
    """Sum the weights by label, in each of some rows that follow one another.

    Return the row, the label and the sum of each pair. The rows are in order, and their
    labels, which are below `count`, in any order.
    """
    rows = np.arange(len(lengths))
    if len(labels) < _FEW_ENTRIES or weights.min() <= 0:  # SciPy drops a sum of zero
        bits = count.bit_length()
        keys, sums = sum_by_key((rows << bits).repeat(lengths) | labels, weights)
        return keys >> bits, keys & ((1 << bits) - 1), sums
    columns = labels
    if is_wide := count > len(labels):  # SciPy would clear a cell for each label
        places = np.empty(count, np.int32)
        places[labels] = np.arange(len(labels), dtype=np.int32)
        columns, count = places.take(labels), len(labels)
    summed = _summed(csr(weights, columns, np.append(0, lengths.cumsum()), count))
    found = labels.take(summed.indices) if is_wide else summed.indices.astype(np.intp)
    return rows.repeat(np.diff(summed.indptr)), found, summed.data


def _summed(matrix: Sparse) -> Sparse:
    """Sum repeated entries. Unlike `sum_duplicates`, an addition does not sort."""
    nothing = with_data(matrix, matrix.data[:0])
    nothing.indices, nothing.indptr = matrix.indices[:0], np.zeros_like(matrix.indptr)
    return matrix + nothing


def members(labels: Ints, count: int, precision: Any = float) -> Sparse:
    """Return the labels × nodes matrix whose product with another sums its rows."""
    indptr = np.zeros(count + 1, np.int32)
    np.bincount(labels, minlength=count).cumsum(out=indptr[1:])
    return csr(
        np.ones(len(labels), precision), stable_order(labels), indptr, len(labels)
    )


def sum_columns(table: Floats, labels: Ints, count: int) -> Floats:
    """Sum the columns of a short, wide table by label."""
    sums = np.empty((len(table), count))
    for total, row in zip(sums, table, strict=True):
        total[:] = np.bincount(labels, row, count)
    return sums


def pooled(rows: Sparse, modules: Ints, count: int) -> Sparse:
    """Sum the rows by module, in their own precision."""
    if 0 < count * rows.shape[1] <= min(2 * rows.nnz, _MOST_CELLS):
        return _pooled_in_a_table(rows, modules, count)
    belonging = members(modules, count, rows.dtype)
    if rows.nnz < 10 * THREADED or (threads := thread_count()) == 1:
        return belonging @ rows
    work = np.bincount(modules, np.diff(rows.indptr), count)
    some = blocks(work, rows.nnz / threads + 1)
    return sparse.vstack(threaded(lambda part: belonging[part] @ rows, some), "csr")


def _pooled_in_a_table(rows: Sparse, modules: Ints, count: int) -> Sparse:
    """The same in one pass, for a table that is not much larger than the rows."""
    width, lengths = rows.shape[1], np.diff(rows.indptr)
    starts = (modules * np.intp(width)).astype(np.int32)

    def table(block: slice) -> Floats:
        span = entry_span(rows.indptr, block)
        cells = starts[block].repeat(lengths[block])
        cells += rows.indices[span]
        return csr(rows.data[span], cells, [0, len(cells)], count * width).toarray()[0]

    some = blocks(lengths, max(BLOCK, 8 * count * width))
    sums = reduce(iadd, threaded(table, some))
    held = (sums != 0).nonzero()[0]
    indptr = held.searchsorted(np.arange(count + 1) * width)
    columns = held - (np.arange(count) * width).repeat(np.diff(indptr))
    return csr(sums.take(held), columns, indptr, width)


def between(links: Sparse, modules: Ints, count: int) -> Sparse:
    """Sum the links by the modules at both their ends."""
    if links.nnz < _FEW_ENTRIES:
        rows = modules.take(entry_rows(links)).astype(np.int64)
        keys, sums = sum_by_key(rows * count + modules.take(links.indices), links.data)
        indptr = keys.searchsorted(np.arange(count + 1) * count)
        return csr(sums.astype(links.dtype), keys % count, indptr, count)
    return pooled(_towards(links, modules, count), modules, count)


def to_modules(links: Sparse, modules: Ints, count: int) -> Sparse:
    """Sum each node's links by the module at their other end."""
    parts = threaded(
        lambda rows: _summed(_towards(rows, modules, count)), row_blocks_of(links)
    )
    return sparse.vstack(parts, "csr") if parts[1:] else parts[0]


def _towards(links: Sparse, modules: Ints, count: int) -> Sparse:
    """Point each link at its target's module, which a row may then have many times."""
    return csr(links.data, modules.astype(np.int32)[links.indices], links.indptr, count)
