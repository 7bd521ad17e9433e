"""Exactly so many modules: the stages in their order, and one judge of the results."""

from dataclasses import replace

import numpy as np

from ..._engine.constraints import FREE, Constraints
from ..._engine.repair import enforce, enforce_and_settle
from ..._objectives.likelihood import JointLikelihood
from ..._support.arrays import Floats, Ints, label_count, per_group, renumber
from .choose import Grouping
from .embedder import Embedder
from .propagation import Posterior, can_propagate, propagate
from .refine import fits_a_table, likelihoods, mean_field_step, recluster
from .starts import around_pins, clustered, merged

# From about here, modules are small enough for merging to do as well as clustering.
_FEWEST_MERGED = 30
# Any sparse graph has some cuts that few links cross, and a start that is made from
# the links finds them. So it has to beat one from the content by this factor.
_CLEARLY = 1.1
_CLOSE = 0.1


def count_search(
    embedder: Embedder,
    constraints: Constraints,
    rng: np.random.Generator,
    grouping: Grouping | None = None,
    *,
    quick: bool = False,
) -> Ints:
    """Return the best modules of the given count that meet the constraints.

    A `grouping` of that count is the one start if it is clear, since k-means could
    miss it, or if the search is to be `quick`.
    """
    likelihood, count = embedder.likelihood, constraints.count
    assert count is not None
    if count in (1, likelihood.size):
        return np.arange(likelihood.size) % count
    is_own = grouping is not None and grouping.count == count
    # So many readable groups only bundle finer ones, and are not worth a longer search.
    quick = quick or (is_own and count >= _FEWEST_MERGED and not likelihood.as_prior)
    if not (grouping and is_own and (grouping.clear or quick)):
        grouping = None
    if likelihood.as_prior and likelihood.fields:
        return _led_by_links(embedder, constraints, rng, grouping, quick)
    found = []
    if fits_a_table(likelihood, count):
        modules = _from_points(embedder, constraints, rng, grouping, quick)
        # Single moves would chase the noise in content, but on links alone they gain.
        if not (likelihood.fields and constraints.hold(likelihood.links, modules)):
            modules = settled(likelihood, modules, constraints, rng, anywhere=True)
        found.append(modules)
    # The points hold as many groups as they showed by themselves, but maybe no more.
    if not found or (count >= _FEWEST_MERGED and not is_own):
        modules = merged(likelihood, constraints, rng)
        network = likelihood.network(modules, connected=constraints.connected)
        modules = enforce(network, network.content, modules, constraints, rng)
        found.append(settled(likelihood, modules, constraints, rng))
    if len(found) == 1:  # asking what the content spans would take its components
        return found[0]
    spans = embedder.content_spans(count)
    return found[best_of(found, likelihood, spans=spans, cuts=True)]


def _led_by_links(
    embedder: Embedder,
    constraints: Constraints,
    rng: np.random.Generator,
    grouping: Grouping | None,
    quick: bool,
) -> Ints:
    """Let the attributes add to the modules of the links, and the links to theirs."""
    likelihood, count = embedder.likelihood, constraints.count or 1
    pins, has_table = (
        constraints.labels(likelihood.size),
        fits_a_table(likelihood, count),
    )
    points = embedder.by_content(count)
    if grouping and quick and (pins == FREE).all():
        starts = [grouping.modules]
    else:
        starts = [
            _start(points, count, pins, rng)
            if has_table
            else merged(likelihood, constraints, rng),
            count_search(embedder.links_alone, constraints, rng),
        ]
        if grouping and (pins == FREE).all():
            starts[0] = grouping.modules
        if (pins != FREE).any():
            starts[1] = _numbered_as(pins, starts[1])
    if has_table and can_propagate(likelihood, count):
        fits = [propagate(likelihood, start, count, pins, rng) for start in starts]
        modules = renumber(_preferred(likelihood, fits[0], fits[-1]).modules)
        if constraints.hold(likelihood.links, modules):
            return modules
        return settled(likelihood, modules, constraints, rng)
    found = [settled(likelihood, renumber(start), constraints, rng) for start in starts]
    return max(found, key=likelihood.penalized_gain)


def _preferred(
    likelihood: JointLikelihood, by_content: Posterior, by_links: Posterior
) -> Posterior:
    """Keep what the links led to, unless the attributes led to something better.

    That is a clearly better fit to the links, or to the attributes at little cost.
    """
    advantage = (by_content.gain - by_links.gain) / max(abs(by_links.gain), 1e-9)
    if by_content is by_links or not -_CLOSE / 2 < advantage < _CLOSE:
        return by_content if advantage > 0 else by_links
    observed = replace(likelihood, as_prior=False)
    ours, theirs = (
        observed.gains(m := renumber(fit.modules))(np.arange(label_count(m)))
        for fit in (by_content, by_links)
    )
    # A few nats, one for each module, may be chance.
    is_better = ours.content > (1 + _CLOSE) * theirs.content + label_count(m)
    is_cheap = ours.links > (1 - 2 * _CLOSE) * theirs.links
    return by_content if is_better and is_cheap else by_links


def _start(points: Floats, count: int, pins: Ints, rng: np.random.Generator) -> Ints:
    modules = clustered(points, count, rng)
    return (
        around_pins(points, modules, count, pins) if (pins != FREE).any() else modules
    )


def _numbered_as(pins: Ints, modules: Ints) -> Ints:
    """Renumber modules that keep the pins apart, so that each has its pins' label."""
    homes = per_group(modules[pins != FREE], pins[pins != FREE])
    others = np.setdiff1d(np.arange(label_count(modules)), homes)
    return np.append(homes, others).argsort()[modules]


def settled(
    likelihood: JointLikelihood,
    modules: Ints,
    constraints: Constraints,
    rng: np.random.Generator,
    *,
    anywhere: bool = False,
) -> Ints:
    """Meet the constraints, and move single nodes while the evidence gains."""
    network = likelihood.network(modules, connected=constraints.connected)
    modules = enforce(network, network.content, modules, constraints, rng)
    moved = enforce_and_settle(
        network, network.content, modules, constraints, rng, anywhere=anywhere
    )
    if not likelihood.is_plain and fits_a_table(likelihood, label_count(modules)):
        # The moves see neither kinds nor direction, and may undo what those showed.
        return max(
            moved,
            modules,
            key=lambda m: np.take_along_axis(
                likelihoods(likelihood, m), m[:, None], 1
            ).sum(),
        )
    return moved


def best_of(
    found: list[Ints], likelihood: JointLikelihood, *, spans: bool, cuts: bool
) -> int:
    """Return the position of the highest gain. The first is what content led to.

    `spans` says that the content can tell so many groups apart, and `cuts` that some
    of the others were made from the links.
    """
    if len(found) == 1:
        return 0
    gains = np.array([likelihood.gains(m)(np.arange(m.max() + 1)) for m in found])
    if likelihood.fields:
        gains[0] *= _CLEARLY if spans else 1
        gains[:, 0] *= likelihood.spectrum.spectral_gap if cuts else 1
    return int(gains.sum(axis=1).argmax())


def _from_points(
    embedder: Embedder,
    constraints: Constraints,
    rng: np.random.Generator,
    grouping: Grouping | None,
    quick: bool,
) -> Ints:
    """Cluster each view of the nodes, and refine the best."""
    likelihood, count = embedder.likelihood, constraints.count or 1
    pins = constraints.labels(likelihood.size)
    if grouping and grouping.points is not None:
        starts, embeddings = [grouping.modules], [grouping.points]
    else:
        embeddings = embedder.embeddings(count)
        starts = [clustered(points, count, rng) for points in embeddings]
    if (pins != FREE).any():
        pairs = zip(embeddings, starts, strict=True)
        starts = [around_pins(*pair, count, pins) for pair in pairs]
    spans = embedder.content_spans(count)
    best = best_of(starts, likelihood, spans=spans, cuts=not spans)
    points, modules = embeddings[best], starts[best]
    del embeddings  # on a large graph, the others take much memory
    if not quick:
        modules = recluster(embedder, points, modules, count, pins)
    return renumber(mean_field_step(likelihood, points, modules, count, pins))
