"""The map equation on the links, with content that pays for its dictionaries."""

from dataclasses import replace

import numpy as np

from .._model.codelength import codelength
from .._model.evidence import Evidence
from .._model.network import Network
from .._support.arrays import Ints, renumber
from .clustering import polish
from .counting import choose_grouping
from .embedding import Embedding, for_groups
from .fixed_count import fits_a_table
from .recursive import improve, recursive_search


def regularized_search(
    links: Network, embedding: Embedding, rng: np.random.Generator
) -> Ints:
    """Return the better of a fine start and a coarse one, each improved."""
    evidence = embedding.evidence
    starts = [recursive_search(links, rng)]
    if not evidence.fields:
        return starts[0]
    # No sequence of small gains leads from the fine modules to a few large topics.
    coarse = choose_grouping(embedding)
    if (
        coarse.count > 1
        and embedding.by_content is not None
        and fits_a_table(evidence, coarse.count)
    ):
        points = for_groups(embedding.by_content, coarse.count)
        starts.append(renumber(polish(embedding, points, coarse.modules, coarse.count)))
    found = [improve(fitted(links, evidence, start), start, rng) for start in starts]
    return min(found, key=lambda modules: total_bits(links, evidence, modules))


def fitted(links: Network, evidence: Evidence, modules: Ints) -> Network:
    """Return the network to search, with α fitted on these modules."""
    return replace(links, content=evidence.content(modules))


def total_bits(links: Network, evidence: Evidence, modules: Ints) -> float:
    """Return the bits per link of the links and of every value."""
    return codelength(fitted(links, evidence, modules), modules)
