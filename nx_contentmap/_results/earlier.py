"""An earlier result beside a new one: what changed, and which labels carry over."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._adapters.nodes import Nodes
from .._adapters.partitions import locate
from .._adapters.paths import pairs_by_level
from .._diagnostics.changes import Changes, changes
from .._support.arrays import Ints, per_group
from .._support.errors import NotAPartition, short
from .._support.extras import require


class Earlier(NamedTuple):
    """One level of an earlier partition."""

    modules: Ints  # of today's nodes, and −1 for a new one
    sizes: Ints  # with the nodes that have left
    keys: Sequence[Any]  # what it called its communities
    positions: Ints  # today's place of each of its nodes, or −1

    def compared_with(self, modules: Ints) -> Changes:
        return changes(modules, self.modules, self.sizes)


def levels_of(result: Any) -> Sequence[Any]:
    """Return the levels of a partition or a tree of ours, and none of anything else."""
    if not hasattr(result, "_problem"):
        return []
    return result if isinstance(result, Sequence) else [result]


def read_earlier(previous: Any, nodes: Nodes, depth: int | None) -> list[Earlier]:
    """Check that `previous` fits a tree of `depth` levels, or with None a partition."""
    ours = levels_of(previous)
    names: Any = ours[0]._problem.names if ours else ()
    if len(names) and len(nodes.names) and set(names).isdisjoint(nodes.names):
        raise _nothing_shared(names[0], nodes)
    found = earlier_levels(previous, nodes)
    is_tree = isinstance(previous, Sequence) if ours else len(found) > 1
    if depth is None and is_tree:
        raise NotAPartition(
            "previous is a tree, and this result has one level. Pass one of its "
            "levels, such as previous[0]."
        )
    if depth is not None and not is_tree and (ours or depth > 1):
        raise NotAPartition(
            "previous has one level, and this result is a tree. Compare it with one of "
            "the tree's levels, such as tree[0]."
        )
    return found


def earlier_levels(previous: Any, nodes: Nodes) -> list[Earlier]:
    levels = pairs_by_level(previous, nodes)
    positions = locate(levels[0], nodes)
    stayed = positions >= 0
    if len(stayed) and len(nodes.names) and not stayed.any():
        raise _nothing_shared(levels[0].nodes[0], nodes)
    if (times := np.bincount(positions[stayed])).max(initial=0) > 1:
        raise NotAPartition(
            f"In previous, node {short(nodes.names[int(times.argmax())])} is in two "
            "communities. Give each node one."
        )
    found = []
    for pairs in levels:
        modules = np.full(len(nodes.names), -1)
        modules[positions[stayed]] = pairs.communities[stayed]
        sizes = np.bincount(pairs.communities, minlength=len(pairs.labels))
        found.append(Earlier(modules, sizes, pairs.labels, positions))
    return found


def _nothing_shared(example: Any, nodes: Nodes) -> ValueError:
    return ValueError(
        f"previous shares no node with this result: it has ids such as {short(example)}"
        f", and this result has ids such as {short(nodes.names[0])}. Name the nodes in "
        "the same way on both sides."
    )


def changes_frame(levels: Sequence[Any], previous: Any, *, is_tree: bool) -> Any:
    pandas, frames = require("pandas", "table"), []
    earlier = read_earlier(previous, levels[0]._nodes, len(levels) if is_tree else None)
    ours = levels_of(previous)
    for depth, level in enumerate(levels):
        at = min(depth, len(earlier) - 1)
        found, keys = earlier[at].compared_with(level._modules), earlier[at].keys
        ended = found.previous[found.community < 0]
        labels = level._describer(in_tree=is_tree).all_labels()
        if ours:
            labels += ours[at]._describer(in_tree=is_tree).labeller.labels(ended)
        else:
            labels += [str(keys[number]) for number in ended.tolist()]
        are_numbers = all(isinstance(key, int | np.integer) for key in keys)
        columns = {
            "level": depth,
            "community": pandas.arrays.IntegerArray(
                found.community.astype(np.int64), found.community < 0
            ),
            "previous": pandas.Series(
                [keys[k] if k >= 0 else None for k in found.previous.tolist()],
                dtype="Int64" if are_numbers else object,
            ),
            "label": labels,
            "event": list(map(found.named, range(len(labels)))),
            "stayed": found.stayed,
            "joined": found.joined,
            "left": found.left,
        }
        frames.append(pandas.DataFrame(columns))
    table = pandas.concat(frames, ignore_index=True)
    return table if is_tree else table.drop(columns="level")


def carried_labels(levels: Sequence[Any], previous: Any) -> dict[tuple[int, ...], str]:
    """Return the user's labels from `previous`, by the paths that continue theirs.

    A community may be on another level than before, so the nearest levels are tried.
    """
    ours = levels_of(previous)
    if not any(level._kept.own for level in ours):
        return {}
    earlier, found = (
        earlier_levels(previous, levels[0]._nodes),
        dict[tuple[int, ...], str](),
    )
    paths = np.array([level._modules for level in levels]).T
    for at, before in enumerate(ours):
        # One that was not split has its label on the levels below too.
        waiting = dict(before._kept.own)
        for number in list(waiting) if at else ():
            parent = before._labeller.parents[number]
            if earlier[at].sizes[number] == earlier[at - 1].sizes[parent]:
                del waiting[number]
        for depth in sorted(range(len(levels)), key=lambda depth: abs(depth - at)):
            if not waiting:
                break
            modules, own = levels[depth]._modules, levels[depth]._kept.own
            examples = per_group(np.arange(len(modules)), modules)
            for now, then in earlier[at].compared_with(modules).continued.items():
                if then in waiting:
                    path = tuple(paths[examples[now], : depth + 1].tolist())
                    found.setdefault(path, own.get(now, waiting[then]))
                    del waiting[then]
    return found
