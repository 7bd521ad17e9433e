"""From the `attributes` argument to weighted fields, side by side."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._adapters import Adapter
from .._adapters.row_ids import Ids, described
from .._support.arrays import Sparse, entry_rows
from .._support.errors import check_size, listing, note, short
from .._support.frames import is_frame, shape_of
from .attribute import Aside, Attribute
from .column import Column, Matrix
from .doubts import check_whole_numbers, warn_of_coordinates, warn_of_gap_marks
from .fields import Category, Field, Vector, side_by_side
from .inference import infer_field
from .paths import with_ancestors
from .table import Tables, is_data
from .whole_table import UNUSABLE, Candidate, WholeTable


class Read(NamedTuple):
    attributes: list[Attribute]
    set_aside: list[Aside]


def read_attributes(
    attributes: Any,
    graph: Adapter,
    links: Sparse,
    *,
    tfidf: bool = False,
    zeros_count: bool = False,
) -> Read:
    """Read every field. The `links` only show what is bookkeeping, or doubtful."""
    if attributes is None:
        return Read([], [])
    parts = [(graph, attributes)]
    if graph.parts:
        parts = [(graph.parts[kind], given) for kind, given in attributes.items()]
    items, read, set_aside = list[Any](), list[Attribute](), list[Aside]()
    for part, given in parts:
        own = list(given) if isinstance(given, list | tuple) else [given]
        reader = _Reader(part, links, own)
        read += [
            replace(a, tfidf=tfidf and a.encoded.counted, zeros_count=zeros_count)
            for item in own
            for a in reader.read(item)
        ]
        items, set_aside = items + own, set_aside + reader.set_aside
        _note_few_rows(part, links)
    if read and not any(attribute.weight for attribute in read):
        raise ValueError("Every field has the weight 0. For links alone, pass None.")
    listed = [a.encoded for a in read if a.encoded.points is None]
    check_size(sum(each.amounts.nnz for each in listed), "attribute values")
    check_size(sum(len(each.labels) for each in listed), "distinct attribute values")
    if tfidf and read and not any(attribute.encoded.counted for attribute in read):
        note(
            "tfidf=True changes nothing here: it applies to text, tags and "
            "non-negative vectors. Leave it out."
        )
    read = _with_shares(read)
    for attribute in read:
        if attribute.fault:
            note(
                f"Attribute {short(attribute.name)} {attribute.fault}, so it cannot "
                "tell which nodes belong together. Leave it out, or read it with "
                "another field."
            )
    if not read and items:
        aside = [column.name for column in set_aside]
        found = f"only bookkeeping: {listing(aside)}" if aside else "no attributes"
        note(f"The nodes have {found}. So links alone count. To use a column, name it.")
    elif not any(item is True for item in items):
        # Beside a table of edges, it is no surprise that the nodes' table has ids.
        has_table = graph.table or graph.parts
        _note_set_aside([a for a in set_aside if not has_table or a.reason != "id"])
    used = {attribute.name for attribute in read}
    return Read(_named_apart(read), [a for a in set_aside if a.name not in used])


def _note_few_rows(graph: Adapter, links: Sparse) -> None:
    """Speak of a table that most nodes lack, unless it is that of one of two sides."""
    nodes = np.array(getattr(graph, "positions", range(len(graph.nodes))), np.intp)
    for table in graph.tables.values():
        has_row = table.rows >= 0
        found = np.count_nonzero(has_row)
        if 2 * found >= len(nodes):
            continue
        is_across = has_row[entry_rows(links)] != has_row[links.indices]
        if links.nnz and is_across.all():
            continue
        where = described(table.frame, Ids([], table.id_column)).removeprefix("the ")
        stray = f", and the row {short(table.stray)} is no node"
        example = graph.names[nodes[has_row[nodes].argmin()]]
        note(
            f"The table's {where} matches only {found:,} of the {len(nodes):,} nodes, "
            f"so {len(nodes) - found:,} have no values. For example, the node "
            f"{short(example)} has no row{stray * (table.stray is not None)}. Check "
            "that both name the nodes in the same way."
        )


def _note_set_aside(set_aside: list[Aside]) -> None:
    if not set_aside:
        return
    columns = [f"{short(column.name)} ({column.reason})" for column in set_aside]
    more = f" and {len(columns) - 10} more" * (len(columns) > 10)
    message = f"These columns were set aside: {', '.join(columns[:10])}{more}."
    if usable := [
        column.name for column in set_aside if not column.reason.startswith(UNUSABLE)
    ]:
        message += (
            " To use one, pass it beside the table, as in "
            f"[table, table[{short(usable[0])}]]."
        )
    note(message)


def _with_shares(attributes: list[Attribute]) -> list[Attribute]:
    """Scale the weights to sum to 1, among the fields that tell any nodes apart."""
    if len(attributes) == 1:
        return attributes
    weights = [0.0 if a.is_constant else a.weight for a in attributes]
    weights = weights if any(weights) else [a.weight for a in attributes]
    pairs = zip(attributes, weights, strict=True)
    return [replace(a, share=weight / sum(weights)) for a, weight in pairs]


class _Reader:
    """Finds the values of each item in `attributes`, and the field that reads them."""

    def __init__(self, graph: Adapter, links: Sparse, items: Sequence[Any]) -> None:
        self._graph, self._names, self._links = graph, graph.names, links
        self._tables, self._named = Tables(graph), _names_in(items)
        self.set_aside: list[Aside] = []

    def read(self, item: Any) -> Iterator[Attribute]:
        if item is True or item is np.True_:
            names = [n for n in self._graph.column_names() if n not in self._named]
            columns = [Candidate.of(self._column(name)) for name in names]
            yield from self._whole(columns, may_be_empty=True)
        elif isinstance(item, Field):
            yield replace(
                _encoded(self._values_of(item), item), sources=self._sources(item)
            )
        elif is_frame(item):
            table = self._tables.matched(item)
            columns = [
                Candidate.in_table(self._tables, table, c) for c in table.columns
            ]
            if len(table.frame.names) == len(columns) == 1:  # to pass one is to name it
                yield self._inferred(columns[0].read(), columns[0].categorical)
            else:
                left = [
                    c
                    for c in columns
                    if c.name not in self._named or not self._graph.table
                ]
                yield from self._whole(left, may_be_empty=table.id_column is not None)
        elif is_data(item) and item.ndim == 1:
            [column] = self._tables.columns(item)
            yield self._inferred(column, item.dtype.name == "category")
        elif is_data(item):
            matrix = self._tables.matrix(item)
            yield (attribute := _encoded(matrix, Vector(matrix.name)))
            warn_of_coordinates(matrix, attribute.encoded)
        elif isinstance(item, Hashable) and not callable(item):
            yield self._inferred(self._column(item))
        else:
            raise TypeError(
                "attributes takes True, names of node attributes, fields such as "
                "Text('title'), a numpy or SciPy matrix, or a DataFrame, not "
                f"{short(item)}."
            )

    def _whole(
        self, columns: list[Candidate], *, may_be_empty: bool
    ) -> list[Attribute]:
        table = WholeTable(self._inferred, self._names, self._links)
        attributes, set_aside = table.read(columns, may_be_empty=may_be_empty)
        self.set_aside += set_aside
        return attributes

    def _sources(self, field: Field) -> tuple[Hashable, ...]:
        if not is_frame(field.name):
            return tuple(field.name) if isinstance(field.name, list) else ()
        table = self._tables.matched(field.name)
        return tuple(table.frame.names[column] for column in table.columns)

    def _column(self, name: Hashable) -> Column:
        return Column(name, self._graph.column(name), self._names)

    def _values_of(self, field: Field) -> Column | Matrix:
        source = field.name
        if isinstance(source, list):
            return side_by_side(list(map(self._column, source)))
        if not is_data(source):
            return self._column(source)
        shape = shape_of(source)
        single = shape[1:] == (1,) and not sparse.issparse(source)
        if len(shape) == 1 or (single and field._kind not in ("vector", "tags")):
            return next(self._tables.columns(source))
        return field._from_columns(self._tables)

    def _inferred(self, column: Column, categorical: bool = False) -> Attribute:
        column.check_limits()
        field = Category(column.name) if categorical else infer_field(column)
        attribute = Attribute(column.name, field._kind, 1, field._encode(column))
        if attribute.kind in ("category", "tags"):
            attribute = replace(attribute, encoded=with_ancestors(attribute.encoded))
        warn_of_gap_marks(column, attribute)
        if attribute.kind == "vector":
            warn_of_coordinates(column, attribute.encoded)
        if attribute.kind == "number":
            is_id = check_whole_numbers(column, attribute.encoded, self._links)
            return replace(attribute, is_id=is_id)
        return attribute


def _names_in(items: Sequence[Any]) -> list[Hashable]:
    """Return the attributes that are named, which `True` beside them leaves to them."""
    sources = [item.name if isinstance(item, Field) else item for item in items]
    parts = chain.from_iterable(s if isinstance(s, list) else [s] for s in sources)
    return [p for p in parts if isinstance(p, str | int | tuple) and p is not True]


def _encoded(values: Column | Matrix, field: Field) -> Attribute:
    if isinstance(values, Column):
        values.check_limits()
    encoded = field._encode(values)
    return Attribute(values.name, field._kind, 1, encoded, weight=float(field.weight))


def _named_apart(attributes: list[Attribute]) -> list[Attribute]:
    """Number the repeats of a name, so that results can be looked up by it."""
    named: dict[Hashable, Attribute] = {}
    for attribute in attributes:
        name, number = attribute.name, 1
        while name in named:
            number += 1
            name = f"{attribute.name} ({number})"
        if number > 1:
            attribute = replace(attribute, name=name, sources=attribute.made_from)
        named[name] = attribute
    return list(named.values())
