"""The two calls for overlapping communities."""

from collections.abc import Hashable
from concurrent.futures import Executor
from typing import Any, Literal, NamedTuple

import numpy as np

from .._adapters import Adapter
from .._adapters.base import Wanted
from .._overlap.binary import binary_attributes, binary_links
from .._overlap.cover import belonging
from .._overlap.fit import AffiliationObjective
from .._overlap.likelihood import LinkModel
from .._overlap.selection import (
    ATTRIBUTE_WEIGHTS,
    L1_PENALTIES,
    MOST_CELLS,
    select_and_fit,
)
from .._results.affiliations import Affiliations
from .._support import checks
from .._support.arrays import Floats, Sparse
from .._support.checks import Count, Seed
from .._support.errors import ScaleWarning, one_warning, warn
from .._support.progress import progress_bar
from .advice import FEW
from .naming import read_titles
from .parameters import with_parameters
from .reading import LARGEST_FACTOR, Reading, open_graph, read_fields
from .request import RunOptions

_PARAMETERS = """
    G : NetworkX graph, igraph.Graph, or square numpy or SciPy matrix
        Read as undirected and unweighted, and without self-loops.
    attributes : True, name, field, list of those, matrix or DataFrame, optional
        As for `content_map_communities`, and then made 0 or 1. Missing values are
        left out of the likelihood.
    num_communities : int or "auto", default "auto"
        How many to fit. Empty, repeated and one-node communities are dropped.
        "auto" takes the smallest count, up to 100, that predicts held-out links and
        attributes about as well as the best does.
    attribute_weight : float or "auto", default 0.5
        α, from 0 to 1: attributes count α, and links 1 − α. "auto" chooses among
        0.25, 0.5 and 0.75.
    l1_penalty : float or "auto", default 1.0
        λ: larger values tie fewer attributes to each community. "auto" chooses
        between 0.1 and 1.
    weight : name, sequence or None, default "weight"
        An edge of weight 0 is no link. None accepts that weights are dropped.
    directed : False, optional
        False accepts that direction is dropped.
    min_size : int, default 1
        Smaller communities are dropped, and the others fitted again.
    num_trials : int, default 1
        Keep the most likely of so many fits, from different starts.
    community_attribute : name, optional
        Write each node's community numbers to this attribute of `G`, as a string
        such as "0,2". A node in no community gets "".
    executor : concurrent.futures.Executor, optional
        Runs the candidate settings and the trials, with the same result.
"""


@with_parameters(_PARAMETERS)
def cesna_communities(
    G: Any,
    attributes: Any = None,
    *,
    num_communities: Count = "auto",
    attribute_weight: float | Literal["auto"] = 0.5,
    l1_penalty: float | Literal["auto"] = 1.0,
    weight: Any = "weight",
    directed: bool | None = None,
    node_names: Any = None,
    min_size: int = 1,
    num_trials: int = 1,
    seed: Seed = None,
    community_attribute: Hashable | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Any:
    """Find overlapping communities that explain both the links and the attributes.

    This fits CESNA [1]_, in which each node has a strength in each community. Nodes
    that share communities tend to link, and strengths predict attributes. Without
    attributes it is BigCLAM. A node may be in several communities, or in none.

    {parameters}

    Returns
    -------
    list of sets, or igraph.VertexCover
        The communities, largest first.

    Warns
    -----
    InputWarning
        If direction, weights, self-loops or amounts of attributes are dropped.
    ScaleWarning
        If fewer communities are left than were asked for, or most nodes are in none.

    See Also
    --------
    cesna : The same fit, with its explanation.

    References
    ----------
    .. [1] J. Yang, J. McAuley and J. Leskovec, "Community Detection in Networks with
       Node Attributes". https://doi.org/10.1109/ICDM.2013.167

    Examples
    --------
    >>> G = nx.compose(nx.complete_graph(range(6)), nx.complete_graph(range(5, 10)))
    >>> cm.cesna_communities(G, num_communities=2, seed=0)
    [{0, 1, 2, 3, 4, 5}, {5, 6, 7, 8, 9}]
    """
    model = _Model(num_communities, attribute_weight, l1_penalty, min_size)
    run = RunOptions(num_trials, seed, executor, progress)
    reading = Reading(weight, directed, node_names=node_names)
    graph = open_graph(G, attributes, reading, community_attribute)
    result = _fit(graph, attributes, reading, model, run)
    communities = graph.cover(result.communities)
    if community_attribute is not None:
        graph.write(community_attribute, result._labels())
    return communities


@with_parameters(_PARAMETERS)
def cesna(
    G: Any,
    attributes: Any = None,
    *,
    num_communities: Count = "auto",
    attribute_weight: float | Literal["auto"] = 0.5,
    l1_penalty: float | Literal["auto"] = 1.0,
    weight: Any = "weight",
    directed: bool | None = None,
    node_names: Any = None,
    min_size: int = 1,
    num_trials: int = 1,
    seed: Seed = None,
    community_attribute: Hashable | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Affiliations:
    """Find overlapping communities, and explain them.

    This is the fit of `cesna_communities`, with a richer result.

    {parameters}

    Returns
    -------
    Affiliations
        The communities, with each node's strengths, each attribute's weights, a
        partition, a table, a plot and a summary for notebooks.

    Examples
    --------
    >>> G = nx.compose(nx.complete_graph(range(6)), nx.complete_graph(range(5, 10)))
    >>> G.add_node("loner")
    >>> cm.cesna(G, num_communities=2, seed=0).unassigned
    {'loner'}
    """
    model = _Model(num_communities, attribute_weight, l1_penalty, min_size)
    run = RunOptions(num_trials, seed, executor, progress)
    reading = Reading(weight, directed, node_names=node_names)
    graph = open_graph(G, attributes, reading, community_attribute)
    result = _fit(graph, attributes, reading, model, run)
    if community_attribute is not None:
        graph.write(community_attribute, result._labels())
    return result


class _Model(NamedTuple):
    """The options that shape the model, as they were given."""

    num_communities: Count
    attribute_weight: float | Literal["auto"]
    l1_penalty: float | Literal["auto"]
    min_size: int


def _fit(
    graph: Adapter, attributes: Any, reading: Reading, model: _Model, run: RunOptions
) -> Affiliations:
    count = _count(model.num_communities, len(graph.nodes))
    alphas = _choices("attribute_weight", model.attribute_weight, ATTRIBUTE_WEIGHTS, 1)
    penalties = _choices("l1_penalty", model.l1_penalty, L1_PENALTIES, LARGEST_FACTOR)
    min_size = checks.whole("min_size", model.min_size)
    if reading.directed:
        raise ValueError("CESNA's links have no direction. Leave out directed=True.")
    streams = checks.seed_sequence(run.seed)

    if isinstance(graph.graph, dict):
        raise TypeError("CESNA takes one kind of link. Pass a single graph or matrix.")

    with one_warning(), progress_bar(run.progress, "Fitting", None):
        weights = graph.kinds(Wanted(reading.weight))[None].weights
        fields, aside = read_fields(graph, attributes, weights, zeros_count=True)
        titles, title_columns = read_titles(graph, attributes, reading.node_names)
        _check_attribute_options(bool(fields), alphas, penalties)
        links = binary_links(
            weights,
            mind_weights=reading.weight is not None,
            mind_direction=reading.directed is None,
        )
        binary, values = binary_attributes(fields)
        fit = select_and_fit(
            AffiliationObjective(LinkModel(links), binary, alphas[0]),
            count,
            alphas,
            penalties,
            min_size=min_size,
            num_trials=int(run.num_trials),
            seed=streams,
            executor=run.executor,
        )
    if count and (left := fit.strengths.shape[1]) < count:
        warn(
            f"Of num_communities={count}, {left} remain: the others were empty, "
            "repeated or too small. Ask for fewer, or for 'auto'.",
            ScaleWarning,
        )
    _warn_if_most_are_left_out(fit.strengths, links)
    return Affiliations(
        graph.bare(),
        links,
        fields,
        values,
        fit,
        titles,
        aside,
        title_columns,
    )


def _warn_if_most_are_left_out(strengths: Floats, links: Sparse) -> None:
    linked = np.diff(links.indptr) > 0
    total, left = (
        int(linked.sum()),
        int((linked & ~belonging(strengths).any(axis=1)).sum()),
    )
    if total >= FEW and 2 * left > total:
        warn(
            f"CESNA left {left:,} of the {total:,} linked nodes in no community, since "
            "it finds only densely linked groups. Pass a larger num_communities, or "
            "place every node with to_partition() or content_map.",
            ScaleWarning,
        )


def _count(value: Count, nodes: int) -> int | None:
    count = checks.community_count(value, nodes)
    if isinstance(count, str):
        return None
    if count * nodes > MOST_CELLS:
        raise ValueError(
            f"CESNA keeps a strength for each node and community, and {nodes:,} × "
            f"{count:,} is past the limit of {MOST_CELLS:,}. Ask for fewer."
        )
    return count


def _choices(
    name: str, value: Any, grid: tuple[float, ...], at_most: float
) -> tuple[float, ...]:
    if checks.is_auto(value):
        return grid
    return (checks.number(name, value, at_most=at_most, also="'auto' or "),)


def _check_attribute_options(
    has_attributes: bool, alphas: tuple[float, ...], penalties: tuple[float, ...]
) -> None:
    if not has_attributes and alphas not in ((0.5,), (0,)):
        raise ValueError(
            "attribute_weight has no attributes to weigh. Pass some, or leave it out."
        )
    if penalties != (1,) and not (has_attributes and any(alphas)):
        raise ValueError(
            "l1_penalty does nothing unless attributes count. Leave it out, or pass "
            "attributes and an attribute_weight above 0."
        )
