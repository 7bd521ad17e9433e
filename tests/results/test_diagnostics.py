"""How good a result is, how sure, why a node is there, and whether it would hold."""

import gzip
import pickle
from concurrent.futures import ProcessPoolExecutor

import igraph as ig
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from sklearn.metrics import roc_auc_score

import nx_contentmap as cm

from ..helpers import (
    blocks,
    ignore_warnings,
    random_case,
    seeds,
    walks,
    with_values,
)
from ..released.samples import FOLDER


def towns():
    G = nx.disjoint_union(nx.complete_graph(8), nx.complete_graph(8))
    G.add_edges_from((16, node) for node in (0, 1, 2, 8, 9))
    return with_values(G, "city", ["Oslo"] * 8 + ["Lima"] * 9)


@ignore_warnings
@given(seeds, walks)
def test_the_figures_are_those_of_networkx(seed, walk):
    links, content, options = random_case(seed, walk)
    G = nx.from_numpy_array(links, create_using=nx.DiGraph if walk else nx.Graph)
    result = cm.content_map(G, content, num_communities=3, seed=0, **options)
    result = pickle.loads(pickle.dumps(result))
    groups, table = result.communities, result.summary(details=True)
    assert result.modularity == pytest.approx(nx.community.modularity(G, groups))
    small = result.community_graph()
    assert small.size("weight") == pytest.approx(G.size("weight"))
    for number, nodes in enumerate(groups):
        row, inner = table.loc[number], G.subgraph(nodes)
        assert row["pieces"] == nx.number_connected_components(inner.to_undirected())
        assert small.get_edge_data(number, number, {"weight": 0})[
            "weight"
        ] == pytest.approx(inner.size("weight"))
        if nx.volume(G, nodes) and nx.volume(G, set(G) - nodes):
            expected = nx.conductance(G, nodes, weight="weight")
            assert row["conductance"] == pytest.approx(expected, abs=1e-9)
            ends = sum(degree for _, degree in G.degree(nodes, "weight"))
            assert row["inside"] == pytest.approx(2 * inner.size("weight") / ends)
        cuts = [nx.cut_size(G, nodes, groups[k], "weight") for k in row["nearest"]]
        assert cuts == sorted(filter(None, cuts), reverse=True)
    assert result.probabilities().sum(axis=1) == pytest.approx(1)
    assert np.isfinite(result.to_frame(details=True)["surprise"]).all()
    assert all(str(result.explain(node)) for node in G)


def test_kinds_of_link_count_in_the_users_weights():
    G, H = nx.barbell_graph(5, 0), nx.path_graph(10)
    nx.set_edge_attributes(H, 3, "weight")
    result = cm.content_map({"a": G, "b": H}, num_communities=2, seed=0)
    both = nx.MultiGraph([*G.edges(data=True), *H.edges(data=True)])
    expected = nx.community.modularity(both, result.communities)
    assert result.modularity == pytest.approx(expected)
    assert min(result.stability(3, seed=0).communities) > 0.7


@ignore_warnings
@pytest.mark.parametrize("G", [nx.Graph(), nx.empty_graph(3), nx.complete_graph(4)])
@pytest.mark.parametrize("call", [cm.content_map, cm.content_map_hierarchy])
def test_graphs_without_communities_answer_too(G, call):
    result = pickle.loads(pickle.dumps(call(G, seed=0)))
    level = result[0] if isinstance(result, cm.Hierarchy) else result
    assert level.modularity == pytest.approx(0)
    assert level.probabilities().shape == (len(G), len(level.communities))
    assert len(result.to_frame(details=True)) == len(level.stability(2).nodes) == len(G)
    assert len(result.summary(details=True)) == len(level.community_graph())


def test_released_tables_keep_their_columns_and_details_follow():
    result = cm.content_map(towns(), "city", num_communities=2, seed=0)
    for table, added in [
        (result.summary, ["inside", "conductance", "pieces", "nearest", "bridges"]),
        (result.to_frame, ["label", "inside", "runner_up", "surprise"]),
    ]:
        assert list(table(details=True)) == [*table(), *added]
    assert "Modularity 0.4" in result._repr_html_()
    assert "driven by <bdi>city" in result._repr_html_()


def test_an_explanation_has_both_sides():
    result = cm.content_map(
        towns(), "city", fixed={0: 0, 16: 0, 8: 1}, num_communities=2, seed=0
    )
    why = result.explain(16)
    assert (why.degree, why.neighbours, why.runner_up_neighbours) == (5, 3, 2)
    assert (why.values, why.runner_up_values[0].value) == ((), "Lima")
    assert "Of its 5 neighbours, 3 are there." in str(why)
    assert "For that one: 2 neighbours, and city: Lima (100% there" in str(why)
    for unknown in (99, [1]):
        with pytest.raises(KeyError, match="not a node"):
            result.explain(unknown)


def test_every_kind_of_graph_is_explained_alike():
    G = towns()
    g = ig.Graph.from_networkx(G)
    g.vs["name"] = [f"v{node}" for node in G]
    for graph, node in [
        (g, "v3"),
        (g, 3),
        (nx.to_numpy_array(G), 3),
        (nx.to_pandas_edgelist(G), 3),
    ]:
        result = cm.content_map(graph, seed=0)
        assert result.explain(node).neighbours == 7
        assert result.modularity == pytest.approx(cm.content_map(G, seed=0).modularity)


@pytest.mark.parametrize(("inside", "between"), [(4, 4), (6, 4), (10, 4)])
def test_probabilities_are_about_as_sure_as_they_are_right(inside, between):
    links, truth = blocks(4, 500, inside, between)
    rng = np.random.default_rng(0)
    hint = np.where(rng.random(2000) < 0.5, truth, rng.integers(4, size=2000))
    result = cm.content_map(links, hint, num_communities=4, seed=0)
    sure = result.probabilities().max(axis=1).toarray().mean()
    assert sure == pytest.approx(cm.metrics.purity(result, truth), abs=0.06)


@pytest.mark.parametrize("groups", [5, 250])
def test_false_values_are_the_most_surprising(groups):
    links, truth = blocks(groups, 2500 // groups, inside=9, between=1)
    is_false = np.random.default_rng(0).random(2500) < 0.05
    shifts = np.random.default_rng(1).integers(1, groups, 2500)
    team = cm.Category((truth + is_false * shifts) % groups)
    result = cm.content_map(links, team, num_communities=groups, seed=0)
    assert roc_auc_score(is_false, result.to_frame(details=True)["surprise"]) > 0.95
    assert result.probabilities().nnz <= 5 * 2500


@ignore_warnings
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"num_communities": "auto"},
        {"num_communities": 3, "regularized": False},
        {"num_communities": 3, "connected": True},
        {"method": "bottom_up"},
        {"fixed": {0: "a", 40: "b"}},
        {"directed": True, "teleportation": "links"},
    ],
)
def test_clear_communities_are_stable_in_every_search(options):
    links, truth = blocks(3, 25, inside=18, between=1)
    found = cm.content_map(links, truth, seed=0, **options).stability(3, seed=0)
    assert min(found.communities) > 0.9
    assert min(found.nodes.values()) > 0.6


@ignore_warnings
def test_forced_communities_are_unstable_and_an_executor_changes_nothing():
    points = cm.Points(np.random.default_rng(0).normal(size=(300, 30)))
    result = cm.content_map(
        nx.gnm_random_graph(300, 2000, 0), points, num_communities=4, seed=0
    )
    alone = result.stability(4, seed=0)
    with ProcessPoolExecutor(2) as pool:
        assert result.stability(4, seed=0, executor=pool).nodes == alone.nodes
    assert alone.communities.mean() < 0.6


def test_an_old_result_says_why_it_has_no_stability():
    stored = pickle.loads(gzip.decompress((FOLDER / "format_2.pickle.gz").read_bytes()))
    with pytest.raises(ValueError, match="Run the search again"):
        stored["fresh"]["undirected"].stability()


def test_new_labels_show_everywhere_and_leave_the_old_result_alone():
    result = cm.content_map(towns(), "city", num_communities=2, seed=0)
    named = pickle.loads(pickle.dumps(result.with_labels(pd.Series({1: "<Ours>"}))))
    assert named.summary()["label"].tolist() == [result.summary()["label"][0], "<Ours>"]
    assert named.community_graph().nodes[1]["label"] == "<Ours>"
    assert "&lt;Ours&gt;" in named._repr_html_()
    assert "1: <Ours>" in [text.get_text() for text in named.draw().texts]
    assert "Ours" not in result._repr_html_()
    for labels, error in [
        ({2: "x"}, KeyError),
        ({0: 7}, TypeError),
        (["x"], TypeError),
    ]:
        with pytest.raises(error):
            result.with_labels(labels)


@pytest.mark.parametrize("call", [cm.content_map, cm.content_map_hierarchy, cm.cesna])
def test_what_was_stored_stays_as_it_was_shown(call, monkeypatch):
    result = call(towns(), "city", num_communities=2, seed=0)
    saved, labels = pickle.dumps(result), result.summary()["label"].tolist()
    monkeypatch.setattr("nx_contentmap._labels.labeller.label_for", None)
    monkeypatch.setattr("nx_contentmap._results.diagnostics.confidence", None)
    monkeypatch.setattr("nx_contentmap._inputs.problem.field_of", None)
    opened = pickle.loads(saved)
    assert opened.summary()["label"].tolist() == labels
    assert opened.relevance == result.relevance
    assert opened.to_frame().equals(result.to_frame())
