"""Floors under the scorecard, so that no kind of graph pays for another's gain."""

import pytest

from ..benchmarks.scorecard import ALONE, AUTO, KINDS, TOLD, TREE, mean_scores
from ..helpers import ignore_warnings, needs_data

# About 0.015 below the benchmark's means, since one seed stands in for its three.
FLOORS = {
    "tables": (0.545, 0.47, 0.49),
    "hinted": (0.545, 0.54, 0.54),
    "many groups": (0.775, 0.72, 0.76),
    "words": (0.58, 0.545, 0.56),
    "embeddings": (0.60, 0.545, 0.545),
    "tissue": (0.625, 0.60, 0.615),
    "others": (0.575, 0.525, 0.555),
}


@needs_data
@ignore_warnings
@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_keeps_its_means(kind):
    scores = mean_scores(KINDS[kind], seeds=1)
    means = scores.mean()
    assert (means[[TOLD, AUTO, TREE]] > FLOORS[kind]).all(), means
    assert (scores[TOLD] > scores[ALONE] - 0.06).all(), scores
