"""Keeping a tree, or starting from one, when nodes have come and gone."""

import io

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest

import nx_contentmap as cm
from nx_contentmap._calls.updating import margins_for

from ..helpers import blocks, ignore_warnings, topic_words

FINE = np.arange(720) % 12
ORDER = FINE.argsort(kind="stable").argsort()
LINKS = (blocks(12, 60, 8, 0.3)[0] + blocks(4, 180, 4, 0, seed=1)[0])[ORDER][:, ORDER]
WORDS = topic_words(FINE)
PATHS = {node: (group // 3, group) for node, group in enumerate(FINE.tolist())}
OLD = 660


@pytest.fixture(scope="module")
def old():
    return cm.content_map_hierarchy(
        LINKS[:OLD, :OLD], WORDS[:OLD], num_communities=[4, 12], seed=0
    )


def share_right(paths, nodes):
    return np.mean([paths[node][:2] == PATHS[node] for node in nodes])


@pytest.mark.parametrize("words", [WORDS, None])
@pytest.mark.parametrize("known", [OLD, 60])
def test_fixed_nodes_keep_their_paths_and_others_join_those(words, known):
    fixed = {node: PATHS[node] for node in range(known)}
    tree = cm.content_map_hierarchy(LINKS, words, fixed=fixed, seed=0)
    paths = tree.match(fixed)
    assert share_right(paths, fixed) == 1
    assert set(paths.values()) == set(fixed.values())
    assert share_right(paths, range(known, 720)) > 0.93
    assert (tree.settings["search"], tree.settings["num_fixed"]) == (
        "fixed_tree",
        known,
    )
    assert min(tree.stability(2, seed=0)[1].communities) > 0.7


def test_a_node_without_links_is_placed_by_its_values():
    kept = (np.arange(720) < OLD).astype(float)
    links = LINKS * kept * kept[:, None]
    fixed = {node: PATHS[node] for node in range(OLD)}
    paths = cm.content_map_hierarchy(links, WORDS, fixed=fixed, seed=0).match(fixed)
    assert share_right(paths, range(OLD, 720)) > 0.95


def test_a_tree_is_rebuilt_from_a_file(old):
    G = nx.from_scipy_sparse_array(LINKS[:OLD, :OLD])
    old.annotate(G)
    text = old.to_frame().to_csv()
    for fixed in (
        old,
        dict(G.nodes("path")),
        pd.Series(dict(old.paths)).map(np.array),
        pd.read_csv(io.StringIO(text)),
        pl.read_csv(io.StringIO(text)),
    ):
        tree = cm.content_map_hierarchy(G, WORDS[:OLD], fixed=fixed)
        assert tree.paths == old.paths
    assert tree.summary().equals(old.summary())


def test_a_start_is_mended_where_it_is_wrong():
    start = {node: PATHS[node + 5 * (node % 29 == 0)] for node in range(OLD)}
    paths = cm.content_map_hierarchy(
        LINKS, WORDS, initial_partition=start, seed=0
    ).match(start)
    assert share_right(paths, range(720)) > 0.99


def test_a_start_makes_room_for_a_new_topic():
    start = {node: path for node, path in PATHS.items() if path[0] < 3}
    tree = cm.content_map_hierarchy(LINKS, WORDS, initial_partition=start, seed=0)
    assert share_right(tree.match(start), start) > 0.98
    assert cm.metrics.adjusted_mutual_info(tree[-1], FINE) > 0.95


def test_nodes_may_have_left_since_a_tree_was_made(old):
    tree = cm.content_map_hierarchy(LINKS[:600, :600], WORDS[:600], fixed=old)
    assert tree.match(old) == {node: old.paths[node] for node in range(600)}


def test_a_tree_has_labels_by_path_and_explains_each_level(old):
    path = old.paths[0]
    named = old.with_labels({path[:1]: "Top", f"{path[0]}:{path[1]}": "Leaf"})
    assert {"Top", "Leaf"} <= set(named.summary(details=True)["label"])
    assert named.to_frame(details=True)["label"][0] == "Leaf"
    assert f"{path[1]}: Leaf" in str(named)
    first, second = str(named.explain(0)).splitlines()
    assert "(Top)" in first
    assert "(Leaf)" in second
    for wrong in [(9,), ((path[0] + 1) % 4, path[1]), (0, 1, 2), "x"]:
        with pytest.raises(KeyError, match="No community has the path"):
            old.with_labels({wrong: "x"})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fixed": {0: (0, 5), 1: (1, 5)}}, "do not nest"),
        ({"fixed": {0: (0, 5), 1: (1,)}}, "differ in length"),
        ({"fixed": {"nobody": (0, 5)}}, "not a node"),
        ({"fixed": PATHS, "initial_partition": PATHS}, "either fixed or"),
        ({"fixed": PATHS, "min_size": 3}, "min_size=3"),
        ({"fixed": PATHS, "num_communities": 5}, r"has \[4, 12\] communities"),
        ({"community_attribute": "c"}, "Call annotate"),
        ({"regularized": True}, "Leave it out"),
    ],
)
def test_bad_input_says_what_to_do(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        cm.content_map_hierarchy(LINKS, **options)


@ignore_warnings
def test_every_node_whose_value_has_changed_may_move():
    G, shops = nx.empty_graph(20_000), np.arange(20_000) // 2
    old, new = (
        cm.content_map(G, cm.Category(pd.Series(each)), seed=0)._problem
        for each in (shops, shops + 1)
    )
    tree = cm.Hierarchy(old, [np.zeros(len(G), int)], 1)
    assert np.isfinite(margins_for(new, tree)).all()
    assert np.isinf(margins_for(old, tree)).all()
