"""The Content Map Equation's three calls."""

from collections.abc import Hashable
from concurrent.futures import Executor
from typing import Any

from ._adapters import Adapter, adapt
from ._options import Count, Seed
from ._partitions import read_partition
from ._problem import Teleportation, read_problem
from ._request import run_search, warn_of_scale
from ._result import ContentMap
from ._search.plan import Method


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
    method: Method = "recursive",
    num_communities: Count | None = None,
    min_size: int = 1,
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

    Parameters
    ----------
    G : NetworkX graph, igraph.Graph, or square numpy or SciPy matrix
        On igraph and matrices, a node is its index. Parallel edges are summed.
    attributes : name, field, list of those, matrix or DataFrame, optional
        The nodes' content; by default links alone count. A field is a `Category`,
        `Tags`, `Text`, `Number` or `Vector`, and a bare name has its kind inferred.
        A matrix has a row per node, in node order. A DataFrame is indexed by node,
        or by vertex name on an igraph graph that has names.
    weight : name, sequence or None, default "weight"
        The edge attribute, taken as 1 where absent; None for unweighted. On igraph,
        also a number per edge.
    directed : bool, optional
        By default as the graph is; a matrix is directed unless it is symmetric.
        False sums the two directions.
    content_weight : float, optional
        How much content counts against links: η in [2]_. By default 1; with
        `num_communities`, the root of the values per node, kept within 1 and 4.
    tfidf : bool, default False
        Down-weight common words, tags and non-negative vector columns.
    teleportation : {"nodes", "other_nodes", "links"}, default "nodes"
        The flow model on directed links: that of [3]_, that of [1]_, or Infomap's.
    teleportation_probability : float, default 0.15
        How often the walker jumps, on directed links.
    personalization : name or mapping, optional
        Where the walker lands: a node attribute, or weights by node.
    markov_time : float, default 1
        Scales link flow. Larger values give larger communities.
    method : {"recursive", "bottom_up", "top_down"}, default "recursive"
        The search of [3]_, or the slower algorithm 1 or 2 of [1]_.
    num_communities : int or "auto", optional
        Exactly so many communities, or a readable number chosen from the data. By
        default whatever codes best, which with rich content is many small ones.
    min_size : int, default 1
        Smaller communities are merged where that costs the fewest bits.
    initial_partition : node sets, mapping or VertexClustering, optional
        A warm start, which may leave nodes out. The result never codes worse than a
        complete start that meets `num_communities` and `min_size`.
    num_trials : int, default 1
        Keep the shortest code of so many searches.
    seed : int, random.Random, or numpy Generator or RandomState, optional
        As in NetworkX: None follows the `random` module.
    community_attribute : name, optional
        Write each node's community number to this attribute of `G`.
    executor : concurrent.futures.Executor, optional
        Runs the trials. The result is the same with or without it.
    progress : bool, optional
        Show a progress bar. By default, on long work in a terminal or notebook.

    Returns
    -------
    list of sets, or igraph.VertexClustering
        The communities, largest first. A clustering also has `codelength`.

    Warns
    -----
    ScaleWarning
        If most linked nodes end up alone, or 100 or more all together.
    InputWarning
        If an attribute is ambiguous, or cannot tell nodes apart.

    See Also
    --------
    content_map : The same search, with its explanation.
    content_map_equation : The code length of any partition.

    References
    ----------
    .. [1] L. M. Smith, L. Zhu, K. Lerman and A. G. Percus, "Partitioning Networks
       with Node Attributes by Compressing Information Flow".
    .. [2] S. Emmons and P. J. Mucha, "A Map Equation with Metadata: Varying the Role
       of Attributes in Community Detection".
    .. [3] M. Rosvall, D. Axelsson and C. T. Bergstrom, "The map equation".

    Examples
    --------
    Links alone see nothing in a ring. Its nodes' topics do:

    >>> G = nx.cycle_graph(6)
    >>> nx.set_node_attributes(G, dict(enumerate("aaabbb")), "topic")
    >>> cm.content_map_communities(G, "topic", seed=0)
    [{0, 1, 2}, {3, 4, 5}]
    """
    graph, result = _search(**locals())
    communities = graph.partition(result._modules, lambda: result.codelength)
    if community_attribute is not None:
        graph.write(community_attribute, result._modules.tolist())
    return communities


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
    method: Method = "recursive",
    num_communities: Count | None = None,
    min_size: int = 1,
    initial_partition: Any = None,
    num_trials: int = 1,
    seed: Seed = None,
    community_attribute: Hashable | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> ContentMap:
    """Find communities, and explain them.

    The parameters, and the search, are those of `content_map_communities`.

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
    graph, result = _search(**locals())
    if community_attribute is not None:
        graph.write(community_attribute, result._modules.tolist())
    return result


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
) -> float:
    """Return a partition's code length, in bits per step. Lower is better.

    Parameters
    ----------
    G : NetworkX graph, igraph.Graph, or square numpy or SciPy matrix
    communities : node sets, mapping from node to label, or VertexClustering
    attributes : name, field, list of those, matrix or DataFrame, optional
        Without them, this is the plain map equation.
    content_weight : float, default 1
        η. The other options are those of `content_map_communities`.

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
    the sum of its M.

    Examples
    --------
    >>> G = nx.barbell_graph(3, 0)
    >>> round(cm.content_map_equation(G, [{0, 1, 2}, {3, 4, 5}]), 3)
    2.321
    >>> round(cm.content_map_equation(G, [set(G)]), 3)
    2.557
    """
    graph = adapt(G)
    modules = read_partition(communities, graph.index)
    problem = read_problem(
        graph,
        attributes,
        weight=weight,
        directed=directed,
        tfidf=tfidf,
        teleportation=teleportation,
        teleportation_probability=teleportation_probability,
        personalization=personalization,
        markov_time=markov_time,
    )
    content_weight = problem.check_content_weight(content_weight)
    return ContentMap(problem, modules, content_weight).codelength


def _search(
    G: Any,
    attributes: Any,
    content_weight: float | None,
    community_attribute: Hashable | None,
    **options: Any,
) -> tuple[Adapter, ContentMap]:
    graph = adapt(G)
    if community_attribute is not None:
        graph.check_writable(community_attribute)
    problem, [weight], [modules] = run_search(
        graph, attributes, [content_weight], **options
    )
    if options["num_communities"] is None and options["min_size"] == 1:
        warn_of_scale(problem, modules, weight)
    return graph, ContentMap(problem, modules, weight)
