"""What a call takes over from an earlier result that it is given."""

from collections.abc import Iterable
from typing import Any
from zlib import crc32

import numpy as np

from .._adapters.partitions import locate
from .._inputs.problem import Problem
from .._results.hierarchy import Hierarchy
from .._support.arrays import Floats

_STAYING = 3.0  # nats, or odds of twenty to one, that a move has to gain


def margins_for(problem: Problem, start: Any) -> Floats:
    """Return what each node has to gain by a move.

    A node stays in any case if the start is a result that had the same links and values
    for it, and for its neighbours: it then has no reason that it did not have before.
    """
    margins = np.full(len(problem.nodes), _STAYING)
    if not isinstance(start, Hierarchy):
        return margins
    positions = locate(start[0]._pairs(), problem.ids)
    stayed = positions >= 0
    before, now = _fingerprints(start._problem)[stayed], _fingerprints(problem)
    is_changed = np.ones(len(now), bool)
    is_changed[positions[stayed]] = ~np.isclose(before, now[positions[stayed]], 1e-9)
    is_near = problem.network.links @ is_changed > 0
    return np.where(is_changed | is_near, margins, np.inf)


def _fingerprints(problem: Problem) -> Floats:
    """Return a number for each node, which changes with its links and its values."""
    links = problem.weights.weights
    ids = _checksums(problem.names)
    found = np.diff(links.indptr) + links @ ids + links.T @ ids
    for attribute in problem.attributes:
        encoded = attribute.encoded
        if encoded.scale:
            found += np.arctan(np.nan_to_num(encoded.scale.numbers))
        elif not encoded.soft:
            found += encoded.amounts @ _checksums(encoded.labels)
    return found


def _checksums(values: Iterable[Any]) -> Floats:
    """Return a number from 1 to 2 for each. `hash` would differ between processes."""
    texts = (str(value).encode(errors="surrogatepass") for value in values)
    return 1 + np.fromiter(map(crc32, texts), float) / 2**32
