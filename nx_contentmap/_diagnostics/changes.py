"""What became of each community of an earlier partition."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._support.arrays import (
    Bools,
    Ints,
    Sparse,
    entry_rows,
    keep_entries,
    label_count,
    largest_per_row,
    row_sums,
    sum_by_label,
)

EVENTS = ("continued", "split", "merged", "new", "ended")
CONTINUED, SPLIT, MERGED, NEW, ENDED = range(len(EVENTS))
_KINSHIP = 0.2  # of the smaller community; fewer shared nodes only changed sides
_RIVAL = 0.5  # of the main part; smaller ones do not keep a community from continuing


class Changes(NamedTuple):
    """A row for each community, and after those one for each that has ended."""

    community: Ints  # −1 if it ended
    previous: Ints  # −1 if it is new
    event: Ints
    stayed: Ints
    joined: Ints
    left: Ints
    shared: Sparse  # communities × earlier ones: the nodes that are in both
    moved: Bools  # for each node: whether it left what became of its community

    def named(self, row: int) -> str:
        return EVENTS[self.event[row]]

    @property
    def continued(self) -> dict[int, int]:
        """Each community that continues one, and that one."""
        rows = self.event == CONTINUED
        pairs = self.community[rows].tolist(), self.previous[rows].tolist()
        return dict(zip(*pairs, strict=True))


def changes(now: Ints, before: Ints, earlier_sizes: Ints) -> Changes:
    """Compare two labellings of today's nodes. `before` is −1 for a new node.

    docs/results.md states the rule by which an event is named.
    """
    count, is_old = label_count(now), before >= 0
    sizes = np.bincount(now, minlength=count)
    shared = sparse.csr_array(
        (np.ones(is_old.sum()), (now[is_old], before[is_old])),
        shape=(count, len(earlier_sizes)),
    )
    smaller = np.minimum(sizes[entry_rows(shared)], earlier_sizes[shared.indices])
    kin = keep_entries(shared, shared.data >= _KINSHIP * smaller)
    new, old, both = entry_rows(kin), kin.indices, kin.data
    remaining = row_sums(shared.T)[old]
    goes_into = 2 * both > remaining
    comes_from = 2 * both > row_sums(shared)[new]

    merging = sum_by_label(new, both * goes_into, count)[new] - both
    splitting = sum_by_label(old, both * comes_from, len(earlier_sizes))[old]
    splitting = splitting - both * comes_from
    largest = np.zeros(len(earlier_sizes))
    np.maximum.at(largest, old, both)
    is_main = (both == largest[old]) & (splitting < _RIVAL * both)
    events = np.select(
        [
            goes_into & (merging >= _RIVAL * both),
            is_main & (goes_into | (comes_from & (2 * both >= remaining))),
            comes_from,
        ],
        [MERGED, CONTINUED, SPLIT],
        NEW,
    )
    # A community is named after the earlier one that it has most of.
    main = largest_per_row(kin)
    main = main[events[main] != NEW]
    event, previous = np.full(count, NEW), np.full(count, -1)
    stayed = np.zeros(count, np.intp)
    event[new[main]], previous[new[main]] = events[main], old[main]
    stayed[new[main]] = both[main]

    lives_on = goes_into & (event[new] == MERGED)
    lives_on[main] = True
    ended = np.setdiff1d(np.arange(len(earlier_sizes)), old[lives_on])
    heirs = new[lives_on].astype(np.int64) * len(earlier_sizes) + old[lives_on]
    has_stayed = np.isin(now.astype(np.int64) * len(earlier_sizes) + before, heirs)
    nothing = np.zeros(len(ended), np.intp)
    return Changes(
        np.r_[np.arange(count), nothing - 1],
        np.r_[previous, ended],
        np.r_[event, nothing + ENDED],
        np.r_[stayed, nothing],
        np.r_[sizes - stayed, nothing],
        np.r_[np.append(earlier_sizes, 0)[previous] - stayed, earlier_sizes[ended]],
        shared,
        is_old & ~has_stayed,
    )
