"""The joint likelihood of the links and the attributes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import iadd
from typing import NamedTuple

import numpy as np

from .._embedding.relevance import Relevance
from .._models.base import AttributeModel
from .._models.gaussian import GaussianModel
from .._support.arrays import (
    Bools,
    Floats,
    Ints,
    label_count,
)
from .._support.caching import cached_property
from .._support.linear import row_maxima
from .content import Content, dirichlet_content
from .layer import Layer
from .links import LinkStatistics
from .network import Network
from .planted import BlockFit, planted_network, priced

# Connected modules are regions on a map, where a link says only what is adjacent. The
# content has to count this much more, or short borders would beat true ones.
_CONTENT_FACTOR_OF_REGIONS = 8


class Gain(NamedTuple):
    """The nats that modules save."""

    links: float
    content: float


@dataclass(frozen=True)
class JointLikelihood:
    """The links, by kind, and the fields that are to count."""

    graph: LinkStatistics
    fields: Sequence[AttributeModel] = ()
    relevances: Sequence[Relevance] = ()  # one for each field
    batches: Ints | None = None  # the sample that each node came from
    as_prior: bool = False  # the fields are a prior on the modules, not observations

    @property
    def size(self) -> int:
        return self.graph.layers[0].weights.shape[0]

    @property
    def role(self) -> str | None:
        """What the fields count as, if there are any."""
        return ("prior" if self.as_prior else "observations") if self.fields else None

    @property
    def weight(self) -> float:
        """The largest of the fields' weights."""
        return max((field.weight for field in self.fields), default=1)

    @cached_property
    def has_content(self) -> Bools:
        marks = [np.zeros(self.size, bool), *(field.present for field in self.fields)]
        return np.logical_or.reduce(marks)

    @cached_property
    def observed(self) -> Bools:
        """Mark the nodes that have a link or a value."""
        return self.has_content | (np.diff(self.graph.signed.indptr) > 0)

    def with_fields(self, fields: Sequence[AttributeModel]) -> "JointLikelihood":
        tests = [Relevance(field, self.graph.links) for field in fields]
        return replace(self, fields=fields, relevances=tests)

    def in_batches(
        self, batches: Ints, modules: Ints | None = None
    ) -> "JointLikelihood":
        """Take what differs between batches out of every field. All become dense."""
        fields = [
            GaussianModel.from_field(f).without_offsets(batches, modules)
            for f in self.fields
        ]
        return replace(self, batches=batches).with_fields(fields)

    def only(self, kept: Sequence[bool], factor: float = 1) -> "JointLikelihood":
        """Return the likelihood of these fields, with their weights times `factor`."""
        fields = [f for f, keep in zip(self.fields, kept, strict=True) if keep]
        tests = [t for t, keep in zip(self.relevances, kept, strict=True) if keep]
        if factor != 1:
            fields = [f.reweighted(factor) for f in fields]
        return replace(self, fields=fields, relevances=tests)

    def gains(self, pieces: Ints) -> Callable[[Ints], Gain]:
        """Return a function from a module for each piece to the nats that they save."""
        links = [layer.fits(pieces) for layer in self.graph.layers]
        content = [field.gains(pieces) for field in self.fields]
        sizes = np.bincount(pieces, self.has_content)
        return lambda modules: self._summed(
            [fit(modules) for fit in links],
            [saved(modules) for saved in content],
            np.bincount(modules, sizes),
        )

    def _summed(
        self, fits: list[BlockFit], saved: list[float], sizes: Floats | Ints
    ) -> Gain:
        """Weigh each layer's fit, and what each field saves."""
        by_links = sum(
            self._link_weight(layer) * layer.link_count * float(fit.gain)
            for layer, fit in zip(self.graph.layers, fits, strict=True)
        )
        by_content = sum(f.weight * s for f, s in zip(self.fields, saved, strict=True))
        if self.as_prior:  # at best, it tells each node's module for nothing
            by_content = min(by_content, label_entropy(sizes))
        return Gain(by_links, by_content)

    def gain(self, modules: Ints) -> float:
        """Return the nats that knowing the modules saves on all the observations."""
        return sum(self.parts(modules))

    def parts(self, modules: Ints) -> Gain:
        """Return the links' and the attributes' parts of `gain`."""
        each = np.arange(label_count(modules))
        return self._summed(
            [layer.fit(modules) for layer in self.graph.layers],
            [field.gains(modules)(each) for field in self.fields],
            np.bincount(modules, self.has_content),
        )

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

    def candidate_scores(self, modules: Ints, candidates: Ints, nodes: Ints) -> Floats:
        """Return these nodes' scores in a few modules each; −1 stands for none.

        A score is 0 for values that are as common there as in the whole graph.
        """
        wanted = candidates.T.take(nodes, axis=1)
        table, cells = np.zeros(wanted.shape, np.float32), np.flatnonzero(wanted >= 0)
        pairs = np.tile(nodes, len(wanted)).take(cells), wanted.take(cells)
        for field in self.fields:
            table.ravel()[cells] += field.weight * field.pair_scores(modules, *pairs)
        return table.T

    def link_scores(self, modules: Ints, count: int) -> Callable[[Floats], Floats]:
        """Return `Layer.scores`, summed over the kinds of link."""
        by_pair = self.graph.sides is None  # or the rates would find the two sides
        parts = [
            k.scores(modules, count, self._link_weight(k), by_pair)
            for k in self.graph.layers
        ]
        return lambda probabilities: reduce(
            iadd, (nats(probabilities) for nats in parts)
        )

    def content(self, modules: Ints, factor: float = 1) -> Content | None:
        """Return the content term in bits per link, with α fitted on these modules."""
        tables = [(f.as_counts(modules), factor * f.weight) for f in self.fields]
        return dirichlet_content(tables, modules, self.graph.link_count)

    def network(
        self, modules: Ints, fit: BlockFit | None = None, *, connected: bool = False
    ) -> Network:
        """Return the planted network with its content, both fitted on these modules."""
        fit = fit or self.graph.fit(modules)
        links, factor = (
            self.graph.planted,
            _CONTENT_FACTOR_OF_REGIONS if connected else 1,
        )
        if connected and self.graph.has_negative:  # a negative link connects nothing
            links = planted_network(self.graph.links)
        return replace(priced(links, fit), content=self.content(modules, factor))

    def _link_weight(self, layer: Layer) -> float:
        """A discount for dense links matters only against other observations."""
        if sum(other.sign > 0 for other in self.graph.layers) > 1:
            # Or else a kind that is all cliques would always win.
            return 1 / layer.redundancy
        has_rival = self.graph.layers[1:] or self.role == "observations"
        return layer.independence if has_rival else 1


def label_entropy(sizes: Floats | Ints) -> float:
    """Return the nats that it takes to say who is in which module of these sizes."""
    sizes = sizes[sizes > 0]
    return float(-sizes @ np.log(sizes / sizes.sum()))
