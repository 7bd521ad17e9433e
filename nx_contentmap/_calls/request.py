"""A call's search options: checked against each other, run, and turned into results."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._adapters import Adapter
from .._adapters.partitions import read_partition, read_start
from .._engine.constraints import FREE, Constraints
from .._inputs.problem import Problem
from .._results.content_map import ContentMap
from .._search.choice import Choice, Method, Options, choose_search
from .._search.plain.bottom_up import MOST_NODES_FOR_ALL_PAIRS
from .._search.plan import find_modules
from .._search.preparing import with_kinds_refitted
from .._search.trials import Trials
from .._support import checks
from .._support.arrays import largest_first
from .._support.errors import LIMITS, one_warning
from .._support.parallel import check_executor
from .._support.progress import progress_bar
from .._version import __version__
from .advice import (
    note_disagreement,
    note_noisy_fields,
    note_unlinked,
    warn_if_no_structure,
    warn_of_minus_one,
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

    def trials(self) -> tuple[Trials, dict[str, Any]]:
        """Return the trials, and the settings that repeat them."""
        seed, number = checks.repeatable(self.seed), int(self.num_trials)
        trials = Trials(number, checks.seed_sequence(seed), self.executor)
        return trials, {"seed": seed, "version": __version__, "num_trials": number}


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

    def choice(self, *, has_batch: bool) -> Choice:
        is_plain = self.regularized is not None and not self.regularized
        if has_batch and (is_plain or self.method != "recursive"):
            raise ValueError(
                "The papers' equation takes the attributes as they are, so batch needs "
                "the regularized search. Leave out regularized=False and method."
            )
        given = self.method, self.regularized, self.num_communities
        return choose_search(Options(*given, self.fixed is not None, has_batch))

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
    choice = request.choice(has_batch=reading.batch is not None)
    constraints, (trials, common) = _constraints(graph, request), request.run.trials()
    auto, start = checks.is_auto(request.num_communities), None
    if request.initial_partition is not None:
        start = read_start(request.initial_partition, graph)

    steps = len(content_weights) * trials.number
    if request.method == "recursive" and not choice.is_regularized:
        steps += 2 * (len(content_weights) - 1)  # from the neighbouring weights
    with one_warning(), progress_bar(request.run.progress, "Searching", steps):
        problem = read_problem(
            graph, attributes, reading, signed=choice.search == "count"
        )
        constraints.check(problem.network.links)
        if request.method == "bottom_up":
            _check_all_pairs(problem)
        weights = [
            w if w is None else check_content_weight(problem, w)
            for w in content_weights
        ]
        most = max(1 if weight is None else weight for weight in weights)
        if choice.search == "count":
            problem = with_kinds_refitted(problem, most, constraints.count)
        found = find_modules(
            problem, choice, constraints, weights, trials, auto=auto, start=start
        )
        if choice.is_regularized:
            has_plain = (
                problem.batches is None and not problem.likelihood.graph.has_negative
            )
            problem = with_fields_left_out(problem, most, has_plain=has_plain)
        elif weights == [None]:
            note_noisy_fields(problem)
        modules, task = max(found, key=lambda each: each.task.objective.content_weight)
        if task.grouping:
            warn_if_no_structure(task.grouping.penalized_gain, task.model.likelihood)
        if choice.is_regularized and len(found) == 1 and request.fixed is None:
            note_disagreement(task.model.likelihood, modules)
            note_unlinked(task.model.likelihood, modules)
    if len(found) == 1:
        warn_of_sizes(problem, modules, task.objective, task.constraints)
    results = []
    if constraints.fixed is not None:
        problem = problem.with_fixed(constraints.fixed[None])
    for (modules, task), weight in zip(found, weights, strict=True):
        role = task.model.likelihood.role if choice.is_regularized else None
        settings = {
            "search": choice.search,
            **common,
            "regularized": choice.is_regularized,
            "num_communities": task.constraints.count,
            "auto": auto,
            "content_weight": 1.0
            if weight is None and choice.is_regularized
            else task.objective.content_weight,
            "attributes_as": role,
            **limits_of(constraints),
            **reading.settings(problem),
        }
        found_at = task.objective.content_weight
        model = task.model if choice.is_regularized else None
        results.append(
            ContentMap(problem, largest_first(modules), found_at, settings, model=model)
        )
    return results


def limits_of(constraints: Constraints) -> dict[str, Any]:
    """Return the constraints, short of the count, as settings."""
    return {
        "min_size": constraints.min_size,
        "max_size": constraints.max_size,
        "connected": constraints.connected,
        "num_fixed": int(np.count_nonzero(constraints.labels(0) != FREE)),
    }


def _constraints(graph: Adapter, request: Request) -> Constraints:
    constraints = size_constraints(
        request.min_size, request.max_size, request.connected
    )
    if request.num_communities is not None:
        count = checks.community_count(request.num_communities, len(graph.nodes))
        constraints = replace(constraints, count=None if count == "auto" else count)
    if request.fixed is not None:
        labels = read_partition(request.fixed, graph, complete=False)
        warn_of_minus_one(request.fixed)
        if labels.max(initial=FREE) > FREE:
            constraints = replace(constraints, fixed=labels)
    return constraints


def _check_all_pairs(problem: Problem) -> None:
    network = problem.network
    if network.size > MOST_NODES_FOR_ALL_PAIRS and network.rewards_unlinked:
        raise ValueError(
            "Under recorded teleportation or a markov_time above 1, bottom_up has to "
            f"price all pairs, and its limit is {MOST_NODES_FOR_ALL_PAIRS:,} nodes, "
            f"not {network.size:,}. Use the default method; or, at markov_time=1, "
            "teleportation='links' or directed=False."
        )
