"""One kind of node, each linked to those that share the most with it."""

import numpy as np
from scipy import sparse

from .._support.arrays import (
    Sparse,
    blocks,
    csr,
    entry_rows,
    keep_entries,
    rank_in_run,
    ratio,
    row_sums,
    with_data,
)
from .._support.linear import row_products, unit_sparse_rows

# Pairs that are compared: so many for each link, and never fewer than a second's work.
_PAIRS_PER_LINK, _FEWEST_PAIRS = 30, 30_000_000
_BLOCK = 1 << 21  # pairs at a time
_SPARE = 2  # times as many neighbours are rated exactly, where hubs were sampled


def nearest_by_cosine(shared: Sparse, count: int) -> Sparse:
    """Return symmetric links from each row to the `count` rows that are most like it.

    Rows are compared by the cosine of their tf-idf weights, so a column that most of
    them have counts for little.
    """
    if not shared.nnz:
        return sparse.csr_array((shared.shape[0],) * 2)
    holders = np.bincount(shared.indices, minlength=shared.shape[1])
    rarity = np.log((shared.shape[0] + 1) / np.maximum(holders, 1))
    amounts = np.log1p(shared.data / np.median(shared.data)) * rarity[shared.indices]
    rows = unit_sparse_rows(with_data(shared, amounts.astype(np.float32)))
    sampled = _with_hubs_cut(rows, holders)
    columns = sampled.T.tocsr()
    work = with_data(sampled, np.ones(sampled.nnz)) @ np.diff(columns.indptr)
    found = []
    for block in blocks(work, _BLOCK):
        cosines = sampled[block] @ columns
        cosines.data[entry_rows(cosines) + block.start == cosines.indices] = 0
        if sampled is not rows:
            cosines = _largest(cosines, _SPARE * count)
            pairs = entry_rows(cosines) + block.start, cosines.indices
            cosines = with_data(cosines, row_products(rows, *pairs))
        found.append(_largest(cosines, count))
    links = sparse.vstack(found, "csr")
    return sparse.csr_array(links.maximum(links.T))


def _with_hubs_cut(rows: Sparse, holders: np.ndarray) -> Sparse:
    """Cut the columns that would make too many pairs into random parts."""
    allowed, most = max(_PAIRS_PER_LINK * rows.nnz, _FEWEST_PAIRS), int(holders.max())
    while holders @ np.minimum(holders, most) > allowed:
        most = most * 3 // 4
    if most == holders.max():
        return rows
    parts = np.maximum(-(-holders // most), 1)
    drawn = np.random.default_rng(0).integers(parts[rows.indices])
    columns = (parts.cumsum() - parts)[rows.indices] + drawn
    return csr(rows.data, columns, rows.indptr, int(parts.sum()))


def _largest(table: Sparse, count: int) -> Sparse:
    """Keep the largest positive entries of each row."""
    for _ in range(2):  # most entries lie below their row's mean, and need no sorting
        lengths = np.diff(table.indptr)
        means = ratio(row_sums(table), lengths).astype(table.dtype)
        above = row_sums(with_data(table, table.data > means.repeat(lengths)))
        table = keep_entries(
            table, table.data > np.where(above >= count, means, 0).repeat(lengths)
        )
    owners, kept = entry_rows(table), np.empty(table.nnz, bool)
    kept[(owners - table.data.astype(float) / 2).argsort(kind="stable")] = (
        rank_in_run(owners) < count
    )
    return keep_entries(table, kept)
