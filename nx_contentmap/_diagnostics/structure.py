"""How the links fall within and between communities, in the user's own weights."""

from functools import cached_property
from typing import Any

import numpy as np

from .._adapters.base import Links
from .._support.aggregation import members
from .._support.arrays import (
    Floats,
    Ints,
    Sparse,
    entry_rows,
    keep_entries,
    label_count,
    per_group,
    pieces,
    rank_in_run,
    ratio,
    row_sums,
    sum_by_label,
    with_data,
)

NEXT_TO_NOTHING = 0.01  # of modularity
BY_CHANCE = (
    "These communities hold no more links than chance would put in them, so they are "
    "not groups of nodes that are linked with each other."
)
_NEAREST = 3  # communities that are named for each


class Structure:
    """The figures follow NetworkX's definitions, also for self-loops and direction.

    Shares are those of the positive links. Negative ones count in the modularity.
    """

    def __init__(self, links: Links, modules: Ints) -> None:
        self._modules, self._count = modules, label_count(modules)
        self._weights, self.directed = links
        self._belonging = members(modules, self._count)

    @cached_property
    def _signed(self) -> Sparse:
        """Each edge from every end that it can be left by: an undirected loop twice."""
        weights = self._weights
        if self.directed:
            return weights
        return with_data(
            weights, weights.data * (1 + (entry_rows(weights) == weights.indices))
        )

    @cached_property
    def _arcs(self) -> Sparse:
        arcs = self._signed
        return arcs if (arcs.data > 0).all() else keep_entries(arcs, arcs.data > 0)

    @cached_property
    def ends(self) -> Sparse:
        """Each edge from both of its ends."""
        return self._arcs + self._arcs.T if self.directed else self._arcs

    @cached_property
    def _towards(self) -> Sparse:
        """Nodes × communities: the weight of a node's links to each."""
        return self.ends @ self._belonging.T.tocsr()

    @cached_property
    def _between(self) -> Sparse:
        return self._summed(self._arcs)

    def _summed(self, arcs: Sparse) -> Sparse:
        return self._belonging @ arcs @ self._belonging.T.tocsr()

    @cached_property
    def modularity(self) -> float:
        """With negative links, it is that of Gómez, Jensen and Arenas (2009)."""
        surplus = _surplus(self._between)
        if self._arcs is not self._signed:
            surplus -= _surplus(self._summed(self._arcs - self._signed))
        return surplus / (float(np.abs(self._signed.data).sum()) or 1)

    @property
    def is_by_chance(self) -> bool:
        """Whether several communities hold no more of the links than chance would."""
        is_split = np.count_nonzero(row_sums(self._between)) > 1
        return bool(is_split and self.modularity < NEXT_TO_NOTHING)

    def edges(self) -> list[tuple[int, int, float]]:
        """Return the summed weights between the communities, and inside each."""
        between = self._summed(self._signed).tocoo()
        sources, targets, weights = between.row, between.col, between.data
        if not self.directed:
            weights = np.where(sources == targets, weights / 2, weights)
        kept = (sources <= targets) | self.directed
        return sorted(
            zip(
                *(each[kept].tolist() for each in (sources, targets, weights)),
                strict=True,
            )
        )

    @cached_property
    def node_inside(self) -> Floats:
        """The part of each node's link weight that stays in its community."""
        towards, rows = self._towards, entry_rows(self._towards)
        own = towards.data * (towards.indices == self._modules[rows])
        return ratio(sum_by_label(rows, own, len(self._modules)), row_sums(towards))

    def details(self) -> dict[str, Any]:
        """Return the figures of each community. `bridges` holds positions of nodes."""
        between, inner = self._between, self._between.diagonal()
        sent, received = row_sums(between), row_sums(between.T)
        cut = (sent + received - 2 * inner) / (1 if self.directed else 2)
        parts = pieces(self.ends, self._modules)
        nearest, bridges = self._nearest()
        return {
            "inside": ratio(2 * inner, sent + received),
            "conductance": ratio(cut, np.minimum(sent, sent.sum() - sent)),
            "pieces": np.bincount(
                per_group(self._modules, parts), minlength=self._count
            ),
            "nearest": nearest,
            "bridges": bridges,
        }

    def _nearest(self) -> tuple[list[tuple[int, ...]], list[tuple[int, ...]]]:
        """Return the communities that each has most weight to, and through whom."""
        towards, nodes = self._towards, entry_rows(self._towards)
        out = np.flatnonzero(
            (towards.indices != self._modules[nodes]) & (towards.data > 0)
        )
        nodes, weights = nodes[out], towards.data[out]
        keys = (
            self._modules[nodes].astype(np.int64) * self._count + towards.indices[out]
        )
        order = np.lexsort((-weights, keys))
        pairs, firsts = np.unique(keys[order], return_index=True)
        totals = np.add.reduceat(weights[order], firsts) if len(pairs) else weights
        homes, others = np.divmod(pairs, max(self._count, 1))
        best = np.lexsort((-totals, homes))
        best = best[rank_in_run(homes[best]) < _NEAREST]
        stops = np.bincount(homes[best], minlength=self._count).cumsum().tolist()
        spans = list(map(slice, [0, *stops], stops))
        near, via = others[best].tolist(), nodes[order[firsts[best]]].tolist()
        return [tuple(near[s]) for s in spans], [tuple(via[s]) for s in spans]

    def neighbours(self, node: int) -> Ints:
        """Return the other nodes that a node has a positive link with, either way."""
        span = slice(*self.ends.indptr[node : node + 2])
        found = self.ends.indices[span]
        return found[found != node]


def _surplus(between: Sparse) -> float:
    """Return the weight inside the communities, less what chance would put there."""
    by_chance = ratio(row_sums(between), between.sum()) @ row_sums(between.T)
    return float(between.diagonal().sum() - by_chance)
