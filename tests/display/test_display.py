import sys
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
from matplotlib.text import Text

import nx_contentmap as cm
from nx_contentmap._display.layout import pack
from nx_contentmap._support import progress

from ..helpers import blocks, ignore_warnings, with_values

MARKUP, MATH = "<script>&", r"$\nonsense{$"
both_kinds = pytest.mark.parametrize("call", [cm.content_map, cm.cesna])


def awkward(call):
    G = nx.relabel_nodes(nx.barbell_graph(5, 0), {4: "<b>", 5: "$_$"})
    with_values(G, "<i>", [MARKUP] * 5 + [MATH] * 5)
    return call(G, "<i>", num_communities=2, seed=0)


@both_kinds
def test_users_text_stays_text_in_html(call):
    page = ElementTree.fromstring(awkward(call)._repr_html_())
    assert {MARKUP, MATH, "<i>"} <= {element.text for element in page.iter("bdi")}
    assert not {"script", "i"} & {element.tag for element in page.iter()}


@both_kinds
@pytest.mark.parametrize("max_nodes", [0, 500])
def test_users_text_stays_text_in_plots(call, max_nodes):
    _, ax = plt.subplots()
    assert awkward(call).draw(ax, max_nodes=max_nodes) is ax
    ax.figure.canvas.draw()  # mathtext would fail here
    assert any(MATH in text.get_text() for text in ax.findobj(Text))


@ignore_warnings
@both_kinds
@pytest.mark.parametrize(
    "G",
    [
        nx.Graph(),
        nx.empty_graph(1),
        nx.empty_graph(3),
        nx.path_graph(2),
        nx.path_graph(5, nx.DiGraph),
    ],
)
def test_tiny_graphs_show(call, G):
    result = call(G)
    assert f"of {len(G)} node" in repr(result)
    assert f"of {len(G)} node" in result._repr_html_()
    for max_nodes in (0, 500):
        result.draw(max_nodes=max_nodes).figure.canvas.draw()


def test_a_large_result_shows_small():
    G = nx.caveman_graph(3000, 3)
    with_values(G, "x", [f"{node // 3}{'y' * 500}" for node in G])
    result = cm.content_map(G, "x", seed=0)
    page = result._repr_html_()
    assert len(page) < 15_000
    assert "and 2,990 more communities" in page
    assert result.draw().get_title().startswith("50 of 3,000 communities")


def test_a_shared_node_shows_both_colours():
    G = nx.compose(nx.complete_graph(range(6)), nx.complete_graph(range(5, 10)))
    nodes = cm.cesna(G, num_communities=2, seed=0).draw().collections[-1]
    assert sorted(np.unique(nodes.get_facecolors(), axis=0, return_counts=True)[1]) == [
        5,
        6,
    ]


def test_discs_do_not_overlap():
    radii = np.random.default_rng(0).uniform(1, 5, 40)
    centres = pack(radii, blocks(4, 10, 3, 1)[0])
    first, second = np.triu_indices(40, 1)
    gaps = (
        np.hypot(*(centres[first] - centres[second]).T) - radii[first] - radii[second]
    )
    assert gaps.min() > -0.1


def test_a_sweep_plots_its_table():
    sweep = cm.content_weight_sweep(nx.karate_club_graph(), "club", [1, 0], seed=0)
    (left, right), table = sweep.plot(), sweep.to_frame()[::-1]
    assert list(left.lines[2].get_ydata()) == list(table["content_bits"])
    assert list(right.lines[0].get_xdata()) == list(table["ami"])


@pytest.mark.parametrize("call", [cm.content_map, cm.cesna, cm.content_weight_sweep])
def test_progress(call, capsys, monkeypatch):
    def shown(**options):
        call(nx.karate_club_graph(), "club", weight=None, num_communities=2, **options)
        return "run" in capsys.readouterr().err

    assert shown(progress=True)
    monkeypatch.setattr(progress, "_LONG_SECONDS", 1e-9)
    assert not shown()  # long work, but in a pipe
    monkeypatch.setattr(progress, "_watched", lambda: True)
    assert shown()
    assert not shown(progress=False)
    monkeypatch.setattr(progress, "_LONG_SECONDS", 1e9)
    assert not shown()


def test_a_missing_extra_says_what_to_install(monkeypatch):
    G = nx.barbell_graph(3, 0)
    monkeypatch.delitem(sys.modules, "nx_contentmap._display.drawing", raising=False)
    for module in ("pandas", "matplotlib.pyplot", "tqdm"):
        monkeypatch.setitem(sys.modules, module, None)
    result = cm.content_map(G)
    uses = {
        "pandas": result.to_frame,
        "matplotlib": result.draw,
        "tqdm": lambda: cm.content_map(G, progress=True),
    }
    for package, use in uses.items():
        with pytest.raises(ImportError, match=f"pip install {package}"):
            use()
