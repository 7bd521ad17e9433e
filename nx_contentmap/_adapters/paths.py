"""Reading a tree of communities: a result, or a path for each node."""

import re
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._support.arrays import Ints, factorize, per_group
from .._support.errors import NotAPartition, short
from .._support.frames import Frame, as_id, is_frame, shape_of
from .._support.missing import is_missing
from .nodes import Nodes
from .partitions import LEFT_OUT, Pairs, is_group, locate, read_pairs, stranger
from .row_ids import keyed_values, row_ids

_LEVEL = re.compile(r"level_\d+")
_NUMERAL = re.compile(r"0|[1-9][0-9]{0,17}")


class Paths(NamedTuple):
    levels: Ints  # levels × nodes, LEFT_OUT for a node that has no path
    labels: list[Sequence[Any]]  # on each level, what each number was called


def read_paths(given: Any, graph: Nodes, *, may_have_left: bool = False) -> Paths:
    """Return each node's numbers. A result may always name nodes that have left."""
    pairs = pairs_by_level(given, graph)
    may_have_left = may_have_left or hasattr(given, "_pairs")
    positions = locate(pairs[0], graph)
    stayed = positions >= 0
    if not stayed.all() and not (may_have_left and (stayed.any() or not graph.nodes)):
        raise stranger(pairs[0].nodes[int(stayed.argmin())], graph.names)
    if np.bincount(positions[stayed]).max(initial=0) > 1:
        twice = graph.names[int(np.bincount(positions[stayed]).argmax())]
        raise NotAPartition(f"Node {short(twice)} has two paths. Give it one.")
    levels = np.full((len(pairs), len(graph.nodes)), LEFT_OUT)
    levels[:, positions[stayed]] = [level.communities[stayed] for level in pairs]
    return Paths(levels, [level.labels for level in pairs])


def pairs_by_level(given: Any, graph: Nodes) -> list[Pairs]:
    if hasattr(given, "paths") and isinstance(given, Sequence):
        return [level._pairs() for level in given]
    if hasattr(given, "items") or is_frame(given):
        return _by_level(*_listed(given, graph))
    return [read_pairs(given, graph)]


def as_path(value: Any) -> tuple[Hashable, ...]:
    """Read (1, 4), [1, 4] and "1:4" alike. A missing value is the empty path."""
    if is_missing(value):
        return ()
    if isinstance(value, str):
        parts = map(str.strip, value.split(":"))
        return tuple(int(part) if _NUMERAL.fullmatch(part) else part for part in parts)
    steps = value.tolist() if hasattr(value, "tolist") else value
    path = tuple(map(as_id, steps if is_group(steps) else [steps]))
    if any(map(is_group, path)):
        raise NotAPartition(
            f"{short(value)} is no path. Pass one such as (1, 4) or '1:4'."
        )
    return tuple(step for step in path if step is not None)


def _listed(given: Any, graph: Nodes) -> tuple[list[Any], list[Any], bool | None]:
    """Return the nodes, their paths, and whether the nodes are vertex names."""
    if not is_frame(given) or len(shape_of(given)) == 1:
        ids, paths = keyed_values(given, graph)
        return ids.keys, paths, ids.by_name
    frame = Frame(given)
    names = list(map(str, frame.names))
    columns = [c for c in frame.columns if _LEVEL.fullmatch(names[c])]
    if not (columns or "path" in names) and "community" in names:  # of one level
        columns = [names.index("community")]
    if not (columns or "path" in names):
        raise NotAPartition(
            "A table of paths needs the columns that a tree's to_frame() has: the "
            "nodes as its index or as 'node', and 'level_0', 'level_1' and so on, or "
            "'path'."
        )
    # Neither a level's numbers nor the names that are shown can be the ids.
    taken = [*columns, *(c for c in frame.columns if names[c] in ("path", "node_name"))]
    nodes = row_ids(frame.without(taken), graph).keys
    if not columns:
        return nodes, frame.values(names.index("path")), True
    return nodes, list(zip(*map(frame.values, columns), strict=True)), True


def _by_level(nodes: list[Any], values: list[Any], by_name: bool | None) -> list[Pairs]:
    known = [
        (n, path) for n, path in zip(nodes, map(as_path, values), strict=True) if path
    ]
    nodes, depth = [node for node, _ in known], len(known[0][1]) if known else 1
    if other := next((each for each in known if len(each[1]) != depth), None):
        raise NotAPartition(
            f"The paths differ in length: node {short(nodes[0])} has "
            f"{short(known[0][1])}, and node {short(other[0])} has {short(other[1])}. "
            "Give each a community on every level. One that is not split may repeat "
            "its last step."
        )
    levels: list[Pairs] = []
    for level in range(depth):
        labels, codes = _numbered([path[level] for _, path in known])
        if levels and len(codes):
            above = levels[-1].communities
            if (astray := per_group(above, codes)[codes] != above).any():
                raise NotAPartition(
                    f"The paths do not nest: {short(labels[codes[astray.argmax()]])} "
                    f"on level {level} lies in two communities of the level above. "
                    "Give the communities of each level names that differ."
                )
        levels.append(Pairs(nodes, codes, labels, by_name))
    return levels


def _numbered(steps: list[Any]) -> tuple[list[Any], Ints]:
    """Numbers keep their order, so that a tree that is rebuilt has the same ones."""
    labels, codes = factorize(steps)
    if not all(type(label) is int for label in labels):
        return labels, codes
    order = np.array(sorted(range(len(labels)), key=labels.__getitem__), np.intp)
    return sorted(labels), order.argsort()[codes]
