"""Exactly so many modules: starts, their refinement, and the choice among them."""

from dataclasses import replace

import numpy as np

from ..._engine.constraints import FREE, Constraints
from ..._support.arrays import Ints, renumber
from ..._support.log import log
from ..model import Model
from ..posterior import likeliest
from ..propagation import SEARCHING, can_propagate, propagate
from .choose import Grouping, good_hint
from .refine import fits_a_table, mean_field, recluster, settled
from .starts import clustered, merged, numbered_as, with_pins

_CLOSE = 0.02  # of the likelihood's gain; on a lattice, seeds differ by as much
_MANY = 30  # groups; the points have too few dimensions to hold many more


def count_search(
    model: Model,
    constraints: Constraints,
    rng: np.random.Generator,
    grouping: Grouping | None = None,
) -> Ints:
    """Return the best modules that are found, at the count of the constraints.

    If the `grouping` from `choose_grouping` has this count and is clear, it is the only
    start, since k-means could miss its groups.
    """
    likelihood, count = model.likelihood, constraints.count
    assert count is not None
    if count in (1, likelihood.size):
        return np.arange(likelihood.size) % count
    pins = constraints.labels(likelihood.size)
    if grouping and grouping.count == count and grouping.clear:
        start = grouping.modules
        if constraints.fixed is not None:
            start = with_pins(model.by_content(count), start, count, pins)
        elif (
            likelihood.fields
            and grouping.is_settled
            and constraints.hold(model.graph.links, start)
        ):
            return start
        found = [start]
    elif likelihood.role == "prior":
        found = _led_by_links(model, constraints, rng)
    elif not fits_a_table(likelihood, count):
        found = [merged(likelihood, constraints, rng)]
    else:
        found = [_from_points(model, count, pins, rng)]
        if count >= _MANY and not grouping:
            source = model if constraints.connected else model.links_alone
            found.append(merged(source.likelihood, constraints, rng))
            # Where merging is needed it wins by far, unless all cuts are alike.
            if not (constraints.connected or model.graph.spectrum.is_lattice):
                found = [found[_best(model, found, has_cuts=True)]]
    found = [refined(model, start, constraints, rng) for start in found]
    return found[_best(model, found, has_cuts=True)]


def refined(
    model: Model, modules: Ints, constraints: Constraints, rng: np.random.Generator
) -> Ints:
    """Meet the constraints, and move each node to its likeliest module."""
    likelihood, links = model.likelihood, model.graph.links
    free = replace(constraints, min_size=1, max_size=None, connected=False)
    if not free.hold(links, modules := renumber(modules)):
        modules = settled(likelihood, modules, free, rng)
    if (likelihood.fields or not model.graph.is_plain) and not (
        constraints.connected and constraints.hold(links, modules)
    ):
        modules = likeliest(model, modules, free)
    # Single moves would chase the noise in content, but on links alone they gain.
    if likelihood.fields and constraints.hold(links, modules):
        return modules
    anywhere = fits_a_table(likelihood, constraints.count or 1)
    return settled(likelihood, modules, constraints, rng, anywhere=anywhere)


def _led_by_links(
    model: Model, constraints: Constraints, rng: np.random.Generator
) -> list[Ints]:
    """Take a good hint's groups, or propagate beliefs from the values and the links."""
    likelihood, count = model.likelihood, constraints.count or 1
    pins = constraints.labels(likelihood.size)
    is_large = not fits_a_table(likelihood, count)
    if is_large and constraints.connected:  # sooner merged than repaired after messages
        return [merged(likelihood, constraints, rng)]
    alone = count_search(model.links_alone, constraints, rng)
    found, starts = Grouping.of(likelihood, alone), [numbered_as(pins, alone)]
    if hint := good_hint(model, found, count):
        return [with_pins(model.by_content(count), hint.modules, count, pins)]
    # Few links fit their own noise, and a lattice has equally good cuts everywhere.
    if found.gain < 2 * found.entropy or model.graph.spectrum.is_lattice:
        points = model.by_content(count)
        rough = clustered(points, count, rng, quick=is_large)
        starts.append(with_pins(points, rough, count, pins))
    if not can_propagate(likelihood, count):
        return starts
    fits = [propagate(likelihood, start, count, pins, SEARCHING) for start in starts]
    best = max(fit.gain for fit in fits)
    # Where the links cannot tell the results apart, as on a lattice, the values choose.
    close = [fit for fit in fits if fit.gain >= best - _CLOSE * abs(best)]
    each = [fit.probabilities.argmax(axis=1) for fit in close]
    return [max(each, key=lambda own: likelihood.parts(renumber(own)).content)]


def _from_points(
    model: Model, count: int, pins: Ints, rng: np.random.Generator
) -> Ints:
    """Cluster each embedding, and refine the best."""
    embeddings = model.for_placing(count)
    starts = [with_pins(p, clustered(p, count, rng), count, pins) for p in embeddings]
    best = _best(model, starts, has_cuts=not model.content_spans(count))
    modules = recluster(model, embeddings[best], starts[best], count, pins)
    table = mean_field(model, modules, count)[0]
    return np.where(pins == FREE, table.argmax(axis=1), pins)


def _best(model: Model, found: list[Ints], *, has_cuts: bool = False) -> int:
    """Return the position of the highest gain.

    `has_cuts` says that some were made from the links. A lattice has equally good cuts
    everywhere, so beside observations its links count only by their spectral gap.
    """
    if len(found) == 1:
        return 0
    likelihood = model.likelihood
    is_discounted = has_cuts and likelihood.role == "observations"
    factor = model.graph.spectrum.spectral_gap if is_discounted else 1
    parts = (likelihood.parts(renumber(modules)) for modules in found)
    gains = [factor * links + content for links, content in parts]
    log.info("Gains of the candidates: %s.", ", ".join(f"{gain:.0f}" for gain in gains))
    return int(np.argmax(gains))
