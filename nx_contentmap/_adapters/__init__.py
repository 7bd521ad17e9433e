"""A graph in as nodes and CSR links, communities out in its library's own form."""

import sys
from collections.abc import Hashable, Sequence
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse

from .._support.errors import short
from .base import Adapter, Links
from .igraph import IgraphAdapter
from .matrix import MatrixAdapter
from .networkx import NetworkXAdapter

__all__ = ["Adapter", "Links", "adapt", "annotate"]


def adapt(graph: Any, *, to_write: Hashable | None = None) -> Adapter:
    """Return a graph's adapter, once it is clear that `to_write` can be written."""
    adapter = _adapter_for(graph)
    if to_write is not None:
        adapter.check_writable(to_write)
    return adapter


def _adapter_for(graph: Any) -> Adapter:
    if isinstance(graph, nx.Graph):
        return NetworkXAdapter(graph)
    # Whoever has an igraph graph has imported igraph already.
    if isinstance(graph, getattr(sys.modules.get("igraph"), "Graph", ())):
        return IgraphAdapter(graph)
    if sparse.issparse(graph) or isinstance(graph, np.ndarray):
        return MatrixAdapter(graph)
    raise TypeError(
        "The graph must be a NetworkX graph, an igraph.Graph, or a square numpy or "
        f"SciPy adjacency matrix, not {type(graph).__name__}."
    )


def annotate(
    graph: Any, name: Hashable, nodes: Sequence[Hashable], values: list[Any]
) -> None:
    """Write a result's value for each of its nodes, if they are this graph's."""
    adapter = adapt(graph)
    adapter.check_writable(name)
    for node in nodes:
        if node not in adapter.index:
            raise ValueError(
                f"The result's node {short(node)} is not in this graph. Annotate the "
                "graph that was searched."
            )
    if len(nodes) < len(adapter.nodes):
        if not isinstance(graph, nx.Graph):
            raise ValueError(
                f"The result has {len(nodes)} nodes, and this graph has "
                f"{len(adapter.nodes)}. Annotate the graph that was searched."
            )
        adapter = adapt(graph.subgraph(nodes))
    by_node = dict(zip(nodes, values, strict=True))
    adapter.write(name, [by_node[node] for node in adapter.nodes])
