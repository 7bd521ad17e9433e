"""Reading communities in any of the forms that users have them in."""

from collections.abc import Hashable, Iterable, Mapping
from itertools import chain, repeat
from typing import Any, NamedTuple

import numpy as np

from .._support.arrays import Ints, factorize, renumber
from .._support.errors import NotAPartition, short

LEFT_OUT = -1


class Pairs(NamedTuple):
    """Who is in which community: a node appears once for each that it is in."""

    nodes: list[Any]
    communities: Ints


def read_pairs(communities: Any) -> Pairs:
    """Read node sets, a mapping from node to label, or a result that holds either."""
    communities = getattr(communities, "communities", communities)
    if hasattr(communities, "items"):  # a pandas Series is no Mapping
        pairs = list(communities.items())
        try:
            labels = factorize([label for _, label in pairs])[1]
        except TypeError:
            raise NotAPartition(
                "A mapping must give each node one hashable label. For a mapping "
                "from label to nodes, pass its values."
            ) from None
        return Pairs([node for node, _ in pairs], labels)
    if not is_group(communities):
        raise _wrong_form(communities)
    groups = []
    for group in communities:
        if not is_group(group):
            raise _wrong_form(group)
        groups.append(list(group))
    labels = np.arange(len(groups)).repeat([len(group) for group in groups])
    return Pairs(list(chain.from_iterable(groups)), renumber(labels))


def read_partition(
    communities: Any, index: Mapping[Hashable, int], *, complete: bool = True
) -> Ints:
    """Return each node's module, or `LEFT_OUT` where that is allowed."""
    nodes, labels = read_pairs(communities)
    try:
        positions = np.fromiter(map(index.get, nodes, repeat(-1)), np.intp, len(nodes))
    except TypeError:
        raise _wrong_form(communities) from None
    if (positions < 0).any():
        stranger = nodes[int(positions.argmin())]
        example = f", whose nodes look like {short(next(iter(index)))}" if index else ""
        raise NotAPartition(
            f"{short(stranger)} is not a node of the graph{example}. "
            "Take it out of the communities."
        )
    times = np.bincount(positions, minlength=len(index))
    if (wrong := (times != 1) if complete else (times > 1)).any():
        position = int(wrong.argmax())
        where = "more than one community" if times[position] else "no community"
        raise NotAPartition(
            f"Node {short(list(index)[position])} is in {where}. "
            "Put every node in exactly one."
        )
    modules = np.full(len(index), LEFT_OUT)
    modules[positions] = labels
    return modules


def is_group(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _wrong_form(found: Any) -> NotAPartition:
    return NotAPartition(
        "Communities must be a collection of node sets, a mapping from node to "
        f"label, or a VertexClustering. Found {short(found)} instead."
    )
