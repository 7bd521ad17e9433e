"""Which search builds a tree, how its leaves are capped, and which trial wins."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..._engine.constraints import Constraints, Unmet
from ..._engine.repair import enforce
from ..._inputs.problem import Problem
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
from ..._support.checks import Count
from ..._support.log import log
from ..._support.parallel import Workers
from ..._support.threads import threaded
from ..count.choose import Grouping, choose_grouping
from ..count.embedder import Embedder
from ..count.search import count_search
from ..plain.recursive import NEARLY_ALL, SIZEABLE, constrained
from ..plain.starts import giant_modules
from ..preparing import prepared
from ..trials import Trials
from .flow import FlowTree
from .topics import grow_topics, split_to_count
from .updating import placed_tree

_THREADED_TREE = 30_000  # nodes; smaller branches spend their time holding the GIL
_LEAST_GROWTH = 0.03  # of the count, from one level to the next


@dataclass(frozen=True)
class TreePlan:
    links: Network
    constraints: Constraints  # without a count; the largest size holds for leaves only
    embedder: Embedder | None = None  # if there are counts
    grouping: Grouping | None = None  # what the data suggests for the top
    counts: Sequence[int] = ()  # of the first levels
    ends: bool = False  # whether the tree has no more levels than counts

    @property
    def by_likelihood(self) -> bool:
        """Whether there is more to split by than the flow on the links."""
        likelihood = self.embedder and self.embedder.likelihood
        return bool(likelihood and (likelihood.fields or likelihood.has_negative))

    @property
    def search(self) -> str:
        return "likelihood_tree" if self.ends or self.by_likelihood else "flow_tree"

    @property
    def inner(self) -> Constraints:
        return replace(self.constraints, max_size=None)


def find_tree(
    problem: Problem,
    content_weight: float,
    counts: Count | list[int] | None,
    constraints: Constraints,
    trials: Trials,
) -> tuple[list[Ints], TreePlan]:
    """Return the best tree's levels, coarsest first, and the plan that made them.

    Parameters
    ----------
    counts : the count of the top level, or of each level, or "auto", or None
    constraints : without a count
    """
    plan = TreePlan(problem.network, constraints)
    constraints.check(plan.links.links)
    if not plan.links.size:
        return [np.empty(0, np.intp)], plan
    likelihood = problem.search_likelihood(content_weight)
    if counts is not None or likelihood.fields or likelihood.has_negative:
        plan = _with_top(plan, prepared(likelihood), counts)
    log.info("Search: %s, on %d nodes.", plan.search, plan.links.size)
    levels = _best_tree(plan, trials)
    if plan.embedder is None and (other := _past_a_failure(plan, likelihood, levels)):
        log.info("The random walk shows no groups, so the likelihood finds the top.")
        levels = _best_tree(plan := other, trials)
    log.info("Found levels of %s communities.", list(map(label_count, levels)))
    return levels, plan


def tree_from(
    problem: Problem,
    content_weight: float,
    start: Ints,
    constraints: Constraints,
    trials: Trials,
    *,
    ends: bool,
) -> list[Ints]:
    """Move the nodes of a given tree, and split its leaves further unless it `ends`.

    Parameters
    ----------
    start : levels × nodes, negative for the nodes that it leaves out
    """
    likelihood, rng = (
        problem.search_likelihood(content_weight),
        np.random.default_rng(trials.seed),
    )
    levels = placed_tree(likelihood, start, rng, may_change=True)
    plan = TreePlan(
        problem.network,
        constraints,
        Embedder(likelihood),
        counts=[label_count(levels[0])],
    )
    if not ends:
        finer = _below(plan, levels[-1], rng, trials.executor)
        levels += _pruned(plan, finer)[1:]
    return _capped(plan, levels, rng)


def _with_top(
    plan: TreePlan, embedder: Embedder, counts: Count | list[int] | None
) -> TreePlan:
    """Return the plan in which the likelihood finds the first levels."""
    links, grouping = plan.links.links, choose_grouping(embedder, coarsest=True)
    plan = replace(plan, embedder=embedder, grouping=grouping)
    if isinstance(counts, list):
        replace(plan.inner, count=counts[0]).check(links)
        replace(plan.constraints, count=counts[-1]).check(links)
        return replace(plan, counts=counts, ends=True)
    if not isinstance(counts, int):
        counts = plan.inner.nearest_count(links, grouping.count)
    replace(plan.inner, count=counts).check(links)
    return replace(plan, counts=[counts])


def _past_a_failure(
    plan: TreePlan, likelihood: JointLikelihood, levels: list[Ints]
) -> TreePlan | None:
    """Return a plan for groups that are hidden from the random walk, if there are any.

    Hubs, or links between all pairs, make one giant module. Heavy self-links leave
    every node alone.
    """
    is_scattered = _is_scattered(plan.links, levels[0])
    has_giant = giant_modules(plan.links, levels[-1]).any()
    if likelihood.size < SIZEABLE or not (is_scattered or has_giant):
        return None
    other = _with_top(plan, Embedder(likelihood), None)
    assert other.grouping is not None
    is_whole = np.bincount(levels[-1]).max() >= NEARLY_ALL * likelihood.size
    to_beat = 0 if is_scattered else max(likelihood.penalized_gain(levels[0]), 0)
    is_better = other.grouping.penalized_gain > to_beat
    return (
        other
        if is_better and (other.grouping.clear or is_whole or is_scattered)
        else None
    )


def _is_scattered(network: Network, modules: Ints) -> bool:
    """Say whether most of the linked nodes are alone."""
    linked = np.diff(network.links.indptr) > 1
    return bool(
        2 * np.count_nonzero(np.bincount(modules)[modules[linked]] == 1) > linked.sum()
    )


def _best_tree(plan: TreePlan, trials: Trials) -> list[Ints]:
    seeds = trials.seed.spawn(trials.number)
    if trials.number == 1:  # then it is the branches that run side by side
        return _grow(plan, seeds[0], trials.executor)
    found = Workers(plan, trials.executor).map(_grow, seeds)
    if plan.embedder and (plan.ends or plan.by_likelihood):
        gain = plan.embedder.likelihood.penalized_gain
        return max(found, key=lambda levels: gain(levels[0]) + gain(levels[-1]))
    return min(found, key=lambda levels: tree_bits(plan.links, levels))


def _grow(
    plan: TreePlan, seed: np.random.SeedSequence, executor: Executor | None = None
) -> list[Ints]:
    rng = np.random.default_rng(seed)
    if plan.embedder is None:
        return _capped(
            plan, _pruned(plan, FlowTree(plan.links, plan.inner, rng).grow()), rng
        )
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
    return _capped(plan, _pruned(plan, _below(plan, levels[0], rng, executor)), rng)


def _below(
    plan: TreePlan, top: Ints, rng: np.random.Generator, executor: Executor | None
) -> list[Ints]:
    """Return `top`, and the levels that splitting its modules gives."""
    if not plan.embedder or not plan.by_likelihood:
        return FlowTree(plan.links, plan.inner, rng).grow(top)
    # Without all that has been worked out about the whole, it is quicker to send.
    likelihood = plan.embedder.likelihood
    bare = JointLikelihood(
        [replace(layer) for layer in likelihood.layers],
        likelihood.fields,
        batches=likelihood.batches,
        as_prior=likelihood.as_prior,
    )
    if executor is not None or bare.size < _THREADED_TREE:
        return grow_topics(
            top, plan.inner, rng, Workers(bare, executor, counted=False).map
        )
    return grow_topics(
        top, plan.inner, rng, lambda split, tasks: threaded(partial(split, bare), tasks)
    )


def _pruned(plan: TreePlan, levels: list[Ints]) -> list[Ints]:
    """Let a level that adds only a few communities take the place of the one above."""
    kept = levels[:1]
    for level in levels[1:]:
        if not plan.by_likelihood and _is_scattered(plan.links, level):
            break  # as under heavy self-links
        groups = np.count_nonzero(np.bincount(kept[-1]) > 1)  # lone nodes cannot split
        if label_count(level) - label_count(kept[-1]) >= _LEAST_GROWTH * max(
            int(groups), 1
        ):
            kept.append(level)
        elif kept[1:] or not plan.counts:
            kept[-1] = level
    return kept


def _capped(plan: TreePlan, levels: list[Ints], rng: np.random.Generator) -> list[Ints]:
    """Split the leaves that are too large, although no gain asks for it."""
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
