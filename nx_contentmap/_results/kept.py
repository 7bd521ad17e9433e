"""What a result holds and does not work out: stored values, and the user's labels."""

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._adapters.paths import as_path
from .._support.arrays import Floats, Ints, per_group
from .._support.errors import short
from .frozen import FrozenDict


class Kept(NamedTuple):
    labels: Mapping[int, str] = FrozenDict()
    labels_in_tree: Mapping[int, str] = FrozenDict()  # there they differ from siblings'
    confidence: Floats | None = None
    relevance: Mapping[Hashable, float] | None = None
    own: Mapping[int, str] = FrozenDict()  # those of the labels that the user set

    def relabelled(self, labels: Mapping[int, str]) -> "Kept":
        return self._replace(
            own={**self.own, **labels},
            labels={**self.labels, **labels},
            labels_in_tree={**self.labels_in_tree, **labels},
        )


def checked_labels(labels: Any) -> list[tuple[Any, str]]:
    if not hasattr(labels, "items"):
        raise TypeError(
            "with_labels takes a mapping from community to label, such as {0: 'Jazz'}, "
            f"not {short(labels)}."
        )
    pairs = list(labels.items())
    for key, label in pairs:
        if not isinstance(label, str):
            raise TypeError(
                f"The label of community {short(key)} is {short(label)}. Pass a string."
            )
    return [(key, str(label)) for key, label in pairs]


class NoSuchKey(KeyError, ValueError):
    """So that either kind of handler catches it."""

    __str__ = ValueError.__str__


def labels_by_level(labels: Any, levels: list[Ints]) -> list[dict[int, str]]:
    """Turn labels by path into labels by number, on each level of a community."""
    found: list[dict[int, str]] = [{} for _ in levels]
    paths, sizes = np.array(levels).T, list(map(np.bincount, levels))
    examples = [per_group(np.arange(len(modules)), modules) for modules in levels]
    for key, label in checked_labels(labels):
        path: tuple[Any, ...] = as_path(key)
        depth = len(path) - 1
        is_known = 0 <= depth < len(levels) and path[-1] in range(len(sizes[depth]))
        whole = paths[examples[depth][path[-1]]].tolist() if is_known else []
        if not is_known or tuple(whole[: len(path)]) != path:
            raise NoSuchKey(
                f"No community has the path {short(key)}. A path is the start of a "
                "value of tree.paths, such as (0,)."
            )
        for level, number in enumerate(whole):
            if sizes[level][number] == sizes[depth][path[-1]]:
                found[level][number] = label
    return found
