"""Words, tags and categories: each module draws them from a multinomial of its own."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._attributes.attribute import Attribute
from .._support.aggregation import pooled
from .._support.arrays import (
    Bools,
    Floats,
    Ints,
    Sparse,
    csr,
    entry_rows,
    keep_entries,
    label_count,
    node_lists,
    ratio,
    row_sums,
    scale_rows,
    used_columns,
    with_data,
)
from .._support.caching import cached_property
from .._support.linear import Rows, unit_sparse_rows
from .._support.products import product
from .base import AttributeModel, CountTable
from .dirichlet import fit_concentration

_SMALL_TABLE = 50_000  # cells
_CELLS = 1 << 20  # of modules × values at a time
_DENSE = 0.25  # of the entries; from here a dense array is hardly larger, and faster


@dataclass(eq=False)
class MultinomialModel(AttributeModel):
    """One field, without the values that only one node has."""

    amounts: Sparse  # as the field weighs its values
    counts: Sparse  # the same entries, as numbers of observations
    weight: float

    def __post_init__(self) -> None:
        self.present = np.diff(self.counts.indptr) > 0
        self.lengths = row_sums(self.counts)

    @classmethod
    def of(cls, attribute: Attribute) -> "MultinomialModel":
        values = attribute.proportions()
        values = with_data(values, values.data.astype(np.float32))
        if attribute.encoded.soft:
            counts = values
        elif 2 * values.nnz > attribute.present.sum() * values.shape[1]:
            # Where nodes have most of the values, only the amounts tell them apart.
            counts = scale_rows(values, np.diff(values.indptr).astype(np.float32))
        else:
            counts = with_data(values, np.ones(values.nnz, np.float32))
        return cls._shared(values, counts, attribute.weight)

    @classmethod
    def _shared(
        cls, amounts: Sparse, counts: Sparse, weight: float
    ) -> "MultinomialModel":
        data, holders = amounts.data, np.bincount(counts.indices)
        if (holders == 1).any():
            shared = (holders > 1)[counts.indices]
            data, counts = data[shared], keep_entries(counts, shared)
        counts = used_columns(counts)[0]
        return cls(with_data(counts, data), counts, weight)

    def among(self, nodes: Ints) -> "MultinomialModel":
        return self._shared(self.amounts[nodes], self.counts[nodes], self.weight)

    def only(self, nodes: Bools) -> "MultinomialModel":
        """Return the model in which all other nodes have no value."""
        kept = nodes[entry_rows(self.counts)]
        parts = (keep_entries(each, kept) for each in (self.amounts, self.counts))
        return self._shared(next(parts), next(parts), self.weight)

    def rows(self) -> Rows:
        """Return rows of length 1, between which distance is unlikeness."""
        rows = unit_sparse_rows(self.amounts)
        return rows.toarray() if rows.nnz > _DENSE * np.prod(rows.shape) else rows

    @property
    def width(self) -> int:
        return self.counts.shape[1]

    @cached_property
    def shares(self) -> Floats:
        """Each value's part of all the observations."""
        totals = row_sums(self.counts.T)
        return np.maximum(ratio(totals, totals.sum()), 1e-30)

    def as_counts(self, modules: Ints) -> CountTable:
        return CountTable(self.counts, self.shares)

    def gains(self, pieces: Ints) -> Callable[[Ints], float]:
        """Return a function from a module for each piece to the nats that they save."""
        sums = pooled(self.counts, pieces, label_count(pieces))
        flat = -float(sums.data @ np.log(self.shares)[sums.indices])

        # Setting up a sparse product takes longer than a small dense one does in all.
        table = (
            sums.toarray() if sums.shape[0] * max(sums.shape) <= _SMALL_TABLE else None
        )
        alpha = None

        def gain(modules: Ints) -> float:
            nonlocal alpha  # the next modules will be much like these
            count = label_count(modules)
            if table is not None:
                counts = (modules == np.arange(count)[:, None]).astype(
                    table.dtype
                ) @ table
            elif np.array_equal(modules, np.arange(sums.shape[0])):
                counts = sums
            else:
                counts = pooled(sums, modules, count)
            alpha, nats = fit_concentration(counts, self.shares, alpha)
            return max(flat - nats, 0)

        return gain

    def scores(self, modules: Ints, count: int) -> Floats:
        """Return the log likelihood of a node's values among each module's others."""
        sums, alpha, priors = self._fitted(modules, count)
        seen, totals = sums.T.toarray(order="C"), row_sums(sums)
        # As ratios to the priors, since single precision would lose the differences.
        table = product(self.counts, _nats(seen, 0, priors[:, None]))
        table -= np.outer(
            self.lengths.astype("f4"), np.log1p(totals / alpha).astype("f4")
        )

        cells = modules.astype(np.int32).repeat(np.diff(self.counts.indptr))
        cells += self.counts.indices * np.int32(count)
        if self._is_binary:
            own = _looked_up(self.counts, cells, _nats(seen, 1, priors[:, None]))
        else:
            own = _without_own(self.counts, seen.ravel()[cells], priors)
        others = np.maximum(totals[modules] - self.lengths, 0)
        table[np.arange(len(modules)), modules] = own - self.lengths * np.log1p(
            others / alpha
        )
        return table

    def pair_scores(self, modules: Ints, nodes: Ints, targets: Ints) -> Floats:
        sums, alpha, priors = self._fitted(modules, label_count(modules))
        # A few modules' counts at a time are spread out, to be looked up directly.
        step = min(max(_CELLS // max(self.width, 1), 1), sums.shape[0])
        starts = (np.arange(sums.shape[0]) % step * self.width).astype(np.int32)
        table, nats = np.zeros(step * self.width, np.float32), np.zeros(len(nodes))
        is_own, sizes = modules[nodes] == targets, np.diff(sums.indptr)
        for pairs in node_lists(2 * (targets // step) + is_own, np.ones_like(is_own)):
            first, own = targets[pairs[0]] // step * step, int(is_own[pairs[0]])
            some, rows = slice(first, first + step), self.counts[nodes[pairs]]
            span = slice(sums.indptr[first], sums.indptr[first] + sizes[some].sum())
            seen, values = sums.data[span], sums.indices[span].astype(np.intp)
            filled = starts[some].repeat(sizes[some]) + values
            cells = starts[targets[pairs]].repeat(np.diff(rows.indptr))
            cells += rows.indices
            if own and not self._is_binary:
                table[filled] = seen
                nats[pairs] = _without_own(rows, table[cells], priors)
            else:
                table[filled] = _nats(seen, own, priors.take(values))
                nats[pairs] = _looked_up(rows, cells, table)
            table[filled] = 0
        totals = row_sums(sums)[targets] - is_own * self.lengths[nodes]
        return nats - self.lengths[nodes] * np.log1p(np.maximum(totals, 0) / alpha)

    def _fitted(self, modules: Ints, count: int) -> tuple[Sparse, float, Floats]:
        """Return each module's counts, α, and the count that α adds to each value."""
        sums = pooled(self.counts, modules, count)
        alpha = fit_concentration(sums, self.shares).alpha
        return sums, alpha, (alpha * self.shares).astype(np.float32)

    @cached_property
    def _is_binary(self) -> bool:
        """Whether leaving a node out lowers each of its values' counts by 1."""
        return bool((self.counts.data == 1).all())


def _nats(seen: Floats, left_out: Floats | int, priors: Floats) -> Floats:
    """Return the log of how much likelier values are, once so many have been seen."""
    odds = np.maximum(seen - left_out, 0)
    odds /= priors
    odds += 1
    return np.log(odds, out=odds)


def _looked_up(rows: Sparse, cells: Ints, table: Floats) -> Floats:
    """Sum each row's entries, each times its cell of the table."""
    return csr(rows.data, cells, rows.indptr, table.size) @ table.ravel()


def _without_own(rows: Sparse, seen: Floats, priors: Floats) -> Floats:
    """Return each row's nats, from its module's count for each of its entries."""
    nats = _nats(seen, rows.data, priors[rows.indices])
    return row_sums(with_data(rows, np.multiply(nats, rows.data, out=nats)))
