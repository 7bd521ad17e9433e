"""Which fields a regularized search uses, and in what form."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from operator import is_

import numpy as np

from .._attributes.attribute import Attribute
from .._embedding.relevance import Relevance
from .._models.base import AttributeModel
from .._models.gaussian import GaussianModel
from .._models.multinomial import MultinomialModel
from .._objectives.likelihood import JointLikelihood, label_entropy

FORCING_WEIGHT = 10  # nobody asks for so much of a field that they can do without


def field_of(attribute: Attribute) -> AttributeModel:
    points = attribute.encoded.points
    return (
        MultinomialModel.of(attribute)
        if points is None
        else GaussianModel.of(points, attribute.weight)
    )


def is_supported(likelihood: JointLikelihood, content_weight: float = 1) -> list[bool]:
    """Mark the fields that linked nodes agree on, or that the links cannot test."""
    return [
        bool(weight := field.weight * content_weight)
        and bool(field.present.any())
        and (weight >= FORCING_WEIGHT or test.is_found or not test.can_tell)
        for field, test in zip(likelihood.fields, likelihood.relevances, strict=True)
    ]


def is_used(likelihood: JointLikelihood, content_weight: float) -> list[bool]:
    """Mark the supported fields, if any, or those that have groups of their own.

    Links without any structure cannot speak against those.
    """
    supported = is_supported(likelihood, content_weight)
    if any(supported) or not content_weight:
        return supported
    pairs = zip(likelihood.fields, likelihood.relevances, strict=True)
    usable = [bool(field.weight) and test.has_groups for field, test in pairs]
    return usable if any(usable) and not likelihood.graph.has_structure else supported


def with_numbers_joined(
    likelihood: JointLikelihood, attributes: Sequence[Attribute]
) -> JointLikelihood:
    """Make one dense field of the numbers that have the same weight.

    Measurements often go together, and apart they would count twice.
    `attributes` are those of the likelihood's fields.
    """
    groups = defaultdict(list)
    for position, attribute in enumerate(attributes):
        if attribute.encoded.scale and not attribute.is_constant:
            groups[attribute.weight].append(position)
    fields, tests = (
        dict(enumerate(likelihood.fields)),
        dict(enumerate(likelihood.relevances)),
    )
    for first, *others in (group for group in groups.values() if group[1:]):
        scales = [attributes[position].encoded.scale for position in (first, *others)]
        model = GaussianModel.of_numbers(
            [s.numbers for s in scales if s], fields[first].weight
        )
        if likelihood.batches is not None:
            model = model.without_offsets(likelihood.batches)
        fields[first], tests[first] = model, Relevance(model, likelihood.graph.links)
        for position in others:
            del fields[position], tests[position]
    return replace(likelihood, fields=[*fields.values()], relevances=[*tests.values()])


def with_sides_apart(likelihood: JointLikelihood) -> JointLikelihood:
    """Give each side of a two-mode graph its own copy of a field that tells them apart.

    No partition can then gain by parting the sides.
    """
    sides = likelihood.graph.sides if likelihood.fields else None
    if sides is None:
        return likelihood
    fields: list[AttributeModel] = []
    for field in likelihood.fields:
        entropy = label_entropy(np.bincount(sides, field.present))
        if (
            not entropy
            or field.gains(sides.astype(np.intp))(np.arange(2)) < entropy / 2
        ):
            fields.append(field)
        elif isinstance(field, MultinomialModel):
            fields += [field.only(sides), field.only(~sides)]
        else:
            fields.append(
                GaussianModel.from_field(field).without_offsets(sides.astype(np.intp))
            )
    return (
        likelihood
        if all(map(is_, fields, likelihood.fields))
        else likelihood.with_fields(fields)
    )
