"""Nodes as points, near each other where their content and surroundings agree.

At a fixed count the start decides the result, and these points give the starts.
"""

import numpy as np

from ..._embedding.spectrum import mixing_steps
from ..._objectives.likelihood import JointLikelihood
from ..._support.arrays import Floats, Sparse, ratio, row_sums, with_data
from ..._support.caching import cached_property
from ..._support.linear import (
    DIMENSIONS,
    normalised,
    principal,
    principal_axes,
    unit_rows,
)
from ..._support.progress import tick
from ..._support.threads import by_rows

# At each step a node adds this much of its own point again. That stops dense graphs
# from blurring, and lets sparse ones reach far.
_CONTENT_RESTART = 0.14
_LINKS_RESTART = 0.03  # the links' points are averages already
# Where less of a pattern than this survives a step, light smoothing is tried too.
_PERSISTENT = 0.7
_FAINT = 0.05  # a lower agreement between linked nodes is mostly chance
_LOOSE = 0.03  # a point is about 1 long; a pair off the main graph gets less than this
_FLAT = 3  # in so few dimensions, the distance from the centre tells groups apart too


class Embedder:
    """The points depend on no seed, so that all trials share them."""

    def __init__(self, likelihood: JointLikelihood) -> None:
        self.likelihood = likelihood
        self.weight = max((field.weight for field in likelihood.fields), default=1)

    @cached_property
    def links_alone(self) -> "Embedder":
        other = Embedder(self.likelihood.with_fields([]))
        vars(other)["_by_links"] = self._by_links
        other.likelihood.share_cache(self.likelihood)
        return other

    def by_content(self, count: int) -> Floats:
        """Return the points that the attributes give, if there are any."""
        points = self._by_links if self._own is None else self._by_content
        return _for_groups(points, count)

    def embeddings(self, count: int) -> list[Floats]:
        """Return the sets of points in which so many groups may show.

        Any sparse graph has cuts that few links cross, and they mislead. So the links
        get an embedding only where the content cannot tell this many groups apart.
        """
        if self._own is None:
            return [_for_groups(self._by_links, count)]
        # The links go first, so that their work is over before the content's begins.
        links = (
            None if self.content_spans(count) else _for_groups(self._by_links, count)
        )
        embeddings = [_for_groups(self._by_content, count)]
        if links is not None:
            embeddings += [
                np.hstack([embeddings[0], links]) * np.float32(0.5**0.5),
                links,
            ]
        if not self._is_persistent:
            embeddings.append(_for_groups(self.smooth(self._own, self.weight), count))
        return embeddings

    def content_spans(self, count: int) -> bool:
        """Whether the content is all that it takes to tell this many groups apart."""
        if self.likelihood.as_prior:
            return False
        if self.likelihood.batches is not None:
            return True  # no link says which groups of two samples are the same
        dimensions = sum(test.dimensions for test in self.likelihood.relevances)
        return self.weight >= 1 and dimensions >= count - 1

    @cached_property
    def _is_persistent(self) -> bool:
        """Whether the content's patterns carry well along the links."""
        assert self._own is not None
        leading = np.einsum("ij,ij->j", self._own, self._own).argsort()[-_FLAT - 1 :]
        return _persistence(self.likelihood.links, self._own[:, leading]) > _PERSISTENT

    @cached_property
    def _by_content(self) -> Floats:
        assert self._own is not None
        return self.smooth(self._own)

    @cached_property
    def _own(self) -> Floats | None:
        """Each node's content, in the directions in which linked nodes agree."""
        likelihood = self.likelihood
        found = [test.directions(DIMENSIONS) for test in likelihood.relevances]
        importances = [
            f.weight * w for f, (_, w) in zip(likelihood.fields, found, strict=True)
        ]
        ranked = np.sort(np.concatenate([[], *importances]))[::-1][:DIMENSIONS]
        if not len(ranked):
            return None
        parts = [
            axes.along(np.diag(np.sqrt(worth / ranked[0]))[:, worth >= ranked[-1]])
            for (axes, _), worth in zip(found, importances, strict=True)
        ]
        return _on_a_sphere(np.hstack([part.points() for part in parts]))

    @cached_property
    def _by_links(self) -> Floats:
        """The links' leading patterns, or their direction if that is all they show."""
        likelihood = self.likelihood
        arcs = [layer.weights for layer in likelihood.layers if layer.directed]
        if arcs and not likelihood.has_structure:
            net: Sparse = sum(each - each.T for each in arcs)
            linked = np.diff(net.indptr) > 0
            if net.nnz:
                return unit_rows(principal_axes(net, linked, DIMENSIONS)[0].points())
        points = likelihood.spectrum.points()
        # Loose pairs and triples have no part in these patterns, and get no vote.
        points[np.linalg.norm(points, axis=1) < _LOOSE] = 0
        return self.smooth(unit_rows(points), _LINKS_RESTART)

    def smooth(self, own: Floats, restart: float | None = None) -> Floats:
        """Average points over their surroundings, and each step add their own again."""
        restart = self.weight * _CONTENT_RESTART if restart is None else restart
        scales, loops = self._smoother
        steps = self.likelihood.banded.scaled(scales)
        points, own = own.copy(), own * np.float32(restart)

        def finish(moved: Floats, kept: Floats, loops: Floats, own: Floats) -> None:
            moved += np.multiply(kept, loops, out=kept)
            moved += own
            if moved.shape[1] > _FLAT:
                unit_rows(moved)
            else:
                moved /= np.float32(1 + restart)

        for _ in range(mixing_steps(self.likelihood.links)):
            tick()
            by_rows(finish, moved := steps @ points, points, loops, own)
            points = moved
        placed = np.einsum("ij,ij->i", points, points)[:, None] > 0
        centre = points.sum(axis=0) / max(int(placed.sum()), 1)
        return _on_a_sphere(np.subtract(points, centre, out=points, where=placed))

    @cached_property
    def _smoother(self) -> tuple[Floats, Floats]:
        """One over the root of each node's strength, and a loop's part of that."""
        links = self.likelihood.signed
        amounts = with_data(links, np.abs(links.data))
        loop = float(amounts.data.mean()) if links.nnz else 1.0
        strengths = row_sums(amounts) + loop
        loops = (loop / strengths).astype(np.float32)[:, None]
        return strengths**-0.5, loops


def _persistence(links: Sparse, points: Floats) -> float:
    """Return how much of a node's pattern survives a step along a link, from 0 to 1.

    Noise in the points lowers the agreement across one step and across two alike, so
    it cancels in their ratio.
    """
    steps = normalised(links)
    reached, squares = steps @ points, np.einsum("ij,ij->i", points, points)
    linked = float(squares @ (np.diff(links.indptr) > 0))
    steps.data **= 2
    back = float(squares @ row_sums(steps))
    one = ratio(np.vdot(points, reached), linked)
    two = ratio(np.vdot(reached, reached) - back, linked - back)
    return float(two) / max(float(one), _FAINT)


def _for_groups(points: Floats, count: int) -> Floats:
    """Return the points in as few dimensions as this many groups need."""
    # k groups span k − 1 dimensions; the spare ones hold groups of unequal strength.
    most = max(2 * count, _FLAT + 1)
    return points if points.shape[1] <= most else unit_rows(principal(points, most))


def _on_a_sphere(points: Floats) -> Floats:
    """Give the points a length of 1, in place: each one, or if flat, on average."""
    if points.shape[1] > _FLAT:
        return unit_rows(points)
    points /= np.float32(max(np.linalg.norm(points) / len(points) ** 0.5, 1e-4))
    return points
