"""k-means on dense or sparse rows. SciPy's takes dense rows only, and seeds slowly."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .arrays import Floats, Ints, components, csr, rank_in_run, renumber, run_starts
from .linear import Rows
from .threads import threaded

_STEPS = 30  # a guard: `_SETTLED` nearly always ends the iteration sooner
_SETTLED = 1e-4  # the relative gain at which to stop
_FEW_CELLS = 1 << 16  # up to here, a dense product is quicker than making a sparse one
_NARROW = 64  # columns; a copy of so few is small, and quicker to multiply by
_WARD_BLOCK = 512  # clusters that are all compared with each other
_CELLS = 1 << 18  # distances at a time, so that they stay in the cache


class Clusters(NamedTuple):
    labels: Ints
    centres: Floats
    inertia: float


def kmeans(
    points: Rows,
    count: int,
    rng: np.random.Generator,
    steps: int = _STEPS,
    *,
    whole: bool = False,
) -> Clusters:
    """Cluster the rows from a greedy k-means++ start. A cluster may end up empty.

    With `whole`, the centres' coordinates are kept whole numbers.
    """
    return refine(points, _seed(points, count, rng), steps, whole=whole)


def refine(
    points: Rows, centres: Floats, steps: int = _STEPS, *, whole: bool = False
) -> Clusters:
    """Run Lloyd's iteration from these centres."""
    total, inertia = float(_squared_norms(points).sum()), np.inf
    across = _transposed(points)
    for _ in range(steps):
        labels = _nearest(across, centres)
        sizes = np.bincount(labels, minlength=len(centres))
        centres = np.where(
            sizes[:, None], centres_of(points, labels, len(sizes)), centres
        )
        before, inertia = inertia, total - float(sizes @ _squared_norms(centres))
        centres = np.rint(centres) if whole else centres
        if before - inertia <= _SETTLED * inertia:
            break
    return Clusters(labels, centres, max(inertia, 0))


def join_by_ward(centres: Floats, sizes: Floats | Ints) -> tuple[list[Ints], Floats]:
    """Join clusters two at a time, those first that add least to the variance.

    Return each cluster's group when 1, 2, … groups are left, and the variance that
    was added by the join that left 1, 2, …. SciPy's `ward` takes no sizes.
    """
    centres, sizes = centres.astype(float), np.maximum(sizes, 1e-9)
    costs = squared_distances(centres, centres) / np.add.outer(1 / sizes, 1 / sizes)
    np.fill_diagonal(costs, np.inf)
    owners: Ints = np.arange(len(sizes))
    steps, prices = [owners], []
    for _ in range(len(sizes) - 1):
        kept, gone = pair = list(divmod(int(costs.argmin()), len(sizes)))
        total = sizes[pair].sum()
        prices.append(costs[kept, gone])
        # The update of Lance and Williams. Groups that are gone stay infinitely far.
        joined = (sizes + sizes[pair, None]) * costs[pair]
        joined = (joined.sum(axis=0) - sizes * costs[kept, gone]) / (sizes + total)
        costs[kept] = costs[:, kept] = joined
        costs[gone] = costs[:, gone] = np.inf
        sizes[kept] = total
        steps.append(owners := np.where(owners == gone, kept, owners))
    return steps[::-1], np.array(prices[::-1])


class Joins(NamedTuple):
    """Pairs of clusters that were joined, the cheapest first."""

    size: int  # of clusters, before any join
    pairs: Ints  # two rows, with a member of either cluster
    costs: Floats

    def cut(self, count: int) -> Ints:
        """Return each cluster's group when so many are left."""
        ends = self.pairs[:, : self.size - count]
        made = sparse.csr_array((np.ones(ends.shape[1]), tuple(ends)), (self.size,) * 2)
        return components(made + made.T)


def ward_within(centres: Floats, sizes: Ints, homes: Ints) -> Joins:
    """Join clusters by Ward's rule until each of their `homes` has one left.

    Each round joins all pairs that are each other's nearest. In a home with very many
    clusters, only those that lie in one block along a coordinate are compared.
    """
    names, weights = np.arange(len(sizes)), sizes.astype(np.float32)
    pairs, costs, floors = (
        [np.empty((2, 0), np.intp)],
        [np.empty(0)],
        np.zeros(len(sizes)),
    )
    while len(names := names[np.bincount(homes[names])[homes[names]] > 1]):
        along = centres[names, len(pairs) % centres.shape[1]]
        names = names[np.lexsort((along, homes[names]))]
        partners, least = np.arange(len(names)), np.zeros(len(names))
        firsts = np.arange(len(names)) - rank_in_run(homes[names]) % _WARD_BLOCK
        starts = np.flatnonzero(run_starts(firsts // (_WARD_BLOCK // 4)))
        for start, stop in zip(starts, [*starts[1:], len(names)], strict=True):
            own = names[start:stop]
            table = _ward_costs(centres[own], weights[own], own, homes[own])
            nearest = table.argmin(axis=1)
            partners[start:stop] = start + nearest
            least[start:stop] = table[np.arange(len(own)), nearest]
        places = np.arange(len(names))
        places = places[
            (partners[partners] == places) & (places < partners) & (least < np.inf)
        ]
        kept, gone = names[places], names[partners[places]]
        share = (weights[gone] / (weights[kept] + weights[gone]))[:, None]
        centres[kept] += share * (centres[gone] - centres[kept])
        weights[kept] += weights[gone]
        # No join may come before those that made its clusters.
        floors[kept] = np.maximum(least[places], np.maximum(floors[kept], floors[gone]))
        pairs.append(np.array([kept, gone]))
        costs.append(floors[kept])
        names = np.delete(names, partners[places])
    order = np.concatenate(costs).argsort(kind="stable")
    return Joins(len(sizes), np.hstack(pairs)[:, order], np.concatenate(costs)[order])


def _ward_costs(centres: Floats, weights: Floats, names: Ints, homes: Ints) -> Floats:
    """Return a symmetric table, which is infinite where clusters may not be joined."""
    # `squared_distances` rounds the two directions differently.
    norms = _squared_norms(centres)
    table = np.add.outer(norms, norms)
    table -= 2 * (centres @ centres.T)
    np.maximum(table, 0, out=table)
    # Pairs of equal cost would all wait for the first of them.
    differences = np.bitwise_xor.outer(*[names.astype(np.int32)] * 2)
    table += np.float32(1e-6) * np.log(differences + 1, dtype=np.float32)
    table /= np.add.outer(1 / weights, 1 / weights)
    if homes[0] != homes[-1]:
        table[homes[:, None] != homes] = np.inf
    np.fill_diagonal(table, np.inf)
    return table


def by_joining(points: Floats, count: int, rng: np.random.Generator) -> Clusters:
    """Join twice as many clusters down to the count, and refine those.

    Plain k-means often puts two centres in one clear group, and one between two others.
    """
    fine = kmeans(points, 2 * count, rng, steps=2)
    owners = join_by_ward(fine.centres, np.bincount(fine.labels, minlength=2 * count))
    return refine(
        points, centres_of(points, renumber(owners[0][count - 1])[fine.labels], count)
    )


def centres_of(points: Rows, labels: Ints, count: int) -> Floats:
    """Return each cluster's mean, or zeros if it is empty."""
    sizes = np.bincount(labels, minlength=count).reshape(count, 1)
    if count * len(labels) <= _FEW_CELLS and not sparse.issparse(points):
        sums = (labels == np.arange(count)[:, None]).astype(points.dtype) @ points
    else:
        ones, size = np.ones(len(labels), points.dtype), len(labels)
        sums = _dense(csr(ones, labels, np.arange(size + 1), count).T @ points)
    sums /= np.maximum(sizes, 1)
    return sums


def nearest(points: Rows, centres: Floats) -> Ints:
    """Return the nearest centre of each row."""
    return _nearest(points.T, centres)


def _nearest(across: Any, centres: Floats) -> Ints:
    """The same for the columns of `across`."""
    labels, count = np.empty(across.shape[1], np.intp), len(centres)
    halves, step = _squared_norms(centres)[:, None] / 2, max(_CELLS // count, 1)
    to_last = np.arange(count, dtype=np.min_scalar_type(count))[::-1, None]

    def label(start: int) -> None:
        scores = centres @ across[:, start : start + step]
        scores -= halves
        # Over few centres, `argmax` takes several times as long as these passes.
        firsts = ((scores == scores.max(axis=0)) * to_last).max(axis=0)
        labels[start : start + step] = count - 1 - firsts

    threaded(label, range(0, len(labels), step))
    return labels


def squared_distances(points: Rows, centres: Floats) -> Floats:
    """Return the points × centres table."""
    table = _squared_norms(centres) - 2 * (points @ centres.T)
    return np.maximum(table + _squared_norms(points)[:, None], 0)


def _seed(points: Rows, count: int, rng: np.random.Generator) -> Floats:
    norms, tries = _squared_norms(points), 2 + int(np.log(count))
    chosen, least = [], np.full(points.shape[0], np.inf, norms.dtype)
    picks = rng.integers(points.shape[0], size=1)
    across = _transposed(points)
    for draws in rng.random((count, tries)):
        table = -2 * _dense(points[picks]) @ across
        table += norms
        table += norms[picks, None]
        np.minimum(table, least, out=table)
        best = np.einsum("ij->i", table).argmin()
        chosen.append(picks[best])
        least = np.maximum(table[best], 0)
        odds = least.cumsum(dtype=float)
        picks = odds.searchsorted(draws * odds[-1])
    return _dense(points[np.array(chosen)])


def _transposed(points: Rows) -> Any:
    is_narrow = not sparse.issparse(points) and points.shape[1] <= _NARROW
    return np.ascontiguousarray(points.T) if is_narrow else points.T


def _squared_norms(points: Any) -> Floats:
    if sparse.issparse(points):
        return points.power(2).sum(axis=1)
    return np.einsum("ij,ij->i", points, points)


def _dense(points: Any) -> Floats:
    return points.toarray() if sparse.issparse(points) else points
