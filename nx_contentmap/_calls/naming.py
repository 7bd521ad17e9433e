"""What people call the nodes: from `node_names`, or from a column that holds names."""

import re
from collections.abc import Callable, Hashable, Mapping
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

from .._adapters import Adapter
from .._adapters.row_ids import is_column, keyed_values
from .._attributes.bookkeeping import HASH
from .._attributes.table import is_data
from .._support.errors import short
from .._support.frames import is_frame, shape_of
from .._support.missing import is_missing
from .._support.names import spelled
from .opening import attributes_by_kind, data_in

_USUAL_NAMES = ("label", "name", "title", "node name")  # the first that is there wins
_DESCRIPTION = re.compile(r"(?:.* )?(?:description|desc)")
_SAMPLE = 200  # values that show whether a column holds names
_LONGEST_NAME = 60  # characters, on average; longer values are no names
_CAPITALISED = re.compile(r"[^\W\d_a-z].*[^\W\d_A-Z].*")


class Titles(NamedTuple):
    texts: list[str] | None = None  # None where the nodes' ids are their names
    columns: tuple[Hashable, ...] = ()  # that they may have come from


def per_node(option: str, given: Any, graph: Adapter) -> list[Any]:
    """Read an option that is a node attribute's name, or a value for each node."""
    if is_column(given):
        return graph.matched(given).values(0)
    if hasattr(given, "items") or is_frame(given):
        ids, values = keyed_values(given, graph)
        positions = graph.locate(ids.keys, by_name=ids.by_name).tolist()
        if values and max(positions) < 0:
            raise ValueError(
                f"{option} has keys such as {short(ids.keys[0])}, which are not "
                "nodes of the graph. Use the nodes as its keys."
            )
        by_position = dict(zip(positions, values, strict=True))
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


def read_titles(graph: Adapter, attributes: Any, node_names: Any) -> Titles:
    """Return what the nodes are called. Each of two kinds has its own column."""
    ids = list(map(graph.plain_id, range(len(graph.names))))
    plain, texts, sources = list(map(str, ids)), [None] * len(ids), list[Hashable]()
    by_kind = attributes_by_kind(graph, attributes)
    is_by_kind = isinstance(node_names, Mapping) and graph.parts.keys() >= set(
        node_names
    )
    if graph.parts and (node_names is None or is_by_kind):
        wanted = node_names or {}
        parts = [(s, by_kind.get(k), wanted.get(k)) for k, s in graph.parts.items()]
    else:
        parts = [(graph, None if by_kind else attributes, node_names)]
    for part, given, names in parts:
        columns = _columns(part, given)
        if names is None:
            own = getattr(part, "own", part).names
            found, name = _found_names(columns, list(own[:: len(own) // _SAMPLE + 1]))
        elif isinstance(names, str) and names in columns:
            found, name = _texts(columns[names]()), names
        else:
            found = _texts(per_node("node_names", names, part))
            name = getattr(names, "name", names)
        texts = [a or b for a, b in zip(found or texts, texts, strict=True)]
        sources += [name] * isinstance(name, str | int)
    if graph.modes:  # a bare number would not say what kind of node it is
        pairs: Any = graph.names
        plain = [
            text if any(map(str.isalpha, text)) else f"{kind} {text}"
            for text, (kind, _) in zip(plain, pairs, strict=True)
        ]
    titles = [title or text for title, text in zip(texts, plain, strict=True)]
    is_new = graph.modes or titles != plain
    return Titles(titles if is_new else None, tuple(sources))


def _found_names(
    columns: dict[Hashable, Callable[[], list[Any]]], ids: list[Any]
) -> tuple[list[Any] | None, Hashable]:
    """Return the names in a column that plainly holds some, and that column."""
    spellings = {name: spelled(name) for name in columns}
    for usual in _USUAL_NAMES:
        for name in (name for name in columns if spellings[name] == usual):
            texts = _texts(columns[name]())
            if _mostly_differ(texts) and not set(map(str, ids)) <= set(texts):
                return texts, name
    if _are_names(ids):
        return None, None
    # A short description tells more than a code does, but less than an id in words.
    are_codes = 2 * sum(
        bool(re.search(r"\d\d|^\d|^[^a-z]*$", str(i))) for i in ids
    ) > len(ids)
    describe = [
        n for n in columns if are_codes and _DESCRIPTION.fullmatch(spellings[n])
    ]
    called = [name for name in columns if spellings[name].endswith("name")]
    for name in dict.fromkeys([*called, *describe, *columns]):
        values = columns[name]()
        given = [value for value in values if value is not None]
        sample = given[:: len(given) // _SAMPLE + 1]
        if _are_names(sample, called_so=name in called + describe) and (
            _mostly_differ(texts := _texts(values))
        ):
            return texts, name
    return None, None


def _columns(
    graph: Adapter, attributes: Any
) -> dict[Hashable, Callable[[], list[Any]]]:
    """Return a way to read each column of the graph, and each of text in a table."""
    columns: dict[Hashable, Callable[[], list[Any]]] = {}
    for table in map(graph.matched, filter(is_frame, data_in(attributes))):
        for column, name in enumerate(table.frame.names):
            is_text = (
                not table.frame.is_numeric(column) or spelled(name) in _USUAL_NAMES
            )
            if is_text and column not in table.unused:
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
    is_short = sum(map(len, fitting)) <= _LONGEST_NAME * len(fitting)
    return len(set(fitting)) > 0.8 * len(values) and is_short


def _texts(values: list[Any]) -> list[Any]:
    return [
        str(value) if isinstance(value, str | Real) and not is_missing(value) else None
        for value in values
    ]


def _mostly_differ(texts: list[str | None]) -> bool:
    """A label that many nodes share is their class, and names none of them."""
    return 2 * len(set(texts) - {None}) > len(texts) - texts.count(None)
