"""The map equation on the links, with content that pays for its dictionaries."""

from dataclasses import replace

import numpy as np

from .._engine.constraints import Constraints, Unmet
from .._objectives.objective import FEW_NODES, Objective
from .._support.arrays import Ints
from .count.choose import choose_grouping
from .count.search import count_search, refined
from .model import Model
from .plain.recursive import NEARLY_ALL, ONE_ROUND, improve, is_small, recursive_search

_WITHIN_REACH = 1.0  # bits a link; refining rough topics gains less than this


def regularized_search(
    objective: Objective, model: Model, rng: np.random.Generator
) -> Ints:
    """Improve the better of two starts: the links' fine modules, and a few topics.

    No sequence of small gains leads from either of them to the other.
    """
    topics, starts = choose_grouping(model), []
    if is_small(objective.links) or all(
        f.fits_small_modules for f in model.likelihood.fields
    ):
        starts.append(recursive_search(objective.links, rng))
    if (
        not starts
        or objective.cost(topics.modules) < objective.cost(*starts) + _WITHIN_REACH
    ):
        starts.append(refined(model, topics.modules, Constraints(topics.count), rng))
    if is_small(objective.links):
        return objective.best([improve(objective.network(s), s, rng) for s in starts])
    start = objective.best(starts)
    return improve(objective.network(start), start, rng, ONE_ROUND)


def without_collapse(
    model: Model,
    modules: Ints,
    constraints: Constraints,
    rng: np.random.Generator,
) -> Ints:
    """Replace one giant module by the groups that "auto" finds, if they are real.

    Where links are dense or weak, no modules shorten the code of a random walk.
    """
    likelihood = model.likelihood
    linked = modules[np.diff(likelihood.graph.links.indptr) > 0]
    if len(linked) <= FEW_NODES or np.bincount(linked).max() < NEARLY_ALL * len(linked):
        return modules
    grouping = choose_grouping(model)
    if grouping.penalized_gain <= max(likelihood.penalized_gain(modules), 0):
        return modules
    count = constraints.nearest_count(likelihood.graph.links, grouping.count)
    try:
        return count_search(model, replace(constraints, count=count), rng, grouping)
    except Unmet:
        return modules
