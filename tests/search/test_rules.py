"""Each rule that departs from the score, on a graph that is worse off without it."""

import numpy as np
import pytest

import nx_contentmap as cm
from nx_contentmap._search import posterior, preparing
from nx_contentmap._search.count import choose
from nx_contentmap._search.tree import from_below

from ..benchmarks.datasets import as_passed, load
from ..benchmarks.gallery import disowned
from ..benchmarks.measure import ami
from ..helpers import ignore_warnings, needs_data

pytestmark = ignore_warnings
BY_LINKS = choose._by_links


def auto(links, features, truth):
    options = {"num_communities": "auto", "seed": 0, **as_passed(features)}
    return ami(cm.content_map(links, **options), truth)


def tree(links, features, _):
    return cm.content_map_hierarchy(links, seed=0, **as_passed(features))


def agreement(*graph):
    return 1 - disowned(tree(*graph))


def depth(*graph):
    return np.log(len(tree(*graph)[-1].communities))


RULES = {
    "a good hint": (choose, "_GOOD_HINT", (9, 9), "cora_hinted", auto),
    "a finer resolution": (
        choose,
        "_by_links",
        lambda model, **_: BY_LINKS(model, may_split=False),
        "complexes",
        auto,
    ),
    "the plateau": (choose, "PLATEAU", 1e-9, "bladder", auto),
    "a few tags are a prior": (preparing, "_SHORT_LIST", 0, "eurosis", auto),
    "settling": (posterior, "_ROUNDS", 0, "cora", agreement),
    "splits by modularity": (
        from_below,
        "_by_modularity",
        from_below._by_flow,
        "haverford",
        depth,
    ),
    "shuffled links": (from_below, "shuffled", lambda links, _: links, "cora", depth),
}


@needs_data
@pytest.mark.parametrize("rule", RULES)
def test_a_graph_is_worse_off_without_the_rule(rule, monkeypatch):
    module, name, without, graph, score = RULES[rule]
    with_rule = score(*load(graph))
    monkeypatch.setattr(module, name, without)
    assert score(*load(graph)) < with_rule - 0.03
