"""The call that finds communities at every scale."""

from collections.abc import Hashable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from .._adapters.partitions import is_group
from .._engine.constraints import Constraints
from .._inputs.problem import Problem
from .._results.hierarchy import Hierarchy
from .._search.batches import aligned
from .._search.count.choose import choose_grouping
from .._search.count.embedder import Embedder
from .._search.plain.recursive import NEARLY_ALL
from .._search.plain.starts import giant_modules
from .._search.tree.plan import TreePlan, search_tree
from .._support import checks
from .._support.arrays import Ints, largest_first
from .._support.checks import Count, Seed
from .._support.errors import one_warning, short
from .._support.progress import progress_bar
from .advice import (
    SIZEABLE,
    warn_if_by_chance,
    warn_if_no_structure,
    with_fields_left_out,
)
from .parameters import with_parameters
from .reading import (
    Reading,
    Teleportation,
    check_content_weight,
    open_graph,
    read_problem,
)
from .request import RunOptions, size_constraints


@with_parameters("""
    content_weight : float, default 1
        Multiplies the evidence of the attributes. At 0, links alone count.
    num_communities : int, "auto" or list of int, optional
        The number of communities on the top level, or a rising list with the number
        on each level. The default is "auto" if attributes count. On links alone, it is
        the number that gives the shortest code.
    min_size : int, default 1
        The fewest nodes that a community may have, on any level.
    max_size : int, optional
        The most nodes that a community may have on the last level.
""")
def content_map_hierarchy(
    G: Any,
    attributes: Any = None,
    *,
    weight: Any = "weight",
    directed: bool | None = None,
    content_weight: float = 1,
    tfidf: bool = False,
    teleportation: Teleportation = "nodes",
    teleportation_probability: float = 0.15,
    personalization: Any = None,
    markov_time: float = 1,
    layers: Hashable | None = None,
    batch: Any = None,
    node_names: Any = None,
    num_communities: Count | Sequence[int] | None = None,
    min_size: int = 1,
    max_size: int | None = None,
    connected: bool = False,
    num_trials: int = 1,
    seed: Seed = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Hierarchy:
    """Find communities, the communities inside those, and so on.

    With attributes, the top level is a readable number of topics, and each community
    is split for as long as its own links and attributes support a split. Attributes on
    which linked nodes agree no more than chance explains are left out. On links alone,
    this minimises the multilevel map equation [1]_, as Infomap does.

    {parameters}

    Returns
    -------
    Hierarchy
        A `ContentMap` for each level, coarsest first.

    See Also
    --------
    content_map : One level of communities.

    References
    ----------
    .. [1] M. Rosvall and C. T. Bergstrom, "Multilevel Compression of Random Walks on
       Networks Reveals Hierarchical Organization in Large Integrated Systems".
       https://doi.org/10.1371/journal.pone.0018209

    Examples
    --------
    >>> G = nx.disjoint_union_all([nx.ring_of_cliques(3, 5)] * 4)
    >>> tree = cm.content_map_hierarchy(G, seed=0)
    >>> [len(level.communities) for level in tree]
    [4, 12]
    >>> tree.paths[20]
    (1, 4)
    """
    reading = Reading(
        weight=weight,
        directed=directed,
        tfidf=tfidf,
        teleportation=teleportation,
        teleportation_probability=teleportation_probability,
        personalization=personalization,
        markov_time=markov_time,
        layers=layers,
        batch=batch,
        node_names=node_names,
    )
    run = RunOptions(num_trials, seed, executor, progress)
    graph = open_graph(G, attributes, reading)
    constraints = size_constraints(min_size, max_size, connected)
    counts = _counts(num_communities, len(graph.nodes))
    streams = checks.seed_sequence(seed)
    with one_warning(), progress_bar(run.progress, "Searching", int(num_trials)):
        problem = read_problem(graph, attributes, reading, signed=True)
        factor = check_content_weight(
            problem, 1 if content_weight is None else content_weight
        )
        plan = _plan(problem, factor, counts, constraints)
        levels = search_tree(plan, int(num_trials), streams, executor)
        if plan.embedder is None and problem.network.size >= SIZEABLE:
            if other := _past_a_lump(problem, levels, factor, constraints):
                levels = search_tree(other, int(num_trials), streams, executor)
            else:
                warn_if_by_chance(levels[0], problem.likelihood)
        problem = with_fields_left_out(problem, factor)
    return Hierarchy(problem, list(map(largest_first, levels)), factor)


def _counts(value: Any, nodes: int) -> Count | list[int] | None:
    if not is_group(value):
        return None if value is None else checks.community_count(value, nodes)
    given = [checks.community_count(count, nodes) for count in value]
    counts = [count for count in given if isinstance(count, int)]
    if not given or counts != given or any(a >= b for a, b in pairwise(counts)):
        raise ValueError(
            "A list for num_communities needs a rising number for each level, such as "
            f"[4, 20], not {short(value)}."
        )
    return counts


def _plan(
    problem: Problem,
    content_weight: float,
    counts: Count | list[int] | None,
    constraints: Constraints,
) -> TreePlan:
    network, plan = problem.network, TreePlan(problem.network, constraints)
    constraints.check(network.links)
    if not network.size:
        return plan
    likelihood = problem.search_likelihood(content_weight)
    if counts is None and not (likelihood.fields or likelihood.has_negative):
        return plan
    embedder = aligned(likelihood)
    grouping = choose_grouping(embedder, coarsest=True)
    plan = replace(plan, embedder=embedder, grouping=grouping)
    if isinstance(counts, list):
        replace(plan.inner, count=counts[0]).check(network.links)
        replace(constraints, count=counts[-1]).check(network.links)
        return replace(plan, counts=counts, ends=True)
    if not isinstance(counts, int):
        warn_if_no_structure(grouping.penalized_gain, embedder.likelihood)
        counts = plan.inner.nearest_count(network.links, grouping.count)
    replace(plan.inner, count=counts).check(network.links)
    return replace(plan, counts=[counts])


def _past_a_lump(
    problem: Problem,
    levels: list[Ints],
    content_weight: float,
    constraints: Constraints,
) -> TreePlan | None:
    """Return a plan for the groups in a module that holds most of the flow, if any.

    Hubs, or links between all pairs, hide groups from the random walk.
    """
    if not giant_modules(problem.network, levels[-1]).any():
        return None
    likelihood = problem.search_likelihood(content_weight)
    grouping = choose_grouping(embedder := Embedder(likelihood), coarsest=True)
    is_whole = np.bincount(levels[-1]).max() >= NEARLY_ALL * likelihood.size
    if grouping.penalized_gain <= max(likelihood.penalized_gain(levels[0]), 0) or not (
        grouping.clear or is_whole
    ):
        return None
    plan = TreePlan(problem.network, constraints, embedder, grouping)
    return replace(
        plan, counts=[plan.inner.nearest_count(likelihood.links, grouping.count)]
    )
