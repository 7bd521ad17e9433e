"""An attribute's raw values, and what it becomes once a field has read it."""

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NoReturn

import numpy as np

from .._support.arrays import Bools, Floats, Ints, Sparse, factorize
from .._support.errors import check_size, short
from .._support.missing import MOST_ITEMS, PLAIN_COLLECTIONS, is_missing, length

MOST_CHARACTERS = 10_000_000
FULL = 0.9  # of a vector's entries; with so few zeros, only amounts tell nodes apart


class UnreadableValue(ValueError):
    """A field cannot read one node's value."""

    def __init__(self, where: str, reason: str = "") -> None:
        super().__init__(f"{where} {reason}".strip())
        self.reason = reason


@dataclass(frozen=True)
class Scale:
    """The numbers behind a field's bins."""

    numbers: Floats  # NaN where missing
    dates: bool = False  # then a number is its seconds since 1970
    # Two rows: rising moments, and the seconds that clocks are ahead of UTC from each.
    zone: Floats | None = None
    from_text: bool = False  # such as "$1,200"


@dataclass(frozen=True)
class Places:
    """The coordinates behind a field's regions, where they are few enough to show."""

    coordinates: Floats  # a row per node, NaN where missing
    geographic: bool = False

    @cached_property
    def digits(self) -> int:
        """The decimals that resolve a hundredth of the points' extent."""
        ends = np.nanmax(self.coordinates, axis=0), np.nanmin(self.coordinates, axis=0)
        return int(np.ceil(2 - np.log10((ends[0] / 2 - ends[1] / 2).max() * 2 or 1)))


@dataclass(frozen=True)
class Encoded:
    """An attribute as amounts of values. A row without entries is missing."""

    amounts: Sparse  # nodes × values, positive, each row sorted
    labels: Sequence[Any]  # each value as the user would write it
    counted: bool = False  # amounts are counts, so tf-idf applies
    soft: bool = False  # a row is one value, spread over its near neighbours
    scale: Scale | None = None
    given: Bools | None = None  # of a vector: which rows are there, if only as zeros
    places: Places | None = None
    phrases: Sparse | None = None  # of text: how often a word leads to another
    points: Floats | None = None  # of dense rows: principal components, NaN if missing
    separator: str | None = None  # of paths, such as "a.b.c", which count at each depth

    @cached_property
    def entries(self) -> int:
        """The number of values that the nodes have between them."""
        return self.amounts.nnz

    @property
    def is_regions(self) -> bool:
        return self.soft and self.scale is None


class Deferred(Encoded):
    """Dense rows, whose costly `amounts` most searches never ask for."""

    def __init__(
        self, encode: Callable[[], tuple[Sparse, Sequence[Any]]], **known: Any
    ) -> None:
        vars(self).update(known, _state=encode)

    def _encoded(self) -> tuple[Sparse, Sequence[Any]]:
        state = vars(self)["_state"]
        if callable(state):  # replacing it lets go of its copy of the rows
            state = vars(self)["_state"] = state()
        return state

    @property
    def amounts(self) -> Sparse:
        return self._encoded()[0]

    @property
    def labels(self) -> Sequence[Any]:
        return self._encoded()[1]


@dataclass(frozen=True)
class Matrix:
    """One attribute with a row of numbers for each node, in node order."""

    name: Hashable
    rows: Any  # a numpy or SciPy matrix, which may be the user's own
    nodes: Sequence[Hashable]
    labels: Sequence[Any] | None = None  # of the columns
    given: Bools | None = None  # if some nodes have no row, and zeros stand there

    def given_rows(self) -> Bools:
        """Mark the nodes that have a row, in an array that the caller may change."""
        everyone = np.ones(len(self.nodes), bool)
        return everyone if self.given is None else self.given.copy()


@dataclass(frozen=True)
class Column:
    """One attribute's values in node order."""

    name: Hashable
    values: list[Any]
    nodes: Sequence[Hashable]
    in_table: bool = False

    def as_field(self, kind: str, options: str = "") -> str:
        """Show how the user would pass this attribute as a field."""
        name = short(self.name)
        return f"{kind}({f'table[{name}]' if self.in_table else name}{options})"

    def refuse(self, position: int, reason: str) -> NoReturn:
        raise UnreadableValue(
            f"Attribute {short(self.name)} of node {short(self.nodes[position])} is "
            f"{short(self.values[position])}:",
            reason,
        )

    def check_limits(self) -> None:
        """Refuse huge values before any work is spent on them."""
        kinds = set(map(type, self.values))
        self._check_each_length(kinds)
        if collections := set(filter(is_collection_type, kinds)):
            rows = (value for value in self.values if type(value) in collections)
            measure = len if collections <= PLAIN_COLLECTIONS else length
            check_size(sum(map(measure, rows)), "attribute values")

    def _check_each_length(self, kinds: set[type]) -> None:
        if kinds <= {str, *PLAIN_COLLECTIONS}:
            if max(map(len, self.values), default=0) <= MOST_ITEMS:
                return
        elif not (kinds := set(filter(_has_length, kinds))):
            return
        for position, value in enumerate(self.values):
            if type(value) in kinds and length(value) > MOST_ITEMS:
                text = isinstance(value, str | bytes)
                if not text or len(value) > MOST_CHARACTERS:
                    self.refuse(
                        position,
                        f"the limit is {MOST_CHARACTERS:,} characters or "
                        f"{MOST_ITEMS:,} items a value. Cut it short.",
                    )

    def distinct(self, reason: str) -> tuple[list[Any], Ints]:
        """Return the distinct single values, and which one each node has.

        A value with parts, other than a flat tuple, is refused for `reason`.
        """
        values = self.values
        if has_collections(values):
            values = [None if is_missing(value) else value for value in values]
        if (bad := first_compound(values)) is not None:
            self.refuse(bad, reason)
        return factorize(values)


def _has_length(kind: type) -> bool:
    return hasattr(kind, "__len__")


def is_collection_type(kind: type) -> bool:
    return issubclass(kind, Collection) and not issubclass(kind, str | bytes)


def has_collections(values: Iterable[Any]) -> bool:
    return any(map(is_collection_type, set(map(type, values))))


def first_compound(values: Sequence[Any]) -> int | None:
    """Return where the first value lies that cannot serve as a single value.

    This looks before hashing, since hashing a deep tuple can crash the interpreter.
    """
    suspects = {
        kind
        for kind in set(map(type, values))
        if is_collection_type(kind)
        or not issubclass(kind, Hashable)
        or hasattr(kind, "__next__")
    }
    if suspects:
        for position, value in enumerate(values):
            if type(value) in suspects and not (
                isinstance(value, tuple) and not has_collections(value)
            ):
                return position
    return None
