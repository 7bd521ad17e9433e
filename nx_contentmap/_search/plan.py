"""Which search runs, how often, and which of its results wins."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal, TypeAlias

import numpy as np

from .._model.codelength import TOLERANCE, codelength, link_terms
from .._model.content import Content
from .._model.network import Network
from .._support.arrays import Ints, label_count, renumber
from .._support.checks import Count
from .._support.parallel import Workers
from .bottom_up import bottom_up_search
from .counting import choose_count
from .fixed_count import complete, fixed_count_search, settle
from .merging import merge_small
from .recursive import recursive_search
from .top_down import top_down_search

Method: TypeAlias = Literal["recursive", "bottom_up", "top_down"]


@dataclass(frozen=True)
class Plan:
    network: Network  # links alone
    content: Content | None  # before flow and weight
    method: Method = "recursive"
    count: Count | None = None
    min_size: int = 1
    start: Ints | None = None  # negative where a node is left out


@dataclass(frozen=True)
class Trial:
    content_weight: float
    seed: np.random.SeedSequence
    start: Ints | None = None  # in place of the plan's


def search(
    plan: Plan,
    content_weights: list[float],
    num_trials: int,
    seed: np.random.SeedSequence,
    executor: Executor | None,
) -> list[Ints]:
    """Return the best partition found for each content weight."""
    if not plan.network.size:
        return [np.empty(0, np.intp) for _ in content_weights]
    counting_seed, *seeds = seed.spawn(1 + num_trials)
    if plan.count == "auto":
        content = plan.content if any(content_weights) else None
        count = choose_count(
            plan.network, content, np.random.default_rng(counting_seed)
        )
        plan = replace(plan, count=min(count, plan.network.size // plan.min_size))
    trials = [Trial(weight, seed) for weight in content_weights for seed in seeds]
    workers = Workers(plan, executor)
    found = workers.map(_run, trials)
    best = [
        _best(plan, weight, found[number * num_trials : (number + 1) * num_trials])
        for number, weight in enumerate(content_weights)
    ]
    if len(best) == 1:
        return best
    if plan.method == "recursive":
        order = np.argsort(content_weights).tolist()
        pairs = [*pairwise(order), *pairwise(reversed(order))]
        warm = [Trial(content_weights[to], seeds[0], best[of]) for of, to in pairs]
        best += workers.map(_run, warm)
    return _best_for_each(plan, content_weights, best)


def _run(plan: Plan, trial: Trial) -> Ints:
    if trial.start is not None:
        plan = replace(plan, start=trial.start)
    rng = np.random.default_rng(trial.seed)
    network = plan.network.with_content(plan.content, trial.content_weight)
    content = plan.content if trial.content_weight else None
    if isinstance(plan.count, int):
        return fixed_count_search(
            network, content, plan.count, plan.min_size, rng, plan.start
        )
    start = None if plan.start is None else complete(plan.start)
    if plan.method == "bottom_up":
        modules = bottom_up_search(network, start)
    elif plan.method == "top_down":
        modules = top_down_search(network, rng, start)
    else:
        modules = recursive_search(network, rng, start)
    modules = complete(np.where(network.isolated, -1, modules))
    if np.bincount(modules).min() < plan.min_size:
        modules = merge_small(network, content, modules, plan.min_size)
        modules = settle(network, modules, plan.min_size, rng)
    return modules


def _best(plan: Plan, content_weight: float, found: list[Ints]) -> Ints:
    start = plan.start
    # Merging to `min_size` can lose more than the search gained on a start that fits.
    if (
        start is not None
        and start.min() >= 0
        and plan.min_size > 1
        and plan.count in (None, label_count(start))
        and np.bincount(start).min() >= plan.min_size
    ):
        found = [*found, renumber(start)]
    if len(found) == 1:
        return found[0]
    network = plan.network.with_content(plan.content, content_weight)
    bits = np.array([codelength(network, modules) for modules in found])
    return found[int((bits <= bits.min() + TOLERANCE).argmax())]


def _best_for_each(plan: Plan, weights: list[float], found: list[Ints]) -> list[Ints]:
    """Let all weights choose from one pool: then content bits fall as weight rises."""
    network = plan.network.with_content(plan.content, 1)
    links = np.array([sum(link_terms(network, modules)) for modules in found])
    content = np.array([codelength(network, modules) for modules in found]) - links
    order = content.argsort(kind="stable")
    totals = (links + np.outer(weights, content))[:, order]
    good = totals <= totals.min(axis=1, keepdims=True) + TOLERANCE
    return [found[choice] for choice in order[good.argmax(axis=1)]]
