"""Carrying labels over from an earlier partition."""

from collections.abc import Iterator, Sequence
from itertools import count
from numbers import Real
from typing import Any

import numpy as np

from .._adapters.base import Nodes
from .._adapters.partitions import locate, read_pairs
from .._support.arrays import Ints, label_count
from .._support.errors import short
from .._support.matching import pair_by_overlap


def matched_labels(nodes: Nodes, modules: Ints, previous: Any) -> list[Any]:
    """Return a label for each module: its partner's in `previous`, or a new one."""
    pairs = read_pairs(previous)
    positions = locate(pairs, nodes)
    stayed = positions >= 0
    if len(stayed) and len(modules) and not stayed.any():
        raise ValueError(
            "previous shares no node with this result: the first has "
            f"{short(pairs.nodes[0])}, and the second {short(nodes.names[0])}. Name "
            "the nodes in the same way on both sides."
        )
    partners = np.full(label_count(modules), -1)
    paired = pair_by_overlap(modules[positions[stayed]], pairs.communities[stayed])
    partners[: len(paired)] = paired
    fresh = _unused(pairs.labels)
    return [pairs.labels[k] if k >= 0 else next(fresh) for k in partners.tolist()]


def _unused(labels: Sequence[Any]) -> Iterator[Any]:
    if all(isinstance(label, Real) and abs(label) != np.inf for label in labels):
        return count(int(max(labels, default=-1)) + 1)
    used = set(labels)
    return (label for label in map("new {}".format, count(1)) if label not in used)
