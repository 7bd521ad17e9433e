"""Reading a user's graph, attributes and flow options into a `Problem`."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from .._adapters import Adapter
from .._adapters.base import Wanted, checked_weights
from .._adapters.row_ids import keyed_values
from .._attributes.column import Column
from .._attributes.reading import Read, read_attributes
from .._inputs.kinds import Kind, summed_weights, weighed
from .._inputs.problem import Problem
from .._objectives.flow import Walk, flow_network
from .._support import checks
from .._support.arrays import Floats, Ints, Sparse
from .._support.errors import listing, note, short
from .._support.frames import is_frame
from .._support.missing import is_missing
from .naming import per_node, read_titles
from .opening import attributes_by_kind, open_with_tables

Teleportation: TypeAlias = Literal["nodes", "other_nodes", "links"]
LARGEST_FACTOR = 1e12  # beyond it, the other terms would be lost in rounding
_FEWEST_IN_A_BATCH = 20  # nodes; their mean is then within a quarter of their spread


@dataclass(frozen=True)
class Reading:
    """The options that say how to read a graph, checked one by one."""

    weight: Any = "weight"
    directed: bool | None = None
    tfidf: bool = False
    teleportation: Teleportation = "nodes"
    teleportation_probability: float = 0.15
    personalization: Any = None
    markov_time: float = 1
    layers: Any = None
    batch: Any = None
    node_names: Any = None

    def __post_init__(self) -> None:
        checks.flag("directed", self.directed, optional=True)
        checks.flag("tfidf", self.tfidf)
        models = ("nodes", "other_nodes", "links")
        checks.one_of("teleportation", self.teleportation, models)
        tau = self.teleportation_probability
        checks.number("teleportation_probability", tau, positive=True, at_most=1)
        checks.number(
            "markov_time", self.markov_time, positive=True, at_most=LARGEST_FACTOR
        )
        if not isinstance(self.layers, Hashable) or isinstance(self.layers, bool):
            raise TypeError(
                f"layers must be an edge attribute's name, not {short(self.layers)}. "
                "Pass a mapping of graphs or matrices in place of the graph."
            )
        if self.personalization is not None and self.teleportation == "other_nodes":
            raise ValueError(
                "teleportation='other_nodes' is uniform by definition, so it takes no "
                "personalization. Use 'nodes' or 'links'."
            )

    def settings(self, problem: Problem) -> dict[str, Any]:
        """Return the options that are plain values, as they were resolved."""
        return {
            "directed": problem.arcs is not None,
            "tfidf": bool(self.tfidf),
            "markov_time": float(self.markov_time),
            "teleportation": self.teleportation,
            "teleportation_probability": float(self.teleportation_probability),
        }


def open_graph(
    G: Any, attributes: Any, reading: Reading, to_write: Hashable | None = None
) -> Adapter:
    wanted = Wanted(reading.weight, reading.layers)
    return open_with_tables(
        G, attributes, wanted, to_write, reading.batch, reading.node_names
    )


def read_fields(
    graph: Adapter, attributes: Any, links: Sparse, **options: bool
) -> Read:
    given = attributes_by_kind(graph, attributes) if graph.modes else attributes
    if graph.modes and not given:
        given = None if isinstance(attributes, Mapping) else attributes
    return read_attributes(given, graph, links, **options)


def read_problem(
    graph: Adapter, attributes: Any, reading: Reading, *, signed: bool = False
) -> Problem:
    """`signed` says that the search takes negative weights."""
    wanted = Wanted(reading.weight, reading.layers, signed, reading.directed)
    read = graph.kinds(wanted)
    kinds = weighed([Kind(name, *links) for name, links in read.items()])
    weights, directed = summed_weights(kinds), any(kind.directed for kind in kinds)
    if weights.nnz and not directed:
        _refuse_teleportation(reading)
    walk = Walk(
        directed,
        reading.teleportation,
        float(reading.teleportation_probability),
        _landing(graph, reading.personalization),
        float(reading.markov_time),
    )
    fields, aside = read_fields(graph, attributes, weights, tfidf=reading.tfidf)
    if reading.tfidf and not fields and not aside and attributes is not True:
        raise ValueError("tfidf=True has no content to weigh. Pass attributes too.")
    if None in read and weights is read[None].weights:
        kinds = []
    titles, title_columns = read_titles(graph, attributes, reading.node_names)
    # A matrix's arrays are the user's own, and the result must not change with them.
    return Problem(
        graph.bare(),
        flow_network(weights, walk),
        fields,
        weights.copy() if directed else None,
        titles,
        [kind._replace(weights=kind.weights.copy()) for kind in kinds],
        _batches(graph, reading.batch, bool(fields or aside)),
        aside,
        edges=None if directed or kinds else _compact(weights),
        walk=walk,
        title_columns=title_columns,
    )


def _compact(weights: Sparse) -> Sparse | float:
    """Spare a second copy of the links where they have no weights to speak of."""
    is_even = weights.nnz and not np.ptp(weights.data) and not weights.diagonal().any()
    return float(weights.data[0]) if is_even else weights.copy()


def _batches(graph: Adapter, batch: Any, has_attributes: bool) -> Ints | None:
    if batch is None:
        return None
    column = Column("batch", per_node("batch", batch, graph), graph.names)
    if not has_attributes:
        raise ValueError(
            "batch takes the differences between samples out of the attributes, and "
            "there are none. Pass attributes, or leave it out."
        )
    labels, codes = column.distinct("a node comes from a single batch.")
    if missing := [code for code, label in enumerate(labels) if is_missing(label)]:
        column.refuse(int(np.isin(codes, missing).argmax()), "give every node a batch.")
    sizes = np.bincount(codes)
    if few := [labels[code] for code in np.flatnonzero(sizes < _FEWEST_IN_A_BATCH)]:
        note(
            f"Batches with fewer than {_FEWEST_IN_A_BATCH} nodes are too small to tell "
            f"their offset from their communities: {listing(few, 5)}. Join each to a "
            "batch that is like it."
        )
    return codes if len(labels) > 1 else None


def check_content_weight(problem: Problem, value: Any) -> float:
    weight = checks.number("content_weight", value, at_most=LARGEST_FACTOR)
    if weight not in (0, 1) and not (problem.attributes or problem.set_aside):
        raise ValueError(
            f"content_weight={value} has no content to weigh. Pass attributes, or "
            "leave it out."
        )
    return weight


def _refuse_teleportation(reading: Reading) -> None:
    given = {
        "teleportation": reading.teleportation != Walk.teleportation,
        "teleportation_probability": (
            reading.teleportation_probability != Walk.teleportation_probability
        ),
        "personalization": reading.personalization is not None,
    }
    for option, is_given in given.items():
        if is_given:
            raise ValueError(
                f"{option} does nothing on undirected links, where the walker never "
                "teleports. Leave it out, or pass directed=True."
            )


def _landing(graph: Adapter, personalization: Any) -> Floats | None:
    """Return where the walker lands when it teleports. A node left out gets nothing."""
    if personalization is None:
        return None
    if hasattr(personalization, "items") or is_frame(personalization):
        (keys, _, by_name), given = keyed_values(personalization, graph)
        given = [0 if is_missing(value) else value for value in given]
        positions = graph.locate(keys, by_name=by_name)
        if (positions < 0).any():
            raise ValueError(
                f"personalization names {short(keys[positions.argmin()])}, which is "
                "not a node of the graph. Take it out."
            )
        by_position = dict(zip(positions.tolist(), given, strict=True))
        values = [by_position.get(node, 0) for node in range(len(graph.nodes))]
    elif isinstance(personalization, Hashable):
        values = [0 if is_missing(v) else v for v in graph.column(personalization)]
    else:
        raise TypeError(
            "personalization must be a node attribute's name or a mapping from node "
            f"to weight, not {short(personalization)}."
        )
    if not values:
        return None
    weights = checked_weights(
        values, lambda node: f"In personalization, node {short(graph.names[node])}"
    )
    if not weights.any():
        raise ValueError("personalization is 0 on every node. Give some node more.")
    weights = weights / weights.max()
    return weights / np.sum(weights)
