"""Every search for one level of communities, by name. `choice.py` picks the name.

A search takes a `Task`, a start or None, and a random generator. It returns a module
for each node that meets the task's constraints. A start is negative for the nodes that
it leaves out.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from .._engine.constraints import FREE, Constraints
from .._engine.merging import Merger
from .._engine.repair import enforce, enforce_and_settle
from .._objectives.content import Content
from .._objectives.network import Network
from .._objectives.objective import Objective
from .._objectives.planted import usual_fit
from .._support.arrays import Ints, label_count, renumber
from .count.choose import Grouping
from .count.refine import fits_a_table, settled
from .count.search import count_search
from .model import Model
from .placing import SETS_THE_SCALE, place_new_nodes
from .plain.bottom_up import bottom_up_search
from .plain.recursive import NEARLY_ALL, constrained, recursive_search, resume
from .plain.top_down import top_down_search
from .regularized import regularized_search, without_collapse

Generator: TypeAlias = np.random.Generator


@dataclass(frozen=True)
class Task:
    objective: Objective
    constraints: Constraints
    given: Model | None = None  # in the searches that use the likelihood
    grouping: Grouping | None = None  # from which "auto" took its count

    @property
    def model(self) -> Model:
        assert self.given is not None
        return self.given


def _recursive(task: Task, start: Ints | None, rng: Generator) -> Ints:
    network = task.objective.network()
    if start is None:
        return _finished(task, recursive_search(network, rng), rng)
    return _finished(task, resume(network, completed(start), rng), rng)


def _bottom_up(task: Task, start: Ints | None, rng: Generator) -> Ints:
    start = None if start is None else completed(start)
    return _finished(task, bottom_up_search(task.objective.network(), start), rng)


def _top_down(task: Task, start: Ints | None, rng: Generator) -> Ints:
    start = None if start is None else completed(start)
    return _finished(task, top_down_search(task.objective.network(), rng, start), rng)


def _regularized(task: Task, start: Ints | None, rng: Generator) -> Ints:
    objective, model = task.objective, task.model
    if not model.likelihood.fields:
        modules = _recursive(task, start, rng)
    elif start is None:
        modules = _constrained(task, regularized_search(objective, model, rng), rng)
    else:
        start = completed(start)
        modules = _constrained(task, resume(objective.network(start), start, rng), rng)
    return without_collapse(model, modules, task.constraints, rng)


def _fixed(task: Task, start: Ints | None, rng: Generator) -> Ints:
    likelihood = task.model.likelihood
    if np.mean(task.constraints.labels(likelihood.size) != FREE) < SETS_THE_SCALE:
        return _regularized(task, start, rng)
    return place_new_nodes(task.model, task.constraints, rng)


def _count(task: Task, start: Ints | None, rng: Generator) -> Ints:
    """A start is brought to the count, and nodes move while the likelihood rises."""
    likelihood, constraints = task.model.likelihood, task.constraints
    if start is None:
        return count_search(task.model, constraints, rng, task.grouping)
    fit, connected = usual_fit(constraints.count or 1), constraints.connected
    network = likelihood.network(completed(start), fit, connected=connected)
    modules = _fitted(start, network, network.content, constraints, rng)
    return settled(likelihood, modules, constraints, rng)


def _plain_count(task: Task, start: Ints | None, rng: Generator) -> Ints:
    """Move nodes under the Content Map Equation, from the modules of `_count`."""
    model, constraints = task.model, task.constraints
    likelihood, network = model.likelihood, task.objective.network()
    content = task.objective.raw_content(network)
    if start is not None:
        starts = [_fitted(start, network, content, constraints, rng)]
    else:
        alone = [model.links_alone] if likelihood.fields else []
        starts = [count_search(each, constraints, rng) for each in [model, *alone]]
    anywhere = fits_a_table(likelihood, constraints.count or 1)
    found = [
        enforce_and_settle(network, content, each, constraints, rng, anywhere=anywhere)
        for each in starts
    ]
    # On dense graphs the equation drains every module into one.
    real = [m for m in found + starts if np.bincount(m).max() < NEARLY_ALL * len(m)]
    return task.objective.best(real or found)


def _nearest_count(task: Task, start: Ints | None, rng: Generator) -> Ints:
    """Let the constraints change the count of "auto", where they cannot meet it."""
    assert task.grouping is not None
    modules = task.grouping.modules if start is None else completed(start)
    return _constrained(task, modules, rng)


SEARCHES: dict[str, Callable[[Task, Ints | None, Generator], Ints]] = {
    "recursive": _recursive,
    "bottom_up": _bottom_up,
    "top_down": _top_down,
    "regularized": _regularized,
    "fixed": _fixed,
    "count": _count,
    "plain_count": _plain_count,
    "nearest_count": _nearest_count,
}


def _finished(task: Task, modules: Ints, rng: Generator) -> Ints:
    """Leave each node without flow alone, and meet the constraints."""
    alone = np.where(task.objective.links.isolated, -1, modules)
    return _constrained(task, completed(alone), rng)


def _constrained(task: Task, modules: Ints, rng: Generator) -> Ints:
    objective = task.objective
    if task.constraints.hold(objective.links.links, modules):
        return modules
    network = objective.network(modules)
    content = objective.raw_content(network)
    return constrained(network, content, modules, task.constraints, rng)


def _fitted(
    start: Ints,
    network: Network,
    raw_content: Content | None,
    constraints: Constraints,
    rng: Generator,
) -> Ints:
    """Make a user's start meet constraints that have a count.

    If it has enough modules, the nodes that it leaves out go into those.
    """
    placed, count = start >= 0, constraints.count or 1
    modules = completed(start)
    if not placed.all() and label_count(renumber(start[placed])) >= count:
        merger = Merger(network, raw_content, modules, connected=constraints.connected)
        merger.merge_small(1, counted=placed)
        modules = merger.modules
    return enforce(network, raw_content, modules, constraints, rng)


def completed(start: Ints) -> Ints:
    """Give each node that a start leaves out a module of its own."""
    return renumber(np.where(start < 0, start.max() + 1 + np.arange(len(start)), start))
