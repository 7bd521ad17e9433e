"""Products of a large sparse matrix with a dense one, on several threads.

Each thread makes whole rows of the result, so the sums are the same on any number.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .arrays import (
    Floats,
    Sparse,
    blocks,
    entry_rows,
    entry_span,
    row_blocks_of,
    with_data,
)
from .threads import threaded

_BAND = 2**16  # points that fit in the processor's cache together
_MOST_ENTRIES = 5_000_000  # of a block; sorting one takes twice its memory


def product(rows: Any, dense: Floats) -> Floats:
    """Return `rows @ dense`. Dense rows are left to BLAS, which has its own threads."""
    if not sparse.issparse(rows) or rows.format != "csr":
        return rows @ dense
    return _stacked(row_blocks_of(rows), dense)


def _stacked(parts: list[Any], dense: Floats) -> Floats:
    if len(parts) == 1:
        return parts[0] @ dense
    dense = np.ascontiguousarray(dense)
    starts = np.cumsum([0, *(part.shape[0] for part in parts)])
    result = np.empty(
        (starts[-1], *dense.shape[1:]), np.result_type(parts[0].dtype, dense)
    )

    def multiply(part: int) -> None:
        result[starts[part] : starts[part + 1]] = parts[part] @ dense

    threaded(multiply, range(len(parts)))
    return result


class Banded(NamedTuple):
    """A matrix in an order in which a product reads one band of points at a time.

    The sums are the same, and come several times faster on a million nodes.
    """

    parts: list[Any]  # blocks of rows

    @classmethod
    def of(cls, matrix: Sparse, scales: Floats | None = None) -> "Banded":
        """With `scales`, it is the matrix that `scaled` returns."""
        matrix = matrix if scales is None else scaled(matrix, scales)
        if matrix.shape[1] <= _BAND:
            return cls(row_blocks_of(matrix))
        return cls(threaded(_in_bands, row_blocks_of(matrix, _MOST_ENTRIES)))

    def __matmul__(self, dense: Floats) -> Floats:
        return _stacked(self.parts, dense)


def scaled(links: Sparse, scales: Floats) -> Sparse:
    """Multiply each link by the scale at each of its ends, in single precision."""
    scales, degrees = scales.astype(np.float32), np.diff(links.indptr)
    weights = np.empty(links.nnz, np.float32)

    def scale(rows: slice) -> None:
        span = entry_span(links.indptr, rows)
        weights[span] = scales.take(links.indices[span]) * links.data[span]
        weights[span] *= scales[rows].repeat(degrees[rows])

    threaded(scale, blocks(degrees, _BAND))
    return with_data(links, weights)


def _in_bands(matrix: Sparse) -> Any:
    narrow = np.min_scalar_type(matrix.shape[1] // _BAND)  # a byte sorts in one pass
    order = (matrix.indices // _BAND).astype(narrow).argsort(kind="stable")
    ends = entry_rows(matrix).take(order), matrix.indices.take(order)
    return sparse.coo_array((matrix.data.take(order), ends), shape=matrix.shape)
