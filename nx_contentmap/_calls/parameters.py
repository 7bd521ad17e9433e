"""The description of each parameter that several calls share, written once."""

import inspect
import re
import textwrap
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

Call = TypeVar("Call", bound=Callable[..., Any])

SHARED = """
G : NetworkX graph, igraph.Graph, Edges, table or array of edges, or square matrix
    A pandas, polars or Arrow table has a row per edge, and `Edges` names its ends. An
    array of integers, E × 2 or 2 × E, lists edges among the nodes 0 to n − 1. In a
    numpy, SciPy or labelled matrix, a larger entry is a closer link. On igraph and
    matrices, a node is its index. Parallel edges are summed. For several kinds of link,
    a mapping from each kind to its graph.
attributes : True, name, field, list of those, matrix or table, optional
    The nodes' content; by default links alone count. A field is a `Category`,
    `Tags`, `Text`, `Number`, `Vector` or `Points`; a bare name's kind is inferred.
    A matrix has a row per node, in node order. A table has the nodes as its index or
    in a column; on an igraph graph that has names, the vertex names. True means every
    node attribute. With True or a table, bookkeeping such as ids, centralities and
    layout is set aside, and the result's `fields` says so. With two kinds of node, a
    mapping from either kind to any of those.
weight : name, sequence or None, default "weight"
    The edge attribute or column, taken as 1 where absent; None for unweighted. In a
    table of edges, the default finds a column such as "Weight" or "count". On igraph
    and lists of edges, also a number per edge. A negative weight keeps its ends apart,
    and needs `num_communities` or `content_map_hierarchy`.
directed : bool, optional
    By default as the graph is; a matrix is directed unless it is symmetric, and
    a list of edges is undirected. False sums the two directions.
content_weight : float, optional
    How much the attributes count against the links. At 0, links alone count.
    In a regularized search, it multiplies their log likelihood. The default is 1.
    With `num_communities` and `regularized=False`, the default is the square root of
    the mean number of values a node, kept between 1 and 4. To repeat a search, pass
    its `settings["content_weight"]`, and not the result's `content_weight`.
tfidf : bool, default False
    Down-weight common words, tags and non-negative vector columns.
teleportation : {"nodes", "other_nodes", "links"}, default "nodes"
    Where the random walker lands when it jumps, on directed links: on any node,
    on any other node, or on a link, as in Infomap.
teleportation_probability : float, default 0.15
    How often the walker jumps, on directed links.
personalization : name or mapping, optional
    Where the walker lands: a node attribute, or weights by node.
markov_time : float, default 1
    Scales the flow on links. Larger values give larger communities. It changes no
    community in a regularized search with `num_communities`, or in a tree with
    attributes, since those do not use the random walk.
layers : name, optional
    The edge attribute or column with each link's kind. Each kind then counts by the
    evidence that it carries, and the result's `layer_weights` says how much.
batch : name, or a value for each node, optional
    The sample that each node came from. What differs between samples is taken out
    of the attributes, and the search is regularized.
node_names : name, or a value for each node, optional
    What labels, tables and pictures call the nodes. By default an attribute that is
    called label, name or title, or one that plainly holds names.
method : {"recursive", "bottom_up", "top_down"}, default "recursive"
    The fast search, or one of the two slower searches of Smith et al.
regularized : bool, optional
    Count each attribute by the evidence that it carries, and leave out those on which
    linked nodes agree no more than chance explains. By default this is on when
    `num_communities`, `fixed` or `batch` is given. False minimises the papers'
    equation.
num_communities : int or "auto", optional
    The exact number of communities, or "auto" for a readable number that is chosen
    from the data. By default the search takes the number with the shortest code.
min_size : int, default 1
    The fewest nodes that a community may have.
max_size : int, optional
    The most nodes that a community may have.
connected : bool, default False
    Make every community connected, without regard to the direction of links.
fixed : mapping from node to label, or any partition, optional
    What is known beforehand. Nodes with the same label stay together, nodes with
    different labels stay apart, and all other nodes are placed around them.
initial_partition : ContentMap, node sets, mapping or VertexClustering, optional
    Communities to start from, which may leave nodes out. If they cover every node
    and meet the other options, the result is never worse than they are, by the
    measure that the search minimises. Labels that you gave a result carry over.
num_trials : int, default 1
    Search this many times, and keep the best result.
seed : int, random.Random, or numpy Generator or RandomState, optional
    As in NetworkX: None follows the `random` module.
community_attribute : name, optional
    Write each node's community number to this attribute of `G`.
executor : concurrent.futures.Executor, optional
    Runs the trials in parallel. The result is the same with or without it.
progress : bool, optional
    Show a progress bar. By default, on long work in a terminal or notebook.
"""


def with_parameters(own: str = "") -> Callable[[Call], Call]:
    """Put the call's parameters where its docstring says `{parameters}`.

    `own` describes those that only this call has, or that mean something else in it.
    """
    entries = _entries(SHARED) | _entries(textwrap.dedent(own))

    def fill(call: Call) -> Call:
        listed = "\n".join(entries[name] for name in inspect.signature(call).parameters)
        section = f"Parameters\n----------\n{listed}"
        text = inspect.cleandoc(call.__doc__ or "")
        call.__doc__ = text.replace("{parameters}", section)
        return call

    return fill


def with_advice(not_taken: dict[str, str]) -> Callable[[Call], Call]:
    """Answer the options of other calls with what to do in this one."""

    def guard(call: Call) -> Call:
        @wraps(call)
        def guarded(*args: Any, **options: Any) -> Any:
            for name in not_taken.keys() & options.keys():
                raise TypeError(f"{call.__name__} takes no {name}. {not_taken[name]}")
            return call(*args, **options)

        return cast(Call, guarded)

    return guard


def _entries(text: str) -> dict[str, str]:
    entries = re.split(r"\n(?=\w)", text.strip())
    return {entry.partition(" ")[0]: entry for entry in entries}
