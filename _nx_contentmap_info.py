"""What NetworkX says of the backend "contentmap" in its own docs.

`import networkx` loads this file. It lies outside the package, so that nothing else is
loaded with it.
"""

_EXTRA = {
    "attributes : name, field, list of those, matrix or DataFrame, optional": (
        "Node attributes that the communities should agree on. The other options of "
        "nx_contentmap's own functions are accepted too."
    )
}


def get_info() -> dict[str, object]:
    names = ("infomap_communities", "infomap_partitions", "map_equation")
    return {
        "backend_name": "contentmap",
        "project": "nx_contentmap",
        "package": "nx_contentmap",
        "short_summary": "The map equation in numpy, with node attributes.",
        "functions": {name: {"additional_parameters": _EXTRA} for name in names},
    }
