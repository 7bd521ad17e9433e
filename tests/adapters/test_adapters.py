import io
from decimal import Decimal
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import nx_contentmap as cm
from nx_contentmap._support import errors

HALVES = [{0, 1, 2}, {3, 4, 5}]
BARBELL = nx.barbell_graph(3, 0)


def bits(G, **options):
    return cm.content_map_equation(G, HALVES, **options)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_any_labels_in_any_class(kind):
    labels = [1, "one", (1, 2), frozenset("a"), 2.5, object()]
    G = kind(nx.relabel_nodes(BARBELL, dict(enumerate(labels))))
    found = cm.content_map_communities(G, seed=0)
    assert found == [set(labels[:3]), set(labels[3:])]


def test_views():
    G = nx.compose(BARBELL, nx.complete_graph(range(5, 9)))
    hidden = nx.restricted_view(nx.MultiDiGraph(G), [6, 7, 8], [])
    assert bits(G.subgraph(range(6))) == pytest.approx(bits(BARBELL))
    assert bits(hidden.reverse(copy=False)) == pytest.approx(
        bits(BARBELL.to_directed())
    )
    cm.content_map(G.subgraph(range(6)), seed=0, community_attribute="group")
    assert set(nx.get_node_attributes(G, "group")) == set(range(6))


def test_parallel_edges_sum_and_zero_is_no_edge():
    multi, weighted = nx.MultiGraph(BARBELL), nx.Graph(BARBELL)
    multi.add_edges_from(
        [(2, 3), (2, 3, {"weight": Decimal(2)}), (0, 5, {"weight": 0})]
    )
    multi.add_edges_from([(0, 0), (0, 0)])
    weighted.add_weighted_edges_from([(2, 3, 4), (0, 0, 2)])
    assert bits(multi) == pytest.approx(bits(weighted))
    assert bits(igraph.Graph.from_networkx(weighted)) == pytest.approx(bits(weighted))
    assert bits(nx.to_numpy_array(weighted)) == pytest.approx(bits(weighted))
    assert bits(weighted, weight=None) != pytest.approx(bits(weighted))


def test_undirected_reading_sums_the_directions():
    directed, summed = nx.DiGraph(BARBELL.edges), nx.Graph(BARBELL)
    directed.add_edge(3, 2, weight=2)
    summed.add_edge(2, 3, weight=3)
    for G in (
        directed,
        igraph.Graph.from_networkx(directed),
        nx.to_numpy_array(directed),
    ):
        assert bits(G, directed=False) == pytest.approx(bits(summed))
        assert bits(G) == pytest.approx(bits(directed))
    assert bits(directed) != pytest.approx(bits(summed))


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "lil", "dok", "dia", "bsr"])
@pytest.mark.parametrize("dtype", [bool, np.uint8, np.float32])
def test_sparse_formats(form, dtype):
    matrix = sparse.csr_matrix(nx.to_numpy_array(BARBELL), dtype=dtype).asformat(form)
    assert bits(matrix) == pytest.approx(bits(BARBELL))


def test_an_untidy_matrix_is_left_as_it_was():
    matrix = sparse.csr_array(([1.0, 0.0, 1.0, 2.0], [1, 0, 1, 0], [0, 3, 4]))
    assert cm.content_map_communities(matrix) == [{0, 1}]
    assert (matrix.data.tolist(), matrix.indices.tolist()) == (
        [1, 0, 1, 2],
        [1, 0, 1, 0],
    )


def test_igraph_gets_a_weighted_clustering():
    G = nx.karate_club_graph()
    g = igraph.Graph.from_networkx(G)
    for weight in ("weight", g.es["weight"], np.array(g.es["weight"])):
        found = cm.content_map_communities(
            g, weight=weight, seed=0, community_attribute="c"
        )
        assert isinstance(found, igraph.VertexClustering)
        assert found.modularity == pytest.approx(
            nx.community.modularity(G, list(found))
        )
        assert found.codelength == pytest.approx(cm.content_map_equation(G, found))
        assert g.vs["c"] == found.membership
    with pytest.raises(ValueError, match="2 values for 78 edges"):
        cm.content_map(g, weight=[1, 2])


@pytest.mark.parametrize(
    "weight", [-1, float("nan"), float("inf"), "2", [1], 1j, 10**400]
)
def test_a_bad_weight_names_its_edge(weight):
    G = nx.Graph(BARBELL)
    G.edges[2, 3]["weight"] = weight
    matrix = nx.to_numpy_array(BARBELL).astype(object)
    matrix[2, 3] = weight
    graphs = [G, nx.MultiDiGraph(G), matrix, igraph.Graph.from_networkx(G)]
    for graph in graphs if weight == weight else [matrix]:  # on an edge, NaN is "unset"
        with pytest.raises(ValueError, match=r"Edge .*\(2, 3\)"):
            cm.content_map(graph)


def test_what_is_no_graph():
    with pytest.raises(ValueError, match=r"square.*\(2, 3\)"):
        cm.content_map(np.ones((2, 3)))
    with pytest.raises(TypeError, match="not list"):
        cm.content_map([(0, 1)])
    with pytest.raises(ValueError, match="cannot be written"):
        cm.content_map(np.ones((2, 2)), community_attribute="group")


def test_size_limits(monkeypatch):
    with pytest.raises(ValueError, match="past the limit of 100,000,000"):
        cm.content_map(sparse.coo_array((10**10, 10**10)))
    monkeypatch.setitem(errors.LIMITS, "links", 5)
    for G in (
        BARBELL,
        igraph.Graph.from_networkx(BARBELL),
        nx.to_scipy_sparse_array(BARBELL),
    ):
        with pytest.raises(ValueError, match="7 links are past the limit of 5"):
            cm.content_map(G)


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gexf, nx.write_gml])
def test_written_values_can_be_saved(write):
    G = nx.Graph(BARBELL)
    cm.content_map_communities(G, seed=0, community_attribute="module")
    cm.cesna_communities(G, seed=0, community_attribute="circles")
    assert {(type(d["module"]), type(d["circles"])) for d in G.nodes.values()} == {
        (int, str)
    }
    write(G, file := io.BytesIO())
    assert b"circles" in file.getvalue()


def test_an_interrupted_write_is_undone():
    class Record(dict):
        def __setitem__(self, key, value):
            if self.get("stop"):
                raise KeyboardInterrupt
            super().__setitem__(key, value)

    class Graph(nx.Graph):
        node_attr_dict_factory = Record

    G = Graph(BARBELL)
    G.nodes[0]["group"], G.nodes[4]["stop"] = "mine", True
    with pytest.raises(KeyboardInterrupt):
        cm.content_map(G, community_attribute="group")
    assert nx.get_node_attributes(G, "group") == {0: "mine"}


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        ("graph.gml", "Read the file first"),
        (Path("graph.gml"), "Read the file first"),
    ],
)
def test_a_path_is_told_how_to_become_a_graph(graph, message):
    with pytest.raises(TypeError, match=message):
        cm.content_map(graph)


def test_igraphs_unset_weights_are_1():
    g, G = igraph.Graph.from_networkx(BARBELL), nx.Graph(BARBELL)
    g.es["weight"], G.edges[0, 1]["weight"] = [2, None] + [np.nan] * 5, 2
    for weight in ("weight", g.es["weight"]):
        with pytest.warns(cm.InputWarning, match="All 5 such edges count as 1"):
            assert bits(g, weight=weight) == pytest.approx(bits(G))


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph])
def test_an_undirected_view_gives_an_edge_one_weight(kind):
    D = kind(BARBELL)
    for number, (*_, record) in enumerate(D.edges(data=True)):
        record["weight"] = 1 + number
    view = D.to_undirected(as_view=True)
    listed = nx.MultiGraph(list(view.edges(data=True)))
    assert bits(view) == bits(view.subgraph(D)) == pytest.approx(bits(listed))


def test_rounding_is_not_direction():
    links = nx.to_numpy_array(BARBELL, dtype=np.float32)
    links[0, 1] = np.nextafter(links[0, 1], 2)
    for form in (links, links.astype(float), sparse.csr_array(links)):
        assert bits(form) == pytest.approx(bits(BARBELL))
    links[0, 1] = 1.001
    assert bits(links) == bits(links, directed=True) != pytest.approx(bits(BARBELL))


def test_writing_clears_the_cache_of_a_view_and_of_its_graph():
    G = nx.Graph(BARBELL)
    view = G.subgraph(range(5))
    for graph in (G, view):
        graph.__networkx_cache__["backends"] = {"other": "a stale copy"}
    cm.content_map(view, community_attribute="group")
    assert not G.__networkx_cache__
    assert not view.__networkx_cache__


@pytest.mark.parametrize("names", [list("abcdef"), [3, 0, 5, 1, 4, 2]])
def test_named_vertices_follow_one_rule(names):
    g = igraph.Graph.from_networkx(BARBELL.to_directed())
    g.vs["name"] = names
    sides = pd.Series(list("xxxyyy"), names)
    result = cm.content_map(g, sides, seed=0)
    column = result.to_frame()["community"]
    clustering = cm.content_map_communities(g, sides, seed=0)
    for form in (column, result, result.membership, result.communities, clustering):
        assert cm.content_map_equation(g, form, sides) == result.codelength
    for truth in (sides, column, [0, 0, 0, 1, 1, 1], clustering):
        assert cm.metrics.adjusted_mutual_info(result, truth) == 1
    reordered = g.permute_vertices([2, 4, 0, 5, 1, 3])
    result.annotate(reordered)
    assert reordered.vs["community"] == column[reordered.vs["name"]].tolist()
    by_name = bits(g, personalization=pd.Series({names[1]: 1}).rename_axis("name"))
    assert by_name == bits(g, personalization={1: 1})


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
def test_a_nan_weight_counts_as_1_on_networkx_too(kind):
    G = kind(BARBELL)
    for *_, record in list(G.edges(data=True))[:3]:
        record["weight"] = np.nan
    with pytest.warns(cm.InputWarning, match="All 3 such edges count as 1"):
        assert bits(G) == pytest.approx(bits(kind(BARBELL)))


def test_a_series_that_fits_names_and_indices_is_read_by_index_with_a_warning():
    g = igraph.Graph.from_networkx(BARBELL.to_directed())
    g.vs["name"] = [4, 0, 3, 1, 5, 2]
    series, found = pd.Series([1, 1, 1, 2, 2, 2]), cm.content_map(g, seed=0)
    by_name = dict(enumerate(series[g.vs["name"]]))
    for use in (
        lambda labels: cm.content_map_equation(g, labels),
        lambda labels: cm.metrics.purity(found, labels),
        lambda labels: bits(g, personalization=labels),
    ):
        with pytest.warns(cm.InputWarning, match="rename_axis"):
            assert use(series) == use(series.to_dict())
        assert use(series.rename_axis("name")) == use(by_name) != use(series.to_dict())


@pytest.mark.parametrize("label", [None, ""])
def test_an_empty_label_is_a_label_where_every_node_needs_one(label):
    labels = dict(enumerate([label] * 3 + ["x"] * 3))
    halves = [{0, 1, 2}, {3, 4, 5}]
    assert cm.content_map_equation(BARBELL, labels) == cm.content_map_equation(
        BARBELL, halves
    )
