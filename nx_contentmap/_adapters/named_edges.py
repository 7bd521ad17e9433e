"""`Edges`: a table of edges whose ends the user has named."""

from collections.abc import Hashable
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._support import checks
from .._support.arrays import Floats, Ints
from .._support.errors import check_size, listing, note, short
from .._support.frames import Frame, distinct_ids, is_frame
from .._support.missing import is_missing
from .._support.names import spelled
from .base import edge_weights
from .ids import numbered
from .projection import nearest_by_cosine


class Ends(NamedTuple):
    nodes: list[Hashable]
    positions: Ints  # two rows: each edge's source, and its target
    rows: Ints  # of the table, for each edge
    weights: Floats | None = None  # if they are not in the table


class Edges:
    """A table of edges, with the columns that hold their ends. Every call takes it.

    Without it, the library has to work out the ends and the weights from the columns'
    names. With it nothing is guessed: the weights are the column that the call's
    `weight` names, or one that is called "weight", and otherwise each row counts once.

    Parameters
    ----------
    table : pandas, polars or Arrow table
        A row for each edge. The levels of a pandas index count as columns.
    source, target : names of columns
        The two ends. A cell may hold a list, and then makes an edge for each item. A
        row whose list is empty still makes its other end a node.
    separator : str, optional
        What stands between several ends in one cell of text, such as ";". It applies
        to `target`, and to `source` only if no cell of `target` has it.
    two_mode : bool, default False
        The two columns hold two kinds of node, such as customers and products. A node
        is then a pair of the column's name and the id, and the call's `attributes` is
        a mapping from either name to the table or the fields of that kind.

    Examples
    --------
    >>> import pandas as pd
    >>> orders = pd.DataFrame({"buyer": [1, 1, 2, 3], "item": [1, 2, 2, 7]})
    >>> bought = cm.Edges(orders, "buyer", "item", two_mode=True)
    >>> sorted(cm.content_map(bought, seed=0).communities[1])
    [('buyer', 3), ('item', 7)]
    """

    def __init__(
        self,
        table: Any,
        source: Hashable,
        target: Hashable,
        *,
        separator: str | None = None,
        two_mode: bool = False,
    ) -> None:
        if not is_frame(table):
            raise TypeError(
                "Edges takes a pandas, polars or Arrow table, not "
                f"{type(table).__name__}. Pass pandas.DataFrame(rows)."
            )
        if separator is not None and not (isinstance(separator, str) and separator):
            raise TypeError(
                f"separator must be some text, such as ';', not {short(separator)}."
            )
        checks.flag("two_mode", two_mode)
        self._frame, self._names = Frame(table).with_index(), (source, target)
        self._separator, self._two_mode = separator, bool(two_mode)
        self._projected: tuple[Hashable, Ends] | None = None
        for name in self._names:
            if (times := self._frame.names.count(name)) != 1:
                raise ValueError(
                    f"The table has {times or 'no'} column{'s' * bool(times)} "
                    f"{short(name)}. Its columns are: {listing(self._frame.names)}."
                )
        if source == target:
            raise ValueError(
                f"Both ends are the column {short(source)}. Name two different columns."
            )

    def __repr__(self) -> str:
        source, target = map(short, self._names)
        if self._projected:
            kind, ends = self._projected
            count = ends.positions.shape[1]
            return f"<Edges: {count:,} among {len(ends.nodes):,} of {short(kind)}>"
        kinds = ", two kinds of node" * self._two_mode
        return f"<Edges: {self._frame.size:,} rows from {source} to {target}{kinds}>"

    def project(self, kind: Hashable, neighbours: int = 10) -> "Edges":
        """Link the nodes of one kind by what they share of the other kind.

        That gives products that the same people buy, or films with the same actors.
        Sharing something rare counts for more than sharing something common. A link's
        weight is the cosine similarity of its two ends, from 0 to 1.

        Parameters
        ----------
        kind : name
            One of the two end columns.
        neighbours : int, default 10
            Each node is linked to so many of the most similar ones, and to those that
            choose it.

        Returns
        -------
        Edges
            A graph for every call, whose nodes are the plain ids of that kind.

        Examples
        --------
        >>> import pandas as pd
        >>> orders = pd.DataFrame({"buyer": [1, 1, 2, 2], "item": [*"abcd"]})
        >>> alike = cm.Edges(orders, "buyer", "item", two_mode=True).project("item")
        >>> [sorted(nodes) for nodes in cm.content_map_communities(alike, seed=0)]
        [['a', 'b'], ['c', 'd']]
        """
        if not self._two_mode:
            raise ValueError(
                "Only a graph with two kinds of node can be projected. Pass "
                "two_mode=True to Edges."
            )
        if kind not in self._names:
            raise ValueError(
                f"There is no kind of node {short(kind)}. Pass {short(self._names[0])} "
                f"or {short(self._names[1])}."
            )
        count, ends = checks.whole("neighbours", neighbours), self._ends()
        pairs: Any = ends.nodes
        own = [node for node, (name, _) in enumerate(pairs) if name == kind]
        amounts: Floats = np.ones(ends.positions.shape[1])
        if (column := self._weight_column()) is not None:
            given = self._frame.amounts(column)
            amounts = edge_weights(given, "Row {}".format, signed=False)[ends.rows]
        rows, columns = ends.positions[:: 1 if kind == self._names[0] else -1]
        shared = sparse.csr_array((amounts, (rows, columns)), (len(pairs),) * 2)[own]
        shared.eliminate_zeros()
        links = sparse.triu(nearest_by_cosine(shared, count), 1)
        other = Edges(self._frame.data, *self._names)
        other._projected = (
            kind,
            Ends(
                [pairs[node][1] for node in own],
                np.array([links.row, links.col]),
                np.empty(0, np.intp),
                links.data.astype(float),
            ),
        )
        return other

    def _weight_column(self) -> int | None:
        names = [name for name in self._frame.names if name not in self._names]
        found: list[Hashable] = [n for n in names if n == "weight"]
        found = found or [n for n in names if spelled(n) == "weight"]
        return self._frame.names.index(found[0]) if found else None

    def _ends(self) -> Ends:
        if self._projected:
            return self._projected[1]
        first, second = map(self._frame.names.index, self._names)
        return read_ends(self._frame, (first, second), self._separator, self._two_mode)


def read_ends(
    frame: Frame,
    columns: tuple[int, int],
    separator: str | None = None,
    two_mode: bool = False,
) -> Ends:
    """Return the nodes in two columns, and an edge for each pair in a row."""
    check_size(frame.size, "links")
    targets = _Cells.of(frame, columns[1], separator)
    sources = _Cells.of(frame, columns[0], None if targets.is_listed else separator)
    if two_mode:
        (first, [ours]), (second, [theirs]) = (
            numbered([cells[:2]]) for cells in (sources, targets)
        )
        nodes: list[Hashable] = [
            (frame.names[column], node)
            for column, ids in zip(columns, (first, second), strict=True)
            for node in ids
        ]
        theirs = np.where(theirs < 0, -1, theirs + len(first))
    else:
        nodes, (ours, theirs) = numbered([sources[:2], targets[:2]])
    rows: Any = np.arange(frame.size)
    if sources.is_listed or targets.is_listed:
        pairs = sources.lengths * targets.lengths
        check_size(int(pairs.sum()), "links")
        rows = rows.repeat(pairs)
        steps = np.arange(len(rows)) - (pairs.cumsum() - pairs)[rows]
        places = np.divmod(steps, targets.lengths[rows])
        ours = ours[sources.starts[rows] + places[0]]
        theirs = theirs[targets.starts[rows] + places[1]]
    ends = np.array([ours, theirs])
    if not (lacking := ends < 0).any():
        return Ends(nodes, ends, rows)
    if (halves := rows[lacking[0] != lacking[1]]).size:
        note(
            f"Rows of the edge table that lack an end are no edges: {len(halves):,} in "
            f"all, the first at position {halves[0]}. Fill them in, or drop them. If a "
            "node is called 'NA' or 'null', read the file with keep_default_na=False."
        )
    whole = ~lacking.any(axis=0)
    return Ends(nodes, ends[:, whole], rows[whole])


class _Cells(NamedTuple):
    """The ids in a column, where a cell may hold several."""

    ids: list[Any]
    codes: Ints
    lengths: Ints  # for each row
    is_listed: bool

    @property
    def starts(self) -> Ints:
        return self.lengths.cumsum() - self.lengths

    @classmethod
    def of(cls, frame: Frame, column: int, separator: str | None) -> "_Cells":
        cells = [] if frame.is_numeric(column) else frame.values(column)
        is_cut = separator is not None and any(
            isinstance(cell, str) and separator in cell for cell in cells
        )
        if not is_cut and not {list, set, np.ndarray} & set(map(type, cells)):
            name = frame.names[column]
            ids = distinct_ids(cells, name) if cells else frame.ids(column)
            return cls(*ids, np.ones(frame.size, np.intp), False)
        lists = [_items(cell, separator) for cell in cells]
        ids = distinct_ids(list(chain.from_iterable(lists)), frame.names[column])
        return cls(*ids, np.fromiter(map(len, lists), np.intp, len(lists)), True)


def _items(cell: Any, separator: str | None) -> list[Any]:
    if isinstance(cell, np.ndarray):
        cell = cell.tolist()
    elif isinstance(cell, str) and separator:
        cell = cell.split(separator)
    items = cell if isinstance(cell, list | set | tuple) else [cell]
    return [item for item in items if not is_missing(item)]
