"""Reading a user's graph, attributes and flow options into a `Problem`."""

from collections.abc import Hashable
from dataclasses import dataclass
from itertools import product
from numbers import Real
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
from .._support.extras import is_table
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
    fields = read_attributes(
        attributes, graph.column, names, links=weights, tfidf=reading.tfidf
    )
    if reading.tfidf and not fields:
        raise ValueError("tfidf=True has no content to weigh. Pass attributes too.")
    # A matrix's arrays are the user's own, and the result must not change with them.
    arcs = weights.copy() if directed else None
    network, titles = flow_network(weights, walk), read_titles(graph, attributes)
    return Problem(graph.nodes, names, network, fields, arcs, titles)


def read_titles(graph: Adapter, attributes: Any) -> list[str] | None:
    """Return what people call the nodes, if a `label` or `name` attribute says so."""
    items = attributes if isinstance(attributes, list | tuple) else [attributes]
    for name in ("label", "name"):
        if graph.has_column(name) and (titles := _titles(graph.column(name), graph)):
            return titles
    for name, table in product(("label", "name"), filter(is_table, items)):
        if table.ndim == 2 and list(table.columns).count(name) == 1:
            by_node = dict(table[name].items())
            if titles := _titles(list(map(by_node.get, graph.names)), graph):
                return titles
    return None


def _titles(values: list[Any], graph: Adapter) -> list[str] | None:
    given = [
        str(value) if isinstance(value, str | Real) and not is_missing(value) else None
        for value in values
    ]
    # A label that many nodes share is their class, and names none of them.
    if 2 * len(set(given) - {None}) <= len(given) - given.count(None):
        return None
    plain = list(map(str, graph.names))
    titles = [title or name for title, name in zip(given, plain, strict=True)]
    return None if titles == plain else titles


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
        keys, given = [], []
        for key, value in personalization.items():
            keys.append(key)
            given.append(0 if is_missing(value) else value)
        positions = graph.locate(keys, by_name=is_table(personalization))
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
