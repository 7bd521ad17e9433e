"""Opening a user's graph together with the tables that say which nodes it has."""

from collections.abc import Hashable, Iterator, Mapping
from typing import Any

from .._adapters import Adapter, adapt
from .._adapters.base import Wanted
from .._adapters.node_table import note_stray_header
from .._adapters.nodes import Nodes
from .._adapters.row_ids import check_row_numbers, find_ids
from .._adapters.two_mode import Side
from .._attributes.fields import Field
from .._attributes.table import is_data
from .._support.errors import check_size, listing, short
from .._support.extras import is_table
from .._support.frames import Frame, as_id, is_frame, shape_of


def open_with_tables(
    G: Any, attributes: Any, wanted: Wanted, to_write: Hashable, *per_node: Any
) -> Adapter:
    """`per_node` are the other arguments that may hold a value for each node."""
    graph = adapt(G, wanted, to_write=to_write)
    data = list(data_in(attributes))
    for each in data:
        check_size(shape_of(each)[0], "nodes")
    if by_kind := attributes_by_kind(graph, attributes):
        _open_sides(graph, by_kind)
        return graph
    frames = _frames_in(attributes)
    if graph.takes_nodes and (listed := _listed_nodes(graph, graph, frames)):
        graph.add_nodes(listed[1])
        graph.table = graph.matched(listed[0].data)
    elif data and not (graph.takes_nodes and any(f.index is not None for f in frames)):
        graph.add_rows(shape_of(data[0])[0])
    _name_rows(graph, [*data, *data_in(list(per_node))])
    if frames and (graph.table or frames[0].names[1:]):
        graph.rows = (graph.table or graph.matched(frames[0].data)).row_index()
    return graph


def data_in(argument: Any) -> Iterator[Any]:
    """Yield the tables and arrays in an argument, and in its fields."""
    for item in argument if isinstance(argument, list | tuple) else [argument]:
        if is_data(source := item.name if isinstance(item, Field) else item):
            yield source


def _frames_in(argument: Any) -> list[Frame]:
    """Return its tables, and after them its single columns, which seldom have ids."""
    frames = [Frame(each) for each in data_in(argument) if is_frame(each)]
    return sorted(frames, key=lambda frame: len(frame.names) == 1)


def _listed_nodes(
    graph: Adapter, nodes: Nodes, frames: list[Frame]
) -> tuple[Frame, list[Hashable]] | None:
    """Return the table of nodes, and its ids as the edges spell them."""
    for frame in frames:
        if (column := graph.own_column(frame)) is not None:
            keys = frame.with_index().ids(column)[0]
        elif ids := find_ids(frame, nodes):
            if ids.column is None:
                check_row_numbers(frame, nodes)
            note_stray_header(ids, nodes)
            keys = ids.keys
        else:
            continue
        positions = nodes.locate_names(keys).tolist()
        return frame, [
            nodes.names[position] if position >= 0 else as_id(key)
            for key, position in zip(keys, positions, strict=True)
            if as_id(key) is not None
        ]
    return None


def attributes_by_kind(graph: Adapter, attributes: Any) -> Mapping[Hashable, Any]:
    """Return each kind's attributes. It is empty where they are those of all nodes."""
    if isinstance(attributes, Mapping) and graph.modes:
        if unknown := [kind for kind in attributes if kind not in graph.modes]:
            raise ValueError(
                f"attributes has the key {short(unknown[0])}, which is no kind of "
                f"node. The kinds are {listing(graph.modes)}."
            )
        return {kind: given for kind, given in attributes.items() if given is not None}
    if not graph.modes or attributes is None:
        return {}
    frames = [frame.with_index() for frame in _frames_in(attributes)]
    if any(
        {"kind", "node"} <= set(frame.names) or getattr(frame.index, "nlevels", 1) == 2
        for frame in frames
    ):
        return {}
    named = [kind for kind in graph.modes if any(kind in f.names for f in frames)]
    if len(named) == 1:
        return {named[0]: attributes}
    raise ValueError(
        "The graph has two kinds of node, and it is not clear which of them the "
        f"attributes describe. Pass a mapping, such as {{{short(graph.modes[0])}: "
        f"table}} or {{{short(graph.modes[1])}: table}}."
    )


def _open_sides(graph: Adapter, by_kind: Mapping[Hashable, Any]) -> None:
    tables, first = {}, list[Hashable]()
    for kind in graph.modes:
        side = Side(graph, kind)
        frames = _frames_in(by_kind.get(kind))
        if listed := _listed_nodes(side, side.own, frames):
            tables[kind] = listed[0].data
            first += [(kind, node) for node in listed[1]]
        first += [(kind, node) for node in side.own.names]
    graph.add_nodes(first)
    for kind in graph.modes:
        graph.parts[kind] = side = Side(graph, kind)
        if kind in tables:
            side.table = side.matched(tables[kind])


def _name_rows(graph: Adapter, data: list[Any]) -> None:
    """Let a matrix take its nodes' names from a table that has a row for each."""
    if not isinstance(graph.names, range):
        return
    for table in filter(is_table, data):
        index = table.index
        if len(table) == len(graph.nodes) and index.dtype.kind not in "iuf":
            # Digits as text may be indices, but AnnData numbers its rows in that way.
            keys = index.tolist()
            if index.nlevels == 1 and not any(hasattr(k, "__index__") for k in keys):
                graph.name_rows(keys)
                return
