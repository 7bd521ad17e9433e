"""Building a call's model: the weights of kinds, offsets, and the fields' role."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._inputs.kinds import Kind, refitted
from .._inputs.problem import Problem
from .._inputs.selection import FORCING_WEIGHT
from .._objectives.likelihood import JointLikelihood, label_entropy
from .._objectives.links import LinkStatistics
from .._support.arrays import Floats, Ints, label_count, renumber
from .._support.log import log
from .count.choose import choose_grouping
from .count.refine import mean_field
from .count.starts import clustered
from .model import Model
from .plain.recursive import SIZEABLE

_OFFSET_ROUNDS = 2  # the second one's groups are those of nearly the right offsets
_SHORT_LIST = 100  # of tags; a longer one is a vocabulary
_PROBE = 8  # clusters on which the attributes are tried; the count is not known yet
_MOST_PROBED, _MOST_KINDS = 30, 4  # clusters, and kinds that are tried alone
_AGREES = 0.2  # the assortativity of a kind's links in modules that they show
_CLEARLY = 1.05  # rough modules differ by less from one clustering to the next
# Any sparse graph has cuts that few links cross, so the links' own modules always fit
# them best. The attributes' modules need only this part of that gain.
_KEPT = 1 / 3


def with_kinds_refitted(
    problem: Problem, content_weight: float, wanted: object
) -> Problem:
    """Weigh the kinds of link anew, on the best rough modules that any of them shows.

    The new weights are kept if they lead to clearly better modules. `wanted` is the
    count, if that is a number.
    """
    kinds = problem.kinds
    if len(kinds) < 2 or problem.network.size < SIZEABLE:
        return problem
    likelihood = problem.search_likelihood(content_weight)
    count = min(max(wanted, 2), _MOST_PROBED) if isinstance(wanted, int) else _PROBE

    def gain(modules: Ints) -> float:  # a kind may not tell two of the modules apart
        links = (k.information(modules) / k.redundancy for k in likelihood.graph.layers)
        return sum(links) + likelihood.parts(modules).content

    def linked_by(some: Sequence[Kind]) -> JointLikelihood:
        layers = [layer for kind in some for layer in kind.layers()]
        return JointLikelihood(LinkStatistics(layers)).with_fields(likelihood.fields)

    def rough_modules(own: JointLikelihood) -> Ints:
        model, rng = Model.of(own), np.random.default_rng(0)
        starts = (clustered(points, count, rng) for points in model.for_placing(count))
        tables = (mean_field(model, start, count)[0] for start in starts)
        return max((renumber(table.argmax(axis=1)) for table in tables), key=gain)

    before = rough_modules(likelihood)
    heaviest = sorted(kinds, key=lambda kind: -kind.share)[:_MOST_KINDS]
    others = [linked_by([kind]) for kind in heaviest]
    others = [k for k in others if k.graph.fit(before).assortativity < _AGREES]
    if not others:  # each kind shows these modules, so none has better ones
        return problem
    kinds = refitted(kinds, max(before, *map(rough_modules, others), key=gain))
    is_better = gain(rough_modules(linked_by(kinds))) > _CLEARLY * gain(before)
    return replace(problem, kinds=kinds, known=None) if is_better else problem


def prepared(likelihood: JointLikelihood) -> Model:
    """Fit the batches' offsets, or else decide whether the fields are only a prior."""
    model, batches = Model.of(likelihood), likelihood.batches
    if not likelihood.fields:
        return model
    if batches is not None:
        # A batch's mean holds its mix of groups too, so taking it out is only a start.
        for _ in range(_OFFSET_ROUNDS):
            modules = choose_grouping(model).modules
            model = Model.of(model.likelihood.in_batches(batches, modules))
    elif not _may_lead(model):
        model = replace(model, likelihood=replace(likelihood, as_prior=True))
    log.info("The attributes count as %s.", model.likelihood.role)
    return model


def _may_lead(model: Model) -> bool:
    """Words and embeddings may, unless they are weak and go against the links."""
    likelihood = model.likelihood
    if likelihood.weight >= FORCING_WEIGHT:
        return True
    if not likelihood.graph.links.nnz or likelihood.size < 2 * _PROBE:
        return True  # there is nothing, or too little, that a prior could be fitted on
    if all(field.is_column for field in likelihood.fields):
        return False
    # A few tags from a short list can be cut into groups that they predict, too.
    is_short = (
        f.is_column or (f.width < _SHORT_LIST and f.lengths.mean() < 4)
        for f in likelihood.fields
    )
    if all(is_short) and likelihood.size >= SIZEABLE and likelihood.graph.has_structure:
        return False
    # Two sides have no values in common, so the links lead wherever they can.
    if (
        model.content.leading_side is not None
        and choose_grouping(model.links_alone).penalized_gain > 0
    ):
        return False
    modules = _probe(model.by_content(_PROBE))
    each = np.arange(label_count(modules))
    rich = columns = 0.0
    for field in likelihood.fields:
        gain = field.weight * field.gains(modules)(each)
        rich, columns = (
            (rich, columns + gain) if field.is_column else (rich + gain, columns)
        )
    if rich > label_entropy(np.bincount(modules, likelihood.has_content)):
        return True
    kept = float(likelihood.graph.fit(modules).gain)
    # No modules gain more than log k a link, which often saves making the links' own.
    if rich < columns or kept > _KEPT * np.log(_PROBE):
        return rich >= columns
    own = _probe(model.links_alone.by_content(_PROBE))
    best = float(likelihood.graph.fit(own).gain)
    return kept > _KEPT * best or not likelihood.graph.has_structure


def _probe(points: Floats) -> Ints:
    return renumber(clustered(points, _PROBE, np.random.default_rng(0), quick=True))
