"""A user's graph, attributes and flow options, read once into arrays."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np
from scipy import sparse

from .._adapters.base import Links
from .._adapters.nodes import Nodes
from .._attributes.attribute import Aside, Attribute
from .._objectives.content import Content
from .._objectives.flow import Walk, without_loops
from .._objectives.layer import Layer
from .._objectives.likelihood import JointLikelihood
from .._objectives.links import LinkStatistics
from .._objectives.network import Network
from .._support.arrays import Floats, Ints, Sparse, keep_entries, label_count, with_data
from .kinds import Kind
from .selection import field_of, is_used, with_numbers_joined, with_sides_apart


@dataclass(frozen=True)
class Problem:
    """All that a search and its result need. It holds nothing of the user's graph."""

    ids: Nodes
    network: Network  # links alone
    attributes: list[Attribute]
    arcs: Sparse | None = None  # the links' weights, if they are directed
    titles: Sequence[str] | None = None  # what people call the nodes, if not `names`
    kinds: Sequence[Kind] = ()  # if there are several, or any negative link
    batches: Ints | None = None  # the sample that each node came from
    set_aside: Sequence[Aside] = ()  # columns of a whole table that are not used
    left_out: Sequence[Hashable] = ()  # the attributes that the search did without
    # The links' weights, if neither of the above has them; one number if all are equal.
    edges: Sparse | float | None = None
    walk: Walk | None = None  # None in a result that was stored before format 3
    fixed: Ints | None = None  # the labels that were given: a row for each level
    title_columns: Sequence[Hashable] = ()
    known: JointLikelihood | None = None  # `likelihood`, if it has been made already

    @property
    def nodes(self) -> Sequence[Hashable]:
        return self.ids.nodes

    @property
    def names(self) -> Sequence[Hashable]:
        return self.ids.names

    @cached_property
    def weights(self) -> Links:
        """The links in the user's own weights. An old result has only their flow."""
        directed = self.arcs is not None
        if self.kinds:
            return Links(sum(kind.weights for kind in self.kinds), directed)
        own = self.arcs if directed else self.edges
        if sparse.issparse(own):
            return Links(own, directed)
        links = without_loops(self.network.links)
        return Links(with_data(links, np.full(links.nnz, own)) if own else links, False)

    @cached_property
    def likelihood(self) -> JointLikelihood:
        """The links, and a field for each attribute."""
        if self.known:
            return self.known
        directed = self.arcs is not None
        weights = self.arcs if directed else self.network.links
        layers = [layer for kind in self.kinds for layer in kind.layers()]
        flows = None if layers or directed else weights
        graph = LinkStatistics(layers or [Layer.of(weights, directed)], flows)
        links = JointLikelihood(graph)
        likelihood = links.with_fields(list(map(field_of, self.attributes)))
        return (
            likelihood if self.batches is None else likelihood.in_batches(self.batches)
        )

    def used(self, content_weight: float) -> list[bool]:
        """Mark the attributes that a regularized search at this weight uses."""
        return is_used(self.likelihood, content_weight) if self.attributes else []

    def after_search(self, content_weight: float) -> "Problem":
        """Record what a regularized search at this weight has left out."""
        pairs = zip(self.attributes, self.used(content_weight), strict=True)
        left_out = [a.name for a, used in pairs if not used]
        return replace(self, left_out=left_out, known=self.likelihood)

    def with_fixed(self, labels: Ints) -> "Problem":
        return replace(self, fixed=labels, known=self.likelihood)

    def search_likelihood(self, content_weight: float) -> JointLikelihood:
        """Return what a regularized search at this weight works from."""
        used = self.used(content_weight)
        kept = self.likelihood.only(used, content_weight)
        joined = with_numbers_joined(kept, list(compress(self.attributes, used)))
        return with_sides_apart(joined)

    @cached_property
    def content(self) -> Content | None:
        """The attributes as a search sees them."""
        return search_content(self.attributes)

    def field_bits(self, modules: Ints) -> list[float]:
        """Return each field's part of the content term."""
        count, flow = label_count(modules), self.network.flow
        bits = []
        for attribute in self.attributes:
            content = Content(attribute.values, attribute.present[None].astype(float))
            entropy = content.scaled(flow).aggregate(modules, count).bits()
            bits.append(attribute.share * max(entropy, 0.0))
        return bits


def search_content(attributes: list[Attribute]) -> Content | None:
    """Return the fields side by side, short of what is the same for every partition.

    A value that one node holds costs the same wherever the node goes. And fields
    that the same nodes have can share one total.
    """
    attributes = [attribute for attribute in attributes if attribute.share]
    if not attributes:
        return None
    parts = []
    totals: dict[bytes, Floats] = {}
    for attribute in attributes:
        values = attribute.values
        if (attribute.holders == 1).any():
            values = keep_entries(values, (attribute.holders > 1)[values.indices])
        if attribute.share != 1:
            values = with_data(values, values.data * attribute.share)
        parts.append(values)
        total = totals.setdefault(
            attribute.present.tobytes(), np.zeros(values.shape[0])
        )
        total += attribute.share * attribute.present
    stacked = parts[0] if len(parts) == 1 else sparse.hstack(parts, format="csr")
    return Content(stacked, np.array(list(totals.values())))
