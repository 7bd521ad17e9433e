"""The NetworkX backend "contentmap". NetworkX imports this on first use, not before."""

from collections.abc import Hashable, Iterator
from operator import itemgetter
from typing import Any

import networkx as nx
import numpy as np

from ._adapters.base import is_default
from ._calls.communities import content_map_communities, content_map_equation
from ._calls.hierarchy import content_map_hierarchy
from ._support.arrays import as_floats
from ._support.errors import short


class Backend:
    """NetworkX's map equation functions, with our options as extra keywords."""

    @staticmethod
    def convert_from_nx(G: Any, *args: Any, **kwargs: Any) -> Any:
        # NetworkX caches conversions, and a copy would miss later edits to attributes.
        return G

    @staticmethod
    def convert_to_nx(result: Any, *args: Any, **kwargs: Any) -> Any:
        return result

    @staticmethod
    def infomap_communities(G: Any, **options: Any) -> Any:
        return content_map_communities(G, **_with_flow_model(G, options))

    @staticmethod
    def infomap_partitions(G: Any, **options: Any) -> Iterator[list[set[Any]]]:
        tree = content_map_hierarchy(G, **_with_flow_model(G, options))
        return (level.communities for level in tree)

    @staticmethod
    def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
        """Give a reason to decline what NetworkX accepts and we would refuse."""
        G = args[0] if args else kwargs.get("G")
        weight = kwargs.get("weight")
        if not isinstance(G, nx.Graph):
            return True
        if _is_directed(G, kwargs) and kwargs.get("teleportation_probability") == 0:
            return "teleportation_probability must be above 0"
        if callable(weight):
            return "weight must be an edge attribute's name"
        if weight is None or is_default(weight) or not isinstance(weight, Hashable):
            return True
        if nx.is_empty(G) or any(weight in record for *_, record in G.edges(data=True)):
            return True
        return f"no edge has the attribute {weight!r}"

    @staticmethod
    def map_equation(G: Any, communities: Any, **options: Any) -> float:
        return content_map_equation(G, communities, **_with_flow_model(G, options))


def _is_directed(G: Any, options: dict[str, Any]) -> bool:
    directed = options.get("directed")
    return G.is_directed() if directed is None else directed


def _with_flow_model(G: Any, options: dict[str, Any]) -> dict[str, Any]:
    """Default to Infomap's teleportation; NetworkX ignores it on undirected links."""
    # Left there, the graph would be in its own cache, and NetworkX would warn of it.
    (G.__networkx_cache__ or {}).get("backends", {}).pop("contentmap", None)
    _refuse_bad_weights(G, options.get("weight", "weight"))
    if _is_directed(G, options):
        return {"teleportation": "links", **options}
    return {k: v for k, v in options.items() if k != "teleportation_probability"}


def _refuse_bad_weights(G: Any, weight: Any) -> None:
    """Our own calls take negative and NaN weights, and NetworkX's do not."""
    if weight is not None and isinstance(weight, Hashable):
        edges = list(G.edges(data=weight, default=1))
        weights = as_floats(list(map(itemgetter(2), edges)))
        if not (good := (weights >= 0) & (weights < np.inf)).all():
            *ends, value = edges[int(good.argmin())]
            raise ValueError(
                f"Edge {short(tuple(ends))} has the weight {short(value)}. Edge "
                "weights must be finite and non-negative."
            )
