"""The map equation on the links, with content that pays for its dictionaries."""

from dataclasses import replace

import numpy as np

from .._model.codelength import codelength
from .._model.evidence import Evidence
from .._model.network import Network
from .._support.arrays import Ints, label_count, renumber
from .clustering import polish
from .counting import rough_topics
from .embedding import Embedding, for_groups
from .fixed_count import fits_a_table
from .recursive import ONE_ROUND, improve, is_small, recursive_search

# Bits a link. Polishing the topics gains less than this on the fine modules.
_WITHIN_REACH = 1.0


def regularized_search(
    links: Network, embedding: Embedding, rng: np.random.Generator
) -> Ints:
    """Improve the better of two starts: the links' fine modules, and a few topics.

    No sequence of small gains leads from either of them to the other.
    """
    evidence = embedding.evidence

    def bits(modules: Ints) -> float:
        return total_bits(links, evidence, modules)

    starts = [recursive_search(links, rng)]
    if embedding.by_content is not None:
        topics = rough_topics(embedding)
        count = label_count(topics)
        if (
            fits_a_table(evidence, count)
            and bits(topics) < bits(starts[0]) + _WITHIN_REACH
        ):
            points = for_groups(embedding.by_content, count)
            starts.append(renumber(polish(embedding, points, topics, count)))
    if is_small(links):
        return min(
            (improve(fitted(links, evidence, s), s, rng) for s in starts), key=bits
        )
    start = min(starts, key=bits) if starts[1:] else starts[0]
    return improve(fitted(links, evidence, start), start, rng, ONE_ROUND)


def fitted(links: Network, evidence: Evidence, modules: Ints) -> Network:
    """Return the network to search, with α fitted on these modules."""
    return replace(links, content=evidence.content(modules, floored=True))


def total_bits(links: Network, evidence: Evidence, modules: Ints) -> float:
    """Return the bits per link of the links and of every value."""
    return codelength(fitted(links, evidence, modules), modules)
