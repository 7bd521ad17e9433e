"""The NetworkX backend "contentmap". NetworkX imports this on first use, not before."""

from typing import Any

from ._calls.communities import content_map_communities, content_map_equation


class Backend:
    """NetworkX's two map equation functions, with our options as extra keywords."""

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
    def map_equation(G: Any, communities: Any, **options: Any) -> float:
        return content_map_equation(G, communities, **_with_flow_model(G, options))


def _with_flow_model(G: Any, options: dict[str, Any]) -> dict[str, Any]:
    """Default to Infomap's teleportation; NetworkX ignores it on undirected links."""
    # Left there, the graph would be in its own cache, and NetworkX would warn of it.
    (G.__networkx_cache__ or {}).get("backends", {}).pop("contentmap", None)
    directed = options.get("directed")
    if G.is_directed() if directed is None else directed:
        return {"teleportation": "links", **options}
    return {k: v for k, v in options.items() if k != "teleportation_probability"}
