"""Averaging the nodes' points over their surroundings."""

import numpy as np

from .._support.arrays import Floats, Sparse, row_sums, with_data
from .._support.linear import unit_rows
from .._support.products import Banded
from .._support.progress import tick
from .._support.threads import by_rows
from .spectrum import mixing_steps

FLAT = 3  # in so few dimensions, the distance from the centre tells groups apart too
_LEFT = 0.075  # of the way to the final points; going on changes no score


class Smoother:
    def __init__(self, links: Sparse) -> None:
        """`links` are symmetric, and may be negative."""
        amounts = with_data(links, np.abs(links.data))
        loop = float(amounts.data.mean()) if links.nnz else 1.0
        strengths = row_sums(amounts) + loop
        self._loops = (loop / strengths).astype(np.float32)[:, None]
        self._links, self._scales = links, strengths**-0.5
        self._count = mixing_steps(links)

    def __call__(self, own: Floats, restart: float) -> Floats:
        """At each step, a node adds the part `restart` of its own point again."""
        # Made for each call, since keeping it would take more memory than the links do.
        steps = Banded.of(self._links, self._scales)
        points = own

        def finish(moved: Floats, kept: Floats, loops: Floats, own: Floats) -> None:
            moved += kept * loops
            moved += own * np.float32(restart)
            if moved.shape[1] > FLAT:
                unit_rows(moved)
            else:
                moved /= np.float32(1 + restart)

        # Each step divides what is left to do by 1 + restart, or more.
        needed = np.log(_LEFT) / -np.log1p(max(restart, 1e-9))
        for _ in range(min(self._count, int(np.ceil(needed)))):
            tick()
            by_rows(finish, moved := steps @ points, points, self._loops, own)
            points = moved
        placed = np.einsum("ij,ij->i", points, points)[:, None] > 0
        centre = points.sum(axis=0) / max(int(placed.sum()), 1)
        return on_a_sphere(np.subtract(points, centre, out=points, where=placed))


def on_a_sphere(points: Floats) -> Floats:
    """Give the points a length of 1, in place: each one, or if flat, on average."""
    if points.shape[1] > FLAT:
        return unit_rows(points)
    points /= np.float32(max(np.linalg.norm(points) / len(points) ** 0.5, 1e-4))
    return points
