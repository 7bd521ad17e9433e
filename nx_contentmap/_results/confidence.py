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


def confidence(found: Posterior, links: Sparse) -> Floats:
    """Return by how much a node's own module is the likeliest, here and next to it.

    A node's links only repeat what the search made of its neighbours. Where those are
    elsewhere, or are in doubt themselves, a whole patch may be misplaced.
    """
    shares = found.probabilities.astype(float)
    lead = np.maximum(shares[:, 0] - shares[:, 1:].max(axis=1, initial=0), 0)
    inside = with_data(links, links.data * is_inside(links, found.candidates[:, 0]))
    loop = float(links.data.mean()) if links.nnz else 1.0
    support, strengths = lead, row_sums(links) + loop
    for _ in range(2):
        support = (inside @ support + loop * support) / strengths
    return np.minimum(np.sqrt(lead * support), 1)


def runners_up(found: Posterior) -> tuple[Ints, Floats]:
    """Return each node's next likeliest module, or −1, and its probability."""
    # Among rivals that are all but ruled out, the one that the links favour says most.
    rivals = found.probabilities.astype(float) + 1e-6 * found.by_links
    places = 1 + np.where(found.candidates < 0, -1, rivals)[:, 1:].argmax(axis=1)
    cells = np.arange(len(places)), places
    return found.candidates[cells], found.probabilities[cells]


def surprise(found: Posterior, likelihood: JointLikelihood) -> Floats:
    """Return the bits by which each node's values go against its links."""
    # The values of one text are not independent, so a long one is not more surprising.
    lengths = sum(
        (field.lengths for field in likelihood.fields), np.zeros(likelihood.size)
    )
    modules, nodes = found.candidates[:, 0], np.arange(likelihood.size)
    count = label_count(modules)
    if fits_a_table(likelihood, count):
        misfit = likelihood.content_scores(modules, count)[
            nodes[:, None], found.candidates
        ]
    else:
        misfit = likelihood.candidate_scores(modules, found.candidates, nodes)
        misfit -= misfit.max(axis=1, initial=0, keepdims=True)
    misfit = misfit / np.sqrt(np.maximum(lengths, 1))[:, None]
    bits = -special.logsumexp(misfit + np.log(found.by_links + 1e-30), axis=1) / np.log(
        2
    )
    return np.where(bits > 1e-5, bits, 0)
