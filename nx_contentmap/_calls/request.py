"""A call's search options: checked against each other, run, and turned into results."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

from .._adapters import Adapter
from .._adapters.partitions import read_partition, read_start
from .._engine.constraints import FREE, Constraints
from .._model.evidence import richness
from .._model.problem import Problem
from .._results.content_map import ContentMap
from .._search.bottom_up import MOST_NODES_FOR_ALL_PAIRS
from .._search.counting import choose_grouping, within
from .._search.embedding import Embedding
from .._search.plan import Goal, Method, Plan, search
from .._support import checks
from .._support.arrays import largest_first
from .._support.parallel import check_executor
from .._support.progress import progress_bar
from .advice import advise, warn_if_no_structure, warn_of_fields_left_out
from .reading import Reading, check_content_weight, read_problem


@dataclass(frozen=True)
class Effort:
    """How often to search, where, and whether to show it."""

    num_trials: int
    seed: checks.Seed
    executor: Executor | None
    progress: bool | None

    def __post_init__(self) -> None:
        checks.whole("num_trials", self.num_trials)
        check_executor(self.executor)
        checks.flag("progress", self.progress, optional=True)


@dataclass(frozen=True)
class Request:
    """What to search for."""

    method: Method
    regularized: bool | None
    num_communities: checks.Count | None
    min_size: int
    max_size: int | None
    connected: bool
    fixed: Any
    initial_partition: Any
    effort: Effort

    def __post_init__(self) -> None:
        checks.one_of("method", self.method, ("recursive", "bottom_up", "top_down"))
        checks.flag("regularized", self.regularized, optional=True)
        if self.method == "recursive":
            return
        if self.num_communities is not None:
            raise ValueError(
                f"method={self.method!r} finds its own number of communities. Leave "
                "out either method or num_communities."
            )
        if self.regularized:
            raise ValueError(
                f"method={self.method!r} minimises the papers' equation, which is not "
                "regularized. Leave out either method or regularized."
            )
        warm = self.initial_partition is not None
        if self.effort.num_trials > 1 and (self.method == "bottom_up" or warm):
            raise ValueError(
                f"method={self.method!r} has nothing random in it"
                f"{' after initial_partition' if warm else ''}, so every trial would "
                "be the same. Leave out num_trials."
            )


def size_constraints(min_size: Any, max_size: Any, connected: Any) -> Constraints:
    """Check the options that every search has."""
    least = checks.whole("min_size", min_size)
    most = None if max_size is None else checks.whole("max_size", max_size)
    if most is not None and most < least:
        raise ValueError(
            f"max_size={most} is below min_size={least}. Swap or change them."
        )
    checks.flag("connected", connected)
    return Constraints(min_size=least, max_size=most, connected=bool(connected))


def run_search(
    graph: Adapter,
    attributes: Any,
    content_weights: Sequence[float | None],
    reading: Reading,
    request: Request,
) -> list[ContentMap]:
    """Return the result for each content weight."""
    effort, num_trials = request.effort, int(request.effort.num_trials)
    constraints = _constraints(graph, request)
    streams = checks.seed_sequence(effort.seed)
    start = None
    if request.initial_partition is not None:
        start = read_start(request.initial_partition, graph)

    warm_starts = 2 * (len(content_weights) - 1)
    if request.method != "recursive" or request.regularized:
        warm_starts = 0
    tasks = len(content_weights) * num_trials + warm_starts
    with progress_bar(effort.progress, "Searching", tasks):
        problem = read_problem(graph, attributes, reading)
        constraints.check(problem.network)
        if request.method == "bottom_up":
            _check_all_pairs(problem)
        goals = [_goal(problem, weight, request) for weight in content_weights]
        if checks.is_auto(request.num_communities) and graph.nodes:
            constraints = _with_chosen_count(goals, constraints)
        plan = Plan(goals, request.method, constraints, start)
        found = search(plan, num_trials, streams, effort.executor)
    if len(goals) == 1:
        advise(
            problem,
            found[0],
            goals[0],
            constraints,
            weighed=content_weights[0] is not None,
        )
    elif goals[0].regularized:
        warn_of_fields_left_out(problem)
    return [
        ContentMap(problem, largest_first(modules), goal.content_weight)
        for modules, goal in zip(found, goals, strict=True)
    ]


def _constraints(graph: Adapter, request: Request) -> Constraints:
    constraints = size_constraints(
        request.min_size, request.max_size, request.connected
    )
    if request.num_communities is not None:
        count = checks.community_count(request.num_communities, len(graph.nodes))
        constraints = replace(constraints, count=None if count == "auto" else count)
    if request.fixed is not None:
        labels = read_partition(request.fixed, graph, complete=False)
        if labels.max(initial=FREE) > FREE:
            constraints = replace(constraints, fixed=labels)
    return constraints


def _goal(problem: Problem, content_weight: float | None, request: Request) -> Goal:
    counted = request.num_communities is not None
    regularized = request.regularized
    if regularized is None:
        regularized = counted and content_weight is None
    factor = (
        1.0 if content_weight is None else check_content_weight(problem, content_weight)
    )
    weight = (
        _weight_for_count(problem) if counted and content_weight is None else factor
    )
    embedding = None
    if regularized or counted:
        embedding = Embedding(
            problem.evidence.useful(factor if regularized else min(factor, 1))
        )
    needs_content = not regularized or request.initial_partition is not None
    content = problem.content if needs_content else None
    return Goal(problem.network, content, weight, bool(regularized), embedding)


def _with_chosen_count(goals: list[Goal], constraints: Constraints) -> Constraints:
    goal = max(goals, key=lambda goal: goal.content_weight)
    assert goal.embedding is not None
    grouping = choose_grouping(goal.embedding)
    warn_if_no_structure(grouping, goal.evidence)
    return replace(constraints, count=within(grouping.count, constraints, goal.links))


def _check_all_pairs(problem: Problem) -> None:
    network = problem.network
    if network.size > MOST_NODES_FOR_ALL_PAIRS and network.rewards_unlinked:
        raise ValueError(
            "Under recorded teleportation or a markov_time above 1, bottom_up has to "
            f"price all pairs, and its limit is {MOST_NODES_FOR_ALL_PAIRS:,} nodes, "
            f"not {network.size:,}. Use the default method; or, at markov_time=1, "
            "teleportation='links' or directed=False."
        )


def _weight_for_count(problem: Problem) -> float:
    """Return the content weight at which a result with a count reports its bits."""
    values = sum(
        attribute.present.sum() if attribute.encoded.soft else attribute.values.nnz
        for attribute in problem.attributes
        if attribute.share
    )
    return round(richness(values / max(problem.network.size, 1)), 1)
