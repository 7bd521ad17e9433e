"""A user's graph, attributes and flow options, read once into arrays."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np

from . import _options
from ._adapters import Adapter
from ._adapters.base import checked_weights
from ._arrays import Floats, Ints, label_count
from ._attributes.column import is_missing
from ._attributes.reading import Attribute, read_attributes, search_content
from ._codelength import content_bits
from ._errors import short
from ._flow import Walk, flow_network
from ._network import Content, Network

Teleportation: TypeAlias = Literal["nodes", "other_nodes", "links"]


@dataclass(frozen=True)
class Problem:
    """All that a search and its result need. It holds nothing of the user's graph."""

    nodes: Sequence[Hashable]
    names: Sequence[Hashable]
    network: Network  # links alone
    attributes: list[Attribute]

    @cached_property
    def content(self) -> Content | None:
        """The attributes as a search sees them."""
        return search_content(self.attributes)

    def field_bits(self, modules: Ints) -> list[float]:
        """Return each field's part of the content term."""
        count, flow = label_count(modules), self.network.flow
        bits = []
        for attribute in self.attributes:
            content = Content(attribute.values, attribute.present[None].astype(float))
            entropy = content_bits(content.scaled(flow).aggregate(modules, count))
            bits.append(attribute.share * max(entropy, 0.0))
        return bits

    def check_content_weight(self, value: Any) -> float:
        weight = _options.number("content_weight", value, at_most=1e12)
        if weight not in (0, 1) and not self.attributes:
            raise ValueError(
                f"content_weight={value} has no content to weigh. Pass attributes, or "
                "leave it out."
            )
        return weight


def read_problem(
    graph: Adapter,
    attributes: Any,
    *,
    weight: Any,
    directed: bool | None,
    tfidf: bool,
    teleportation: Teleportation,
    teleportation_probability: float,
    personalization: Any,
    markov_time: float,
) -> Problem:
    _options.flag("directed", directed, optional=True)
    _options.flag("tfidf", tfidf)
    _options.one_of("teleportation", teleportation, ("nodes", "other_nodes", "links"))
    tau = _options.number(
        "teleportation_probability", teleportation_probability, positive=True, at_most=1
    )
    markov_time = _options.number(
        "markov_time", markov_time, positive=True, at_most=1e12
    )
    weights, directed = graph.links(weight, directed)
    jumping = {
        "teleportation": teleportation != Walk.teleportation,
        "teleportation_probability": tau != Walk.teleportation_probability,
        "personalization": personalization is not None,
    }
    if weights.nnz and not directed and any(jumping.values()):
        raise ValueError(
            f"{max(jumping, key=jumping.__getitem__)} does nothing on undirected "
            "links, where the walker never teleports. Leave it out, or pass "
            "directed=True."
        )
    if personalization is not None and teleportation == "other_nodes":
        raise ValueError(
            "teleportation='other_nodes' is uniform by definition, so it takes no "
            "personalization. Use 'nodes' or 'links'."
        )
    landing = None if personalization is None else _landing(graph, personalization)
    names = graph.names
    fields = read_attributes(attributes, graph.column, names, tfidf=tfidf)
    if tfidf and not fields:
        raise ValueError("tfidf=True has no content to weigh. Pass attributes too.")
    walk = Walk(directed, teleportation, tau, landing, markov_time)
    return Problem(graph.nodes, names, flow_network(weights, walk), fields)


def _landing(graph: Adapter, personalization: Any) -> Floats | None:
    """Return where the walker lands when it teleports. A node left out gets nothing."""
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
