"""A call's search options: checked against each other, run, and turned into results."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

from .._adapters import Adapter
from .._adapters.partitions import read_partition, read_start
from .._engine.constraints import FREE, Constraints, Unmet
from .._inputs.problem import Problem
from .._objectives.objective import (
    ContentMapObjective,
    LikelihoodObjective,
    RegularizedObjective,
)
from .._results.content_map import ContentMap
from .._search.batches import aligned
from .._search.count.choose import choose_grouping
from .._search.count.embedder import Embedder
from .._search.plain.bottom_up import MOST_NODES_FOR_ALL_PAIRS
from .._search.plan import Goal, Method, Plan, search
from .._support import checks
from .._support.arrays import largest_first
from .._support.errors import LIMITS, one_warning
from .._support.parallel import check_executor
from .._support.progress import progress_bar
from .advice import (
    note_noisy_fields,
    warn_if_no_structure,
    warn_of_sizes,
    with_fields_left_out,
)
from .reading import Reading, check_content_weight, read_problem


@dataclass(frozen=True)
class RunOptions:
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
    run: RunOptions

    @property
    def is_regularized(self) -> bool:
        # Beside a large given community, the papers' equation leaves new nodes alone.
        given = self.num_communities is not None or self.fixed is not None
        by_default = given and self.method == "recursive"
        return by_default if self.regularized is None else bool(self.regularized)

    def for_batches(self) -> "Request":
        if (
            self.regularized is not None and not self.regularized
        ) or self.method != "recursive":
            raise ValueError(
                "The papers' equation takes the attributes as they are, so batch needs "
                "the regularized search. Leave out regularized=False and method."
            )
        return replace(self, regularized=True)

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
        if self.run.num_trials > 1 and (self.method == "bottom_up" or warm):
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
    if most is not None and most > LIMITS["nodes"]:  # it would overflow an array
        most = None
    least = min(least, LIMITS["nodes"] + 1)
    return Constraints(min_size=least, max_size=most, connected=bool(connected))


def run_search(
    graph: Adapter,
    attributes: Any,
    content_weights: Sequence[float | None],
    reading: Reading,
    request: Request,
) -> list[ContentMap]:
    """Return the result for each content weight."""
    if reading.batch is not None:
        request = request.for_batches()
    run, num_trials = request.run, int(request.run.num_trials)
    constraints = _constraints(graph, request)
    streams = checks.seed_sequence(run.seed)
    start = None
    if request.initial_partition is not None:
        start = read_start(request.initial_partition, graph)

    warm_starts = 2 * (len(content_weights) - 1)
    if request.method != "recursive" or request.is_regularized:
        warm_starts = 0
    tasks = len(content_weights) * num_trials + warm_starts
    with one_warning(), progress_bar(run.progress, "Searching", tasks):
        signed = request.is_regularized and request.num_communities is not None
        problem = read_problem(graph, attributes, reading, signed=signed)
        constraints.check(problem.network.links)
        if request.method == "bottom_up":
            _check_all_pairs(problem)
        goals = [_goal(problem, weight, request) for weight in content_weights]
        plan = Plan(goals, request.method, constraints, start)
        if checks.is_auto(request.num_communities) and graph.nodes:
            plan = _with_chosen_count(plan)
        try:
            found = search(plan, num_trials, streams, run.executor)
        except Unmet:
            if plan.grouping is None:
                raise
            # The count was only our own suggestion, and the limits need another.
            plan = replace(plan, constraints=constraints)
            found = search(plan, num_trials, streams, run.executor)
        if request.is_regularized:
            most = max(1 if weight is None else weight for weight in content_weights)
            has_plain = problem.batches is None and not problem.likelihood.has_negative
            problem = with_fields_left_out(problem, most, has_plain=has_plain)
        elif list(content_weights) == [None]:
            note_noisy_fields(problem)
    if len(goals) == 1:
        warn_of_sizes(problem, found[0], goals[0].objective, plan.constraints)
    return [
        ContentMap(problem, largest_first(modules), goal.objective.content_weight)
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
    """Resolve the options into what the search minimises."""
    counted = request.num_communities is not None
    regularized = request.is_regularized
    if content_weight is not None:
        weight = factor = check_content_weight(problem, content_weight)
    else:
        weight, factor = _weight_for_count(problem) if counted else 1.0, 1.0
    links = problem.network
    if not (counted or regularized):
        return Goal(ContentMapObjective(links, weight, problem.content))
    likelihood = problem.search_likelihood(factor if regularized else float(factor > 0))
    if not regularized:
        return Goal(
            ContentMapObjective(links, weight, problem.content), Embedder(likelihood)
        )
    if not (counted or likelihood.fields):
        return Goal(ContentMapObjective(links, weight, None))
    kind, embedder = (
        LikelihoodObjective if counted else RegularizedObjective,
        aligned(likelihood),
    )
    return Goal(kind(links, weight, embedder.likelihood), embedder)


def _with_chosen_count(plan: Plan) -> Plan:
    objective, embedder = max(plan.goals, key=lambda g: g.objective.content_weight)
    assert embedder is not None
    grouping = choose_grouping(embedder)
    warn_if_no_structure(grouping.penalized_gain, embedder.likelihood)
    count = plan.constraints.nearest_count(objective.links.links, grouping.count)
    constraints = replace(plan.constraints, count=count)
    return replace(plan, constraints=constraints, grouping=grouping)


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
        attribute.present.sum() if attribute.encoded.soft else attribute.encoded.entries
        for attribute in problem.attributes
        if attribute.share
    )
    return round(min(max(values / max(problem.network.size, 1), 1) ** 0.5, 4), 1)
