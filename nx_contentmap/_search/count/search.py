"""Exactly so many modules: the stages in their order, and one judge of the results."""

import numpy as np

from ..._engine.constraints import FREE, Constraints
from ..._engine.repair import enforce, enforce_and_settle
from ..._objectives.likelihood import JointLikelihood
from ..._support.arrays import Ints, label_count, renumber
from .choose import Grouping
from .embedder import Embedder
from .refine import fits_a_table, likelihoods, mean_field_step, recluster
from .starts import around_pins, clustered, merged

# From about here, modules are small enough for merging to do as well as clustering.
_FEWEST_MERGED = 30
# Any sparse graph has some cuts that few links cross, and a start that is made from
# the links finds them. So it has to beat one from the content by this factor.
_CLEARLY = 1.1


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
    quick = quick or (is_own and count >= _FEWEST_MERGED)
    if not (grouping and is_own and (grouping.clear or quick)):
        grouping = None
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
