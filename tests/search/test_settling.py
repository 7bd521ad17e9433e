"""The quick routes by which nodes are rated and moved, against plain ones."""

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import nx_contentmap as cm
from nx_contentmap._models import multinomial
from nx_contentmap._objectives.planted import planted_network
from nx_contentmap._search import posterior
from nx_contentmap._support.aggregation import pooled

from ..benchmarks.datasets import planted
from ..helpers import ignore_warnings

pytestmark = ignore_warnings


@pytest.mark.parametrize("cells", [1, 10**6])
@pytest.mark.parametrize("is_binary", [True, False])
def test_a_node_is_rated_among_the_others_of_a_module(cells, is_binary, monkeypatch):
    monkeypatch.setattr(multinomial, "_CELLS", cells)
    rng, modules = np.random.default_rng(0), np.arange(90) % 3
    values = rng.poisson(rng.gamma(0.5, 1, (3, 12))[modules]).astype(np.float32)
    values = np.minimum(values, 1) if is_binary else values
    values = values[:, values.any(axis=0)]
    field = multinomial.MultinomialModel(*[sparse.csr_array(values)] * 2, 1.0)
    sums = pooled(field.counts, modules, 3)
    alpha = multinomial.fit_concentration(sums, field.shares).alpha
    seen = sums.toarray() - np.eye(3)[modules, :, None] * values[:, None]
    chances = (seen + alpha * field.shares) / (seen.sum(axis=2, keepdims=True) + alpha)
    right = (values[:, None] * np.log(chances / field.shares)).sum(axis=2)
    assert np.allclose(field.scores(modules, 3), right, atol=1e-3)
    nodes, targets = np.indices(right.shape).reshape(2, -1)
    assert np.allclose(
        field.pair_scores(modules, nodes, targets), right.ravel(), atol=1e-3
    )


def with_loops(links):
    return links + sparse.diags_array(np.arange(links.shape[0]) % 3.0)


def with_a_hub(links):
    links = links.tolil()
    links[0, 1:] = links[1:, 0] = 1
    return links.tocsr()


@pytest.mark.parametrize("change", [lambda links: 7 * links, with_loops, with_a_hub])
@pytest.mark.parametrize("options", [{}, {"markov_time": 2}, {"directed": True}])
def test_the_walkers_links_are_shared_only_where_they_are_the_same(change, options):
    links = change(planted(300, degree=8)[0])
    graph = cm.content_map(links, seed=0, **options)._problem.likelihood.graph
    found, right = graph.new_planted(), planted_network(graph.signed)
    assert np.allclose(found.links.toarray(), right.links.toarray(), atol=1e-9)
    assert np.allclose(found.rates, right.rates, atol=1e-9)


def test_of_two_neighbours_that_would_swap_the_less_sure_one_waits():
    links = nx.to_scipy_sparse_array(nx.path_graph(5))
    before, after = np.array([0, 0, 1, 1, 2]), np.array([0, 1, 0, 1, 1])
    lead = np.array([1.0, 3, 5, 1, 2])
    assert set(posterior._lesser_of_clashes(links, before, after, lead)) == {1}


def test_candidates_go_by_row_and_then_by_falling_weight():
    rng = np.random.default_rng(0)
    rows, weights = rng.integers(30, size=999), 2.0 ** rng.integers(-40, 40, 999)
    order = posterior._heaviest_first(rows, weights)
    assert np.array_equal(order, np.lexsort((-weights, rows)))
