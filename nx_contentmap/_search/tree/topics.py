"""A tree of topics: each module is split by what tells its own members apart."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..._engine.constraints import Constraints, Unmet
from ..._inputs.selection import is_supported
from ..._objectives.likelihood import JointLikelihood, label_entropy
from ..._objectives.multilevel import compact, is_new
from ..._support.arrays import (
    Bools,
    Ints,
    cut_by,
    label_count,
    per_group,
    rank_in_run,
    renumber,
)
from ..count.choose import Grouping, choose_grouping
from ..count.embedder import Embedder
from ..count.search import count_search
from .small_splits import finest_modules, split_together

# A search of its own finds more in a module than a batch does, but has a fixed cost.
# It is kept for the modules that hold this share of all nodes, and below the top level
# at least so many.
_ALONE, _FEWEST_ALONE = 1 / 40, 500
_FEWEST_SPLIT = 6  # nodes; fewer cannot pay for a split
# From this modularity, as a part of the most that is possible, groups count as real.
# Points need more: if each is linked to its nearest, a cut through noise reaches 0.35.
_MODULAR, _MODULAR_POINTS = 0.3, 0.4
_BATCH = 25_000  # nodes; so many keep the cost of a numpy call small, and fit the cache


class Branches(NamedTuple):
    """Modules whose split depends on nothing else, and so may run anywhere."""

    nodes: Ints
    parents: Ints  # of each of the nodes, numbered without gaps
    constraints: Constraints  # without a count or a largest size
    seed: int


Split = Callable[[JointLikelihood, Branches], Ints]
Run = Callable[[Split, Sequence[Branches]], list[Ints]]


def grow_topics(
    top: Ints, constraints: Constraints, rng: np.random.Generator, run: Run
) -> list[Ints]:
    """Split the modules of `top`, and theirs, while the gain pays for the labels.

    `run` calls a function on the likelihood and each of some branches.
    """

    def split(level: Ints, alone: Bools, together: Bools, in_batch: Split) -> Ints:
        parts = np.zeros_like(level)
        batches = np.bincount(level, together).cumsum() // _BATCH
        for function, lots in (
            (_split_alone, node_lists(level, alone)),
            (in_batch, node_lists(batches[level], together)),
        ):
            seeds = rng.integers(2**62, size=len(lots)).tolist()
            tasks = [
                Branches(nodes, renumber(level[nodes]), constraints, seed)
                for nodes, seed in zip(lots, seeds, strict=True)
            ]
            for nodes, found in zip(lots, run(function, tasks), strict=True):
                parts[nodes] = found
        return cut_by(level, parts)

    levels, fresh = [top], np.ones(len(top), bool)
    while fresh.any():
        sizes = np.bincount(levels[-1])[levels[-1]]
        fresh &= sizes >= max(_FEWEST_SPLIT, 2 * constraints.min_size)
        least = max(_ALONE * len(top), _FEWEST_ALONE if levels[1:] else 0)
        alone = fresh & (sizes >= least)
        levels.append(split(levels[-1], alone, fresh & ~alone, _split_together))
        fresh = is_new(levels[-1], levels[-2])
    # From above, one refusal ends a branch. So the leaves are also tried from below.
    large = np.bincount(levels[-1])[levels[-1]] >= 2 * max(constraints.min_size, 2)
    return compact([*levels, split(levels[-1], fresh, large, _split_finely)])


def _split_alone(likelihood: JointLikelihood, branch: Branches) -> Ints:
    """Return the parts of one module, which are all 0 if it stays whole."""
    embedder, whole = embedder_of(likelihood, branch.nodes), np.zeros_like(branch.nodes)
    likelihood, grouping = (
        embedder.likelihood,
        choose_grouping(embedder, coarsest=True, quick=True),
    )
    count = branch.constraints.nearest_count(likelihood.links, grouping.count)
    if count < 2:
        return whole
    try:
        constraints = replace(branch.constraints, count=count)
        rng = np.random.default_rng(branch.seed)
        parts = count_search(embedder, constraints, rng, grouping, quick=True)
    except Unmet:
        return whole
    return (
        parts
        if parts.any() and _is_real(likelihood, parts, clear=grouping.clear)
        else whole
    )


def _is_real(likelihood: JointLikelihood, parts: Ints, *, clear: bool) -> bool:
    """Say whether a split is more than a search could find in a group without parts.

    Links that were made from the attributes, as to nearest neighbours, repeat their
    noise. So the two gains may be added only where a gap or modularity backs them. And
    clusters of pure noise, in many dimensions, can pay for their labels once.
    """
    each = np.arange(label_count(parts))
    gain, fit = likelihood.gains(parts)(each), likelihood.whole.fits(parts)(each)
    cost = label_entropy(np.bincount(parts, likelihood.observed))
    cost += _sizes_cost(len(each), len(parts))
    has_points = not all(field.fits_small_modules for field in likelihood.fields)
    is_modular = fit.assortativity > (_MODULAR_POINTS if has_points else _MODULAR)
    if sum(gain) > cost and (
        clear or is_modular or gain.links > cost or gain.content > 2 * cost
    ):
        return True
    return bool(is_modular and likelihood.has_structure)


def _split_together(likelihood: JointLikelihood, branches: Branches) -> Ints:
    nodes, parents, constraints, seed = branches
    rng = np.random.default_rng(seed)
    modules, saved = split_together(likelihood, nodes, parents, constraints, rng)
    counts = np.bincount(per_group(parents, modules))
    is_paid = saved > _sizes_cost(counts, np.bincount(parents))
    return np.where(is_paid[parents], modules, 0)


def _split_finely(likelihood: JointLikelihood, branches: Branches) -> Ints:
    nodes, parents, constraints, seed = branches
    rng = np.random.default_rng(seed)
    return finest_modules(likelihood, nodes, parents, constraints, rng)


def split_to_count(
    likelihood: JointLikelihood,
    level: Ints,
    constraints: Constraints,
    rng: np.random.Generator,
) -> Ints:
    """Split a level's modules into `constraints.count` in all.

    Each gets a part of the count in proportion to the groups that it shows on its own.
    """
    assert constraints.count is not None
    fewest, most = constraints.ranges(level)
    if (fewest > most).any() or not fewest.sum() <= constraints.count <= most.sum():
        raise Unmet(
            f"The {len(most)} communities that were found one level up cannot be split "
            f"into communities with {constraints.describe()}. Relax one of these."
        )
    groups = node_lists(level, np.ones(len(level), bool))
    embeddings = [embedder_of(likelihood, nodes) for nodes in groups]
    groupings: list[Grouping] = [choose_grouping(e, coarsest=True) for e in embeddings]
    shown = np.array([g.count if g.penalized_gain > 0 else 1 for g in groupings])
    # As seats are shared out by votes: each further part goes to the highest average.
    claimants = np.arange(len(most)).repeat(most - fewest)
    averages = shown[claimants] / (fewest[claimants] + 1 + rank_in_run(claimants))
    order = np.lexsort((-np.bincount(level)[claimants], -averages))
    won = claimants[order[: constraints.count - fewest.sum()]]
    counts = fewest + np.bincount(won, minlength=len(most))

    parts = np.zeros_like(level)
    for module, nodes in enumerate(groups):
        wanted = replace(constraints, count=int(counts[module]))
        parts[nodes] = count_search(embeddings[module], wanted, rng, groupings[module])
    return cut_by(level, parts)


def embedder_of(likelihood: JointLikelihood, nodes: Ints) -> Embedder:
    """Embed a module by what it shows on its own. Relevance is tested anew."""
    inside = likelihood.among(nodes)
    return Embedder(inside.only(is_supported(inside)))


def _sizes_cost(count: Any, size: Any) -> Any:
    """Return the nats that it takes to state how large each of the parts is."""
    return count * np.log(size) / 2


def node_lists(groups: Any, chosen: Bools) -> list[Ints]:
    nodes = np.flatnonzero(chosen)
    nodes = nodes[groups[nodes].argsort(kind="stable")]
    return (
        np.split(nodes, np.flatnonzero(np.diff(groups[nodes])) + 1)
        if len(nodes)
        else []
    )
