"""The Content Map Equation's three calls."""

from collections.abc import Hashable
from concurrent.futures import Executor
from typing import Any

from .._adapters.partitions import read_partition
from .._results.content_map import ContentMap
from .._search.choice import Method
from .._support.checks import Count, Seed
from .._support.errors import one_warning
from .parameters import with_parameters
from .reading import (
    Reading,
    Teleportation,
    check_content_weight,
    open_graph,
    read_problem,
)
from .request import Request, RunOptions, run_search


@with_parameters()
def content_map_communities(
    G: Any,
    attributes: Any = None,
    *,
    weight: Any = "weight",
    directed: bool | None = None,
    content_weight: float | None = None,
    tfidf: bool = False,
    teleportation: Teleportation = "nodes",
    teleportation_probability: float = 0.15,
    personalization: Any = None,
    markov_time: float = 1,
    layers: Hashable | None = None,
    batch: Any = None,
    node_names: Any = None,
    method: Method = "recursive",
    regularized: bool | None = None,
    num_communities: Count | None = None,
    min_size: int = 1,
    max_size: int | None = None,
    connected: bool = False,
    fixed: Any = None,
    initial_partition: Any = None,
    num_trials: int = 1,
    seed: Seed = None,
    community_attribute: Hashable | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Any:
    """Find communities whose nodes are well linked and alike in their attributes.

    This minimises the Content Map Equation [1]_: the bits per step that it takes to
    describe a random walk, and the content of each node that it visits.
    For a few readable communities, in which attributes count only as far as the
    evidence supports them, pass `num_communities="auto"`.

    {parameters}

    Returns
    -------
    list of sets, or igraph.VertexClustering
        The communities, largest first. A clustering also has `codelength`.

    Warns
    -----
    ScaleWarning
        If most linked nodes end up alone, or one community holds nearly all of them.
    InputWarning
        If an attribute is ambiguous, has no relevance, or cannot tell nodes apart.

    See Also
    --------
    content_map : The same search, with its explanation.
    content_map_equation : The code length of any partition.

    References
    ----------
    .. [1] L. M. Smith, L. Zhu, K. Lerman and A. G. Percus, "Partitioning Networks
       with Node Attributes by Compressing Information Flow".
       https://doi.org/10.1145/2968451
    .. [2] S. Emmons and P. J. Mucha, "A Map Equation with Metadata: Varying the Role
       of Attributes in Community Detection".
       https://doi.org/10.1103/PhysRevE.100.022301
    .. [3] M. Rosvall, D. Axelsson and C. T. Bergstrom, "The map equation".
       https://doi.org/10.1140/epjst/e2010-01179-1

    Examples
    --------
    Links alone see nothing in a ring. Its nodes' topics do:

    >>> G = nx.cycle_graph(6)
    >>> nx.set_node_attributes(G, dict(enumerate("aaabbb")), "topic")
    >>> cm.content_map_communities(G, "topic", seed=0)
    [{0, 1, 2}, {3, 4, 5}]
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
    request = Request(
        method=method,
        regularized=regularized,
        num_communities=num_communities,
        min_size=min_size,
        max_size=max_size,
        connected=connected,
        fixed=fixed,
        initial_partition=initial_partition,
        run=RunOptions(num_trials, seed, executor, progress),
    )
    graph = open_graph(G, attributes, reading, community_attribute)
    [result] = run_search(graph, attributes, [content_weight], reading, request)
    communities = graph.partition(result._modules, lambda: result.codelength)
    if community_attribute is not None:
        graph.write(community_attribute, result._modules.tolist())
    return communities


@with_parameters()
def content_map(
    G: Any,
    attributes: Any = None,
    *,
    weight: Any = "weight",
    directed: bool | None = None,
    content_weight: float | None = None,
    tfidf: bool = False,
    teleportation: Teleportation = "nodes",
    teleportation_probability: float = 0.15,
    personalization: Any = None,
    markov_time: float = 1,
    layers: Hashable | None = None,
    batch: Any = None,
    node_names: Any = None,
    method: Method = "recursive",
    regularized: bool | None = None,
    num_communities: Count | None = None,
    min_size: int = 1,
    max_size: int | None = None,
    connected: bool = False,
    fixed: Any = None,
    initial_partition: Any = None,
    num_trials: int = 1,
    seed: Seed = None,
    community_attribute: Hashable | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> ContentMap:
    """Find communities, and explain them.

    This is the search of `content_map_communities`, with a richer result.

    {parameters}

    Returns
    -------
    ContentMap
        The communities, with their code length, what sets each apart, a table, a
        plot and a summary for notebooks.

    Examples
    --------
    >>> G = nx.karate_club_graph()
    >>> result = cm.content_map(G, "club", num_communities=2, seed=0)
    >>> sorted(top[0].value for top in result.top_attributes())
    ['Mr. Hi', 'Officer']
    >>> result.codelength < result.one_module_codelength
    True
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
    request = Request(
        method=method,
        regularized=regularized,
        num_communities=num_communities,
        min_size=min_size,
        max_size=max_size,
        connected=connected,
        fixed=fixed,
        initial_partition=initial_partition,
        run=RunOptions(num_trials, seed, executor, progress),
    )
    graph = open_graph(G, attributes, reading, community_attribute)
    [result] = run_search(graph, attributes, [content_weight], reading, request)
    if community_attribute is not None:
        graph.write(community_attribute, result._modules.tolist())
    return result._continuing(initial_partition)._continuing(fixed)


@with_parameters("""
    communities : node sets, mapping from node to label, or VertexClustering
        The partition to score.
    content_weight : float, default 1
        How much the attributes count against the links: η below.
""")
def content_map_equation(
    G: Any,
    communities: Any,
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
) -> float:
    """Return a partition's code length, in bits per step. Lower is better.

    {parameters}

    Raises
    ------
    NotAPartition
        Unless every node is in exactly one community.

    Notes
    -----
    With f(x) = x log2 x, visit rates p, and each module's flow P, exit flow x and
    enter flow e::

        links   = f(Σe) − Σf(e) + Σ[f(x + P) − f(x)] − Σf(p)
        content = Σ over fields of share · Σ over modules of [f(C) − Σf(M)]
        L       = links + η · content

    In a field each node's values sum to 1. M is a module's sum of p · value, and C
    the sum of its M. The walker follows positive links only.

    Examples
    --------
    >>> G = nx.barbell_graph(3, 0)
    >>> round(cm.content_map_equation(G, [{0, 1, 2}, {3, 4, 5}]), 3)
    2.321
    >>> round(cm.content_map_equation(G, [set(G)]), 3)
    2.557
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
    )
    graph = open_graph(G, attributes, reading)
    modules = read_partition(communities, graph)
    with one_warning():
        problem = read_problem(graph, attributes, reading, signed=True)
    content_weight = check_content_weight(problem, content_weight)
    return ContentMap(problem, modules, content_weight).codelength
