"""Numbers that only mark a gap, such as −9999, and rows far from all the others."""

from typing import Any

import numpy as np

from .._support.arrays import Bools, Floats
from .._support.errors import note, short
from .column import Matrix

_NINES = (99, 999, 9999, 99_999, 999_999, 9_999_999, 32_767, 32_768)
_MARKS = np.array([0, -1, -9, *_NINES, *(-mark for mark in _NINES)], float)
_FEWEST, _SAMPLE = 20, 300  # rows that show what is usual
# A row that is √n times as far from the middle as usual outweighs the n others.
_WILD = 20, 100  # the least and the most that this factor may be
_CELLS = 1 << 17  # that are compared at a time
_RARE = 0.01  # of the rows; more that are far away are a group, and no slips
_FAR = 5  # times the range of the other numbers


def gap_mark(numbers: Floats) -> float | None:
    """Return the lowest or highest number, if it is a usual mark and out of place."""
    levels = np.unique(numbers[~np.isnan(numbers)])
    if len(levels) < 4:
        return None
    for mark, others in ((levels[0], levels[1:]), (levels[-1], levels[:-1])):
        if mark in _MARKS:
            is_far = (
                np.abs(others - mark).min() / _FAR / 2 > others[-1] / 2 - others[0] / 2
            )
            if is_far or (mark < -9 and others[0] >= 0):
                return float(mark)
    return None


def are_gap_rows(rows: Any) -> Bools:
    """Mark the rows that are one large mark, such as −9999, in every column."""
    found = np.isin(np.abs(rows[:, 0]), _NINES)
    found[found] = (rows[found] == rows[found, :1]).all(axis=1)
    return found


def without_wild_rows(matrix: Matrix, rows: Any, *, on_globe: bool = False) -> Any:
    """Return the rows, with NaN in those few whose distance would drown all others."""
    if not rows.size:
        return rows
    wild = are_gap_rows(rows)
    if not on_globe:
        wild = _far_rows(rows, matrix.given_rows(), wild)
    if not wild.any():
        return rows
    node = int(wild.argmax())
    note(
        f"In attribute {short(matrix.name)}, rows that lie far from all the others "
        f"count as missing: {wild.sum():,} in all, such as "
        f"{short(rows[node, :3].tolist())} of node {short(matrix.nodes[node])}. Set "
        "them to NaN, or correct them."
    )
    return np.where(wild[:, None], np.nan, rows)


def _far_rows(rows: Any, given: Bools, marked: Bools) -> Bools:
    usual = np.flatnonzero(given & ~marked)
    sample = rows[usual[:: len(usual) // _SAMPLE + 1]].astype(float)
    sample = sample[np.isfinite(sample).all(axis=1)]
    far = np.zeros(len(rows), bool)
    if len(sample) < _FEWEST:
        return far
    with np.errstate(over="ignore", invalid="ignore"):
        middle = np.median(sample, axis=0)
        reach = np.quantile(np.abs(sample - middle).max(axis=1), 0.9)
        middle = middle.astype(np.promote_types(rows.dtype, np.float32))
        parts = np.array_split(rows, rows.size // _CELLS + 1)
        distances = np.concatenate(
            [np.abs(part - middle).max(axis=1) for part in parts]
        )
        far = given & np.isfinite(distances) & (reach > 0)
        marked = marked & far & (distances > _FAR * reach)
        far &= (distances > np.clip(np.sqrt(len(rows)), *_WILD) * reach) & ~marked
    return marked | (far & (far.sum() <= max(_RARE * len(rows), 1)))
