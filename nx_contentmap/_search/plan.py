"""Running the trials of one level's search, and keeping the best for each objective."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from .._engine.constraints import FREE, Constraints
from .._engine.merging import Merger
from .._engine.repair import enforce, enforce_and_settle
from .._objectives.codelength import TOLERANCE, codelength, link_terms
from .._objectives.content import Content
from .._objectives.network import Network
from .._objectives.objective import ContentMapObjective, Objective, RegularizedObjective
from .._objectives.planted import usual_fit
from .._support.arrays import Ints, label_count, renumber
from .._support.parallel import Workers
from .count.choose import Grouping
from .count.embedder import Embedder
from .count.refine import fits_a_table
from .count.search import count_search, settled
from .plain.bottom_up import bottom_up_search
from .plain.recursive import (
    NEARLY_ALL,
    constrained,
    is_settled,
    is_small,
    recursive_search,
    resume,
)
from .plain.starts import giant_modules
from .plain.top_down import top_down_search
from .regularized import regularized_search

Method: TypeAlias = Literal["recursive", "bottom_up", "top_down"]


class Goal(NamedTuple):
    objective: Objective
    embedder: Embedder | None = None  # unless the papers' equation finds the count


@dataclass(frozen=True)
class Plan:
    goals: list[Goal]  # one for each content weight
    method: Method
    constraints: Constraints
    start: Ints | None = None  # negative where a node is left out
    grouping: Grouping | None = None  # from which the count was chosen

    @cached_property
    def valid_starts(self) -> list[Ints]:
        """The start, if it is itself an answer."""
        if self.start is None or self.start.min() < 0:
            return []
        start, links = renumber(self.start), self.goals[0].objective.links.links
        return [start] * self.constraints.hold(links, start)


class Trial(NamedTuple):
    goal: int
    seed: np.random.SeedSequence
    start: Ints | None
    is_ours: bool = False  # the start is this search's own result at another weight


def search(
    plan: Plan, num_trials: int, seed: np.random.SeedSequence, executor: Executor | None
) -> list[Ints]:
    """Return the best partition found for each goal."""
    objectives = [goal.objective for goal in plan.goals]
    if not objectives[0].links.size:
        return [np.empty(0, np.intp) for _ in objectives]
    # Using the first stream too would change what every seed gives.
    seeds, workers = seed.spawn(1 + num_trials)[1:], Workers(plan, executor)
    trials = [Trial(k, s, plan.start) for s in seeds for k in range(len(objectives))]
    found = workers.map(_run, trials)
    best = [
        objective.best(found[number :: len(objectives)] + plan.valid_starts)
        for number, objective in enumerate(objectives)
    ]
    if len(best) == 1 or not isinstance(objectives[0], ContentMapObjective):
        return best
    weights = [objective.content_weight for objective in objectives]
    if plan.method == "recursive":
        order = np.argsort(weights).tolist()
        pairs = [*pairwise(order), *pairwise(reversed(order))]
        trials = [Trial(to, seeds[0], best[of], is_ours=True) for of, to in pairs]
        best += workers.map(_run, trials)
    return _best_for_each(objectives[0], weights, best)


def _run(plan: Plan, trial: Trial) -> Ints:
    goal, count = plan.goals[trial.goal], plan.constraints.count
    objective = goal.objective
    size, links = objective.links.size, objective.links.links
    answers = {1: np.zeros(size, np.intp), size: np.arange(size)}
    only = answers.get(count or 0, plan.constraints.fixed)
    if only is not None and only.min() != FREE and plan.constraints.hold(links, only):
        return only
    strategy = _with_count if count else _without_count
    found = [strategy(plan, goal, trial.start, np.random.default_rng(trial.seed))]
    if (
        trial.start is None
        or trial.is_ours
        or not _may_mislead(plan, trial.start, *found)
    ):
        return found[0]
    found.append(strategy(plan, goal, None, np.random.default_rng(trial.seed)))
    return objective.best(found)


def _may_mislead(plan: Plan, start: Ints, found: Ints) -> bool:
    """Say whether a search from the user's start should compete with one from none."""
    if np.mean(start >= 0) < NEARLY_ALL:
        return True
    links = plan.goals[0].objective.links
    return plan.method == "recursive" and (
        is_small(links)
        or not is_settled(_completed(start), found)
        or (not plan.constraints.count and bool(giant_modules(links, found).any()))
    )


def _without_count(
    plan: Plan, goal: Goal, start: Ints | None, rng: np.random.Generator
) -> Ints:
    objective, start = goal.objective, None if start is None else _completed(start)
    if plan.grouping:  # no partition with its count met the constraints
        modules = plan.grouping.modules if start is None else start
    elif isinstance(objective, RegularizedObjective):
        assert goal.embedder is not None
        if start is None:
            modules = regularized_search(objective, goal.embedder, rng)
        else:
            modules = resume(objective.network(start), start, rng)
    else:
        assert isinstance(objective, ContentMapObjective)
        network = objective.network()
        if plan.method == "bottom_up":
            modules = bottom_up_search(network, start)
        elif plan.method == "top_down":
            modules = top_down_search(network, rng, start)
        elif start is None:
            modules = recursive_search(network, rng)
        else:
            modules = resume(network, start, rng)
        modules = _completed(np.where(network.isolated, -1, modules))
    if plan.constraints.hold(objective.links.links, modules):
        return modules
    network = objective.network(modules)
    return constrained(
        network, objective.raw_content(network), modules, plan.constraints, rng
    )


def _with_count(
    plan: Plan, goal: Goal, start: Ints | None, rng: np.random.Generator
) -> Ints:
    (objective, embedder), constraints = goal, plan.constraints
    assert embedder is not None
    likelihood, count = embedder.likelihood, constraints.count or 1
    if not isinstance(objective, ContentMapObjective):
        if start is None:
            return count_search(embedder, constraints, rng, plan.grouping)
        fit, connected = usual_fit(count), constraints.connected
        network = likelihood.network(_completed(start), fit, connected=connected)
        modules = _fitted(start, network, network.content, constraints, rng)
        return settled(likelihood, modules, constraints, rng)

    network = objective.network()
    raw_content = objective.raw_content(network)
    if start is not None:
        starts = [_fitted(start, network, raw_content, constraints, rng)]
    else:
        alone = [Embedder(likelihood.with_fields([]))] * bool(likelihood.fields)
        starts = [count_search(each, constraints, rng) for each in [embedder, *alone]]
    anywhere = fits_a_table(likelihood, count)
    found = [
        enforce_and_settle(
            network, raw_content, each, constraints, rng, anywhere=anywhere
        )
        for each in starts
    ]
    # On dense graphs the papers' equation drains every module into one.
    real = [m for m in found + starts if np.bincount(m).max() < NEARLY_ALL * len(m)]
    return objective.best(real or found)


def _fitted(
    start: Ints,
    network: Network,
    raw_content: Content | None,
    constraints: Constraints,
    rng: np.random.Generator,
) -> Ints:
    """Make a user's start meet constraints that have a count.

    If it has enough modules, the nodes that it leaves out go into those.
    """
    placed, count = start >= 0, constraints.count or 1
    modules = _completed(start)
    if not placed.all() and label_count(renumber(start[placed])) >= count:
        merger = Merger(network, raw_content, modules, connected=constraints.connected)
        merger.merge_small(1, counted=placed)
        modules = merger.modules
    return enforce(network, raw_content, modules, constraints, rng)


def _completed(start: Ints) -> Ints:
    """Give each node that a start leaves out a module of its own."""
    return renumber(np.where(start < 0, start.max() + 1 + np.arange(len(start)), start))


def _best_for_each(
    papers: ContentMapObjective, weights: list[float], found: list[Ints]
) -> list[Ints]:
    """Let all weights choose from one pool: then content bits fall as weight rises."""
    network = papers.links.with_content(papers.content, 1)
    links = np.array([sum(link_terms(network, modules)) for modules in found])
    content = np.array([codelength(network, modules) for modules in found]) - links
    order = content.argsort(kind="stable")
    totals = (links + np.outer(weights, content))[:, order]
    good = totals <= totals.min(axis=1, keepdims=True) + TOLERANCE
    return [found[choice] for choice in order[good.argmax(axis=1)]]
