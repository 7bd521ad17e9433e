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
            tfidf=tfidf and a.encoded.counted,
            zeros_count=zeros_count,
        )
        for a in read
    ]
    for attribute in read:
        _warn_if_uninformative(attribute)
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


def _warn_if_uninformative(attribute: Attribute) -> None:
    holders, nodes = attribute.holders, int(attribute.present.sum())
    if len(attribute.present) < 3:
        return
    telling = holders > 1
    if (holders == nodes).any():
        values = attribute.values
        means = np.bincount(values.indices, values.data) / holders
        differs = np.abs(values.data - means[values.indices]) > 1e-12
        telling &= (holders < nodes) | (np.bincount(values.indices, differs) > 0)
    if not nodes:
        fault = "is missing on every node"
    elif not telling.any() and holders.min() == nodes:
        fault = "is the same on every node that has it"
    elif not telling.any() or _is_serial_number(attribute.encoded):
        fault = "is different on every node, like an id"
    elif attribute.kind == "category" and holders[telling].sum() < nodes / 20:
        fault = "is different on nearly every node, like an id"
    else:
        return
    warn(
        f"Attribute {short(attribute.name)} {fault}, so it cannot tell which nodes "
        "belong together. Leave it out, or read it with another field."
    )


def _is_serial_number(encoded: Encoded) -> bool:
    if encoded.scale is None:
        return False
    numbers = encoded.scale.numbers
    steps = np.diff(np.sort(numbers[~np.isnan(numbers)]))
    return bool(len(steps) > 3 and steps.min() == 1 == np.median(steps))
