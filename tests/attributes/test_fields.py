import datetime as dt
import unicodedata

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import nx_contentmap as cm

from ..helpers import blocks, ignore_warnings, topic_words, with_values


def graph(values):
    return with_values(nx.path_graph(len(values)), "x", values)


def scores(values, field="x", **options):
    """The bits of several partitions, which tell readings apart."""
    G = graph(values)
    partitions = ({node: node // size for node in G} for size in (2, 3, 99))
    return [cm.content_map_equation(G, p, field, **options) for p in partitions]


def summary(values, field="x"):
    return cm.content_map(graph(values), field, num_communities=1).fields["x"]


TAGS = [["a", "b"], ["b", "a"], ["a"], ["c", "b"], ["c"], ["c", "a"]]
NUMBERS = [1.5, 2.25, 1000.5, -3.5, 80.0, 2.25]
DAYS = [dt.date(2020, 1, 13) + dt.timedelta(days) for days in (0, 40, 3, 900, 20, 40)]
CAFE = "café"


@pytest.mark.parametrize(
    ("clean", "messy"),
    [
        (list("aabbab"), ["a", " A", "b ", "B", "\uff41", b"b"]),
        (
            [CAFE] * 3 + ["b"] * 3,
            [CAFE, unicodedata.normalize("NFD", CAFE), "CAFÉ", *"bbb"],
        ),
        ([3, 3, 3, 4, 4, 3], [3, 3.0, "3", np.int8(4), "4.0", " 3"]),
        ([3, 3, None, 4, 4, None], ["3", "3", "NA", "4", "4", "null"]),
        ([True, True, False, False], [True, "true", np.False_, "FALSE"]),
        (TAGS, [", ".join(tags) for tags in TAGS]),
        (TAGS, [";".join(tags) for tags in TAGS]),
        (TAGS, [" | ".join(tags).upper() for tags in TAGS]),
        (TAGS, [str(tags) for tags in TAGS]),
        (TAGS, [str(tags).replace("'", '"') for tags in TAGS]),
        (TAGS, [set(tags) for tags in TAGS]),
        (TAGS, [np.array(tags) for tags in TAGS]),
        (TAGS, [dict.fromkeys(tags, 2) | {"z": 0} for tags in TAGS]),
        (TAGS, ["a,b", ("B", "a"), "a", "['c', 'b']", {"c"}, {"c": 1, "a": 1}]),
        (NUMBERS, [str(x) for x in NUMBERS]),
        (NUMBERS, [str(x).replace(".", ",") for x in NUMBERS]),
        (NUMBERS, [f"{x:,.2f}" for x in NUMBERS]),
        (NUMBERS, ["1,5", "2,25", "1.000,5", "\u22123,5", "80", "2,25"]),
        (NUMBERS, [1e6 * x**3 + 0.5 for x in NUMBERS]),
        ([*NUMBERS, None, None, None], [*NUMBERS, "N/A", "null", np.nan]),
        ([*NUMBERS, None, None, None], [*NUMBERS, "#DIV/0!", "#VALUE!", "#N/A"]),
        (DAYS, [day.isoformat() for day in DAYS]),
        (DAYS, [f"{day:%d/%m/%Y}" for day in DAYS]),
        (DAYS, [np.datetime64(day) for day in DAYS]),
        ([*DAYS, None], [*map(pd.Timestamp, DAYS), pd.NaT]),
    ],
)
def test_a_messy_spelling_scores_as_its_clean_form(clean, messy):
    assert scores(messy) == pytest.approx(scores(clean), abs=1e-12)
    assert summary(messy)[:4] == summary(clean)[:4]


@pytest.mark.parametrize("gap", [None, np.nan, pd.NA, pd.NaT, "", " \t", [], set(), {}])
@pytest.mark.parametrize(
    ("field", "values"),
    [
        (cm.Category, list("aabb")),
        (cm.Tags, TAGS),
        (cm.Text, ["flow maps", "flow codes", "long codes", "short codes"]),
        (cm.Number, NUMBERS),
        (cm.Vector, [[1, 0.5], [1, 0.5], [0, 2.5], [1, 2.5]]),
    ],
)
def test_every_way_to_be_missing(field, values, gap):
    for attribute in (field("x"), "x"):
        found = summary([gap, *values], attribute)
        assert (found.kind, found.num_missing) == (field.__name__.lower(), 1)
        assert scores([gap, *values], attribute) == scores([None, *values], field("x"))


def test_unset_attributes_on_igraph_are_missing():
    g = igraph.Graph.Ring(6)
    g.vs[0, 1, 2, 3]["x"] = list("aabb")
    assert cm.content_map(g, "x").fields["x"].num_missing == 2


def test_categories_keep_the_users_spelling():
    values = ["Oslo", "Oslo", "oslo", "NA", "NA", "NA"]
    result = cm.content_map(graph(values), "x", seed=0)
    assert [tops[0].value for tops in result.top_attributes()] == ["Oslo", "NA"]
    assert summary(values, cm.Category("x", exact=True)).num_values == 3


def test_tags_are_never_evaluated(tmp_path):
    code = f"[open({str(tmp_path / 'made')!r}, 'w')]"
    assert summary([code, code, "a", "a"], cm.Tags("x")).num_missing == 0
    assert not (tmp_path / "made").exists()


@ignore_warnings
@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("The Map and the map's codes", {}, 2),
        ("The Map and the map", {"stop_words": None}, 3),
        ("The Map of codes", {"stop_words": ["MAP"]}, 3),
        ("Straße STRASSE Ελλάδα Москва", {}, 3),
        ("हिन्दी भाषा", {}, 2),
        ("東京大学", {}, 3),
        ("a-b/A-b/the", {"tokenizer": lambda text: text.split("/")}, 3),
    ],
)
def test_words(text, options, words):
    assert summary([text, text], cm.Text("x", **options)).num_values == words


def test_near_numbers_are_similar_and_show_as_ranges():
    values = [1.1, 1.2, 1.3, 1.4, 2e9, 3e9, 5e9, 9e12]
    result = cm.content_map(
        graph(values), cm.Number("x", bins=3), num_communities=2, seed=0
    )
    assert result.communities == [{0, 1, 2, 3}, {4, 5, 6, 7}]
    assert result.top_attributes()[0][0].value == "1.1 to 1.3"


def test_a_few_distinct_numbers_still_share_bins():
    assert summary([0.1, 0.2, 0.3, 5.5, 6.5, 7.5]).num_values == 2


def test_vectors_sparse_dense_and_by_node_agree():
    rows = np.random.default_rng(0).random((9, 5)).round()
    for signed in (rows + 0.5, rows - 0.5):
        expected = scores(list(signed))
        assert scores(signed.tolist()) == expected
        assert scores([sparse.csr_array(row[None]) for row in signed]) == expected
        assert (
            scores(range(9), signed)
            == scores(range(9), sparse.coo_array(signed))
            == expected
        )


def test_signed_vectors_are_not_clipped():
    rows = np.repeat([[-1.0, -5.0], [-5.0, -1.0]], 3, axis=0)
    assert cm.content_map_communities(nx.cycle_graph(6), rows, seed=0) == [
        {0, 1, 2},
        {3, 4, 5},
    ]


def test_tfidf_is_counts_times_rarity():
    counts = np.array([[1, 2, 0], [1, 0, 1], [3, 1, 0], [1, 0, 0]])
    weighted = counts * np.log(5 / np.array([4, 2, 1]))
    assert scores(range(4), counts, tfidf=True) == pytest.approx(
        scores(range(4), weighted)
    )
    with pytest.warns(cm.InputWarning, match="changes nothing"):
        scores("aabb", tfidf=True)


def planted_values(kind, truth):
    rng = np.random.default_rng(1)
    words = [[f"w{w}" for w in row] for row in topic_words(truth).tolil().rows]
    return {
        "category": np.where(
            rng.random(len(truth)) < 0.9, truth, rng.permutation(truth)
        ).tolist(),
        "tags": words,
        "text": list(map(" ".join, words)),
        "number": np.exp(3 * truth + rng.normal(0, 0.7, len(truth))).tolist(),
        "vector": list(
            rng.normal(0, 0.5, (4, 64))[truth] + rng.normal(size=(len(truth), 64))
        ),
    }[kind]


@pytest.mark.parametrize("kind", ["category", "tags", "text", "number", "vector"])
def test_each_kind_recovers_what_links_alone_miss(kind):
    links, truth = blocks(4, 100, inside=3, between=6)
    G = with_values(nx.Graph(links), "x", planted_values(kind, truth))
    alone, helped = (
        cm.content_map(G, a, num_communities=4, seed=0) for a in (None, "x")
    )
    assert helped.fields["x"].kind == kind
    assert cm.metrics.adjusted_mutual_info(alone, truth) < 0.2
    assert cm.metrics.adjusted_mutual_info(helped, truth) > 0.6


def nested(depth, kind):
    value = kind()
    for _ in range(depth):
        value = kind([value])
    return value


@pytest.mark.parametrize(
    ("field", "good", "bad"),
    [
        (cm.Tags, ["a"], {"a": -1}),
        (cm.Tags, ["a"], {"a": np.inf}),
        (cm.Tags, ["a"], {"a": "many"}),
        (cm.Tags, ["a"], nested(5000, list)),
        (cm.Tags, ["a"], nested(5000, tuple)),
        (cm.Tags, "a", "[" * 100_000),
        (cm.Tags, ["a"], range(10**12)),
        (cm.Text, "a", "word " * 3_000_000),
        (cm.Text, "a", {"a": 1}),
        (cm.Category, "a", ["a", "b"]),
        (cm.Number, 1.5, np.inf),
        (cm.Number, 1.5, "tall" * 500),
        (cm.Vector, [1, 2], [1, 2, 3]),
        (cm.Vector, [1, 2], [1, np.nan]),
        (cm.Vector, [1, 2], ["a", "b"]),
    ],
    ids=lambda value: getattr(value, "__name__", type(value).__name__),
)
def test_a_bad_value_is_named_briefly(field, good, bad):
    with pytest.raises(ValueError, match="Attribute 'x' of node 2") as caught:
        scores([good, good, bad, good], field("x"))
    assert len(str(caught.value)) < 300
