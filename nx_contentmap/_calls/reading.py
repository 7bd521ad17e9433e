"""Reading a user's graph, attributes and flow options into a `Problem`."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from .._adapters import Adapter
from .._adapters.base import checked_weights
from .._attributes.reading import read_attributes
from .._model.flow import Walk, flow_network
from .._model.problem import Problem
from .._support import checks
from .._support.arrays import Floats
from .._support.errors import short
from .._support.missing import is_missing

Teleportation: TypeAlias = Literal["nodes", "other_nodes", "links"]
LARGEST_FACTOR = 1e12  # beyond it, the other terms would be lost in rounding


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
        if self.personalization is not None and self.teleportation == "other_nodes":
            raise ValueError(
                "teleportation='other_nodes' is uniform by definition, so it takes no "
                "personalization. Use 'nodes' or 'links'."
            )


def read_problem(graph: Adapter, attributes: Any, reading: Reading) -> Problem:
    weights, directed = graph.links(reading.weight, reading.directed)
    if weights.nnz and not directed:
        _refuse_teleportation(reading)
    walk = Walk(
        directed,
        reading.teleportation,
        float(reading.teleportation_probability),
        _landing(graph, reading.personalization),
        float(reading.markov_time),
    )
    names = graph.names
    fields = read_attributes(attributes, graph.column, names, tfidf=reading.tfidf)
    if reading.tfidf and not fields:
        raise ValueError("tfidf=True has no content to weigh. Pass attributes too.")
    # A matrix's arrays are the user's own, and the result must not change with them.
    arcs = weights.copy() if directed else None
    return Problem(graph.nodes, names, flow_network(weights, walk), fields, arcs)


def check_content_weight(problem: Problem, value: Any) -> float:
    weight = checks.number("content_weight", value, at_most=LARGEST_FACTOR)
    if weight not in (0, 1) and not problem.attributes:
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
    if hasattr(personalization, "items"):
        values = [0] * len(graph.nodes)
        for node, value in personalization.items():
            if node not in graph.index:
                raise ValueError(
                    f"personalization names {short(node)}, which is not a node of "
                    "the graph. Take it out."
                )
            values[graph.index[node]] = value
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
