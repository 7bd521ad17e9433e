"""Small kernels on flat arrays, where SciPy's fixed cost per call would dominate."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from copy import copy
from decimal import Decimal
from itertools import count as counter
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from .threads import thread_count, threaded

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Sparse: TypeAlias = sparse.csr_array

BLOCK = 1 << 17  # links at a time; arrays as long as all links are slow to allocate
THREADED = 100_000  # entries; fewer are not worth handing to another thread
_NUMBERS = (Real, Decimal, np.bool_)


def as_floats(values: Sequence[Any]) -> Floats:
    """Convert numbers, and give NaN for all else: numpy would parse strings."""
    if all(issubclass(kind, _NUMBERS) for kind in set(map(type, values))):
        with suppress(OverflowError):
            return np.fromiter(values, float, len(values))
    floats = np.full(len(values), np.nan)
    for position, value in enumerate(values):
        if isinstance(value, _NUMBERS):
            with suppress(OverflowError):
                floats[position] = float(value)
    return floats


def factorize(values: Iterable[Any]) -> tuple[list[Any], Ints]:
    """Return the distinct values as they first appear, and which one each value is."""
    codes: dict[Any, int] = defaultdict(counter().__next__)
    which = np.fromiter(map(codes.__getitem__, values), np.intp)
    return list(codes), which


def row_entries(indptr: Ints, rows: Ints) -> tuple[Ints, Ints]:
    """Return where the entries of these CSR rows lie, and how many each row has."""
    stops = indptr[1:].take(rows)
    counts = stops - indptr.take(rows)
    positions = (stops - counts.cumsum()).repeat(counts)
    positions += np.arange(len(positions))
    return positions, counts


def entry_rows(matrix: Sparse) -> Ints:
    """Return the row of every stored entry."""
    rows = np.arange(matrix.shape[0], dtype=matrix.indices.dtype)
    return rows.repeat(np.diff(matrix.indptr))


def entry_span(indptr: Ints, rows: slice) -> slice:
    """Return where the entries of some consecutive rows lie."""
    return slice(indptr[rows.start], indptr[rows.stop])


def run_starts(values: Ints | Floats) -> Bools:
    """Mark the first element of every run of equal values."""
    first = np.empty(len(values), bool)
    first[:1] = True
    np.not_equal(values[1:], values[:-1], out=first[1:])
    return first


def rank_in_run(values: Ints) -> Ints:
    """Number the elements of every run of equal values from zero."""
    positions = np.arange(len(values))
    return positions - np.maximum.accumulate(positions * run_starts(values))


def falling_in_rows(rows: Ints, scores: Floats) -> Ints:
    """Return the order of rising rows, and in each of falling non-negative scores."""
    return (rows - scores / (2 * scores.max(initial=0) + 1)).argsort(kind="stable")


def largest_per_row(matrix: Sparse) -> Ints:
    """Return where the first largest entry lies, for each row that has entries."""
    return least_per_row(
        entry_rows(matrix), -matrix.data.astype(float), matrix.shape[0]
    )


def least_per_row(rows: Ints, values: Floats, count: int) -> Ints:
    """Return where each row's first least value lies, given sorted rows."""
    best = all_least(rows, values, count)
    return best.compress(run_starts(rows.take(best)))


def all_least(rows: Ints, values: Floats | Ints, count: int) -> Ints:
    """Return where the values lie that are the least of their row."""
    least = np.full(count, values.max(initial=0))
    np.minimum.at(least, rows, values)
    return (values == least.take(rows)).nonzero()[0]


def sum_by_label(labels: Ints, weights: Floats, count: int = 0) -> Floats:
    """Return `np.bincount` with weights, whose result numpy types as integers."""
    return np.bincount(labels, weights, count).astype(float, copy=False)


def stable_order(keys: Ints) -> Ints:
    """Return the order that sorts non-negative keys, and keeps that of equal ones."""
    # At 16 bits numpy sorts by radix. Its other sorts are slow on some processors.
    order = keys.astype(np.uint16).argsort(kind="stable")
    for shift in range(16, int(keys.max(initial=0)).bit_length(), 16):
        digits = (keys >> shift).astype(np.uint16)
        order = order.take(digits.take(order).argsort(kind="stable"))
    return order


def renumber(labels: Ints) -> Ints:
    """Close the gaps in non-negative labels, keeping their order."""
    return ((np.bincount(labels) > 0).cumsum() - 1).take(labels)


def label_count(labels: Ints) -> int:
    """Return the number of labels, given that they have no gaps."""
    return int(labels.max(initial=-1)) + 1


def csr(data: Any, indices: Any, indptr: Any, width: int) -> Sparse:
    """Wrap CSR parts, with 32-bit indices: the size limits ensure that they fit."""
    parts = data, np.asarray(indices, np.int32), np.asarray(indptr, np.int32)
    return sparse.csr_array(parts, shape=(len(indptr) - 1, width))


def with_data(matrix: Sparse, data: Floats) -> Sparse:
    """Return the same pattern with other values."""
    if matrix.format == "csr" and matrix.indices.dtype == np.int32:
        twin = copy(matrix)  # the constructor's checks take ten times as long
        twin.data = data
        return twin
    return csr(data, matrix.indices, matrix.indptr, matrix.shape[1])


def keep_entries(matrix: Sparse, keep: Bools) -> Sparse:
    """Return the matrix with only the marked entries."""
    if matrix.nnz < 10 * BLOCK:
        kept = keep.nonzero()[0]
        parts = matrix.data.take(kept), matrix.indices.take(kept)
        return csr(*parts, kept.searchsorted(matrix.indptr), matrix.shape[1])
    # A block at a time, since all the positions would take as much room as the result.
    indptr, some = matrix.indptr.copy(), blocks(np.diff(matrix.indptr), BLOCK)
    spans = [entry_span(indptr, block) for block in some]
    starts = np.cumsum([0, *(np.count_nonzero(keep[span]) for span in spans)])
    data, indices = np.empty(starts[-1], matrix.dtype), np.empty(starts[-1], np.int32)

    def fill(part: int) -> None:
        span, rows, room = spans[part], some[part], slice(*starts[part : part + 2])
        kept = keep[span].nonzero()[0]
        data[room] = matrix.data[span].take(kept)
        indices[room] = matrix.indices[span].take(kept)
        indptr[rows] = room.start + kept.searchsorted(matrix.indptr[rows] - span.start)

    threaded(fill, range(len(some)))
    indptr[-1] = starts[-1]
    return csr(data, indices, indptr, matrix.shape[1])


def used_columns(rows: Sparse) -> tuple[Sparse, Ints]:
    """Return the matrix without its empty columns, and which ones are left."""
    if rows.shape[1] > 4 * rows.nnz:  # as wide as a hashing vectorizer's
        used, columns = np.unique(rows.indices, return_inverse=True)
    else:
        marked = np.zeros(rows.shape[1], bool)
        marked[rows.indices] = True
        used = marked.nonzero()[0]
        columns = rows.indices
        if len(used) < len(marked):
            columns = (marked.cumsum(dtype=np.int32) - 1)[columns]
    return csr(rows.data, columns, rows.indptr, len(used)), used


def spread_rows(rows: Sparse, positions: Ints, size: int) -> Sparse:
    """Put the rows at these rising positions, among empty ones."""
    indptr = rows.indptr[positions.searchsorted(np.arange(size + 1))]
    return csr(rows.data, rows.indices, indptr, rows.shape[1])


def repeat_rows(rows: Sparse, count: int, shift: int = 0) -> Sparse:
    """Stack copies of the rows, each `shift` columns to the right of the last."""
    steps = np.arange(count)[:, None]
    indices = (rows.indices + shift * steps).ravel()
    indptr = np.append(0, rows.indptr[1:] + rows.nnz * steps)
    width = rows.shape[1] + shift * (count - 1)
    return csr(np.tile(rows.data, count), indices, indptr, width)


def scale_rows(matrix: Sparse, factors: Floats) -> Sparse:
    """Multiply each row by its factor."""
    return with_data(matrix, matrix.data * factors.repeat(np.diff(matrix.indptr)))


def row_sums(matrix: Sparse) -> Floats:
    """Return the sum of each row, in double precision."""
    ones = np.ones(matrix.shape[1], np.promote_types(matrix.dtype, np.float32))
    return (matrix @ ones).astype(float, copy=False)


def plogp(rates: Any) -> Any:
    """Return x log2 x, taking zero and rounding error below it as no flow."""
    return rates * np.log2(np.maximum(rates, 1e-300))


def ratio(top: Any, bottom: Any) -> Floats:
    """Divide, giving zero where the divisor is zero."""
    quotient = np.zeros(np.broadcast(top, bottom).shape)
    return np.divide(top, bottom, out=quotient, where=np.asarray(bottom) != 0)


def some_of(items: Ints, most: int) -> Ints:
    """Return at most so many of rising items, and the same ones every time.

    Every k-th item would miss whole groups, if those take turns in the input.
    """
    if len(items) <= most:
        return items
    return np.sort(np.random.default_rng(0).choice(items, most, replace=False))


def blocks(work: Any, limit: float) -> list[slice]:
    """Cut a sequence into even slices of about `limit` work at most."""
    if not len(work):
        return []
    done = np.cumsum(work)
    count = int(done[-1] // limit) + 1
    if count == 1:
        return [slice(0, len(work))]
    cuts = done.searchsorted(np.arange(1, count) * (done[-1] / count)).tolist()
    pairs = zip([0, *cuts], [*cuts, len(work)], strict=True)
    return [slice(start, stop) for start, stop in pairs if start < stop]


def row_blocks_of(matrix: Sparse, most: float = np.inf) -> list[Sparse]:
    """Cut a large matrix into blocks of rows, without a copy.

    Each thread gets equally many, of about `most` entries or fewer.
    """
    if matrix.nnz < 2 * THREADED:
        return [matrix]
    threads = thread_count()
    if (count := threads * (1 + int(matrix.nnz / threads / most))) == 1:
        return [matrix]
    indptr, parts = matrix.indptr, []
    for rows in blocks(np.diff(indptr), max(matrix.nnz / count + 1, THREADED)):
        span = entry_span(indptr, rows)
        # The constructor would copy a small slice of a large array.
        part = sparse.csr_array((rows.stop - rows.start, matrix.shape[1]))
        part.data, part.indices = matrix.data[span], matrix.indices[span]
        part.indptr = indptr[rows.start : rows.stop + 1] - span.start
        parts.append(part)
    return parts


def is_inside(links: Sparse, modules: Ints) -> Bools:
    """Mark the links whose ends are in one module."""
    narrow, indptr = modules.astype(np.int32), links.indptr
    degrees, inside = np.diff(indptr), np.empty(links.nnz, bool)

    def mark(block: slice) -> None:
        span = entry_span(indptr, block)
        targets = narrow.take(links.indices[span])
        inside[span] = narrow[block].repeat(degrees[block]) == targets

    threaded(mark, blocks(degrees, BLOCK))
    return inside


def pieces(links: Sparse, modules: Ints) -> Ints:
    """Cut each module into its connected parts."""
    marks: Any = is_inside(links, modules)
    inside = keep_entries(with_data(links, marks), marks)
    ones = np.broadcast_to(1.0, inside.nnz)  # which take no memory
    return components(with_data(inside, ones))


def components(links: Sparse) -> Ints:
    """Label the connected components of symmetric links."""
    # On symmetric links strong components are the same, and need no transpose.
    return csgraph.connected_components(links, connection="strong")[1]


def per_group(modules: Ints, groups: Ints) -> Ints:
    """Return the module of each group of nodes."""
    homes = np.empty(label_count(groups), np.intp)
    homes[groups] = modules
    return homes


def within_quota(groups: Ints, quotas: Any, weights: Floats | None = None) -> Bools:
    """Mark the first elements of each group, up to the quota that each one states.

    An element uses up its weight of the quota, or 1.
    """
    order = groups.argsort(kind="stable")
    used: Any = rank_in_run(groups[order]) + 1
    if weights is not None:
        sums = np.append(0, weights[order].cumsum())
        used = sums[1:] - sums[np.arange(1, len(sums)) - used]
    allowed = np.empty(len(groups), bool)
    allowed[order] = used <= quotas[order]
    return allowed


def cut_by(modules: Ints, parts: Ints) -> Ints:
    """Return the groups of items that share both a module and a part."""
    keys = modules.astype(np.int64) * (parts.max(initial=0) + 1) + parts
    if keys.min(initial=0) < 0:
        keys -= keys.min()
    if keys.max(initial=0) < 4 * len(keys):
        return renumber(keys)
    groups, order = np.empty(len(keys), np.intp), stable_order(keys)
    groups[order] = run_starts(keys.take(order)).cumsum() - 1
    return groups


def node_lists(groups: Ints, chosen: Bools) -> list[Ints]:
    """Return the chosen nodes of each group that has any."""
    nodes = np.flatnonzero(chosen)
    nodes = nodes[stable_order(groups[nodes])]
    return [*np.split(nodes, np.flatnonzero(run_starts(groups[nodes])))[1:]]


def largest_first(modules: Ints) -> Ints:
    """Number modules by falling size, and then by their first node."""
    firsts = np.full(label_count(modules), len(modules))
    np.minimum.at(firsts, modules, np.arange(len(modules)))
    return np.lexsort((firsts, -np.bincount(modules))).argsort()[modules]
