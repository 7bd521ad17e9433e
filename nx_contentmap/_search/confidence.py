"""How clearly each node belongs in its module, rather than in the next best one."""

import numpy as np

from .._engine.moves import best_few
from .._objectives.likelihood import JointLikelihood
from .._support.arrays import Floats, Ints, blocks, label_count, per_group, row_sums
from .._support.linear import softmax
from .count.refine import fits_a_table, likelihoods
from .posterior import fitted_partition

_HALF_SURE = 3.0  # nats, or odds of twenty to one
_REACH = 3  # steps along the links, within which nodes are around each other
_RIVALS = 4  # modules whose content is looked up, of those that the links favour
_BLOCK = 1 << 18  # links at a time


def confidence(likelihood: JointLikelihood, modules: Ints) -> Floats:
    """Return 0 where another module suits a node as well, and up to 1 otherwise."""
    count = label_count(modules)
    if count < 2:
        return np.ones(len(modules))
    has_table = fits_a_table(likelihood, count)
    compare = _against_all if has_table else _against_near
    margins = np.maximum(compare(likelihood, modules), 0).astype(float)
    sure = margins / (margins + _HALF_SURE)
    return np.sqrt(sure * _support(likelihood, modules)) if has_table else sure


def _support(likelihood: JointLikelihood, modules: Ints) -> Floats:
    """Return how far the nodes around each one are in its module, and look as if so.

    A node's links only repeat what the search made of its neighbours. Where a whole
    patch lies on a border, or has doubtful content, all of it may be misplaced.
    """
    count, links = label_count(modules), likelihood.links
    probabilities = np.eye(count, dtype=np.float32)[modules]
    if likelihood.fields:
        by_content = softmax(likelihood.content_scores(modules, count, tempered=True))
        probabilities += (
            (by_content - probabilities) * likelihood.has_content[:, None] / 2
        )
    loop = float(links.data.mean()) if links.nnz else 1.0
    strengths = (row_sums(links) + loop).astype(np.float32)[:, None]
    for _ in range(_REACH):
        probabilities = (links @ probabilities + loop * probabilities) / strengths
    return np.minimum(probabilities[np.arange(len(modules)), modules], 1)


def _against_all(likelihood: JointLikelihood, modules: Ints) -> Floats:
    """Return the nats by which each node's module explains it better than any other."""
    scores, own = likelihoods(likelihood, modules), (np.arange(len(modules)), modules)
    ours = scores[own]
    scores[own] = -np.inf
    return ours - scores.max(axis=1)


def _against_near(likelihood: JointLikelihood, modules: Ints) -> Floats:
    """The same, among neighbouring modules, and two light ones for all the rest."""
    partition = fitted_partition(likelihood, modules)
    network = partition.network
    lightest = np.bincount(modules, network.flow).argsort(kind="stable")[:2]
    examples = per_group(np.arange(network.size), modules)[lightest]
    margins = np.full(network.size, np.inf)
    for block in blocks(np.diff(partition.indptr), _BLOCK):
        nodes = np.arange(block.start, block.stop)
        also = np.tile(examples, (len(nodes), 1))
        rows, targets, changes, own = partition.neighbouring(nodes, also)
        rivals = np.delete(np.arange(len(rows)), own)
        few = np.full(len(nodes), _RIVALS)
        rivals = rivals[best_few(rows[rivals], changes[rivals], few)]
        movers, changes = nodes[rows[rivals]], changes[rivals]
        if codebooks := partition.codebooks:
            changes += codebooks.bits(movers, targets[rivals], inside=False)
            changes -= codebooks.bits(nodes, modules[nodes], inside=True)[rows[rivals]]
        np.minimum.at(margins, movers, changes)
    return margins * likelihood.link_count * np.log(2)
