"""What became of each community, and what a user takes along to the next result."""

import gzip
import io
import pickle
from pathlib import Path

import igraph as ig
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_contentmap as cm
from nx_contentmap._diagnostics.changes import changes

from ..helpers import ignore_warnings

pytestmark = ignore_warnings


def cliques(*groups):
    G = nx.compose_all(map(nx.complete_graph, groups))
    nx.add_path(G, [group[0] for group in groups])
    return nx.relabel_nodes(G, "n{}".format)


@pytest.mark.parametrize(
    ("shared", "sizes", "events"),
    [
        ([[10, 0], [9, 0]], [19], ["split", "split"]),
        ([[20, 0], [4, 0]], [24], ["continued", "split"]),
        ([[9, 8, 0]], [9, 8], ["merged"]),
        ([[30, 3, 0]], [30, 3], ["continued", "ended"]),
        ([[10, 90]], [10], ["continued"]),
        ([[50, 0], [1, 40]], [51], ["continued", "new"]),
        ([[1, 40]], [50], ["new", "ended"]),
        ([[6, 4, 0], [4, 6, 0]], [10, 10], ["continued", "continued"]),
    ],
)
def test_the_rule_that_names_an_event(shared, sizes, events):
    """A row is a community, a column an earlier one, and the last the new nodes."""
    now, before = (
        each.repeat(np.ravel(shared)) for each in np.indices(np.shape(shared))
    )
    found = changes(now, np.where(before < len(sizes), before, -1), np.array(sizes))
    assert list(map(found.named, range(len(found.event)))) == events


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(-1, 4)), min_size=1))
def test_the_counts_add_up_and_a_community_continues_once(pairs):
    now, before = np.array(pairs).T
    now = np.unique(now, return_inverse=True)[1]
    sizes = np.bincount(before[before >= 0], minlength=5) + 1
    found = changes(now, before, sizes)
    assert len(set(found.continued.values())) == len(found.continued)
    for community, previous, _, stayed, joined, left in zip(*found[:6], strict=True):
        assert stayed + joined == (now == community).sum()
        assert stayed + left == (sizes[previous] if previous >= 0 else 0)


@pytest.mark.parametrize(
    "form", [nx.Graph, nx.to_pandas_edgelist, lambda G: ig.Graph.TupleList(G.edges)]
)
@pytest.mark.parametrize("call", [cm.content_map, cm.content_map_hierarchy])
def test_labels_follow_their_communities(form, call):
    before = form(cliques(range(12), range(20, 30), range(40, 48)))
    later = form(cliques(range(40, 60), range(2, 12), range(70, 76)))
    old = call(before, seed=0).with_labels({1: "Gone", 2: "Grown"})
    for new in (
        call(later, seed=0).with_labels(old),
        call(later, initial_partition=old, seed=0),
    ):
        new = pickle.loads(pickle.dumps(new))
        assert new.explain("n40").label == "Grown"
        assert "Gone" not in set(new.summary()["label"])
    table = call(later, seed=0).changes(old).set_index("event")
    assert table.loc["continued", "previous"].tolist() == [2, 0]
    assert table.loc["continued", ["stayed", "joined", "left"]].to_numpy().tolist() == [
        [8, 12, 0],
        [10, 0, 2],
    ]
    assert table.loc["ended", ["label", "left"]].tolist() == ["Gone", 10]
    assert table.loc["new", "joined"] == 6


def test_any_partition_can_be_the_earlier_one():
    result = cm.content_map(G := nx.barbell_graph(5, 0), seed=0)
    sides = {node: "west" if node < 5 else "east" for node in G}
    assert result.changes(sides)["previous"].tolist() == ["west", "east"]
    leiden = ig.Graph.from_networkx(G).community_leiden("modularity")
    for previous in (leiden, result.communities, pd.Series(sides), result.to_frame()):
        assert set(result.changes(previous)["event"]) == {"continued"}
        assert result.report(previous=previous).html


def test_an_earlier_result_that_does_not_fit_is_refused():
    G = nx.barbell_graph(5, 0)
    flat, tree = cm.content_map(G), cm.content_map_hierarchy(G)
    for result, previous, message in [
        (flat, tree, r"previous\[0\]"),
        (tree, flat, r"tree\[0\]"),
        (flat, cm.content_map(nx.relabel_nodes(G, str)), "ids such as '0'"),
    ]:
        for call in (result.changes, result.with_labels):
            with pytest.raises(ValueError, match=message):
                call(previous)
    with pytest.raises(ValueError, match="shares no node"):
        flat.report(previous={"other": 1})


@pytest.mark.parametrize("version", range(4))
def test_a_result_of_an_older_release_can_be_the_earlier_one(version):
    path = Path(__file__).parents[1] / "released" / f"format_{version}.pickle.gz"
    stored = pickle.loads(gzip.decompress(path.read_bytes()))
    results = list(results_in(stored))
    assert results
    for old in results:
        assert set(old.changes(old)["event"]) <= {"continued"}
        assert old.report(previous=old).html


def results_in(stored):
    if isinstance(stored, cm.ContentMap | cm.Hierarchy):
        yield stored
    elif isinstance(stored, bytes):
        yield from results_in(pickle.loads(stored))
    elif isinstance(stored, dict | list | tuple):
        for each in stored.values() if isinstance(stored, dict) else stored:
            yield from results_in(each)


@pytest.mark.parametrize("call", [cm.content_map, cm.content_map_hierarchy, cm.cesna])
@pytest.mark.parametrize("suffix", ["gexf", "graphml"])
def test_the_graph_of_a_result_can_be_saved(call, suffix):
    edges = pd.DataFrame(
        {"source": [" a", "b\x1b", "c"], "target": ["b\x1b", "c", "a"]}
    )
    nodes = pd.DataFrame({"id": ["a", "b\x1b", "c", "alone"], "name": [*"AB\x00D"]})
    result = call(edges.assign(weight=[1, 2, 3]), nodes, seed=0)
    getattr(nx, f"write_{suffix}")(result.to_networkx(), file := io.BytesIO())
    G = getattr(nx, f"read_{suffix}")(io.BytesIO(file.getvalue()))
    assert set(G) == {"a", r"b\x1b", "c", "alone"}
    assert G.nodes["alone"]["name"] == "D"
    assert G.size("weight") == (3 if call is cm.cesna else 6)


def test_a_node_is_found_by_its_name_and_prints_no_control_character():
    names = ["Ann\x1b[2J", "Bo", "Bo", "Cy"]
    result = cm.content_map(nx.path_graph(4), node_names=names).with_labels(
        {0: "a\x07"}
    )
    assert result.explain("Cy").node == 3
    assert str(result.explain(0)).isprintable()
    with pytest.raises(KeyError, match=r"2 nodes are called 'Bo'.*1, 2"):
        result.explain("Bo")


def test_the_warning_on_a_graph_without_cycles_names_what_mends_it():
    G = nx.DiGraph(
        sorted(map(sorted, nx.planted_partition_graph(4, 40, 0.2, 0.02, 0).edges))
    )
    with pytest.warns(cm.ScaleWarning, match="teleportation='links'"):
        cm.content_map(G, teleportation_probability=0.9, seed=0)
    options = {"teleportation": "links", "seed": 0}
    assert len(cm.content_map(G, **options).communities) > 1
