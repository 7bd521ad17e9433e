"""The patterns on which linked nodes agree most: the links' leading eigenvectors."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._support.arrays import Floats, Ints, Sparse, ratio, row_sums
from .._support.linear import DIMENSIONS, orthonormal
from .._support.products import Banded
from .._support.progress import tick
from .._support.threads import by_rows

_FEWEST_ROUNDS = 3  # of the filter; the first only finds out where to put it
_DEGREE = 4  # steps between orthogonalisations; more would outrun single precision
# Each step visits a node's neighbours, so a denser graph needs fewer of them.
_VISITS, _FEWEST_STEPS, _MOST_STEPS = 240, 6, 20
_ABOVE_CHANCE = 1.03  # two random graphs' first eigenvalues differ by less
# Below this fall from the first eigenvalue to the last, the graph is like a lattice.
_FALL = 0.25


class Spectrum(NamedTuple):
    values: Floats  # falling
    vectors: Floats  # nodes × values

    @property
    def spectral_gap(self) -> float:
        """From 0 on a lattice, which has equally good cuts everywhere, up to 1."""
        fall = 1 - ratio(self.values[-1], self.values[0])
        return float(np.clip(fall / _FALL, 0, 1) ** 2)

    @property
    def is_lattice(self) -> bool:
        """Whether the links offer any number of patches, and no groups of their own."""
        return self.spectral_gap < 0.5

    def points(self) -> Floats:
        excess = np.maximum(self.values - max(self.values[-1], 0), 0)
        scales = np.sqrt(len(self.vectors) * ratio(excess, excess[0]))
        return self.vectors * scales.astype(np.float32)


def mixing_steps(links: Sparse) -> int:
    """Return after how many steps an average over the neighbours changes little."""
    steps = _VISITS * links.shape[0] // max(links.nnz, 1)
    return int(np.clip(steps, _FEWEST_STEPS, _MOST_STEPS))


def link_spectrum(links: Sparse, rank: int = DIMENSIONS) -> Spectrum:
    """Return the spectrum of symmetric links, less what their degrees alone explain.

    Half the mean strength is added to each node's (Qin and Rohe 2013), so that loose
    pairs and long tails do not fill it. Links may be negative.
    """
    size, net = links.shape[0], row_sums(links)
    strength = net
    if links.data.min(initial=0) < 0:
        strength = row_sums(abs(links))
    usual = strength.sum() / max(np.count_nonzero(strength), 1)
    scales = ratio(strength > 0, np.sqrt(strength + usual / 2))
    matrix = Banded.of(links, scales)
    signs = np.array([strength + net, strength - net]) / 2
    chance = ratio(signs * scales, np.sqrt(signs.sum(axis=1))[:, None]).astype("f4")
    against = np.ascontiguousarray(chance.T * np.array([1, -1], np.float32))

    def step(points: Floats) -> Floats:
        tick()
        moved, sums = matrix @ points, chance @ points
        by_rows(
            lambda rows, own: np.subtract(rows, own @ sums, out=rows), moved, against
        )
        return moved

    shape = size, min(rank, size // 2 + 1)
    points = np.random.default_rng(0).random(shape, np.float32) - np.float32(0.5)
    points[strength == 0] = 0
    moved, least, floor = step(points), 0.0, -_reach(step, points[:, :1])
    for _ in range(max(mixing_steps(links) // _DEGREE, _FEWEST_ROUNDS)):
        # A Chebyshev polynomial damps all from the floor up to the least kept value.
        centre, radius = np.array([least + floor, least - floor], np.float32) / 2
        moved -= centre * points
        moved /= radius
        before, points = points, moved
        for _ in range(_DEGREE - 1):
            by_rows(
                partial(_recur, centre, radius), moved := step(points), points, before
            )
            before, points = points, moved
        del before, moved  # on a large graph, these set the peak of memory
        moved = step(points := orthonormal(points))
        values, turns = np.linalg.eigh((points.T @ moved).astype(float))
        least = max(values[0], 0)
    return Spectrum(values[::-1], points @ turns[:, ::-1].astype(np.float32))


def _recur(
    centre: float, radius: float, moved: Floats, points: Floats, before: Floats
) -> None:
    """Turn `moved` into the next term of the Chebyshev recurrence."""
    moved -= centre * points
    moved *= 2 / radius
    moved -= before


def _reach(step: Callable[[Floats], Floats], point: Floats) -> float:
    """Return a little more than the size of the largest eigenvalue, of either sign."""
    length = 1.0
    for _ in range(_MOST_STEPS):
        point = step(point / np.float32(length))
        length = max(float(np.linalg.norm(point)), 1e-3)
    return 1.1 * length


def shuffled(links: Sparse, parts: Ints) -> Sparse:
    """Pair the links' ends anew within each part, which keeps every node's degree."""
    upper = sparse.triu(links, 1)
    order = parts[upper.row].argsort(kind="stable")
    ends = np.r_[upper.row, upper.col]
    draws = np.random.default_rng(0).random(len(ends))
    first, second = ends[(parts[ends] + draws).argsort()].reshape(-1, 2).T
    amounts = upper.data[order] * (first != second)
    random = sparse.csr_array((amounts, (first, second)), links.shape)
    return random + random.T


def beats_chance(links: Sparse, spectrum: Spectrum) -> bool:
    """Say whether the links show more than they would if their ends were shuffled."""
    random = link_spectrum(shuffled(links, np.zeros(links.shape[0], np.intp)))
    return bool(spectrum.values[0] > _ABOVE_CHANCE * random.values[0])
