"""Choosing a readable number of modules from the data alone.

Nothing here follows the user's seed, so every seed gets the same count.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..._objectives.likelihood import JointLikelihood, label_entropy
from ..._support.arrays import Floats, Ints, between, label_count, ratio, renumber
from ..._support.kmeans import centres_of, join_by_ward
from .embedder import Embedder
from .starts import clustered

# Groups are made of pieces: enough to choose from, and none of only a node or two.
_PIECES, _NODES_PER_PIECE = 64, 3
_READABLE = 8  # content with the dimensions for so many groups needs no other view
_LADDER = (2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 30)  # tried where groups blur
# There, twice as many groups have to explain 2^0.4 times as much, or a third more.
_PARSIMONY = 0.4
_PAST_THE_PEAK = 0.85  # of the best worth so far; more groups never recover from that
_GAP = 4  # chance seldom gives a larger jump in the price of a join, times √count


@dataclass(frozen=True, eq=False)
class Grouping:
    modules: Ints
    penalized_gain: float  # positive if the evidence pays for the modules
    points: Floats | None = None  # the view that showed them
    clear: bool = False  # a gap sets this count apart from the others

    @property
    def count(self) -> int:
        return label_count(self.modules)


def choose_grouping(embedder: Embedder, *, coarsest: bool = False) -> Grouping:
    """Return rough modules: the clear groups if there are any, or else readable ones.

    Clear groups may lie inside each other. `coarsest` asks for the outer ones.
    """
    likelihood = embedder.likelihood
    embeddings = embedder.embeddings(_READABLE) if likelihood.size > 3 else []
    if (
        embeddings[1:]
        and not embedder.content_spans(_READABLE)
        and likelihood.spectrum.spectral_gap < 0.5
    ):
        embeddings = embeddings[
            :1
        ]  # the links of a lattice would offer any number of patches
    by_view = [list(_groupings(likelihood, points)) for points in embeddings]
    found = [grouping for groupings in by_view for grouping in groupings]
    if not found:
        return Grouping(np.zeros(likelihood.size, np.intp), 0.0)
    paid = [grouping for grouping in found if grouping.penalized_gain > 0]
    blurred = max(paid or found, key=lambda grouping: _parsimony(grouping, bool(paid)))
    clear = [
        g for g in paid if g.clear and g.penalized_gain >= blurred.penalized_gain / 2
    ]
    best = max(clear, key=lambda g: g.penalized_gain, default=blurred)
    if not (coarsest and clear):
        return best
    nested = next(groupings for groupings in by_view if best in groupings)
    outer = next(g for g in nested if g.clear and _yield(g) >= _yield(best))
    return _outermost(likelihood, outer)


def _yield(grouping: Grouping) -> float:
    """Return the evidence for each nat of naming. Joining by chance lowers it."""
    return grouping.penalized_gain / max(
        label_entropy(np.bincount(grouping.modules)), 1e-9
    )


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
    penalized_gain = likelihood.penalized_gain(outer)
    return (
        replace(grouping, modules=outer, penalized_gain=penalized_gain)
        if penalized_gain > 0
        else grouping
    )


def _parsimony(grouping: Grouping, is_paid: bool) -> float:
    """Return the evidence against the count, in which small modules count less.

    Where no modules pay for their naming, those with the most gain are the best guess.
    """
    entropy = label_entropy(np.bincount(grouping.modules))
    nats = grouping.penalized_gain if is_paid else grouping.penalized_gain + entropy
    return nats / np.exp(_PARSIMONY * entropy / len(grouping.modules))


def _groupings(likelihood: JointLikelihood, points: Floats) -> Iterator[Grouping]:
    """Cut the points into pieces, join those step by step, and judge some steps."""
    most = int(np.clip(len(points) // _NODES_PER_PIECE, 2, _PIECES))
    pieces = renumber(clustered(points, most, np.random.default_rng(0), quick=True))
    placed = np.bincount(pieces, points.any(axis=1))
    steps, costs = join_by_ward(centres_of(points, pieces, len(placed)), placed)
    # A gap shows only against the joins above it, and the last pieces have too few.
    clear = [count for count in _gaps(costs) if count <= max(0.75 * most, 2)]
    gain, observed = likelihood.gains(pieces), np.bincount(pieces, likelihood.observed)
    best, is_over = 0.0, False
    for count in sorted({*_LADDER, *clear}):
        if count <= len(steps) and (count in clear or not is_over):
            owners = renumber(steps[count - 1])
            penalized_gain = sum(gain(owners)) - label_entropy(
                np.bincount(owners, observed)
            )
            yield (
                grouping := Grouping(
                    owners[pieces], penalized_gain, points, count in clear
                )
            )
            best = max(best, worth := _parsimony(grouping, is_paid=True))
            is_over = best > 0 and worth < _PAST_THE_PEAK * best


def _gaps(costs: Floats) -> list[int]:
    """Return the counts at which one more join would cost far more than the last."""
    counts = np.arange(2, len(costs) + 2)
    jumps = costs / (np.append(costs[1:], 0) + 1e-3 * costs.max(initial=0) + 1e-9)
    # Jumps by chance are larger among few groups.
    return counts[(jumps - 1) * np.sqrt(counts) > _GAP].tolist()
