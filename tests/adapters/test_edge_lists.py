"""Tables and arrays as the graph."""

import io

import igraph as ig
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse, spatial

import nx_contentmap as cm

G = nx.relabel_nodes(nx.barbell_graph(5, 0), "n{}".format)
SIDES = [{f"n{i}" for i in range(5)}, {f"n{i}" for i in range(5, 10)}]
EDGES = nx.to_pandas_edgelist(G)
NODES = pd.DataFrame({"id": list(G), "side": [*"aaaaabbbbb"]}).iloc[::-1]
NUMBERED = np.array(nx.barbell_graph(5, 0).edges)
LIBRARIES = pytest.mark.parametrize(
    "make", [pd.DataFrame, pl.DataFrame, pa.table], ids=["pandas", "polars", "arrow"]
)


def groups(result):
    return sorted(getattr(result, "communities", result), key=min)


def bits(graph, *attributes, **options):
    return cm.content_map_equation(graph, SIDES, *attributes, **options)


@LIBRARIES
def test_every_call_takes_two_tables(make):
    edges, nodes = (make(table.to_dict("list")) for table in (EDGES, NODES))
    assert bits(edges, nodes) == pytest.approx(bits(G, NODES.set_index("id")))
    assert bits(G, nodes) == pytest.approx(bits(edges, nodes))
    assert bits(edges, [nodes, cm.Tags("side")]) == pytest.approx(bits(G, nodes))
    assert groups(cm.content_map_communities(edges, nodes)) == SIDES
    assert groups(cm.content_map_hierarchy(edges, nodes, num_communities=2)[0]) == SIDES
    assert groups(cm.cesna(edges, nodes, num_communities=2, seed=0)) == SIDES
    assert list(cm.content_map(edges, nodes).fields) == ["side"]


@LIBRARIES
def test_a_column_of_the_node_table_follows_its_ids(make):
    nodes = make({"id": [3, 0, 2, 1, 4], "side": [*"babab"], "who": [*"DACBE"]})
    edges = make({"source": [0, 2], "target": [1, 3]})
    result = cm.content_map(edges, [nodes, nodes["side"]], node_names="who")
    assert result.terms.content == 0
    assert result.to_frame()["node_name"].to_dict() == dict(enumerate("ABCDE"))


@pytest.mark.parametrize(
    "names",
    [
        ("SOURCE", "Target"),
        ("~from", "~to"),
        ("id_1", "id_2"),
        (":START_ID", ":END_ID"),
        ("caller", "called"),
    ],
)
def test_the_ends_are_found_by_name_or_by_content(names):
    table = EDGES.set_axis(names, axis=1)
    table.insert(0, "row", [f"e{number}" for number in range(len(table))])
    expected = bits(nx.DiGraph(list(G.edges)), directed=True)
    assert bits(table, directed=True) == pytest.approx(expected)


def test_ambiguous_columns_are_refused():
    with pytest.raises(ValueError, match=r"cm.Edges\(table, 'x', 'y'\)"):
        cm.content_map(
            EDGES.set_axis(["x", "y"], axis=1).assign(
                z=EDGES["target"], w2=EDGES["target"]
            )
        )
    with pytest.raises(ValueError, match="could be the weights"):
        cm.content_map(EDGES.assign(count=1, value=2))
    with pytest.raises(ValueError, match="could hold the nodes' ids"):
        cm.content_map(EDGES, NODES.assign(name=list(G)))
    with pytest.raises(ValueError, match="whose row is whose"):
        cm.content_map(EDGES, np.eye(10))


def test_weights_are_found_by_name_or_with_a_warning():
    amounts = np.arange(1, len(EDGES) + 1)
    expected = bits(
        nx.from_pandas_edgelist(EDGES.assign(weight=amounts), edge_attr=True)
    )
    assert bits(EDGES.assign(WEIGHT=amounts, year=amounts)) == pytest.approx(expected)
    assert bits(EDGES.assign(calls=amounts), weight="calls") == pytest.approx(expected)
    assert bits(EDGES.assign(year=amounts)) == pytest.approx(bits(G))
    with pytest.warns(cm.InputWarning, match="'calls' was read as the weights"):
        assert bits(EDGES.assign(calls=amounts)) == pytest.approx(expected)


def test_repeated_rows_add_up():
    H = G.copy()
    H.add_edge("n0", "n1", weight=2)
    back = pd.DataFrame({"source": ["n1"], "target": ["n0"]})
    assert bits(pd.concat([EDGES, back])) == pytest.approx(bits(H))


def test_kinds_of_link_are_a_column_or_a_mapping():
    table = EDGES.assign(kind=["x"] * 8 + ["y"] * 13)
    by_column = cm.content_map(table, layers="kind")
    by_mapping = cm.content_map(dict(list(table.groupby("kind"))))
    assert dict(by_column.layer_weights) == pytest.approx(
        dict(by_mapping.layer_weights)
    )
    assert groups(by_column) == groups(by_mapping) == SIDES


def test_what_files_do_to_ids_is_undone():
    edges = pd.read_csv(io.StringIO("source, target\n1, 2\n2, x\n,\n3, 4\n"))
    nodes = pd.DataFrame({"Id": [4, 3, 2, 1, 9], "side": [*"bbaab"]})
    result = cm.content_map(edges, nodes)
    assert set(map(str, result.membership)) == {*"12349x"}
    assert result.fields["side"].num_missing == 1


def test_doubtful_tables_get_a_warning():
    for text, message in [
        ("a1,a3\na3,c\nc,a1", "header"),
        ("source,target\na,b\nc,", "lack an end"),
        ("Source,Target,Type\na,b,Directed", "directed=True"),
        ("source,target\nAnn,Bo\nann,Bo", "'Ann' and 'ann'"),
        ("Links,\nsource,target\na,b", "looks like its header"),
        ("user,film\n1,2\n2,1\n3,1", "two kinds of node"),
    ]:
        with pytest.warns(cm.InputWarning, match=message):
            cm.content_map(pd.read_csv(io.StringIO(text)))


def test_the_advice_for_one_column_works():
    text = EDGES.to_csv(sep=";", index=False)
    with pytest.raises(ValueError, match="sep=None, engine='python'"):
        cm.content_map(pd.read_csv(io.StringIO(text)))
    with pytest.raises(ValueError, match="sep=None, engine='python'"):
        cm.content_map(EDGES, pd.read_csv(io.StringIO(NODES.to_csv(sep=";"))))
    table = pd.read_csv(io.StringIO(text), sep=None, engine="python")
    assert groups(cm.content_map(table)) == SIDES


def test_a_labelled_square_table_is_a_matrix():
    matrix = nx.to_pandas_adjacency(G)
    from_file = pd.read_csv(io.StringIO(matrix.to_csv()))
    for table in (matrix, matrix.iloc[::-1], from_file, pl.from_pandas(matrix)):
        assert bits(table) == pytest.approx(bits(G))


@pytest.mark.parametrize("edges", [NUMBERED[::-1], NUMBERED.T])
def test_an_array_of_edges_has_as_many_nodes_as_the_attributes(edges):
    result = cm.content_map(edges, np.array([*"aaaaabbbbbb"]))
    assert result.terms.content == 0
    assert list(result.membership) == list(range(11))


def test_the_advice_for_shuffled_nodes_works():
    H, sides = nx.Graph(NUMBERED[::-1].tolist()), np.eye(2)[np.arange(10) // 5]
    with pytest.warns(cm.InputWarning, match="nx.compose"):
        cm.content_map(H, sides)
    H = nx.compose(nx.empty_graph(len(H), type(H)), H)
    assert [tops[0].value for tops in cm.content_map(H, sides).top_attributes()] == [
        0,
        1,
    ]


def test_the_advice_for_other_libraries_works():
    import anndata
    import libpysal
    import rustworkx

    links = nx.to_scipy_sparse_array(G)
    cells = anndata.AnnData(
        obsp={"connectivities": sparse.csr_matrix(links)},
        obsm={"X_pca": np.eye(2)[np.arange(10) // 5]},
        shape=(10, 0),
    )
    areas = libpysal.weights.W.from_networkx(nx.barbell_graph(5, 0))
    for graph in (cells, areas, rustworkx.networkx_converter(G)):
        with pytest.raises(TypeError) as caught:
            cm.content_map(graph)
        advice = str(caught.value).partition("Pass ")[2].partition(", w")[0]
        converted = eval(advice, {"graph": graph, "numpy": np})
        assert groups(cm.content_map(converted)) == [{*range(5)}, {*range(5, 10)}]


def test_weights_under_another_spelling_get_a_warning():
    H = nx.Graph((u, v, {"Weight": 2}) for u, v in G.edges)
    for graph in (H, ig.Graph.from_networkx(H)):
        with pytest.warns(cm.InputWarning, match="weight='Weight'"):
            cm.content_map(graph)
        assert len(cm.content_map(graph, weight="Weight").communities) == 2


def test_distances_are_told_from_similarities():
    rng = np.random.default_rng(0)
    points = rng.normal(size=(60, 3)) + 4 * np.eye(3).repeat(20, axis=0)
    distances = spatial.distance_matrix(points, points)
    with pytest.warns(cm.InputWarning, match="looks like distances"):
        cm.content_map(distances, num_communities=3, seed=0)
    similar = np.exp(-distances / distances.mean()) - np.eye(60)
    found = cm.content_map(similar, num_communities=3, seed=0)
    assert cm.metrics.purity(found, np.arange(60) // 20) > 0.95


def test_minus_one_among_fixed_labels_gets_a_warning():
    fixed = pd.Series({"n0": 0, "n9": 1, "n1": -1, "n8": -1})
    with pytest.warns(cm.InputWarning, match="label -1"):
        cm.content_map(G, fixed=fixed, seed=0)
    assert groups(cm.content_map(G, fixed=fixed[fixed != -1], seed=0)) == SIDES


def test_a_table_of_edges_is_not_written_to():
    with pytest.raises(ValueError, match="to_frame"):
        cm.content_map(EDGES, community_attribute="group")
