"""The content term in which modules pay for their dictionaries.

A module's values are coded one after another, each by how often it has turned up in
that module so far, plus α times its share in the whole graph. This is the
Dirichlet-multinomial code. A field that says nothing about the modules gets a large
α, and then costs the same in every partition.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import gammaln

from .._support.arrays import Floats, row_sums

# From "one value a module" to "no different from the graph". The code length changes
# slowly with α, so these steps are fine enough.
_CONCENTRATIONS = 3.0 ** np.arange(-1, 13)
_MANY_CELLS = 1000  # among fewer, the exact function is the quicker


class Fitted(NamedTuple):
    alpha: float
    nats: float  # that all the counts take at this α


def fit_concentration(
    counts: Any, shares: Floats, guess: float | None = None
) -> Fitted:
    """Return the α under which these counts, modules × values, are likeliest."""
    cell_shares = shares.astype(np.float32)
    if sparse.issparse(counts):
        cells, totals, columns = counts.data, row_sums(counts), counts.indices
    else:
        held = np.flatnonzero(counts)
        cells, totals = counts.take(held), counts.sum(axis=1, dtype=float)
        columns = held % counts.shape[1]
    # In small modules most counts are 1, and take log α plus the log of their share.
    others, each = np.flatnonzero(cells != 1), cell_shares.take(columns)
    cells, cell_shares = cells.take(others).astype(np.float32), each.take(others)
    ones = len(each) - len(others)
    of_ones = np.log(each).sum(dtype=float) - np.log(cell_shares).sum(dtype=float)

    @cache
    def nats(position: int) -> float:
        alpha = _CONCENTRATIONS[position]
        values = quick_log_rising_factorial(np.float32(alpha) * cell_shares, cells)
        saved = values.sum(dtype=float) + ones * np.log(alpha) + of_ones
        return float(log_rising_factorial(alpha, totals).sum() - saved)

    # The code length has one valley, so walk down into it.
    last = len(_CONCENTRATIONS) - 1
    position = min(int(_CONCENTRATIONS.searchsorted(guess or len(shares) / 3)), last)
    for step in (-1, 1):
        while 0 <= position + step <= last and nats(position + step) < nats(position):
            position += step
    return Fitted(float(_CONCENTRATIONS[position]), nats(position))


def log_rising_factorial(start: Any, steps: Floats) -> Floats:
    return gammaln(start + steps) - gammaln(start)


def quick_log_rising_factorial(start: Floats, steps: Floats) -> Floats:
    """The same by Stirling's series in single precision, several times faster.

    The series is taken one step up, where it is good to a few thousandths of a nat.
    """
    if len(steps) < _MANY_CELLS:
        return log_rising_factorial(start.astype(float), steps)
    start = start + np.float32(1e-30)
    end = start + steps
    nats = np.log(start / end)
    start += 1
    end += 1
    nats += (start - 0.5) * np.log1p(steps / start)
    nats += steps * (np.log(end) - 1 - 1 / (12 * start * end))
    return nats
