"""Exactly so many modules: several starts, judged by all the evidence."""

from contextlib import suppress

import numpy as np

from .._engine.constraints import FREE, Constraints, Unmet
from .._engine.merging import Merger
from .._engine.repair import enforce, enforce_and_settle
from .._engine.sweeps import grow_modules, settle
from .._model.evidence import Evidence
from .._model.planted import priced, usual_fit
from .._support.arrays import Floats, Ints, label_count, renumber
from .._support.kmeans import centres_of, refine
from .._support.matching import pair_by_overlap
from .clustering import cluster, polish, views
from .embedding import Embedding, for_groups
from .growing import grow_regions

# A table of nodes × modules, or values × modules, is made only within these.
_MOST_CLUSTERED, _MOST_CELLS = 200, 50_000_000
# From about here, modules are small enough for merging to do as well as clustering.
_FEWEST_MERGED = 30
# Any sparse graph has some cuts that few links cross, and a start that is made from
# the links finds them. So it has to beat one from rich content by this factor.
CLEARLY = 1.1
_SEEDING_SWEEPS = 2
_MERGED_AT_ONCE = 3  # the factor by which the count falls before nodes move again


def count_search(
    embedding: Embedding, constraints: Constraints, rng: np.random.Generator
) -> Ints:
    """Return the best modules of the given count that meet the constraints."""
    evidence, count = embedding.evidence, constraints.count
    assert count is not None
    if count in (1, evidence.size):
        return np.arange(evidence.size) % count
    found = []
    if fits_a_table(evidence, count):
        found.append(_clustered(embedding, constraints, rng))
    if not found or count >= _FEWEST_MERGED or constraints.connected:
        found.append(_merged(evidence, constraints, rng))
    best = best_of(found, embedding, count)
    if not (constraints.connected and evidence.fields):
        return best
    grown = grow_regions(evidence, count, rng)
    network = evidence.network(grown)
    with suppress(Unmet):
        grown = enforce(network, network.content, grown, constraints, rng)
        if CLEARLY * evidence.gain(grown) >= evidence.gain(best):
            return grown
    return best


def fits_a_table(evidence: Evidence, count: int) -> bool:
    values = sum(field.counts.shape[1] for field in evidence.fields)
    return (
        count <= _MOST_CLUSTERED and count * max(evidence.size, values) <= _MOST_CELLS
    )


def best_of(found: list[Ints], embedding: Embedding, count: int) -> Ints:
    """Choose by gain. The first is the one that content led, if content can."""
    return found[_best(found, embedding, count)]


def _best(found: list[Ints], embedding: Embedding, count: int) -> int:
    if len(found) == 1:
        return 0
    gains = [embedding.evidence.gain(modules) for modules in found]
    if fits_a_table(embedding.evidence, count) and embedding.content_spans(count):
        gains[0] *= CLEARLY
    return int(np.argmax(gains))


def clustered_start(
    embedding: Embedding, count: int, rng: np.random.Generator, pins: Ints | None = None
) -> Ints:
    """Cluster each view of the nodes, and polish the best. A cluster may be empty."""
    all_points = list(views(embedding, count))
    if not all_points:
        return np.arange(embedding.evidence.size) % count
    # The other views seldom win against rich content, so one try of each will do.
    rich = embedding.content_spans(count)
    found = [
        _around_pins(
            points, cluster(points, count, rng, quick=rich and number > 0), count, pins
        )
        for number, points in enumerate(all_points)
    ]
    best = _best(found, embedding, count)
    points, labels = all_points[best], found[best]
    del all_points  # on a large graph, they are a tenth of the memory
    evidence = embedding.evidence
    if evidence.surplus(labels) > 0:
        return polish(embedding, points, labels, count, pins)

    # Modules that do not pay for themselves may be the links' noise.
    if embedding.by_content is not None:
        own = for_groups(embedding.by_content_alone, count)
        other = _around_pins(own, cluster(own, count, rng), count, pins)
        if evidence.gain(other) > evidence.gain(labels):
            points, labels = own, other
    elif embedding.by_direction is not None and pins is None:
        other = cluster(for_groups(embedding.by_direction, count), count, rng)
        if evidence.surplus(other) + evidence.direction_gain(other) > 0:
            return other
    return polish(embedding, points, labels, count, pins)


def _around_pins(points: Floats, labels: Ints, count: int, pins: Ints | None) -> Ints:
    """Cluster again from each label's nodes, and from the clusters that none claims."""
    if pins is None:
        return labels
    pinned, known = pins != FREE, label_count(pins)
    claimed = np.isin(np.arange(count), pair_by_overlap(pins[pinned], labels[pinned]))
    others = np.lexsort((-np.bincount(labels, minlength=count), claimed))[
        : count - known
    ]
    centres = np.vstack(
        [
            centres_of(points[pinned], pins[pinned], known),
            centres_of(points, labels, count)[others],
        ]
    )
    return np.where(pinned, pins, refine(points, centres).labels)


def _clustered(
    embedding: Embedding, constraints: Constraints, rng: np.random.Generator
) -> Ints:
    evidence = embedding.evidence
    assert constraints.count is not None
    modules = renumber(
        clustered_start(embedding, constraints.count, rng, constraints.fixed)
    )
    if constraints.hold(evidence.planted, modules):
        return modules
    network = evidence.network(modules)
    return enforce_and_settle(
        network, network.content, modules, constraints, rng, anywhere=True
    )


def _merged(
    evidence: Evidence, constraints: Constraints, rng: np.random.Generator
) -> Ints:
    """Grow small modules, and merge them in stages. Nothing here is nodes × count."""
    count = constraints.count
    assert count is not None
    fit = usual_fit(count)
    modules = grow_modules(priced(evidence.planted, fit), rng, _SEEDING_SWEEPS)
    while True:
        network = evidence.network(modules, fit)
        modules = renumber(settle(network, modules, 0, rng, passes=1))
        goal = label_count(modules) // _MERGED_AT_ONCE
        if goal <= count:
            break
        merger = Merger(
            network, network.content, modules, connected=constraints.connected
        )
        merger.merge_to(goal)
        modules = merger.modules
        if label_count(modules) > goal:  # only separate components are left
            break
    modules = enforce(network, network.content, modules, constraints, rng)
    return from_start(evidence, modules, constraints, rng)


def from_start(
    evidence: Evidence,
    modules: Ints,
    constraints: Constraints,
    rng: np.random.Generator,
) -> Ints:
    network = evidence.network(modules)
    return enforce_and_settle(network, network.content, modules, constraints, rng)
