"""Warnings that say which option helps, when a result is of little use."""

import numpy as np

from .._engine.constraints import Constraints
from .._model.evidence import Evidence
from .._model.problem import Problem
from .._search.counting import Grouping
from .._search.plan import NEARLY_ALL, Goal
from .._support.arrays import Ints
from .._support.errors import ScaleWarning, listing, warn

# Smaller graphs are often one community, or have a few nodes alone, by right.
_SIZEABLE, FEW = 100, 20


def advise(
    problem: Problem,
    modules: Ints,
    goal: Goal,
    constraints: Constraints,
    *,
    weighed: bool,
) -> None:
    """`weighed` says that the user chose a content weight, and so knows its effect."""
    if goal.regularized and goal.content_weight:
        warn_of_fields_left_out(problem)
    elif not weighed and (names := _irrelevant(problem)):
        warn(
            f"Linked nodes agree on {names} no more than chance explains, so this only "
            "adds noise to the communities. Pass regularized=True, which leaves such "
            "attributes out, or a content_weight to keep them without this warning."
        )
    if constraints.fixed is not None:
        return
    if constraints.count is not None:
        _warn_of_a_giant(modules, constraints.count, goal)
    elif constraints.min_size == 1 and constraints.max_size is None:
        _warn_of_scale(problem, modules, goal)


def warn_of_fields_left_out(problem: Problem) -> None:
    if names := _irrelevant(problem):
        warn(
            f"The search left out {names}, on which linked nodes agree no more than "
            "chance explains. To force every attribute in, pass regularized=False."
        )


def warn_if_no_structure(grouping: Grouping, evidence: Evidence) -> None:
    if len(grouping.modules) < _SIZEABLE or grouping.surplus > 0:
        return
    if not any(test.is_found for test in evidence.relevances):
        warn(
            "The search found no structure beyond what a random graph "
            "would show, so these communities may mean nothing. Attributes on which "
            "linked nodes agree would help.",
            ScaleWarning,
        )


def _irrelevant(problem: Problem) -> str:
    """Name the fields without relevance, but none that reading has warned of."""
    if not problem.attributes:
        return ""
    tests = zip(problem.attributes, problem.evidence.relevances, strict=True)
    names = [
        a.name for a, test in tests if a.share and not a.fault and not test.is_useful
    ]
    if not names:
        return ""
    return f"the attribute{'s' if names[1:] else ''} {listing(names)}"


def _warn_of_a_giant(modules: Ints, count: int, goal: Goal) -> None:
    largest = int(np.bincount(modules).max(initial=0))
    if count > 1 and len(modules) >= FEW and largest >= NEARLY_ALL * len(modules):
        remedy = "The graph may have fewer large groups: try num_communities='auto'."
        if not goal.regularized:
            remedy = "For groups of more even size, pass regularized=True."
        warn(
            f"One of the {count} communities holds {largest:,} of the "
            f"{len(modules):,} nodes. {remedy}",
            ScaleWarning,
        )


def _warn_of_scale(problem: Problem, modules: Ints, goal: Goal) -> None:
    linked = np.diff(problem.network.links.indptr) > 1
    sizes, total = np.bincount(modules[linked]), int(linked.sum())
    alone = int((sizes == 1).sum())
    if total >= FEW and 2 * alone > total:
        lever = "a larger markov_time"
        if problem.attributes and goal.content_weight and not goal.regularized:
            lever = "regularized=True or a lower content_weight"
        warn(
            f"The search left {alone:,} of {total:,} linked nodes alone. For larger "
            f"communities, pass num_communities='auto' or a number, or {lever}.",
            ScaleWarning,
        )
    elif total >= _SIZEABLE and sizes.max() == total:
        lever = " or a higher content_weight" if problem.attributes else ""
        warn(
            f"The search put all {total:,} linked nodes in one community. To split it, "
            f"pass num_communities='auto' or a number, a markov_time below 1{lever}.",
            ScaleWarning,
        )
