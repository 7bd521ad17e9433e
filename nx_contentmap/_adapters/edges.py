"""Lists of edges: a table with a row per edge, or an array of node numbers."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any
from unicodedata import normalize

import numpy as np
from scipy import sparse

from .._support.arrays import Floats, Ints
from .._support.errors import check_size, note, short
from .._support.frames import Frame
from .._support.names import spelled
from .base import (
    Adapter,
    EdgeColumns,
    Kinds,
    Links,
    Wanted,
    both_directions,
    by_kind,
    edge_weights,
    is_default,
    summable,
    tidy,
    unknown_name,
)
from .edge_columns import end_columns, weight_column
from .ids import spelling
from .named_edges import Edges, read_ends


class EdgeList(Adapter):
    """Edges between positions. They are undirected unless the call says otherwise."""

    def __init__(self, graph: Any, nodes: Sequence[Hashable], ends: Ints) -> None:
        check_size(len(nodes), "nodes")
        check_size(ends.shape[1], "links")
        super().__init__(graph, nodes)
        self._ends = ends  # the sources, and the targets

    def _as_links(self, weights: Floats, labels: Any, wanted: Wanted) -> Kinds:
        kinds, shape = {}, (len(self.nodes),) * 2
        for name, own in by_kind(summable(weights), labels, self._describe_edge):
            matrix = tidy(sparse.csr_array((own, tuple(self._ends)), shape))
            # A list that has every edge from both of its ends is undirected already.
            if not wanted.directed and not _is_symmetric(matrix):
                matrix = both_directions(matrix)
            kinds[name] = Links(matrix, bool(wanted.directed))
        return kinds

    def _describe_edge(self, edge: int) -> str:
        source, target = (short(self.names[end]) for end in self._ends[:, edge])
        return f"Edge ({source}, {target})"

    def _listed_weights(self, weight: Any, count: int) -> Any:
        if not isinstance(weight, Iterable) or isinstance(weight, str):
            raise ValueError(
                f"weight={short(weight)} names nothing in an array of edges. Pass a "
                "number for each edge, in their order."
            )
        if (values := np.asarray(weight)).shape != (count,):
            raise ValueError(
                f"weight has the shape {values.shape} for {count} edges. Pass one "
                "number per edge, in edge order."
            )
        return values

    def _checked(self, values: Any, signed: bool) -> Floats:
        return edge_weights(values, self._describe_edge, signed=signed)

    def column(self, name: Hashable) -> list[Any]:
        holders = [
            side.column(name)
            for side in self.parts.values()
            if side.table and name in side.table.frame.names
        ]
        if not holders:
            return self.table_column(name)
        return [
            a if b is None else b for a, b in zip(holders[0], holders[-1], strict=True)
        ]

    def check_writable(self, name: Hashable) -> None:
        raise ValueError(
            f"A list of edges has no node attributes, so {short(name)} cannot be "
            "written. Join the result's to_frame() to your table of nodes."
        )

    def write(self, name: Hashable, values: list[Any]) -> None:
        self.check_writable(name)


def _is_symmetric(matrix: Any) -> bool:
    arriving = np.bincount(matrix.indices, minlength=matrix.shape[0])
    return (
        np.array_equal(arriving, np.diff(matrix.indptr))
        and not (matrix != matrix.T).nnz
    )


def is_edge_array(array: Any) -> bool:
    """Tell E × 2 or 2 × E whole numbers from a matrix. One of 2 × 2 is a matrix."""
    return (
        array.ndim == 2 and array.dtype.kind in "iu" and list(array.shape).count(2) == 1
    )


class EdgeArray(EdgeList):
    """The nodes are 0 to n − 1, so that row i of the attributes is node i."""

    def __init__(self, array: Any) -> None:
        ends = np.asarray(array if len(array) == 2 else array.T)
        check_size(ends.shape[1], "links")
        if ends.min(initial=0) < 0:
            raise ValueError(
                f"An array of edges numbers its nodes from 0, and this one has "
                f"{ends.min()}. For other ids, pass pandas.DataFrame(edges)."
            )
        size = int(ends.max()) + 1 if ends.size else 0
        super().__init__(array, range(size), ends.astype(np.intp))

    def add_rows(self, count: int) -> None:
        self.set_nodes(range(max(len(self.nodes), count)))

    def name_rows(self, index: list[Hashable]) -> None:
        self.set_nodes(self.nodes, index)

    def _read_links(self, wanted: Wanted) -> Kinds:
        if wanted.layers is not None:
            raise ValueError(
                f"An array of edges has no columns with names, so layers="
                f"{short(wanted.layers)} names nothing. Pass a mapping from each kind "
                "of link to its edges."
            )
        weight = wanted.weight
        if weight is None or is_default(weight):
            return self._as_links(np.ones(self._ends.shape[1]), None, wanted)
        listed = self._listed_weights(weight, self._ends.shape[1])
        return self._as_links(self._checked(listed, wanted.signed), None, wanted)


class EdgeTable(EdgeList):
    """The nodes are the ids in the two end columns, and those that a table adds."""

    def __init__(self, given: Frame | Edges, wanted: Wanted) -> None:
        taken = [n for n in (wanted.weight, wanted.layers) if isinstance(n, str | int)]
        self._named = given if isinstance(given, Edges) else None
        if isinstance(given, Edges):
            frame, ends = given._frame, given._ends()
            first, second = map(frame.names.index, given._names)
        else:
            frame = given.with_index()
            first, second = end_columns(frame, taken)
            ends = read_ends(frame, (first, second))
        self._frame, self._end_columns = frame, (first, second)
        self._rows, self._own_weights = ends.rows, ends.weights
        super().__init__(frame.data, ends.nodes, ends.positions)
        names = frame.names[first], frame.names[second]
        if isinstance(given, Edges):
            self.modes = names * given._two_mode
            described = given._projected[0] if given._projected else names[0]
            self.edge_table = EdgeColumns(frame.data, described, names, tuple(taken))

    def add_rows(self, count: int) -> None:
        if all(type(node) is int and 0 <= node < count for node in self.nodes):
            self.add_nodes(range(count))
        elif count == len(self.nodes):
            raise ValueError(
                "The rows of the attributes have no ids, and the edge table's nodes "
                f"are not the numbers 0 to {count - 1}, so it is not clear whose row "
                "is whose. Pass a table with a column of ids, as in "
                "pandas.DataFrame(rows).assign(id=ids)."
            )

    @property
    def takes_nodes(self) -> bool:
        return True

    def add_nodes(self, first: Iterable[Hashable]) -> None:
        before = self.nodes
        self.set_nodes(list(dict.fromkeys([*first, *before])))
        self._ends = self.locate(before)[self._ends]

    def _read_links(self, wanted: Wanted) -> Kinds:
        frame, labels = self._frame, None
        others = [c for c in frame.columns if c not in self._end_columns]
        if self._own_weights is not None:
            return self._as_links(self._projected_weights(wanted), None, wanted)
        if wanted.layers is not None:
            others.remove(column := self._column_named(wanted.layers, others))
            labels = self._kept(frame.values(column))
        if wanted.directed is None:
            self._note_direction(others)
        self._note_doubtful_ids()
        return self._as_links(self._weights(wanted, others), labels, wanted)

    def _projected_weights(self, wanted: Wanted) -> Floats:
        is_plain = wanted.weight is None or is_default(wanted.weight)
        if wanted.layers is not None or wanted.directed or not is_plain:
            raise ValueError(
                "The links of a projection have their own weights, and no direction or "
                "kind. Leave out weight, directed and layers. To weigh the table's "
                "rows, call that column 'weight' before you project."
            )
        assert self._own_weights is not None
        return self._own_weights ** (wanted.weight is not None)

    def _weights(self, wanted: Wanted, others: list[int]) -> Floats:
        frame, weight, column = self._frame, wanted.weight, None
        if is_default(weight):
            column = (
                self._named._weight_column()
                if self._named
                else weight_column(frame, self._end_columns, others)
            )
        elif isinstance(weight, str | int):
            column = self._column_named(weight, others)
        elif weight is not None:
            # As released, a bare table takes a number for each row that is an edge.
            is_short = not self._named and np.shape(weight) == self._ends.shape[1:]
            listed = self._listed_weights(
                weight, len(weight) if is_short else frame.size
            )
            return self._checked(
                listed if is_short else listed[self._rows], wanted.signed
            )
        if column is None:
            return np.ones(self._ends.shape[1])
        return self._checked(self._kept(frame.amounts(column)), wanted.signed)

    def _kept(self, values: Any) -> Any:
        if isinstance(values, np.ndarray):
            return values[self._rows]
        return list(map(values.__getitem__, self._rows.tolist()))

    def _column_named(self, name: Hashable, among: list[int]) -> int:
        names = [self._frame.names[column] for column in among]
        if name not in names:
            raise unknown_name("edge", name, names)
        return among[names.index(name)]

    def _note_doubtful_ids(self) -> None:
        texts = [node for node in self.nodes if isinstance(node, str)]
        forms = [
            spelling(normalize("NFKC", text).casefold().rstrip(".")) for text in texts
        ]
        last = dict(zip(forms, texts, strict=True))
        if len(last) < len(texts):
            pairs = zip(texts, map(last.__getitem__, forms), strict=True)
            first, second = next(pair for pair in pairs if pair[0] != pair[1])
            note(
                f"Ids such as {short(first)} and {short(second)} were read as two "
                "nodes, but differ only in letter case, Unicode form, leading zeros "
                "or a final dot. "
                "If they are one node, spell it in one way in both tables."
            )
        if (total := last.get("total")) and not (self._ends == self.index[total]).any():
            note(f"The row {short(total)} was read as a node. If it is a sum, drop it.")

    def _note_direction(self, others: list[int]) -> None:
        """Gephi's tables say of each edge whether it is directed."""
        frame = self._frame
        for column in others:
            if spelled(frame.names[column]) == "type" and any(
                isinstance(value, str) and value.strip().lower() == "directed"
                for value in frame.values(column, frame.size // 100 + 1)
            ):
                note(
                    "The edge table calls its edges directed, but a table is read as "
                    "undirected. Pass directed=True, or directed=False to keep this."
                )
