"""Settling the nodes of a tree, from the top level down."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..._engine.constraints import FREE, Constraints
from ..._support.arrays import Floats, Ints, label_count, largest_per_row, renumber
from ..model import Model
from ..placing import filled
from ..posterior import likeliest


def settled_tree(
    model: Model,
    given: list[Ints],
    constraints: Constraints,
    margins: Floats | float = 0,
    *,
    first: int = 0,
    keeps_counts: bool = False,
) -> list[Ints]:
    """Give each node a path, and move it to its likeliest module on each level.

    Parameters
    ----------
    given : each level's modules, or FREE for the nodes that are to be placed
    margins : for each node, the nats that a move has to gain. Free nodes need none.
    first : the level to start on; those above it are settled already
    """
    levels = given[:first]
    for depth, labels in enumerate(given[first:], first):
        parents = levels[-1] if levels else np.zeros_like(labels)
        if depth:  # a node that has moved leaves its old path
            labels = np.where(
                parents == _homes(given[depth - 1], parents), labels, FREE
            )
        modules = filled(model.graph, labels, parents)
        if depth and not constraints.hold(model.graph.links, modules):
            return given  # the moves above have cut a module that has to stay whole
        own = np.where(labels == FREE, 0, margins)
        if np.isfinite(own).any():
            wanted = replace(
                constraints, count=label_count(modules) if keeps_counts else None
            )
            modules = likeliest(model, modules, wanted, parents if depth else None, own)
        levels.append(renumber(modules))
    if keeps_counts and list(map(label_count, levels)) != list(map(label_count, given)):
        return given
    return levels


def _homes(before: Ints, after: Ints) -> Ints:
    """Return the module in which most of each node's earlier fellows are now."""
    shared = sparse.csr_array((np.ones(len(after)), (before + 1, after)))
    homes = np.zeros(shared.shape[0], np.intp)
    homes[np.diff(shared.indptr) > 0] = shared.indices[largest_per_row(shared)]
    return homes[before + 1]
