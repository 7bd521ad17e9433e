import gc
import pickle
import weakref

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import nx_contentmap as cm
from nx_contentmap._calls import request

from ..helpers import ignore_warnings, random_case, seeds, walks, with_values


@pytest.fixture
def G():
    G = nx.barbell_graph(4, 0)
    with_values(G, "tags", [["common", "left"]] * 4 + [["common", "right"]] * 4)
    return with_values(G, "coin", "hthththt")


def test_the_parts_add_up(G):
    result = cm.content_map(G, ["tags", "coin"], content_weight=0.5, seed=0)
    index, modules, content = result.terms
    assert result.communities == [{0, 1, 2, 3}, {4, 5, 6, 7}]
    assert result.codelength == pytest.approx(index + modules + 0.5 * content)
    assert index == pytest.approx(2 / 26)
    assert result.flow == pytest.approx(
        {node: degree / 26 for node, degree in G.degree}
    )
    assert result.fields["tags"].bits_saved == pytest.approx(0.5 / 2)
    assert result.fields["coin"].bits_saved < 0.01
    assert result.to_frame()["community"].to_dict() == result.membership


def test_top_attributes_set_apart_and_are_not_merely_common(G):
    tops = cm.content_map(
        G, ["tags", "coin"], content_weight=0.5, seed=0
    ).top_attributes()
    assert tops == [[("tags", "left", 1, 0.5)], [("tags", "right", 1, 0.5)]]


def test_it_is_immutable_and_holds_no_graph():
    G = nx.barbell_graph(4, 0)
    result, watch = cm.content_map(G, seed=0), weakref.ref(G)
    del G
    gc.collect()
    assert watch() is None
    result.communities[0].clear()
    with pytest.raises(AttributeError, match="immutable"):
        result.codelength = 0
    with pytest.raises(TypeError, match="read-only"):
        result.membership[0] = 1
    assert pickle.loads(pickle.dumps(result)).communities == [
        {0, 1, 2, 3},
        {4, 5, 6, 7},
    ]


def test_annotate(G):
    result = cm.content_map(G, seed=0)
    g = igraph.Graph.from_networkx(G)
    result.annotate(g, "side")
    assert g.vs["side"] == [0] * 4 + [1] * 4
    G.add_node("extra")
    result.annotate(G)
    assert nx.get_node_attributes(G, "community") == result.membership
    G.remove_node(7)
    with pytest.raises(ValueError, match="node 7 is not in this graph"):
        result.annotate(G, "again")
    assert not nx.get_node_attributes(G, "again")


@ignore_warnings
@given(seeds, walks)
def test_content_bits_never_rise_along_a_sweep(seed, walk):
    links, content, options = random_case(seed, walk, most=25)
    weights = [1, 0, 3, 0.3]
    sweep = cm.content_weight_sweep(links, content, weights, seed=seed, **options)
    assert [result.content_weight for result in sweep] == weights
    table = sweep.to_frame().sort_values("content_weight")
    assert np.diff(table["content_bits"]).max() < 1e-9
    assert np.diff(table["link_bits"]).min() > -1e-9


def test_a_sweep_reads_once_and_keeps_its_constraints(G, monkeypatch):
    reads, read = [], request.read_problem
    monkeypatch.setattr(
        request, "read_problem", lambda *a, **k: reads.append(1) or read(*a, **k)
    )
    sweep = cm.content_weight_sweep(
        G, "coin", np.array([0, 50]), num_communities=2, seed=0
    )
    table = sweep.to_frame()
    assert (len(reads), list(table["num_communities"]), table["ami"][1]) == (
        1,
        [2, 2],
        1,
    )
    assert list(sweep[1:]) == [sweep[1]]


@pytest.mark.parametrize(
    ("attributes", "weights", "message"),
    [
        ("coin", [], "some numbers"),
        ("coin", 1, "some numbers"),
        ("coin", [-1], "at least 0"),
        (None, [0, 1], "no content"),
    ],
)
def test_bad_sweeps(G, attributes, weights, message):
    with pytest.raises(ValueError, match=message):
        cm.content_weight_sweep(G, attributes, weights)
