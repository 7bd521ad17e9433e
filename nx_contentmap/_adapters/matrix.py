"""Square numpy and SciPy adjacency matrices. A node is its index."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from scipy import sparse

from .._support.arrays import Sparse, csr, entry_rows, with_data
from .._support.errors import check_dense_size, check_size, listing, note, short
from .._support.frames import Frame, as_id
from .._support.missing import unmasked
from .base import Adapter, Kinds, Links, Wanted, checked_weights, is_default, tidy
from .edge_columns import is_weight_name, named_ends

# Rounding errors that may add up in one entry. They are those of single precision even
# in a matrix of doubles, since that may be a converted one.
_ROUNDED_STEPS = 16
_FEWEST, _SAMPLED_NODES = 10, 200  # to tell distances from similarities


class MatrixAdapter(Adapter):
    def __init__(self, matrix: Any, labels: list[Hashable] | None = None) -> None:
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
            raise ValueError(
                "An adjacency matrix must be square, with a row and a column per "
                f"node. This one has the shape {matrix.shape}. If its rows are "
                "edges, pass their ends as integers, rows[:, :2].astype(int), or as a "
                "table, pandas.DataFrame(rows). If it is a biadjacency matrix B, "
                "whose rows and columns are two kinds of node, pass the two-mode graph "
                "scipy.sparse.block_array([[None, B], [B.T, None]]): its nodes are the "
                "rows, and then the columns."
            )
        check_size(matrix.shape[0], "nodes")
        if sparse.issparse(matrix):
            check_size(matrix.nnz // 2, "links")
        else:
            check_dense_size(matrix, "links", entries_each=2)
        super().__init__(matrix, labels or range(matrix.shape[0]))

    def name_rows(self, index: list[Hashable]) -> None:
        self.set_nodes(self.nodes, index)

    def _read_links(self, wanted: Wanted) -> Kinds:
        if wanted.layers is not None:
            raise ValueError(
                f"A matrix has no edge attributes, so layers={short(wanted.layers)} "
                "names nothing. In place of the graph, pass a mapping from each kind "
                "of link to its matrix."
            )
        links = self._links(wanted.weight, wanted.signed)
        if not links.directed and _looks_like_distances(links.weights):
            note(
                "The matrix looks like distances, but a larger entry counts as a "
                "closer link. Pass similarities, such as numpy.exp(-D / D.mean())."
            )
        return {None: links}

    def _links(self, weight: Any, signed: bool) -> Links:
        if weight is not None and not is_default(weight):
            raise ValueError(
                f"A matrix has no edge attributes, so weight={short(weight)} names "
                "nothing. Its entries are the weights; weight=None ignores them."
            )
        size, matrix = len(self.nodes), self.graph
        if not sparse.issparse(matrix):
            matrix = unmasked(matrix, 0)
            if matrix.dtype.kind not in "biuf" or matrix.dtype == np.float16:
                entries = checked_weights(
                    matrix.ravel(),
                    lambda entry: f"Edge {divmod(entry, size)}",
                    signed=signed,
                )
                matrix = entries.reshape(size, size)
        elif matrix.format == "coo":
            # Conversion sums repeated entries: that could overflow, or hide a bad one.
            ends = matrix.row, matrix.col
            entries = checked_weights(
                matrix.data,
                lambda entry: f"Edge ({ends[0][entry]}, {ends[1][entry]})",
                signed=signed,
            )
            matrix = sparse.coo_array((entries, ends), shape=matrix.shape)
        rows = sparse.csr_array(matrix)
        entries = checked_weights(
            rows.data,
            lambda entry: f"Edge ({entry_rows(rows)[entry]}, {rows.indices[entry]})",
            signed=signed,
        )
        weights = tidy(csr(entries, rows.indices, rows.indptr, size))
        if weight is None:
            weights = with_data(weights, np.ones(weights.nnz))

        columns = weights.tocsc()
        if not (
            np.array_equal(weights.indptr, columns.indptr)
            and np.array_equal(weights.indices, columns.indices)
        ):
            return Links(weights, True)
        if np.array_equal(weights.data, columns.data):
            return Links(weights, False)
        # A computed matrix, such as X @ X.T, may be symmetric only up to rounding.
        precision = np.float16 if self.graph.dtype == np.float16 else np.float32
        rounding = _ROUNDED_STEPS * float(np.finfo(precision).eps)
        if np.allclose(weights.data, columns.data, rtol=rounding, atol=0):
            return Links(with_data(weights, (weights.data + columns.data) / 2), False)
        return Links(weights, True)

    def column(self, name: Hashable) -> list[Any]:
        raise ValueError(
            f"A matrix has no node attributes, so {short(name)} names nothing. Pass "
            "the values themselves: attributes as a matrix or a DataFrame, "
            "personalization as a mapping."
        )

    def check_writable(self, name: Hashable) -> None:
        raise ValueError(
            f"A matrix has no node attributes, so {short(name)} cannot be written. "
            "Use the communities that are returned."
        )

    def write(self, name: Hashable, values: list[Any]) -> None:
        self.check_writable(name)


def _looks_like_distances(weights: Sparse) -> bool:
    """Among distances, two nodes with a large entry have rows that are unlike."""
    size = weights.shape[0]
    if (
        size < _FEWEST
        or weights.nnz < 0.9 * size * (size - 1)
        or weights.diagonal().any()
    ):
        return False
    step = size // _SAMPLED_NODES + 1
    sample = weights[::step, ::step].toarray()
    if sample.min() < 0 or not sample.any():
        return False
    sample /= sample.max()
    pairs = np.triu_indices(len(sample), 1)
    entries, squares = sample[pairs], (sample**2).sum(axis=1)
    # Without the pair's own entry, which would set any two rows apart.
    apart = (squares[:, None] + squares - 2 * sample @ sample.T)[pairs] - 2 * entries**2
    if min(entries.std(), apart.std()) < 1e-9:
        return False
    return bool(np.corrcoef(entries, apart)[0, 1] > 0.5)


def labelled_matrix(frame: Frame) -> MatrixAdapter | None:
    """Read a table that has a row and a column for each node, as `corr()` gives."""
    columns, rows, is_bare = list(frame.columns), frame.index, False
    if any(map(is_weight_name, frame.names)) and not frame.has_row_labels:
        return None
    if len(columns) == frame.size + 1:  # as read from a file, with the labels first
        if frame.names == columns:  # but without a header, no column has a label
            return None
        rows, columns = frame.values(0), columns[1:]
    elif not frame.has_row_labels and frame.size > 3 and not named_ends(frame, columns):
        is_bare = rows is None or set(map(str, rows)) != set(map(str, frame.names))
        rows = frame.names if is_bare else rows
    if rows is None or len(columns) != frame.size:
        return None
    labels = list(map(as_id, rows))
    by_label = {str(as_id(frame.names[column])): column for column in columns}
    if len(by_label) < frame.size or by_label.keys() != set(map(str, labels)):
        return None
    ordered = [by_label[str(label)] for label in labels]
    if not ordered or not all(map(frame.is_numeric, ordered)):
        return None
    matrix = np.column_stack(list(map(frame.numbers, ordered)))
    if is_bare and np.ptp(matrix.diagonal()) and (matrix != matrix.T).any():
        note(
            f"The table has {frame.size} rows and as many columns of numbers, and was "
            "read as a matrix. If its rows are edges, name their ends, as in "
            f"cm.Edges(table, {listing(frame.names[:2])})."
        )
    return MatrixAdapter(matrix, labels)
