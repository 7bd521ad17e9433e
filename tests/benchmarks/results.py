"""What it costs to ask a result for more, beside the search that made it."""

import copy
from functools import partial

import nx_contentmap as cm

from .datasets import planted
from .measure import print_table, timed

MEMBERS = {
    "modularity": lambda result: result.modularity,
    "summary(details=True)": lambda result: result.summary(details=True),
    "to_frame(details=True)": lambda result: result.to_frame(details=True),
    "community_graph()": lambda result: result.community_graph(),
    "probabilities()": lambda result: result.probabilities(),
    "explain(node)": lambda result: str(result.explain(0)),
    "with_labels": lambda result: result.with_labels({0: "first"}),
}
SIZE = 100_000


def unused(result):
    """Return the result as the search gave it, with nothing worked out since."""
    fresh = result.with_labels({})
    vars(fresh)["_problem"] = copy.copy(result._problem)
    return fresh


def members():
    data, columns = planted(SIZE), {}
    for name, options in {"default": {}, '"auto"': {"num_communities": "auto"}}.items():
        search, result = timed(
            cm.content_map, data.links, data.features, seed=0, **options
        )
        columns[f"{name}, {len(result.communities):,} communities"] = cells = {
            member: f"{timed(call, unused(result))[0] / search:.2f}"
            for member, call in MEMBERS.items()
        }
        result.explain(0)
        cells["explain(node) again"] = f"{timed(result.explain, 1)[0] / search:.4f}"
    print_table("time ÷ the search's", columns)

    old, cells = slice(SIZE * 20 // 21), {}
    for name, words in {"with words": data.features, "links alone": None}.items():
        tree = cm.content_map_hierarchy(
            data.links[old, old], None if words is None else words[old], seed=0
        )
        call = partial(cm.content_map_hierarchy, data.links, words, seed=0)
        search = timed(call)[0]
        cells[name] = {
            option: f"{timed(call, **{option: tree})[0] / search:.2f}"
            for option in ("fixed", "initial_partition")
        }
    print_table("5% more nodes: time ÷ a new tree's", cells)
