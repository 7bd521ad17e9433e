"""How well communities come back when the search is repeated on fewer links."""

from collections.abc import Mapping
from concurrent.futures import Executor
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._inputs.problem import Problem
from .._search.repeating import search_again, with_links_dropped
from .._storage.stored import plain_problem, problem_from
from .._support import checks
from .._support.arrays import Floats, Ints, entry_rows, with_data
from .._support.errors import held_notes
from .._support.parallel import Workers, check_executor
from .._support.progress import progress_bar
from .frozen import FrozenDict, read_only


class Stability(NamedTuple):
    """What `stability` returns. Its members are described there."""

    communities: Floats
    nodes: Mapping[Any, float]

    def __repr__(self) -> str:
        mean = np.mean(list(self.nodes.values()) or [1])
        scores = np.array2string(self.communities, precision=2, threshold=20)
        return f"<Stability: {mean:.2f} for the average node; by community {scores}>"


class _Work(NamedTuple):
    problem: Problem
    settings: dict[str, Any]
    levels: list[Ints]


def stabilities(
    problem: Problem,
    settings: Mapping[str, Any],
    levels: list[Ints],
    num_resamples: int,
    seed: checks.Seed,
    executor: Executor | None,
    progress: bool | None,
) -> list[Stability]:
    """Return the stability of each of these levels."""
    count = checks.whole("num_resamples", num_resamples)
    check_executor(executor)
    checks.flag("progress", progress, optional=True)
    if settings["search"] is None:
        raise ValueError(
            "This result was saved before version 0.3, and does not say how it was "
            "found. Run the search again, and ask that result for its stability."
        )
    if not problem.network.size:
        return [Stability(np.empty(0), FrozenDict()) for _ in levels]
    seeds = checks.seed_sequence(seed).spawn(count)
    if executor is not None:  # the problem may hold functions, which cannot be sent
        problem = problem_from(plain_problem(problem))
    with progress_bar(progress, "Resampling", count):
        runs = Workers(_Work(problem, dict(settings), levels), executor).map(
            _run, seeds
        )
    found = []
    for scores in zip(*runs, strict=True):
        communities, nodes = (
            np.mean(each, axis=0) for each in zip(*scores, strict=True)
        )
        by_node = FrozenDict(zip(problem.nodes, nodes.tolist(), strict=True))
        found.append(Stability(read_only(communities), by_node))
    return found


def _run(work: _Work, seed: np.random.SeedSequence) -> list[tuple[Floats, Floats]]:
    """Compare each level with the one most like it, since depths may differ."""
    first, second = (np.random.SeedSequence(s) for s in seed.generate_state(2).tolist())
    with held_notes(), progress_bar(False, "", None):
        problem = with_links_dropped(work.problem, np.random.default_rng(first))
        found = search_again(problem, work.settings, second)
    return [
        max(
            (_overlaps(ours, theirs) for theirs in found),
            key=lambda each: each[1].sum(),
        )
        for ours in work.levels
    ]


def _overlaps(ours: Ints, theirs: Ints) -> tuple[Floats, Floats]:
    """Return each module's best Jaccard index, and that of each node's two modules."""
    ours = ours.copy()  # SciPy cannot index by an array that came out of a pickle
    shared = sparse.csr_array((np.ones(len(ours)), (ours, theirs)))
    sizes = np.bincount(ours)[entry_rows(shared)] + np.bincount(theirs)[shared.indices]
    jaccard = with_data(shared, shared.data / (sizes - shared.data))
    return np.maximum.reduceat(jaccard.data, jaccard.indptr[:-1]), jaccard[ours, theirs]
