"""One level of communities, from a problem and a choice of search to the modules."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from .._engine.constraints import Constraints, Unmet
from .._inputs.problem import Problem
from .._objectives.objective import (
    ContentMapObjective,
    LikelihoodObjective,
    RegularizedObjective,
)
from .._support.arrays import Ints, label_count
from .._support.log import log
from .choice import Choice
from .count.choose import choose_grouping
from .model import Model
from .preparing import prepared
from .searches import Task
from .trials import Trials, run_trials


class Found(NamedTuple):
    modules: Ints
    task: Task  # as it was run, with the count that "auto" chose


def find_modules(
    problem: Problem,
    choice: Choice,
    constraints: Constraints,
    content_weights: Sequence[float | None],
    trials: Trials,
    *,
    auto: bool = False,
    start: Ints | None = None,
) -> list[Found]:
    """Return the best modules that the search finds at each content weight.

    Parameters
    ----------
    content_weights : None stands for the default
    auto : whether to choose the count first
    start : a module for each node, or a negative number
    """
    log.info("Search: %s, on %d nodes.", choice.search, problem.network.size)
    tasks = [_task(problem, choice, constraints, weight) for weight in content_weights]
    if auto and problem.network.size:
        # All weights get the same count, so that their results can be compared.
        richest = _with_count(
            max(tasks, key=lambda task: task.objective.content_weight)
        )
        tasks = [
            richest
            if task.model is richest.model
            else replace(task, constraints=richest.constraints)
            for task in tasks
        ]
    try:
        found = run_trials(choice.search, tasks, start, trials)
    except Unmet:
        if not auto:
            raise
        tasks = [
            replace(t, constraints=constraints, grouping=richest.grouping)
            for t in tasks
        ]
        found = run_trials("nearest_count", tasks, start, trials)
    log.info("Found %s communities.", ", ".join(str(label_count(m)) for m in found))
    return list(map(Found, found, tasks))


def _with_count(task: Task) -> Task:
    grouping, constraints = choose_grouping(task.model), task.constraints
    count = constraints.nearest_count(task.objective.links.links, grouping.count)
    return replace(
        task, constraints=replace(constraints, count=count), grouping=grouping
    )


def _task(
    problem: Problem, choice: Choice, constraints: Constraints, given: float | None
) -> Task:
    links, factor = problem.network, 1.0 if given is None else given
    has_count = choice.search in ("count", "plain_count")
    weight = _weight_for_count(problem) if given is None and has_count else factor
    if choice.objective is ContentMapObjective:
        objective = ContentMapObjective(links, weight, problem.content)
        if not has_count:
            return Task(objective, constraints)
        model = Model.of(problem.search_likelihood(float(factor > 0)))
        return Task(objective, constraints, model)
    model = prepared(problem.search_likelihood(factor))
    kind = LikelihoodObjective if has_count else RegularizedObjective
    return Task(kind(links, weight, model.likelihood), constraints, model)


def _weight_for_count(problem: Problem) -> float:
    """Return the content weight at which a result with a count reports its bits."""
    values = sum(
        attribute.present.sum() if attribute.encoded.soft else attribute.encoded.entries
        for attribute in problem.attributes
        if attribute.share
    )
    return round(min(max(values / max(problem.network.size, 1), 1) ** 0.5, 4), 1)
