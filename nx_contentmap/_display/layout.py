"""Where things go in a drawing: groups as discs or tiles, and nodes within them."""

import networkx as nx
import numpy as np
from scipy import optimize, spatial

from .._support.arrays import Floats, Ints, Sparse, ratio, row_sums

_PACKING_STEPS, _SEATING_ROUNDS = 300, 12  # after these, nothing moves that would show
_MOST_SEATED = 1000  # nodes in a group; seating compares each with every seat


def pack(radii: Floats, ties: Sparse) -> Floats:
    """Return centres for discs that do not overlap, with tied ones near each other."""
    pulls = ties / max(ties.max(), 1e-300)
    graph = nx.from_scipy_sparse_array(pulls)
    centres = np.array(list(nx.spring_layout(graph, seed=0).values()))
    centres *= 2 * np.sqrt((radii**2).sum())
    centres += np.random.default_rng(0).normal(0, radii.min() / 10, centres.shape)
    totals = row_sums(pulls)[:, None]
    for step in range(_PACKING_STEPS):
        heat = max(1 - 1.25 * step / _PACKING_STEPS, 0)
        centres += 0.04 * heat * ratio(pulls @ centres - totals * centres, totals)
        centres *= 1 - heat * np.array([0.015, 0.03])  # a wide heap suits a page
        near = spatial.KDTree(centres).query_pairs(
            2 * radii.max(), output_type="ndarray"
        )
        first, second = near.T
        apart = centres[first] - centres[second]
        distances = np.maximum(np.hypot(*apart.T), 1e-9)
        depths = np.maximum(radii[first] + radii[second] - distances, 0)
        pushes = apart * (depths / distances / (radii[first] + radii[second]))[:, None]
        np.add.at(centres, first, pushes * radii[second, None])
        np.add.at(centres, second, -pushes * radii[first, None])
    return centres


def disc_radii(sizes: Ints) -> Floats:
    """Return the room that `seat` needs for groups of these sizes."""
    return np.sqrt(sizes - 0.5) + 0.6


def seat(groups: Ints, centres: Floats, links: Sparse) -> Floats:
    """Spread each group over its disc like sunflower seeds, with neighbours close."""
    order = groups.argsort(kind="stable")
    seated = np.split(order, np.bincount(groups).cumsum()[:-1])
    places = centres[groups]
    for nodes in seated:
        turns = np.arange(len(nodes))
        seeds = np.sqrt(turns + 0.5) * np.exp(1j * np.pi * (3 - 5**0.5) * turns)
        seeds -= seeds.mean()
        places[nodes] += np.column_stack([seeds.real, seeds.imag])
    weights = links.astype(bool).astype(float)
    for _ in range(_SEATING_ROUNDS):
        wishes = ratio(weights @ places, row_sums(weights)[:, None])
        for nodes in seated:
            if 1 < len(nodes) <= _MOST_SEATED:
                costs = spatial.distance.cdist(
                    wishes[nodes], places[nodes], "sqeuclidean"
                )
                places[nodes] = places[nodes][optimize.linear_sum_assignment(costs)[1]]
    return places


def tile(amounts: Floats, box: Floats) -> Floats:
    """Divide a box (left, bottom, right, top) into near squares with these areas.

    Strips are cut along the shorter side, each filled while that makes its tiles more
    square (Bruls, Huizing and van Wijk 2000).
    """
    left, bottom, right, top = box
    tiles = np.tile([left, top, left, top], (len(amounts), 1)).astype(float)
    waiting = np.flatnonzero(amounts > 1e-9 * amounts.sum())
    areas = ratio(amounts, amounts.sum()) * (right - left) * (top - bottom)
    while len(waiting):
        side, own = min(right - left, top - bottom), areas[waiting]
        depths = own.cumsum() / side
        worst = np.maximum(
            np.maximum.accumulate(own) / depths**2,
            depths**2 / np.minimum.accumulate(own),
        )
        count = int(worst.argmin()) + 1
        strip, depth, waiting = waiting[:count], depths[count - 1], waiting[count:]
        ends = np.append(0, own[:count].cumsum()) / depth
        if right - left >= top - bottom:
            sides = left, top - ends[1:], left + depth, top - ends[:-1]
            left += depth
        else:
            sides = left + ends[:-1], top - depth, left + ends[1:], top
            top -= depth
        tiles[strip] = np.column_stack(np.broadcast_arrays(*sides))
    return tiles
