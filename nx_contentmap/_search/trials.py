"""Running a search several times, and keeping the best result for each task."""

from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._engine.constraints import FREE
from .._objectives.codelength import TOLERANCE, codelength, link_terms
from .._objectives.objective import ContentMapObjective
from .._support.arrays import Ints, renumber
from .._support.parallel import Workers
from .plain.recursive import NEARLY_ALL, is_settled, is_small
from .plain.starts import giant_modules
from .searches import SEARCHES, Task, completed


class Trials(NamedTuple):
    """How often to search, from which random streams, and where."""

    number: int
    seed: np.random.SeedSequence
    executor: Executor | None = None


@dataclass(frozen=True)
class _Work:
    search: str
    tasks: list[Task]


class _Trial(NamedTuple):
    task: int
    seed: np.random.SeedSequence
    start: Ints | None
    is_ours: bool = False  # the start is this search's own result at another weight


def run_trials(
    search: str, tasks: list[Task], start: Ints | None, trials: Trials
) -> list[Ints]:
    """Return the best modules for each task. The tasks differ in content weight."""
    first = tasks[0].objective
    if not first.links.size:
        return [np.empty(0, np.intp) for _ in tasks]
    # Using the first stream too would change what every seed gives.
    seeds = trials.seed.spawn(1 + trials.number)[1:]
    workers = Workers(_Work(search, tasks), trials.executor)
    found = workers.map(
        _run, [_Trial(k, seed, start) for seed in seeds for k in range(len(tasks))]
    )
    given = [] if start is None or start.min() < 0 else [renumber(start)]
    given = [m for m in given if tasks[0].constraints.hold(first.links.links, m)]
    best = [
        task.objective.best(found[k :: len(tasks)] + given)
        for k, task in enumerate(tasks)
    ]
    if len(best) == 1 or not isinstance(first, ContentMapObjective):
        return best
    weights = [task.objective.content_weight for task in tasks]
    if search not in ("bottom_up", "top_down"):
        order = np.argsort(weights).tolist()
        pairs = [*pairwise(order), *pairwise(reversed(order))]
        warm = [_Trial(to, seeds[0], best[of], is_ours=True) for of, to in pairs]
        best += workers.map(_run, warm)
    return _best_for_each(first, weights, best)


def _run(work: _Work, trial: _Trial) -> Ints:
    task, search = work.tasks[trial.task], SEARCHES[work.search]
    network, constraints = task.objective.links, task.constraints
    answers = {
        1: np.zeros(network.size, np.intp),
        network.size: np.arange(network.size),
    }
    only = answers.get(constraints.count or 0, constraints.fixed)
    if (
        only is not None
        and only.min() != FREE
        and constraints.hold(network.links, only)
    ):
        return only
    found = [search(task, trial.start, np.random.default_rng(trial.seed))]
    if (
        trial.start is not None
        and not trial.is_ours
        and _may_mislead(work.search, task, trial.start, *found)
    ):
        found.append(search(task, None, np.random.default_rng(trial.seed)))
    return task.objective.best(found)


def _may_mislead(search: str, task: Task, start: Ints, found: Ints) -> bool:
    """Say whether a search from the user's start should compete with one from none."""
    if np.mean(start >= 0) < NEARLY_ALL:
        return True
    links = task.objective.links
    return search not in ("bottom_up", "top_down") and (
        is_small(links)
        or not is_settled(completed(start), found)
        or (not task.constraints.count and bool(giant_modules(links, found).any()))
    )


def _best_for_each(
    objective: ContentMapObjective, weights: list[float], found: list[Ints]
) -> list[Ints]:
    """Let all weights choose from one pool: then content bits fall as weight rises."""
    network = objective.links.with_content(objective.content, 1)
    links = np.array([sum(link_terms(network, modules)) for modules in found])
    content = np.array([codelength(network, modules) for modules in found]) - links
    order = content.argsort(kind="stable")
    totals = (links + np.outer(weights, content))[:, order]
    good = totals <= totals.min(axis=1, keepdims=True) + TOLERANCE
    return [found[choice] for choice in order[good.argmax(axis=1)]]
