"""The call that finds communities at every scale."""

from collections.abc import Hashable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from .._adapters import Adapter
from .._adapters.partitions import is_group
from .._adapters.paths import read_paths
from .._engine.constraints import Constraints
from .._results.hierarchy import Hierarchy
from .._search.preparing import prepared, with_kinds_refitted
from .._search.tree.plan import TreePlan, find_tree, tree_from, with_finer_levels
from .._search.trials import Trials
from .._support import checks
from .._support.arrays import Ints, label_count, largest_first
from .._support.checks import Count, Seed
from .._support.errors import one_warning, short
from .._support.progress import progress_bar
from .advice import (
    note_disagreement,
    note_unlinked,
    warn_if_by_chance,
    warn_if_no_structure,
    warn_of_minus_one,
    with_fields_left_out,
)
from .parameters import with_advice, with_parameters
from .reading import (
    Reading,
    Teleportation,
    check_content_weight,
    open_graph,
    read_problem,
)
from .request import RunOptions, limits_of, size_constraints
from .updating import margins_for

_NOT_TAKEN = {
    "community_attribute": "Call annotate(G, name) on the tree, or on a level.",
    "method": "Leave it out, or call content_map for one level of communities.",
    "regularized": "Leave it out: a tree with attributes is always regularized.",
}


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
    fixed : Hierarchy, or mapping from node to path, optional
        A tree to keep. Its nodes stay where they are, and all others join paths that
        it has. A path is a tuple such as (1, 4), or text such as "1:4". The table from
        a tree's `to_frame` works too. `Hierarchy.match` gives the earlier numbers.
    initial_partition : Hierarchy, or mapping from node to path, optional
        A tree to start from, in the same forms. A node moves where the evidence for it
        is clear, new communities may form, and the leaves may be split further.
""")
@with_advice(_NOT_TAKEN)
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
    fixed: Any = None,
    initial_partition: Any = None,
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
    given = _given_tree(graph, fixed, initial_partition, counts, constraints)
    with one_warning(), progress_bar(run.progress, "Searching", trials.number):
        problem = read_problem(graph, attributes, reading, signed=True)
        factor = check_content_weight(
            problem, 1 if content_weight is None else content_weight
        )
        problem = with_kinds_refitted(problem, factor, counts)
        model = prepared(problem.search_likelihood(factor))
        plan = TreePlan(problem.network, model, constraints)
        rng, shown = np.random.default_rng(trials.seed), counts
        if given is None:
            levels, plan = _searched(plan, counts, trials)
            search = plan.search
            shown = list(plan.counts) if plan.ends else next(iter(plan.counts), None)
        elif fixed is None:
            plan = replace(plan, counts=[label_count(given[0])])
            levels = tree_from(
                plan, given, margins_for(problem, initial_partition), rng
            )
            is_top = len(given) == 1 and not isinstance(initial_partition, Hierarchy)
            splits = is_top and not isinstance(counts, list)
            levels, search = (
                with_finer_levels(plan, levels, rng, splits=splits),
                "updated_tree",
            )
        else:
            levels, search = tree_from(plan, given, np.inf, rng), "fixed_tree"
            problem = problem.with_fixed(given)
        problem = with_fields_left_out(problem, factor)
        if given is None:
            note_unlinked(model.likelihood, levels[0])
    settings = {
        "search": search,
        "num_communities": tuple(shown) if isinstance(shown, list) else shown,
        "attributes_as": model.likelihood.role,
        **common,
        "auto": not isinstance(counts, int | list),
        "content_weight": factor,
        **limits_of(constraints),
        "num_fixed": 0 if problem.fixed is None else int((problem.fixed[0] >= 0).sum()),
        **reading.settings(problem),
    }
    if given is None:
        levels = list(map(largest_first, levels))
    else:  # among equals the given order holds, so that a rebuilt tree has its numbers
        levels = [
            np.argsort(-np.bincount(m), kind="stable").argsort()[m] for m in levels
        ]
    tree = Hierarchy(problem, levels, factor, settings, model=model)
    return tree._continuing(initial_partition)._continuing(fixed)


def _searched(
    plan: TreePlan, counts: Count | list[int] | None, trials: Trials
) -> tuple[list[Ints], TreePlan]:
    """Return a new tree and the plan that made it, and warn of doubts."""
    levels, plan = find_tree(plan, counts, trials)
    likelihood = plan.model.likelihood
    if not plan.counts:
        warn_if_by_chance(levels[0], likelihood)
    elif plan.grouping and not isinstance(counts, int):
        warn_if_no_structure(plan.grouping.penalized_gain, likelihood)
    note_disagreement(likelihood, levels[0])
    return levels, plan


def _given_tree(
    graph: Adapter,
    fixed: Any,
    start: Any,
    counts: Count | list[int] | None,
    constraints: Constraints,
) -> Ints | None:
    """Return levels × nodes of `fixed` or `initial_partition`, if it has a node."""
    if fixed is not None and start is not None:
        raise ValueError(
            "A tree takes either fixed or initial_partition. Pass fixed to keep the "
            "paths, or initial_partition to let them change."
        )
    if fixed is None and start is None:
        return None
    option = "initial_partition" if fixed is None else "fixed"
    levels = read_paths(start if fixed is None else fixed, graph).levels
    if not (known := levels[0] >= 0).any():
        return None
    limits = constraints if start is None else replace(constraints, max_size=None)
    if described := limits.describe():
        raise ValueError(
            f"The communities of {option} may not meet {described}. Leave out one or "
            "the other."
        )
    has = [len(np.unique(level[known])) for level in levels]
    if counts not in (None, "auto", has[0], has):
        raise ValueError(
            f"{option} has {has} communities on its levels, and num_communities is "
            f"{counts}. Leave out one or the other."
        )
    warn_of_minus_one(fixed)
    return levels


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
