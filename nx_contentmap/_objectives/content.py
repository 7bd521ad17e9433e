"""What the nodes say, and the terms that turn it into bits.

A content term is Σ over modules of [Σ over fields of F(total) − Σ over values of
F(mass)], for some F with F(0) = 0. The engine asks a `ContentTerm` for F, and needs
to know nothing else about it.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np
from scipy import sparse
from scipy.special import gammaln

from .._models.base import CountTable
from .._models.dirichlet import (
    fit_concentration,
    log_rising_factorial,
    quick_log_rising_factorial,
)
from .._support.aggregation import pooled, sum_columns
from .._support.arrays import (
    Floats,
    Ints,
    Sparse,
    entry_rows,
    label_count,
    plogp,
    repeat_rows,
    row_sums,
    scale_rows,
    with_data,
)
from .._support.caching import cached_property

# From here, moves are priced with logarithms in single precision, which are several
# times faster. What a move has changed is always reckoned in double.
_MANY = 2000


class ContentTerm(ABC):
    # If joining a module can only cost bits, the links alone rule out most moves.
    joining_never_saves: ClassVar[bool]

    @abstractmethod
    def of_totals(self, totals: Floats, fields: Ints) -> Floats:
        """Return F of each total; `fields` says which field it is a total of."""

    @abstractmethod
    def of_values(self, mass: Floats, values: Ints) -> Floats:
        """Return F of each mass; `values` says which value it is the mass of."""

    def mixing_totals(self, first: Floats, second: Floats) -> Floats:
        """Return the cost of joining columns of totals that share no value."""
        fields = np.arange(len(first))[:, None]
        bits = self.of_totals(first + second, fields)
        bits = bits - self.of_totals(first, fields) - self.of_totals(second, fields)
        return bits.sum(axis=0)

    def mixing_values(self, first: Floats, second: Floats, values: Ints) -> Floats:
        """Return how much of that cost each value saves, if both sides have it."""
        bits = self.of_values(first + second, values)
        return bits - self.of_values(first, values) - self.of_values(second, values)


class Entropy(ContentTerm):
    """The papers' term: each module's entropy, with its dictionary given for free."""

    joining_never_saves = True

    def of_totals(self, totals: Floats, fields: Ints) -> Floats:
        return plogp(totals)

    def of_values(self, mass: Floats, values: Ints) -> Floats:
        return plogp(mass)

    def mixing_values(self, first: Floats, second: Floats, values: Ints) -> Floats:
        if len(first) < _MANY:
            return super().mixing_values(first, second, values)
        both = first + second + 1e-300
        nats = np.zeros(len(both), np.float32)
        for part in (first, second):
            share = np.divide(part, both, out=np.empty_like(nats))
            nats -= share * np.log(share + np.float32(1e-30))
        both *= nats
        return both * np.log2(np.e)


@dataclass(frozen=True)
class Dirichlet(ContentTerm):
    """The term in which modules pay for their dictionaries: see `_models.dirichlet`."""

    joining_never_saves = False

    concentrations: Floats  # α, per field
    priors: Floats  # α times the share in the graph, per value
    field_weights: Floats  # turn nats into the objective's units, per field
    value_weights: Floats  # the same, per value

    @cached_property
    def _at_zero(self) -> Floats:
        return gammaln(self.priors)

    def of_totals(self, totals: Floats, fields: Ints) -> Floats:
        alphas = self.concentrations[fields]
        return self.field_weights[fields] * log_rising_factorial(
            alphas, np.maximum(totals, 0)
        )

    def of_values(self, mass: Floats, values: Ints) -> Floats:
        nats = gammaln(self.priors.take(values) + mass) - self._at_zero.take(values)
        return nats * self.value_weights.take(values)

    def mixing_values(self, first: Floats, second: Floats, values: Ints) -> Floats:
        if (first == 1).all():  # the four Γ then cancel down to a single logarithm
            nats = np.log(1 + second / self.priors.take(values))
        elif len(first) < _MANY:
            return super().mixing_values(first, second, values)
        else:
            priors, steps = self.priors.take(values).astype("f4"), first.astype("f4")
            nats = quick_log_rising_factorial(priors + second.astype("f4"), steps)
            nats -= quick_log_rising_factorial(priors, steps)
        return nats * self.value_weights.take(values)


@dataclass(frozen=True)
class Content:
    """The mass that each node, or each module, has on each value."""

    values: Sparse  # nodes × vocabulary, all fields side by side
    totals: Floats  # fields × nodes
    term: ContentTerm = field(default_factory=Entropy)

    def scaled(self, factors: Floats) -> "Content":
        """Multiply each node's content by its factor."""
        values = scale_rows(self.values, factors)
        return replace(self, values=values, totals=self.totals * factors)

    def repeated(self, count: int) -> "Content":
        values = repeat_rows(self.values, count)
        return replace(self, values=values, totals=np.tile(self.totals, count))

    def aggregate(self, modules: Ints, count: int) -> "Content":
        values = pooled(self.values, modules, count)
        totals = sum_columns(self.totals, modules, count)
        return replace(self, values=values, totals=totals)

    def bits(self) -> float:
        """Return the term when every row has a codebook of its own."""
        return float(self._of_totals().sum() - self._of_values().sum())

    def bits_by_row(self) -> Floats:
        """Return each row's part of `bits`."""
        rows, count = entry_rows(self.values), self.values.shape[0]
        return self._of_totals().sum(axis=0) - np.bincount(
            rows, self._of_values(), count
        )

    def _of_totals(self) -> Floats:
        return self.term.of_totals(self.totals, np.arange(len(self.totals))[:, None])

    def _of_values(self) -> Floats:
        return self.term.of_values(self.values.data, self.values.indices)


def dirichlet_content(
    tables: Sequence[tuple[CountTable | None, float]], modules: Ints, link_count: float
) -> Content | None:
    """Return the term of these counts and their weights, in bits per link.

    Each field's concentration α is fitted on `modules`.
    """
    kept = [(table, weight) for table, weight in tables if table and table.counts.nnz]
    if not kept:
        return None
    alphas, priors, parts = [], [], []
    for (counts, shares), _ in kept:
        sums = pooled(counts, modules, label_count(modules))
        alphas.append(fit_concentration(sums, shares).alpha)
        priors.append(alphas[-1] * shares)
        parts.append(with_data(counts, counts.data.astype(float)))
    weights = np.array([weight for _, weight in kept]) / (link_count * np.log(2))
    by_value = weights.repeat(list(map(len, priors)))
    return Content(
        parts[0] if len(parts) == 1 else sparse.hstack(parts, format="csr"),
        np.array(list(map(row_sums, parts))),
        Dirichlet(np.array(alphas), np.concatenate(priors), weights, by_value),
    )
