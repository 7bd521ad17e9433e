"""A graph in as nodes and CSR links, communities out in its library's own form."""

import sys
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse

from .base import Adapter, Links
from .igraph import IgraphAdapter
from .matrix import MatrixAdapter
from .networkx import NetworkXAdapter

__all__ = ["Adapter", "Links", "adapt"]


def adapt(graph: Any) -> Adapter:
    """Return the adapter for a user's graph."""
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
