"""Exactly so many modules: the stages in their order."""

from dataclasses import replace

import numpy as np

from ..._engine.constraints import Constraints
from ..._objectives.likelihood import JointLikelihood
from ..._support.arrays import Ints, label_count, renumber
from ..._support.log import log
from .choose import Grouping
from .embedder import Embedder
from .propagation import Posterior, can_propagate, propagate
from .refine import fits_a_table, mean_field_step, recluster, settled
from .starts import clustered, merged, numbered_as, with_pins

# From about here, modules are small enough for merging to do as well as clustering.
_FEWEST_MERGED = 30
_CLOSE = 0.1  # two likelihoods within this part of each other are a close call


def count_search(
    embedder: Embedder,
    constraints: Constraints,
    rng: np.random.Generator,
    grouping: Grouping | None = None,
    *,
    quick: bool = False,
) -> Ints:
    """Return the modules with the highest likelihood that is found, at a given count.

    Parameters
    ----------
    embedder : the likelihood, and the nodes as points
    constraints : what the modules have to meet; it has the count
    grouping : rough modules from `choose_grouping`
        If they have this count and are clear, they are the start, since k-means could
        miss them.
    quick : whether to refine `grouping` once, and try nothing else
        The result may then have fewer modules.
    """
    likelihood, count = embedder.likelihood, constraints.count
    assert count is not None
    if count in (1, likelihood.size):
        return np.arange(likelihood.size) % count
    if grouping and grouping.count != count:
        grouping = None
    search = _led_by_links if likelihood.role == "prior" else _by_clustering
    return search(embedder, constraints, rng, grouping, quick)


def _by_clustering(
    embedder: Embedder,
    constraints: Constraints,
    rng: np.random.Generator,
    grouping: Grouping | None,
    quick: bool,
) -> Ints:
    """Cluster each embedding, and refine the best. For many modules, merge too."""
    likelihood, count = embedder.likelihood, constraints.count or 1
    pins, found = constraints.labels(likelihood.size), []
    # So many readable groups only bundle finer ones, and are not worth a longer search.
    quick = quick or (grouping is not None and count >= _FEWEST_MERGED)
    if fits_a_table(likelihood, count):
        if grouping and grouping.points is not None and (grouping.clear or quick):
            starts, embeddings = [grouping.modules], [grouping.points]
        else:
            embeddings = embedder.embeddings(count)
            starts = [clustered(points, count, rng) for points in embeddings]
        starts = [
            with_pins(*pair, count, pins)
            for pair in zip(embeddings, starts, strict=True)
        ]
        best = _best(embedder, starts, has_cuts=not embedder.content_spans(count))
        points, modules = embeddings[best], starts[best]
        del embeddings  # on a large graph, the others take much memory
        if not quick:
            modules = recluster(embedder, points, modules, count, pins)
        modules = renumber(mean_field_step(likelihood, points, modules, count, pins))
        # Single moves would chase the noise in content, but on links alone they gain.
        if not (likelihood.fields and constraints.hold(likelihood.links, modules)):
            modules = settled(likelihood, modules, constraints, rng, anywhere=True)
        found.append(modules)
    # The points hold as many groups as they showed by themselves, but maybe no more.
    if not found or (count >= _FEWEST_MERGED and not grouping):
        found.append(merged(likelihood, constraints, rng))
    return found[_best(embedder, found, has_cuts=True)]


def _best(embedder: Embedder, found: list[Ints], *, has_cuts: bool) -> int:
    """Return the position of the highest gain.

    `has_cuts` says that some were made from the links. A lattice has equally good cuts
    everywhere, so beside attributes its links count only by their spectral gap.
    """
    if len(found) == 1:
        return 0
    likelihood = embedder.likelihood
    factor = likelihood.spectrum.spectral_gap if has_cuts and likelihood.fields else 1
    gains = [
        factor * links + content for links, content in map(likelihood.parts, found)
    ]
    log.info("Gains of the candidates: %s.", ", ".join(f"{gain:.0f}" for gain in gains))
    return int(np.argmax(gains))


def _led_by_links(
    embedder: Embedder,
    constraints: Constraints,
    rng: np.random.Generator,
    grouping: Grouping | None,
    quick: bool,
) -> Ints:
    """Propagate beliefs from a start on the attributes, and from one on the links."""
    likelihood, count = embedder.likelihood, constraints.count or 1
    pins, points = constraints.labels(likelihood.size), embedder.by_content(count)
    has_table = fits_a_table(likelihood, count)
    # Many connected modules are sooner merged than repaired after the messages.
    propagates = can_propagate(likelihood, count) and (
        has_table or not constraints.connected
    )
    if not (propagates or has_table):
        starts = [merged(likelihood, constraints, rng)]
    elif grouping and (grouping.clear or quick):
        starts = [with_pins(points, grouping.modules, count, pins)]
    else:
        starts = [with_pins(points, clustered(points, count, rng), count, pins)]
    if not quick:
        alone = count_search(embedder.links_alone, constraints, rng)
        starts.append(numbered_as(pins, alone))
    if not propagates:
        found = [settled(likelihood, renumber(s), constraints, rng) for s in starts]
        return max(found, key=likelihood.penalized_gain)
    fits = [propagate(likelihood, start, count, pins, rng) for start in starts]
    modules = renumber((fits[0] if quick else _preferred(likelihood, *fits)).modules)
    if quick:  # the count was only a guess, and the beliefs may have emptied a module
        constraints = replace(constraints, count=label_count(modules))
    if constraints.hold(likelihood.links, modules):
        return modules
    return settled(likelihood, modules, constraints, rng)


def _preferred(
    likelihood: JointLikelihood, by_content: Posterior, by_links: Posterior
) -> Posterior:
    """Keep the fit with the higher likelihood. The attributes settle a close call."""
    log.info(
        "Gain from the attributes' start: %.0f. From the links': %.0f.",
        by_content.gain,
        by_links.gain,
    )
    advantage = (by_content.gain - by_links.gain) / max(abs(by_links.gain), 1e-9)
    if not -_CLOSE / 2 < advantage < _CLOSE:
        return by_content if advantage > 0 else by_links
    observed = replace(likelihood, as_prior=False)
    ours, theirs = (observed.parts(renumber(f.modules)) for f in (by_content, by_links))
    by_chance = label_count(by_content.modules)  # about a nat for each module
    is_better = ours.content > (1 + _CLOSE) * theirs.content + by_chance
    is_cheap = ours.links > (1 - 2 * _CLOSE) * theirs.links
    return by_content if is_better and is_cheap else by_links
