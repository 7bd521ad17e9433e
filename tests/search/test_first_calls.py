"""Embeddings, tissue, two-mode graphs and awkward links, as a new user passes them."""

import tracemalloc

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import nx_contentmap as cm
from nx_contentmap.metrics import adjusted_mutual_info as ami

from ..benchmarks import datasets, gallery
from ..benchmarks.datasets import links_among
from ..benchmarks.measure import nmi
from ..benchmarks.quality import mistakes_among_the_surer
from ..benchmarks.scorecard import class_count
from ..helpers import blocks, ignore_warnings, needs_data, run_python, topic_words

GROUPS = np.arange(1500) % 5


def rng():
    return np.random.default_rng(3)


def embedded(groups, width=200, apart=0.25):
    centres = rng().normal(0, apart, (groups.max() + 1, width))
    return centres[groups] + np.random.default_rng(4).normal(size=(len(groups), width))


@pytest.mark.parametrize("count", [5, "auto"])
@pytest.mark.parametrize("content", [topic_words(GROUPS), cm.Points(embedded(GROUPS))])
def test_content_leads_where_the_links_are_random(content, count):
    links = links_among(GROUPS, 8, 0.2, rng())
    with pytest.warns(cm.InputWarning, match="follow the attributes.*content_weight=0"):
        found = cm.content_map(links, content, num_communities=count, seed=0)
    assert ami(found, GROUPS) > 0.8


@ignore_warnings
def test_a_random_embedding_changes_nothing():
    links, options = (
        links_among(GROUPS, 8, 0.7, rng()),
        {"num_communities": 5, "seed": 0},
    )
    noisy = cm.content_map(links, cm.Points(embedded(GROUPS, apart=0)), **options)
    assert noisy.membership == cm.content_map(links, **options).membership


def test_dense_fields_work_with_gaps_and_beside_other_kinds():
    links, points = links_among(GROUPS, 4, 0.6, rng()), embedded(GROUPS // 2)
    points[::7] = np.nan
    fields = [cm.Points(points), cm.Category(GROUPS % 2)]
    assert ami(cm.content_map(links, fields, num_communities=5, seed=0), GROUPS) > 0.85


def test_number_columns_count_together():
    """The groups differ only in the gap between two columns that vary together."""
    groups, common = GROUPS % 2, 4 * rng().normal(size=1500)
    noise = np.random.default_rng(5).normal(0, 0.2, 1500)
    table = pd.DataFrame({"left": common, "right": common + groups + noise})
    links = links_among(groups, 3, 0.7, rng())
    found = cm.content_map(links, table, num_communities=2, content_weight=10, seed=0)
    assert ami(found, groups) > 0.5


def test_thin_layers_of_tissue_do_not_become_round_patches():
    places = rng().random((2500, 2))
    layers = (6 * places[:, 0]).astype(int)
    genes = cm.Points(embedded(layers, 30, 0.4))
    found = cm.content_map(
        datasets.six_nearest(places), genes, num_communities=6, seed=0
    )
    assert ami(found, layers) > 0.85


@ignore_warnings
def test_a_two_mode_graph_tests_its_fields_through_the_other_side():
    groups = np.arange(900) % 3
    sides = links_among(groups, 16, 0.85, rng())[:300, 300:]
    links = sparse.block_array([[None, sides], [sides.T, None]])
    table = pd.DataFrame(
        {"true": groups[:300], "junk": rng().permutation(groups[:300])}
    )
    with pytest.warns(cm.InputWarning, match="left out the attribute 'junk'"):
        found = cm.content_map(links, table, num_communities=3, seed=0)
    assert found.relevance["true"] > 0 == found.relevance["junk"]


def test_auto_keeps_small_groups_that_stand_apart():
    groups = np.arange(5).repeat([1200, 800, 500, 30, 20])
    links, points = links_among(groups, 10, 1, rng()), embedded(groups, 20, 2)
    found = cm.content_map(links, cm.Points(points), num_communities="auto", seed=0)
    assert ami(found, groups) == 1


@pytest.mark.parametrize("extra", ["isolated", "hubs"])
def test_loose_nodes_and_hubs_get_no_vote(extra):
    links, truth = blocks(7, 80, inside=10, between=2)
    G = nx.Graph(links)
    if extra == "hubs":
        G.add_edges_from((-hub, node) for hub in range(1, 6) for node in range(560))
    else:
        G.add_nodes_from(range(-300, 0))
    tree = cm.content_map_hierarchy(G, seed=0)
    for found in (cm.content_map(G, num_communities="auto", seed=0), tree[0]):
        assert ami([found.membership[node] for node in range(560)], truth) > 0.95


def test_similarities_between_all_pairs_have_a_tree():
    groups = np.arange(200) % 5
    similarities = np.corrcoef(embedded(groups, 80, 0.7)) + 2
    assert ami(cm.content_map_hierarchy(similarities, seed=0)[0], groups) > 0.95


def test_the_tree_of_a_random_graph_warns():
    with pytest.warns(cm.ScaleWarning, match="no structure"):
        cm.content_map_hierarchy(nx.gnm_random_graph(1500, 3000, seed=1), seed=0)


def test_content_weight_scales_the_same_search():
    links, other = links_among(GROUPS, 10, 0.8, rng()), rng().permutation(GROUPS)

    def found(content, **options):
        return cm.content_map(links, content, num_communities=5, seed=0, **options)

    words = topic_words(GROUPS)
    assert found(words).membership == found(words, content_weight=1).membership
    assert ami(found(other, content_weight=40), other) > 0.95


def test_new_nodes_join_fixed_communities():
    links, words = links_among(GROUPS, 10, 0.85, rng()), topic_words(GROUPS)
    found = cm.content_map(links, words, fixed=dict(enumerate(GROUPS[:1200])), seed=0)
    assert ami(found, GROUPS) > 0.98


@pytest.mark.parametrize("size", [30, 600])
def test_a_coarse_start_is_split_where_that_saves_bits(size):
    links, truth = blocks(size // 15, 15, inside=12, between=1)
    for coarse in (truth * 0, truth // 2):
        warm = cm.content_map(links, initial_partition=dict(enumerate(coarse)), seed=0)
        assert warm.codelength < cm.content_map(links, seed=0).codelength + 0.01


def test_groups_that_take_turns_in_the_input_all_reach_the_sample(monkeypatch):
    monkeypatch.setattr("nx_contentmap._attributes.regions._SAMPLE", 300)
    links, points = links_among(GROUPS, 2, 0.6, rng()), embedded(GROUPS, 400, 0.3)
    found = cm.content_map(links, cm.Points(points), num_communities=5, seed=0)
    assert ami(found, GROUPS) > 0.98


def test_embeddings_take_under_three_times_their_size():
    groups = np.arange(12_000) % 6
    links, points = (
        links_among(groups, 6, 0.7, rng()),
        embedded(groups, 768).astype("f4"),
    )
    tracemalloc.start()
    cm.content_map(links, cm.Points(points), num_communities=6, seed=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3 * points.nbytes


def test_the_bits_of_points_do_not_depend_on_the_number_of_threads(monkeypatch):
    code = """
        import numpy as np, scipy.sparse as sp, nx_contentmap as cm
        points = np.random.default_rng(1).normal(size=(5000, 80)).astype("f4")
        ring = sp.eye_array(5000, k=1) + sp.eye_array(5000, k=-1)
        parts = {node: node // 50 for node in range(5000)}
        print(cm.content_map_equation(ring, parts, cm.Points(points)))
    """
    answers = set()
    for threads in "12":
        monkeypatch.setenv("OPENBLAS_NUM_THREADS", threads)
        answers.add(run_python(code).stdout)
    assert len(answers) == 1


@needs_data
@pytest.mark.parametrize(
    ("name", "least"),
    [
        ("m10_embeddings", 0.51),
        ("cora_128", 0.56),
        ("151507", 0.62),
        ("merfish", 0.47),
        ("acm_two_mode", 0.66),
    ],
)
def test_real_embeddings_and_tissue(name, least):
    links, features, truth = datasets.load(name)
    given = datasets.as_passed(features)
    found = cm.content_map(links, num_communities=class_count(truth), seed=0, **given)
    assert nmi(found, truth) > least
    assert mistakes_among_the_surer(found, truth) < 0.75


@needs_data
@ignore_warnings
@pytest.mark.parametrize("order", range(4))
def test_heavy_links_between_heavy_nodes_are_not_taken_for_noise(order):
    trade = gallery.GRAPHS["trade"]()[0]
    nodes, G = list(trade.nodes(data=True)), type(trade)()
    G.add_nodes_from(
        nodes[i] for i in np.random.default_rng(order).permutation(len(nodes))
    )
    G.add_edges_from(trade.edges(data=True))
    assert gallery.against_leiden(cm.content_map_hierarchy(G, True, seed=0)[0]) > 0.85
