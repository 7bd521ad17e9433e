"""Each row reaches its own node, and `Edges` says what would otherwise be guessed."""

import io
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_contentmap as cm

from ..display.test_sharing import data_of
from ..helpers import blocks, ignore_warnings, topic_words

IDS = np.arange(1, 41)
EDGES = nx.to_pandas_edgelist(nx.ring_of_cliques(4, 10)) + 1
NODES = pd.DataFrame(
    {
        "id": IDS,
        "team": [f"team{n // 10}" for n in range(40)],
        "called": [f"Node {n}" for n in IDS],
        "sample": IDS % 2,
        "x": IDS * 1.5,
        "y": IDS % 7 * 1.5,
    }
)
SPELLINGS = [int, float, str, "{:03}".format, " {} ".format]


def called_with(table, **options):
    options = {"num_communities": 4, "seed": 0, **options}
    return cm.content_map(EDGES, [table[["id", "team"]]], **options)


def by_id(result, values):
    ids = [int(node) for node in result.membership]
    return dict(zip(ids, values, strict=True))


def groups(result):
    return {frozenset(map(int, nodes)) for nodes in result.communities}


def drawn_at(table):
    ax = called_with(table).draw(pos=table[["x", "y"]], labels={7: "seven"})
    return [
        tuple(getattr(t, "xy", t.get_position()))
        for t in ax.texts
        if t.get_text() == "seven"
    ]


READINGS = {
    "attributes": lambda t: {str(top[0]) for top in called_with(t).top_attributes()},
    "node_names": lambda t: called_with(t, node_names=t["called"]).explain(7).name,
    "batch": lambda t: by_id(
        r := called_with(t, batch=t["sample"]),
        r._problem.batches == r._problem.batches[r._position(1)],
    ),
    "fixed": lambda t: groups(called_with(t, fixed=t["sample"], num_communities=2)),
    "initial_partition": lambda t: groups(called_with(t, initial_partition=t["team"])),
    "match": lambda t: by_id(r := called_with(t), r.match(t["team"]).values()),
    "personalization": lambda t: by_id(
        r := called_with(t, directed=True, personalization=t["x"]),
        np.round(list(r.flow.values()), 6),
    ),
    "metrics": lambda t: cm.metrics.purity(called_with(t), t["team"]),
    "pos": drawn_at,
}


@ignore_warnings
@pytest.mark.parametrize("argument", READINGS)
@settings(max_examples=6)
@given(st.permutations(range(40)), st.sampled_from(SPELLINGS), st.booleans())
def test_the_order_of_rows_and_the_spelling_of_ids_change_nothing(
    argument, order, spell, renumbered
):
    table = NODES.assign(id=list(map(spell, IDS))).iloc[order]
    table = table.reset_index(drop=True) if renumbered else table
    expected = READINGS[argument](NODES)
    assert expected
    assert READINGS[argument](table) == expected


ORDERS = pd.DataFrame(
    {"buyer": [1, 1, 2, 2, 3], "items": ["1; 2", "3", "2; 3", "1", "7; 8"], "paid": 9.5}
)


@pytest.mark.parametrize("library", [pd.DataFrame, pl.DataFrame, pa.table])
def test_edges_splits_cells_keeps_kinds_apart_and_guesses_no_weight(library):
    table = library(ORDERS.to_dict("list"))
    edges = cm.Edges(table, "buyer", "items", separator=";", two_mode=True)
    result = pickle.loads(pickle.dumps(cm.content_map(edges, seed=0)))
    assert result.summary()[["buyer", "items"]].to_numpy().tolist() == [[2, 3], [1, 2]]
    assert result.to_networkx().size("weight") == 8
    assert result.to_frame().loc["buyer"].index.tolist() == [1, 2, 3]
    assert "2 buyer, 3 items" in result._repr_html_()


@pytest.mark.parametrize("title", ["Values,,", "sep=,"])
def test_a_line_above_the_edges_header_is_noticed(title):
    text = EDGES.assign(weight=[1.5, 2] * 92).to_csv(index=False)
    with pytest.raises((ValueError, cm.InputWarning), match="skiprows=1"):
        cm.content_map(pd.read_csv(io.StringIO(f"{title}\n{text}")))


def test_a_projection_links_by_the_cosine():
    table = pd.DataFrame({"buyer": [1, 1, 2, 2, 3, 3], "item": [*"ababcd"]})
    alike = cm.Edges(table, "buyer", "item", two_mode=True).project("item")
    G = cm.content_map(alike, seed=0).to_networkx()
    assert sorted(map(sorted, G.edges)) == [["a", "b"], ["c", "d"]]
    assert G.size("weight") == pytest.approx(2)


def test_communities_that_hold_no_more_links_than_chance_are_called_so():
    links, groups = blocks(4, 60, inside=2, between=30)
    with pytest.warns(cm.InputWarning, match="no more links than chance"):
        tree = cm.content_map_hierarchy(
            links, topic_words(groups), content_weight=5, seed=0
        )
    assert "no more links than chance" in " ".join(data_of(tree.report())["method"])
