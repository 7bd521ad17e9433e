import copy
import inspect
import os
import pickle
import random

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import nx_contentmap as cm

from ..helpers import (
    ignore_warnings,
    random_case,
    run_python,
    seeds,
    walks,
    with_values,
)

KARATE = nx.karate_club_graph()


@ignore_warnings
@given(seeds, walks)
def test_the_reported_bits_are_those_of_the_partition(seed, walk):
    links, content, options = random_case(seed, walk, most=40)
    before = links.copy(), content.copy()
    result = cm.content_map(links, content, seed=seed, **options)
    rescored = cm.content_map_equation(links, result.communities, content, **options)
    assert result.codelength == pytest.approx(rescored, abs=1e-12)
    assert result.codelength <= result.one_module_codelength + 1e-12
    assert all(map(np.array_equal, before, (links, content)))


def test_the_result_feeds_networkx():
    G = copy.deepcopy(KARATE)
    communities = cm.content_map_communities(G, "club", seed=0)
    assert nx.community.is_partition(G, communities)
    assert nx.community.modularity(G, communities) > 0.35
    assert communities == sorted(communities, key=len, reverse=True)
    assert nx.utils.graphs_equal(G, KARATE)


@ignore_warnings
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("options", [{}, {"num_communities": 5}, {"min_size": 9}])
def test_three_libraries_agree(kind, options):
    G = nx.gnm_random_graph(300, 700, seed=1, directed=kind is nx.DiGraph)
    topics = np.random.default_rng(0).integers(3, size=300)
    with_values(G, "topic", topics.tolist())
    options = {"seed": 4, **options}
    expected = cm.content_map_communities(G, "topic", **options)
    clustering = cm.content_map_communities(
        igraph.Graph.from_networkx(G), "topic", **options
    )
    assert list(map(set, clustering)) == expected
    for matrix in (nx.to_scipy_sparse_array(G), nx.to_numpy_array(G)):
        assert (
            cm.content_map_communities(matrix, np.eye(3)[topics], **options) == expected
        )


def test_hash_seeds_change_nothing():
    code = """
        import networkx as nx, nx_contentmap as cm
        G = nx.les_miserables_graph()
        nx.set_node_attributes(G, {node: set(node) for node in G}, "letters")
        for count in (None, 5):
            result = cm.content_map(G, "letters", num_communities=count, seed=3)
            print(result.membership, result.codelength, result.top_attributes())
    """
    outputs = {
        run_python(code, env=os.environ | {"PYTHONHASHSEED": s}).stdout for s in "12"
    }
    assert len(outputs) == 1


def test_importing_loads_no_extra():
    loaded = run_python("import sys, nx_contentmap; print(*sys.modules)").stdout.split()
    assert "nx_contentmap" in loaded
    assert not {"igraph", "matplotlib", "pandas", "plotly", "tqdm"} & set(loaded)


@pytest.mark.parametrize("call", [cm.content_map_communities, cm.cesna_communities])
def test_a_seed_leaves_global_state_alone(call):
    def state():
        return pickle.dumps((random.getstate(), np.random.get_state()))  # noqa: NPY002

    before = state()
    assert call(KARATE, "club", weight=None, seed=np.int32(1)) == call(
        KARATE, "club", weight=None, seed=1
    )
    assert state() == before


def test_seeds_are_as_in_networkx():
    G = nx.grid_2d_graph(12, 12)
    random.seed(5)
    first, second = cm.content_map_communities(G), cm.content_map_communities(G)
    assert first != second
    assert cm.content_map_communities(G, seed=random.Random(5)) == first
    for make in (np.random.default_rng, np.random.RandomState):
        assert cm.content_map_communities(
            G, seed=make(1)
        ) == cm.content_map_communities(G, seed=make(1))


def test_more_trials_never_code_worse():
    G = nx.grid_2d_graph(15, 15)
    one, three, eight = np.array(
        [
            [cm.content_map(G, num_trials=n, seed=seed).codelength for seed in range(3)]
            for n in (1, 3, 8)
        ]
    )
    assert (one >= three).all()
    assert (three >= eight).all()
    assert (one > eight).any()


@pytest.mark.parametrize("method", ["recursive", "bottom_up", "top_down"])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_graphs_without_flow(kind, method):
    assert cm.content_map_communities(kind(), method=method) == []
    G = with_values(nx.empty_graph(4, kind), "topic", "aabb")
    for _ in ("edgeless", "all zero"):
        result = cm.content_map(G, "topic", method=method)
        assert (result.communities, result.codelength) == ([{0}, {1}, {2}, {3}], 0)
        G.add_edge(0, 1, weight=0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"content_weight": -1}, "content_weight must be"),
        ({"content_weight": np.nan}, "content_weight must be"),
        ({"content_weight": 2}, "no content to weigh"),
        ({"tfidf": True}, "no content to weigh"),
        ({"markov_time": 0}, "above 0"),
        ({"teleportation": "pages"}, "'nodes', 'other_nodes', 'links'"),
        ({"teleportation": "links"}, "does nothing on undirected"),
        ({"teleportation_probability": 1.5}, "at most 1"),
        ({"directed": "yes"}, "True, False or None"),
        ({"directed": True, "personalization": {99: 1}}, "99, which is not a node"),
        ({"directed": True, "personalization": {0: -1}}, "node 0 has the weight -1"),
        ({"directed": True, "personalization": {0: 0}}, "0 on every node"),
        ({"num_trials": 0}, "at least 1"),
        ({"num_trials": 2, "method": "bottom_up"}, "nothing random"),
        ({"method": "louvain"}, "'recursive'"),
        ({"method": "top_down", "num_communities": 2}, "its own number"),
        ({"num_communities": 35}, "more than the graph's 34 nodes"),
        ({"num_communities": 2.5}, "'auto' or an integer"),
        ({"num_communities": 5, "min_size": 7}, "from 1 to 4 communities"),
        ({"regularized": "yes"}, "True, False or None"),
        ({"regularized": True, "method": "top_down"}, "not regularized"),
        ({"seed": "one"}, "seed must be"),
        ({"weight": "cost"}, "present are: 'weight'"),
        ({"attributes": "topic"}, "present are: 'club'"),
        ({"attributes": np.ones((3, 2))}, "each of the 34 nodes"),
    ],
)
def test_bad_options_say_what_is_wrong_and_write_nothing(options, message):
    G = copy.deepcopy(KARATE)
    with pytest.raises(ValueError, match=message):
        cm.content_map_communities(G, community_attribute="found", **options)
    assert nx.utils.graphs_equal(G, KARATE)


@pytest.mark.parametrize(
    ("communities", "message"),
    [
        ([{0, 1}], "Node 2 is in no community"),
        ([{0, 1}, range(1, 5000)], "Node 1 is in more than one"),
        ([range(5001)], "5000 is not a node"),
        ([0, 0, 1], "collection of node sets"),
        ({0: {1, 2}}, "pass its values"),
    ],
)
def test_what_is_no_partition(communities, message):
    with pytest.raises(nx.community.quality.NotAPartition, match=message) as caught:
        cm.content_map_equation(nx.path_graph(5000), communities)
    assert len(str(caught.value)) < 200


def test_every_form_of_partition_scores_alike():
    g = igraph.Graph.Famous("Zachary")
    clustering = cm.content_map_communities(g, seed=0)
    forms = (
        clustering,
        iter(clustering),
        dict(enumerate(map(str, clustering.membership))),
    )
    for form in forms:
        assert cm.content_map_equation(g, form) == pytest.approx(clustering.codelength)


@pytest.mark.parametrize(
    ("G", "attributes", "message"),
    [
        (nx.complete_graph(120), None, "in one community.*num_communities"),
        (nx.cycle_graph(40), np.eye(40).repeat(2, axis=1), "alone.*num_communities"),
    ],
)
def test_an_unreadable_scale_warns_once_at_the_callers_line(G, attributes, message):
    options = {} if attributes is None else {"content_weight": 5}
    with pytest.warns(cm.ContentMapWarning) as caught:
        cm.content_map_communities(G, attributes, seed=0, **options)
    [warning] = [w for w in caught if w.category is cm.ScaleWarning]
    assert warning.filename == __file__
    with pytest.raises(cm.ScaleWarning, match=message):
        raise warning.message


@pytest.mark.parametrize(
    "twins",
    [(cm.content_map, cm.content_map_communities), (cm.cesna, cm.cesna_communities)],
)
def test_twin_calls_take_the_same_keywords(twins):
    first, second = (inspect.signature(call).parameters for call in twins)
    assert first == second
    assert {p.kind for p in list(first.values())[2:]} == {
        inspect.Parameter.KEYWORD_ONLY
    }
