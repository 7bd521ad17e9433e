"""Carrying labels over from an earlier partition."""

from collections.abc import Iterator, Sequence
from itertools import count
from numbers import Real
from typing import Any

import numpy as np

from .._adapters.nodes import Nodes
from .._adapters.partitions import locate, read_pairs
from .._adapters.paths import read_paths
from .._support.arrays import Ints, label_count
from .._support.errors import short
from .._support.matching import pair_by_overlap


def matched_labels(nodes: Nodes, modules: Ints, previous: Any) -> list[Any]:
    """Return a label for each module: its partner's in `previous`, or a new one."""
    pairs = read_pairs(previous, nodes)
    positions = locate(pairs, nodes)
    stayed = positions >= 0
    if len(stayed) and len(modules) and not stayed.any():
        raise ValueError(
            "previous shares no node with this result: the first has "
            f"{short(pairs.nodes[0])}, and the second {short(nodes.names[0])}. Name "
            "the nodes in the same way on both sides."
        )
    partners = _partners(modules, positions[stayed], pairs.communities[stayed])
    return _labelled(partners, pairs.labels)


def matched_paths(nodes: Nodes, levels: list[Ints], previous: Any) -> list[list[Any]]:
    """Return each level's labels. Modules are partners only if their parents are."""
    before = read_paths(previous, nodes, may_have_left=True)
    agree, found = before.levels[0] >= 0, []
    for modules, earlier, labels in zip(levels, *before, strict=False):
        partners = _partners(modules, agree, earlier[agree])
        found.append(_labelled(partners, labels))
        agree &= partners[modules] == earlier
    return found + [
        list(range(label_count(modules))) for modules in levels[len(found) :]
    ]


def _partners(modules: Ints, nodes: Any, earlier: Ints) -> Ints:
    partners = np.full(label_count(modules), -1)
    paired = pair_by_overlap(modules[nodes], earlier)
    partners[: len(paired)] = paired
    return partners


def _labelled(partners: Ints, labels: Sequence[Any]) -> list[Any]:
    fresh = _unused(labels)
    return [labels[k] if k >= 0 else next(fresh) for k in partners.tolist()]


def _unused(labels: Sequence[Any]) -> Iterator[Any]:
    if all(isinstance(label, Real) and abs(label) != np.inf for label in labels):
        return count(int(max(labels, default=-1)) + 1)
    used = set(labels)
    return (label for label in map("new {}".format, count(1)) if label not in used)
