import networkx as nx
import pytest

from nx_contentmap._backend import Backend

from .helpers import run_python

DECLARE = """
    import sys, warnings
    import networkx as nx

    assert "nx_contentmap" not in sys.modules
    warnings.simplefilter("error")
    if hasattr(nx.community, "infomap_communities"):
        from networkx.algorithms.community import infomap_communities, map_equation
    else:
        @nx.utils.py_random_state("seed")
        @nx._dispatchable(edge_attrs="weight")
        def infomap_communities(
            G, *, weight="weight", seed=None, num_trials=1,
            teleportation_probability=0.15,
        ):
            "NetworkX 3.4 needs a docstring here."
            raise AssertionError("not dispatched")

        @nx._dispatchable(edge_attrs="weight")
        def map_equation(
            G, communities, *, weight="weight", teleportation_probability=0.15
        ):
            "NetworkX 3.4 needs a docstring here."
            raise AssertionError("not dispatched")

    if hasattr(nx.community, "infomap_partitions"):
        from networkx.algorithms.community import infomap_partitions
    else:
        @nx.utils.py_random_state("seed")
        @nx._dispatchable(edge_attrs="weight")
        def infomap_partitions(
            G, *, weight="weight", seed=None, num_trials=1,
            teleportation_probability=0.15,
        ):
            "NetworkX 3.4 needs a docstring here."
            raise AssertionError("not dispatched")

    known = set(nx.utils.backends._registered_algorithms)
    import nx_contentmap as cm

    assert set(nx.utils.backends._registered_algorithms) == known
"""


def test_directed_graphs_use_the_links_flow_model():
    done = run_python(
        DECLARE
        + """
    G = nx.gnm_random_graph(60, 150, seed=0, directed=True)
    options = {"teleportation_probability": 0.3}
    found = infomap_communities(
        G, seed=1, num_trials=2, backend="contentmap", **options
    )
    ours = {"teleportation": "links", **options}
    print(found == cm.content_map_communities(G, seed=1, num_trials=2, **ours))
    bits = map_equation(G, found, backend="contentmap", **options)
    print(bits == cm.content_map_equation(G, found, **ours))
    """
    )
    assert done.stdout.split() == ["True", "True"]


def test_extra_keywords_see_edits_to_attributes():
    done = run_python(
        DECLARE
        + """
    G = nx.cycle_graph(6)
    for topics in ("aaabbb", "abbbaa"):
        for node, topic in enumerate(topics):
            G.nodes[node]["topic"] = topic
        found = infomap_communities(
            G, attributes="topic", num_communities=2, seed=0, backend="contentmap"
        )
        bits = map_equation(
            G, found, attributes="topic", teleportation_probability=0.2,
            backend="contentmap",
        )
        print(sorted(found[0]), round(bits, 3))
    """
    )
    assert done.stdout.splitlines() == ["[0, 1, 2] 3.0", "[0, 4, 5] 3.0"]


def test_partitions_come_coarsest_first():
    done = run_python(
        DECLARE
        + """
    G = nx.disjoint_union_all([nx.ring_of_cliques(3, 5)] * 4)
    for graph in (G, G.to_directed()):
        print(*map(len, infomap_partitions(graph, seed=0, backend="contentmap")))
    """
    )
    assert done.stdout.splitlines() == ["4 12", "4 12"]


def test_what_we_would_refuse_is_declined():
    done = run_python(
        DECLARE
        + """
    G = nx.cycle_graph(4, nx.DiGraph)
    for options in ({"teleportation_probability": 0}, {"weight": "cost"}):
        try:
            infomap_communities(G, backend="contentmap", **options)
        except NotImplementedError:
            print("declined")
    print(len(infomap_communities(
        nx.Graph(G), teleportation_probability=0, backend="contentmap"
    )))
    """
    )
    assert done.stdout.split() == ["declined", "declined", "1"]


def test_networkx_learns_of_the_backend_without_loading_it():
    done = run_python("""
        import sys, networkx as nx
        print(*nx.utils.backends.backend_info["contentmap"]["functions"])
        print("nx_contentmap" in sys.modules, "scipy" in sys.modules)
    """)
    functions = "infomap_communities infomap_partitions map_equation"
    assert done.stdout.splitlines() == [functions, "False False"]


@pytest.mark.parametrize("weight", [-1, float("nan")])
def test_the_weights_that_networkx_refuses_are_refused(weight):
    G = nx.path_graph(4)
    G.add_edge(0, 1, weight=weight)
    for call in (Backend.infomap_communities, Backend.infomap_partitions):
        with pytest.raises(ValueError, match="finite and non-negative"):
            call(G)
