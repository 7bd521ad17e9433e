import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_contentmap as cm
from nx_contentmap.metrics import adjusted_mutual_info

from ..benchmarks import datasets
from ..helpers import (
    blocks,
    by_node,
    ignore_warnings,
    needs_data,
    random_case,
    random_modules,
    seeds,
    topic_words,
    walks,
    with_values,
)

pytestmark = ignore_warnings


@given(seeds, walks, st.booleans(), st.booleans(), st.data())
def test_count_and_size_are_met(seed, walk, with_content, warm, data):
    links, content, options = random_case(seed, walk, most=30)
    size = len(links)
    count = data.draw(st.one_of(st.integers(1, size), st.sampled_from([None, "auto"])))
    least = data.draw(st.integers(1, size // (count if isinstance(count, int) else 1)))
    if warm:
        start = random_modules(np.random.default_rng(seed), size, most=6)
        options["initial_partition"] = by_node(start[: data.draw(st.integers(0, size))])
    found = cm.content_map_communities(
        links,
        content if with_content else None,
        num_communities=count,
        min_size=least,
        seed=seed,
        **options,
    )
    assert nx.community.is_partition(nx.empty_graph(size), found)
    assert min(map(len, found)) >= least
    assert len(found) == count or not isinstance(count, int)


@given(
    seeds,
    walks,
    st.sampled_from(["recursive", "bottom_up", "top_down", "count", "size"]),
)
def test_no_result_codes_worse_than_its_start(seed, walk, kind):
    links, content, options = random_case(seed, walk, most=30)
    start = random_modules(np.random.default_rng(seed), len(links))
    search = {
        "count": {
            "num_communities": start.max() + 1,
            "content_weight": 1,
            "regularized": False,
        },
        "size": {"min_size": np.bincount(start).min()},
    }.get(kind, {"method": kind})
    result = cm.content_map(
        links, content, initial_partition=by_node(start), seed=seed, **search, **options
    )
    before = cm.content_map_equation(links, by_node(start), content, **options)
    assert result.codelength <= before + 1e-9


def test_a_warm_start_takes_in_new_nodes():
    G = nx.ring_of_cliques(4, 5)
    before = cm.content_map_communities(G, seed=0)
    G.add_edges_from([("new", 0), ("new", 1)])
    for count in (None, 4):
        after = cm.content_map_communities(
            G, initial_partition=before, num_communities=count
        )
        assert after == [before[0] | {"new"}, *before[1:]]


@pytest.mark.parametrize("options", [{"num_communities": 2}, {"min_size": 4}])
def test_content_joins_components_and_places_isolated_nodes(options):
    G = nx.disjoint_union_all([nx.complete_graph(size) for size in (3, 3, 3, 3, 1, 1)])
    with_values(G, "topic", "aaabbbaaabbbba")
    found = cm.content_map_communities(G, "topic", seed=0, **options)
    assert found == [{0, 1, 2, 6, 7, 8, 13}, {3, 4, 5, 9, 10, 11, 12}]


def test_a_small_community_joins_where_it_costs_least():
    G = nx.disjoint_union_all([nx.complete_graph(size) for size in (8, 8, 4)])
    G.add_edges_from([(16, 0), (17, 8), (18, 9)])
    assert len(cm.content_map_communities(G, seed=0)) == 3
    found = cm.content_map_communities(G, min_size=5, seed=0)
    assert found == [set(range(8, 20)), set(range(8))]


@pytest.mark.parametrize("with_content", [False, True])
@pytest.mark.parametrize("groups", [2, 3, 7, 20, 40])
def test_planted_groups_are_counted_and_found(groups, with_content):
    links, truth = blocks(groups, 40, inside=12, between=3)
    words = topic_words(truth) if with_content else None
    found = cm.content_map_communities(links, words, num_communities="auto", seed=0)
    assert len(found) == pytest.approx(groups, rel=0.2)
    told = cm.content_map_communities(links, words, num_communities=groups, seed=0)
    assert adjusted_mutual_info(told, truth) > 0.97


@pytest.mark.parametrize("count", [150, 200, 600])
def test_a_large_count(count):
    links, words, truth = datasets.planted(4000, group_size=20, degree=12)
    found = cm.content_map_communities(links, words, num_communities=count, seed=0)
    assert len(found) == count
    assert cm.metrics.accuracy(found, truth) > (0.97 if count >= 200 else 0.7)


@needs_data
@pytest.mark.parametrize(
    ("name", "least"), [("cora", 0.53), ("citeseer", 0.41), ("dblp", 0.42)]
)
def test_real_classes_are_found(name, least):
    links, features, truth = datasets.load(name)
    found = cm.content_map(
        links, features, num_communities=len(set(truth)), tfidf=True, seed=0
    )
    assert adjusted_mutual_info(found, truth) > least


def test_smoothing_in_bands_changes_no_result(monkeypatch):
    links, words, _ = datasets.planted(600, degree=6, mixing=0.5)
    whole = cm.content_map_communities(links, words, num_communities=7, seed=0)
    monkeypatch.setattr("nx_contentmap._support.products._BAND", 64)
    assert cm.content_map_communities(links, words, num_communities=7, seed=0) == whole


def test_top_communities_split_in_batches_give_the_planted_groups(monkeypatch):
    links, words, truth = datasets.planted_tree()
    monkeypatch.setattr("nx_contentmap._search.tree.from_below._BATCH", links.nnz // 3)
    tree = cm.content_map_hierarchy(links, words, num_communities=4, seed=0)
    planted = [set(np.flatnonzero(truth[-1] == group)) for group in range(64)]
    assert adjusted_mutual_info(tree[-1].communities, planted) > 0.95
