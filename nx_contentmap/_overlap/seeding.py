"""CESNA's start: locally minimal neighbourhoods, after Gleich and Seshadhri."""

import numpy as np
from scipy.sparse import csgraph

from .._support.arrays import (
    Floats,
    Sparse,
    blocks,
    entry_rows,
    keep_entries,
    ratio,
    row_sums,
)

# A pair or a triangle that stands apart has no cut at all, and says little.
_FEWEST_NEIGHBOURS = 4
_WEDGES = 1 << 22  # paths of two links at a time


def seed_costs(links: Sparse) -> Floats:
    """Return each neighbourhood's conductance, less half of its node's clustering.

    Conductance alone favours the nodes in an overlap, whose neighbours are two groups.
    """
    degrees, triangles = np.diff(links.indptr).astype(float), _triangles(links)
    volumes = degrees + links @ degrees
    cuts = volumes - 2 * (degrees + triangles)
    smaller = np.minimum(volumes, links.nnz - volumes)
    conductances = np.where(smaller > 0, ratio(cuts, smaller), 1)
    return conductances - ratio(triangles, degrees * (degrees - 1))


def _triangles(links: Sparse) -> Floats:
    """Count each node's triangles along links of rising degree, so hubs are cheap."""
    ranks = np.diff(links.indptr).argsort(kind="stable").argsort()
    rising = keep_entries(links, ranks[entry_rows(links)] < ranks[links.indices])
    counts = np.zeros(len(ranks))
    # In a triangle of lowest, middle and highest node, each closes a path of two.
    for block in blocks(links @ np.diff(rising.indptr), _WEDGES):
        closed = (links[block] @ rising).multiply(links[block])
        counts[block] = row_sums(closed.tocsr())
    return counts


def start(links: Sparse, costs: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Give each community the best neighbourhood that earlier ones leave uncovered."""
    size = links.shape[0]
    degrees = np.diff(links.indptr)
    costs = costs + (degrees < _FEWEST_NEIGHBOURS) + 4 * (degrees == 0)
    # A community could never grow out of a small component.
    component = csgraph.connected_components(links)[1]
    costs += 2 * (10 * count * np.bincount(component, degrees) < links.nnz)[component]
    costs += 1e-9 * rng.random(size)
    strengths, covered = np.zeros((size, count)), np.zeros(size)
    for group in strengths.T:
        seed = (costs + (covered + links @ covered) / (degrees + 1)).argmin()
        group[links.indices[links.indptr[seed] : links.indptr[seed + 1]]] = 1
        group[seed], costs[seed] = 1, np.inf
        # A node with half of its links into the group is as good as in it.
        near = np.minimum(group + 2 * ratio(links @ group, degrees), 1)
        covered = np.maximum(covered, near)
    return strengths
