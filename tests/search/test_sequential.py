from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import nx_contentmap as cm
from nx_contentmap._objectives.codelength import codelength
from nx_contentmap._search.plain.bottom_up import GreedyMerger

from ..benchmarks import datasets
from ..helpers import (
    by_node,
    ignore_warnings,
    needs_data,
    network_of,
    random_case,
    seeds,
    walks,
)

pytestmark = ignore_warnings


def naive_best_merge(network, modules):
    merged = (
        np.where(modules == b, a, modules) for a, b in combinations(set(modules), 2)
    )
    return min((codelength(network, labels) for labels in merged), default=np.inf)


@given(seeds, walks)
def test_bottom_up_always_makes_the_best_merge(seed, walk):
    links, content, options = random_case(seed, walk, most=10)
    network = network_of(links, content, 0.4, **options)
    merger, modules = GreedyMerger(network), np.arange(network.size)
    for kept, gone in merger.merges():
        before, best = codelength(network, modules), naive_best_merge(network, modules)
        modules = np.where(modules == gone, kept, modules)
        assert codelength(network, modules) == pytest.approx(best, abs=1e-10)
        assert best < before
    assert naive_best_merge(network, modules) > codelength(network, modules) - 1e-10


def test_bottom_up_refuses_too_many_pairs():
    with pytest.raises(ValueError, match="limit is 5,000 nodes"):
        cm.content_map(nx.path_graph(5001, nx.DiGraph), method="bottom_up")


@given(seeds, walks)
def test_no_single_move_improves_top_down(seed, walk):
    links, content, options = random_case(seed, walk)
    network = network_of(links, content, **options)
    modules = cm.content_map(
        links, content, method="top_down", seed=seed, **options
    )._modules
    bits = codelength(network, modules)
    for node in range(len(links)):
        for target in range(modules.max() + 2):
            moved = np.where(np.arange(len(links)) == node, target, modules)
            assert codelength(network, moved) > bits - 1e-10


def test_top_down_mends_a_start():
    G, start = nx.ring_of_cliques(4, 6), np.arange(24) // 6
    start[[2, 9]] = 3
    found = cm.content_map(G, method="top_down", initial_partition=by_node(start))
    assert found.membership == by_node(np.arange(24) // 6)


@needs_data
@pytest.mark.parametrize(
    ("method", "most"), [("bottom_up", 12.07), ("top_down", 12.60)]
)
def test_bits_on_citeseer(method, most):
    links, features, _ = datasets.load("citeseer")
    assert cm.content_map(links, features, method=method, seed=0).codelength <= most
