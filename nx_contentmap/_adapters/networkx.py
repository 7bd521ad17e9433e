"""NetworkX's four graph classes, and views of them."""

from collections.abc import Hashable, Iterator
from itertools import chain, repeat
from operator import contains, methodcaller
from typing import Any

import numpy as np

from .._support.arrays import csr
from .._support.errors import check_size, short
from .base import (
    Adapter,
    Kinds,
    Links,
    Wanted,
    by_kind,
    edge_weights,
    is_default,
    mirrored,
    note_other_spelling,
    tidy,
    unknown_name,
)

_values = methodcaller("values")
_SAMPLED_EDGES = 1000  # that show which attributes the edges have


class NetworkXAdapter(Adapter):
    """Reads with `map` and `chain`, which keep the loops over edges in C."""

    def __init__(self, graph: Any) -> None:
        check_size(len(graph), "nodes")
        super().__init__(graph, list(graph))

    def _read_links(self, wanted: Wanted) -> Kinds:
        weight, directed = wanted.weight, self.graph.is_directed()
        if not isinstance(weight, Hashable) or callable(weight):
            raise TypeError(
                "On a NetworkX graph, weight must be an edge attribute's name or "
                f"None, not {short(weight)}."
            )
        adjacency = dict(self.graph.adjacency())
        rows = [adjacency[node] for node in self.nodes]
        # A view filters anew on every pass, and its lengths can be wrong.
        rows = [row if type(row) is dict else dict(row.items()) for row in rows]
        indptr = np.cumsum([0, *map(len, rows)])
        check_size(indptr[-1] // 2, "links")
        neighbours = map(self.index.__getitem__, chain.from_iterable(rows))
        targets = np.fromiter(neighbours, np.int32, indptr[-1])
        edges = list(chain.from_iterable(map(_values, rows)))
        if self.graph.is_multigraph():
            parallel = np.fromiter(map(len, edges), np.intp, len(edges))
            targets = targets.repeat(parallel)
            indptr = np.append(0, parallel.cumsum())[indptr]
            edges = list(chain.from_iterable(map(_values, edges)))

        def describe(entry: int) -> str:
            source = self.nodes[int(indptr.searchsorted(entry, "right")) - 1]
            return f"Edge ({short(source)}, {short(self.nodes[targets[entry]])})"

        if weight is not None and any(
            map(contains, filter(None, edges), repeat(weight))
        ):
            values = [edge.get(weight, 1) for edge in edges]
            weights = edge_weights(
                values, describe, signed=wanted.signed, twice=not directed
            )
        elif weight is None or is_default(weight) or not edges:
            weights = np.ones(len(edges))
            if weight is not None:
                note_other_spelling(_keys(edges[:: len(edges) // _SAMPLED_EDGES + 1]))
        else:
            raise unknown_name("edge", weight, _keys(edges))
        kinds, labels = {}, None
        if wanted.layers is not None:
            if edges and not any(map(contains, edges, repeat(wanted.layers))):
                raise unknown_name("edge", wanted.layers, _keys(edges))
            labels = list(map(methodcaller("get", wanted.layers), edges))
        for name, own in by_kind(weights, labels, describe):
            matrix = tidy(csr(own, targets, indptr, len(rows)))
            if not directed and any(G.is_directed() for G in self._viewed()):
                # Each end of an edge may show another weight. `edges` lists this one.
                matrix = mirrored(matrix)
            kinds[name] = Links(matrix, directed)
        return kinds

    def _viewed(self) -> Iterator[Any]:
        """Yield the graph, and the graphs that it is a view of."""
        graph = self.graph
        while graph is not None:
            yield graph
            graph = getattr(graph, "_graph", None)

    def _records(self) -> list[dict[Any, Any]]:
        return [record for _, record in self.graph.nodes(data=True)]

    def column(self, name: Hashable) -> list[Any]:
        records = self._records()
        if records and not any(map(contains, records, repeat(name))):
            raise unknown_name("node", name, _keys(records))
        return [record.get(name) for record in records]

    def column_names(self) -> list[Hashable]:
        return _keys(self._records())

    def check_writable(self, name: Hashable) -> None:
        if not isinstance(name, Hashable) or isinstance(name, bool):
            raise TypeError(
                f"{short(name)} cannot name a node attribute. Use a string."
            )

    def write(self, name: Hashable, values: list[Any]) -> None:
        records, absent = self._records(), object()
        before = [record.get(name, absent) for record in records]
        try:
            for record, value in zip(records, values, strict=True):
                record[name] = value
        except BaseException:  # an interrupt, above all
            for record, value in zip(records, before, strict=True):
                if value is absent:
                    record.pop(name, None)
                else:
                    record[name] = value
            raise
        # Other backends keep copies of the graph there, which lack the new values.
        for graph in self._viewed():
            (getattr(graph, "__networkx_cache__", None) or {}).clear()


def _keys(records: list[dict[Any, Any]]) -> list[Any]:
    return list(dict.fromkeys(chain.from_iterable(records)))
