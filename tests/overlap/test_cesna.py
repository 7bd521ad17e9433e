import pickle
import tracemalloc

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import nx_contentmap as cm
from nx_contentmap._overlap import fit

from ..benchmarks import datasets
from ..helpers import ignore_warnings, needs_data, random_case, seeds, with_values

LINKS, FEATURES, TRUTH = datasets.planted_overlap()


@pytest.mark.parametrize("count", [4, "auto"])
def test_planted_communities_and_their_attributes_are_recovered(count):
    result = cm.cesna(LINKS, FEATURES, num_communities=count, seed=0)
    assert len(result.communities) == 4
    assert cm.metrics.best_match_f1(result, TRUTH) > 0.95
    columns = zip(
        result.communities,
        result.attribute_weights.T,
        result.top_attributes(3),
        strict=True,
    )
    for community, weights, tops in columns:
        planted = np.argmax([len(community & group) for group in TRUTH])
        expected = set(range(3 * planted, 3 * planted + 3))
        assert set(weights.argsort()[-3:]) == {top.value for top in tops} == expected


@needs_data
def test_a_few_small_seeds_spread_over_a_large_graph():
    links = datasets.load("pages").links
    result = cm.cesna(links, num_communities=4, seed=0)
    assert len(result.unassigned) < links.shape[0] / 2


@pytest.mark.parametrize("seed", range(5))
def test_no_community_starts_across_an_overlap_and_swallows_two(seed):
    links, features, truth = datasets.planted_overlap(8, 30, 6, inside=0.5, seed=seed)
    found = cm.cesna_communities(links, features, num_communities=8, seed=0)
    assert cm.metrics.best_match_f1(found, truth) > 0.98


def test_without_attributes_it_is_bigclam():
    alone = cm.cesna(LINKS, num_communities=4, seed=0)
    unweighed = cm.cesna(LINKS, FEATURES, num_communities=4, attribute_weight=0, seed=0)
    assert np.array_equal(alone.strengths, unweighed.strengths)
    assert cm.metrics.best_match_f1(alone, TRUTH) > 0.9


def test_attributes_make_up_for_few_links():
    links, features, truth = datasets.planted_overlap(inside=0.08)
    alone, helped = (
        cm.metrics.best_match_f1(
            cm.cesna(links, given, num_communities=4, seed=0), truth
        )
        for given in (None, features)
    )
    assert helped > alone + 0.1


def test_noise_is_least_relevant_and_the_penalty_silences_it():
    noise = np.random.default_rng(0).random((LINKS.shape[0], 1)) < 0.5
    result = cm.cesna(LINKS, [FEATURES, noise], num_communities=4, l1_penalty=5, seed=0)
    *relevant, last = result.relevance.items()
    assert last == (("features (2)", 0), 0)
    assert min(norm for _, norm in relevant) > 0


def test_settings_come_from_the_papers_grids():
    options = {"num_communities": 4, "seed": 0}
    chosen = cm.cesna(
        LINKS, FEATURES, attribute_weight="auto", l1_penalty="auto", **options
    )
    assert chosen.settings["attribute_weight"] in (0.25, 0.5, 0.75)
    assert chosen.settings["l1_penalty"] in (0.1, 1)
    again = cm.cesna(LINKS, FEATURES, **options | chosen.settings)
    assert again.log_likelihood == chosen.log_likelihood


@ignore_warnings
@given(seeds, st.sampled_from(["auto", 1, 3]), st.integers(1, 3))
def test_every_node_is_accounted_for(seed, count, least):
    links, content, _ = random_case(seed, "nodes")
    result = cm.cesna(links, content, num_communities=count, min_size=least, seed=seed)
    communities, nodes = result.communities, set(range(len(links)))
    assert all(len(community) >= least for community in communities)
    assert len(set(map(frozenset, communities))) == len(communities)
    assert result.unassigned == nodes.difference(*communities)
    assert nx.community.is_partition(nx.empty_graph(nodes), result.to_partition())
    assert result.strengths.shape == (len(links), len(communities))
    assert -np.inf < result.log_likelihood <= 0


@pytest.mark.parametrize("size", [0, 1, 2, 5])
def test_edgeless_graphs(size):
    result = cm.cesna(nx.empty_graph(size))
    assert (result.communities, result.unassigned) == ([], set(range(size)))
    assert result.to_partition() == [{node} for node in range(size)]
    assert len(result.to_frame()) == size


@pytest.mark.parametrize("size", [2, 3, 6])
def test_a_clique_is_one_community(size):
    assert cm.cesna_communities(nx.complete_graph(size), seed=0) == [set(range(size))]


def test_fewer_communities_than_asked_is_said():
    with pytest.warns(cm.ScaleWarning, match="num_communities=4, 2 remain"):
        cm.cesna(
            nx.disjoint_union(nx.complete_graph(6), nx.complete_graph(6)),
            num_communities=4,
        )


def test_igraph_gets_a_cover():
    g = igraph.Graph.Adjacency(LINKS.toarray().tolist(), mode="undirected")
    options = {"num_communities": 4, "seed": 0}
    cover = cm.cesna_communities(g, FEATURES, community_attribute="in", **options)
    assert isinstance(cover, igraph.VertexCover)
    assert list(map(set, cover)) == cm.cesna_communities(LINKS, FEATURES, **options)
    assert g.vs["in"] == [",".join(map(str, numbers)) for numbers in cover.membership]


@pytest.mark.filterwarnings("ignore::nx_contentmap.ScaleWarning")
@pytest.mark.parametrize(
    ("G", "attribute", "message", "accept"),
    [
        (nx.karate_club_graph(), None, "weights", {"weight": None}),
        (nx.cycle_graph(5, nx.DiGraph), None, "direction", {"directed": False}),
        (nx.Graph([(0, 0), (0, 1), (1, 2), (2, 0)]), None, "self-loops", None),
        (
            with_values(nx.complete_graph(4), "x", [0.1, 0.2, 5, 7]),
            "x",
            "nearest bin",
            None,
        ),
        (
            with_values(
                nx.complete_graph(4), "x", [{"a": 2}, {"a": 1}, {"b": 1}, {"b": 1}]
            ),
            "x",
            "how much",
            None,
        ),
        (
            nx.complete_graph(4),
            np.arange(1, 9).reshape(4, 2),
            "above each column's mean",
            None,
        ),
    ],
)
def test_what_is_discarded_is_said(G, attribute, message, accept):
    with pytest.warns(cm.InputWarning, match=message):
        warned = cm.cesna_communities(G, attribute, num_communities=1, seed=0)
    if accept:
        assert cm.cesna_communities(G, num_communities=1, seed=0, **accept) == warned


def test_a_row_of_zeros_is_known_and_a_row_of_nan_is_not():
    column = np.array([[1], [1], [0], [0], [0], [np.nan]])
    assert cm.cesna(nx.complete_graph(6), column).fields["features"].num_missing == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"attribute_weight": 2}, "'auto' or a finite number"),
        ({"attribute_weight": 0.2}, "no attributes to weigh"),
        ({"l1_penalty": "auto"}, "does nothing"),
        ({"directed": True}, "no direction"),
        ({"num_communities": 1000}, "more than the graph's"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        cm.cesna(LINKS, **options)


def test_the_result_is_immutable_and_pickles():
    result = pickle.loads(pickle.dumps(cm.cesna(LINKS, FEATURES, num_communities=4)))
    for array in (result.strengths, result.attribute_weights):
        with pytest.raises(ValueError, match="read-only"):
            array[0, 0] = 1
    with pytest.raises(AttributeError, match="immutable"):
        result.communities = []


@ignore_warnings
def test_a_large_vocabulary_is_never_dense(monkeypatch):
    monkeypatch.setattr(fit, "_MOST_ITERATIONS", 2)
    links, words, _ = datasets.planted(2000, degree=10)
    words = sparse.csr_array(words > 0)
    tracemalloc.start()
    result = cm.cesna(links, words, num_communities=3, seed=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2000 * len(result.attribute_names)  # a byte a cell


@needs_data
@ignore_warnings
def test_facebook_circles():
    scores = [
        cm.metrics.best_match_f1(
            cm.cesna(links, features, num_communities=10, seed=0), circles
        )
        for links, features, circles in map(datasets.ego, datasets.EGOS)
    ]
    assert np.mean(scores) >= 0.45


def test_attributes_make_up_for_links_on_graphs_from_the_model():
    links, features, truth = datasets.drawn_from_cesna(removed=0.7)
    helped, alone = (
        cm.metrics.best_match_f1(
            cm.cesna(links, given, num_communities=6, seed=0), truth
        )
        for given in (features, None)
    )
    assert helped > max(alone + 0.15, 0.9)


@needs_data
@ignore_warnings
@pytest.mark.parametrize("seed", [0, 5])
def test_a_small_sparse_graph_shows_several_communities(seed):
    G = nx.read_gexf(datasets.DATA / "user_files" / "spotify.gexf")
    assert len(cm.cesna_communities(G, "genre", seed=seed)) >= 3


def test_leaving_most_nodes_out_is_said():
    with pytest.warns(cm.ScaleWarning, match="of the 60 linked nodes in no community"):
        cm.cesna(nx.caveman_graph(6, 10), num_communities=1, seed=0)


@pytest.mark.parametrize("seed", range(8))
def test_one_link_may_be_all_that_is_held_out(seed):
    G = nx.empty_graph(10)
    G.add_edge(0, 1)
    assert cm.cesna_communities(G, seed=seed) == [{0, 1}]


def test_a_partition_places_isolated_nodes_by_their_attributes():
    G = nx.ring_of_cliques(2, 8)
    nx.set_node_attributes(G, {node: "ab"[node // 8] for node in G}, "club")
    G.add_nodes_from([(16, {"club": "b"}), (17, {"club": "b"}), 18])
    found = cm.cesna(G, "club", num_communities=2, seed=0).to_partition()
    assert found == [{*range(8, 18)}, {*range(8)}, {18}]


def test_its_own_annotation_reads_back_as_tags():
    G = nx.compose(nx.complete_graph(range(6)), nx.complete_graph(range(5, 10)))
    cm.cesna(G, num_communities=2, seed=0, community_attribute="in")
    assert cm.content_map(G, "in").fields["in"][1:3] == ("tags", 2)
