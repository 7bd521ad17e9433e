"""Choosing a readable number of modules from the data alone.

Nothing here follows the user's seed, so every seed gets the same count.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..._objectives.likelihood import JointLikelihood, label_entropy
from ..._support.arrays import Floats, Ints, between, label_count, ratio, renumber
from ..._support.kmeans import centres_of, join_by_ward
from ..._support.log import log
from .embedder import Embedder
from .starts import clustered

# Groups are made of pieces: enough to choose from, and none of only a node or two.
_PIECES, _NODES_PER_PIECE = 64, 3
_READABLE = 8  # groups; content that spans so many needs no other embedding
_LADDER = (2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 30)  # tried where groups blur
_QUICK_LADDER = (2, 3, 4, 6, 8, 12, 20)
# There, twice as many groups have to explain 2^0.4 times as much, or a third more.
_PARSIMONY = 0.4
_PAST_THE_PEAK = 0.85  # of the best score so far; more groups never recover from that
_PLATEAU = 0.95  # of the highest modularity; counts within it suit the links alike
_GAP = 4  # chance seldom gives a larger jump in the cost of a join, times √count


@dataclass(frozen=True, eq=False)
class Grouping:
    """Rough modules at one count, with the figures by which counts are compared."""

    modules: Ints
    gain: float = 0.0  # of the links and the attributes, in nats
    entropy: float = 0.0  # of the labels, in nats
    modularity: float = 0.0
    in_links: bool = False  # the links alone show them, and chance could not
    points: Floats | None = None  # the embedding that they were found in
    clear: bool = False  # a gap sets this count apart from the others

    @property
    def count(self) -> int:
        return label_count(self.modules)

    @property
    def penalized_gain(self) -> float:
        return self.gain - self.entropy

    def score(self, *, penalized: bool = True) -> float:
        """Return the gain over a power of the count. Small modules count less."""
        sizes = np.bincount(self.modules)
        effective_count = np.exp(label_entropy(sizes) / len(self.modules))
        nats = self.penalized_gain if penalized else self.gain
        return float(nats / effective_count**_PARSIMONY)


def choose_grouping(
    embedder: Embedder, *, coarsest: bool = False, quick: bool = False
) -> Grouping:
    """Return rough modules: the clear groups if there are any, or else readable ones.

    Clear groups may lie inside each other. `coarsest` asks for the outer ones. `quick`
    tries fewer counts, for when a later split can add what is missed.
    """
    likelihood = embedder.likelihood
    embeddings = embedder.embeddings(_READABLE) if likelihood.size > 3 else []
    has_few_dimensions = embeddings[1:] and not embedder.content_spans(_READABLE)
    if (
        has_few_dimensions
        and not likelihood.as_prior
        and likelihood.spectrum.is_lattice
    ):
        del embeddings[1:]
    ladders = [list(_groupings(likelihood, points, quick)) for points in embeddings]
    found = [grouping for ladder in ladders for grouping in ladder]
    if not found:
        return Grouping(np.zeros(likelihood.size, np.intp))
    log.info("Counts that were tried: %s.", sorted({g.count for g in found}))
    paid = [grouping for grouping in found if grouping.penalized_gain > 0]
    if not paid:  # then those with the most gain are the best guess
        return max(found, key=lambda grouping: grouping.score(penalized=False))
    blurred = max(paid, key=Grouping.score)
    clear = [
        g for g in paid if g.clear and 2 * g.penalized_gain >= blurred.penalized_gain
    ]
    best = max(clear, key=lambda g: g.penalized_gain, default=blurred)
    if not (coarsest and clear):
        return _past_the_first_split(likelihood, best, paid)
    nested = next(ladder for ladder in ladders if best in ladder)
    # Joining groups by chance lowers the gain for each nat of the labels.
    outer = next(
        g for g in nested if g.clear and g.gain * best.entropy >= best.gain * g.entropy
    )
    return _outermost(likelihood, outer)


def _past_the_first_split(
    likelihood: JointLikelihood, first: Grouping, others: list[Grouping]
) -> Grouping:
    """Go on to finer groups, as long as the links show them and modularity rises."""
    content_leads = likelihood.role == "observations"
    finer = [g for g in others if g.in_links and g.count >= first.count]
    if content_leads:
        finer = [g for g in finer if g.penalized_gain > first.penalized_gain]
    finer.append(first)
    least = _PLATEAU * max(grouping.modularity for grouping in finer)
    if (first.clear or content_leads) and (
        first.modularity >= least
        or (likelihood.fields and likelihood.spectrum.is_lattice)
    ):
        return first
    plateau = [grouping for grouping in finer if grouping.modularity >= least]
    return max(plateau, key=lambda g: (g.clear, g.penalized_gain), default=first)


def _outermost(likelihood: JointLikelihood, grouping: Grouping) -> Grouping:
    """Join clear groups that a gap shows to be alike, in content or in links too.

    Smoothing moves clear groups equally far apart, so the points no longer show it.
    """
    modules, count = grouping.modules, grouping.count
    centres = [centres_of(field.rows(), modules, count) for field in likelihood.fields]
    if not centres:
        return grouping
    outward = between(likelihood.links, modules, count).toarray() * (1 - np.eye(count))
    company = np.eye(count) + ratio(outward, outward.sum(axis=1, keepdims=True))
    choices = []
    for tables in (centres, [*centres, company]):
        scaled = [t / max(float(t.var(axis=0).sum()) ** 0.5, 1e-9) for t in tables]
        steps, costs = join_by_ward(np.hstack(scaled), np.ones(count))
        gaps = [gap for gap in _gaps(costs) if 2 * gap <= count]  # or it is no level
        choices.append(renumber(steps[min(gaps, default=count) - 1]))
    outer = min(choices, key=label_count)[modules]
    entropy = label_entropy(np.bincount(outer, likelihood.observed))
    joined = replace(
        grouping, modules=outer, gain=likelihood.gain(outer), entropy=entropy
    )
    return joined if joined.penalized_gain > 0 else grouping


def _groupings(
    likelihood: JointLikelihood, points: Floats, quick: bool
) -> Iterator[Grouping]:
    """Cut the points into pieces, join those step by step, and score some steps."""
    most = int(np.clip(len(points) // _NODES_PER_PIECE, 2, _PIECES // (1 + quick)))
    pieces = renumber(clustered(points, most, np.random.default_rng(0), quick=True))
    placed = np.bincount(pieces, points.any(axis=1))
    steps, costs = join_by_ward(centres_of(points, pieces, len(placed)), placed)
    # A gap shows only against the joins above it, and the last pieces have too few.
    clear = [count for count in _gaps(costs) if count <= max(0.75 * most, 2)]
    gain, observed = likelihood.gains(pieces), np.bincount(pieces, likelihood.observed)
    fits = likelihood.whole.fits(pieces)
    best = highest = 0.0
    is_over = False
    for count in sorted({*(_QUICK_LADDER if quick else _LADDER), *clear}):
        if count > len(steps) or (is_over and count not in clear):
            continue
        owners = renumber(steps[count - 1])
        entropy, fit = label_entropy(np.bincount(owners, observed)), fits(owners)
        modularity = float(fit.inside - fit.chance)
        # The cuts of a sparse random graph can pay for their labels, but not twice.
        in_links = bool(fit.gain * likelihood.link_count > 2 * entropy)
        figures = sum(gain(owners)), entropy, modularity, in_links
        yield (grouping := Grouping(owners[pieces], *figures, points, count in clear))
        best, highest = max(best, grouping.score()), max(highest, modularity)
        is_rising = in_links and modularity >= _PLATEAU * highest
        has_fallen = best > 0 and grouping.score() < _PAST_THE_PEAK * best
        is_over = count >= _READABLE and has_fallen and not is_rising


def _gaps(costs: Floats) -> list[int]:
    """Return the counts at which one more join would cost far more than the last."""
    counts = np.arange(2, len(costs) + 2)
    jumps = costs / (np.append(costs[1:], 0) + 1e-3 * costs.max(initial=0) + 1e-9)
    # Jumps by chance are larger among few groups.
    return counts[(jumps - 1) * np.sqrt(counts) > _GAP].tolist()
