"""Which search builds a tree, how its leaves are capped, and which trial wins."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._engine.constraints import FREE, Constraints, Unmet
from ..._engine.repair import enforce
from ..._objectives.multilevel import compact, tree_bits
from ..._objectives.network import Network
from ..._support.aggregation import members
from ..._support.arrays import (
    Floats,
    Ints,
    label_count,
    largest_per_row,
    per_group,
    renumber,
)
from ..._support.checks import Count
from ..._support.log import log
from ..._support.parallel import Workers
from ..count.choose import Grouping, choose_grouping
from ..count.search import count_search
from ..model import Model
from ..placing import SETS_THE_SCALE, place_new_nodes
from ..plain.recursive import SIZEABLE, constrained
from ..plain.starts import giant_modules
from ..trials import Trials
from .flow import FlowTree
from .from_below import levels_below
from .updating import settled_tree

_LEAST_GROWTH = 0.03  # of the count, from one level to the next


@dataclass(frozen=True)
class TreePlan:
    links: Network
    model: Model
    constraints: Constraints  # without a count; the largest size holds for leaves only
    counts: Sequence[int] = ()  # of the first levels, which the likelihood then finds
    grouping: Grouping | None = None  # what the data suggests for the top
    ends: bool = False  # whether the tree has no more levels than counts

    @property
    def by_likelihood(self) -> bool:
        """Whether there is more to split by than the flow on the links."""
        return bool(self.model.likelihood.fields or self.model.graph.has_negative)

    @property
    def search(self) -> str:
        return "likelihood_tree" if self.ends or self.by_likelihood else "flow_tree"

    @property
    def inner(self) -> Constraints:
        return replace(self.constraints, max_size=None)


def find_tree(
    plan: TreePlan, counts: Count | list[int] | None, trials: Trials
) -> tuple[list[Ints], TreePlan]:
    """Return the best tree's levels, coarsest first, and the plan that made them.

    `counts` is the count of the top level, or of each level, or "auto", or None.
    """
    plan.constraints.check(plan.links.links)
    if not plan.links.size:
        return [np.empty(0, np.intp)], plan
    if counts is not None or plan.by_likelihood:
        plan = _with_top(plan, counts)
    log.info("Search: %s, on %d nodes.", plan.search, plan.links.size)
    levels = _best_tree(plan, trials)
    if not plan.counts and _has_collapsed(plan.links, levels):
        other, fit = _with_top(plan, None), plan.model.graph.fit(levels[0])
        assert other.grouping is not None
        is_far_better = other.grouping.modularity > 1.25 * (fit.inside - fit.chance)
        if is_far_better and other.grouping.penalized_gain > 0:
            log.info(
                "The random walk shows no groups, so the likelihood finds the top."
            )
            levels = _best_tree(plan := other, trials)
    log.info("Found levels of %s communities.", list(map(label_count, levels)))
    return levels, plan


def _with_top(plan: TreePlan, counts: Count | list[int] | None) -> TreePlan:
    """Return the plan in which the likelihood finds the first levels."""
    links = plan.links.links
    if isinstance(counts, list):
        replace(plan.inner, count=counts[0]).check(links)
        replace(plan.constraints, count=counts[-1]).check(links)
        return replace(plan, counts=counts, ends=True)
    grouping = choose_grouping(plan.model, coarsest=True)
    if not isinstance(counts, int):
        counts = plan.inner.nearest_count(links, grouping.count)
    replace(plan.inner, count=counts).check(links)
    return replace(plan, counts=[counts], grouping=grouping)


def _has_collapsed(network: Network, levels: list[Ints]) -> bool:
    """Hubs or dense links make one giant module, and heavy self-links lone nodes."""
    has_giant = giant_modules(network, levels[-1]).any()
    has_failed = bool(has_giant) or _is_scattered(network, levels[0])
    return has_failed and network.size >= SIZEABLE


def _is_scattered(network: Network, modules: Ints) -> bool:
    """Say whether most of the linked nodes are alone."""
    is_alone = np.bincount(modules)[modules[np.diff(network.links.indptr) > 1]] == 1
    return 2 * int(is_alone.sum()) > len(is_alone)


def _best_tree(plan: TreePlan, trials: Trials) -> list[Ints]:
    seeds = trials.seed.spawn(trials.number)
    if trials.number == 1:
        return _grow(plan, seeds[0])
    found = Workers(plan, trials.executor).map(_grow, seeds)
    if plan.search == "likelihood_tree":
        gain = plan.model.likelihood.penalized_gain
        return max(found, key=lambda levels: gain(levels[0]) + gain(levels[-1]))
    return min(found, key=lambda levels: tree_bits(plan.links, levels))


def _grow(plan: TreePlan, seed: np.random.SeedSequence) -> list[Ints]:
    rng, model = np.random.default_rng(seed), plan.model
    wanted = [replace(plan.inner, count=count) for count in plan.counts]
    if plan.ends:
        wanted[-1] = replace(plan.constraints, count=plan.counts[-1])
    found = [count_search(model, each, rng, plan.grouping) for each in wanted]
    if not plan.ends:
        return _capped(plan, _below(plan, next(iter(found), None), rng), rng)
    levels = [*_above(plan, found[-1], found[:-1], rng), found[-1]]
    moved = settled_tree(model, levels, plan.inner, keeps_counts=True)
    return moved if wanted[-1].hold(plan.links.links, moved[-1]) else levels


def _below(plan: TreePlan, top: Ints | None, rng: np.random.Generator) -> list[Ints]:
    """Return `top`, and the levels under it. The map equation can find its own top."""
    if top is not None and plan.by_likelihood:
        levels = levels_below(plan.model, top, plan.inner, rng)
        return compact(settled_tree(plan.model, levels, plan.inner, first=1))
    levels = FlowTree(plan.links, plan.inner, rng).grow(top)
    kept = levels[:1]
    for level in levels[1:]:
        if _is_scattered(plan.links, level):
            break  # as under heavy self-links
        groups = max(int((np.bincount(kept[-1]) > 1).sum()), 1)
        if label_count(level) - label_count(kept[-1]) >= _LEAST_GROWTH * groups:
            kept.append(level)
        elif kept[1:] or top is None:  # it adds few, and replaces the one above
            kept[-1] = level
    return kept


def tree_from(
    plan: TreePlan, given: Ints, margins: Floats | float, rng: np.random.Generator
) -> list[Ints]:
    """Place the free nodes in a given tree, and move others that gain their margin.

    New top modules may form if any margin is finite. The tree keeps its depth.
    """
    model, levels, is_free = plan.model, list(given), given[0] == FREE
    if is_free.mean() > 1 - SETS_THE_SCALE:  # there are only a few examples of each
        levels = _around_examples(plan, levels, rng)
    elif is_free.any() and np.isfinite(margins).any():
        top = place_new_nodes(model, Constraints(fixed=_numbered(given[0])), rng)
        is_new = (np.bincount(top, ~is_free) == 0)[top]
        below = _below(plan, top, rng) if is_new.any() and levels[1:] else [top]
        for depth, level in enumerate(levels):
            own = below[-1 if depth == len(levels) - 1 else min(depth, len(below) - 1)]
            own = own if depth else top
            levels[depth] = np.where(is_new, len(top) + own, level)
    return settled_tree(model, levels, Constraints(), np.where(is_free, 0, margins))


def with_finer_levels(
    plan: TreePlan, levels: list[Ints], rng: np.random.Generator, *, splits: bool
) -> list[Ints]:
    """Split a given tree's leaves if that is wanted, and those that are too large."""
    return _capped(
        plan, levels + (_below(plan, levels[-1], rng)[1:] if splits else []), rng
    )


def _numbered(labels: Ints) -> Ints:
    return renumber(labels + 1) - int((labels == FREE).any())


def _around_examples(
    plan: TreePlan, given: list[Ints], rng: np.random.Generator
) -> list[Ints]:
    """Search for the leaves around their examples. A leaf's path gives the rest."""
    leaves, known = _numbered(given[-1]), given[-1] != FREE
    found = count_search(
        plan.model, Constraints(label_count(leaves), fixed=leaves), rng
    )
    return [per_group(level[known], found[known])[found] for level in given]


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
    return compact([*above, finer])[not plan.counts and label_count(above[0]) == 1 :]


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
