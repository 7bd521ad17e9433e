"""Which search builds a tree, how its leaves are capped, and which trial wins."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from ..._engine.constraints import Constraints, Unmet
from ..._engine.repair import enforce
from ..._objectives.likelihood import JointLikelihood
from ..._objectives.multilevel import compact, tree_bits
from ..._objectives.network import Network
from ..._support.arrays import (
    Ints,
    label_count,
    largest_per_row,
    members,
    renumber,
)
from ..._support.parallel import Workers
from ..count.choose import Grouping
from ..count.embedder import Embedder
from ..count.search import count_search
from ..plain.recursive import constrained
from .flow import FlowTree
from .topics import grow_topics, split_to_count


@dataclass(frozen=True)
class TreePlan:
    links: Network
    constraints: Constraints  # without a count; the largest size holds for leaves only
    embedder: Embedder | None = None  # if there are counts
    grouping: Grouping | None = None  # what the data suggests for the top
    counts: Sequence[int] = ()  # of the first levels
    ends: bool = False  # whether the tree has no more levels than counts

    @property
    def by_evidence(self) -> bool:
        """Whether there is more to split by than the flow on the links."""
        likelihood = self.embedder and self.embedder.likelihood
        return bool(likelihood and (likelihood.fields or likelihood.has_negative))

    @property
    def inner(self) -> Constraints:
        return replace(self.constraints, max_size=None)


def search_tree(
    plan: TreePlan,
    num_trials: int,
    seed: np.random.SeedSequence,
    executor: Executor | None,
) -> list[Ints]:
    """Return the best tree's levels, coarsest first."""
    if not plan.links.size:
        return [np.empty(0, np.intp)]
    seeds = seed.spawn(num_trials)
    if num_trials == 1:  # then it is the branches that run side by side
        return _grow(plan, seeds[0], executor)
    found = Workers(plan, executor).map(_grow, seeds)
    if plan.embedder and (plan.ends or plan.by_evidence):
        penalized_gain = plan.embedder.likelihood.penalized_gain
        return max(
            found,
            key=lambda levels: penalized_gain(levels[0]) + penalized_gain(levels[-1]),
        )
    return min(found, key=lambda levels: tree_bits(plan.links, levels))


def _grow(
    plan: TreePlan, seed: np.random.SeedSequence, executor: Executor | None = None
) -> list[Ints]:
    rng = np.random.default_rng(seed)
    if plan.embedder is None:
        return _capped(plan, FlowTree(plan.links, plan.inner, rng).grow(), rng)
    likelihood = plan.embedder.likelihood
    wanted = [replace(plan.inner, count=count) for count in plan.counts]
    if plan.ends:
        wanted[-1] = replace(plan.constraints, count=plan.counts[-1])
    levels = [count_search(plan.embedder, wanted[0], rng, plan.grouping)]
    try:
        for constraints in wanted[1:]:
            levels.append(split_to_count(likelihood, levels[-1], constraints, rng))
    except Unmet:  # the sizes above do not divide as the limits need: build upwards
        leaves = count_search(plan.embedder, wanted[-1], rng)
        guides = [*levels, *[levels[-1]] * len(wanted)][: len(wanted) - 1]
        return [*_above(plan, leaves, guides, rng), leaves]
    if plan.ends:
        return levels
    if plan.by_evidence:
        # Without all that has been worked out about the whole, it is quicker to send.
        layers = [replace(layer) for layer in likelihood.layers]
        bare = JointLikelihood(
            layers,
            likelihood.fields,
            batches=likelihood.batches,
            as_prior=likelihood.as_prior,
        )
        run = Workers(bare, executor, counted=False).map
        return _capped(plan, grow_topics(levels[0], plan.inner, rng, run), rng)
    return _capped(plan, FlowTree(plan.links, plan.inner, rng).grow(levels[0]), rng)


def _capped(plan: TreePlan, levels: list[Ints], rng: np.random.Generator) -> list[Ints]:
    """Split the leaves that are too large, although no evidence asks for it."""
    network, constraints, leaves = plan.links, plan.constraints, levels[-1]
    nodes = np.flatnonzero(
        np.bincount(leaves)[leaves] > (constraints.max_size or np.inf)
    )
    if not len(nodes):
        return levels
    finer, large = leaves.copy(), renumber(leaves[nodes])
    try:
        inside = network.among(nodes).within(large)
        constraints.check(inside.links)
        finer[nodes] = len(leaves) + constrained(inside, None, large, constraints, rng)
    except Unmet:  # such as 7 nodes into leaves of 5 or 6: others have to take some
        finer = constrained(network, None, leaves, constraints, rng)
    finer = renumber(finer)
    above = _above(plan, finer, levels, rng)
    if not plan.counts and label_count(above[0]) == 1:
        return compact([*above, finer])[1:]
    return compact([*above, finer])


def _above(
    plan: TreePlan, leaves: Ints, guides: list[Ints], rng: np.random.Generator
) -> list[Ints]:
    """Return levels that are made of whole leaves, and as like these as may be."""
    levels = [leaves]
    for depth, guide in reversed(list(enumerate(guides))):
        finer = levels[0]
        shared = (
            members(finer, label_count(finer)) @ members(guide, label_count(guide)).T
        )
        homes = shared.indices[largest_per_row(shared)]
        count = plan.counts[depth] if depth < len(plan.counts) else None
        # What is made of large enough leaves is large enough itself.
        wanted = Constraints(count, connected=plan.constraints.connected)
        coarse = plan.links.aggregate(finer)
        wanted.check(coarse.links)
        levels.insert(0, enforce(coarse, None, homes, wanted, rng)[finer])
    return levels[:-1]
