"""What a report says of its columns is true of the file."""

import base64
import json
import os
import pickle
import re
import zlib

import igraph as ig
import networkx as nx
import pandas as pd
import pytest

import nx_contentmap as cm

from ..helpers import ignore_warnings

pytestmark = ignore_warnings
G = nx.ring_of_cliques(4, 6)
TABLE = pd.DataFrame(
    {
        "floor": [f"floor{n // 6}" for n in G],
        "illness": [f"qx{'abcd'[n // 6]}" for n in G],
        "person": [f"Qx Doe{n}" for n in G],
    }
)
OPEN = TABLE[["floor", "illness"]]


def data_of(report):
    packed = re.search(r'octet-stream">([^<]*)', report.html)[1]
    whole = zlib.decompress(base64.b64decode(packed))
    return json.loads(whole[4 : 4 + int.from_bytes(whole[:4], "little")])


def leaks(report):
    return "qx" in json.dumps(data_of(report)).lower()


@pytest.mark.parametrize(
    "more",
    [TABLE["illness"], cm.Text("illness"), cm.Tags(OPEN.assign(a="x", b="y"))],
    ids=["twice", "as a field", "among many"],
)
def test_every_field_from_an_excluded_column_goes(more):
    edges = nx.to_pandas_edgelist(G)
    tree = cm.content_map_hierarchy(edges, [OPEN.rename_axis("id"), more], seed=0)
    tree = pickle.loads(pickle.dumps(tree))
    assert leaks(tree.report())
    assert not leaks(tree.report(exclude="illness"))
    assert not leaks(tree.report(exclude="illness", previous=tree))


@pytest.mark.parametrize("names", [list, dict, lambda names: list("Dr " + names)])
def test_names_that_repeat_an_excluded_column_go(names):
    table = TABLE[["floor", "person"]]
    result = cm.content_map(G, table, node_names=names(table["person"]), seed=0)
    assert not leaks(result.report(exclude="person"))
    assert leaks(result.report(exclude="floor"))


def test_ids_that_repeat_an_excluded_column_become_numbers():
    g = ig.Graph(list(G.edges), vertex_attrs={"name": list(TABLE["person"])})
    data = data_of(cm.content_map(g, seed=0).report(exclude="name"))
    assert sorted(data["ids"]) == sorted(f"#{n}" for n in G)
    named = nx.relabel_nodes(G, dict(TABLE["person"]))
    assert not leaks(cm.content_map(named, seed=0).report(exclude="node"))


def test_one_kind_of_node_can_be_numbered():
    visits = cm.Edges(TABLE, "person", "floor", two_mode=True)
    report = cm.content_map_hierarchy(visits, seed=0).report(exclude="person")
    assert not leaks(report)
    assert "floor2" in data_of(report)["names"]


def test_the_page_says_what_became_of_each_column():
    flags = pd.DataFrame({f"f{k}": [int(n // 2 == k) for n in G] for k in range(12)})
    fields = [flags.assign(same="x"), cm.Category(TABLE["floor"], weight=0)]
    result = cm.content_map(G, fields, content_weight=1, seed=0)
    said = dict(data_of(result.report())["used"])
    assert said.keys() == {*flags, "same", "floor"}
    assert said["f7"].startswith("Used by the search")
    assert said["same"] == "Not used by the search: constant. Not in this file."
    assert said["floor"].endswith("its weight is 0. This file holds its values.")


def test_negative_links_and_loops_are_mentioned():
    H = nx.Graph(G)
    H.add_weighted_edges_from([(0, 8, -5), (1, 14, -90), (2, 2, 1)])
    result = cm.content_map(H, num_communities=4, seed=0)
    notes = " ".join(data_of(result.report())["notes"])
    assert "2 negative links" in notes
    assert "1 link from a node to itself" in notes
    assert result.summary(details=True)["inside"].between(0.9, 1).all()
    assert 0 < result.modularity < 1


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
def test_a_pipe_stays_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    cm.content_map_hierarchy(G, seed=0).write_tree(pipe)
    text = os.read(reader, 60_000).decode()
    os.close(reader)
    assert pipe.is_fifo()
    for start in ("started at ", "completed in ", "relative codelength savings "):
        assert re.search(rf"^# {start}\d", text, re.MULTILINE)
