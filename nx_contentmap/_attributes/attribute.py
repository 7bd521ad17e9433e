"""One field, once it has been read."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._support.arrays import (
    Bools,
    Floats,
    Ints,
    Sparse,
    as_floats,
    ratio,
    row_sums,
    scale_rows,
    with_data,
)
from .._support.frames import as_id
from .column import FULL, Encoded

Sample: TypeAlias = Sequence[tuple[int, str]]  # a few nodes, and their values
_SAMPLED = 40


def sample_positions(nodes: Ints) -> list[int]:
    return nodes[:: len(nodes) // _SAMPLED + 1].tolist()


def sample_of(values: Sequence[Any]) -> Sample:
    given = np.flatnonzero([isinstance(value, str | Real) for value in values])
    cells = [(node, values[node]) for node in sample_positions(given)]
    return [(n, str(as_id(v))[:200]) for n, v in cells if as_id(v) is not None]


class Aside(NamedTuple):
    """A column of a whole table that is bookkeeping, and is not used."""

    name: Hashable
    reason: str
    num_values: int
    num_missing: int
    sample: Sample | None = None  # shows whether the nodes' names or ids repeat it


@dataclass(frozen=True)
class Attribute:
    name: Hashable
    kind: str
    share: float
    encoded: Encoded
    tfidf: bool = False
    zeros_count: bool = False  # a row of zeros says "none of these", and is not missing
    weight: float = 1.0  # as the user gave it; `share` is its part of all the weights
    is_id: bool = False  # serial numbers, in which the links show no order
    parts: tuple[Hashable, ...] = ()  # the table's columns that were joined into it
    sources: tuple[Hashable, ...] = ()  # the columns that a field was given

    @property
    def columns(self) -> tuple[Hashable, ...]:
        """The names under which the user knows it."""
        return self.parts or (self.name,)

    @property
    def made_from(self) -> tuple[Hashable, ...]:
        """The user's columns that it has its values from."""
        return self.sources or self.columns

    @cached_property
    def numbers(self) -> Floats | None:
        """Each node's number, also where so few differ that they are categories."""
        encoded = self.encoded
        if encoded.scale:
            return None if encoded.scale.dates else encoded.scale.numbers
        if self.kind != "category" or isinstance(next(iter(encoded.labels), ""), str):
            return None
        numbers = np.full(len(self.present), np.nan)
        numbers[self.present] = as_floats(encoded.labels)[encoded.amounts.indices]
        return None if np.isnan(numbers).all() else numbers

    @cached_property
    def holders(self) -> Ints:
        """How many nodes have each value."""
        amounts = self.encoded.amounts
        return np.bincount(amounts.indices, minlength=amounts.shape[1])

    @cached_property
    def readable(self) -> Ints:
        """For each value: 1 if a label may show it, 0 if not, and −1 if unknown."""
        return np.full(len(self.encoded.labels), -1, np.int8)

    @cached_property
    def present(self) -> Bools:
        encoded = self.encoded
        if self.zeros_count and encoded.given is not None:
            return encoded.given
        if encoded.points is not None:
            return ~np.isnan(encoded.points[:, 0])
        return np.diff(encoded.amounts.indptr) > 0

    @cached_property
    def is_dense(self) -> bool:
        """Whether nearly all nodes have some of every value, as in a topic model."""
        amounts = self.encoded.amounts
        return bool(amounts.nnz > FULL * self.present.sum() * amounts.shape[1])

    @cached_property
    def values(self) -> Sparse:
        """Each node's values, scaled to sum to 1."""
        return self.proportions()

    def proportions(self) -> Sparse:
        """Return `values` without keeping them, for those that make their own copy."""
        amounts = self.encoded.amounts
        if (
            amounts.nnz
            and not 1e-150 < amounts.data.min() <= amounts.data.max() < 1e150
        ):
            largest = amounts.max(axis=1).toarray().ravel()
            amounts = with_data(
                amounts, amounts.data / largest.repeat(np.diff(amounts.indptr))
            )
        if self.tfidf:
            rarity = np.log((1 + self.present.sum()) / self.holders)
            amounts = with_data(amounts, amounts.data * rarity[amounts.indices])
        return scale_rows(amounts, ratio(1, row_sums(amounts)))

    @cached_property
    def fault(self) -> str | None:
        """Why the values cannot tell which nodes belong together."""
        nodes = int(self.present.sum())
        if len(self.present) < 3:
            return None
        if not nodes:
            return "is missing on every node"
        if self.is_constant:
            return "is the same on every node that has it"
        if self.encoded.points is not None:
            return None
        shared = self.holders[self.holders > 1]
        if self.is_id or not len(shared):
            return "is different on every node, like an id"
        if self.kind == "category" and shared.sum() < nodes / 20:
            return "is different on nearly every node, like an id"
        return None

    @cached_property
    def is_constant(self) -> bool:
        """Whether all the nodes that have the field have the same values."""
        if self.encoded.points is not None:
            return not self.encoded.points[self.present, 0].any()
        if (self.holders != self.present.sum()).any():
            return False
        rows = self.values.data.reshape(-1, max(len(self.holders), 1))
        return not len(rows) or bool(np.abs(rows - rows[0]).max() <= 1e-12)
