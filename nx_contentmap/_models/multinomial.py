"""Words, tags and categories: each module draws them from a multinomial of its own."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._attributes.attribute import Attribute
from .._support.arrays import (
    Bools,
    Floats,
    Ints,
    Sparse,
    csr,
    entry_rows,
    keep_entries,
    label_count,
    pooled,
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
        counts, sums = self.counts, pooled(self.counts, modules, count)
        alpha = fit_concentration(sums, self.shares).alpha
        priors = (alpha * self.shares).astype(np.float32)
        seen, totals = sums.T.toarray(order="C"), row_sums(sums) + alpha
        # As ratios to the priors, since single precision would lose the differences.
        table = product(counts, np.log1p(seen / priors[:, None]))
        table -= np.outer(
            self.lengths.astype("f4"), np.log(totals / alpha).astype("f4")
        )

        cells = modules.astype(np.int32).repeat(np.diff(counts.indptr))
        cells += counts.indices * np.int32(count)
        others = seen.ravel()[cells]  # `take` would widen all the indices at once
        del cells
        others -= counts.data
        np.maximum(others, 0, out=others)
        others /= priors[counts.indices]
        others += 1
        np.log(others, out=others)
        others *= counts.data
        own = row_sums(with_data(counts, others))
        own -= self.lengths * np.log(
            np.maximum((totals[modules] - self.lengths) / alpha, 1)
        )
        table[np.arange(len(modules)), modules] = own
        return table

    def pair_scores(self, modules: Ints, nodes: Ints, targets: Ints) -> Floats:
        sums = pooled(self.counts, modules, label_count(modules))
        alpha = fit_concentration(sums, self.shares).alpha
        priors, nats = (alpha * self.shares).astype(np.float32), np.zeros(len(nodes))
        step = min(max(_CELLS // max(self.width, 1), 1), sums.shape[0])
        is_own = modules[nodes] == targets
        keys = 2 * (targets // step) + is_own
        order = keys.astype(np.min_scalar_type(keys.max(initial=0))).argsort(
            kind="stable"
        )
        table = np.zeros(step * self.width, np.float32)
        for pairs in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
            if not len(pairs):
                continue
            # A few modules' counts at a time are spread out, to be looked up directly.
            first = targets[pairs[0]] // step * step
            some, rows = sums[first : first + step], self.counts[nodes[pairs]]
            filled = entry_rows(some) * self.width + some.indices
            starts = ((targets[pairs] - first) * self.width).astype(np.int32)
            cells = starts.repeat(np.diff(rows.indptr)) + rows.indices
            if is_own[pairs[0]]:  # a node's own values are taken out first
                table[filled] = some.data
                seen = np.maximum(table[cells] - rows.data, 0) / priors[rows.indices]
                nats[pairs] = row_sums(with_data(rows, rows.data * np.log(1 + seen)))
            else:
                table[filled] = np.log(1 + some.data / priors[some.indices])
                nats[pairs] = csr(rows.data, cells, rows.indptr, len(table)) @ table
            table[filled] = 0
        totals = row_sums(sums)[targets] - is_own * self.lengths[nodes]
        return nats - self.lengths[nodes] * np.log1p(np.maximum(totals, 0) / alpha)
