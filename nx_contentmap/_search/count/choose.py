"""Choosing the number of modules from the data alone, and alike for every seed.

These rules are preferences, and no likelihood: by that alone, more modules nearly
always fit better. docs/method.md gives the reason for each.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..._embedding.spectrum import shuffled
from ..._engine.constraints import FREE, Constraints
from ..._objectives.layer import Layer
from ..._objectives.likelihood import JointLikelihood, label_entropy
from ..._objectives.links import LinkStatistics
from ..._objectives.network import Planted
from ..._support.aggregation import between
from ..._support.arrays import (
    Floats,
    Ints,
    is_inside,
    keep_entries,
    label_count,
    ratio,
    renumber,
)
from ..._support.kmeans import centres_of, join_by_ward
from ..._support.log import log
from ..model import Model
from ..placing import filled
from ..plain.recursive import improve
from ..plain.steps import Tolerances
from ..posterior import likeliest
from ..propagation import SEARCHING, can_propagate, propagate
from .starts import clustered, hinted

_PIECES = 64  # of three nodes or more, from which groups are joined
_COUNTS = (2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 30)  # that are tried where groups blur
_READABLE = 8  # groups; content that spans so many needs no other embedding
# Twice as many groups have to explain 2^0.4 times as much, or a third more. Links gain
# less by chance than content does, and need half of that power.
_PARSIMONY = 0.4
PLATEAU = 0.95  # of the highest modularity; partitions within it suit the links alike
# A hint's own groups need this part of the highest modularity; less where the groups
# that reach it do not pay for their labels.
_GOOD_HINT = 0.78, 0.6
_LOUVAIN = Tolerances(1e-3, 1e-3, 2e-3)  # gains in modularity
# Times what is found among shuffled links. Far less is no noise either: where heavy
# links join heavy nodes, shuffling puts them on light ones, and makes groups of those.
_LIKE_CHANCE = 0.5, 1.15
_GAP = 4  # chance seldom gives a larger jump in the cost of a join, times √count


@dataclass(frozen=True, eq=False)
class Grouping:
    """Rough modules at one count, with the figures by which counts are compared."""

    modules: Ints
    gain: float = 0.0  # of the links and the attributes, in nats
    entropy: float = 0.0  # of the labels, in nats
    modularity: float = 0.0
    in_links: bool = False  # the links alone show them, and chance could not
    clear: bool = False  # they stand out, and no other start at this count is needed
    is_settled: bool = False  # each node is in its likeliest module

    @classmethod
    def of(cls, likelihood: JointLikelihood, modules: Ints) -> "Grouping":
        modules = renumber(modules)
        fit, gain = likelihood.graph.fit(modules), likelihood.gain(modules)
        entropy = label_entropy(np.bincount(modules, likelihood.observed))
        return cls(modules, gain, entropy, float(fit.inside - fit.chance), clear=True)

    @property
    def count(self) -> int:
        return label_count(self.modules)

    @property
    def penalized_gain(self) -> float:
        return self.gain - self.entropy

    def per_count(self, nats: float, power: float = _PARSIMONY) -> float:
        """Return nats over a power of the count, in which small modules count less."""
        spread = label_entropy(np.bincount(self.modules)) / len(self.modules)
        return float(nats / np.exp(power * spread))


def choose_grouping(model: Model, *, coarsest: bool = False) -> Grouping:
    """Return rough modules. Of nested clear groups, `coarsest` takes the outer."""
    likelihood = model.likelihood
    if likelihood.size < 4:
        return Grouping(np.zeros(likelihood.size, np.intp))
    has_links = bool(model.graph.links.nnz)
    if likelihood.role != "observations" and has_links:
        return _by_links(model)
    found = _by_points(model, coarsest)
    is_unsure = found.count == _COUNTS[-1] or found.penalized_gain <= 0
    if is_unsure and not found.clear and has_links:
        # There may be more groups than the points can show.
        linked = _by_links(model, may_split=not coarsest)
        return max(found, linked, key=lambda each: max(each.penalized_gain, 0))
    return found


def _by_links(model: Model, *, may_split: bool = True) -> Grouping:
    """Take a good hint's groups, or else some with about the highest modularity."""
    louvain = _louvain(model, Planted(1, 1))
    if hint := good_hint(model, louvain):
        return _settled(model, hint)
    is_weak = louvain.penalized_gain <= 0 and louvain.modularity < 0.5
    if is_weak and _is_noise(model, louvain, 0 * louvain.modules):
        count = _by_points(model, coarsest=False).count  # the points may see more
        modules = clustered(model.by_content(count), count, np.random.default_rng(0))
        rough = _settled(model, Grouping(renumber(modules)))
        if rough.modularity > _GOOD_HINT[1] * louvain.modularity:
            return rough
    # Modularity joins small groups, the more so the clearer they are. The resolution
    # that fits its modules keeps them apart.
    found = [louvain]
    if may_split:
        finer = _louvain(model, model.graph.fit(louvain.modules).prices())
        least = (1 - (1 - PLATEAU) * louvain.modularity) * louvain.modularity
        found += [finer] * (finer.modularity > least)
    # Among few links it also cuts real groups by chance, which their spectrum does not.
    if (
        louvain.gain < 2 * louvain.entropy
        and (rough := _by_points(model.links_alone, coarsest=False)).clear
    ):
        found_again = _settled(model, rough)
        if found_again.modularity > PLATEAU * louvain.modularity or _is_noise(
            model, louvain, rough.modules
        ):
            return found_again
    return _settled(
        model, max(found, key=lambda g: g.per_count(g.gain, _PARSIMONY / 2))
    )


def _is_noise(model: Model, louvain: Grouping, parts: Ints) -> bool:
    """Say whether Louvain does as well once the links inside each part are shuffled."""
    inside = keep_entries(model.graph.links, is_inside(model.graph.links, parts))
    random = model.graph.links - inside + shuffled(inside, parts)
    alone = Model.of(JointLikelihood(LinkStatistics([Layer(random, directed=False)])))
    real, chance = louvain.modularity, _louvain(alone, Planted(1, 1)).modularity
    # As odds, since near 1 a little more modularity means far fewer cut links.
    least, most = (bound * chance * (1 - real) for bound in _LIKE_CHANCE)
    return least <= real * (1 - chance) < most


def _settled(model: Model, rough: Grouping) -> Grouping:
    """Move nodes to their likeliest module, so that none is counted that empties."""
    likelihood, starts = model.likelihood, [rough.modules]
    # Where links are too few to pay for the labels, soft beliefs see more in them.
    if (
        rough.penalized_gain <= 0
        and likelihood.fields
        and can_propagate(likelihood, rough.count)
    ):
        free = np.full(likelihood.size, FREE)
        soft = propagate(likelihood, rough.modules, rough.count, free, SEARCHING)
        starts.insert(0, renumber(soft.probabilities.argmax(axis=1)))
    for start in starts:
        found = Grouping.of(likelihood, likeliest(model, start, Constraints()))
        if found.modularity > PLATEAU * rough.modularity:
            break
    return replace(found, is_settled=True) if found.count > 1 else rough


def good_hint(
    model: Model, best: Grouping, count: int | None = None
) -> Grouping | None:
    """Return a category's groups, if they suit the links nearly as the `best` do."""
    hints = [Grouping.of(model.likelihood, modules) for modules in hinted(model, count)]
    hint = max(hints, key=lambda each: each.modularity, default=None)
    least = _GOOD_HINT[int(best.penalized_gain <= 0)] * best.modularity
    return hint if hint and hint.modularity > least else None


def _louvain(model: Model, prices: Planted) -> Grouping:
    """Maximise modularity at the resolution of these prices. Dissolve tiny modules."""
    network = replace(model.graph.new_planted(), planted=prices)
    rng = np.random.default_rng(0)
    modules = improve(network, rng.permutation(network.size), rng, _LOUVAIN)
    sizes = np.bincount(modules)[modules]
    least = np.clip(np.sqrt(sizes @ network.flow) / 2, 2, sizes.max())
    kept = np.where(sizes >= least, modules, FREE)
    return Grouping.of(model.likelihood, filled(model.graph, kept, np.zeros_like(kept)))


def _by_points(model: Model, coarsest: bool) -> Grouping:
    """Take clear groups of the points if there are any, or else a readable number."""
    likelihood, embeddings = model.likelihood, model.embeddings(_READABLE)
    # A lattice offers any number of patches, and has no groups of its own.
    if (
        embeddings[1:]
        and not model.content_spans(_READABLE)
        and model.graph.spectrum.is_lattice
    ):
        del embeddings[1:]
    ladders = [list(_groupings(likelihood, points)) for points in embeddings]
    found = [grouping for ladder in ladders for grouping in ladder]
    log.info("Counts that were tried: %s.", sorted({g.count for g in found}))
    if not (paid := [g for g in found if g.penalized_gain > 0]):
        whole = Grouping(np.zeros(likelihood.size, np.intp))
        return max(found, key=lambda g: g.per_count(g.gain), default=whole)
    blurred = max(paid, key=lambda g: g.per_count(g.penalized_gain))
    clear = [
        g for g in paid if g.clear and 2 * g.penalized_gain >= blurred.penalized_gain
    ]
    best = max(clear, key=lambda g: g.penalized_gain, default=blurred)
    if coarsest and clear:
        nested = next(ladder for ladder in ladders if best in ladder)
        # Joining groups by chance lowers the gain for each nat of the labels.
        rate = best.gain / best.entropy if best.entropy else 0
        outer = next(
            (g for g in nested if g.clear and g.gain >= rate * g.entropy), best
        )
        return _outermost(likelihood, outer)
    # Go on to finer groups that the links show, until modularity rises little.
    finer = [g for g in paid if g.in_links and g.penalized_gain > best.penalized_gain]
    least = PLATEAU * max(grouping.modularity for grouping in [best, *finer])
    if best.modularity >= least:
        return best
    plateau = [grouping for grouping in finer if grouping.modularity >= least]
    return max(plateau, key=lambda g: (g.clear, -g.count), default=best)


def _outermost(likelihood: JointLikelihood, grouping: Grouping) -> Grouping:
    """Join clear groups that a gap shows to be alike, in content or in links too.

    Smoothing moves clear groups equally far apart, so the points no longer show it.
    """
    modules, count = grouping.modules, grouping.count
    centres = [centres_of(field.rows(), modules, count) for field in likelihood.fields]
    if not centres:
        return grouping
    outward = between(likelihood.graph.links, modules, count).toarray() * (
        1 - np.eye(count)
    )
    company = np.eye(count) + ratio(outward, outward.sum(axis=1, keepdims=True))
    choices = []
    for tables in (centres, [*centres, company]):
        scaled = [t / max(float(t.var(axis=0).sum()) ** 0.5, 1e-9) for t in tables]
        steps, costs = join_by_ward(np.hstack(scaled), np.ones(count))
        levels = [gap for gap in gaps(costs) if 2 * gap <= count]
        choices.append(renumber(steps[min(levels, default=count) - 1]))
    joined = Grouping.of(likelihood, min(choices, key=label_count)[modules])
    return joined if joined.penalized_gain > 0 else grouping


def joined_pieces(points: Floats) -> tuple[Ints, list[Ints], list[int]]:
    """Cut points into pieces, and join those two at a time.

    Return each point's piece, each piece's group when 1, 2, … are left, and the counts
    that a gap sets apart.
    """
    most = int(np.clip(len(points) // 3, 2, _PIECES))
    pieces = renumber(clustered(points, most, np.random.default_rng(0), quick=True))
    placed = np.bincount(pieces, points.any(axis=1))
    steps, costs = join_by_ward(centres_of(points, pieces, len(placed)), placed)
    # A gap shows only against the joins above it, and the last pieces have too few.
    return (
        pieces,
        steps,
        [count for count in gaps(costs) if count <= max(0.75 * most, 2)],
    )


def _groupings(likelihood: JointLikelihood, points: Floats) -> Iterator[Grouping]:
    pieces, steps, clear = joined_pieces(points)
    gain, observed = likelihood.gains(pieces), np.bincount(pieces, likelihood.observed)
    fits = likelihood.graph.whole.fits(pieces)
    # A random graph's cuts pay for their labels only if it is sparse, and never twice.
    by_chance = min(1 + 2 * likelihood.size / likelihood.graph.link_count, 2)
    best, is_over = 0.0, False
    for count in sorted({*_COUNTS, *clear} & set(range(len(steps) + 1))):
        if is_over and count not in clear:
            continue
        owners = renumber(steps[count - 1])
        entropy, fit = label_entropy(np.bincount(owners, observed)), fits(owners)
        in_links = bool(fit.gain * likelihood.graph.link_count > by_chance * entropy)
        figures = sum(gain(owners)), entropy, float(fit.inside - fit.chance), in_links
        yield (found := Grouping(owners[pieces], *figures, count in clear))
        # More groups never recover from a fall of 15%, unless the links show them.
        best = max(best, score := found.per_count(found.penalized_gain))
        is_over = count >= _READABLE and score < 0.85 * best and not in_links


def gaps(costs: Floats) -> list[int]:
    """Return the counts at which one more join would cost far more than the last."""
    counts = np.arange(2, len(costs) + 2)
    jumps = costs / (np.append(costs[1:], 0) + 1e-3 * costs.max(initial=0) + 1e-9)
    # Jumps by chance are larger among few groups.
    return counts[(jumps - 1) * np.sqrt(counts) > _GAP].tolist()
