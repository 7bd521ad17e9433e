"""From strengths to communities, and from those to one community a node."""

import numpy as np
from scipy.sparse import csgraph

from .._support.aggregation import members
from .._support.arrays import (
    Bools,
    Floats,
    Ints,
    Sparse,
    components,
    entry_rows,
    factorize,
    label_count,
    largest_per_row,
    renumber,
)
from .._support.linear import unit_sparse_rows
from .fit import AffiliationObjective, Ascent


def belonging(strengths: Floats) -> Bools:
    """Mark the strengths at which two members link with probability 1/n or more."""
    return strengths >= np.sqrt(-np.log1p(-1 / max(len(strengths), 2)))


def fit_distinct(
    objective: AffiliationObjective, strengths: Floats, min_size: int
) -> Ascent:
    """Fit; join repeated communities, drop small ones, and fit on, until none is."""
    weights = None
    while True:
        fit = Ascent(objective, strengths, weights).run()
        columns = belonging(fit.strengths).T
        distinct, which = factorize(column.tobytes() for column in columns)
        same = members(which, len(distinct))
        firsts = same.indices[same.indptr[:-1]]
        kept = columns[firsts].sum(axis=1) >= max(min_size, 2)
        if kept.sum() == len(columns):
            return fit
        # Link rates are sums of products, so repeats add up in squares.
        strengths = np.sqrt(same @ fit.strengths.T**2)[kept].T.copy()
        weights = fit.weights[np.append(firsts[kept], -1)]


def strongest(strengths: Floats, links: Sparse, values: Sparse | None) -> Ints:
    """Give each node its strongest community, or that of the nearest node with one.

    A connected component in which no node has any goes to the community whose `values`
    are most like its own. If none has any of them, it is a community of its own.
    """
    count, parts = strengths.shape[1], components(links)
    modules, reached = count + parts, np.zeros(len(parts), bool)
    # Without links, a strength rests on one node's own values, and means little.
    placed = np.flatnonzero(strengths.any(axis=1) & (np.diff(links.indptr) > 0))
    if len(placed):
        *_, sources = csgraph.dijkstra(
            links, indices=placed, return_predecessors=True, min_only=True
        )
        reached = sources >= 0
        modules[reached] = strengths.argmax(axis=1)[sources[reached]]
    if values is not None and reached.any() and not reached.all():
        profiles = unit_sparse_rows(members(modules, label_count(modules)) @ values)
        likeness = profiles[count:] @ profiles[:count].T
        best, homes = largest_per_row(likeness), np.arange(label_count(modules))
        homes[count + entry_rows(likeness)[best]] = likeness.indices[best]
        modules = homes[modules]
    return renumber(modules)
