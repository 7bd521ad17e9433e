"""What the nodes with known labels suggest about all the others."""

import numpy as np

from .._support.arrays import Floats, Ints, label_count, ratio
from .embedding import Embedding

# Nats for each standard deviation of likeness, and for each factor e of nearness. Both
# are large enough to move the nodes on a border, and too small to move the others.
_LIKENESS, _NEARNESS = 15, 1
_HALF_TRUSTED = 10  # examples; fewer tell a label's content only roughly
_OFTEN_WRONG = 0.25  # of the examples; from here the labels mean other groups than ours
_FAR = 0.003  # of a label's reach: about what is left three links away
_TYPICAL = 3  # standard deviations; an example's likeness to itself counts no more


def hints_from(embedding: Embedding, pins: Ints, scores: Floats) -> Floats:
    """Return nats for each node and module, by likeness and nearness to its pins.

    A few examples are a noisy guide. So they count only as far as `scores`, which are
    the nats without them, would put the examples themselves in the wrong modules.
    """
    examples = (pins[:, None] == np.arange(label_count(pins))).astype(np.float32)
    sizes, likeness = examples.sum(axis=0), np.zeros_like(examples)
    # A label's content shows more surely in its examples' surroundings than in them.
    reach = embedding.spread(examples)
    shares = reach / reach.sum(axis=0)
    for field in embedding.evidence.fields:
        likeness += field.weight * (field.rows @ (field.rows.T @ shares))
    likeness -= likeness.mean(axis=0)
    if len(sizes) > 1:
        likeness -= likeness.mean(axis=1, keepdims=True)
    likeness = np.clip(ratio(likeness, likeness.std()), -_TYPICAL, _TYPICAL)

    hints = np.zeros_like(scores)
    trust = _LIKENESS * sizes / (sizes + _HALF_TRUSTED)
    hints[:, : len(sizes)] = trust * embedding.spread(likeness)
    hints[:, : len(sizes)] += _NEARNESS * np.log1p(reach / _FAR)
    wrong = np.mean(scores[pins >= 0].argmax(axis=1) != pins[pins >= 0])
    return hints * np.float32(min(wrong / _OFTEN_WRONG, 1) ** 2)
