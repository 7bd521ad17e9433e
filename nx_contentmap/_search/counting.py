"""Choosing a readable number of communities from the data alone."""

import numpy as np

from .._model.content import Content
from .._model.network import Network
from .._support.arrays import Floats, members, renumber
from .._support.kmeans import kmeans
from .embedding import Embedder, principal, unit_rows

MOST = 60
_RANK, _STEPS = 64, 10
_PIECES = 80
_SAMPLE = 20_000
# Clusters whose centres have a cosine above this are about the same thing.
_ALIKE = 0.125


def choose_count(
    network: Network, content: Content | None, rng: np.random.Generator
) -> int:
    """Count the clear groups if there are any, and otherwise the unlike directions."""
    if network.size < 4:
        return 1
    points = _points(network, content, rng)
    count = _at_gap(points)
    if count is None and content:  # noisy content can hide groups that links show
        count = _at_gap(_points(network, None, rng))
    return count or _unlike_clusters(points, rng)


def _points(
    network: Network, content: Content | None, rng: np.random.Generator
) -> Floats:
    points = Embedder(network, content, _STEPS).points(_RANK, rng)
    if len(points) > _SAMPLE:
        return points[rng.choice(len(points), _SAMPLE, replace=False)]
    return points


def _at_gap(points: Floats) -> int | None:
    """Clear groups span one dimension fewer than their count; then variance drops."""
    variances = principal(points, 1)[1][: min(MOST, len(points) // 3 + 1)]
    if len(variances) < 2 or variances[0] < 1e-6:
        return None
    counts = np.arange(2, len(variances) + 1)
    drops = variances[:-1] / (variances[1:] + 1e-3 * variances.sum())
    # Chance drops are larger early in the spectrum.
    clarity = (drops - 1) * np.sqrt(counts) / 4
    return int(counts[clarity.argmax()]) if clarity.max() > 1 else None


def _unlike_clusters(points: Floats, rng: np.random.Generator) -> int:
    """Cut the points into many pieces, and join the most alike until none are."""
    if not (np.abs(points) > 0.05).any():
        return 1
    pieces = renumber(kmeans(points, min(_PIECES, len(points) // 2), rng).labels)
    sums = members(pieces, pieces.max() + 1) @ points
    while len(sums) > 1:
        centres = unit_rows(sums.copy())
        cosines = np.tril(centres @ centres.T, -1)
        later, earlier = np.unravel_index(cosines.argmax(), cosines.shape)
        if cosines[later, earlier] < _ALIKE:
            break
        sums[earlier] += sums[later]
        sums = np.delete(sums, later, axis=0)
    return min(len(sums), MOST)
