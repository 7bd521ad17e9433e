import infomap
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import nx_contentmap as cm

from ..helpers import (
    by_node,
    ignore_warnings,
    random_case,
    random_modules,
    seeds,
    walks,
    with_values,
)

pytestmark = ignore_warnings


def shapes(letters, width):
    """Circles have the first half of the attributes, squares the second half, and
    triangles the last quarter."""
    spans = {"c": (0, 2), "s": (2, 4), "t": (3, 4)}
    quarter = np.arange(width) * 4 // width
    return np.array(
        [(spans[x][0] <= quarter) & (quarter < spans[x][1]) for x in letters]
    )


def assert_row(G, letters, cuts, links, narrow, wide):
    modules = by_node(np.searchsorted(cuts, list(G)))
    score = cm.content_map_equation
    assert score(G, modules) == pytest.approx(links, abs=0.006)
    for width, bits in ((4, narrow), (1000, wide)):
        content = score(G, modules, shapes(letters, width)) - score(G, modules)
        assert content == pytest.approx(bits, abs=0.006)


@pytest.mark.parametrize(
    "row", [([], 3.41, 1.89, 9.86), ([5], 3.59, 1.00, 8.97), ([6], 3.36, 1.51, 9.47)]
)
def test_table_2_of_smith_et_al(row):
    G = nx.compose(nx.path_graph(6), nx.complete_graph(range(6, 12)))
    G.add_edges_from((node, 6) for node in range(6))
    assert_row(G, "c" * 6 + "s" * 6, *row)


@pytest.mark.parametrize(
    "row",
    [
        ([], 2.95, 1.84, 9.81),
        ([2], 3.02, 0.96, 8.92),
        ([3], 2.93, 1.43, 9.39),
        ([5], 3.15, 1.56, 9.53),
        ([2, 5], 3.27, 0.80, 8.77),
        ([2, 3], 3.18, 0.94, 8.91),
        ([3, 5], 3.21, 1.29, 9.25),
        ([2, 3, 5], 3.61, 0.80, 8.77),
    ],
)
def test_table_3_of_smith_et_al(row):
    G = nx.empty_graph(8)
    pairs = ["01", "02", "13", "23", "34", "35", "45", "46", "57", "67"]
    G.add_edges_from((int(u), int(v)) for u, v in pairs)
    assert_row(G, "cccssstt", *row)


@given(seeds, st.sampled_from([None, "nodes", "links"]), st.sampled_from([0, 0.6, 1]))
def test_scores_equal_infomaps(seed, walk, rate):
    links, _, options = random_case(seed, walk)
    rng = np.random.default_rng(seed)
    modules, categories = (random_modules(rng, len(links)) for _ in range(2))
    peer = infomap.Network.from_scipy_sparse_matrix(
        sparse.csr_array(links), directed=options["directed"]
    )
    flags = (
        {"recorded_teleportation": True, "to_nodes": True} if walk == "nodes" else {}
    )
    if rate:
        flags["meta_data_rate"] = rate
        for node, category in enumerate(categories.tolist()):
            peer.set_meta_data(node, category)
    expected = peer.run(
        two_level=True,
        directed=options["directed"],
        markov_time=options["markov_time"],
        no_infomap=True,
        initial_partition=by_node(modules),
        **flags,
    ).codelength
    found = cm.content_map_equation(
        links, by_node(modules), np.eye(4)[categories], content_weight=rate, **options
    )
    assert found == pytest.approx(expected, abs=1e-9)


def entropy(rates):
    rates = np.array([rate for rate in rates if rate > 0])
    return -(rates * np.log2(rates / rates.sum())).sum()


@given(seeds)
def test_other_nodes_is_equation_11_of_smith_et_al(seed):
    links, _, _ = random_case(seed, "other_nodes")
    size, tau = len(links), 0.15
    modules = random_modules(np.random.default_rng(seed), size)
    out = links.sum(axis=1, keepdims=True)
    steps = np.where(out > 0, links / np.maximum(out, 1e-9), 1 / size)
    visits = np.linalg.matrix_power((1 - tau) * steps + tau / size, 1000)[0]
    exits, bits = [], 0
    for inside in (modules == module for module in set(modules)):
        jumping = tau * (size - inside.sum()) / (size - 1) * visits[inside].sum()
        walking = (1 - tau) * visits[inside] @ steps[inside][:, ~inside].sum(axis=1)
        exits.append(jumping + walking)
        bits += entropy([exits[-1], *visits[inside]])
    found = cm.content_map_equation(
        links, by_node(modules), directed=True, teleportation="other_nodes"
    )
    assert found == pytest.approx(bits + entropy(exits), abs=1e-9)


def test_personalized_flow_is_pagerank():
    G = nx.gnp_random_graph(20, 0.15, seed=1, directed=True)
    landing = {0: 3, 5: 1}
    nx.set_node_attributes(G, landing, "start")
    expected = nx.pagerank(G, 0.7, landing, tol=1e-14, max_iter=1000)
    for given_as in (landing, "start"):
        result = cm.content_map(
            G, teleportation_probability=0.3, personalization=given_as
        )
        assert result.flow == pytest.approx(expected, abs=1e-10)


def test_flow_settles_under_rare_teleportation():
    G = nx.cycle_graph(50, nx.DiGraph)
    result = cm.content_map(G, teleportation_probability=1e-4, personalization={0: 1})
    expected = 0.9999 ** np.arange(50)
    assert list(result.flow.values()) == pytest.approx(expected / expected.sum())


@given(seeds, walks, st.sampled_from([1e-200, 0.3, 1e300]))
def test_scaling_weights_changes_no_score(seed, walk, factor):
    links, content, options = random_case(seed, walk)
    modules = by_node(random_modules(np.random.default_rng(seed), len(links)))
    expected = cm.content_map_equation(links, modules, content, **options)
    found = cm.content_map_equation(
        links * factor, modules, content * factor, **options
    )
    assert found == pytest.approx(expected, abs=1e-9)


@given(seeds, walks)
def test_duplicating_columns_keeps_every_rank(seed, walk):
    links, content, options = random_case(seed, walk)
    rng = np.random.default_rng(seed)
    shifts = [
        cm.content_map_equation(links, modules, np.tile(content, 3), **options)
        - cm.content_map_equation(links, modules, content, **options)
        for modules in (by_node(random_modules(rng, len(links))) for _ in range(3))
    ]
    assert np.ptp(shifts) < 1e-9


def test_fields_count_by_their_shares():
    G = with_values(with_values(nx.cycle_graph(4), "a", "xxyy"), "b", "pqrs")
    whole = [set(G)]
    assert cm.content_map_equation(G, whole, "a") == pytest.approx(2 + 1)
    assert cm.content_map_equation(G, whole, ["a", "a"]) == pytest.approx(2 + 1)
    fields = [cm.Category("a", weight=3), "b"]
    assert cm.content_map_equation(G, whole, fields) == pytest.approx(2 + 3 / 4 + 2 / 4)


def test_missing_is_no_category():
    G = with_values(nx.cycle_graph(4), "a", ["x", "y", None, None])
    assert cm.content_map_equation(G, [set(G)], "a") == pytest.approx(2 + 1 / 2)
