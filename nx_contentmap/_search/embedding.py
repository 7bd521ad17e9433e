"""Nodes as points on a sphere, near where their content and their surroundings agree.

At a fixed count the start decides the result, and these points give the starts.
"""

from functools import cached_property

import numpy as np
from scipy import sparse

from .._model.evidence import Evidence
from .._model.relevance import rank_for
from .._support.arrays import Bools, Floats, Sparse, with_data
from .._support.linear import (
    banded,
    normalised,
    principal,
    principal_axes,
    unit_rows,
    unit_sparse_rows,
)
from .._support.progress import tick

# At each step a node keeps this much of its own point. That stops dense graphs from
# blurring, and lets sparse ones reach far. After twenty steps, little changes.
_OWN_SHARE, _STEPS = 0.15, 20
_FAR_OWN_SHARE, _FAR_STEPS = 0.02, 50
_LINK_RANK = 64  # more adds noise: a node's links say less than a text does
# A denser graph mixes in fewer steps. Past this many link ends that is worth using:
# each node then visits about `_VISITS` neighbours, beyond three steps.
_LARGE, _VISITS = 1_000_000, 80
# k groups span k − 1 dimensions; the spare ones hold groups of unequal strength.
_DIMENSIONS_PER_GROUP = 2


class Embedding:
    """The points depend on no seed, so that all trials share them."""

    def __init__(self, evidence: Evidence) -> None:
        self.evidence = evidence
        links = evidence.links
        self._rank = min(rank_for(links), max(evidence.size // 3, 2))
        self._steps = _STEPS
        if links.nnz >= _LARGE:
            self._steps = min(3 + _VISITS * evidence.size // links.nnz, _STEPS // 2)

    @cached_property
    def by_content(self) -> Floats | None:
        """The directions in which linked nodes agree, averaged over surroundings."""
        own = self._own_content()
        return None if own is None else self.smooth(own)

    def _own_content(self) -> Floats | None:
        evidence = self.evidence
        found = [test.projection() for test in evidence.relevances]
        strengths = [
            field.weight * worth
            for field, (_, worth) in zip(evidence.fields, found, strict=True)
        ]
        ranked = np.sort(np.concatenate([[], *strengths]))[::-1][: self._rank]
        if not len(ranked) or not ranked[0]:
            return None
        parts = []
        for (projection, _), strength in zip(found, strengths, strict=True):
            kept = strength >= ranked[-1]
            # Whitened axes have length 1 over all nodes, so this makes rows about 1.
            scales = np.sqrt(evidence.size * strength / ranked[0])
            parts.append(projection.along(np.diag(scales)[:, kept]).points())
        return unit_rows(np.hstack(parts))

    @cached_property
    def by_content_alone(self) -> Floats:
        """The content as it is, for links so noisy that averaging would blur it."""
        pairs = zip(self.evidence.fields, self.evidence.relevances, strict=True)
        parts = [test.plain_projection().points() * f.weight**0.5 for f, test in pairs]
        points = np.hstack(parts)
        return unit_rows(points / max(np.abs(points).max(initial=0), 1e-30))

    def content_spans(self, count: int) -> bool:
        """Whether content alone has the dimensions to tell this many groups apart."""
        return self.by_content is not None and self.by_content.shape[1] >= count - 1

    @cached_property
    def by_links(self) -> Floats | None:
        """Whom each node links to, averaged over its surroundings."""
        return None if self._own_links is None else self.smooth(self._own_links)

    @cached_property
    def by_far_links(self) -> Floats | None:
        """The same over wider surroundings, as large groups in sparse graphs need."""
        if self._own_links is None or self._steps < _STEPS:
            return None
        return self.smooth(self._own_links, _FAR_OWN_SHARE, _FAR_STEPS)

    @cached_property
    def _own_links(self) -> Floats | None:
        # A link to itself would say nothing about an isolated node.
        linked = np.diff(self.evidence.links.indptr) > 0
        return self._reduced(self._with_loops(linked))

    @cached_property
    def by_direction(self) -> Floats | None:
        """Whom each node sends more to than it receives from, and the reverse."""
        if not self.evidence.directed:
            return None
        weights = self.evidence.weights
        return self._reduced(weights - weights.T)

    def smooth(self, own: Floats, share: float = _OWN_SHARE, steps: int = 0) -> Floats:
        points, own = own, own * np.float32(share / (1 - share))
        for _ in range(steps or self._steps):
            tick()
            points = self._smoother @ points
            points += own
            unit_rows(points)
        points -= points.mean(axis=0)
        return unit_rows(points)

    def spread(self, own: Floats) -> Floats:
        """Average over the surroundings, as `smooth` does, but let the values fade."""
        values = own = own.astype(np.float32)
        for _ in range(self._steps):
            values = (1 - _OWN_SHARE) * (self._smoother @ values) + _OWN_SHARE * own
        return values

    def _reduced(self, rows: Sparse) -> Floats | None:
        present = np.diff(rows.indptr) > 0
        rows = unit_sparse_rows(rows)
        rows = banded(with_data(rows, rows.data.astype(np.float32)))
        projection, squares = principal_axes(
            rows, present, min(self._rank, _LINK_RANK), np.random.default_rng(0)
        )
        return unit_rows(projection.points()) if len(squares) else None

    def _with_loops(self, looped: Bools) -> Sparse:
        """Return the links, and one of mean weight from these nodes to themselves."""
        links = self.evidence.links
        loops = sparse.diags_array(looped * (links.data.mean() if links.nnz else 1.0))
        return normalised(links + loops.tocsr())

    @cached_property
    def _smoother(self) -> Sparse:
        return banded(self._with_loops(np.ones(self.evidence.size, bool)))


def for_groups(points: Floats, count: int) -> Floats:
    """Return the points in as few dimensions as this many groups need."""
    return unit_rows(principal(points, _DIMENSIONS_PER_GROUP * count))
