"""Which fields a regularized search uses, and in what form."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from .._attributes.attribute import Attribute
from .._embedding.relevance import Relevance
from .._models.base import AttributeModel
from .._models.gaussian import GaussianModel
from .._models.multinomial import MultinomialModel
from .._objectives.likelihood import JointLikelihood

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
    return usable if any(usable) and not likelihood.has_structure else supported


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
        fields[first], tests[first] = model, Relevance(model, likelihood.links)
        for position in others:
            del fields[position], tests[position]
    joined = replace(
        likelihood, fields=[*fields.values()], relevances=[*tests.values()]
    )
    return joined.share_cache(likelihood)
