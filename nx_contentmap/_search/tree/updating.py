"""Placing nodes in a tree that is given, from the top level down."""

import numpy as np
from scipy import sparse

from ..._engine.constraints import FREE, Constraints
from ..._objectives.likelihood import JointLikelihood
from ..._support.arrays import (
    Ints,
    Sparse,
    entry_rows,
    keep_entries,
    label_count,
    largest_per_row,
    members,
    per_group,
    renumber,
    row_sums,
    sum_by_label,
    with_data,
    within_quota,
)
from ..count.search import count_search
from ..placing import SETS_THE_SCALE, place_new_nodes
from ..posterior import content_nats
from .topics import embedder_of, node_lists

_LARGEST = 12  # modules of its parent that a node tries, beside those that it links to
_ROUNDS = 4  # in which nodes that move hear of each other
_STAYING = 3.0  # nats, or odds of twenty to one, that a move has to beat


def placed_tree(
    likelihood: JointLikelihood,
    given: Ints,
    rng: np.random.Generator,
    *,
    may_change: bool = False,
) -> list[Ints]:
    """Return levels in which every node has a path.

    Parameters
    ----------
    given : levels × nodes, FREE for the nodes that are to be placed
    may_change : whether the other nodes may move too, and new top modules may form
    """
    levels: list[Ints] = []
    parents: Ints = np.zeros(likelihood.size, np.intp)
    for depth, labels in enumerate(given):
        if depth and may_change:  # a node that has moved leaves its old path
            labels = np.where(
                parents == _homes(given[depth - 1], levels[-1]), labels, FREE
            )
        is_free = labels == FREE
        labels = labels.copy()
        labels[~is_free] = renumber(labels[~is_free])
        if is_free.mean() > 1 - SETS_THE_SCALE:
            labels = _searched(likelihood, labels, parents, rng)
        elif may_change and not depth and is_free.any():
            labels = place_new_nodes(likelihood, Constraints(fixed=labels), rng)
        if may_change or (labels == FREE).any():
            labels = _placed(
                likelihood, _with_a_child_each(labels, parents), parents, may_change
            )
        levels.append(parents := renumber(labels))
    return levels


def _homes(before: Ints, after: Ints) -> Ints:
    """Return the module in which most of each node's earlier fellows are now."""
    shared = (
        members(before + 1, label_count(before + 1))
        @ members(after, label_count(after)).T
    )
    shared = sparse.csr_array(shared)
    homes = np.zeros(shared.shape[0], np.intp)
    homes[np.diff(shared.indptr) > 0] = shared.indices[largest_per_row(shared)]
    return homes[before + 1]


def _with_a_child_each(labels: Ints, parents: Ints) -> Ints:
    """Make one new module of each parent that has only free nodes."""
    is_new = np.bincount(parents, labels != FREE) == 0
    return np.where(
        is_new[parents], label_count(labels) + is_new.cumsum()[parents] - 1, labels
    )


def _searched(
    likelihood: JointLikelihood, labels: Ints, parents: Ints, rng: np.random.Generator
) -> Ints:
    """With only a few examples of each module, search for the modules around them."""
    labels = _with_a_child_each(labels, parents)
    for nodes in node_lists(parents, np.ones(len(parents), bool)):
        names, own = np.unique(np.append(labels[nodes], FREE), return_inverse=True)
        names, own = names[1:], own[:-1] - 1
        if len(names) == 1:
            labels[nodes] = names[0]
        elif (own == FREE).any():
            wanted = Constraints(len(names), fixed=own)
            found = count_search(embedder_of(likelihood, nodes), wanted, rng)
            labels[nodes] = names[
                per_group(own[own != FREE], found[own != FREE])[found]
            ]
    return labels


def _placed(
    likelihood: JointLikelihood, labels: Ints, parents: Ints, may_move: bool
) -> Ints:
    """Give each free node the likeliest module in its parent, by mean-field steps."""
    count, is_known = label_count(labels), labels != FREE
    modules = np.where(is_known, labels, count)  # the free nodes wait in one more
    movers = np.flatnonzero(~is_known | may_move)
    if not len(movers):
        return labels
    links = likelihood.signed[movers]
    known = members(modules, count + 1)[:count].T.tocsr()
    direct, among = (
        links @ known,
        links[:, movers] @ sparse.diags_array(1.0 * ~is_known[movers]),
    )
    sizes, homes = (
        np.bincount(labels[is_known]),
        per_group(parents[is_known], labels[is_known]),
    )
    reached = abs(direct) + abs(among) @ abs(direct) + known[movers]
    pairs = _candidates(reached, parents[movers], homes, sizes)
    rows, targets = entry_rows(pairs), pairs.indices

    fit = likelihood.whole.fits(modules)(np.arange(label_count(modules)))
    within, between = map(float, fit.densities())
    degrees = row_sums(likelihood.links)
    scale = 2 * likelihood.link_count / (degrees.sum() or 1)
    volumes = sum_by_label(modules, degrees) / (degrees.sum() or 1)
    base = (
        content_nats(likelihood, modules, movers[rows], targets)
        + np.log(sizes)[targets]
    )
    base += _STAYING * (labels[movers[rows]] == targets)
    base -= (within - between) * scale * degrees[movers[rows]] * volumes[targets]
    heard = direct
    for _ in range(_ROUNDS):
        scores = base + np.log(within / between) * scale * heard[rows, targets]
        odds = np.exp(scores - np.maximum.reduceat(scores, pairs.indptr[:-1])[rows])
        shares = with_data(pairs, odds / sum_by_label(rows, odds)[rows])
        heard = direct + among @ shares
    modules[movers] = targets[largest_per_row(shares)]
    return modules


def _candidates(reached: Sparse, parents: Ints, homes: Ints, sizes: Ints) -> Sparse:
    """Mark the modules that each node may join: near and large ones in its parent."""
    order = np.argsort(-sizes, kind="stable")
    large = order[within_quota(homes[order], np.full(len(order), _LARGEST))]
    offered = sparse.csr_array(
        (np.ones(len(large)), (homes[large], large)), (label_count(homes), len(homes))
    )
    reached = sparse.csr_array(reached)
    near = keep_entries(reached, homes[reached.indices] == parents[entry_rows(reached)])
    return sparse.csr_array(near + offered[parents])
