"""A tree of topics: each module is split by what tells its own members apart."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._engine.constraints import Constraints, Unmet
from .._model.evidence import Evidence
from .._model.multilevel import is_new
from .._support.arrays import (
    Bools,
    Floats,
    Ints,
    cut_by,
    per_group,
    rank_in_run,
    renumber,
)
from .coarsening import coarsest, refined
from .counting import Grouping, choose_grouping, join_modular, within
from .embedding import Embedding
from .small_splits import split_together

# A search of its own finds more in a module than a batch does, but has a fixed cost.
# That is negligible beside this many nodes, and affordable for so many modules a level.
_LARGE, _MOST_ALONE = 300, 24
# Where groups blur, any number of parts is about as good, and a few are easier to read.
_MOST_BRANCHES = 8
_FEWEST_SPLIT = 6  # nodes; fewer cannot pay for a split


class TopicTree:
    def __init__(
        self, evidence: Evidence, constraints: Constraints, rng: np.random.Generator
    ) -> None:
        """`constraints` have no count and no largest size."""
        self._evidence, self._constraints, self._rng = evidence, constraints, rng

    def grow(self, top: Ints) -> list[Ints]:
        """Split the modules of `top`, and theirs, while the evidence pays for it."""
        levels, fresh = [top], np.ones(len(top), bool)
        while True:
            level = self._split_all(levels[-1], fresh)
            fresh = is_new(level, levels[-1])
            if not fresh.any():
                return levels
            levels.append(level)

    def _split_all(self, level: Ints, fresh: Bools) -> Ints:
        size, sizes = len(level), np.bincount(level)[level]
        fresh = fresh & (sizes >= max(_FEWEST_SPLIT, 2 * self._constraints.min_size))
        alone = fresh & (sizes >= min(_LARGE, size / _MOST_ALONE))
        parts = np.zeros(size, np.intp)
        for nodes in _node_lists(level, alone):
            parts[nodes] = self._split(nodes)
        if len(nodes := np.flatnonzero(fresh & ~alone)):
            parents = renumber(level[nodes])
            modules, saved = split_together(
                self._evidence, nodes, parents, self._constraints, self._rng
            )
            counts = np.bincount(per_group(parents, modules))
            paid = saved > _margin(counts, np.bincount(parents))
            parts[nodes] = np.where(paid[parents], modules, 0)
        return cut_by(level, parts)

    def _split(self, nodes: Ints) -> Ints:
        """Return the parts of one module, which are all 0 if it stays whole."""
        whole, embedding = np.zeros_like(nodes), Embedding(self._evidence.among(nodes))
        evidence = embedding.evidence
        grouping = _branches(embedding)
        count = within(grouping.count, self._constraints, evidence.planted)
        if count < 2:
            return whole
        try:
            constraints = replace(self._constraints, count=count)
            parts = refined(embedding, grouping, constraints, self._rng)
        except Unmet:
            return whole
        return parts if evidence.surplus(parts) > _margin(count, len(nodes)) else whole


def split_to_count(
    evidence: Evidence, level: Ints, constraints: Constraints, rng: np.random.Generator
) -> Ints:
    """Split a level's modules into `constraints.count` in all.

    Each gets a part of the count in proportion to the groups that it shows on its own.
    """
    assert constraints.count is not None
    fewest, most = constraints.ranges(level)
    if (fewest > most).any() or not fewest.sum() <= constraints.count <= most.sum():
        raise Unmet(
            f"The {len(most)} communities that were found one level up cannot be split "
            f"into communities with {constraints.describe()}. Relax one of these."
        )
    node_lists = _node_lists(level, np.ones(len(level), bool))
    embeddings = [Embedding(evidence.among(nodes)) for nodes in node_lists]
    groupings = list(map(_branches, embeddings))
    shown = np.array([g.count if g.surplus > 0 else 1 for g in groupings])
    # As seats are shared out by votes: each further part goes to the highest average.
    claimants = np.arange(len(most)).repeat(most - fewest)
    averages = shown[claimants] / (fewest[claimants] + 1 + rank_in_run(claimants))
    order = np.lexsort((-np.bincount(level)[claimants], -averages))
    won = claimants[order[: constraints.count - fewest.sum()]]
    counts = fewest + np.bincount(won, minlength=len(most))

    parts = np.zeros_like(level)
    for module, nodes in enumerate(node_lists):
        wanted = replace(constraints, count=int(counts[module]))
        parts[nodes] = refined(embeddings[module], groupings[module], wanted, rng)
    return cut_by(level, parts)


def _branches(embedding: Embedding) -> Grouping:
    evidence = embedding.evidence
    grouping = coarsest(evidence, choose_grouping(embedding))
    if grouping.clear or grouping.count <= _MOST_BRANCHES:
        return grouping
    modules = renumber(join_modular(evidence, grouping.modules, _MOST_BRANCHES))
    return Grouping(modules, evidence.surplus(modules))


def _margin(count: Any, size: Any) -> Floats:
    """Return the nats that it takes to state how large each of the parts is."""
    return count * np.log(size) / 2


def _node_lists(level: Ints, chosen: Bools) -> list[Ints]:
    nodes = np.flatnonzero(chosen)
    nodes = nodes[level[nodes].argsort(kind="stable")]
    return (
        np.split(nodes, np.flatnonzero(np.diff(level[nodes])) + 1) if len(nodes) else []
    )
