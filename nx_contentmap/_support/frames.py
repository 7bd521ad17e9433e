"""One reader for the tables of pandas, polars and Arrow. None of them is imported."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from .arrays import Ints, factorize
from .errors import short
from .extras import is_table
from .missing import is_missing

COLUMN_NAME = "values"  # of a column that has no name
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
        if len(shape_of(data)) == 1:
            name = getattr(data, "name", None)
            self.names = [COLUMN_NAME if name in (None, "") else name]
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

    def values(self, column: int, step: int = 1) -> list[Any]:
        """Return a column, or every `step`-th row of it, as Python values."""
        series = self._columns[column]
        if self._library == "pandas":
            return series.iloc[::step].tolist()
        series = series if step == 1 else series[::step]
        return series.to_list() if self._library == "polars" else series.to_pylist()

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
        return self._type(column).startswith(("int", "uint", "float", "double", "bool"))

    def numbers(self, column: int) -> Any:
        """Return a numeric column as an array. It has floats if a value is missing."""
        series = self._columns[column]
        array = np.asarray(series)
        if array.dtype.kind != "O":
            return array
        if self._library == "pandas":
            return series.to_numpy(float, na_value=np.nan)
        return array.astype(float)

    def ids(self, column: int) -> tuple[list[Any], Ints]:
        """Return the distinct ids in a column, and each row's. A gap's id is None."""
        numbers = self.numbers(column) if self.is_numeric(column) else None
        if numbers is not None and numbers.dtype.kind in "iu":
            distinct, codes = _unique(numbers)
            return distinct.tolist(), codes
        try:
            found, codes = factorize(self.values(column))
        except TypeError:
            raise ValueError(
                f"The column {short(self.names[column])} holds lists or records, and a "
                "node's id is a single value. Give each its own row, with explode."
            ) from None
        return list(map(as_id, found)), codes

    def joined_header(self) -> bool:
        """Say whether this is a file's lines, read with the wrong separator."""
        return len(self.names) == 1 and any(
            mark in str(self.names[0]) for mark in _DELIMITERS
        )


def as_id(value: Any) -> Any:
    """Undo what files do to ids: spaces around them, and 7.0 for 7 beside a gap."""
    if isinstance(value, str):
        return value.strip() or None
    if is_missing(value):
        return None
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
