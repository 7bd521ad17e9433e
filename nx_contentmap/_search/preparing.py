"""What is settled before a search that uses the likelihood, alike for every seed.

That is each batch's offset, and whether the attributes count as observations, like
the links, or only as a prior.
"""

from dataclasses import replace

import numpy as np

from .._inputs.selection import FORCING_WEIGHT
from .._objectives.likelihood import JointLikelihood, label_entropy
from .._support.arrays import Floats, Ints, label_count, renumber
from .._support.log import log
from .count.choose import choose_grouping
from .count.embedder import Embedder
from .count.starts import clustered

_OFFSET_ROUNDS = 2  # the second one's groups are those of nearly the right offsets
_PROBE = 8  # clusters on which the attributes are tried; the count is not known yet
# Any sparse graph has cuts that few links cross, so the links' own modules always fit
# them best. The attributes' modules need only this part of that gain.
_KEPT = 1 / 3


def prepared(likelihood: JointLikelihood) -> Embedder:
    """Return the embedder of the likelihood that the search is to maximise."""
    embedder, batches = Embedder(likelihood), likelihood.batches
    if not likelihood.fields:
        return embedder
    if batches is not None:
        # A batch's mean holds its mix of groups too, so taking it out is only a start.
        for _ in range(_OFFSET_ROUNDS):
            modules = choose_grouping(embedder).modules
            embedder = Embedder(embedder.likelihood.in_batches(batches, modules))
    elif not _may_lead(embedder):
        embedder.likelihood = replace(likelihood, as_prior=True).share_cache(likelihood)
    log.info("The attributes count as %s.", embedder.likelihood.role)
    return embedder


def _may_lead(embedder: Embedder) -> bool:
    """Words and embeddings may, unless they are weak and go against the links."""
    likelihood = embedder.likelihood
    if embedder.weight >= FORCING_WEIGHT:
        return True
    if not likelihood.links.nnz or likelihood.size < 2 * _PROBE:
        return True  # there is nothing, or too little, that a prior could be fitted on
    if all(field.is_column for field in likelihood.fields):
        return False
    modules = _probe(embedder.by_content(_PROBE))
    each = np.arange(label_count(modules))
    rich = columns = 0.0
    for field in likelihood.fields:
        gain = field.weight * field.gains(modules)(each)
        rich, columns = (
            (rich, columns + gain) if field.is_column else (rich + gain, columns)
        )
    if rich > label_entropy(np.bincount(modules, likelihood.has_content)):
        return True
    kept = float(likelihood.whole.fits(modules)(each).gain)
    # No modules gain more than log k a link, which often saves making the links' own.
    if rich < columns or kept > _KEPT * np.log(_PROBE):
        return rich >= columns
    own = _probe(embedder.links_alone.by_content(_PROBE))
    best = float(likelihood.whole.fits(own)(np.arange(label_count(own))).gain)
    return kept > _KEPT * best or not likelihood.has_structure


def _probe(points: Floats) -> Ints:
    return renumber(clustered(points, _PROBE, np.random.default_rng(0), quick=True))
