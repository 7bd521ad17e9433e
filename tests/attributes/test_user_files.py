"""Graphs as people saved them, with bare attribute names."""

import io

import igraph
import networkx as nx
import pandas as pd
import pytest

import nx_contentmap as cm

from ..benchmarks import datasets
from ..helpers import DATA_MARKS, ignore_warnings

pytestmark = [*DATA_MARKS, ignore_warnings]
FILES = datasets.DATA / "user_files"


def kinds(result):
    assert result.codelength < result.one_module_codelength
    return {name: field.kind for name, field in result.fields.items()}


def saves(G, write):
    try:
        write(G, io.BytesIO())
    except (TypeError, nx.NetworkXError):
        return False
    return True


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("spotify.gexf", {"genre": "tags", "followers": "number"}),
        ("trade_1898.gexf", {"world_Exp": "number"}),
        ("s230_graph.graphml", {"citation": "tags"}),
    ],
)
def test_networkx_files(file, expected):
    G = (nx.read_gexf if file.endswith("gexf") else nx.read_graphml)(FILES / file)
    names = sorted({name for record in G.nodes.values() for name in record} - {"viz"})
    writers = [write for write in (nx.write_graphml, nx.write_gexf) if saves(G, write)]
    result = cm.content_map(G, names, seed=0, community_attribute="found")
    assert expected.items() <= kinds(result).items()
    assert nx.get_node_attributes(G, "found") == result.membership
    assert writers
    assert all(saves(G, write) for write in writers)


@pytest.mark.filterwarnings("ignore::RuntimeWarning:igraph")
@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("polblogs.gml", {"value": "category"}),
        ("s230_graph.graphml", {"citation": "tags"}),
    ],
)
def test_igraph_files(file, expected, tmp_path):
    g = igraph.Graph.Read(str(FILES / file))
    result = cm.content_map(
        g, g.vertex_attributes(), seed=0, community_attribute="found"
    )
    assert expected.items() <= kinds(result).items()
    g.write_graphml(saved := str(tmp_path / "saved.graphml"))
    assert igraph.Graph.Read(saved).vs["found"] == list(result.membership.values())


def test_air_routes():
    nodes = pd.read_csv(FILES / "air-routes-latest-nodes.csv", index_col="~id")
    edges = pd.read_csv(FILES / "air-routes-latest-edges.csv")
    G = nx.from_pandas_edgelist(edges, "~from", "~to", create_using=nx.DiGraph)
    read = kinds(cm.content_map(G, nodes, seed=0))
    read = {name.partition(":")[0]: kind for name, kind in read.items()}
    assert (read["country"], read["lat"], read["desc"]) == (
        "category",
        "points",
        "text",
    )


def test_page_names_are_text():
    table = pd.DataFrame(datasets.pages_table())[["page_name", "page_type"]]
    result = cm.content_map(datasets.load("pages").links, table, seed=0)
    assert kinds(result) == {"page_name": "text", "page_type": "category"}


def test_lazegas_table():
    table = pd.read_csv(datasets.DATA / "lazega" / "Lawyers.csv")
    read = kinds(cm.content_map(datasets.lazega("Friend")[0], table, seed=0))
    assert (read["Gender"], read["Age"]) == ("category", "number")
