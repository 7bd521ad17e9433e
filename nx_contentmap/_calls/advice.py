"""Warnings that say which option helps, when a result is of little use."""

from numbers import Real
from typing import Any

import numpy as np

from .._diagnostics.structure import BY_CHANCE, NEXT_TO_NOTHING
from .._engine.constraints import Constraints
from .._inputs.problem import Problem
from .._inputs.selection import FORCING_WEIGHT
from .._objectives.likelihood import JointLikelihood, label_entropy
from .._objectives.objective import ContentMapObjective, Objective
from .._search.count.starts import clustered
from .._search.plain.recursive import NEARLY_ALL, SIZEABLE
from .._support.arrays import Ints, label_count, renumber
from .._support.errors import ScaleWarning, listing, note, warn

FEW = 20  # nodes; a smaller graph may have most of them alone by right
# Below these, the communities hardly show in the links, or in the attributes: an
# assortativity, and a part of the labels' entropy.
_UNSEEN_IN_LINKS, _UNSEEN_IN_ATTRIBUTES = 0.15, 0.05
_FEW_GROUPS = 30  # a count that k-means suits


def with_fields_left_out(
    problem: Problem, content_weight: float, *, has_plain: bool = False
) -> Problem:
    """Say which fields a regularized search left out, and keep them from its labels."""
    if not content_weight:
        return problem
    if names := _unused(problem, content_weight):
        note(
            f"The search left out {names}, on which linked nodes agree no more than "
            "chance explains. To force every attribute in, pass "
            f"content_weight={FORCING_WEIGHT}{', or regularized=False' * has_plain}."
        )
    return problem.after_search(content_weight)


def note_noisy_fields(problem: Problem) -> None:
    if names := _unused(problem, 1):
        note(
            f"Linked nodes agree on {names} no more than chance explains, so this only "
            "adds noise to the communities. Pass regularized=True, which leaves such "
            "attributes out, or a content_weight to keep them without this warning."
        )


def _unused(problem: Problem, content_weight: float) -> str:
    """Name the fields without relevance, but none that reading has spoken of."""
    if not problem.attributes:
        return ""
    pairs = zip(problem.attributes, problem.used(content_weight), strict=True)
    names = [a.name for a, used in pairs if a.share and not used and not a.fault]
    return f"the attribute{'s' if names[1:] else ''} {listing(names)}" if names else ""


def warn_if_no_structure(penalized_gain: float, likelihood: JointLikelihood) -> None:
    if likelihood.size < SIZEABLE or penalized_gain > 0:
        return
    if likelihood.graph.has_structure:
        return
    if not any(test.is_found or test.has_groups for test in likelihood.relevances):
        warn(
            "The search found no structure beyond what a random graph "
            "would show, so these communities may mean nothing. Attributes on which "
            "linked nodes agree would help.",
            ScaleWarning,
        )


def note_unlinked(likelihood: JointLikelihood, modules: Ints) -> None:
    """Speak of communities that hold no more of the links than chance would."""
    graph, largest = likelihood.graph, np.bincount(modules).max(initial=0)
    if len(modules) < FEW or largest >= NEARLY_ALL * len(modules):
        return  # a giant has a warning of its own
    is_asked_for = likelihood.weight >= FORCING_WEIGHT or not graph.links.nnz
    if not is_asked_for and graph.fit(modules).assortativity < NEXT_TO_NOTHING:
        note(BY_CHANCE)


def note_disagreement(likelihood: JointLikelihood, modules: Ints) -> None:
    """Say which the search followed, where links and attributes show other groups."""
    count = label_count(modules)
    if not likelihood.fields or likelihood.size < SIZEABLE or count < 2:
        return
    if not likelihood.graph.links.nnz or likelihood.weight >= FORCING_WEIGHT:
        return
    force = f"To group by the attributes alone, pass content_weight={FORCING_WEIGHT}."
    if likelihood.as_prior:
        entropy = label_entropy(np.bincount(modules, likelihood.has_content))
        if likelihood.parts(modules).content < _UNSEEN_IN_ATTRIBUTES * entropy:
            note(
                "These communities follow the links. The attributes would group the "
                f"nodes in another way, and so had little say. {force}"
            )
        return
    is_agreed = any(test.is_found for test in likelihood.relevances)
    if not is_agreed or (
        _is_unseen(likelihood, modules) and likelihood.graph.has_structure
    ):
        note(
            "These communities mostly follow the attributes, whose groups hardly show "
            f"in the links. {force} To follow the links, pass content_weight=0."
        )
    elif (
        count <= _FEW_GROUPS
        and _has_other_groups(likelihood, modules)
        # On a lattice one asks for regions, and not for kinds.
        and not likelihood.graph.spectrum.is_lattice
    ):
        note(
            "The attributes have clear groups that the links cut across, and these "
            f"communities lean towards the links. {force}"
        )


def _is_unseen(likelihood: JointLikelihood, modules: Ints) -> bool:
    fit = likelihood.graph.fit(modules)
    return bool(
        fit.assortativity < _UNSEEN_IN_LINKS and not likelihood.graph.has_negative
    )


def _has_other_groups(likelihood: JointLikelihood, modules: Ints) -> bool:
    """Say whether the attributes' own clusters are better, and unlike the links."""
    count, tests = label_count(modules), likelihood.relevances
    points = np.hstack([test.principal_points(2 * count) for test in tests])
    if not points.size:
        return False
    own = renumber(clustered(points, count, np.random.default_rng(0), quick=True))
    if not _is_unseen(likelihood, own):
        return False
    to_beat = likelihood.parts(modules).content
    return likelihood.parts(own).content > max(to_beat, label_entropy(np.bincount(own)))


def warn_if_by_chance(modules: Ints, likelihood: JointLikelihood) -> None:
    """The map equation finds modules in any sparse graph, a random one too."""
    if likelihood.size < SIZEABLE:
        return
    links = likelihood.with_fields([])
    # Modules that pay for their labels twice over need no costlier test.
    if links.penalized_gain(modules) < links.gain(modules) / 2:
        warn_if_no_structure(0, links)


def warn_of_sizes(
    problem: Problem, modules: Ints, objective: Objective, constraints: Constraints
) -> None:
    if constraints.fixed is not None:
        return
    is_plain = isinstance(objective, ContentMapObjective)
    if constraints.count is not None:
        _warn_of_a_giant(modules, constraints.count, is_plain)
    elif constraints.min_size == 1 and constraints.max_size is None:
        has_content = (
            isinstance(objective, ContentMapObjective) and objective.content is not None
        )
        _warn_of_scale(problem, modules, has_content and objective.content_weight > 0)


def _warn_of_a_giant(modules: Ints, count: int, is_plain: bool) -> None:
    largest = int(np.bincount(modules).max(initial=0))
    if count > 1 and len(modules) >= FEW and largest >= NEARLY_ALL * len(modules):
        remedy = "The graph may have fewer large groups: try num_communities='auto'."
        if is_plain:
            remedy = "For groups of more even size, pass regularized=True."
        warn(
            f"One of the {count} communities holds {largest:,} of the "
            f"{len(modules):,} nodes. {remedy}",
            ScaleWarning,
        )


def _warn_of_scale(problem: Problem, modules: Ints, by_content: bool) -> None:
    linked = np.diff(problem.network.links.indptr) > 1
    sizes, total = np.bincount(modules[linked]), int(linked.sum())
    alone = int((sizes == 1).sum())
    if total >= FEW and 2 * alone > total:
        lever = "a larger markov_time"
        if by_content:
            lever = "regularized=True or a lower content_weight"
        warn(
            f"The search left {alone:,} of {total:,} linked nodes alone. For larger "
            f"communities, pass num_communities='auto' or a number, or {lever}.",
            ScaleWarning,
        )
    elif total >= SIZEABLE and sizes.max() == total:
        lever = " or a higher content_weight" if problem.attributes else ""
        remedy = f"num_communities='auto' or a number, or a markov_time below 1{lever}"
        if (
            problem.arcs is not None
            and problem.walk
            and problem.walk.teleportation != "links"
        ):
            # Without cycles, the walk ends at every turn, and its jumps join all parts.
            remedy = f"teleportation='links', or {remedy}"
        warn(
            f"The search put all {total:,} linked nodes in one community. To split it, "
            f"pass {remedy}.",
            ScaleWarning,
        )


def warn_of_minus_one(fixed: Any) -> None:
    """Other libraries write −1 for a node whose class is unknown."""
    if hasattr(fixed, "items") and any(
        isinstance(label, Real | str) and label in (-1, "-1")
        for _, label in fixed.items()
    ):
        warn(
            "fixed has the label -1, and its nodes are kept together as one community. "
            "If it means unknown, leave those nodes out, as with fixed[fixed != -1]. "
            "If it is a real class, give it another label."
        )
