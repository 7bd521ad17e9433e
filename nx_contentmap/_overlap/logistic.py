"""The likelihood of the 0/1 attributes, and its gradients.

Every holder of an attribute is looked at, and a `Sample` of the nodes that lack it.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._support.arrays import (
    Bools,
    Floats,
    Ints,
    Sparse,
    entry_rows,
    keep_entries,
    row_sums,
    with_data,
)
from .likelihood import Part, dots
from .sample import Block, Sample

# With this many absences for each presence, a sample adds little to the noise of the
# holders themselves.
_LACKING_PER_HOLDER, _FEWEST_LOOKED_AT = 4, 64
_PER_COMMUNITY = 10  # with fewer, a sample could miss a whole community
_LARGEST_LOGIT = 80  # its exponential fits in single precision
_FEW_CELLS = 1 << 18  # nodes × attributes; so few are quick enough to take in full


@dataclass(frozen=True)
class AttributeModel:
    """Node u has attribute k with probability sigmoid(W_k · [F_u, 1]).

    `weights` are (communities + 1) × attributes, with the intercepts last.
    """

    has: Sparse  # nodes × attributes, of ones
    known: Bools  # nodes × fields; a missing value is in no likelihood
    fields: Ints  # of each attribute
    importance: Floats  # of each attribute
    part: Part | None = None
    looked_at: float = np.inf  # the fewest nodes for any attribute
    draw: int = 0  # which sample

    def sampled_for(self, communities: int) -> "AttributeModel":
        fewest = max(_FEWEST_LOOKED_AT, _PER_COMMUNITY * communities)
        return replace(self, looked_at=fewest)

    def redrawn(self) -> "AttributeModel":
        return replace(self, draw=self.draw + 1)

    def restricted(self, part: Part) -> "AttributeModel":
        rows, columns = entry_rows(self.has), self.has.indices
        keep = part.has(part.node_folds[rows], part.attribute_folds[columns])
        return replace(self, has=keep_entries(self.has, keep), part=part)

    def log_likelihood(self, strengths: Floats, weights: Floats) -> float:
        return float(self.by_attribute(strengths, weights).sum())

    def by_node(self, strengths: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """Return the log likelihood of each node, and its gradient in the strengths."""
        inputs, outputs = self._in_order(strengths, weights)
        nats, pulls = np.zeros(len(inputs)), np.zeros_like(inputs)
        for (attributes, nodes, counts), present in self._blocks():
            own = outputs[attributes]
            cells = _Cells(own @ inputs[nodes].T, present)
            nats[nodes] += counts * cells.nats(axis=0)
            pulls[nodes] += cells.chances().T @ (counts * own)
        places = self._sample.node_places
        held = self.has @ (weights * self.importance).T
        total = np.einsum("ij,ij->i", strengths, held[:, :-1]) + held[:, -1]
        total -= nats.take(places)
        gradient = held - pulls.take(places, axis=0)
        if (rest := self._rest) is not None:
            cells = self._rest_cells(inputs, outputs)
            total -= row_sums(self._counted(cells.nats()))
            gradient -= self._counted(cells.chances()) @ weights.T.astype(rest.dtype)
        return total, gradient[:, :-1]

    def by_attribute(self, strengths: Floats, weights: Floats) -> Floats:
        """Return the log likelihood of each attribute."""
        inputs, outputs = self._in_order(strengths, weights)
        nats = np.zeros(len(outputs))
        for (attributes, nodes, counts), present in self._blocks():
            cells = _Cells(outputs[attributes] @ inputs[nodes].T, present)
            nats[attributes] += counts * cells.nats(axis=1)
        total = (self._holders(strengths) * weights).sum(axis=0)
        total -= nats.take(self._sample.attribute_places)
        if self._rest is not None:
            total -= row_sums(self._counted(self._rest_cells(inputs, outputs).nats()).T)
        return total

    def weight_gradient(
        self, strengths: Floats, weights: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """Return `by_attribute`, its gradient, and its bend along each weight."""
        inputs, outputs = self._in_order(strengths, weights)
        nats, squares = np.zeros(len(outputs)), inputs**2
        expected, bend = np.zeros(outputs.shape), np.zeros(outputs.shape)
        for (attributes, nodes, counts), present in self._blocks():
            cells = _Cells(outputs[attributes] @ inputs[nodes].T, present)
            nats[attributes] += counts * cells.nats(axis=1)
            expected[attributes] += counts * (cells.chances() @ inputs[nodes])
            bend[attributes] += counts * (cells.variances() @ squares[nodes])
        places = self._sample.attribute_places
        nats, expected, bend = nats[places], expected[places], bend[places]
        if self._rest is not None:
            cells = self._rest_cells(inputs, outputs)
            inputs = inputs.take(self._sample.node_places, axis=0)
            nats += row_sums(self._counted(cells.nats()).T)
            expected += self._counted(cells.chances()).T @ inputs
            bend += self._counted(cells.variances()).T @ inputs**2
        held = self._holders(strengths)
        total = (held * weights).sum(axis=0) - nats
        return total, held - expected.T, np.maximum(bend.T, 0)

    def base_rates(self) -> Floats:
        """Return each attribute's intercept where there are no communities."""
        held = self._holder_counts
        return np.log((held + 0.5) / (self.known.sum(axis=0)[self.fields] - held + 0.5))

    @cached_property
    def is_sampled(self) -> bool:
        return bool((self._sample.strides > 1).any())

    @cached_property
    def _is_large(self) -> bool:
        return bool(self.has.shape[0] * self.has.shape[1] > _FEW_CELLS)

    @cached_property
    def _precision(self) -> Any:
        """The noise of a large table is far above that of single precision."""
        return np.float32 if self._is_large else np.float64

    @cached_property
    def _holder_counts(self) -> Ints:
        return np.bincount(self.has.indices, minlength=self.has.shape[1])

    def _holders(self, strengths: Floats) -> Floats:
        sums = np.vstack([(self.has.T @ strengths).T, self._holder_counts])
        return sums * self.importance

    @cached_property
    def _sample(self) -> Sample:
        fewest = self.looked_at if self._is_large else np.inf
        wanted = np.maximum(_LACKING_PER_HOLDER * self._holder_counts, fewest)
        return Sample(self.has.shape[0], wanted, self.importance, self.draw)

    def _in_order(self, strengths: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """Return a row [F_u, 1] per node and W_k per attribute, as sampled."""
        inputs = np.ones((len(strengths), len(weights)), self._precision)
        inputs[:, :-1] = strengths.take(self._sample.nodes, axis=0)
        outputs = weights.T.take(self._sample.attributes, axis=0)
        return inputs, outputs.astype(self._precision, copy=False)

    def _blocks(self) -> Iterable[tuple[Block, Bools | None]]:
        # Only a sample is sure to be small enough to keep.
        return self._make_blocks() if np.isinf(self.looked_at) else self._kept_blocks

    @cached_property
    def _kept_blocks(self) -> list[tuple[Block, Bools | None]]:
        return list(self._make_blocks())

    def _make_blocks(self) -> Iterator[tuple[Block, Bools | None]]:
        """Yield each block and, unless all of its pairs count, which of them do."""
        sample, part, is_complete = self._sample, self.part, self.known.all()
        for block in sample.blocks():
            if is_complete and not part:
                yield block, None
                continue
            nodes = sample.nodes[block.nodes]
            attributes = sample.attributes[block.attributes]
            present = self.known[nodes].T[self.fields[attributes]]
            if part:
                folds = part.attribute_folds[attributes, None], part.node_folds[nodes]
                present &= part.has(*folds)
            yield block, present

    @cached_property
    def _rest(self) -> Sparse | None:
        """What each holder has to count beyond the blocks, to count exactly once."""
        if not self.is_sampled:
            return None
        rows, columns = entry_rows(self.has), self.has.indices
        strides = self._sample.strides[columns]
        missing = 1 - strides * self._sample.covers(rows, columns)
        missing = (missing * self.importance[columns]).astype(self._precision)
        return keep_entries(with_data(self.has, missing), strides > 1)

    @cached_property
    def _rest_places(self) -> tuple[Ints, Ints]:
        assert self._rest is not None
        nodes = self._sample.node_places[entry_rows(self._rest)]
        return nodes, self._sample.attribute_places[self._rest.indices]

    def _rest_cells(self, inputs: Floats, outputs: Floats) -> "_Cells":
        nodes, attributes = self._rest_places
        return _Cells(dots(inputs, nodes, outputs, attributes), None)

    def _counted(self, values: Floats) -> Sparse:
        assert self._rest is not None
        return with_data(self._rest, values * self._rest.data)


class _Cells:
    """What the model makes of some logits. A cell that is not present gives zeros."""

    def __init__(self, logits: Floats, present: Bools | None) -> None:
        self._excess = None
        if logits.max(initial=0) > _LARGEST_LOGIT:
            self._excess = np.maximum(logits - _LARGEST_LOGIT, 0)
            np.minimum(logits, _LARGEST_LOGIT, out=logits)
        self._odds = np.exp(logits, out=logits)
        if present is not None:
            self._odds *= present
            if self._excess is not None:
                self._excess *= present
        self._factors = self._odds + 1

    def chances(self) -> Floats:
        return self._odds / self._factors

    def variances(self) -> Floats:
        return self.chances() / self._factors

    def nats(self, axis: int | tuple[()] = ()) -> Floats:
        """Return the cost of lacking the attribute, summed along `axis`."""
        # One logarithm of a product is several times faster than one of each factor.
        with np.errstate(over="ignore"):
            nats = np.log(self._factors.prod(axis))
        if nats.max(initial=0) == np.inf:
            nats = np.log(self._factors).sum(axis)
        return nats if self._excess is None else nats + self._excess.sum(axis)
