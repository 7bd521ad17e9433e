"""The probability of each node's module, given the modules of the others.

A search ends by moving nodes to their likeliest module, and a result explains itself
by the same probabilities. In a tree, a node chooses among the children of its parent.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._engine.constraints import FREE, Constraints
from .._models.prior import calibrated
from .._objectives.links import LinkStatistics
from .._objectives.planted import BlockFit
from .._support.aggregation import to_modules
from .._support.arrays import (
    Bools,
    Floats,
    Ints,
    Sparse,
    entry_rows,
    is_inside,
    keep_entries,
    label_count,
    per_group,
    rank_in_run,
    ratio,
    renumber,
    row_entries,
    row_sums,
    stable_order,
    sum_by_label,
    with_data,
)
from .._support.caching import cached_property
from .._support.linear import row_maxima, softmax
from .count.refine import fits_a_table, mean_field
from .model import Model
from .propagation import RATING, can_propagate, propagate

_CANDIDATES = 5  # modules for each node, its own included
_MESSAGES = 100  # a node; with more links or modules they cost much, and change little
_CERTAIN = 8  # nats; where the links lead by so much, the values are not looked up
_ROUNDS = 15  # of moves; each is followed by a new fit
# Of the nodes, so many may move in a round. Among the small modules below the top, most
# moves that undo each other are those of neighbours, which are held back anyway.
_TURNS = 0.7, 0.9
_SETTLED = 0.01  # of the nodes; once fewer had a far likelier module, hardly any has


class Posterior(NamedTuple):
    """Tables of nodes × candidates. The first candidate is the node's own module."""

    candidates: Ints  # −1 where a node has fewer
    probabilities: Floats
    by_links: Floats  # the probabilities without the node's own values


@dataclass(frozen=True, eq=False)
class _Inside:
    """The links inside the parents, which are the same in every round of moves."""

    graph: LinkStatistics
    given: Ints | None  # each node's parent, below the top

    @cached_property
    def parents(self) -> Ints:
        size = self.graph.links.shape[0]
        return np.zeros(size, np.intp) if self.given is None else self.given

    @cached_property
    def links(self) -> Sparse:
        links, parents = self.graph.signed, self.parents
        return (
            keep_entries(links, is_inside(links, parents)) if parents.any() else links
        )

    @cached_property
    def degrees(self) -> Floats:
        return row_sums(with_data(self.links, np.maximum(self.links.data, 0)))

    @cached_property
    def observations(self) -> Floats:
        """How many of them a unit of each node's weight is worth.

        Each neighbour is one, however heavy or light a node's links are. But links in a
        clique repeat each other, and would make every member certain.
        """
        links = self.links
        counts = np.diff(links.indptr) * self.graph.whole.redundancy**-0.5
        strengths = row_sums(with_data(links, np.abs(links.data)))
        return ratio(np.maximum(counts, 1), strengths)


def posterior(model: Model, modules: Ints, parents: Ints | None = None) -> Posterior:
    return _posterior(model, modules, _Inside(model.graph, parents))


def _posterior(model: Model, modules: Ints, inside: _Inside) -> Posterior:
    likelihood, graph, count = model.likelihood, model.graph, label_count(modules)
    if inside.given is not None or count < 2 or not fits_a_table(likelihood, count):
        return _among_near(model, modules, inside)
    is_sparse = graph.signed.nnz * count <= _MESSAGES * len(modules)
    # Messages along the links know one rate inside modules, and one between them.
    if likelihood.role == "observations" or not (graph.is_plain or likelihood.role):
        table, by_links = mean_field(model, modules, count)
    elif is_sparse and graph.is_even and can_propagate(likelihood, count):
        free = np.full(len(modules), FREE)
        table, by_links, _ = propagate(likelihood, modules, count, free, RATING)
    else:
        return _among_near(model, modules, inside)
    nodes, rivals = np.arange(len(modules)), min(_CANDIDATES, count) - 1
    scores = table + np.float32(1e-9) * by_links
    scores[nodes, modules] = -np.inf
    others = np.argpartition(-scores, rivals - 1, axis=1)[:, :rivals]
    cells = nodes[:, None], np.column_stack([modules, others])
    shares = table[cells] / table[cells].sum(axis=1, keepdims=True)
    return Posterior(cells[1], shares, by_links[cells])


def _among_near(model: Model, modules: Ints, inside: _Inside) -> Posterior:
    """Rate a few modules for each node, with chance reckoned inside its parent."""
    likelihood, graph, sizes = model.likelihood, model.graph, np.bincount(modules)
    parents, degrees = inside.parents, inside.degrees
    by_module = to_modules(inside.links, modules, len(sizes))
    is_linked = np.diff(graph.links.indptr) > 0
    candidates, weights = _candidates(
        by_module, modules, parents, likelihood.has_content | is_linked
    )

    totals = sum_by_label(parents, degrees)
    parts = ratio(degrees, totals[parents])
    volumes = sum_by_label(modules, parts)
    chance = sum_by_label(per_group(parents, modules), volumes**2)
    # All parents share one excess of links inside, since a small one could not show it.
    at_home = np.maximum(weights[:, 0], 0).sum()
    excess = ratio(at_home - chance @ totals, (1 - chance) @ totals)
    fit = BlockFit(chance + excess * (1 - chance), chance)
    within, between = (rate[parents, None] for rate in fit.densities())
    others = volumes[candidates]
    others[:, 0] -= parts
    scores = np.log(within / between) * weights
    scores -= (within - between) * degrees[:, None] * others
    scores *= inside.observations[:, None]
    scores = np.where(candidates < 0, -1e9, scores + np.log(sizes)[candidates])
    # Only a node without any link can stand alone.
    scores[(sizes[modules] == 1) & is_linked & (candidates[:, 1] >= 0), 0] = -1e9
    by_links = softmax(scores.astype(np.float32))
    unsure = np.flatnonzero(row_maxima(by_links)[:, 0] < 1 - np.exp(-_CERTAIN))
    if likelihood.fields and len(unsure):
        content = (
            likelihood.candidate_scores(modules, candidates, unsure) / likelihood.weight
        )
        # A lone node draws each value from its parent, or from the whole graph.
        alone = np.flatnonzero(sizes[modules[unsure]] == 1)
        for field in likelihood.fields if likelihood.as_prior and len(alone) else ():
            nats = field.pair_scores(parents, unsure[alone], parents[unsure[alone]])
            content[alone, 0] += np.maximum(nats, 0) * field.weight / likelihood.weight
        # Where the links are silent, they cannot say how far to trust the values.
        tempered = calibrated(content, by_links[unsure])
        scores[unsure] += likelihood.weight * np.where(
            degrees[unsure, None] > 0, tempered, content
        )
    return Posterior(candidates, softmax(scores).astype(np.float32), by_links)


def _candidates(
    by_module: Sparse, modules: Ints, parents: Ints, is_observed: Bools
) -> tuple[Ints, Floats]:
    """Return the modules that a node has most weight to, or else the largest ones.

    Return those weights too. The columns lie together: numpy is slow along short rows.
    """
    rows, sizes = entry_rows(by_module), np.bincount(modules)
    is_positive, is_own = by_module.data > 0, by_module.indices == modules.take(rows)
    others = np.flatnonzero(is_positive & ~is_own)
    others = others[_heaviest_first(rows[others], by_module.data[others])]
    places = 1 + rank_in_run(rows[others])
    others, places = others[places < _CANDIDATES], places[places < _CANDIDATES]
    candidates = np.full((len(modules), _CANDIDATES), -1, order="F")
    candidates[:, 0], candidates[rows[others], places] = (
        modules,
        by_module.indices[others],
    )
    weights = np.zeros(candidates.shape, order="F")
    weights[rows[is_own], 0] = by_module.data[is_own]
    weights[rows[others], places] = by_module.data[others]

    # A lone node with neither links nor values has no reason to join any.
    may_join = is_observed | (sizes[modules] > 1)
    nodes = np.flatnonzero((candidates[:, 1] < 0) & may_join)
    offered = _largest_others(sizes, per_group(parents, modules))
    candidates[nodes, 1] = offered[modules[nodes], 0]  # one shows how sure it is
    nodes = nodes[np.bincount(rows, is_positive, len(modules))[nodes] == 0]
    candidates[nodes, 1:] = offered[modules[nodes]]
    negative = np.flatnonzero(~is_positive)
    entries, places = np.nonzero(
        candidates[rows[negative]] == by_module.indices[negative, None]
    )
    weights[rows[negative[entries]], places] = by_module.data[negative[entries]]
    return candidates, weights


def _heaviest_first(rows: Ints, weights: Floats) -> Ints:
    """Return the order of rising rows, and within those of falling positive weights."""
    # Positive numbers sort as their bits do.
    bits = weights.astype(np.float32).view(np.int32)
    order = stable_order(bits.max(initial=0) - bits)
    return order[stable_order(rows[order])]


def _largest_others(sizes: Ints, homes: Ints) -> Ints:
    """Return the largest other modules in each module's parent, or −1."""
    order = np.lexsort((-sizes, homes))
    ranks = rank_in_run(homes[order])
    largest = np.full((label_count(homes), _CANDIDATES), -1)
    order, ranks = order[ranks < _CANDIDATES], ranks[ranks < _CANDIDATES]
    largest[homes[order], ranks] = order
    offered = largest[homes]
    is_past_own = (offered == np.arange(len(homes))[:, None]).cumsum(axis=1)[:, :-1] > 0
    return np.where(is_past_own, offered[:, 1:], offered[:, :-1])


def likeliest(
    model: Model,
    modules: Ints,
    constraints: Constraints,
    parents: Ints | None = None,
    margins: Floats | float = 0,
) -> Ints:
    """Move nodes to their likeliest module, as long as the constraints hold.

    A node moves if another module is likelier by its margin, in nats.
    """
    nodes, links = np.arange(len(modules)), model.graph.links
    odds = np.exp(np.where(constraints.labels(len(nodes)) == FREE, margins, np.inf))
    rng, inside = np.random.default_rng(0), _Inside(model.graph, parents)
    is_below = parents is not None
    for turn in range(_ROUNDS):
        candidates, beliefs, *_ = _posterior(model, modules, inside)
        best = beliefs.argmax(axis=1)
        lead = beliefs[nodes, best] / (beliefs[:, 0] + 1e-30) / odds
        # If all moved at once, nodes that belong together would swap places for ever.
        takes_turn = rng.random(len(nodes)) < (_TURNS[is_below] if turn else 1)
        moved = np.where((lead > 1) & takes_turn, candidates[nodes, best], modules)
        if is_below:
            waiting = _lesser_of_clashes(links, modules, moved, lead)
            moved[waiting] = modules[waiting]
        if constraints.count:  # no module may be emptied
            is_left = np.bincount(moved, minlength=label_count(modules)) == 0
            moved = np.where(is_left[modules], modules, moved)
        if not constraints.hold(links, moved := renumber(moved)):
            break
        if not turn and np.array_equal(moved, modules):
            break
        modules = moved
        alone = np.bincount(modules, np.diff(links.indptr) > 0)[
            np.bincount(modules) == 1
        ].sum()
        if np.mean(lead > 2) < _SETTLED and alone <= 3 * _SETTLED * label_count(
            modules
        ):
            break
    return modules


def _lesser_of_clashes(links: Sparse, before: Ints, after: Ints, lead: Floats) -> Ints:
    """Where a node would join a neighbour that is leaving, return the less sure one."""
    movers = np.flatnonzero(before != after)
    entries, degrees = row_entries(links.indptr, movers)
    joining, joined = movers.repeat(degrees), links.indices[entries]
    clash = (after[joining] == before[joined]) & (after[joined] != before[joined])
    ends = joining[clash], joined[clash]
    first, second = np.minimum(*ends), np.maximum(*ends)  # alike from either end
    return np.where(lead[first] < lead[second], first, second)
