"""igraph's graphs. A node is its vertex index."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Set
from itertools import chain
from typing import Any

import numpy as np
from scipy import sparse

from .._support.arrays import Floats, Ints, as_floats
from .._support.errors import check_size, short, warn
from .._support.missing import is_missing
from .base import (
    Adapter,
    Links,
    both_directions,
    checked_weights,
    is_default,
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

    def links(self, weight: Any, directed: bool | None) -> Links:
        links = super().links(weight, directed)
        self._modularity_options["directed"] = links.directed
        return links

    def _read_links(self, weight: Any) -> Links:
        size, count = len(self.nodes), self.graph.ecount()
        ends = chain.from_iterable(self.graph.get_edgelist())
        sources, targets = np.fromiter(ends, np.int32, 2 * count).reshape(-1, 2).T
        weights = self._weights(weight)
        if weights is None:
            weights = np.ones(count)
        else:
            self._modularity_options["weights"] = weights.tolist()
        entries = summable(weights), (sources, targets)
        matrix = tidy(sparse.csr_array(entries, shape=(size, size)))
        if self.graph.is_directed():
            return Links(matrix, True)
        return Links(both_directions(matrix), False)

    def _weights(self, weight: Any) -> Floats | None:
        graph = self.graph
        if weight is None:
            return None
        if isinstance(weight, str):
            if weight not in graph.edge_attributes():
                if is_default(weight) or not graph.ecount():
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
        return checked_weights(self._with_unset_as_1(values), self._describe_edge)

    def _with_unset_as_1(self, values: list[Any]) -> Any:
        """igraph has None for a weight that is not set, and NaN if a file had none."""
        numbers = as_floats(values)
        if not np.isnan(numbers).any():
            return numbers
        unset = [
            edge
            for edge in np.flatnonzero(np.isnan(numbers)).tolist()
            if not isinstance(values[edge], str | list) and is_missing(values[edge])
        ]
        if marked := [edge for edge in unset if values[edge] is not None]:
            warn(
                f"{self._describe_edge(marked[0])} has the weight NaN, which igraph "
                f"gives to an edge without one. All {len(marked):,} such edges count "
                "as 1. Set their weights to choose otherwise."
            )
        for edge in unset:
            values[edge] = 1
        return values

    def _describe_edge(self, edge: int) -> str:
        source, target = (short(self.names[end]) for end in self.graph.es[edge].tuple)
        return f"Edge {edge}, ({source}, {target}),"

    def column(self, name: Hashable) -> list[Any]:
        if name in self.graph.vertex_attributes():
            return self.graph.vs[name]
        if not self.nodes:
            return []
        raise unknown_name("node", name, self.graph.vertex_attributes())

    def has_column(self, name: str) -> bool:
        return name in self.graph.vertex_attributes()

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
