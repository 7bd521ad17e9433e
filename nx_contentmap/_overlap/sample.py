"""Which pairs of a node and an attribute are looked at, as dense blocks.

Most nodes lack most attributes. Where an attribute is rare, only one r-th of the nodes
is looked at, and each counts r times. So the cost follows the values that are present,
and not nodes × attributes.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._support.arrays import Bools, Floats, Ints, run_starts

_CELLS = 1 << 16  # in a dense block


class Block(NamedTuple):
    attributes: slice  # of `Sample.attributes`
    nodes: slice  # of `Sample.nodes`
    counts: float  # how much each of its pairs counts


class Sample:
    """Nodes and attributes, in an order that makes each block a slice of both."""

    def __init__(
        self, size: int, wanted: Floats, importance: Floats, draw: int
    ) -> None:
        """Look at the `wanted` number of nodes for each attribute, or more."""
        # Each r is a power of two, so that many attributes share their blocks.
        self.strides = 2 ** np.log2(np.maximum(size / wanted, 1)).astype(np.intp)
        turns = np.arange(len(wanted)) % self.strides
        self._starts = turns * size // self.strides
        self._stops = (turns + 1) * size // self.strides
        self._counts = importance * self.strides
        self.nodes = np.random.default_rng(draw).permutation(size)
        self.attributes = np.lexsort((self._counts, self._stops, self._starts))
        self.node_places = self.nodes.argsort()
        self.attribute_places = self.attributes.argsort()

    def covers(self, nodes: Ints, attributes: Ints) -> Bools:
        """Say which of these pairs lie in a block."""
        places = self.node_places[nodes]
        return (self._starts[attributes] <= places) & (places < self._stops[attributes])

    def blocks(self) -> Iterator[Block]:
        starts, stops, counts = keys = [
            key[self.attributes] for key in (self._starts, self._stops, self._counts)
        ]
        firsts = np.any([run_starts(key) for key in keys], axis=0).nonzero()[0].tolist()
        for first, last in zip(firsts, [*firsts[1:], len(counts)], strict=True):
            step, stop = max(_CELLS // (last - first), 8), int(stops[first])
            for start in range(starts[first], stop, step):
                nodes = slice(start, min(start + step, stop))
                yield Block(slice(first, last), nodes, float(counts[first]))
