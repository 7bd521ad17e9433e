import tracemalloc
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import nx_contentmap as cm
from nx_contentmap._objectives.codelength import codelength
from nx_contentmap._objectives.network import Parents
from nx_contentmap._search.plain.copies import _bits_by_copy
from nx_contentmap._search.plain.crossover import cross
from nx_contentmap._support.arrays import cut_by

from ..benchmarks import datasets
from ..benchmarks.measure import infomap_search
from ..benchmarks.shapes import SHAPES
from ..helpers import (
    blocks,
    ignore_warnings,
    needs_data,
    network_of,
    random_case,
    random_modules,
)

pytestmark = ignore_warnings


def all_partitions(size):
    labels = [[0]]
    for _ in range(size - 1):
        labels = [[*some, new] for some in labels for new in range(max(some) + 2)]
    return np.array(labels)


@pytest.mark.parametrize("walk", [None, "nodes", "other_nodes", "links"])
def test_against_exhaustive_search(walk):
    gaps = []
    for seed in range(16):
        links, content, options = random_case(seed, walk, most=8)
        content = content if seed % 3 else None
        network = network_of(links, content, **options)
        best = min(codelength(network, labels) for labels in all_partitions(len(links)))
        result = cm.content_map(links, content, seed=seed, **options)
        gaps.append(codelength(network, result._modules) - best)
    assert min(gaps) > -1e-9
    assert np.mean(np.array(gaps) < 1e-9) >= 0.9
    assert max(gaps) < 0.05


@pytest.mark.parametrize("walk", [None, "nodes", "other_nodes", "links"])
@pytest.mark.parametrize("seed", range(4))
def test_copies_are_ranked_by_their_own_code_lengths(walk, seed):
    links, content, options = random_case(seed, walk)
    network, rng = network_of(links, content, **options), np.random.default_rng(seed)
    if seed % 2:
        homes = np.arange(network.size) % 2
        network = replace(network.within(homes), parents=Parents(homes, rng.random(2)))
    apart = [cut_by(network.whole(), random_modules(rng, len(links))) for _ in range(3)]
    owners = np.arange(3).repeat(network.size)
    modules = cut_by(owners, np.concatenate(apart))
    together = _bits_by_copy(network.repeated(3), modules, owners)
    alone = [codelength(network, each) for each in apart]
    assert np.diff(together) == pytest.approx(np.diff(alone), abs=1e-9)


@pytest.mark.parametrize(
    "G",
    [
        nx.karate_club_graph(),
        nx.grid_2d_graph(12, 12),
        nx.balanced_tree(2, 6),
        nx.barabasi_albert_graph(150, 2, seed=1),
        nx.barabasi_albert_graph(600, 2, seed=1),
    ],
    ids=str,
)
def test_small_graphs_code_as_well_as_infomaps(G):
    links = nx.to_scipy_sparse_array(G, dtype=float)
    ours = [cm.content_map(links, seed=seed).codelength for seed in range(8)]
    theirs = [infomap_search(links, seed)[1].codelength for seed in range(8)]
    assert np.mean(ours) < 1.001 * np.mean(theirs)


def test_a_planted_partition_is_recovered():
    links, words, truth = datasets.planted(3000)
    for content in (None, words):
        found = cm.content_map(links, content, seed=0)
        assert cm.metrics.adjusted_mutual_info(found, truth) > 0.99


def test_large_sparse_groups_are_not_left_in_fragments():
    links, words, truth = datasets.planted(
        12_000, group_size=200, degree=10, vocabulary=2000
    )
    planted = cm.content_map_equation(links, dict(enumerate(truth)), words)
    assert cm.content_map(links, words, seed=0).codelength < planted + 0.05


def test_crossing_takes_the_better_side_of_each_region():
    network = network_of(nx.to_numpy_array(nx.barbell_graph(4, 0)), None)
    left_whole, right_whole = np.array(
        [[0, 0, 0, 0, 1, 2, 3, 4], [0, 1, 2, 3, 4, 4, 4, 4]]
    )
    assert cross(network, left_whole, right_whole).tolist() == [0] * 4 + [1] * 4


def test_large_overlapping_cliques_merge_whole():
    cliques = [range(start, start + 60) for start in range(0, 550, 55)]
    G = nx.compose_all(map(nx.complete_graph, cliques))
    planted = {node: min(node // 55, 9) for node in G}
    assert (
        cm.content_map(G, seed=0).codelength
        <= cm.content_map_equation(G, planted) + 1e-9
    )


@pytest.mark.parametrize("fields", [1, 4])
def test_categories_split_what_links_see_as_one_lump(fields):
    links, truth = blocks(4, 100, inside=25, between=25)
    content = [np.eye(4)[truth]] * fields
    found = cm.content_map(links, content, seed=0)
    assert cm.metrics.adjusted_mutual_info(found, truth) == 1


def test_components_stay_apart():
    G = nx.disjoint_union_all([nx.complete_graph(size) for size in (1, 2, 3, 5) * 100])
    found = cm.content_map_communities(G, seed=0)
    assert sorted(map(sorted, found)) == sorted(map(sorted, nx.connected_components(G)))


@pytest.mark.parametrize("count", [None, 4])
@pytest.mark.parametrize("shape", SHAPES)
def test_awkward_shapes_need_no_quadratic_memory(shape, count):
    peaks = []
    for scale in (4000, 16000):
        links, content = SHAPES[shape](scale)
        tracemalloc.start()
        result = cm.content_map(links, content, num_communities=count, seed=0)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert count or result.codelength <= result.one_module_codelength + 1e-9
    assert peaks[1] < 7 * peaks[0]


@needs_data
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("name", "most"), [("cora", 12.60), ("citeseer", 12.04), ("pages", 14.96)]
)
def test_bits_on_real_graphs(name, most, seed):
    links, features, _ = datasets.load(name)
    assert cm.content_map(links, features, seed=seed).codelength <= most


def test_growing_acyclic_graphs_code_as_well_as_infomaps():
    ours, theirs = [], []
    for seed in range(6):
        links = nx.to_scipy_sparse_array(nx.gnc_graph(80, seed=seed), dtype=float)
        ours.append(cm.content_map(links, teleportation="links", seed=seed).codelength)
        theirs.append(infomap_search(links, seed, directed=True)[1].codelength)
    assert np.mean(ours) < 1.002 * np.mean(theirs)


@pytest.mark.parametrize(("children", "depth"), [(2, 13), (3, 9), (4, 6)])
def test_trees_code_as_well_as_infomaps(children, depth):
    links = nx.to_scipy_sparse_array(nx.balanced_tree(children, depth), dtype=float)
    theirs = infomap_search(links, 0)[1].codelength
    assert cm.content_map(links, seed=0).codelength < 1.002 * theirs
