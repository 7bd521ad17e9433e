import igraph
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from sklearn.metrics import adjusted_mutual_info_score

import nx_contentmap as cm
from nx_contentmap import metrics

from .helpers import seeds

FOUND = [{0, 1, 2, 3}, {4, 5}, {6}]
TRUTH = [{0, 1, 2}, {2, 3, 4, 5}]  # node 2 is in both, and node 6 in neither


@pytest.mark.parametrize(
    ("measure", "expected"),
    [
        (metrics.f_measure, (4 * 6 / 7 + 2 * 4 / 6 + 0) / 7),
        (metrics.purity, (3 / 4 + 1 + 0) / 3),
        (metrics.accuracy, (3 + 2 + 0) / 7),
        (metrics.best_match_f1, ((6 / 7 + 4 / 6) / 3 + (6 / 7 + 4 / 6) / 2) / 2),
        (metrics.best_match_jaccard, ((3 / 4 + 2 / 4) / 3 + (3 / 4 + 2 / 4) / 2) / 2),
    ],
)
def test_worked_values_in_every_form(measure, expected):
    labels, g = [0, 0, 0, 0, 1, 1, 2], igraph.Graph(7)
    forms = (
        FOUND,
        labels,
        np.array(labels),
        pd.Series(labels),
        igraph.VertexClustering(g, labels),
    )
    for found in (*forms, dict(enumerate("aaaabbc"))):
        for truth in (TRUTH, igraph.VertexCover(g, TRUTH)):
            assert measure(found, truth) == pytest.approx(expected)
    assert measure(FOUND, FOUND) == 1


@given(seeds)
def test_adjusted_mutual_info_is_scikit_learns(seed):
    rng = np.random.default_rng(seed)
    first, second = rng.integers(
        rng.integers(1, 12, (2, 1)), size=(2, rng.integers(2, 80))
    )
    second = np.where(rng.random(len(first)) < 0.5, first, second)
    expected = adjusted_mutual_info_score(first, second, average_method="max")
    assert metrics.adjusted_mutual_info(first, second) == pytest.approx(
        expected, abs=1e-9
    )


def test_many_small_communities_need_no_dense_table():
    nodes = np.arange(200_000)
    assert metrics.purity(nodes // 2, (nodes + 1) // 2) == 0.5


def test_what_cannot_be_compared():
    with pytest.raises(cm.NotAPartition, match="Node 2 is in 2 communities of truth"):
        metrics.adjusted_mutual_info(FOUND, TRUTH)
    with pytest.raises(ValueError, match="truth holds no nodes"):
        metrics.purity(FOUND, [])
    assert metrics.best_match_f1([], TRUTH) == 0


def test_sides_that_share_no_node_are_an_error():
    with pytest.raises(ValueError, match=r"share no node.*0.*'n0'"):
        metrics.purity(FOUND, {"n0": "a", "n1": "b"})


LABELS = [1, 1, 1, 2, 2, None, None]


@pytest.mark.parametrize(
    "truth",
    [
        LABELS,
        np.array(LABELS, float),
        np.ma.masked_invalid(np.array(LABELS, float)),
        pd.array(LABELS, "Int64"),
        pd.Categorical(LABELS),
        pd.Series(LABELS, dtype="string"),
        dict(enumerate("aaabb  ")),
    ],
)
def test_a_missing_label_is_in_no_community(truth):
    known = [{0, 1, 2}, {3, 4}]
    assert metrics.purity(FOUND, truth) == metrics.purity(FOUND, known)
    expected = metrics.adjusted_mutual_info([{0, 1, 2, 3}, {4}], known)
    assert metrics.adjusted_mutual_info(FOUND, truth) == pytest.approx(expected)
