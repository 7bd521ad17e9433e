"""The joint likelihood of the links and the attributes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import iadd
from typing import NamedTuple

import numpy as np

from .._embedding.relevance import Relevance
from .._embedding.spectrum import Spectrum, beats_chance, link_spectrum
from .._models.base import AttributeModel
from .._models.gaussian import GaussianModel
from .._support.arrays import (
    Bools,
    Floats,
    Ints,
    Sparse,
    label_count,
)
from .._support.caching import cached_property
from .._support.linear import RANK, row_maxima
from .._support.products import Banded
from .content import Content, dirichlet_content
from .layer import Layer, real_count
from .network import Network
from .planted import BlockFit, planted_network, priced

# Connected modules are regions on a map, where a link says only what is adjacent. The
# content has to count this much more, or short borders would beat true ones.
_CONTENT_FACTOR_OF_REGIONS = 8
_RANK_OF_A_PART = 32  # principal components; one module holds fewer groups than all do


class Gain(NamedTuple):
    """The nats that modules save."""

    links: float
    content: float


@dataclass(frozen=True)
class JointLikelihood:
    """The links, by kind, and the fields that are to count."""

    layers: Sequence[Layer]  # the first is positive
    fields: Sequence[AttributeModel] = ()
    relevances: Sequence[Relevance] = ()  # one for each field
    batches: Ints | None = None  # the sample that each node came from
    as_prior: bool = False  # the fields are a prior on the modules, not observations

    @property
    def size(self) -> int:
        return self.layers[0].weights.shape[0]

    @property
    def role(self) -> str | None:
        """What the fields count as, if there are any."""
        return ("prior" if self.as_prior else "observations") if self.fields else None

    @cached_property
    def link_count(self) -> float:
        """The number of positive links, in which a lighter kind's count for less."""
        layers = [layer for layer in self.layers if layer.sign > 0]
        total = sum(layer.scale * real_count(layer.links.data) for layer in layers)
        return max(total / max(layer.scale for layer in layers) / 2, 1)

    @cached_property
    def links(self) -> Sparse:
        """The positive links, symmetric, and summed over their kinds."""
        return self._summed([layer for layer in self.layers if layer.sign > 0])

    @cached_property
    def signed(self) -> Sparse:
        """The same with the negative links."""
        return self._summed(self.layers) if self.has_negative else self.links

    @cached_property
    def banded(self) -> Banded:
        """The signed links, in the order that is quickest to multiply by."""
        first = self.layers[0]
        return first.banded if self.signed is first.weights else Banded.of(self.signed)

    @cached_property
    def whole(self) -> Layer:
        """The positive links as one layer, without direction."""
        return self.layers[0] if self.is_plain else Layer.of(self.links, directed=False)

    @property
    def is_plain(self) -> bool:
        """Whether the links have one kind, one sign and no direction."""
        return len(self.layers) == 1 and not self.layers[0].directed

    @property
    def has_negative(self) -> bool:
        return any(layer.sign < 0 for layer in self.layers)

    @cached_property
    def spectrum(self) -> Spectrum:
        return link_spectrum(self.signed, banded=self.banded)

    @cached_property
    def has_structure(self) -> bool:
        """Whether the links alone show more than a random graph's do."""
        return beats_chance(self.signed, self.spectrum)

    @cached_property
    def has_content(self) -> Bools:
        marks = [np.zeros(self.size, bool), *(field.present for field in self.fields)]
        return np.logical_or.reduce(marks)

    @cached_property
    def observed(self) -> Bools:
        """Mark the nodes that have a link or a value."""
        return self.has_content | (np.diff(self.signed.indptr) > 0)

    def with_fields(
        self, fields: Sequence[AttributeModel], rank: int = RANK
    ) -> "JointLikelihood":
        tests = [Relevance(field, self.links, rank) for field in fields]
        return replace(self, fields=fields, relevances=tests).share_cache(self)

    def in_batches(
        self, batches: Ints, modules: Ints | None = None
    ) -> "JointLikelihood":
        """Take what differs between batches out of every field. All become dense."""
        fields = [
            GaussianModel.from_field(f).without_offsets(batches, modules)
            for f in self.fields
        ]
        return replace(self, batches=batches).share_cache(self).with_fields(fields)

    def only(self, kept: Sequence[bool], factor: float = 1) -> "JointLikelihood":
        """Return the likelihood of these fields, with their weights times `factor`."""
        fields = [f for f, keep in zip(self.fields, kept, strict=True) if keep]
        tests = [t for t, keep in zip(self.relevances, kept, strict=True) if keep]
        if factor != 1:
            fields = [f.reweighted(factor) for f in fields]
        return replace(self, fields=fields, relevances=tests).share_cache(self)

    def among(self, nodes: Ints) -> "JointLikelihood":
        """Return what these nodes show on their own."""
        layers = [layer.among(nodes) for layer in self.layers]
        batches = None if self.batches is None else self.batches[nodes]
        inside = JointLikelihood(layers, batches=batches, as_prior=self.as_prior)
        return inside.with_fields(
            [field.among(nodes) for field in self.fields], _RANK_OF_A_PART
        )

    def gains(self, pieces: Ints) -> Callable[[Ints], Gain]:
        """Return a function from a module for each piece to the nats that they save."""
        links = [
            (self._link_weight(layer) * layer.link_count, layer.fits(pieces))
            for layer in self.layers
        ]
        content = [(field.weight, field.gains(pieces)) for field in self.fields]
        sizes = np.bincount(pieces, self.has_content)

        def gain(modules: Ints) -> Gain:
            by_links = sum(weight * float(fit(modules).gain) for weight, fit in links)
            by_content = sum(weight * saved(modules) for weight, saved in content)
            if self.as_prior:  # at best, it tells each node's module for nothing
                by_content = min(by_content, label_entropy(np.bincount(modules, sizes)))
            return Gain(by_links, by_content)

        return gain

    def gain(self, modules: Ints) -> float:
        """Return the nats that knowing the modules saves on all the observations."""
        return sum(self.parts(modules))

    def parts(self, modules: Ints) -> Gain:
        """Return the links' and the attributes' parts of `gain`."""
        return self.gains(modules)(np.arange(label_count(modules)))

    def penalized_gain(self, modules: Ints) -> float:
        """Return `gain`, less the nats that it takes to say who is in which module.

        A search finds some gain in pure noise too, but not as much as it costs.
        """
        return self.gain(modules) - label_entropy(np.bincount(modules, self.observed))

    def content_scores(
        self, modules: Ints, count: int, *, tempered: bool = False
    ) -> Floats:
        """Return the log likelihood of each node's attributes, in each module.

        Values that come together are not independent. `tempered` allows for it.
        """
        table = np.zeros((self.size, count), np.float32)
        for field in self.fields:
            scores = field.scores(modules, count)
            scores -= row_maxima(scores)
            table += np.multiply(scores, field.weight, out=scores)
        if tempered:
            table /= np.sqrt(1 + sum(f.lengths for f in self.fields))[:, None]
        return table

    def link_scores(self, modules: Ints, count: int) -> Callable[[Floats], Floats]:
        """Return `Layer.scores`, summed over the kinds of link."""
        parts = [k.scores(modules, count, self._link_weight(k)) for k in self.layers]
        return lambda probabilities: reduce(
            iadd, (nats(probabilities) for nats in parts)
        )

    def content(self, modules: Ints, factor: float = 1) -> Content | None:
        """Return the content term in bits per link, with α fitted on these modules."""
        tables = [(f.as_counts(modules), factor * f.weight) for f in self.fields]
        return dirichlet_content(tables, modules, self.link_count)

    def network(
        self, modules: Ints, fit: BlockFit | None = None, *, connected: bool = False
    ) -> Network:
        """Return the planted network with its content, both fitted on these modules."""
        if fit is None:
            fit = self.whole.fits(modules)(np.arange(label_count(modules)))
        links, factor = self.planted, _CONTENT_FACTOR_OF_REGIONS if connected else 1
        if connected and self.has_negative:  # a negative link connects nothing
            links = planted_network(self.links)
        return replace(priced(links, fit), content=self.content(modules, factor))

    @cached_property
    def planted(self) -> Network:
        return planted_network(self.signed)

    def _link_weight(self, layer: Layer) -> float:
        """A discount for dense links matters only against other observations."""
        if sum(other.sign > 0 for other in self.layers) > 1:
            return (
                1 / layer.redundancy
            )  # or a kind that is all cliques would always win
        has_rival = self.layers[1:] or self.role == "observations"
        return layer.independence if has_rival else 1

    def _summed(self, layers: Sequence[Layer]) -> Sparse:
        if len(self.layers) == 1:
            return layers[0].links
        return sum(layer.signed for layer in layers)

    def share_cache(self, other: "JointLikelihood") -> "JointLikelihood":
        """Take over what has been worked out about the same links."""
        known = ("links", "signed", "banded", "spectrum", "has_structure", "planted")
        vars(self).update({k: v for k, v in vars(other).items() if k in known})
        return self


def label_entropy(sizes: Floats | Ints) -> float:
    """Return the nats that it takes to say who is in which module of these sizes."""
    sizes = sizes[sizes > 0]
    return float(-sizes @ np.log(sizes / sizes.sum()))
