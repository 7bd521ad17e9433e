"""A call's search options: checked against each other, run, and turned into results."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._adapters import Adapter
from .._adapters.partitions import read_partition
from .._model.problem import Problem
from .._results.content_map import ContentMap
from .._search.bottom_up import MOST_NODES_FOR_ALL_PAIRS
from .._search.plan import Method, Plan, search
from .._support import checks
from .._support.arrays import Ints, label_count
from .._support.errors import ScaleWarning, warn
from .._support.parallel import check_executor
from .._support.progress import progress_bar
from .reading import Reading, check_content_weight, read_problem

_HEAVIEST_DEFAULT_WEIGHT = 4  # beyond it, a long document would drown the links
# Smaller graphs are often one community, or have a few nodes alone, by right.
_SIZEABLE, _FEW = 100, 20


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
    num_communities: checks.Count | None
    min_size: int
    initial_partition: Any
    effort: Effort

    def __post_init__(self) -> None:
        checks.one_of("method", self.method, ("recursive", "bottom_up", "top_down"))
        checks.whole("min_size", self.min_size)


def run_search(
    graph: Adapter,
    attributes: Any,
    content_weights: Sequence[float | None],
    reading: Reading,
    request: Request,
) -> list[ContentMap]:
    """Return the result for each content weight."""
    method, effort, size = request.method, request.effort, len(graph.nodes)
    min_size, num_trials = int(request.min_size), int(effort.num_trials)
    count = start = None
    if request.num_communities is not None:
        count = checks.community_count(request.num_communities, size)
    _check_combination(method, count, num_trials, request.initial_partition is not None)
    _check_room(count, min_size, size)
    streams = checks.seed_sequence(effort.seed)
    if request.initial_partition is not None:
        start = read_partition(request.initial_partition, graph.index, complete=False)

    weights = [1.0] * len(content_weights)
    warm_starts = 2 * (len(weights) - 1) if method == "recursive" else 0
    tasks = len(weights) * num_trials + warm_starts
    with progress_bar(effort.progress, "Searching", tasks):
        problem = read_problem(graph, attributes, reading)
        for position, weight in enumerate(content_weights):
            if weight is not None:
                weights[position] = check_content_weight(problem, weight)
            elif count is not None:
                weights[position] = _evidence_weight(problem)
        if method == "bottom_up":
            _check_all_pairs(problem)
        content = problem.content if any(weights) else None
        plan = Plan(problem.network, content, method, count, min_size, start)
        found = search(plan, weights, num_trials, streams, effort.executor)
    return [
        ContentMap(problem, _largest_first(modules), weight)
        for modules, weight in zip(found, weights, strict=True)
    ]


def _check_combination(
    method: Method, count: checks.Count | None, num_trials: int, warm: bool
) -> None:
    if method != "recursive" and count is not None:
        raise ValueError(
            f"method={method!r} finds its own number of communities. Leave out either "
            "method or num_communities."
        )
    if num_trials > 1 and (method == "bottom_up" or (method == "top_down" and warm)):
        raise ValueError(
            f"method={method!r} has nothing random in it"
            f"{' after initial_partition' if warm else ''}, so every trial would be "
            "the same. Leave out num_trials."
        )
    if count == "auto" and warm:
        raise ValueError(
            "num_communities='auto' chooses its own start. Leave out "
            "initial_partition, or give the count as a number."
        )


def _check_room(count: checks.Count | None, min_size: int, size: int) -> None:
    needed = min_size * (count if isinstance(count, int) else 1)
    if 0 < size < needed:
        asked = f"{count} communities of " if isinstance(count, int) else ""
        raise ValueError(
            f"The graph's {size} nodes are too few for {asked}min_size={min_size}. "
            "Ask for less."
        )


def _check_all_pairs(problem: Problem) -> None:
    network = problem.network
    if network.size > MOST_NODES_FOR_ALL_PAIRS and network.rewards_unlinked:
        raise ValueError(
            "Under recorded teleportation or a markov_time above 1, bottom_up has to "
            f"price all pairs, and its limit is {MOST_NODES_FOR_ALL_PAIRS:,} nodes, "
            f"not {network.size:,}. Use the default method; or, at markov_time=1, "
            "teleportation='links' or directed=False."
        )


def _evidence_weight(problem: Problem) -> float:
    """Weigh content by how much a node says: one category 1, a document up to 4."""
    values = sum(
        attribute.present.sum() if attribute.encoded.soft else attribute.values.nnz
        for attribute in problem.attributes
        if attribute.share
    )
    per_node = values / max(problem.network.size, 1)
    return round(float(np.clip(per_node**0.5, 1, _HEAVIEST_DEFAULT_WEIGHT)), 1)


def _largest_first(modules: Ints) -> Ints:
    """Number modules by falling size, and then by their first node."""
    firsts = np.full(label_count(modules), len(modules))
    np.minimum.at(firsts, modules, np.arange(len(modules)))
    return np.lexsort((firsts, -np.bincount(modules))).argsort()[modules]


def warn_of_scale(problem: Problem, modules: Ints, content_weight: float) -> None:
    """Say which option helps, where the equation alone gave nothing to read."""
    linked = np.diff(problem.network.links.indptr) > 1
    sizes, total = np.bincount(modules[linked]), int(linked.sum())
    alone = int((sizes == 1).sum())
    weighed = bool(problem.attributes and content_weight)
    if total >= _FEW and 2 * alone > total:
        lever = "a lower content_weight" if weighed else "a larger markov_time"
        warn(
            f"The search left {alone:,} of {total:,} linked nodes alone. For larger "
            f"communities, pass num_communities='auto' or a number, or {lever}.",
            ScaleWarning,
        )
    elif total >= _SIZEABLE and sizes.max() == total:
        lever = " or a higher content_weight" if problem.attributes else ""
        warn(
            f"The search put all {total:,} linked nodes in one community. To split it, "
            f"pass num_communities='auto' or a number, a markov_time below 1{lever}.",
            ScaleWarning,
        )
