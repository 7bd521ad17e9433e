"""Running a result's search again, on a random part of its links."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from .._adapters.base import both_directions
from .._engine.constraints import Constraints, Unmet
from .._inputs.kinds import Kind, summed_weights
from .._inputs.problem import Problem
from .._objectives.flow import flow_network
from .._support.arrays import Ints, keep_entries
from .choice import Options, choose_search
from .plan import find_modules
from .preparing import prepared
from .tree.plan import TreePlan, find_tree, tree_from
from .trials import Trials

DROPPED = (
    0.1  # of the links; about what is missed or mistaken when a network is recorded
)


def with_links_dropped(problem: Problem, rng: np.random.Generator) -> Problem:
    assert problem.walk is not None
    kinds = [
        _thinned(kind, rng) for kind in problem.kinds or [Kind(None, *problem.weights)]
    ]
    weights = summed_weights(kinds)
    return replace(
        problem,
        network=flow_network(weights, problem.walk),
        arcs=None if problem.arcs is None else weights,
        edges=None if problem.edges is None else weights,
        kinds=kinds if problem.kinds else (),
        known=None,
    )


def _thinned(kind: Kind, rng: np.random.Generator) -> Kind:
    links = kind.weights if kind.directed else sparse.triu(kind.weights, format="csr")
    links = keep_entries(links, rng.random(links.nnz) >= DROPPED)
    return kind._replace(weights=links if kind.directed else both_directions(links))


def search_again(
    problem: Problem, settings: Mapping[str, Any], seed: np.random.SeedSequence
) -> list[Ints]:
    """Return the levels that the search in `settings` finds. A flat search has one."""
    try:
        return _search(problem, settings, seed)
    except Unmet:  # without some of its links, the graph may have too many pieces
        return _search(problem, {**settings, "connected": False}, seed)


def _search(
    problem: Problem, settings: Mapping[str, Any], seed: np.random.SeedSequence
) -> list[Ints]:
    name, weight = settings["search"], settings["content_weight"]
    trials, count = Trials(settings["num_trials"], seed), settings["num_communities"]
    limits = Constraints(
        None, settings["min_size"], settings["max_size"], settings["connected"]
    )
    if name.endswith("_tree"):
        plan = TreePlan(
            problem.network, prepared(problem.search_likelihood(weight)), limits
        )
        if problem.fixed is not None:
            return tree_from(plan, problem.fixed, np.inf, np.random.default_rng(seed))
        counts: Any = list(count) if isinstance(count, tuple) else count
        counts = "auto" if settings["auto"] and count is not None else counts
        return find_tree(plan, counts, trials)[0]
    fixed = None if problem.fixed is None else problem.fixed[0]
    method: Any = name if name in ("bottom_up", "top_down") else "recursive"
    choice = choose_search(
        Options(method, settings["regularized"], count, fixed is not None)
    )
    limits = replace(limits, count=None if settings["auto"] else count, fixed=fixed)
    [found] = find_modules(
        problem, choice, limits, [weight], trials, auto=settings["auto"]
    )
    return [found.modules]
