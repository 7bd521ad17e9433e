"""Tables and arrays in place of names, and every container meaning the same."""

import pickle
import tracemalloc

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from scipy import sparse

import nx_contentmap as cm
from nx_contentmap._attributes.categories import fold
from nx_contentmap._support import errors

from ..helpers import ignore_warnings, random_case, random_modules, seeds, with_values
from .test_fields import scores, summary

BARBELL = nx.barbell_graph(3, 0)


@ignore_warnings
@given(seeds)
def test_every_container_gives_the_same_score(seed):
    links, counts, _ = random_case(seed)
    rng, size = np.random.default_rng(seed), len(links)
    gaps, order = rng.random(size) < 0.2, rng.permutation(size)
    codes, numbers = rng.integers(3, size=size), rng.normal(size=size)
    modules, names = random_modules(rng, size), [f"n{node}" for node in range(size)]
    table = pd.DataFrame({"code": codes, "number": numbers}).mask(np.c_[gaps, gaps])

    def fields(code, number, rows):
        return [cm.Category(code), cm.Number(number), cm.Vector(rows)]

    def from_table(table, rows):
        return fields(table["code"], table["number"], rows)

    G = nx.from_numpy_array(links)
    for node in G:
        G.add_node(node, rows=counts[node].tolist())
        if not gaps[node]:
            G.add_node(node, code=str(codes[node]), number=numbers[node])
    g = igraph.Graph.from_networkx(G)
    named = g.copy()
    named.vs["name"] = names
    masked = [np.ma.array(values, mask=gaps) for values in (codes, numbers)]
    by_name = table.set_axis(pd.CategoricalIndex(names)).iloc[order]
    labels, by_attribute = dict(enumerate(modules)), fields("code", "number", "rows")
    cases = [
        (G, labels, by_attribute),
        (nx.MultiGraph(G), pd.Series(labels, dtype="Int64"), by_attribute),
        (g, igraph.VertexClustering(g, modules.tolist()), by_attribute),
        (links, labels, fields(*masked, counts)),
        (np.ma.masked_equal(links, 0), labels, from_table(table, counts)),
        (
            sparse.coo_array(links),
            labels,
            from_table(table.convert_dtypes().iloc[order], sparse.csc_array(counts)),
        ),
        (
            named,
            pd.Series(modules, names).iloc[order],
            from_table(by_name, pd.DataFrame(counts, names, dtype="Int64")[::-1]),
        ),
    ]
    first, *others = (cm.content_map_equation(*case) for case in cases)
    assert others == pytest.approx([first] * len(others), abs=1e-9)


def test_a_field_takes_a_column_with_its_options():
    table = pd.DataFrame({"zone": [1.5] * 3 + [2.5] * 3, "age": [2, 3, 4, 60, 62, 65]})
    field = cm.Category(table["zone"], weight=3)
    zone = cm.content_map(BARBELL, [field, table["age"]], seed=0).fields["zone"]
    assert (zone.kind, zone.share) == ("category", 0.75)
    assert repr(field) == "Category(<Series (6,)>, weight=3)"
    assert len({field, field, cm.Category(table["age"], weight=3)}) == 2
    assert pickle.loads(pickle.dumps(field)).name.equals(table["zone"])
    with pytest.raises(ValueError, match="Pass one column"):
        cm.content_map(BARBELL, cm.Number(table))


@pytest.mark.parametrize("kind", [cm.Vector, cm.Tags])
def test_a_tables_columns_name_the_values(kind):
    table = pd.DataFrame({"jazz": np.arange(6) < 3, "folk": np.arange(6) > 2})
    tops = cm.content_map(BARBELL, kind(table), seed=0).top_attributes()
    assert [top[0].value for top in tops] == ["jazz", "folk"]


def test_advice_for_a_column_can_be_followed():
    table = pd.DataFrame({"x": ["Paris, France", "Lyon, France", "Rome, Italy"] * 2})
    with pytest.warns(cm.InputWarning, match=r"Tags\(table\['x'\]\)"):
        cm.content_map(BARBELL, table)


def test_a_table_that_matches_few_nodes_warns_once():
    table = pd.DataFrame({"x": list("aabba"), "y": list("ababa")}, [0, 1, 2, 3, "n4"])
    with pytest.warns(
        cm.InputWarning, match="4 of the 10.*node 4 .*row 'n4'"
    ) as caught:
        cm.content_map(nx.path_graph(10), [table["x"], cm.Tags(table["y"])])
    assert len(caught) == 1


@pytest.mark.parametrize("idle", [[None] * 6, ["same"] * 6, ["yes", None] * 3])
def test_an_idle_column_changes_no_score(idle):
    table = pd.DataFrame({"city": list("aabbab"), "note": idle})
    with pytest.warns(cm.InputWarning, match="note"):
        assert scores(range(6), table) == scores(range(6), table["city"])


def test_stray_words_among_numbers_are_missing():
    prices = [f"{13.7 * row:.2f}" for row in range(30)]
    for field in ("x", cm.Number("x")):
        with pytest.warns(cm.InputWarning, match="'about 7'.*missing"):
            assert scores([*prices, "about 7"], field) == scores([*prices, None])


def test_the_links_tell_codes_and_ids_from_amounts():
    G, rng = nx.ring_of_cliques(30, 10), np.random.default_rng(0)
    G.add_edges_from(zip(G, rng.permutation(300).tolist(), strict=True))

    def read(values):
        return cm.content_map_equation(G, [G], pd.Series(values))

    with pytest.warns(cm.InputWarning, match="like a code.*Category"):
        read(rng.permutation(900)[:30].repeat(10))
    with pytest.warns(cm.InputWarning, match="like an id"):
        read(rng.permutation(300))
    # Neither a rank that follows the links nor a noisy amount is warned of.
    assert read(np.arange(300)) > 0
    assert read(np.arange(300) // 10 + rng.integers(3, size=300)) > 0


@pytest.mark.parametrize("zone", ["Europe/Oslo", "America/Lima"])
@pytest.mark.parametrize("form", [list, lambda days: list(map(str, days))])
def test_dates_show_in_their_own_zone(zone, form):
    days = pd.to_datetime(["2020-01-01 00:10"] * 3 + ["2024-07-01 23:50"] * 3)
    G = with_values(nx.Graph(BARBELL), "day", form(days.tz_localize(zone)))
    tops = cm.content_map(G, "day", seed=0).top_attributes()
    assert [top[0].value for top in tops] == ["2020-01-01", "2024-07-01"]


def test_a_masked_row_is_missing():
    rows = np.ma.masked_equal([[1, 0], [1, 0], [-9, -9], [0, 1], [0, 1]], -9)
    assert summary(list(rows))[2:4] == (2, 1)
    assert scores(range(5), rows) == scores(list(rows))


def test_long_runs_of_marks_are_cut_before_they_are_sorted():
    text = "a" + "\u0301\u0323" * 5000
    result = cm.content_map(BARBELL, cm.Category(np.array([text] * 3 + ["b"] * 3)))
    assert result.fields["values"].num_values == 2
    assert max(map(len, fold(text).split("\N{COMBINING GRAPHEME JOINER}"))) <= 31


def test_a_polars_column_is_a_label_for_each_node():
    assert cm.metrics.purity(pl.Series([0, 0, 1, 1]), [0, 0, 0, 1]) == 0.75


ONES = np.broadcast_to(1.0, (3000, 3000))


@pytest.mark.parametrize(
    ("limit", "graph", "values"),
    [
        ("links", ONES, None),
        ("attribute values", None, ONES),
        ("attribute values", None, pd.Series([list(range(3000))] * 3000)),
        ("attribute values", None, cm.Tags(pd.Series([range(3000)] * 3000))),
        ("attribute values", None, cm.Tags(pd.Series(["a," * 3000] * 3000, dtype="O"))),
        (
            "attribute values",
            None,
            cm.Text(pd.Series(["ab " * 3000] * 3000, dtype="O")),
        ),
        ("attribute values", None, pd.Series(list(ONES))),
        ("distinct attribute values", None, ONES),
    ],
    ids=lambda value: type(value).__name__,
)
def test_input_past_a_limit_is_refused_before_it_is_copied(
    limit, graph, values, monkeypatch
):
    monkeypatch.setitem(errors.LIMITS, limit, 1000)
    tracemalloc.start()
    with pytest.raises(ValueError, match=f"{limit} are past the limit"):
        cm.content_map(sparse.eye_array(3000) if graph is None else graph, values)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < ONES.size / 2


def test_a_multiindex_of_one_level_is_an_index():
    values = list("aabbab")
    nested = pd.Series(values, pd.MultiIndex.from_arrays([range(6)]))
    assert scores(range(6), nested) == scores(range(6), pd.Series(values))


@pytest.mark.parametrize(
    ("spellings", "count"),
    [(["Thai", "Thai.", "thai. "], 1), (["1.", "1.5"], 2), (["C", "C#", "C++"], 3)],
)
def test_only_a_full_stop_after_a_word_is_dropped(spellings, count):
    field = cm.Category(pd.Series([*spellings, "other"] * 2))
    result = cm.content_map(nx.cycle_graph(len(field.name)), field)
    assert result.fields["values"].num_values == count + 1
