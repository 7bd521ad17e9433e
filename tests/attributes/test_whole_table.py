"""Awkward columns, columns that belong together, and values that mark a gap."""

import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_contentmap as cm
from nx_contentmap._attributes.markup import without_markup
from nx_contentmap._attributes.paths import path_separator
from nx_contentmap._display.cards import clipped

from ..helpers import blocks, ignore_warnings, with_values

LINKS, GROUP = blocks(3, 60, inside=10, between=1)


def found(attributes, **options):
    return cm.content_map(LINKS, attributes, num_communities=3, seed=0, **options)


def labels(attributes, **options):
    return sorted(found(attributes, **options).summary()["label"])


@pytest.mark.parametrize(
    "value",
    [
        lambda node: {"street": "High St", "number": node},
        lambda node: [{"k": node}],
        lambda node: np.inf if node == 5 else node / 7,
        lambda node: [0.5] * (1 + node % 3),
    ],
)
def test_an_unreadable_column_is_set_aside_with_its_reason(value):
    table = pd.DataFrame({"group": GROUP.astype(str), "odd": map(value, range(180))})
    with pytest.warns(cm.InputWarning, match=r"'odd' \(cannot be read"):
        fields = found(table.assign(group="g" + table["group"])).fields
    assert fields["odd"].kind.startswith("set aside: cannot be read (")
    with pytest.raises(ValueError, match="'odd' of node"):
        found(table["odd"])


def test_a_table_of_nothing_but_bookkeeping_is_used():
    places = np.random.default_rng(0).normal(size=(180, 2)) + GROUP[:, None] - 1
    fields = found(pd.DataFrame(places, columns=["x", "y"])).fields
    assert [field.kind for field in fields.values()] == ["number", "number"]


def test_many_columns_of_counts_are_one_field_under_their_own_names():
    rates = np.where(np.arange(12) // 4 == GROUP[:, None], 0.8, 0.05)
    counts = np.random.default_rng(0).poisson(rates)
    table = pd.DataFrame(counts).add_prefix("has_")
    result = pickle.loads(pickle.dumps(found(table, content_weight=1)))
    assert result.codelength == pytest.approx(
        found(counts, content_weight=1).codelength
    )
    assert list(result.fields) == list(result.relevance) == list(table)
    assert sum(field.share for field in result.fields.values()) == pytest.approx(1)
    assert all(tops[0].field in table for tops in result.top_attributes())
    assert "has_0 and 11 more columns" in result._repr_html_().replace("</bdi>", "")
    G = nx.from_scipy_sparse_array(LINKS)
    nx.set_node_attributes(G, table.to_dict("index"))
    assert cm.content_map_equation(G, result, True) == pytest.approx(result.codelength)


def test_latitude_and_longitude_are_a_place_that_categories_name():
    noise = np.random.default_rng(0).normal(size=(2, 180))
    table = pd.DataFrame(
        {
            "Lat": 20 * GROUP + noise[0],
            "Lng": (180 + 60 * GROUP + noise[1] + 180) % 360 - 180,
            "land": np.array(["Fiji", "Mexico", "Canada"])[GROUP],
        }
    )
    assert found(table).fields["Lng"].kind == "points"
    assert labels(table) == ["Canada", "Fiji", "Mexico"]
    assert all(label.startswith("near ") for label in labels(table[["Lat", "Lng"]]))


@pytest.mark.parametrize(("mark", "others"), [(0, 2000), (-999, 20), (9999, 20)])
def test_a_number_that_marks_a_gap_gets_a_warning(mark, others):
    values = pd.Series(others + 4 * GROUP + np.arange(180) % 3, name="year")
    found(values)
    with pytest.warns(cm.InputWarning, match=f"'year' is {mark} on 18 nodes"):
        found(values.mask(values.index % 10 == 0, mark))


@pytest.mark.parametrize("field", [cm.Points, cm.Vector])
@pytest.mark.parametrize(("rows", "value"), [(slice(0, 30), -9999), (7, 1e12)])
def test_wild_rows_are_missing(field, rows, value):
    points = np.random.default_rng(0).normal(size=(180, 6)) + 3 * np.eye(6)[GROUP]
    points[rows] = value
    with pytest.warns(cm.InputWarning, match="count as missing"):
        result = found(field(points))
    assert result.fields["features"].num_missing == np.arange(180)[rows].size
    assert result.relevance["features"] > 0.3


@ignore_warnings
def test_huge_numbers_leak_no_warning_of_numpy():
    huge = np.where(np.arange(180) % 2, 1e308, -1e308) * np.linspace(0.5, 1, 180)
    table = pd.DataFrame({"a": huge, "b": huge[::-1], "x": huge, "y": -huge})
    for attributes in (
        table,
        cm.Points(table),
        table.to_numpy(),
        table.abs().to_numpy(),
    ):
        assert len(found(attributes).summary()) == 3


def test_pagerank_is_bookkeeping_under_any_name():
    G = nx.gnp_random_graph(300, 0.008, seed=0, directed=True)
    with_values(G, "score", nx.pagerank(G).values())
    with_values(G, "age", np.random.default_rng(0).random(300))
    fields = cm.content_map(G, True, content_weight=0, seed=0).fields
    assert (fields["score"].kind, fields["age"].kind) == (
        "set aside: centrality",
        "number",
    )


def test_values_joined_by_sep_are_tags():
    values = np.array([f"a, {g}<SEP>b{n % 2}" for n, g in enumerate(GROUP)])
    field = found(values).fields["values"]
    assert (field.kind, field.num_values) == ("tags", 5)


def test_names_in_camel_case_have_words_and_prose_keeps_its_own():
    topics = np.array(["Invoice", "Render", "Socket"])[GROUP]
    names = [f"{['get', 'set', 'load'][n % 3]}{t}Item" for n, t in enumerate(topics)]
    assert labels(cm.Text(np.array(names))) == ["invoice", "render", "socket"]
    prose = [f"we all like to write some Java{topic}" for topic in topics]
    assert labels(cm.Text(np.array(prose)))[0] == "javainvoice"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("see https://t.co/a1?b=2 now", "see now"),
        ("ask <ann.b@lists.example.org> first", "ask first"),
        ('<p class="a">fish&nbsp;&amp; chips</p><br/>', "fish chips"),
        ("numpy v2.1 and 1.26.4rc1 cost 3.5", "numpy and cost 3 5"),
        ("a < b and c > d", "a b and c d"),
        ("https://example.org/birds", "https example org birds"),
    ],
)
def test_markup_is_no_word(text, words):
    plain = "".join(c if c.isalnum() else " " for c in without_markup(text))
    assert plain.split() == words.split()


@pytest.mark.parametrize("separator", [".", " > ", "/"])
def test_a_path_labels_by_the_deepest_part_that_members_share(separator):
    branches = [["Science", "Birds"], ["Science", "Rocks"], ["Arts"]]
    paths = [
        separator.join(["All", *branches[g], f"Leaf_{g}{node % 9}"])
        for node, g in enumerate(GROUP)
    ]
    result = pickle.loads(pickle.dumps(found(np.array(paths))))
    assert sorted(result.summary()["label"]) == ["Arts", "Birds", "Rocks"]


def test_files_dates_and_addresses_are_no_paths():
    for pattern in ("doc{}.pdf", "2020/01/{}", "www.site{}.com", "a.b{}@c.org", "1.{}"):
        assert path_separator([pattern.format(n) for n in range(20)]) is None


def test_a_rare_tag_does_not_name_a_community_alone():
    tags = [[f"tag{'abc'[g]}"] * (n % 8 == 0) + ["common"] for n, g in enumerate(GROUP)]
    assert all(
        "around" in label
        for label in labels(cm.Tags(pd.Series(tags)), content_weight=10)
    )


def test_text_is_cut_between_words():
    assert clipped("International Business Machines", 20) == "International…"
    assert clipped("Internationalisation", 12) == "Internationalisation"
    assert len(clipped("x" * 500, 12)) == 12
