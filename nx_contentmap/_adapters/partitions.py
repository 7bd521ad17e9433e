"""Reading communities in any of the forms that users have them in."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from .._support.arrays import Ints, factorize, label_count, renumber
from .._support.errors import NotAPartition, short
from .._support.frames import is_frame
from .._support.missing import is_missing
from .nodes import Nodes
from .row_ids import keyed_values

LEFT_OUT = -1


class Pairs(NamedTuple):
    """Who is in which community: a node appears once for each that it is in."""

    nodes: list[Any]
    communities: Ints
    labels: Sequence[Any]  # of the communities
    keyed_by_name: bool | None = False  # None where a pandas index leaves it open
    # Of a result or an igraph clustering: what tables call each of `nodes`.
    names: list[Any] | None = None
    unlabelled: Sequence[Any] = ()  # nodes that were named with a missing label


def read_pairs(
    communities: Any, graph: Nodes | None = None, *, complete: bool = False
) -> Pairs:
    """Read node sets, a mapping from node to label, or a result that holds either."""
    if hasattr(communities, "_pairs"):
        return communities._pairs()
    if not is_frame(communities):
        communities = getattr(communities, "communities", communities)
    if hasattr(communities, "items") or is_frame(communities):
        return _read_mapping(communities, graph, complete)
    if not is_group(communities):
        raise _wrong_form(communities)
    groups = []
    for group in communities:
        if not is_group(group):
            raise _wrong_form(group)
        groups.append(list(group))
    labels = np.arange(len(groups)).repeat([len(group) for group in groups])
    nodes, names = list(chain.from_iterable(groups)), None
    own: Any = getattr(communities, "graph", None)
    if hasattr(own, "vertex_attributes") and "name" in own.vertex_attributes():
        names = _names_of(Nodes(range(own.vcount()), own.vs["name"]), nodes)
    return Pairs(nodes, renumber(labels), np.unique(labels).tolist(), names=names)


def pairs_of(nodes: Nodes, positions: Ints, communities: Ints) -> Pairs:
    """Return the pairs of a result: the node at each position is in that community."""
    chosen = positions.tolist()
    return Pairs(
        list(map(nodes.nodes.__getitem__, chosen)),
        communities,
        range(label_count(communities)),
        names=_names_of(nodes, chosen),
    )


def _names_of(nodes: Nodes, positions: list[int]) -> list[Any] | None:
    return list(map(nodes.names.__getitem__, positions)) if nodes.name_index else None


def _read_mapping(mapping: Any, graph: Nodes | None, complete: bool) -> Pairs:
    """A node whose label is missing is in no community.

    Where every node needs one, None and "" are labels like any other.
    """
    try:
        ids, values = keyed_values(mapping, graph)
    except TypeError as error:
        raise NotAPartition(f"{error} For a table, pass one column.") from None
    try:
        pairs = [
            pair for pair in zip(ids.keys, values, strict=True) if pair[0] is not None
        ]
        lacks = _is_undefined if complete else _is_no_label
        unlabelled = [node for node, label in pairs if lacks(label)]
        if unlabelled:
            pairs = [pair for pair in pairs if not lacks(pair[1])]
        labels, codes = factorize([label for _, label in pairs])
    except (TypeError, ValueError):
        raise NotAPartition(
            "A mapping must give each node one hashable label. For a mapping from "
            "label to nodes, pass its values; for a table, pass one column."
        ) from None
    nodes = [node for node, _ in pairs]
    return Pairs(nodes, codes, labels, ids.by_name, unlabelled=unlabelled)


def _is_undefined(label: Any) -> bool:
    return not isinstance(label, str | bytes | None) and _is_no_label(label)


def _is_no_label(label: Any) -> bool:
    return not is_group(label) and is_missing(label)


def locate(pairs: Pairs, graph: Nodes) -> Ints:
    """Return the position of each of the pairs' nodes, or −1 for a stranger.

    Where both sides have vertex names, and share any, the names decide.
    """
    try:
        found = graph.locate(pairs.nodes, by_name=pairs.keyed_by_name)
        if pairs.names is None or (graph.is_indexed and graph.name_index is None):
            return found
        named = graph.locate_names(pairs.names)
    except TypeError:
        raise _wrong_form(pairs.nodes) from None
    rivals = 1 if graph.name_index else np.count_nonzero(found >= 0)
    return named if np.count_nonzero(named >= 0) >= rivals else found


def common_keys(first: Pairs, second: Pairs) -> tuple[list[Any], list[Any]]:
    """Return both sides' nodes. Those that are the same node have the same key.

    On each side, the nodes without a label come last.
    """
    if first.names is None and second.names is not None:
        theirs, ours = common_keys(second, first)
        return ours, theirs
    own = [*(first.names or first.nodes), *first.unlabelled]
    graph = Nodes(list(dict.fromkeys(own)))
    if first.names is not None:
        by_index = dict(zip(first.nodes, first.names, strict=True))
        size = range(max(by_index, default=-1) + 1)
        graph = Nodes(size, [by_index.get(node, (None, node)) for node in size])
    others = second._replace(nodes=[*second.nodes, *second.unlabelled])
    positions = locate(others, graph).tolist()
    return own, [
        graph.names[position] if position >= 0 else key
        for key, position in zip(others.names or others.nodes, positions, strict=True)
    ]


def read_partition(communities: Any, graph: Nodes, *, complete: bool = True) -> Ints:
    """Return each node's module, or `LEFT_OUT` where that is allowed."""
    pairs = read_pairs(communities, graph, complete=complete)
    positions = locate(pairs, graph)
    if (positions < 0).any():
        raise stranger(pairs.nodes[int(positions.argmin())], graph.names)
    return _modules(positions, pairs.communities, graph, complete=complete)


def read_start(communities: Any, graph: Nodes) -> Ints:
    """Read a partition that may leave nodes out. A result may name nodes that left."""
    if not hasattr(communities, "_pairs"):
        return read_partition(communities, graph, complete=False)
    pairs = read_pairs(communities, graph)
    positions = locate(pairs, graph)
    stayed = positions >= 0
    if len(stayed) and graph.nodes and not stayed.any():
        raise stranger(pairs.nodes[0], graph.names)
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
    single = isinstance(value, str | bytes) or getattr(value, "ndim", 1) == 0
    return isinstance(value, Iterable) and not single


def stranger(node: Hashable, names: Sequence[Hashable]) -> NotAPartition:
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
