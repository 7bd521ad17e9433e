"""What people call the nodes: from `node_names`, or from a column that holds names."""

import re
from collections.abc import Callable, Hashable, Iterator
from functools import partial
from numbers import Integral, Real
from typing import Any

from .._adapters import Adapter
from .._adapters.node_table import by_ids, find_ids
from .._attributes.bookkeeping import HASH
from .._attributes.fields import Field
from .._attributes.table import Tables, is_data
from .._support.errors import short
from .._support.extras import is_table
from .._support.frames import Frame, is_frame, shape_of
from .._support.missing import is_missing
from .._support.names import spelled

_USUAL_NAMES = ("label", "name", "title", "node name")  # the first that is there wins
_SAMPLE = 200  # values that show whether a column holds names
_LONGEST_NAME = 60  # characters, on average; longer values are descriptions
_CAPITALISED = re.compile(r"[^\W\d_a-z].*[^\W\d_A-Z].*")


def add_listed_nodes(graph: Adapter, attributes: Any) -> None:
    """Give a list of edges the nodes that only the attributes have, and their order."""
    data = list(_data([attributes]))
    frames = [Frame(each) for each in data if is_frame(each)]
    if graph.takes_nodes:
        for frame in sorted(frames, key=lambda frame: len(frame.names) == 1):
            if ids := find_ids(frame, graph.nodes):
                graph.table = by_ids(frame, ids, graph.nodes)  # to compare the two
                graph.add_nodes(key for key in ids.keys if key is not None)
                graph.table = by_ids(frame, ids, graph.nodes, quiet=True)
                return
        if any(frame.index is not None for frame in frames):
            return
    if data:
        graph.add_rows(shape_of(data[0])[0])


def name_rows(graph: Adapter, *given: Any) -> None:
    """Let a matrix take its nodes' names from a table that has a row for each."""
    if not isinstance(graph.names, range):
        return
    for table in filter(is_table, _data(given)):
        if len(table) == len(graph.nodes) and table.index.dtype.kind not in "iuf":
            keys = table.index.tolist()
            # Digits as text may be indices, but AnnData numbers its rows in that way.
            if table.index.nlevels == 1 and not any(
                isinstance(k, Integral) for k in keys
            ):
                graph.name_rows(keys)
                return


def _data(arguments: Any) -> Iterator[Any]:
    """Yield the tables and arrays among these arguments, and in their fields."""
    for argument in arguments:
        for item in argument if isinstance(argument, list | tuple) else [argument]:
            if is_data(source := item.name if isinstance(item, Field) else item):
                yield source


def per_node(option: str, given: Any, graph: Adapter) -> list[Any]:
    """Read an option that is a node attribute's name, or a value for each node."""
    if is_frame(given) and len(shape_of(given)) == 1:
        return next(Tables(graph.names, graph.table).columns(given)).values
    if hasattr(given, "items") and not is_table(given):
        pairs = list(given.items())
        positions = graph.locate([node for node, _ in pairs]).tolist()
        if pairs and max(positions) < 0:
            raise ValueError(
                f"{option} has keys such as {short(pairs[0][0])}, which are not "
                "nodes of the graph. Use the nodes as its keys."
            )
        by_position = dict(zip(positions, (value for _, value in pairs), strict=True))
        return list(map(by_position.get, range(len(graph.nodes))))
    if isinstance(given, list | tuple | range) or is_data(given):
        if (size := shape_of(given)) != (len(graph.nodes),):
            raise ValueError(
                f"{option} needs one value for each of the {len(graph.nodes):,} nodes, "
                f"in node order, and has the shape {size}."
            )
        return given.tolist() if hasattr(given, "tolist") else list(given)
    if not isinstance(given, Hashable) or isinstance(given, bool) or callable(given):
        raise TypeError(
            f"{option} must be a node attribute's name, or a value for each node, not "
            f"{short(given)}."
        )
    return graph.column(given)


def read_titles(
    graph: Adapter, attributes: Any, node_names: Any
) -> tuple[list[str] | None, Hashable]:
    """Return the nodes' titles and their column. None means the nodes themselves."""
    columns = _columns(graph, attributes)
    if node_names is not None:
        is_name = isinstance(node_names, str) and node_names in columns
        values = (
            columns[node_names]()
            if is_name
            else per_node("node_names", node_names, graph)
        )
        column = getattr(node_names, "name", node_names)
        return _titles(_texts(values), graph), column if isinstance(
            column, str | int
        ) else None
    spellings = {name: spelled(name) for name in columns}
    for usual in _USUAL_NAMES:
        for name in (name for name in columns if spellings[name] == usual):
            texts = _texts(columns[name]())
            if _mostly_differ(texts) and (titles := _titles(texts, graph)):
                return titles, name
    if columns and not _are_names(list(graph.names[:_SAMPLE])):
        for name in sorted(columns, key=lambda n: not spellings[n].endswith("name")):
            values = columns[name]()
            sample = values[:: len(values) // _SAMPLE + 1]
            if _are_names(sample, called_so=spellings[name].endswith("name")) and (
                _mostly_differ(texts := _texts(values))
            ):
                return _titles(texts, graph), name
    return None, None


def _columns(
    graph: Adapter, attributes: Any
) -> dict[Hashable, Callable[[], list[Any]]]:
    """Return a way to read each column of the graph, and each of text in a table."""
    columns: dict[Hashable, Callable[[], list[Any]]] = {}
    tables = Tables(graph.names, graph.table, quiet=True)
    for table in map(tables.matched, filter(is_frame, _data([attributes]))):
        for column, name in enumerate(table.frame.names):
            if not table.frame.is_numeric(column) or spelled(name) in _USUAL_NAMES:
                columns.setdefault(name, partial(table.values, column))
    return columns | {n: partial(graph.column, n) for n in graph.column_names()}


def _are_names(values: list[Any], *, called_so: bool = False) -> bool:
    texts = [value for value in values if isinstance(value, str) and value.strip()]
    fitting = [
        text
        for text in texts
        if (called_so or _CAPITALISED.fullmatch(text[: 10 * _LONGEST_NAME]))
        and not (HASH.fullmatch(text[:200]) or "://" in text)
    ]
    return len(set(fitting)) > 0.8 * len(values) and sum(
        map(len, fitting)
    ) <= _LONGEST_NAME * len(fitting)


def _texts(values: list[Any]) -> list[str | None]:
    return [
        str(value) if isinstance(value, str | Real) and not is_missing(value) else None
        for value in values
    ]


def _mostly_differ(texts: list[str | None]) -> bool:
    """A label that many nodes share is their class, and names none of them."""
    return 2 * len(set(texts) - {None}) > len(texts) - texts.count(None)


def _titles(texts: list[str | None], graph: Adapter) -> list[str] | None:
    plain = list(map(str, graph.names))
    titles = [title or name for title, name in zip(texts, plain, strict=True)]
    return None if titles == plain else titles
