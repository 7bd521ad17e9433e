"""Data in place of a name: tables, whose rows are matched to the nodes, and arrays."""

from collections.abc import Hashable, Iterator, Sequence
from numbers import Integral
from typing import Any

import numpy as np
from scipy import sparse

from .._adapters import Adapter
from .._adapters.node_table import NodeTable
from .._adapters.two_mode import Side
from .._support.errors import listing, note, short
from .._support.frames import COLUMN_NAME, is_frame
from .._support.missing import is_missing
from .column import Column, Matrix

MATRIX_NAME = "features"
_NAMED_COLUMNS = 3  # a field of more columns than this is not named after them


def is_data(value: Any) -> bool:
    """Say whether this holds the nodes' values, rather than naming an attribute."""
    return is_frame(value) or getattr(value, "ndim", 0) > 0


def joint_name(columns: Sequence[Any]) -> str:
    named = len(columns) <= _NAMED_COLUMNS and all(isinstance(c, str) for c in columns)
    return ", ".join(columns) if named else MATRIX_NAME


class Tables:
    """Puts the rows of tables and arrays in the order of a graph's nodes."""

    def __init__(self, graph: Adapter) -> None:
        self._graph, self._names = graph, graph.names

    def matched(self, data: Any) -> NodeTable:
        return self._graph.matched(data)

    def columns(self, data: Any) -> Iterator[Column]:
        """Yield each column of a table or an array, in node order."""
        if not is_frame(data):
            rows = self._rows_of(data)
            for part in [data] if data.ndim == 1 else data.T:
                values = _as_list(part)
                if rows is not None:
                    values = list(map([*values, None].__getitem__, rows.tolist()))
                yield Column(COLUMN_NAME, values, self._names)
            return
        table = self.matched(data)
        for column in table.columns:
            yield self.column(table, column)

    def column(self, table: NodeTable, column: int) -> Column:
        name = table.frame.names[column]
        return Column(name, table.values(column), self._names, in_table=True)

    def lists(self, data: Any) -> Column:
        """Return each node's values from all the columns, as one list."""
        columns = list(self.columns(data))
        rows = zip(*(column.values for column in columns), strict=True)
        values = [[value for value in row if not is_missing(value)] for row in rows]
        return Column(joint_name([c.name for c in columns]), values, self._names)

    def holds_numbers(self, data: Any) -> bool:
        if not is_frame(data):
            return data.dtype.kind in "biuf"
        table = self.matched(data)
        return all(map(table.frame.is_numeric, table.columns))

    def matrix(self, data: Any) -> Matrix:
        """Return the rows of a matrix or of a table of numbers, in node order."""
        if not is_frame(data):
            if (rows := self._rows_of(data)) is None:
                return Matrix(MATRIX_NAME, data, self._names)
            held = np.flatnonzero(rows >= 0)
            shape = len(rows), data.shape[0]
            spread = sparse.csr_array(
                (np.ones(len(held), "f4"), (held, rows[held])), shape
            )
            return Matrix(MATRIX_NAME, spread @ data, self._names, given=rows >= 0)
        table = self.matched(data)
        labels = [table.frame.names[column] for column in table.columns]
        numbers = np.column_stack(list(map(table.numbers, table.columns)))
        return Matrix(joint_name(labels), numbers, self._names, labels)

    def _rows_of(self, array: Any) -> Any:
        """Return each node's row, or None if they are in the nodes' order."""
        names, table = self._names, self._graph.table
        if isinstance(self._graph, Side):
            if table is None or array.shape[0] != table.frame.size:
                raise ValueError(
                    f"The rows of an array for {short(self._graph.kind)} have no ids. "
                    "Pass it beside a table of those nodes with the same rows, or as "
                    "pandas.DataFrame(array, index=ids)."
                )
            return table.rows
        if array.ndim > 2 or array.shape[0] != len(names):
            raise ValueError(
                "An array of attributes needs a value or a row for each of the "
                f"{len(names)} nodes. This one has the shape {array.shape}."
            )
        if table is None and _are_shuffled_numbers(names):
            note(
                "The array's rows were matched to the nodes in the graph's order, "
                f"which begins {listing(names[:3])}, and not by the nodes' numbers. "
                "If row i belongs to node i, put the nodes in order first: G = "
                "nx.compose(nx.empty_graph(len(G), type(G)), G). If the rows are in "
                "the graph's order, say so: Vector(pandas.DataFrame(array, "
                "index=list(G)))."
            )
        return None


def _are_shuffled_numbers(names: Sequence[Hashable]) -> bool:
    if isinstance(names, range) or not names or not isinstance(names[0], Integral):
        return False
    ordered = list(range(len(names)))
    return names != ordered and set(names) == set(ordered)


def _as_list(array: Any) -> list[Any]:
    if sparse.issparse(array):
        array = array.toarray()
    # For dates, `tolist` would give bare nanoseconds.
    return list(array) if array.dtype.kind in "mM" else array.tolist()
