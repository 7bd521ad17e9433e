"""Emmons and Mucha's focusing knob: a partition for each content weight."""

from collections.abc import Hashable, Iterable
from concurrent.futures import Executor
from typing import Any

from .._adapters.partitions import is_group
from .._results.sweep import Sweep
from .._search.choice import Method
from .._support.checks import Count, Seed
from .._support.errors import short
from .parameters import with_parameters
from .reading import Reading, Teleportation, open_graph
from .request import Request, RunOptions, run_search


@with_parameters("""
    content_weights : numbers, default (0, 0.25, 0.5, 1, 2, 4)
        How much the attributes count against the links, in each of the searches.
    regularized : bool, default False
        Count each attribute by its evidence. By default a sweep minimises the papers'
        equation, with a count too.
""")
def content_weight_sweep(
    G: Any,
    attributes: Any,
    content_weights: Iterable[float] = (0, 0.25, 0.5, 1, 2, 4),
    *,
    weight: Any = "weight",
    directed: bool | None = None,
    tfidf: bool = False,
    teleportation: Teleportation = "nodes",
    teleportation_probability: float = 0.15,
    personalization: Any = None,
    markov_time: float = 1,
    layers: Hashable | None = None,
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
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Sweep:
    """Search at each of several content weights, reading the graph once.

    Each weight also tries the other weights' partitions, so content bits never rise
    with the weight, and link bits never fall.

    {parameters}

    Returns
    -------
    Sweep
        A `ContentMap` for each weight, in the order given.

    Examples
    --------
    >>> G = nx.cycle_graph(6)
    >>> nx.set_node_attributes(G, dict(enumerate("aaabbb")), "topic")
    >>> sweep = cm.content_weight_sweep(G, "topic", [0, 1], seed=0)
    >>> [result.communities for result in sweep]
    [[{0, 1, 2, 3, 4, 5}], [{0, 1, 2}, {3, 4, 5}]]
    """
    weights = list(content_weights) if is_group(content_weights) else []
    if not weights or any(weight is None for weight in weights):
        raise ValueError(
            "content_weights must be some numbers, such as [0, 1, 2], not "
            f"{short(content_weights)}."
        )
    if attributes is None or (isinstance(attributes, list | tuple) and not attributes):
        raise ValueError("A sweep has no content to weigh. Pass attributes.")
    reading = Reading(
        weight=weight,
        directed=directed,
        tfidf=tfidf,
        teleportation=teleportation,
        teleportation_probability=teleportation_probability,
        personalization=personalization,
        markov_time=markov_time,
        layers=layers,
        node_names=node_names,
    )
    request = Request(
        method=method,
        regularized=False if regularized is None else regularized,
        num_communities=num_communities,
        min_size=min_size,
        max_size=max_size,
        connected=connected,
        fixed=fixed,
        initial_partition=initial_partition,
        run=RunOptions(num_trials, seed, executor, progress),
    )
    graph = open_graph(G, attributes, reading)
    return Sweep(run_search(graph, attributes, weights, reading, request))
