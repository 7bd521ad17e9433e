"""All the kinds of link together, and what is worked out about them once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from .._embedding.smoothing import Smoother
from .._embedding.spectrum import Spectrum, beats_chance, link_spectrum
from .._support.arrays import Bools, Floats, Ints, Sparse, components
from .._support.caching import cached_property
from .._support.linear import DIMENSIONS, principal_axes, unit_rows
from .layer import Layer, real_count
from .network import Network
from .planted import BlockFit, planted_network, planted_on

# Both are small beside a point's length of 1. A pair of nodes off the main graph gets
# less, and so little of its own point does a node add again at each step of smoothing.
_SLIGHT = 0.03


@dataclass(frozen=True, eq=False)
class LinkStatistics:
    layers: Sequence[Layer]  # the first is positive
    flows: Sparse | None = None  # the walker's links, if they made the only layer

    @property
    def is_plain(self) -> bool:
        """Whether the links have one kind, one sign and no direction."""
        return len(self.layers) == 1 and not self.layers[0].directed

    @property
    def has_negative(self) -> bool:
        return any(layer.sign < 0 for layer in self.layers)

    @cached_property
    def is_even(self) -> bool:
        """Whether all links have about the same weight, as single observations do."""
        return bool(
            self.links.data.max(initial=0)
            < 3 * self.links.data.sum() / max(self.links.nnz, 1)
        )

    @cached_property
    def link_count(self) -> float:
        """The number of positive links, in which a lighter kind's count for less."""
        layers = [layer for layer in self.layers if layer.sign > 0]
        total = sum(layer.scale * real_count(layer.links.data) for layer in layers)
        return max(total / max(layer.scale for layer in layers) / 2, 1)

    @cached_property
    def links(self) -> Sparse:
        """The positive links, symmetric, and summed over their kinds."""
        if len(self.layers) == 1:
            return self.layers[0].links
        return sum(layer.signed for layer in self.layers if layer.sign > 0)

    @cached_property
    def signed(self) -> Sparse:
        """The same with the negative links."""
        return sum(k.signed for k in self.layers) if self.has_negative else self.links

    @cached_property
    def whole(self) -> Layer:
        """The positive links as one layer, without direction."""
        return self.layers[0] if self.is_plain else Layer.of(self.links, directed=False)

    def fit(self, modules: Ints) -> BlockFit:
        return self.whole.fit(modules)

    @cached_property
    def planted(self) -> Network:
        return self.new_planted()

    def new_planted(self) -> Network:
        """Return `planted` without keeping it, and if possible without a copy."""
        flows, is_same = self.flows, not self.layers[0].is_discounted
        if flows is not None and is_same and abs(flows.data.sum() - 2) < 1e-9:
            return planted_on(flows)
        return planted_network(self.signed)

    @cached_property
    def spectrum(self) -> Spectrum:
        return link_spectrum(self.signed)

    @cached_property
    def has_structure(self) -> bool:
        """Whether the links alone show more than a random graph's do."""
        return beats_chance(self.signed, self.spectrum)

    @cached_property
    def smooth(self) -> Smoother:
        return Smoother(self.signed)

    @cached_property
    def points(self) -> Floats:
        """The links' leading patterns, or their direction if that is all they show."""
        arcs = [layer.weights for layer in self.layers if layer.directed]
        if arcs and not self.has_structure and self.sides is None:
            net: Sparse = sum(each - each.T for each in arcs)
            if net.nnz:
                linked = np.diff(net.indptr) > 0
                return unit_rows(principal_axes(net, linked, DIMENSIONS)[0].points())
        points = self.spectrum.points()
        points[np.linalg.norm(points, axis=1) < _SLIGHT] = 0  # loose pairs get no vote
        return self.smooth(unit_rows(points), _SLIGHT)

    @cached_property
    def sides(self) -> Bools | None:
        """Mark one side, if every link joins the two sides of a two-mode graph."""
        links, size = self.links, self.links.shape[0]
        if not links.nnz:
            return None
        around = links[[int(np.diff(links.indptr).argmax())]].indices
        if links[around][:, around].nnz:  # a triangle, which nearly all others have
            return None
        # Crossing between two copies at each step, no walk reaches its own twin.
        parts = components(
            sparse.block_array([[None, links], [links, None]], format="csr")
        )
        return (
            None
            if (parts[:size] == parts[size:]).any()
            else parts[:size] < parts[size:]
        )
