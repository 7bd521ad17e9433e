"""Do some modules form clear groups of modules?

Averages over whole modules have little noise, so they show groups of groups that single
nodes do not. Real modules are always more or less alike, so only a sharp gap counts.
"""

from collections.abc import Iterator

import numpy as np

from .._engine.constraints import Constraints
from .._model.evidence import Evidence
from .._support.arrays import (
    Floats,
    Ints,
    label_count,
    members,
    ratio,
    renumber,
    scale_rows,
)
from .._support.kmeans import kmeans
from .counting import Grouping
from .embedding import Embedding
from .fixed_count import count_search, from_start

_SHARP = 0.5  # of the fall from the top of the spectrum to its middle, in one step
# In a spectrum whose top is at most 1; smaller steps hardly show in a graph.
_WIDE = 0.3
_SIGMAS = 2.5  # of the noise in the counts of links between modules
_TIGHT = 0.1  # of the variance may be left within the groups
_RESTARTS = 3  # of k-means, which seldom misses clear groups


def coarsest(evidence: Evidence, grouping: Grouping) -> Grouping:
    """Join the modules into clear groups, and those again, while there are any."""
    while grouping.count >= 4:
        modules = grouping.modules
        found = [_clear_groups(*each) for each in _spectra(evidence, modules)]
        joined = [groups[modules] for groups in found if groups is not None]
        paid = [
            Grouping(each, evidence.surplus(each), clear=True, joined=True)
            for each in joined
        ]
        best = max(paid, key=lambda each: each.surplus, default=None)
        if best is None or best.surplus <= 0:
            break
        grouping = best
    return grouping


def refined(
    embedding: Embedding,
    grouping: Grouping | None,
    constraints: Constraints,
    rng: np.random.Generator,
) -> Ints:
    """Search for the count, from the grouping if a fresh search could not find it."""
    if grouping and grouping.joined and grouping.count == constraints.count:
        return from_start(embedding.evidence, grouping.modules, constraints, rng)
    return count_search(embedding, constraints, rng)


def _spectra(
    evidence: Evidence, modules: Ints
) -> Iterator[tuple[Floats, Floats, float]]:
    """Yield rising eigenvalues, a row of their vectors per module, and their noise."""
    count = label_count(modules)
    belonging = members(modules, count)
    between = (belonging @ evidence.links @ belonging.T).toarray()
    np.fill_diagonal(between, 0)
    strength = between.sum(axis=1)
    if strength.all():
        roots = np.sqrt(strength)
        # Every graph has the eigenvalue 1. It is moved to the bottom, and dropped.
        shifted = (
            between / np.outer(roots, roots)
            - 3 * np.outer(roots, roots) / strength.sum()
        )
        values, vectors = (part[..., 1:] for part in np.linalg.eigh(shifted))
        crossing = evidence.link_count * strength.sum() / evidence.links.data.sum()
        yield (
            values,
            vectors / roots[:, None],
            _SIGMAS * (count / (2 * crossing)) ** 0.5,
        )

    likeness = np.zeros((count, count))
    for field in evidence.fields:
        holders = belonging @ np.diff(field.rows.indptr).astype(bool)
        means = scale_rows(belonging @ field.rows, ratio(1, holders))
        likeness += field.weight * (means @ means.T).toarray()
    centring = np.eye(count) - 1 / count
    values, vectors = np.linalg.eigh(centring @ likeness @ centring)
    if values[-1] > 1e-9:
        # Centring leaves an empty dimension. Unequal groups alone give lesser steps.
        yield values[1:] / values[-1], vectors[:, 1:], 0.5


def _clear_groups(values: Floats, vectors: Floats, noise: float) -> Ints | None:
    values, vectors = values[::-1], vectors[:, ::-1]
    steps = -np.diff(values)[: len(vectors) // 2 - 1]
    if steps.max() < max(_SHARP * (values[0] - np.median(values)), _WIDE, noise):
        return None
    count = int(steps.argmax()) + 2
    points = vectors[:, : count - 1] - vectors[:, : count - 1].mean(axis=0)
    rng = np.random.default_rng(0)
    fits = (kmeans(points, count, rng) for _ in range(_RESTARTS))
    fit = min(fits, key=lambda fit: fit.inertia)
    return renumber(fit.labels) if fit.inertia <= _TIGHT * (points**2).sum() else None
