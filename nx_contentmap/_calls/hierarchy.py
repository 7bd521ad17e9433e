"""The call that finds communities at every scale."""

from collections.abc import Hashable, Sequence
from concurrent.futures import Executor
from itertools import pairwise
from typing import Any

from .._adapters.partitions import is_group
from .._results.hierarchy import Hierarchy
from .._search.preparing import with_kinds_refitted
from .._search.tree.plan import find_tree
from .._support import checks
from .._support.arrays import largest_first
from .._support.checks import Count, Seed
from .._support.errors import one_warning, short
from .._support.progress import progress_bar
from .advice import (
    note_disagreement,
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
from .request import RunOptions, limits_of, size_constraints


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
    trials, common = run.trials()
    with one_warning(), progress_bar(run.progress, "Searching", trials.number):
        problem = read_problem(graph, attributes, reading, signed=True)
        factor = check_content_weight(
            problem, 1 if content_weight is None else content_weight
        )
        problem = with_kinds_refitted(problem, factor, counts)
        levels, plan = find_tree(problem, factor, counts, constraints, trials)
        problem = with_fields_left_out(problem, factor)
        if plan.embedder and plan.grouping:
            if not isinstance(counts, int | list):
                warn_if_no_structure(
                    plan.grouping.penalized_gain, plan.embedder.likelihood
                )
            note_disagreement(plan.embedder.likelihood, levels[0])
        else:
            warn_if_by_chance(levels[0], problem.likelihood)
    settings = {
        "search": plan.search,
        **common,
        "num_communities": tuple(plan.counts)
        if plan.ends
        else next(iter(plan.counts), None),
        "content_weight": factor,
        "attributes_as": plan.embedder and plan.embedder.likelihood.role,
        **limits_of(constraints),
        **reading.settings(problem),
    }
    return Hierarchy(problem, list(map(largest_first, levels)), factor, settings)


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
