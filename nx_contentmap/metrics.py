"""How well found communities agree with known ones.

Each measure takes node sets, a mapping from node to label, a list or array with a
label per node index, an igraph clustering or cover, or one of this library's results.
Two sides that share no node are an error.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ._adapters.partitions import common_keys, is_group, read_pairs
from ._support.arrays import (
    Floats,
    Ints,
    Sparse,
    entry_rows,
    factorize,
    label_count,
    plogp,
    renumber,
)
from ._support.errors import NotAPartition, short
from ._support.frames import is_frame

__all__ = [
    "accuracy",
    "adjusted_mutual_info",
    "best_match_f1",
    "best_match_jaccard",
    "f_measure",
    "purity",
]


def f_measure(found: Any, truth: Any) -> float:
    """Return each found community's best F1 with a true one, averaged by size.

    This is equation 13 of Smith et al.

    Parameters
    ----------
    found, truth : communities
        The truth may overlap, and may leave nodes out.

    Returns
    -------
    float
        From 0 to 1.

    Examples
    --------
    >>> round(cm.metrics.f_measure([{0, 1, 2}, {3}], [{0, 1}, {2, 3}]), 3)
    0.767
    """
    table = _table(found, truth)
    return float(np.average(table.best(table.f1())[0], weights=table.found))


def purity(found: Any, truth: Any) -> float:
    """Return the largest part of a found community in one true one, on average.

    This is equation 14 of Smith et al. Every community counts the same.

    Parameters
    ----------
    found, truth : communities
        The truth may overlap, and may leave nodes out.

    Returns
    -------
    float
        From 0 to 1.

    Examples
    --------
    >>> round(cm.metrics.purity([{0, 1, 2}, {3}], [{0, 1}, {2, 3}]), 3)
    0.833
    """
    table = _table(found, truth)
    return float((table.best(table.shared)[0] / table.found).mean())


def accuracy(found: Any, truth: Any) -> float:
    """Return the part of the nodes that are in their community's main true one.

    This is equation 15 of Smith et al.

    Parameters
    ----------
    found, truth : communities
        The truth may overlap, and may leave nodes out.

    Returns
    -------
    float
        From 0 to 1.

    Examples
    --------
    >>> cm.metrics.accuracy([{0, 1, 2}, {3}], [{0, 1}, {2, 3}])
    0.75
    """
    table = _table(found, truth)
    return float(table.best(table.shared)[0].sum() / table.found.sum())


def best_match_f1(found: Any, truth: Any) -> float:
    """Return the mean F1 of best matches, from found to true and back.

    This is equation 8 of Yang et al.

    Parameters
    ----------
    found, truth : communities
        Both may overlap, and may leave nodes out. Finding none scores 0.

    Returns
    -------
    float
        From 0 to 1.

    Examples
    --------
    >>> cm.metrics.best_match_f1([{0, 1, 2}], [{0, 1, 2}, {2}])
    0.875
    """
    table = _table(found, truth, may_find_none=True)
    return table.two_way_mean(table.f1())


def best_match_jaccard(found: Any, truth: Any) -> float:
    """Return the mean Jaccard index of best matches, from found to true and back.

    This is equation 8 of Yang et al.

    Parameters
    ----------
    found, truth : communities
        Both may overlap, and may leave nodes out. Finding none scores 0.

    Returns
    -------
    float
        From 0 to 1.

    Examples
    --------
    >>> cm.metrics.best_match_jaccard([{0, 1, 2, 3}], [{0, 1, 2, 3}, {2, 3}])
    0.875
    """
    table = _table(found, truth, may_find_none=True)
    return table.two_way_mean(table.shared / (table.size_sums() - table.shared))


def adjusted_mutual_info(found: Any, truth: Any) -> float:
    """Return the mutual information beyond chance, against the larger entropy.

    Parameters
    ----------
    found, truth : communities
        Two partitions of the same nodes. A node whose label is missing on either
        side, as None or NaN, is left out.

    Returns
    -------
    float
        1 for equal partitions, and about 0 for unrelated ones.

    Raises
    ------
    NotAPartition
        If a node is in two communities, or on one side only.

    Examples
    --------
    >>> cm.metrics.adjusted_mutual_info([{0, 1}, {2, 3}], dict(enumerate("aabb")))
    1.0
    """
    table = _table(found, truth, partitions=True)
    if len(table.shared) == len(table.found) == len(table.truth):
        return 1.0
    size = table.found.sum()
    first, second, joint = (
        -plogp(counts / size).sum()
        for counts in (table.found, table.truth, table.shared)
    )
    chance = _expected_information(table.found, table.truth)
    return float((first + second - joint - chance) / (max(first, second) - chance))


class _Table(NamedTuple):
    """The sizes of the communities, and of their overlaps that are not empty."""

    found: Ints
    truth: Ints
    rows: Ints
    columns: Ints
    shared: Floats

    def size_sums(self) -> Ints:
        return self.found[self.rows] + self.truth[self.columns]

    def f1(self) -> Floats:
        return 2 * self.shared / self.size_sums()

    def best(self, scores: Floats) -> tuple[Floats, Floats]:
        """Return the best score of each found community, and of each true one."""
        by_row, by_column = np.zeros(len(self.found)), np.zeros(len(self.truth))
        np.maximum.at(by_row, self.rows, scores)
        np.maximum.at(by_column, self.columns, scores)
        return by_row, by_column

    def two_way_mean(self, scores: Floats) -> float:
        if not len(self.found):
            return 0.0
        return float(sum(best.mean() for best in self.best(scores)) / 2)


def _table(
    found: Any, truth: Any, *, may_find_none: bool = False, partitions: bool = False
) -> _Table:
    # A column of the table of nodes finds its rows through the result beside it.
    known = next(
        (
            s._nodes
            for s in (found, truth)
            if hasattr(s, "_pairs") and hasattr(s, "_nodes")
        ),
        None,
    )
    sides = [read_pairs(_labels_as_mapping(side), known) for side in (found, truth)]
    if not sides[1].nodes or not (sides[0].nodes or may_find_none):
        empty = "found" if sides[1].nodes else "truth"
        raise ValueError(f"{empty} holds no nodes, so there is nothing to compare.")
    keys = list(
        zip(common_keys(*sides), (len(side.nodes) for side in sides), strict=True)
    )
    ours, theirs = (nodes[:count] for nodes, count in keys)
    if ours and set(ours).isdisjoint(theirs):
        raise ValueError(
            f"found and truth share no node: the first has {short(ours[0])}, and the "
            f"second {short(theirs[0])}. Name the nodes in the same way on both sides."
        )
    unlabelled = [n for nodes, count in keys for n in nodes[count:] if partitions]
    nodes, codes = factorize([*unlabelled, *ours, *theirs])
    skipped, *positions = np.split(codes, np.cumsum([len(unlabelled), len(ours)]))
    del nodes[: label_count(skipped)]
    first, second = (
        _membership(side.communities, places - label_count(skipped), len(nodes))
        for side, places in zip(sides, positions, strict=True)
    )
    for name, matrix in (("found", first), ("truth", second)) if partitions else ():
        times = np.bincount(matrix.indices, minlength=len(nodes))
        if (times != 1).any():
            node = int((times != 1).argmax())
            raise NotAPartition(
                f"Node {short(nodes[node])} is in {times[node]} communities of {name}. "
                "Pass two partitions of the same nodes, or use best_match_f1."
            )
    shared = first @ second.T
    sizes = np.diff(first.indptr), np.diff(second.indptr)
    return _Table(*sizes, entry_rows(shared), shared.indices, shared.data)


def _labels_as_mapping(side: Any) -> Any:
    is_array = hasattr(side, "__array__") and not is_frame(side)
    if (is_array or isinstance(side, list | tuple)) and not any(map(is_group, side)):
        return dict(enumerate(side))
    return side


def _membership(communities: Ints, nodes: Ints, size: int) -> Sparse:
    """Return communities × nodes, without the nodes that are numbered below 0."""
    communities, nodes = renumber(communities[nodes >= 0]), nodes[nodes >= 0]
    shape = label_count(communities), size
    matrix = sparse.csr_array((np.ones(len(nodes)), (communities, nodes)), shape=shape)
    matrix.data[:] = 1  # a list may name a node twice
    return matrix


def _expected_information(first: Ints, second: Ints) -> float:
    """Return the mean mutual information of random partitions with these sizes."""
    from scipy.special import gammaln

    total = int(first.sum())
    log_factorial = gammaln(np.arange(total + 1) + 1)

    def log_choose(pool: Any, picks: Any) -> Floats:
        return log_factorial[pool] - log_factorial[picks] - log_factorial[pool - picks]

    # Communities of one size contribute alike, and there are few distinct sizes.
    sizes, repeats = np.unique(second, return_counts=True)
    expected = 0.0
    for size, times in zip(*np.unique(first, return_counts=True), strict=True):
        least = np.maximum(size + sizes - total, 1)
        spans = np.minimum(size, sizes) - least + 1
        others = sizes.repeat(spans)
        shared = np.arange(spans.sum()) - (spans.cumsum() - spans - least).repeat(spans)
        odds = log_choose(others, shared) + log_choose(total - others, size - shared)
        chances = np.exp(odds - log_choose(total, size)) * repeats.repeat(spans)
        bits = shared / total * np.log2(shared / size * total / others)
        expected += times * (chances * bits).sum()
    return expected
