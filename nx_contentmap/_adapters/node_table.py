"""A table whose rows have been matched to the nodes."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._support.arrays import Ints, factorize
from .._support.errors import listing, note, short
from .._support.frames import HEADER_ROWS, Frame, is_frame
from .._support.missing import is_missing
from .nodes import Nodes, TableRows
from .row_ids import Ids, described, names_ids, row_ids

_SETTLED = 0.9  # of the nodes; if so many have one value in a column, it is their own


class NodeTable(NamedTuple):
    frame: Frame
    rows: Ints  # each node's row, or −1
    id_column: int | None = None
    unused: Sequence[int] = ()  # in a table of edges, the columns that are the edges'
    stray: Hashable = None  # the id of a row that is no node

    @property
    def columns(self) -> list[int]:
        unused = {self.id_column, *self.unused}
        return [column for column in self.frame.columns if column not in unused]

    def values(self, column: int) -> list[Any]:
        """Return a column in node order, with None for a node that has no row."""
        values = [*self.frame.values(column), None]
        return list(map(values.__getitem__, self.rows.tolist()))

    def numbers(self, column: int) -> Any:
        """Return a numeric column in node order, with NaN for a node without a row."""
        numbers = self.frame.numbers(column)
        return np.append(numbers, np.array([np.nan], np.float32))[self.rows]

    def column(self, name: Hashable) -> list[Any]:
        if name not in self.frame.names:
            raise ValueError(
                f"The table of nodes has no column {short(name)}. Its columns are: "
                f"{listing(self.frame.names)}."
            )
        if (column := self.frame.names.index(name)) in self.unused:
            raise ValueError(
                f"The column {short(name)} describes the edges, and a node has no one "
                "value in it. Make a table with a row for each node, as with groupby."
            )
        return self.values(column)

    def row_index(self) -> TableRows | None:
        """Return what finds the columns that are cut from this table, without ids."""
        frame, nodes = self.frame, np.full(self.frame.size, -1)
        if self.id_column is None:
            return None
        nodes[self.rows[self.rows >= 0]] = np.flatnonzero(self.rows >= 0)
        if frame.index is None:
            return TableRows(nodes, None, None, frame.names)
        labels: Any = frame.index.tolist()
        labels = range(frame.size) if labels == list(range(frame.size)) else labels
        return TableRows(nodes, labels, frame.index.name, frame.names)


def matched(frame: Frame, nodes: Nodes) -> NodeTable:
    """Give each node its row. On igraph, a table goes by the vertex names."""
    names = nodes.names
    if not frame.names:
        raise ValueError("The table has no columns. For links alone, pass None.")
    ids = row_ids(frame, nodes)
    if isinstance(names, list) and ids.keys == names:  # stacked samples repeat names
        return NodeTable(frame, np.arange(len(names)), ids.column)
    table = by_ids(frame, ids, nodes)
    if names and (table.rows < 0).all():
        given = [key for key in ids.keys if key is not None]
        found = f"has keys such as {short(given[0])}" if given else "is empty"
        raise ValueError(
            f"The table's index matches no node: it {found}, and the graph has nodes "
            f"such as {short(names[0])}. Index the table by node, with set_index. If "
            "lines of the file stand above the header, skip them, as with "
            "pandas.read_csv(path, skiprows=1)."
        )
    return table


def columns_by_node(given: Any, nodes: Nodes) -> list[tuple[Hashable, list[Any]]]:
    """Return a table's columns in node order. Each of two kinds may have its own."""
    if is_frame(given):
        frame = Frame(given)
        kinds = [kind for kind in nodes.modes if kind in frame.with_index().names]
        if len(kinds) != 1:
            table = matched(frame, nodes)
            return [(frame.names[c], table.values(c)) for c in table.columns]
        given = {kinds[0]: given}
    if not (isinstance(given, Mapping) and given and set(given) <= set(nodes.modes)):
        raise TypeError(
            "columns must be a table with a row for each node, or with two kinds of "
            f"node a mapping from kind to table, not {short(given)}."
        )
    found: dict[Hashable, list[Any]] = {}
    for kind, data in given.items():
        own = np.flatnonzero(nodes.sides == nodes.modes.index(kind)).tolist()
        side, frame = Nodes(list(map(nodes.plain_id, own))), Frame(data)
        if kind in frame.names:
            column = frame.names.index(kind)
            table = by_ids(frame, Ids(frame.row_ids(column), column), side)
        else:
            table = matched(frame, side)
        for column in table.columns:
            cells = found.setdefault(frame.names[column], [None] * len(nodes.names))
            for node, value in zip(own, table.values(column), strict=True):
                cells[node] = value
    return list(found.items())


def by_ids(frame: Frame, ids: Ids, nodes: Nodes) -> NodeTable:
    keys, names = ids.keys, nodes.names
    positions = nodes.locate_names(keys)
    found = np.flatnonzero(positions >= 0)
    strays = [keys[row] for row in np.flatnonzero(positions < 0).tolist()]
    strays = [key for key in strays if key is not None]
    rows = np.full(len(names), -1)
    rows[positions[found]] = found
    if len(repeats := found[rows[positions[found]] != found]):
        raise ValueError(
            f"The table's {described(frame, ids).removeprefix('the ')} repeats "
            f"{short(keys[repeats[0]])}, and the graph has nodes such as "
            f"{short(names[0])}. Keep one row per node."
        )
    if nodes.is_indexed and nodes.name_index is None and not isinstance(names, range):
        rows = rows[nodes.locate_names(names)]  # igraph's vertices may share a name
    return NodeTable(frame, rows, ids.column, stray=next(iter(strays), None))


def note_stray_header(ids: Ids, nodes: Nodes) -> None:
    """A row with the id "id", which no edge has, is the header under a title."""
    for key in ids.keys[:HEADER_ROWS]:
        key = key[0] if isinstance(key, tuple) and key else key
        if isinstance(key, str) and names_ids(key) and nodes.locate_names([key])[0] < 0:
            note(
                f"The table of nodes has a row with the id {short(key)}, which looks "
                "like its header. If lines of the file stand above the header, skip "
                "them, as with pandas.read_csv(path, skiprows=1)."
            )
            return


def from_edge_rows(
    frame: Frame, column: int, nodes: Nodes, link_columns: Sequence[Hashable]
) -> NodeTable:
    """Read a table of edges as the table of the nodes in one of its columns.

    A node may have many rows. The columns on which they agree describe the node.
    """
    distinct, codes = frame.ids(column)
    owners = nodes.locate_names(distinct)[codes]
    given = np.flatnonzero(owners >= 0)
    owners, rows = owners[given], np.full(len(nodes.names), -1)
    rows[owners[::-1]] = given[::-1]
    unused = [
        c for c in frame.columns if frame.names[c] in link_columns and c != column
    ]
    varying, doubtful = [], []
    count = np.count_nonzero(rows >= 0)
    for other in frame.columns if len(given) > count else ():
        if other not in (column, *unused):
            values = _codes(frame, other)
            differ = len(np.unique(owners[values[given] != values[rows[owners]]]))
            if differ > (1 - _SETTLED) * count:
                varying.append(other)
            elif differ:
                doubtful.append(frame.names[other])
    if doubtful:
        note(
            f"A few nodes have rows that differ in {listing(doubtful, 5)}, and each "
            "got its first row's values. To choose others, pass a table with one row "
            f"for each {short(frame.names[column])}."
        )
    return NodeTable(frame, rows, column, [*unused, *varying])


def _codes(frame: Frame, column: int) -> Ints:
    """Number a column's values, so that equal ones have the same number."""
    if frame.is_numeric(column):
        return np.unique(frame.numbers(column), return_inverse=True)[1]
    try:
        distinct, codes = factorize(frame.values(column))
    except TypeError:  # lists
        distinct, codes = factorize(map(repr, frame.values(column)))
    return np.where(np.array(list(map(is_missing, distinct)), bool)[codes], -1, codes)
