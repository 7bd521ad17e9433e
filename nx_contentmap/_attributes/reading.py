"""From the `attributes` argument to weighted fields, side by side."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from .._support.arrays import (
    Bools,
    Ints,
    Sparse,
    ratio,
    row_sums,
    scale_rows,
    with_data,
)
from .._support.errors import check_size, short, warn
from .column import Column, Encoded
from .fields import Category, Field
from .inference import infer_field
from .table import is_table, table_columns
from .vectors import encode_matrix

MATRIX_NAME = "features"


@dataclass(frozen=True)
class Attribute:
    """One field, read."""

    name: Hashable
    kind: str
    share: float
    encoded: Encoded
    tfidf: bool = False
    zeros_count: bool = False  # a row of zeros says "none of these", and is not missing
    weight: float = 1.0  # as the user gave it; `share` is its part of all the weights

    @cached_property
    def holders(self) -> Ints:
        """How many nodes have each value."""
        amounts = self.encoded.amounts
        return np.bincount(amounts.indices, minlength=amounts.shape[1])

    @cached_property
    def present(self) -> Bools:
        if self.zeros_count and self.encoded.given is not None:
            return self.encoded.given
        return np.diff(self.encoded.amounts.indptr) > 0

    @property
    def is_dense(self) -> bool:
        """Whether nearly all nodes have some of every value, as in a topic model."""
        amounts = self.encoded.amounts
        return bool(amounts.nnz > 0.9 * self.present.sum() * amounts.shape[1])

    @cached_property
    def values(self) -> Sparse:
        """Each node's values, scaled to sum to 1."""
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
        """Why the values cannot tell which nodes belong together, whatever the links."""
        holders, nodes = self.holders, int(self.present.sum())
        if len(self.present) < 3:
            return None
        if not nodes:
            return "is missing on every node"
        if self.is_constant:
            return "is the same on every node that has it"
        shared = holders[holders > 1]
        if not len(shared):
            return "is different on every node, like an id"
        if self.kind == "category" and shared.sum() < nodes / 20:
            return "is different on nearly every node, like an id"
        return None

    @cached_property
    def is_constant(self) -> bool:
        """Whether all the nodes that have the field have the same values."""
        if (self.holders != self.present.sum()).any():
            return False
        rows = self.values.data.reshape(-1, max(len(self.holders), 1))
        return not len(rows) or bool(np.abs(rows - rows[0]).max() <= 1e-12)


def read_attributes(
    attributes: Any,
    column_of: Callable[[Hashable], list[Any]],
    names: Sequence[Hashable],
    *,
    tfidf: bool = False,
    zeros_count: bool = False,
) -> list[Attribute]:
    """Read every field. `names` are the nodes, as tables and messages call them."""
    if attributes is None:
        return []
    items = attributes if isinstance(attributes, list | tuple) else [attributes]
    read = [found for item in items for found in _read(item, column_of, names)]
    total = sum(attribute.share for attribute in read)
    if read and not total:
        raise ValueError("Every field has the weight 0. For links alone, pass None.")
    check_size(sum(a.encoded.amounts.nnz for a in read), "attribute values")
    check_size(sum(len(a.encoded.labels) for a in read), "distinct attribute values")
    if tfidf and read and not any(attribute.encoded.counted for attribute in read):
        warn(
            "tfidf=True changes nothing here: it applies to text, tags and "
            "non-negative vectors. Leave it out."
        )
    read = [
        replace(
            a,
            share=a.share / total,
            weight=float(a.share),
            tfidf=tfidf and a.encoded.counted,
            zeros_count=zeros_count,
        )
        for a in read
    ]
    for attribute in read:
        if attribute.fault:
            warn(
                f"Attribute {short(attribute.name)} {attribute.fault}, so it cannot tell which nodes "
                "belong together. Leave it out, or read it with another field."
            )
    return _named_apart(read)


def _read(
    item: Any, column_of: Callable[[Hashable], list[Any]], names: Sequence[Hashable]
) -> Iterator[Attribute]:
    if isinstance(item, np.ndarray) or sparse.issparse(item):
        encoded = encode_matrix(item, MATRIX_NAME, names)
        yield Attribute(MATRIX_NAME, "vector", 1, encoded)
    elif is_table(item):
        for column, categorical in table_columns(item, names):
            yield _read_column(column, Category(column.name) if categorical else None)
    elif isinstance(item, Field):
        yield _read_column(Column(item.name, column_of(item.name), names), item)
    elif isinstance(item, Hashable) and not callable(item):
        yield _read_column(Column(item, column_of(item), names), None)
    else:
        raise TypeError(
            "attributes takes names of node attributes, fields such as Text('title'), "
            f"a numpy or SciPy matrix, or a DataFrame, not {short(item)}."
        )


def _read_column(column: Column, field: Field | None) -> Attribute:
    column.check_limits()
    field = field or infer_field(column)
    return Attribute(column.name, field._kind, field.weight, field._encode(column))


def _named_apart(attributes: list[Attribute]) -> list[Attribute]:
    """Number the repeats of a name, so that results can be looked up by it."""
    named: dict[Hashable, Attribute] = {}
    for attribute in attributes:
        name, number = attribute.name, 1
        while name in named:
            number += 1
            name = f"{attribute.name} ({number})"
        named[name] = replace(attribute, name=name) if number > 1 else attribute
    return list(named.values())
