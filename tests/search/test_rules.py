"""Each rule that departs from the score, on a graph that is worse off without it."""

import numpy as np
import pytest

import nx_contentmap as cm
from nx_contentmap._search import posterior, preparing
from nx_contentmap._search.count import choose, search
from nx_contentmap._search.tree import from_below

from ..benchmarks.datasets import as_passed, load, shuffled
from ..benchmarks.gallery import disowned
from ..benchmarks.measure import ami
from ..benchmarks.scorecard import class_count
from ..helpers import ignore_warnings, needs_data

pytestmark = ignore_warnings
BY_LINKS, BEST = choose._by_links, search._best


def auto(links, features, truth, count="auto"):
    options = {"num_communities": count, "seed": 0, **as_passed(features)}
    return ami(cm.content_map(links, **options), truth)


def told(links, features, truth):
    return auto(links, features, truth, class_count(truth))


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
    "messages among few links": (
        choose,
        "can_propagate",
        lambda *_: False,
        "companies",
        auto,
    ),
    "the spectral gap": (
        search,
        "_best",
        lambda *given, **_: BEST(*given),
        "cora_topics",
        told,
    ),
    "clustering again": (search, "recluster", lambda *given: given[2], "dblp", told),
    "the plateau": (choose, "PLATEAU", 1e-9, "bladder", auto),
    "a few tags are a prior": (preparing, "_SHORT_LIST", 0, "eurosis", auto),
    "settling": (posterior, "_ROUNDS", 0, "cora_topics", agreement),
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
    graph = shuffled(load(graph), 0)  # as on the scorecard
    with_rule = score(*graph)
    monkeypatch.setattr(module, name, without)
    assert score(*graph) < with_rule - 0.03
