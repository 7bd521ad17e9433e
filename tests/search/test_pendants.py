import networkx as nx
import numpy as np
import pytest

from nx_contentmap._engine.partition import Partition
from nx_contentmap._objectives.codelength import codelength
from nx_contentmap._search.plain.pendants import absorb_pendant_modules
from nx_contentmap._support.arrays import cut_by, label_count

from ..helpers import network_of


def hub_with_pairs():
    """Node 0 lies in a triangle, and four pairs hang on it. The rest is a ring."""
    G = nx.complete_graph(3)
    for first in range(3, 11, 2):
        nx.add_path(G, [0, first, first + 1])
    G = nx.disjoint_union(G, nx.ring_of_cliques(200, 4))
    modules = np.arange(205).repeat([3] + [2] * 4 + [4] * 200)
    return nx.to_scipy_sparse_array(G, dtype=float), modules


@pytest.mark.parametrize("walk", [None, "nodes", "links"])
def test_a_hub_takes_in_its_pairs_for_the_gain_that_was_estimated(walk):
    links, modules = hub_with_pairs()
    options = {"directed": True, "teleportation": walk} if walk else {}
    network = network_of(links, **options)
    gathered, estimate = absorb_pendant_modules(Partition(network, modules))

    expected = modules.copy()
    expected[[0, *range(3, 11)]] = 1
    count = len(set(expected))
    assert label_count(cut_by(gathered, expected)) == label_count(gathered) == count
    gain = codelength(network, modules) - codelength(network, gathered)
    assert gain > 0
    assert estimate == pytest.approx(gain, rel=0.02)


def test_modules_that_hang_on_no_single_node_stay():
    links = nx.to_scipy_sparse_array(nx.ring_of_cliques(30, 3), dtype=float)
    modules = np.arange(90) // 3
    gathered, estimate = absorb_pendant_modules(Partition(network_of(links), modules))
    assert (gathered == modules).all()
    assert estimate == 0
