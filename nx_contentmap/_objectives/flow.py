"""Links in, visit rates and link flow out."""

from dataclasses import dataclass

import numpy as np

from .._support.arrays import (
    Floats,
    Sparse,
    csr,
    entry_rows,
    keep_entries,
    ratio,
    row_sums,
    scale_rows,
    sum_by_label,
    with_data,
)
from .network import SELF_LINK, Network

_PAGERANK_ERROR = 1e-14  # as near as double precision gets
_PAGERANK_STEPS = 1000  # enough unless teleportation is rarer than about 0.03


@dataclass(frozen=True)
class Walk:
    """How the walker moves."""

    directed: bool = False
    teleportation: str = "nodes"
    teleportation_probability: float = 0.15
    personalization: Floats | None = None  # sums to 1
    markov_time: float = 1.0


def flow_network(weights: Sparse, walk: Walk) -> Network:
    """Return the flow of a walk on positive weights, symmetric unless directed."""
    size = weights.shape[0]
    if not weights.nnz:
        return Network(self_links(size), np.zeros((2, size)))
    # Dividing by the largest first keeps sums of huge weights finite.
    weights = with_data(weights, weights.data / weights.data.max())
    if walk.directed:
        return _directed(weights, walk)
    strength = row_sums(weights)
    links = without_loops(weights)
    links.data *= 2 * walk.markov_time / strength.sum()  # in our copy
    rates = np.array([strength / strength.sum(), row_sums(links) / 2])
    return Network(links + self_links(size), rates)


def _directed(weights: Sparse, walk: Walk) -> Network:
    size, tau = weights.shape[0], walk.teleportation_probability
    strength = row_sums(weights)
    steps = with_data(weights, ratio(weights.data, strength[entry_rows(weights)]))
    if walk.personalization is not None:
        landing = walk.personalization
    elif walk.teleportation == "links":
        landing = strength / strength.sum()
    else:
        landing = np.full(size, 1 / size)
    visits = _pagerank(steps, landing, tau)

    if walk.teleportation == "links":
        moving = scale_rows(steps, ratio(visits, visits[strength > 0].sum()))
        visits = sum_by_label(moving.indices, moving.data, size)
        jumps = np.zeros(size)
    else:
        moving = scale_rows(steps, (1 - tau) * visits)
        jumps = visits * np.where(strength > 0, tau, 1)
    links = without_loops(moving) * walk.markov_time
    rates = [visits, row_sums(links)]
    # Equation 11 of Smith et al. has exit rates only: they serve as enter rates too.
    has_enter = walk.teleportation != "other_nodes"
    if has_enter:
        rates.append(sum_by_label(links.indices, links.data, size))
    else:
        jumps += tau * visits / max(size - 1, 1)
    if jumps.any():
        rates += [jumps, landing]
    both_ways = links + links.T + self_links(size)
    return Network(both_ways, np.array(rates), has_enter, float(jumps.sum()))


def _pagerank(steps: Sparse, landing: Floats, tau: float) -> Floats:
    arrive = steps.T

    def advance(visits: Floats) -> Floats:
        moved = (1 - tau) * (arrive @ visits)
        return moved + max(1 - moved.sum(), 0) * landing

    visits = landing
    for _ in range(_PAGERANK_STEPS):
        visits, previous = advance(visits), visits
        if np.abs(visits - previous).sum() < _PAGERANK_ERROR:
            return visits
    return _solve_pagerank(steps, landing, tau, visits)


def _solve_pagerank(
    steps: Sparse, landing: Floats, tau: float, guess: Floats
) -> Floats:
    """Finish what power iteration cannot: rare teleportation on a slow graph."""
    from scipy.sparse import eye_array, linalg

    system = eye_array(len(landing)) - (1 - tau) * steps.T
    scale = (system @ guess).sum()
    visits, _ = linalg.lgmres(system, scale * landing, guess, rtol=1e-12, maxiter=200)
    visits = np.maximum(visits, 0)
    if np.abs(system @ visits - scale * landing).sum() > 1e-7 * scale:
        raise ValueError(
            f"Visit rates do not settle with teleportation_probability={tau} on "
            "this graph. Pass a larger one, or directed=False."
        )
    return visits / visits.sum()


def without_loops(flow: Sparse) -> Sparse:
    """Drop self-loops, which never leave a module."""
    if flow.diagonal().any():
        return keep_entries(flow, entry_rows(flow) != flow.indices)
    return flow


def self_links(size: int) -> Sparse:
    return csr(np.full(size, SELF_LINK), np.arange(size), np.arange(size + 1), size)
