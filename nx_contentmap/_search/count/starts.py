"""First modules for a count: clusters of the points, or merged small modules."""

from collections.abc import Iterator

import numpy as np

from ..._engine.constraints import FREE, Constraints
from ..._engine.merging import Merger
from ..._engine.repair import enforce
from ..._engine.sweeps import grow_modules, settle
from ..._models.multinomial import MultinomialModel
from ..._objectives.likelihood import JointLikelihood
from ..._objectives.planted import priced, usual_fit
from ..._support.arrays import Floats, Ints, label_count, per_group, renumber
from ..._support.kmeans import by_joining, centres_of, kmeans, nearest, refine
from ..._support.linear import DIMENSIONS
from ..._support.matching import pair_by_overlap
from ..model import Model
from .refine import settled

_SAMPLE = 10_000  # points that place the centres
# k-means is restarted until it has placed this many centres: with many clusters, luck
# evens out among them.
_CENTRES = 40
_QUICK_STEPS = 5  # of k-means, for pieces that will only be joined again
_SEEDING_SWEEPS = 2  # leave modules that are small, but large enough to show content
_MERGED_AT_ONCE = 3  # the factor by which the count falls before nodes move again


def clustered(
    points: Floats, count: int, rng: np.random.Generator, *, quick: bool = False
) -> Ints:
    """Return the tightest of several k-means clusterings. A cluster may be empty."""
    placed = np.flatnonzero(points.any(axis=1))
    if len(placed) < count:
        placed = np.arange(len(points))
    sample = points[rng.permutation(placed)[:_SAMPLE]]
    if quick:
        return nearest(
            points, kmeans(sample[: _SAMPLE // 2], count, rng, _QUICK_STEPS).centres
        )
    fits = [kmeans(sample, count, rng) for _ in range(_CENTRES // count - 1)]
    fits.append(by_joining(sample, count, rng))
    return nearest(points, min(fits, key=lambda fit: fit.inertia).centres)


def hinted(model: Model, count: int | None = None) -> Iterator[Ints]:
    """Yield each category's groups, once linked nodes have voted on their value."""
    for field in model.likelihood.fields:
        if (
            isinstance(field, MultinomialModel)
            and count in (None, field.width)
            and field.width <= 2 * DIMENSIONS
            and field.lengths.max() == 1
            and field.counts.nnz == field.present.sum()
        ):
            own = field.counts.toarray() - field.present[:, None] * field.shares
            yield model.smooth(own.astype(np.float32)).argmax(axis=1)


def with_pins(points: Floats, modules: Ints, count: int, pins: Ints) -> Ints:
    """Cluster again from each label's nodes, and from the clusters that none claims."""
    pinned, known = pins != FREE, label_count(pins)
    if not pinned.any():
        return modules
    claimed = np.isin(np.arange(count), pair_by_overlap(pins[pinned], modules[pinned]))
    others = np.lexsort((-np.bincount(modules, minlength=count), claimed))
    centres = [
        centres_of(points[pinned], pins[pinned], known),
        centres_of(points, modules, count)[others[: count - known]],
    ]
    return np.where(pinned, pins, refine(points, np.vstack(centres)).labels)


def numbered_as(pins: Ints, modules: Ints) -> Ints:
    """Renumber modules that keep the pins apart, so that each has its pins' label."""
    homes = per_group(modules[pins != FREE], pins[pins != FREE])
    others = np.setdiff1d(np.arange(label_count(modules)), homes)
    return np.append(homes, others).argsort()[modules]


def merged(
    likelihood: JointLikelihood, constraints: Constraints, rng: np.random.Generator
) -> Ints:
    """Grow small modules, and merge them to the count in stages.

    Nothing here is as large as nodes × count.
    """
    count, connected = constraints.count or 1, constraints.connected
    fit = usual_fit(count)
    modules = grow_modules(priced(likelihood.graph.planted, fit), rng, _SEEDING_SWEEPS)
    while True:
        network = likelihood.network(modules, fit, connected=connected)
        modules = renumber(settle(network, modules, 0, rng, passes=1))
        goal = label_count(modules) // _MERGED_AT_ONCE
        if goal <= count:
            break
        merger = Merger(network, network.content, modules, connected=connected)
        merger.merge_to(goal)
        modules = merger.modules
        if label_count(modules) > goal:  # only separate components are left
            break
    network = likelihood.network(modules, connected=connected)
    modules = enforce(network, network.content, modules, constraints, rng)
    return settled(likelihood, modules, constraints, rng)
