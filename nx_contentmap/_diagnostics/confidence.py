"""What is derived from the probabilities: confidence, runners-up and surprise."""

import numpy as np
from scipy import special

from .._objectives.likelihood import JointLikelihood
from .._search.count.refine import fits_a_table
from .._search.posterior import Posterior
from .._support.arrays import (
    Floats,
    Ints,
    Sparse,
    is_inside,
    label_count,
    row_sums,
    with_data,
)
from .._support.linear import softmax

_HALF_SURE = 3.0  # nats, or odds of twenty to one
_REACH = 3  # steps along the links, within which nodes are around each other


def confidence(found: Posterior, likelihood: JointLikelihood, links: Sparse) -> Floats:
    """Return how far a node's own module is the likeliest, and the nodes around agree.

    A node's links only repeat what the search made of its neighbours. Where a whole
    patch lies on a border, or has doubtful content, all of it may be misplaced.
    """
    logs = np.log(found.probabilities.astype(float) + 1e-300)
    margins = np.maximum(logs[:, 0] - logs[:, 1:].max(axis=1), 0)
    by_content = softmax(
        np.where(found.candidates < 0, -np.inf, _misfit(found, likelihood))
    )
    support = 1 - (1 - by_content[:, 0]) * likelihood.has_content / 2
    inside = with_data(links, links.data * is_inside(links, found.candidates[:, 0]))
    loop = float(links.data.mean()) if links.nnz else 1.0
    strengths = row_sums(links) + loop
    for _ in range(_REACH):
        support = (inside @ support + loop * support) / strengths
    sure = np.where(found.candidates[:, 1] < 0, 1, margins / (margins + _HALF_SURE))
    return np.minimum(np.sqrt(sure * support), 1)


def runners_up(found: Posterior) -> tuple[Ints, Floats]:
    """Return each node's next likeliest module, or −1, and its probability."""
    # Among rivals that are all but ruled out, the one that the links favour says most.
    rivals = found.probabilities.astype(float) + 1e-6 * found.by_links
    places = 1 + np.where(found.candidates < 0, -1, rivals)[:, 1:].argmax(axis=1)
    cells = np.arange(len(places)), places
    return found.candidates[cells], found.probabilities[cells]


def surprise(found: Posterior, likelihood: JointLikelihood) -> Floats:
    """Return the bits by which each node's values go against its links."""
    with_links = _misfit(found, likelihood) + np.log(found.by_links + 1e-30)
    bits = -special.logsumexp(with_links, axis=1) / np.log(2)
    return np.where(bits > 1e-5, bits, 0)


def _misfit(found: Posterior, likelihood: JointLikelihood) -> Floats:
    """Return the nats by which a node's values fit each candidate less than best."""
    modules, nodes = found.candidates[:, 0], np.arange(likelihood.size)
    count = label_count(modules)
    if fits_a_table(likelihood, count):
        misfit = likelihood.content_scores(modules, count)[
            nodes[:, None], found.candidates
        ]
    else:
        misfit = likelihood.candidate_scores(modules, found.candidates, nodes)
        misfit -= misfit.max(axis=1, initial=0, keepdims=True)
    # The values of one text are not independent, so a long one is not more surprising.
    lengths = sum((f.lengths for f in likelihood.fields), np.zeros(likelihood.size))
    return misfit / np.sqrt(np.maximum(lengths, 1))[:, None]
