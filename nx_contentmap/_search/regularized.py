"""The map equation on the links, with content that pays for its dictionaries."""

import numpy as np

from .._engine.constraints import Constraints
from .._objectives.objective import RegularizedObjective
from .._support.arrays import Ints
from .count.choose import choose_grouping
from .count.embedder import Embedder
from .count.search import count_search
from .plain.recursive import ONE_ROUND, improve, is_small, recursive_search

_WITHIN_REACH = 1.0  # bits a link; refining rough topics gains less than this


def regularized_search(
    objective: RegularizedObjective, embedder: Embedder, rng: np.random.Generator
) -> Ints:
    """Improve the better of two starts: the links' fine modules, and a few topics.

    No sequence of small gains leads from either of them to the other.
    """
    topics, starts = choose_grouping(embedder), []
    if is_small(objective.links) or all(
        f.fits_small_modules for f in embedder.likelihood.fields
    ):
        starts.append(recursive_search(objective.links, rng))
    if (
        not starts
        or objective.cost(topics.modules) < objective.cost(*starts) + _WITHIN_REACH
    ):
        starts.append(
            count_search(embedder, Constraints(topics.count), rng, topics, quick=True)
        )
    if is_small(objective.links):
        return objective.best([improve(objective.network(s), s, rng) for s in starts])
    start = objective.best(starts)
    return improve(objective.network(start), start, rng, ONE_ROUND)
