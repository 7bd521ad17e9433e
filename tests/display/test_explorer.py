import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import nx_contentmap as cm
from nx_contentmap._adapters import adapt
from nx_contentmap._calls.reading import Reading, read_problem

from ..helpers import with_values
from .browser import chromium

AWKWARD = "<b>$x$</b> & %{value}"


def test_clicks_lead_down_to_members_without_a_network(tmp_path):
    G = nx.disjoint_union_all([nx.ring_of_cliques(3, 5)] * 4)
    with_values(G, "name", [AWKWARD if node == 2 else f"n{node}" for node in G])
    cm.content_map_hierarchy(G, seed=0).explore().write_html(
        path := tmp_path / "a.html"
    )
    with chromium() as browser:
        page, requests = browser.new_context(offline=True).new_page(), []
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        texts = page.locator("text.slicetext")
        community, member = (
            texts.filter(has_text="0: ").first,
            texts.filter(has_text=AWKWARD),
        )
        community.wait_for()
        assert not member.count()
        community.click(force=True)
        member.wait_for()
        assert member.text_content() == AWKWARD
    assert requests == [path.as_uri()]


@pytest.mark.parametrize("letter", ["x", "<", "\N{GRINNING FACE}"])
def test_the_data_stays_small_however_large_the_graph(letter):
    nodes = np.arange(200_000)
    problem = read_problem(adapt(sparse.eye_array(len(nodes), k=1)), None, Reading())
    vars(problem)["titles"] = [letter * 60] * len(nodes)
    tree = cm.Hierarchy(problem, [nodes // 5000, nodes // 100, nodes // 20], 1)
    figure = tree.explore()
    assert len(figure.to_json().encode()) < 2_000_000
    assert sum(figure.data[0].values) == pytest.approx(len(nodes))
