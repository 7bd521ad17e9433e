"""Fitting each batch's offset, where the batches may hold different groups."""

from .._objectives.likelihood import JointLikelihood
from .count.choose import choose_grouping
from .count.embedder import Embedder
from .count.roles import with_roles

_ROUNDS = 2  # the second one's groups are those of nearly the right offsets


def aligned(likelihood: JointLikelihood) -> Embedder:
    """Return the embedding, after fitting the offsets within rough groups.

    A batch's mean holds its mix of groups too, so taking that out is only a start.
    """
    embedder = Embedder(likelihood)
    if likelihood.batches is None or not likelihood.fields:
        return with_roles(embedder)
    for _ in range(_ROUNDS):
        modules = choose_grouping(embedder).modules
        embedder = Embedder(embedder.likelihood.in_batches(likelihood.batches, modules))
    return embedder
