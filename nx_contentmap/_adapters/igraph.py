"""igraph's graphs. A node is its vertex index."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Set
from itertools import chain
from typing import Any

import numpy as np
from scipy import sparse

from .._support.arrays import Floats, Ints
from .._support.errors import check_size, short
from .base import (
    Adapter,
    Kinds,
    Links,
    Wanted,
    both_directions,
    by_kind,
    edge_weights,
    is_default,
    note_other_spelling,
    summable,
    tidy,
    unknown_name,
)


class IgraphAdapter(Adapter):
    def __init__(self, graph: Any) -> None:
        check_size(graph.vcount(), "nodes")
        check_size(graph.ecount(), "links")
        names = graph.vs["name"] if "name" in graph.vertex_attributes() else None
        super().__init__(graph, range(graph.vcount()), names)
        # So that a clustering's modularity sees the links as the search saw them.
        self._modularity_options: dict[str, Any] = {}

    def kinds(self, wanted: Wanted) -> Kinds:
        kinds = super().kinds(wanted)
        self._modularity_options["directed"] = next(iter(kinds.values())).directed
        return kinds

    def _read_links(self, wanted: Wanted) -> Kinds:
        graph, size, count = self.graph, len(self.nodes), self.graph.ecount()
        ends = chain.from_iterable(graph.get_edgelist())
        sources, targets = np.fromiter(ends, np.int32, 2 * count).reshape(-1, 2).T
        weights, labels = self._weights(wanted), None
        if weights is None:
            weights = np.ones(count)
        else:  # igraph's modularity refuses negative weights
            self._modularity_options["weights"] = np.maximum(weights, 0).tolist()
        if wanted.layers is not None and count:
            if wanted.layers not in graph.edge_attributes():
                raise unknown_name("edge", wanted.layers, graph.edge_attributes())
            labels = graph.es[wanted.layers]
        kinds, directed = {}, graph.is_directed()
        for name, own in by_kind(summable(weights), labels, self._describe_edge):
            matrix = tidy(sparse.csr_array((own, (sources, targets)), (size, size)))
            kinds[name] = Links(
                matrix if directed else both_directions(matrix), directed
            )
        return kinds

    def _weights(self, wanted: Wanted) -> Floats | None:
        graph, weight = self.graph, wanted.weight
        if weight is None:
            return None
        if isinstance(weight, str):
            if weight not in graph.edge_attributes():
                if is_default(weight) or not graph.ecount():
                    note_other_spelling(graph.edge_attributes())
                    return None
                raise unknown_name("edge", weight, graph.edge_attributes())
            values = graph.es[weight]
        elif isinstance(weight, Iterable) and not isinstance(weight, Mapping | Set):
            values = list(weight)
            if len(values) != graph.ecount():
                raise ValueError(
                    f"weight has {len(values)} values for {graph.ecount()} edges. "
                    "Pass one per edge, in edge order."
                )
        else:
            raise TypeError(
                "weight must be an edge attribute's name, a sequence with a number "
                f"per edge, or None, not {short(weight)}."
            )
        return edge_weights(values, self._describe_edge, signed=wanted.signed)

    def _describe_edge(self, edge: int) -> str:
        source, target = (short(self.names[end]) for end in self.graph.es[edge].tuple)
        return f"Edge {edge}, ({source}, {target}),"

    def column(self, name: Hashable) -> list[Any]:
        if name in self.graph.vertex_attributes():
            return self.graph.vs[name]
        if not self.nodes:
            return []
        raise unknown_name("node", name, self.graph.vertex_attributes())

    def column_names(self) -> list[Hashable]:
        return self.graph.vertex_attributes()

    def check_writable(self, name: Hashable) -> None:
        if not isinstance(name, str):
            raise TypeError(f"igraph names attributes with strings, not {short(name)}.")

    def write(self, name: Hashable, values: list[Any]) -> None:
        self.graph.vs[name] = values

    def partition(self, modules: Ints, codelength: Callable[[], float]) -> Any:
        import igraph

        return igraph.VertexClustering(
            self.graph,
            modules.tolist(),
            params={"codelength": codelength()},
            modularity_params=self._modularity_options,
        )

    def cover(self, communities: list[set[Any]]) -> Any:
        import igraph

        return igraph.VertexCover(self.graph, [sorted(nodes) for nodes in communities])
