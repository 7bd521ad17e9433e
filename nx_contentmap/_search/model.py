"""The one model of a call. Every search, level, update and explanation uses it.

It is settled before the search, and alike for every seed: the fields that count, their
role, each batch's offset, and the nodes as points. At a fixed count the start decides
the result, and those points give the starts.
"""

from dataclasses import dataclass, field

import numpy as np

from .._embedding.smoothing import FLAT, on_a_sphere
from .._objectives.likelihood import JointLikelihood
from .._objectives.links import LinkStatistics
from .._support.arrays import Bools, Floats, components, row_sums
from .._support.caching import cached_property
from .._support.linear import DIMENSIONS, normalised, principal, unit_rows

# At each step a node adds this much of its own point again. That stops dense graphs
# from blurring, and lets sparse ones reach far.
_RESTART = 0.14
# Where less of a pattern than this survives a step, light smoothing is tried too.
_PERSISTENT = 0.7


@dataclass(frozen=True, eq=False)
class ContentPoints:
    """The attributes as points. They do not depend on the attributes' role."""

    likelihood: JointLikelihood
    by_count: dict[int, list[Floats]] = field(default_factory=dict)  # the latest

    @cached_property
    def own(self) -> Floats:
        """Each node's content, in the directions in which linked nodes agree."""
        fields, tests = self.likelihood.fields, self.likelihood.relevances
        found = [test.directions(DIMENSIONS) for test in tests]
        importances = [f.weight * w for f, (_, w) in zip(fields, found, strict=True)]
        ranked = np.sort(np.concatenate([[], *importances]))[::-1][:DIMENSIONS]
        if not len(ranked):
            return np.empty((self.likelihood.size, 0), np.float32)
        parts = [
            axes.along(np.diag(np.sqrt(each / ranked[0]))[:, each >= ranked[-1]])
            for (axes, _), each in zip(found, importances, strict=True)
        ]
        return on_a_sphere(np.hstack([part.points() for part in parts]))

    def smooth(self, own: Floats, restart: float) -> Floats:
        """Average points along the links. No difference between two sides is left."""
        graph, side = self.likelihood.graph, self.leading_side
        if side is None:
            return graph.smooth(own, restart)
        points = graph.smooth(own * side[:, None], restart)
        points[side] -= points[side].mean(axis=0)
        degrees = row_sums(graph.links) * side
        by_chance = (degrees @ points / degrees.sum()).astype(np.float32)
        points[~side] = (graph.links @ (points - by_chance))[~side]
        return unit_rows(points)

    @cached_property
    def leading_side(self) -> Bools | None:
        """In a two-mode graph whose sides have different fields, the richer side."""
        fields, sides = self.likelihood.fields, self.likelihood.graph.sides
        if sides is None or not fields:
            return None
        richest = max(fields, key=lambda field: field.lengths.sum()).present
        links = self.likelihood.graph.links
        # Each component is coloured on its own, so the field has to say which is which.
        if richest[links[np.flatnonzero(richest)].indices].mean() > 0.1:
            return None
        parts = components(links)
        agrees = np.bincount(parts, richest * (2.0 * sides - 1))[parts] >= 0
        return sides == agrees

    @cached_property
    def smoothed(self) -> Floats:
        graph = self.likelihood.graph
        restart = self.likelihood.weight * _RESTART
        return self.smooth(self.own, restart) if self.own.size else graph.points

    @property
    def lightly_smoothed(self) -> Floats:
        """It is not kept, since that would raise a large graph's peak of memory."""
        return self.smooth(self.own, self.likelihood.weight)

    @cached_property
    def is_persistent(self) -> bool:
        """Whether most of a pattern survives a step along a link.

        Noise lowers the agreement across one step and across two alike, so it cancels
        in their ratio.
        """
        links = self.likelihood.graph.links
        leading = np.einsum("ij,ij->j", self.own, self.own).argsort()[-FLAT - 1 :]
        points, steps = self.own[:, leading], normalised(links)
        reached, squares = steps @ points, np.einsum("ij,ij->i", points, points)
        linked = max(float(squares @ (np.diff(links.indptr) > 0)), 1e-9)
        steps.data **= 2
        back = float(squares @ row_sums(steps))
        two = (np.vdot(reached, reached) - back) / max(linked - back, 1e-9)
        # An agreement across one step that is below 0.05 is mostly chance.
        return bool(two > _PERSISTENT * max(np.vdot(points, reached) / linked, 0.05))


@dataclass(frozen=True, eq=False)
class Model:
    likelihood: JointLikelihood
    content: ContentPoints

    @classmethod
    def of(cls, likelihood: JointLikelihood) -> "Model":
        return cls(likelihood, ContentPoints(likelihood))

    @property
    def graph(self) -> LinkStatistics:
        return self.likelihood.graph

    @property
    def links_alone(self) -> "Model":
        return Model.of(JointLikelihood(self.graph))

    def smooth(self, own: Floats) -> Floats:
        return self.content.smooth(own, self.likelihood.weight * _RESTART)

    def by_content(self, count: int) -> Floats:
        """Return the points that the attributes give, or else those of the links."""
        return _for_groups(self.content.smoothed, count)

    def embeddings(self, count: int) -> list[Floats]:
        """Return the sets of points in which so many groups may show.

        Any sparse graph has cuts that few links cross, and they mislead. So the links
        get an embedding only where the content cannot tell this many groups apart.
        """
        if not self.content.own.size:
            return [self.by_content(count)]
        # The links go first, so that their work is over before the content's begins.
        links = (
            [] if self.content_spans(count) else [_for_groups(self.graph.points, count)]
        )
        own = self.by_content(count)
        found = [
            own,
            *(np.hstack([own, each]) * np.float32(0.5**0.5) for each in links),
            *links,
        ]
        if not self.content.is_persistent:
            found.append(_for_groups(self.content.lightly_smoothed, count))
        return found

    def for_placing(self, count: int) -> list[Floats]:
        """Return `embeddings`, and keep them for the rounds that place nodes."""
        if count not in self.content.by_count:
            self.content.by_count.clear()
            self.content.by_count[count] = self.embeddings(count)
        return self.content.by_count[count]

    def content_spans(self, count: int) -> bool:
        """Whether the content is all that it takes to tell this many groups apart."""
        likelihood = self.likelihood
        if likelihood.as_prior:
            return False
        if likelihood.batches is not None:
            return True  # no link says which groups of two samples are the same
        dimensions = sum(test.dimensions for test in likelihood.relevances)
        return likelihood.weight >= 1 and dimensions >= count - 1


def _for_groups(points: Floats, count: int) -> Floats:
    """Return the points in as few dimensions as this many groups need."""
    # k groups span k − 1 dimensions; the spare ones hold groups of unequal strength.
    most = max(2 * count, FLAT + 1)
    return points if points.shape[1] <= most else unit_rows(principal(points, most))
