"""Columns add to what the links show, and never undo it."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.metrics import adjusted_rand_score
from sklearn.neighbors import kneighbors_graph

import nx_contentmap as cm
from nx_contentmap._search import propagation
from nx_contentmap.metrics import adjusted_mutual_info as ami

from ..benchmarks.datasets import links_among, load
from ..helpers import ignore_warnings, needs_data, topic_words

pytestmark = ignore_warnings
GROUPS = np.arange(2400) % 4


def hint(groups, wrong, seed=1):
    rng = np.random.default_rng(seed)
    drawn = rng.integers(groups.max() + 1, size=len(groups))
    return cm.Category(np.where(rng.random(len(groups)) < wrong, drawn, groups))


def planted(inside, groups=GROUPS, degree=8, seed=2):
    return links_among(groups, degree, inside, np.random.default_rng(seed))


def score(links, attributes=None, truth=GROUPS, **options):
    options = {"num_communities": truth.max() + 1, "seed": 0} | options
    return ami(cm.content_map(links, attributes, **options), truth)


@pytest.mark.parametrize(("inside", "wrong"), [(0.67, 0.7), (0.57, 0.55), (0.5, 0.45)])
@pytest.mark.parametrize("count", [4, "auto"])
def test_a_hint_and_the_links_give_more_than_either(inside, wrong, count):
    links, column = planted(inside), hint(GROUPS, wrong)
    either = max(score(links), score(links, column, content_weight=50))
    assert score(links, column, num_communities=count) > either + 0.03


def test_a_graph_too_large_for_messages_still_keeps_its_links(monkeypatch):
    monkeypatch.setattr(propagation, "_MOST_MESSAGES", 0)
    links = planted(0.7)
    assert score(links, hint(GROUPS, 0.7)) > score(links) - 0.015


def test_columns_that_cut_across_the_links_give_way_until_they_are_forced():
    other = np.random.default_rng(0).permutation(GROUPS)
    links = planted(0.85) + planted(0.9, other, degree=2, seed=3)
    table = pd.DataFrame(
        {name: other.astype(str).astype(object) + name for name in "abc"}
    )
    with pytest.warns(cm.InputWarning, match="follow the links.*content_weight=10"):
        assert score(links, table) > 0.85
    assert score(links, table, other, content_weight=10) > 0.95


def test_known_labels_hold_beside_a_column():
    known = {0: "a", 1: "a", 2: "b"}  # against the links, which part 0 from 1
    found = cm.content_map(
        planted(0.7), hint(GROUPS, 0.5), num_communities=4, fixed=known, seed=0
    )
    assert found.membership[0] == found.membership[1] != found.membership[2]
    assert ami(found, GROUPS) > 0.75


def test_auto_goes_on_inside_the_components():
    groups = np.arange(800) % 4
    links = sparse.block_diag([planted(0.8, groups, 14, seed) for seed in (0, 1)])
    assert len(cm.content_map(links, num_communities="auto", seed=0).communities) == 8


@pytest.mark.parametrize("options", [{"regularized": True}, {"fixed": {0: 0, 1: 1}}])
@pytest.mark.parametrize("with_words", [False, True])
def test_dense_links_do_not_collapse_into_one_community(options, with_words):
    groups = np.arange(900) % 6
    words = topic_words(groups, topical=0.2) if with_words else None
    found = cm.content_map(planted(0.42, groups, 70), words, seed=0, **options)
    assert ami(found, groups) > 0.9


@pytest.mark.parametrize("new_group", [False, True])
def test_new_nodes_form_a_community_only_if_they_are_a_group(new_group):
    groups = np.arange(2000) % 5
    is_new = (np.arange(2000) >= 1600) | (new_group & (groups == 4))
    fixed = dict(zip(np.flatnonzero(~is_new).tolist(), groups[~is_new], strict=True))
    found = cm.content_map(planted(0.85, groups, 6), fixed=fixed, seed=0)
    assert len(found.communities) == 5
    assert ami(found, groups) > 0.9


@needs_data
def test_new_pages_join_the_four_old_communities():
    links, words, _ = load("pages")
    old = cm.content_map(links, words, num_communities=4, tfidf=True, seed=0)
    fixed = {node: label for node, label in old.membership.items() if node % 10}
    found = cm.content_map(links, words, fixed=fixed, tfidf=True, seed=0)
    assert len(found.communities) == 4
    assert ami(found, old) > 0.9


@pytest.mark.parametrize("signed", [False, True])
def test_a_tree_reaches_tiny_groups(signed):
    rng = np.random.default_rng(4)
    groups = np.arange(250).repeat(rng.integers(2, 6, 250))
    links = (groups[:, None] == groups) - np.eye(len(groups))
    if signed:
        apart = np.triu(rng.random(links.shape) < 0.003, 1) * (links == 0)
        links -= apart + apart.T
    city = None if signed else cm.Category(rng.integers(15, size=250)[groups])
    leaves = cm.content_map_hierarchy(links, city, seed=0)[-1]
    assert adjusted_rand_score(groups, list(leaves.membership.values())) > 0.95


def test_a_tree_does_not_split_normal_clusters():
    rng, groups = np.random.default_rng(5), np.arange(540) % 3
    points = rng.normal(0, 2, (3, 25))[groups] + rng.normal(size=(540, 25))
    near = kneighbors_graph(points, 15)
    tree = cm.content_map_hierarchy(near.maximum(near.T), cm.Points(points), seed=0)
    assert [len(level.communities) for level in tree] == [3]


def test_a_tree_looks_past_heavy_self_links():
    groups = np.arange(200) % 5
    links = planted(0.85, groups, 20) + 200 * sparse.eye_array(200)
    tree = cm.content_map_hierarchy(links, seed=0)
    assert len(tree) == 1
    assert ami(tree[0], groups) > 0.95


def test_a_kind_of_link_that_is_all_cliques_does_not_take_over():
    rooms = np.random.default_rng(6).integers(100, size=2400)
    cliques = sparse.csr_array((rooms[:, None] == rooms) - np.eye(2400))
    found = cm.content_map(
        {"friends": planted(0.8), "room": cliques}, num_communities=4, seed=0
    )
    assert ami(found, GROUPS) > score(planted(0.8)) - 0.03
    assert found.layer_weights["room"] < 0.1


def test_words_on_a_random_graph_get_a_warning():
    with pytest.warns(cm.InputWarning, match="hardly show in the links"):
        cm.content_map_hierarchy(
            nx.gnm_random_graph(2400, 9000, seed=0), topic_words(GROUPS), seed=0
        )


@pytest.mark.parametrize("degree", [4, 6])
def test_two_sparse_groups_are_not_cut_into_pieces_of_higher_modularity(degree):
    groups = np.arange(1500) % 2
    links = planted(0.92, groups, degree)
    numbers = groups[:, None] + np.random.default_rng(0).normal(size=(1500, 3))
    table = pd.DataFrame(numbers, columns=list("xyz"))
    found = cm.content_map(links, table, num_communities="auto", seed=0)
    assert len(found.communities) == 2


def test_fifty_linked_groups_are_found_where_their_words_are_weak():
    groups = np.arange(3000) % 50
    links, words = planted(0.55, groups, 14), topic_words(groups, topical=0.14)
    assert score(links, words, groups, num_communities="auto") > 0.9
