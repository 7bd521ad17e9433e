"""A graph's nodes, and the one way in which a key finds its node."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from .._support.arrays import Ints
from .._support.errors import warn
from .._support.extras import require
from .ids import by_spelling, spelling


class TableRows(NamedTuple):
    """The rows of a table of nodes that has its ids in a column.

    A column that is cut from that table has lost the ids, and is found by these.
    """

    nodes: Ints  # each row's node, or −1
    labels: Sequence[Hashable] | None  # the index, in pandas
    index_name: Hashable
    columns: Sequence[Hashable]


class Nodes:
    """A graph's nodes, and what people and their tables call them."""

    def __init__(
        self,
        nodes: Sequence[Hashable],
        names: Sequence[Hashable] | None = None,
        rows: TableRows | None = None,
        modes: Sequence[Hashable] = (),
    ) -> None:
        self.nodes = nodes
        self.names = nodes if names is None else names
        self.rows = rows
        # In a two-mode graph, the two kinds of node. A node is then (kind, id).
        self.modes = tuple(modes)

    def bare(self) -> "Nodes":
        """Return the same nodes, without any reference to a graph or a table."""
        return Nodes(self.nodes, self.names, self.rows, self.modes)

    def set_nodes(
        self, nodes: Sequence[Hashable], names: Sequence[Hashable] | None = None
    ) -> None:
        self.nodes, self.names = nodes, nodes if names is None else names
        for known in ("index", "name_index", "sides", "_by_node", "_by_name"):
            vars(self).pop(known, None)

    @property
    def is_indexed(self) -> bool:
        """Whether a node is its position, as on igraph and in a matrix."""
        return isinstance(self.nodes, range)

    @cached_property
    def sides(self) -> Ints:
        """Each node's place in `modes`. All are 0 where there is one kind."""
        if not self.modes:
            return np.zeros(len(self.nodes), np.intp)
        pairs: Any = self.nodes
        return np.array([kind != self.modes[0] for kind, _ in pairs], np.intp)

    @cached_property
    def index(self) -> dict[Hashable, int]:
        return self._by_node.exact

    @cached_property
    def name_index(self) -> dict[Hashable, int] | None:
        """Each vertex name's position, if there are names and each is one vertex's."""
        if not self.is_indexed or isinstance(self.names, range):
            return None
        try:
            index = self._by_name.exact
        except TypeError:
            return None
        return index if len(index) == len(self.names) else None

    @cached_property
    def _by_node(self) -> "_Lookup":
        return _Lookup(self.nodes)

    @cached_property
    def _by_name(self) -> "_Lookup":
        return self._by_node if self.names is self.nodes else _Lookup(self.names)

    def locate_names(self, keys: Sequence[Hashable]) -> Ints:
        """Return the position of the node that each key names, or −1."""
        return self._by_name.positions(keys)

    def locate(self, keys: Sequence[Hashable], *, by_name: bool | None = False) -> Ints:
        """Return the position of each key's node, or −1.

        On a graph with vertex names, the keys are names or indices, whichever more of
        them are. If both fit equally well, `by_name` decides.
        """
        by_index = self._by_node.positions(keys)
        if self.name_index is None:
            return by_index
        named = self.locate_names(keys)
        if np.array_equal(by_index, named):
            return by_index
        lead = np.count_nonzero(named >= 0) - np.count_nonzero(by_index >= 0)
        # Text is a name before it is an index that a file has turned into text.
        lead += not lead and any(isinstance(key, str) for key in keys)
        is_named = lead > 0 if lead else _are_names(keys, self.names, by_name)
        return named if is_named else by_index

    def plain_id(self, position: int) -> Hashable:
        """Return a node's name, without its kind."""
        name: Any = self.names[position]
        return name[1] if self.modes else name

    def frame(self, columns: dict[str, Any]) -> Any:
        """Return a DataFrame with a row per node."""
        pandas = require("pandas", "table")
        if not self.modes:
            index = pandas.Index(self.names, name="node", tupleize_cols=False)
        else:
            ids = pandas.Index(list(map(self.plain_id, range(len(self.names)))), object)
            kinds = [self.modes[side] for side in self.sides.tolist()]
            index = pandas.MultiIndex.from_arrays([kinds, ids], names=["kind", "node"])
        return pandas.DataFrame(columns, index, copy=True)


class _Lookup:
    """Finds an id as it is spelled, and failing that as a file may have spelled it."""

    def __init__(self, ids: Sequence[Hashable]) -> None:
        self._ids = ids
        self.exact = dict(zip(ids, range(len(ids)), strict=True))

    @cached_property
    def _respelled(self) -> dict[Hashable, int]:
        return by_spelling(self._ids)

    def positions(self, keys: Sequence[Hashable]) -> Ints:
        found = np.fromiter(map(self.exact.get, keys, repeat(-1)), np.intp, len(keys))
        if len(missed := np.flatnonzero(found < 0)):
            spellings = map(spelling, map(keys.__getitem__, missed.tolist()))
            others = np.array(list(map(self._respelled.get, spellings, repeat(-1))))
            # Keys that have both "07" and "7" mean two nodes by them.
            found[missed] = np.where(np.isin(others, found), -1, others)
        return found


def _are_names(
    keys: Sequence[Hashable], names: Sequence[Hashable], said: bool | None
) -> bool:
    """Decide on keys that fit the vertices' names and their indices equally well."""
    if said is not None:
        return said
    if list(keys) == list(names):
        return True
    warn(
        "The graph's vertex names are integers, so this Series could be indexed by "
        "vertex name or by vertex index. It was read by vertex index. To read it by "
        "name, pass series.rename_axis('name'). To keep this reading without a "
        "warning, pass series.to_dict()."
    )
    return False
