"""A graph in as nodes and CSR links, communities out in its library's own form."""

import os
import sys
from collections.abc import Hashable, Mapping
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse

from .._support.errors import short
from .._support.frames import Frame, is_frame, library_of, shape_of
from .base import Adapter, Links, Wanted
from .edges import EdgeArray, EdgeTable, is_edge_array
from .igraph import IgraphAdapter
from .layered import LayeredAdapter
from .matrix import MatrixAdapter, labelled_matrix
from .named_edges import Edges
from .networkx import NetworkXAdapter
from .nodes import Nodes
from .partitions import locate, pairs_of

__all__ = ["Adapter", "Links", "adapt", "annotate"]


# How to take the links out of other libraries' objects, by the library's name.
_CONVERSIONS = {
    "anndata": "graph.obsp['connectivities'], with Points(graph.obsm['X_pca']) as the "
    "attributes",
    "libpysal": "graph.sparse, whose rows are in the order of its ids",
    "rustworkx": "numpy.array(graph.edge_list()), whose nodes are its node indices",
}


def adapt(
    graph: Any, wanted: Wanted | None = None, *, to_write: Hashable | None = None
) -> Adapter:
    """Return a graph's adapter, once it is clear that `to_write` can be written."""
    adapter = _adapter_for(graph, wanted or Wanted(None))
    if to_write is not None:
        adapter.check_writable(to_write)
    return adapter


def _adapter_for(graph: Any, wanted: Wanted) -> Adapter:
    if isinstance(graph, nx.Graph):
        return NetworkXAdapter(graph)
    # Whoever has an igraph graph has imported igraph already.
    if isinstance(graph, getattr(sys.modules.get("igraph"), "Graph", ())):
        return IgraphAdapter(graph)
    if isinstance(graph, np.ndarray) and is_edge_array(graph):
        return EdgeArray(graph)
    if sparse.issparse(graph) or isinstance(graph, np.ndarray):
        return MatrixAdapter(graph)
    if isinstance(graph, Edges):
        return EdgeTable(graph, wanted)
    if is_frame(graph) and (len(shape_of(graph)) == 2 or _has_pairs_as_index(graph)):
        frame = Frame(graph)
        return labelled_matrix(frame) or EdgeTable(frame, wanted)
    if isinstance(graph, Mapping) and not any(map(_is_plain, graph.values())):
        return LayeredAdapter({k: _adapter_for(G, wanted) for k, G in graph.items()})
    if conversion := _CONVERSIONS.get(library_of(graph)):
        raise TypeError(
            f"A {type(graph).__name__} cannot be read as it is. Pass {conversion}."
        )
    if isinstance(graph, str | bytes | os.PathLike):
        raise TypeError(
            f"The graph cannot be a file's path, as {short(graph)} seems to be. Read "
            "the file first, with nx.read_graphml, nx.read_gexf, nx.read_gml, "
            "igraph.Graph.Read or, for a table of edges, pandas.read_csv."
        )
    raise TypeError(
        "The graph must be a NetworkX graph, an igraph.Graph, a table or an array of "
        "edges, a square adjacency matrix, or a mapping of those, not "
        f"{type(graph).__name__}. For a list of edges, pass nx.Graph(edges)."
    )


def _has_pairs_as_index(column: Any) -> bool:
    return bool(getattr(getattr(column, "index", None), "nlevels", 1) > 1)


def _is_plain(value: Any) -> bool:
    """Tell a node's neighbours, in a dict of dicts or of lists, from a graph."""
    return isinstance(value, Mapping | list | tuple | set)


def annotate(graph: Any, name: Hashable, nodes: Nodes, values: list[Any]) -> None:
    """Write a result's value for each of its nodes, if they are this graph's."""
    adapter = adapt(graph)
    adapter.check_writable(name)
    everyone = np.arange(len(values))
    positions = locate(pairs_of(nodes, everyone, np.zeros_like(everyone)), adapter)
    if (positions < 0).any():
        raise ValueError(
            f"The result's node {short(nodes.names[int(positions.argmin())])} is not "
            "in this graph. Annotate the graph that was searched."
        )
    by_node = dict(zip(map(adapter.nodes.__getitem__, positions), values, strict=True))
    if len(values) < len(adapter.nodes):
        if not isinstance(graph, nx.Graph):
            raise ValueError(
                f"The result has {len(values)} nodes, and this graph has "
                f"{len(adapter.nodes)}. Annotate the graph that was searched."
            )
        adapter = adapt(graph.subgraph(by_node))
    adapter.write(name, [by_node[node] for node in adapter.nodes])
