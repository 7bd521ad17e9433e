import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_contentmap as cm

from .test_fields import graph, scores, summary


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        (["red", "green"] * 4, "category"),
        (["New York", "San Francisco"] * 4, "category"),
        ([1, 2, 3] * 4, "category"),
        ([f"0{code}" for code in range(1000, 1030)] * 2, "category"),
        ([age**2 for age in range(30)], "number"),
        (["1,5", "2,25", "1,234", "1,5"], "number"),
        (["$1,200.50", "$30", "$30", "n/a"], "number"),
        (["2020-01-05", "2021-03-04T10:00:00Z"] * 2, "number"),
        (["rock, pop", "pop", "jazz, rock", "pop, jazz"], "tags"),
        ([[7, 12], [12], [7, 40, 12]], "tags"),
        (["maps of flow", "flow of codes", "codes for long maps"], "text"),
        (["東京大学の研究", "京都大学の研究", "大阪の天気"], "text"),
        ([[0.5, -1], [0.25, 2]] * 2, "vector"),
        ([np.array([0, 1, 1]), np.array([1, 0, 0])] * 2, "vector"),
    ],
)
def test_clear_columns_are_read_in_silence(values, kind):
    assert summary(values).kind == kind


@pytest.mark.parametrize(
    ("values", "kind", "message"),
    [
        (
            ["Paris, France", "Lyon, France", "Rome, Italy"] * 2,
            "category",
            r"Tags\('x'\)",
        ),
        (["1,234", "2,500", "7,125"] * 2, "number", r"decimal=.*Number\('x'"),
        (["01/02/2020", "03/04/2020"] * 2, "number", "dayfirst"),
        ([*(n / 2 for n in range(30)), "tall"] * 2, "number", "mostly numbers"),
        ([f"id{n}" for n in range(9)], "category", "different on every node"),
        (
            [f"https://example.org/a,{n}" for n in range(9)],
            "category",
            "different on every",
        ),
        (["same"] * 9, "category", "the same on every node"),
        ([None] * 9, "category", "missing on every node"),
    ],
)
def test_doubtful_columns_warn(values, kind, message):
    with pytest.warns(cm.InputWarning, match=message):
        assert summary(values).kind == kind


def test_an_explicit_field_settles_a_doubt():
    values = ["1,234", "2,500", "7"] * 2
    assert scores(values, cm.Number("x", decimal=",")) == scores([1.234, 2.5, 7] * 2)
    assert scores(values, cm.Number("x", decimal=".")) == scores([1234.5, 2500, 7] * 2)


def test_a_table_is_matched_by_its_index():
    table = pd.DataFrame({"x": list("bbaac")}, index=[4, 3, 1, 0, 77])
    assert scores(range(5), table) == scores(["a", "a", None, "b", "b"])
    g = igraph.Graph.Ring(4)
    g.vs["name"] = list("pqrs")
    result = cm.content_map(g, table.set_axis(list("spqrt")), num_communities=2, seed=0)
    assert result.communities == [{0, 3}, {1, 2}]
    assert list(result.to_frame().index) == list("pqrs")


def test_pandas_types():
    table = pd.DataFrame(
        {
            "count": pd.array([1, 1, None, 2, 2, 1], "Int64"),
            "flag": pd.array([True, None, False, False, True, True], "boolean"),
            "code": pd.Categorical([0.5, 0.5, 1.5, 1.5, None, 0.5]),
            "when": pd.to_datetime(["2020-01-01", "2021-01-01", None] * 2, utc=True)[
                :6
            ],
        }
    )
    fields = cm.content_map(nx.path_graph(6), table).fields.values()
    assert [(field.kind, field.num_missing) for field in fields] == [
        *[("category", 1)] * 3,
        ("number", 2),
    ]


@pytest.mark.parametrize(
    ("index", "message"),
    [(list("wxyz"), "such as 'w'.*such as 0"), ([0, 1, 1, 2], "repeats 1.*such as 0")],
)
def test_a_bad_index_shows_both_sides(index, message):
    with pytest.raises(ValueError, match=message):
        cm.content_map(graph("aabb"), pd.DataFrame({"x": list("aabb")}, index=index))


def test_rows_without_a_key_are_ignored():
    table = pd.DataFrame({"x": list("aa??bb")}, index=[0, 1, np.nan, np.nan, 2, 3])
    G = graph("aabb")
    halves = [{0, 1}, {2, 3}]
    clean = cm.content_map_equation(G, halves, pd.Series(list("aabb")))
    assert cm.content_map_equation(G, halves, table) == clean
