"""A mapping from each kind of link to a graph. All the graphs have the same nodes."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any

import numpy as np

from .._support.arrays import Ints
from .._support.errors import short
from .base import Adapter, Kinds, Links, Wanted, check_kind_count, tidy


class LayeredAdapter(Adapter):
    """The first graph gives the nodes their order, and the result its form."""

    def __init__(self, graphs: dict[Hashable, Adapter]) -> None:
        if not graphs or None in graphs:
            raise ValueError(
                "A mapping of graphs needs a name and a graph for each kind of link, "
                "as in {'cites': G, 'author': H}."
            )
        check_kind_count(len(graphs))
        self._graphs, self._first = graphs, next(iter(graphs.values()))
        super().__init__(graphs, self._first.nodes, self._first.names)
        self.modes = self._first.modes
        # A list of edges cannot name a node that has no link of its kind.
        self.add_nodes(node for graph in graphs.values() for node in graph.nodes)
        if all(graph.is_indexed for graph in graphs.values()):
            self.add_rows(max(len(graph.nodes) for graph in graphs.values()))
        self._align()

    def _align(self) -> None:
        """Find, for each graph, where the first graph's nodes are in it."""
        self.set_nodes(self._first.nodes, self._first.names)
        self._places = {kind: self._places_in(kind) for kind in self._graphs}

    @property
    def takes_nodes(self) -> bool:
        return all(graph.takes_nodes for graph in self._graphs.values())

    def add_nodes(self, first: Iterable[Hashable]) -> None:
        if takers := [graph for graph in self._graphs.values() if graph.takes_nodes]:
            nodes = list(first)
            for graph in takers:
                graph.add_nodes(nodes)
            self._align()

    def add_rows(self, count: int) -> None:
        for graph in self._graphs.values():
            graph.add_rows(count)
        self._align()

    def _places_in(self, kind: Hashable) -> Ints:
        graph, first = self._graphs[kind], next(iter(self._graphs))
        if graph.names == self.names:
            return np.arange(len(self.nodes))
        # Where both have names, those say which node is which.
        is_named = not (isinstance(graph.names, range) and graph.is_indexed)
        keys = self.names if is_named else self.nodes
        index = graph.name_index or graph.index
        places = np.array([index.get(key, -1) for key in keys], np.intp)
        if (places < 0).any() or len(graph.nodes) != len(self.nodes):
            if (places < 0).any():
                lacking, node = kind, keys[int(places.argmin())]
            else:
                extra = np.setdiff1d(np.arange(len(graph.nodes)), places)
                lacking, node = first, graph.names[int(extra[0])]
            raise ValueError(
                f"The layers {short(first)} and {short(kind)} have different nodes: "
                f"{short(lacking)} lacks {short(node)}. Give every layer all the "
                "nodes, also those that have no link of its kind."
            )
        return places

    def _read_links(self, wanted: Wanted) -> Kinds:
        if wanted.layers is not None:
            raise ValueError(
                "The mapping's keys are the kinds of link already. Leave out layers."
            )
        kinds = {}
        for kind in sorted(self._graphs, key=repr):
            weights, directed = self._graphs[kind].kinds(wanted)[None]
            if (np.diff(places := self._places[kind]) != 1).any():
                weights = tidy(weights[places][:, places])
            kinds[kind] = Links(weights, directed)
        return kinds

    def column(self, name: Hashable) -> list[Any]:
        if self.table is not None:
            return self.table.column(name)
        holders = (k for k, g in self._graphs.items() if name in g.column_names())
        kind = next(holders, next(iter(self._graphs)))
        values = self._graphs[kind].column(name)
        return list(map(values.__getitem__, self._places[kind].tolist()))

    def column_names(self) -> list[Hashable]:
        graphs = self._graphs.values()
        return list(dict.fromkeys(n for graph in graphs for n in graph.column_names()))

    def name_rows(self, index: list[Hashable]) -> None:
        self._first.name_rows(index)
        self.set_nodes(self.nodes, self._first.names)

    def check_writable(self, name: Hashable) -> None:
        self._first.check_writable(name)

    def write(self, name: Hashable, values: list[Any]) -> None:
        self._first.write(name, values)

    def partition(self, modules: Ints, codelength: Callable[[], float]) -> Any:
        return self._first.partition(modules, codelength)
