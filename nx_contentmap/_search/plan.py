"""Which search runs, how often, and which of its results wins."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal, TypeAlias

import numpy as np

from .._engine.constraints import FREE, Constraints
from .._engine.merging import Merger
from .._engine.repair import enforce, enforce_and_settle
from .._model.codelength import TOLERANCE, codelength, link_terms
from .._model.content import Content
from .._model.evidence import Evidence
from .._model.network import Network
from .._model.planted import usual_fit
from .._support.arrays import Ints, label_count, renumber
from .._support.parallel import Workers
from .bottom_up import bottom_up_search
from .embedding import Embedding
from .fixed_count import best_of, count_search, fits_a_table, from_start
from .recursive import constrained, recursive_search, resume
from .regularized import fitted, regularized_search, total_bits
from .top_down import top_down_search

Method: TypeAlias = Literal["recursive", "bottom_up", "top_down"]

NEARLY_ALL = 0.9  # of the nodes


@dataclass(frozen=True)
class Goal:
    """What to minimise, at one content weight."""

    links: Network
    content: Content | None  # before flow and weight
    content_weight: float  # in the papers' equation
    regularized: bool = False
    embedding: Embedding | None = None  # if regularized, or if there is a count

    @property
    def network(self) -> Network:
        """The links and the content of the papers' equation."""
        return self.links.with_content(self.content, self.content_weight)

    @property
    def evidence(self) -> Evidence:
        assert self.embedding is not None
        return self.embedding.evidence

    def best(self, found: list[Ints], *, counted: bool) -> Ints:
        """Return the first of the best partitions."""
        if len(found) == 1:
            return found[0]
        if not self.regularized:
            network = self.network
            bits = [codelength(network, modules) for modules in found]
        elif counted:
            bits = [-self.evidence.gain(modules) for modules in found]
        else:
            bits = [total_bits(self.links, self.evidence, modules) for modules in found]
        return found[int(np.argmax(np.array(bits) <= min(bits) + TOLERANCE))]


@dataclass(frozen=True)
class Plan:
    goals: list[Goal]
    method: Method
    constraints: Constraints
    start: Ints | None = None  # negative where a node is left out

    @cached_property
    def valid_start(self) -> Ints | None:
        """The start, if it is itself an answer."""
        if self.start is None or self.start.min() < 0:
            return None
        start = renumber(self.start)
        return start if self.constraints.hold(self.goals[0].links, start) else None


@dataclass(frozen=True)
class Trial:
    goal: int
    seed: np.random.SeedSequence
    start: Ints | None


def search(
    plan: Plan, num_trials: int, seed: np.random.SeedSequence, executor: Executor | None
) -> list[Ints]:
    """Return the best partition found for each goal."""
    goals, counted = plan.goals, plan.constraints.count is not None
    if not goals[0].links.size:
        return [np.empty(0, np.intp) for _ in goals]
    # Using the first stream too would change what every seed gives.
    seeds = seed.spawn(1 + num_trials)[1:]
    workers = Workers(plan, executor)
    found = workers.map(
        _run,
        [Trial(goal, seed, plan.start) for goal in range(len(goals)) for seed in seeds],
    )
    best = [
        goal.best(
            found[number * num_trials : (number + 1) * num_trials], counted=counted
        )
        for number, goal in enumerate(goals)
    ]
    best = [_no_worse_than_start(plan, *pair) for pair in zip(goals, best, strict=True)]
    if len(best) == 1 or goals[0].regularized:
        return best
    weights = [goal.content_weight for goal in goals]
    if plan.method == "recursive":
        order = np.argsort(weights).tolist()
        pairs = [*pairwise(order), *pairwise(reversed(order))]
        best += workers.map(_run, [Trial(to, seeds[0], best[of]) for of, to in pairs])
    return _best_for_each(goals[0], weights, best)


def _no_worse_than_start(plan: Plan, goal: Goal, modules: Ints) -> Ints:
    """Meeting constraints, or another objective, may have lengthened the code."""
    if plan.valid_start is None:
        return modules
    as_papers = replace(goal, regularized=False)
    return as_papers.best([modules, plan.valid_start], counted=False)


def _run(plan: Plan, trial: Trial) -> Ints:
    goal, constraints, start = plan.goals[trial.goal], plan.constraints, trial.start
    if (only := _only_answer(constraints, goal.links)) is not None:
        return only
    counted, found = constraints.count is not None, []
    # A start that leaves many nodes out may mislead, so it competes with no start.
    cold = start is None or np.mean(start >= 0) < NEARLY_ALL
    for each in [None] * bool(cold) + [start] * (start is not None):
        rng = np.random.default_rng(trial.seed)
        if counted:
            found.append(_with_count(goal, constraints, each, rng))
        else:
            found.append(_without_count(goal, plan.method, constraints, each, rng))
    if goal.regularized and constraints.count and goal.embedding:
        return best_of(found, goal.embedding, constraints.count)
    return goal.best(found, counted=counted)


def _only_answer(constraints: Constraints, links: Network) -> Ints | None:
    answers = {1: np.zeros(links.size, np.intp), links.size: np.arange(links.size)}
    only = answers.get(constraints.count or 0, constraints.fixed)
    if only is None or only.min() == FREE or not constraints.hold(links, only):
        return None
    return only


def _without_count(
    goal: Goal,
    method: Method,
    constraints: Constraints,
    start: Ints | None,
    rng: np.random.Generator,
) -> Ints:
    start = None if start is None else _completed(start)
    if goal.regularized and goal.evidence.fields:
        assert goal.embedding is not None
        if start is None:
            modules = regularized_search(goal.links, goal.embedding, rng)
        else:
            modules = resume(fitted(goal.links, goal.evidence, start), start, rng)
        network = fitted(goal.links, goal.evidence, modules)
        likeness = network.content
    else:
        network = goal.links if goal.regularized else goal.network
        likeness = goal.content if network.content else None
        if method == "bottom_up":
            modules = bottom_up_search(network, start)
        elif method == "top_down":
            modules = top_down_search(network, rng, start)
        else:
            modules = (
                recursive_search(network, rng)
                if start is None
                else resume(network, start, rng)
            )
        modules = _completed(np.where(network.isolated, -1, modules))
    return constrained(network, likeness, modules, constraints, rng)


def _with_count(
    goal: Goal, constraints: Constraints, start: Ints | None, rng: np.random.Generator
) -> Ints:
    evidence, count = goal.evidence, constraints.count
    assert goal.embedding is not None
    assert count is not None
    if goal.regularized and start is None:
        return count_search(goal.embedding, constraints, rng)
    if goal.regularized and start is not None:
        network = evidence.network(_completed(start), usual_fit(count))
        modules = _fitted_to_count(network, network.content, start, constraints, rng)
        return from_start(evidence, modules, constraints, rng)

    network = goal.network
    likeness = goal.content if network.content else None
    if start is not None:
        starts = [_fitted_to_count(network, likeness, start, constraints, rng)]
    else:
        starts = [count_search(goal.embedding, constraints, rng)]
        if evidence.fields:
            starts.append(count_search(Embedding(evidence.useful(0)), constraints, rng))
    anywhere = fits_a_table(evidence, count)
    found = [
        enforce_and_settle(
            network, likeness, modules, constraints, rng, anywhere=anywhere
        )
        for modules in starts
    ]
    # On dense graphs the papers' equation drains every module into one.
    real = [m for m in found + starts if np.bincount(m).max() < NEARLY_ALL * len(m)]
    return goal.best(real or found, counted=True)


def _fitted_to_count(
    network: Network,
    likeness: Content | None,
    start: Ints,
    constraints: Constraints,
    rng: np.random.Generator,
) -> Ints:
    """Place the nodes that a start leaves out, and merge or split its modules."""
    modules, placed = _completed(start), start >= 0
    if not placed.all() and label_count(renumber(start[placed])) >= (
        constraints.count or 0
    ):
        merger = Merger(network, likeness, modules, connected=constraints.connected)
        merger.merge_small(1, counted=placed)
        modules = merger.modules
    return enforce(network, likeness, modules, constraints, rng)


def _completed(start: Ints) -> Ints:
    """Give each node that a start leaves out a module of its own."""
    return renumber(np.where(start < 0, start.max() + 1 + np.arange(len(start)), start))


def _best_for_each(goal: Goal, weights: list[float], found: list[Ints]) -> list[Ints]:
    """Let all weights choose from one pool: then content bits fall as weight rises."""
    network = goal.links.with_content(goal.content, 1)
    links = np.array([sum(link_terms(network, modules)) for modules in found])
    content = np.array([codelength(network, modules) for modules in found]) - links
    order = content.argsort(kind="stable")
    totals = (links + np.outer(weights, content))[:, order]
    good = totals <= totals.min(axis=1, keepdims=True) + TOLERANCE
    return [found[choice] for choice in order[good.argmax(axis=1)]]
