"""The levels under a tree's top: fine modules first, and then joins of those."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..._embedding.spectrum import shuffled
from ..._engine.constraints import Constraints
from ..._engine.merging import Merger
from ..._objectives.flow import Walk, flow_network
from ..._objectives.likelihood import label_entropy
from ..._objectives.multilevel import compact
from ..._objectives.network import FLOW, Network, Parents, Planted
from ..._objectives.planted import BlockFit, planted_network
from ..._support.aggregation import between
from ..._support.arrays import (
    Bools,
    Floats,
    Ints,
    Sparse,
    cut_by,
    is_inside,
    keep_entries,
    label_count,
    node_lists,
    per_group,
    pieces,
    plogp,
    ratio,
    renumber,
    row_sums,
    sum_by_label,
)
from ..._support.kmeans import centres_of, ward_within
from ..._support.threads import threaded
from ..count.choose import joined_pieces
from ..model import Model
from ..plain.recursive import ONE_ROUND, SIZEABLE, improve

_APART = 0.85  # of the links that chance would cut, parts keep so many inside
_BATCH = 1_000_000  # link ends; more would leave the cache, and add to peak memory
_STEP = 4  # each level has about so many times the communities of the one above


def levels_below(
    model: Model, top: Ints, constraints: Constraints, rng: np.random.Generator
) -> list[Ints]:
    """Return `top` and the levels under it. Their nodes are yet to be settled."""
    fine, is_split = top, np.zeros(label_count(top), bool)
    # Links to the nearest points have some modularity even in a round cloud.
    has_points = not all(
        f.fits_small_modules or f.is_column for f in model.likelihood.fields
    )
    for search in [_by_flow] if has_points else [_by_flow, _by_modularity]:
        fine = cut_by(
            fine, _linked_parts(model, top, ~is_split, search, constraints, rng)
        )
        is_split = np.bincount(per_group(top, fine)) > 1
    if model.likelihood.role == "observations":
        fine = cut_by(fine, _clear_parts(model, top, ~is_split, constraints))
    levels = [top, *_joined(model, top, fine), fine]
    if constraints.connected:
        levels = [pieces(model.graph.links, level) for level in levels]
    return compact(levels)


def _by_flow(links: Sparse, parents: Ints) -> Network:
    return flow_network(links.astype(float), Walk())


def _by_modularity(links: Sparse, parents: Ints) -> Network:
    """For dense links, among which no modules shorten the code of a random walk."""
    network = planted_network(links)
    rates = network.rates.copy()  # so that chance is reckoned inside each parent
    rates[FLOW] *= ratio(1, sum_by_label(parents, rates[FLOW]))[parents] ** 0.5
    return replace(network, rates=rates, planted=Planted(1, 1))


def _linked_parts(
    model: Model,
    top: Ints,
    whole: Bools,
    search: Callable[[Sparse, Ints], Network],
    constraints: Constraints,
    rng: np.random.Generator,
) -> Ints:
    """Split the `whole` modules by their links, a batch of modules on each thread."""
    links, parts = model.graph.links, np.zeros_like(top)
    unit = ratio(model.graph.link_count, links.data.sum())
    work = np.bincount(top, np.diff(links.indptr)) * whole
    batches = node_lists((work.cumsum() // _BATCH)[top], whole[top])
    rngs = [rng, *rng.spawn(len(batches[1:]))]

    def split(position: int) -> None:
        nodes = batches[position]
        own, parents = links[nodes][:, nodes], renumber(top[nodes])
        own = keep_entries(own, is_inside(own, parents))
        parts[nodes] = _real_parts(
            own, parents, unit, search, constraints, rngs[position]
        )

    threaded(split, range(len(batches)))
    return parts


def _real_parts(
    links: Sparse,
    parents: Ints,
    unit: Floats,
    search: Callable[[Sparse, Ints], Network],
    constraints: Constraints,
    rng: np.random.Generator,
) -> Ints:
    """Search in all parents at once. Where a split is not real, all nodes get 0.

    It is real if it explains the links better than the same search does once their ends
    are shuffled, by what it takes to state the sizes of the parts. `unit` is the number
    of links that a weight of 1 stands for.
    """

    def found(links: Sparse, parents: Ints) -> Ints:
        apart = Parents(parents, np.zeros(label_count(parents)))
        network = replace(search(links, parents), parents=apart)
        modules = improve(network, rng.permutation(len(parents)), rng, ONE_ROUND)
        modules = pieces(links, modules)
        if constraints.min_size == 1:
            return renumber(modules)
        merger = Merger(network, None, modules, connected=constraints.connected)
        merger.merge_small(constraints.min_size)
        return merger.modules

    fine = found(links, parents)
    homes, sizes = per_group(parents, fine), np.bincount(fine)
    counts = np.bincount(homes, sizes > 1)
    saved, inside = _savings(links, parents, fine, unit)
    saved -= counts * np.log(np.bincount(parents)) / 2
    # Among few links, even the parts of a random graph cost more than they save.
    if search is _by_flow and (in_doubt := (counts > 1) & (saved <= 0)).any():
        nodes = np.flatnonzero(in_doubt[parents])
        some = renumber(parents[nodes])
        random = shuffled(links[nodes][:, nodes], some)
        saved[in_doubt] -= np.minimum(
            _savings(random, some, found(random, some), unit)[0], 0
        )
    # Parts that hardly a link joins are apart, however few links there are to show it.
    is_real = (counts > 1) & ((saved > 0) | (inside > _APART))
    is_real[homes[sizes < constraints.min_size]] = False
    return fine * is_real[parents]


def _savings(
    links: Sparse, parents: Ints, fine: Ints, unit: Floats
) -> tuple[Floats, Floats]:
    """Return the nats that each parent's parts save, and their assortativity.

    Nodes without a link there are not counted, since the links say nothing of them.
    """
    homes = per_group(parents, fine)
    sums = between(links, fine, len(homes))
    volumes, sizes = (
        row_sums(sums),
        sum_by_label(fine, 1.0 * (np.diff(links.indptr) > 0)),
    )
    totals, nodes = sum_by_label(homes, volumes), sum_by_label(homes, sizes)
    inside = ratio(sum_by_label(homes, sums.diagonal()), totals)
    fit = BlockFit(inside, ratio(sum_by_label(homes, volumes**2), totals**2))
    entropies = (plogp(nodes) - sum_by_label(homes, plogp(sizes))) * np.log(2)
    return fit.gain * totals * unit - entropies, fit.assortativity


def _clear_parts(
    model: Model, top: Ints, whole: Bools, constraints: Constraints
) -> Ints:
    """Split modules where the links show nothing, if the content has clear groups."""
    parts, fields = np.zeros_like(top), model.likelihood.fields
    for nodes in node_lists(top, (whole & (np.bincount(top) >= SIZEABLE))[top]):
        own, steps, clear = joined_pieces(model.content.smoothed[nodes])
        if clear:
            found = renumber(steps[clear[0] - 1])[own]
            each, sizes = np.arange(clear[0]), np.bincount(found)
            gain = sum(field.among(nodes).gains(found)(each) for field in fields)
            # Clusters of pure noise can pay for their labels, but not twice.
            if gain > 2 * label_entropy(sizes) and not constraints.connected:
                parts[nodes] = found * (sizes.min() >= constraints.min_size)
    return parts


def _joined(model: Model, top: Ints, fine: Ints) -> list[Ints]:
    """Join the fine modules by their mean points, and return the levels on the way."""
    sizes, homes = np.bincount(fine), per_group(top, fine)
    growth = np.count_nonzero(sizes > 1) / label_count(top)
    if (steps := round(np.log(max(growth, 1)) / np.log(_STEP))) < 2:
        return []
    points: list[Floats] = [model.content.smoothed]
    if model.likelihood.role == "prior" and model.content.own.size:
        points.append(model.graph.points)
    centres = np.hstack([centres_of(each, fine, len(sizes)) for each in points])
    joins = ward_within(centres, sizes, homes)
    # jumps[k] says how much more the join costs that would leave fewer than k modules.
    costs = np.append(np.ones(label_count(top)), joins.costs[::-1])
    jumps = costs[:-1] / (costs[1:] + 1e-9)
    levels = []
    for step in range(1, steps):
        goal = label_count(top) * growth ** (step / steps)
        counts = np.arange(int(goal / 1.5), min(int(goal * 1.5), len(jumps)) + 1)
        counts = counts[counts > label_count(top)]
        scores = np.log(jumps[counts - 1] + 1e-9) - np.abs(np.log(counts / goal))
        levels.append(joins.cut(int(counts[scores.argmax()]))[fine])
    return levels
