import io
import pickle

import igraph
import infomap
import networkx as nx
import numpy as np
import pytest

import nx_contentmap as cm
from nx_contentmap._storage import tree_file

from ..helpers import ignore_warnings, with_values

pytestmark = ignore_warnings
FLOWS = {
    None: {},
    "links": {"directed": True},
    "nodes": {"directed": True, "recorded_teleportation": True, "to_nodes": True},
}


def nested(walk=None):
    """Rings of cliques, and one clique whose branch ends early."""
    G = nx.disjoint_union_all([nx.ring_of_cliques(4, 5)] * 4 + [nx.complete_graph(7)])
    G.add_edges_from([(0, 20), (21, 40), (41, 60), (61, 80)], weight=0.2)
    with_values(G, "kind", [node // 20 + (node % 7 == 0) for node in G])
    if walk:
        G = G.to_directed()
        G.remove_edges_from(list(G.edges)[::11])
    return G


def infomap_on(G, path, walk, *, with_kind=False):
    peer = infomap.Infomap(silent=True, **FLOWS[walk])
    peer.add_links((u, v, w) for u, v, w in G.edges(data="weight", default=1))
    for node, kind in G.nodes(data="kind") if with_kind else ():
        peer.set_meta_data(node, kind)
    peer.run(no_infomap=True, cluster_data=str(path))
    return peer


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("with_kind", [False, True])
@pytest.mark.parametrize("walk", FLOWS)
def test_infomap_gives_our_tree_our_codelength(walk, with_kind, tmp_path):
    G, options = nested(walk), {"teleportation": walk} if walk else {}
    options["num_communities"] = [5, 17] if walk == "nodes" or with_kind else None
    tree = cm.content_map_hierarchy(G, "kind" if with_kind else None, seed=0, **options)
    assert len(tree) > 1
    tree.write_tree(path := tmp_path / "map.tree")
    peer = infomap_on(G, path, walk, with_kind=with_kind)
    assert tree.codelength == pytest.approx(peer.codelength, abs=1e-9)


def link_sections(path):
    """Return each section's numbers, sorted, since ties may be numbered otherwise."""
    sections = []
    for line in path.read_text().partition("numChildren\n")[2].splitlines():
        if line.startswith("*Links"):
            sections.append(list(map(float, line.split()[2:])))
        else:
            sections[-1].append(float(line.split()[2]))
    return np.sort(np.concatenate(sections))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("walk", [None, "links"])
def test_an_ftree_has_the_links_that_infomap_writes(walk, tmp_path):
    G, options = nested(walk), {"teleportation": walk} if walk else {}
    ours, theirs = tmp_path / "ours.ftree", tmp_path / "theirs.ftree"
    cm.content_map_hierarchy(G, seed=0, **options).write_tree(ours)
    infomap_on(G, ours, walk).write_flow_tree(str(theirs))
    assert link_sections(ours) == pytest.approx(link_sections(theirs), abs=1e-6)


def test_no_name_breaks_a_row(tmp_path):
    names = ['say "hi"', "two\nlines", "end\\", "\u2028", "\ud800", "1:1 0.5 é"]
    G = nx.relabel_nodes(nx.barbell_graph(3, 0), dict(enumerate(names)))
    cm.content_map_hierarchy(G, seed=0).write_tree(path := tmp_path / "map.tree")
    rows = [row for row in path.read_text("utf-8").splitlines() if row[0] != "#"]
    assert [row.count('"') for row in rows] == [2] * 6
    assert sorted(int(row.split()[-1]) for row in rows) == list(range(6))


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def fail(*_):
        raise OSError("the disk is full")

    (path := tmp_path / "map.ftree").write_text("old")
    monkeypatch.setattr(tree_file, "_link_lines", fail)
    with pytest.raises(OSError, match="full"):
        cm.content_map_hierarchy(nested()).write_tree(path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_the_tables_agree_with_the_levels():
    tree = cm.content_map_hierarchy(nested(), seed=0)
    frame, table = tree.to_frame(), tree.summary()
    assert frame.pop("confidence").to_dict() == tree.confidence
    assert (
        dict(zip(frame.index, map(tuple, frame.to_numpy()), strict=True)) == tree.paths
    )
    assert len(table) == sum(len(level.communities) for level in tree)
    assert list(table.groupby("level")["flow"].sum()) == pytest.approx([1] * len(tree))
    for row in table.itertuples():
        nodes = tree[row.level].communities[row.community]
        assert len(nodes) == row.size
        assert not row.level or nodes <= tree[row.level - 1].communities[row.parent]


def test_a_label_sets_a_community_apart_from_its_siblings():
    G = nx.disjoint_union_all([nx.barbell_graph(8, 0)] * 2)
    tags = [["jazz", "piano"], ["jazz", "drums"], ["folk", "piano"], ["folk", "drums"]]
    with_values(G, "tags", [tags[node // 8] for node in G])
    table = cm.content_map_hierarchy(
        G, "tags", num_communities=[2, 4], seed=0
    ).summary()
    assert list(table["label"]) == ["jazz", "folk", "piano", "drums", "piano", "drums"]


def test_paths_are_saved_as_text():
    G = nested()
    tree, g = cm.content_map_hierarchy(G, seed=0), igraph.Graph.from_networkx(G)
    tree.annotate(G)
    tree.annotate(g)
    nx.write_graphml(G, file := io.BytesIO())
    saved = dict(nx.parse_graphml(file.getvalue(), int).nodes(data="path"))
    assert saved == {node: ":".join(map(str, p)) for node, p in tree.paths.items()}
    assert g.vs["path"] == list(saved.values())


def test_it_is_an_immutable_sequence_that_pickles():
    tree = cm.content_map_hierarchy(nested(), "kind", seed=0)
    assert all(isinstance(level, cm.ContentMap) for level in tree)
    assert tree[:1] == (tree[0],)
    with pytest.raises(AttributeError, match="immutable"):
        tree.codelength = 0
    again = pickle.loads(pickle.dumps(tree))
    assert (again.paths, str(again)) == (tree.paths, str(tree))
    with pytest.raises(cm.NotAPartition, match=r"tree\[0\]"):
        cm.metrics.purity(tree, tree[0])


@pytest.mark.parametrize("size", [0, 1, 3])
def test_graphs_without_links(size, tmp_path):
    tree = cm.content_map_hierarchy(nx.empty_graph(size))
    assert (len(tree), tree.codelength, len(tree.summary())) == (1, 0, size)
    tree.write_tree(tmp_path / "map.ftree")
    assert (tmp_path / "map.ftree").read_text().count('"') == 2 * size


def test_a_tree_file_has_its_two_header_lines_and_keeps_joiners(tmp_path):
    family = "\N{MAN}\N{ZERO WIDTH JOINER}\N{GIRL}\N{ZERO WIDTH NON-JOINER}x"
    G = nx.relabel_nodes(nx.ring_of_cliques(3, 4), {0: family})
    cm.content_map_hierarchy(G, seed=0).write_tree(tmp_path / "map.tree")
    first, second, *others = (tmp_path / "map.tree").read_text("utf-8").splitlines()
    assert first.startswith(f"# v{cm.__version__}")
    assert second == "# Hierarchy.write_tree"
    assert f'"{family}"' in "".join(others)
