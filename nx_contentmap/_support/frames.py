"""One reader for the tables of pandas, polars and Arrow. None of them is imported."""

import copy
from collections.abc import Hashable
from contextlib import suppress
from decimal import Decimal
from typing import Any

import numpy as np

from .arrays import Ints, factorize
from .errors import short
from .extras import is_table
from .missing import is_missing

COLUMN_NAME = "values"  # of a column that has no name
HEADER_ROWS = 10  # in which a header may lie, under a title
_NUMERIC = ("int", "uint", "float", "halffloat", "double", "decimal", "bool")
_DELIMITERS = ",;\t|"


def library_of(value: Any) -> str:
    return type(value).__module__.partition(".")[0]


def is_frame(value: Any) -> bool:
    """Say whether this is a table, or a column of one."""
    if is_table(value):
        return True
    if library_of(value) == "polars" and hasattr(value, "collect"):
        raise TypeError("A polars LazyFrame has no rows yet. Pass table.collect().")
    return library_of(value) in ("polars", "pyarrow") and hasattr(value, "slice")


def shape_of(data: Any) -> tuple[int, ...]:
    """Return the shape of an array, a table or a column."""
    return data.shape if hasattr(data, "shape") else (len(data),)


class Frame:
    """A table's columns, by position. A single column is a table of one."""

    def __init__(self, data: Any) -> None:
        self.data, self.size = data, len(data)
        self.index = data.index if is_table(data) else None
        self._library = "pandas" if is_table(data) else library_of(data)
        self.names: list[Hashable]
        self.is_named, self.is_column = True, len(shape_of(data)) == 1
        if len(shape_of(data)) == 1:
            name = getattr(data, "name", None)
            self.is_named = name not in (None, "")
            self.names = [name if self.is_named else COLUMN_NAME]
            self._columns = [data]
        elif self._library == "pyarrow":
            self.names, self._columns = data.column_names, data.columns
        else:
            self.names = list(data.columns)
            is_pandas = self._library == "pandas"
            self._columns = [c for _, c in data.items()] if is_pandas else list(data)

    @property
    def columns(self) -> range:
        return range(len(self.names))

    @property
    def has_row_labels(self) -> bool:
        """Whether there is an index that is more than the rows' numbers."""
        index = self.index
        return index is not None and (
            index.name is not None or index.dtype.kind not in "iu"
        )

    @property
    def has_row_numbers(self) -> bool:
        """Whether the index is the numbers that pandas gave the rows, in any order."""
        index = self.index
        if index is None or self.has_row_labels or not self.size:
            return False
        return bool(index.min() == 0 and index.max() < self.size)

    def with_index(self) -> "Frame":
        """Return the table in which the levels of an index are columns too."""
        index: Any = self.index
        other = copy.copy(self)
        for level, name in reversed(
            list(enumerate([] if index is None else index.names))
        ):
            if name is None and index.nlevels > 1:
                name = f"level_{level}"
            if name is not None and name not in other.names:
                other.names = [name, *other.names]
                values = index.get_level_values(level).to_series()
                other._columns = [values, *other._columns]
        return other

    def without(self, columns: list[int]) -> "Frame":
        other, kept = copy.copy(self), [c for c in self.columns if c not in columns]
        other.names = [self.names[column] for column in kept]
        other._columns = [self._columns[column] for column in kept]
        return other

    def values(self, column: int, step: int = 1) -> list[Any]:
        """Return a column, or every `step`-th row of it, as Python values."""
        series = self._columns[column]
        if self._library == "pandas":
            return series.iloc[::step].tolist()
        if self._library == "polars":
            return series[::step].to_list()
        if step == 1:
            return series.to_pylist()
        # Arrow cannot take every k-th row of some types, such as string_view.
        return [series[row].as_py() for row in range(0, self.size, step)]

    def head(self, column: int, count: int) -> list[Any]:
        series = self._columns[column]
        return Frame(
            series.iloc[:count] if self.index is not None else series[:count]
        ).values(0)

    def _type(self, column: int) -> str:
        series = self._columns[column]
        return str(series.type if self._library == "pyarrow" else series.dtype).lower()

    def is_categorical(self, column: int) -> bool:
        return self._type(column).startswith(("categor", "enum", "dictionary"))

    def is_numeric(self, column: int) -> bool:
        if self._library == "pandas":
            return self._columns[column].dtype.kind in "biuf"
        return self._type(column).startswith(_NUMERIC)

    def numbers(self, column: int) -> Any:
        """Return a numeric column as an array. It has floats if a value is missing."""
        series = self._columns[column]
        if self._type(column).startswith(("decimal", "int128", "uint128")):
            return np.array(
                [np.nan if v is None else v for v in self.values(column)], float
            )
        array = np.asarray(series)
        if array.dtype == np.float16:
            return array.astype(np.float32)
        if array.dtype.kind != "O":
            return array
        if self._library == "pandas":
            return series.to_numpy(float, na_value=np.nan)
        return array.astype(float)

    def amounts(self, column: int, most: int | None = None) -> Any:
        """Return a numeric column's array, or else a list with its numerals read."""
        if self.is_numeric(column):
            return self.numbers(column)
        values = self.values(column) if most is None else self.head(column, most)
        return list(map(_as_amount, values))

    def ids(self, column: int) -> tuple[list[Any], Ints]:
        """Return the distinct ids in a column, and each row's. A gap's id is None."""
        numbers = self.numbers(column) if self.is_numeric(column) else None
        if numbers is not None and numbers.dtype.kind in "iu":
            distinct, codes = _unique(numbers)
            return distinct.tolist(), codes
        bits = 24 if self._type(column) in ("float32", "float") else 53
        return distinct_ids(self.values(column), self.names[column], bits)

    def row_ids(self, column: int) -> list[Any]:
        distinct, codes = self.ids(column)
        return list(map(distinct.__getitem__, codes.tolist()))

    def joined_header(self) -> bool:
        """Say whether this is a file's lines, read with the wrong separator."""
        return len(self.names) == 1 and any(
            mark in str(self.names[0]) for mark in _DELIMITERS
        )


def distinct_ids(
    values: list[Any], name: Hashable, bits: int = 53
) -> tuple[list[Any], Ints]:
    """Return the distinct ids, and each value's. Floats are exact up to 2 ** `bits`."""
    try:
        found, codes = factorize(values)
    except TypeError:
        raise ValueError(
            f"The column {short(name)} holds lists or records, and a node's id is a "
            "single value. Give each its own row, with explode."
        ) from None
    if any(type(each) is float and 2**bits <= abs(each) < np.inf for each in found):
        raise ValueError(
            f"The ids in {short(name)} are floats with more digits than a float keeps, "
            "so rounding may have changed them. An empty cell does that to a column of "
            "long numbers. Read the file again, with dtype='Int64' or dtype=str."
        )
    return list(map(as_id, found)), codes


def _as_amount(value: Any) -> Any:
    if isinstance(value, str):
        with suppress(ValueError):
            value = float(value)
    return None if is_missing(value) else value


def as_id(value: Any) -> Any:
    """Undo what files do to ids: spaces around them, and 7.0 for 7 beside a gap."""
    if isinstance(value, str):
        return value.strip() or None
    if is_missing(value):
        return None
    if isinstance(value, Decimal) and value == value.to_integral_value():
        return int(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _unique(numbers: Ints) -> tuple[Ints, Ints]:
    if len(numbers) and numbers.min() >= 0 and numbers.max() < 4 * len(numbers):
        used = np.bincount(numbers.astype(np.intp, copy=False)) > 0  # spares a sort
        return np.flatnonzero(used), (used.cumsum() - 1)[numbers]
    return np.unique(numbers, return_inverse=True)


def one_column_error(frame: Frame) -> ValueError:
    return ValueError(
        f"The table has a single column, {short(frame.names[0])}, as when a file is "
        "read with the wrong separator. Read it with pandas.read_csv(path, sep=None, "
        "engine='python'), which finds the separator."
    )
