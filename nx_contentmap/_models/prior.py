"""Attributes as a prior on each node's module (Newman and Clauset 2016).

A column of a table can always be cut into groups that it predicts perfectly, so how
well it fits the modules says nothing about them. As a prior, it earns weight only by
predicting what the links say.
"""

import numpy as np

from .._support.arrays import Floats, some_of
from .._support.linear import softmax

# Columns that repeat each other need a factor below 1. One above it makes up for the
# noise in the labels that they were fitted on.
_FACTORS = np.array([0, 0.25, 0.35, 0.5, 0.7, 1, 1.4], np.float32)
_CELLS = 200_000  # of the tables below; enough to fit one number


def calibrated(scores: Floats, by_links: Floats) -> Floats:
    """Scale the attributes' scores to predict the links best (temperature scaling).

    Parameters
    ----------
    scores : nodes × modules
        The log likelihood of each node's attributes, fitted without that node.
    by_links : nodes × modules
        The probability of each module, going by the node's links alone.
    """
    some = some_of(np.arange(len(scores)), _CELLS // scores.shape[1])
    # numpy is slow along short rows, so the columns lie together.
    sample, target = (each.T.take(some, axis=1).T for each in (scores, by_links))
    fits = [
        np.log(np.einsum("ij,ij->i", softmax(factor * sample), target) + 1e-30).sum()
        for factor in _FACTORS
    ]
    return scores * _FACTORS[int(np.argmax(fits))]
