"""A result as a NetworkX graph that every file format can save."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import networkx as nx
from scipy import sparse

from .._adapters.base import Links
from .._labels.labeller import Subjects
from .._support.names import CONTROL, printable


def as_networkx(
    subjects: Subjects, links: Links, columns: Mapping[str, Sequence[Any]]
) -> Any:
    nodes, G = subjects.nodes, nx.DiGraph() if links.directed else nx.Graph()
    # igraph's vertices go by their names, unless two share one.
    ids = list(map(_escaped, nodes.names if nodes.name_index else nodes.nodes))
    columns = {"name": list(map(subjects.title, range(len(ids)))), **columns}
    if nodes.modes:
        kinds = [printable(str(kind)) for kind in nodes.modes]
        columns["kind"] = [kinds[side] for side in nodes.sides.tolist()]
    rows = zip(*columns.values(), strict=True)
    G.add_nodes_from(
        (node, dict(zip(columns, row, strict=True)))
        for node, row in zip(ids, rows, strict=True)
    )
    edges = (links.weights if links.directed else sparse.triu(links.weights)).tocoo()
    ends = (map(ids.__getitem__, each.tolist()) for each in (edges.row, edges.col))
    G.add_weighted_edges_from(zip(*ends, edges.data.tolist(), strict=True))
    return G


def _escaped(node: Hashable) -> Hashable:
    """Spell out control characters, so that two ids stay two."""
    if not isinstance(node, str):
        return node
    return CONTROL.sub(lambda found: repr(found[0])[1:-1], node)
