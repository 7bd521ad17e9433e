"""Reading all the columns of a table: which belong together, and which to leave out."""

import re
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._adapters.node_table import NodeTable
from .._support.arrays import Floats, Sparse, as_floats, csr
from .._support.errors import held_notes, note, short
from .._support.names import spelled
from .attribute import Aside, Attribute, sample_of
from .bookkeeping import BY_SIZE, Bookkeeping, is_attribute
from .column import Column, Matrix, UnreadableValue
from .gaps import are_gap_rows
from .points import encode_points
from .table import Tables, joint_name
from .vectors import encode_matrix

UNUSABLE = ("no attribute", "cannot be read", "constant", "empty")
_FEWEST_COUNTS = 10  # columns; so many are a vocabulary, and no separate questions
_LATITUDE, _LONGITUDE = re.compile(r"\blat(?:itude)?\b"), r"(?:lon|long|lng|longitude)"


class Candidate(NamedTuple):
    """A column that is turned into Python values only if it is read on its own."""

    name: Hashable
    read: Callable[[], Column]
    numbers: Callable[[], Floats | None]  # in node order, if it holds nothing else
    categorical: bool = False

    @classmethod
    def of(cls, column: Column) -> "Candidate":
        return cls(column.name, lambda: column, partial(_plain_numbers, column.values))

    @classmethod
    def in_table(cls, tables: Tables, table: NodeTable, column: int) -> "Candidate":
        frame = table.frame
        return cls(
            frame.names[column],
            partial(tables.column, table, column),
            lambda: table.numbers(column) if frame.is_numeric(column) else None,
            frame.is_categorical(column),
        )


def _plain_numbers(values: list[Any]) -> Floats | None:
    kinds = set(map(type, values)) - {type(None)}
    if not all(issubclass(kind, int | float | np.number | np.bool_) for kind in kinds):
        return None
    return as_floats([np.nan if value is None else value for value in values])


class WholeTable:
    def __init__(
        self,
        infer: Callable[[Column, bool], Attribute],
        nodes: Sequence[Hashable],
        links: Sparse,
    ) -> None:
        self._infer, self._nodes, self._links = infer, nodes, links

    def read(
        self, columns: list[Candidate], *, may_be_empty: bool
    ) -> tuple[list[Attribute], list[Aside]]:
        """Return the fields, in the table's order, and the columns that are set aside.

        Unless the table `may_be_empty`, its bookkeeping is used if it has nothing else.
        """
        joined = [a for a in (self._counts(columns), self._place(columns)) if a]
        taken = {name for attribute in joined for name in attribute.parts}
        read, set_aside = [], []
        for candidate in columns:
            if candidate.name not in taken:
                column = candidate.read()
                found = self._tried(column, candidate.categorical)
                if isinstance(found, str):
                    set_aside.append(Aside(column.name, found, 0, 0, ()))
                else:
                    read.append((column, *found))
        bookkeeping = Bookkeeping([each[:2] for each in read], self._links)
        reasons = [
            bookkeeping.reason(column, attribute) for column, attribute, _ in read
        ]
        if not may_be_empty and not joined and all(reasons):
            reasons = [
                r if a.fault else None
                for r, (_, a, _) in zip(reasons, read, strict=True)
            ]
        kept = list(joined)
        for (column, attribute, remarks), reason in zip(read, reasons, strict=True):
            if reason == BY_SIZE:
                reason = "earlier communities"
                _note_numbered_by_size(column)
            if reason:
                sizes = len(attribute.encoded.labels), int((~attribute.present).sum())
                set_aside.append(
                    Aside(column.name, reason, *sizes, sample_of(column.values))
                )
                continue
            for remark in remarks:
                note(remark)
            kept.append(attribute)
        order = {column.name: place for place, column in enumerate(columns)}
        return sorted(kept, key=lambda a: order[a.columns[0]]), set_aside

    def _tried(
        self, column: Column, categorical: bool
    ) -> tuple[Attribute, list[str]] | str:
        """Return a column's field and the remarks on it, or why it has none."""
        if not is_attribute(column):
            return "no attribute"
        try:
            with held_notes() as remarks:
                return self._infer(column, categorical), remarks
        except UnreadableValue as error:
            return f"cannot be read ({error.reason.partition('. ')[0].rstrip('.')})"

    def _counts(self, columns: list[Candidate]) -> Attribute | None:
        """Make one field of many columns of 0 and 1, or of counts that are mostly 0."""
        if len(columns) < _FEWEST_COUNTS:
            return None
        names, holders, amounts = [], [], []
        for column in columns:
            numbers = None if column.categorical else column.numbers()
            if numbers is None:
                continue
            nodes = np.flatnonzero((numbers != 0) & ~np.isnan(numbers))
            held = numbers[nodes]
            are_counts = ((held > 0) & (held < np.inf) & (held == np.rint(held))).all()
            is_sparse = 2 * len(held) <= np.count_nonzero(~np.isnan(numbers))
            if are_counts and (is_sparse or (held == 1).all()):
                names.append(column.name)
                holders.append(nodes)
                amounts.append(held)
        if len(names) < _FEWEST_COUNTS:
            return None
        indptr = np.cumsum([0, *map(len, holders)])
        by_column = csr(
            np.concatenate(amounts), np.concatenate(holders), indptr, len(self._nodes)
        )
        matrix = Matrix(
            joint_name(names), sparse.csr_array(by_column.T), self._nodes, names
        )
        return Attribute(
            matrix.name, "vector", 1, encode_matrix(matrix), parts=tuple(names)
        )

    def _place(self, columns: list[Candidate]) -> Attribute | None:
        """Make one field of a latitude and the longitude that is named like it."""
        names = {spelled(column.name): column for column in columns}
        for name, latitude in names.items():
            if not _LATITUDE.search(name):
                continue
            partner = re.compile(_LATITUDE.sub(_LONGITUDE, name))
            pair = [latitude, *(names[n] for n in names if partner.fullmatch(n))][:2]
            numbers = [each for c in pair if (each := c.numbers()) is not None]
            if len(numbers) == 2 and _are_degrees(places := np.column_stack(numbers)):
                parts = tuple(column.name for column in pair)
                matrix = Matrix(joint_name(parts), places, self._nodes, parts)
                encoded = encode_points(matrix, geographic=True)
                return Attribute(matrix.name, "points", 1, encoded, parts=parts)
        return None


def _are_degrees(places: Floats) -> bool:
    given = places[~np.isnan(places).any(axis=1) & ~are_gap_rows(places)]
    return len(np.unique(given, axis=0)) > 1 and bool(
        (np.abs(given) <= [90, 360]).all()
    )


def _note_numbered_by_size(column: Column) -> None:
    note(
        f"The column {short(column.name)} was set aside, since it looks like the "
        "communities of an earlier search: it counts from 0, largest first, and "
        f"follows the links. If it is a real class, add {column.as_field('Category')} "
        "to the attributes, in a list. If not, drop the column."
    )
