"""Reading communities in any of the forms that users have them in."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from .._support.arrays import Ints, factorize, renumber
from .._support.errors import NotAPartition, short
from .._support.missing import is_missing
from .base import Adapter, Nodes

LEFT_OUT = -1


class Pairs(NamedTuple):
    """Who is in which community: a node appears once for each that it is in."""

    nodes: list[Any]
    communities: Ints
    labels: Sequence[Any]  # of the communities
    keyed_by_name: bool = False  # as a pandas index is
    # Of a result or an igraph clustering: what tables call each of `nodes`.
    names: list[Any] | None = None


def read_pairs(communities: Any) -> Pairs:
    """Read node sets, a mapping from node to label, or a result that holds either."""
    if hasattr(communities, "_pairs"):
        return communities._pairs()
    communities = getattr(communities, "communities", communities)
    if hasattr(communities, "items"):  # a pandas Series is no Mapping
        return _read_mapping(communities)
    if not is_group(communities):
        raise _wrong_form(communities)
    groups = []
    for group in communities:
        if not is_group(group):
            raise _wrong_form(group)
        groups.append(list(group))
    labels = np.arange(len(groups)).repeat([len(group) for group in groups])
    nodes, names = list(chain.from_iterable(groups)), None
    graph = getattr(communities, "graph", None)
    if hasattr(graph, "vertex_attributes") and "name" in graph.vertex_attributes():
        names = list(map(graph.vs["name"].__getitem__, nodes))
    return Pairs(nodes, renumber(labels), np.unique(labels).tolist(), names=names)


def _read_mapping(mapping: Any) -> Pairs:
    """A node whose label is missing is in no community."""
    pairs = list(mapping.items())
    try:
        pairs = [pair for pair in pairs if not _is_no_label(pair[1])]
        labels, codes = factorize([label for _, label in pairs])
    except (TypeError, ValueError):
        raise NotAPartition(
            "A mapping must give each node one hashable label. For a mapping from "
            "label to nodes, pass its values; for a table, pass one column."
        ) from None
    return Pairs([node for node, _ in pairs], codes, labels, hasattr(mapping, "iloc"))


def _is_no_label(label: Any) -> bool:
    return not isinstance(label, Iterable) and is_missing(label)


def locate(pairs: Pairs, graph: Nodes) -> Ints:
    """Return the position of each of the pairs' nodes, or −1 for a stranger."""
    try:
        if pairs.names is not None and graph.name_index is not None:
            found = graph.locate(pairs.names, by_name=True)
        else:
            found = graph.locate(pairs.nodes, by_name=pairs.keyed_by_name)
        if pairs.names is not None and graph.name_index is None:
            named = graph.locate(pairs.names)
            if (named >= 0).sum() >= (found >= 0).sum() and not graph.is_indexed:
                return named
    except TypeError:
        raise _wrong_form(pairs.nodes) from None
    return found


def read_partition(communities: Any, graph: Adapter, *, complete: bool = True) -> Ints:
    """Return each node's module, or `LEFT_OUT` where that is allowed."""
    pairs = read_pairs(communities)
    positions = locate(pairs, graph)
    if (positions < 0).any():
        raise _stranger(pairs.nodes[int(positions.argmin())], graph.names)
    return _modules(positions, pairs.communities, graph, complete=complete)


def read_start(communities: Any, graph: Adapter) -> Ints:
    """Read a partition that may leave nodes out. A result may name nodes that left."""
    if not hasattr(communities, "_pairs"):
        return read_partition(communities, graph, complete=False)
    pairs = read_pairs(communities)
    positions = locate(pairs, graph)
    stayed = positions >= 0
    if len(stayed) and graph.nodes and not stayed.any():
        raise _stranger(pairs.nodes[0], graph.names)
    labels = renumber(pairs.communities[stayed])
    return _modules(positions[stayed], labels, graph, complete=False)


def _modules(positions: Ints, labels: Ints, graph: Nodes, *, complete: bool) -> Ints:
    times = np.bincount(positions, minlength=len(graph.nodes))
    if (wrong := (times != 1) if complete else (times > 1)).any():
        position = int(wrong.argmax())
        where = "more than one community" if times[position] else "no community"
        raise NotAPartition(
            f"Node {short(graph.names[position])} is in {where}. "
            "Put every node in exactly one."
        )
    modules = np.full(len(times), LEFT_OUT)
    modules[positions] = labels
    return modules


def is_group(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _stranger(node: Hashable, names: Sequence[Hashable]) -> NotAPartition:
    example = f", whose nodes look like {short(names[0])}" if names else ""
    return NotAPartition(
        f"{short(node)} is not a node of the graph{example}. "
        "Take it out of the communities."
    )


def _wrong_form(found: Any) -> NotAPartition:
    return NotAPartition(
        "Communities must be a collection of node sets, a mapping from node to "
        f"label, or a VertexClustering. Found {short(found)} instead."
    )
