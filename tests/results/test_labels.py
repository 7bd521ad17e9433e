import pickle

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_contentmap as cm
from nx_contentmap._attributes.numbers import _number_range
from nx_contentmap._search import posterior

from ..helpers import blocks, ignore_warnings, topic_words, with_values

pytestmark = ignore_warnings
HALVES = [range(20), range(20, 40)]


def labels(attributes, G=None):
    G = nx.barbell_graph(20, 0) if G is None else G
    return list(cm.content_map(G, attributes, fixed=HALVES).summary()["label"])


@pytest.mark.parametrize("call", [cm.content_map, cm.content_map_hierarchy, cm.cesna])
@pytest.mark.parametrize("name", ["label", "name"])
@pytest.mark.parametrize("convert", [nx.Graph, igraph.Graph.from_networkx])
def test_all_that_people_read_shows_names(call, name, convert):
    G = with_values(nx.barbell_graph(5, 0), name, [f"Town {c}" for c in "ABCDEFGHIJ"])
    result = call(convert(G), num_communities=2, seed=0)
    drawn = " ".join(text.get_text() for text in result.draw().texts)
    tables = result.summary().to_csv(), result.to_frame().to_csv()
    for shown in (*tables, result._repr_html_(), result.explore().to_json(), drawn):
        assert "Town B" in shown or "Town E" in shown
    level = result[0] if isinstance(result, cm.Hierarchy) else result
    assert set().union(*level.communities) == set(range(10))


def test_a_class_called_label_names_no_node():
    G = with_values(nx.barbell_graph(20, 0), "label", "ab" * 20)
    assert labels(None, G) == ["around 0, 1", "around 21, 22"]


def test_a_label_holds_for_a_fair_part_counting_those_without_the_field():
    rare = pd.Series(["rare"] * 3 + [None] * 17 + ["common"] * 20)
    assert labels(rare)[0] == "around 0, 1"
    assert labels(rare.fillna("plain")) == ["plain", "common"]
    lone = pd.Series([5.5] + [None] * 19 + list(np.arange(20) / 7))
    result = cm.content_map(nx.barbell_graph(20, 0), lone, fixed=HALVES)
    assert result.top_attributes()[0] == []


def test_words_read_as_they_were_written():
    titles = ["On the maximum flow, part b"] * 20 + ["U.S. law x"] * 20
    first, second = labels(cm.Text(pd.Series(titles), stop_words=["on", "the", "part"]))
    assert (first, second) == ("maximum flow", "u.s law")


@pytest.mark.parametrize(
    ("low", "high", "shown"),
    [
        (11_234_567, 233_456_789, "11M to 233M"),
        (1990, 2004, "1990 to 2004"),
        (0.01234, 5.678, "0.012 to 5.7"),
        (90_210, 90_299, "90.2k to 90.3k"),
        (-25_000, 0, "-25k to 0"),
    ],
)
def test_numbers_are_rounded_to_be_read(low, high, shown):
    assert _number_range(low, high) == shown


def test_embeddings_are_described_by_a_typical_member():
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(2, 32)).repeat(20, axis=0) + rng.normal(0, 0.3, (40, 32))
    G = with_values(nx.barbell_graph(20, 0), "name", [f"doc {n}" for n in range(40)])
    found = [int(label.removeprefix("like doc ")) for label in labels(rows, G)]
    assert [node // 20 for node in found] == [0, 1]


@pytest.mark.parametrize("fits", [True, False])
def test_confidence_is_low_on_the_border_and_zero_in_the_wrong_place(fits, monkeypatch):
    monkeypatch.setattr(posterior, "fits_a_table", lambda *_: fits)
    links, truth = blocks(3, 40, inside=12, between=1)
    G = nx.Graph(links)
    G.add_edges_from(("border", node) for node in (0, 1, 2, 40, 41))
    given = dict(enumerate(truth)) | {"border": 0, 5: 1}
    words = pd.Series([set(row) for row in topic_words(truth).tolil().rows])
    result = cm.content_map(G, words, fixed=given)
    sure = result.to_frame()["confidence"]
    assert sure.to_dict() == result.confidence
    assert 0 == sure[5] < sure["border"] < 0.75 < sure.median() < 1


def topic_labels(texts, **options):
    links, truth = blocks(len(texts), 300, inside=10, between=1)
    rng = np.random.default_rng(0)
    column = pd.Series([texts[group](rng) for group in truth])
    result = cm.content_map(
        links, cm.Text(column), fixed=dict(enumerate(truth)), **options
    )
    return list(result.summary()["label"])


def test_words_label_a_topic_although_each_is_rare():
    texts = [
        lambda rng, stem=stem: f"study {stem}{rng.choice(list('bcdfghjklmnpqrtvwxz'))}"
        for stem in ("orbit", "enzyme")
    ]
    first, second = topic_labels(texts, tfidf=True)
    assert (first.count("orbit"), second.count("enzyme")) == (4, 4)


def test_a_label_has_no_filler_no_ids_and_no_word_twice():
    texts = [
        "het verhaal van een fiets 4f3c2a1b9d8e7f60 1234567",
        "la storia della bicicletta e delle biciclette",
        "networks and a network of networking",
    ]
    found = topic_labels([lambda _, text=text: text for text in texts])
    assert [set(label.replace(",", "").split()) for label in found] == [
        {"verhaal", "fiets"},
        {"storia", "bicicletta", "biciclette"},
        {"network"},
    ]


def test_long_values_are_not_cut():
    unit = "Faculty of Science and Engineering, Department of "
    first, second = labels(
        cm.Category(np.repeat([unit + "Physics", unit + "Geology"], 20))
    )
    assert (first, second) == (unit + "Physics", unit + "Geology")


def test_a_field_that_was_left_out_describes_nothing():
    links, truth = blocks(3, 200, inside=10, between=2)
    junk = np.random.default_rng(0).choice(list("abcdefgh"), 600)
    table = pd.DataFrame({"true": truth, "junk": junk})
    result = cm.content_map(links, table, num_communities=3, seed=0)
    for each in (result, pickle.loads(pickle.dumps(result))):
        assert {top.field for tops in each.top_attributes() for top in tops} == {"true"}


@pytest.mark.parametrize(("holders", "is_named"), [(16, False), (24, True)])
def test_a_category_names_a_community_only_if_half_have_it(holders, is_named):
    G = nx.ring_of_cliques(3, 40)
    others = [f"land {node % 12}" for node in range(holders, 120)]
    countries = cm.Category(np.array(["China"] * holders + others))
    found = cm.content_map(G, countries, fixed={node: node // 40 for node in G})
    label = found.summary()["label"][found.membership[0]]
    assert ("China" in label) == is_named
