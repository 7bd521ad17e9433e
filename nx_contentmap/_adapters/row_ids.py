"""Whose row is whose: the one rule by which every table and column finds its nodes.

A table's own ids come first. A column that was cut from the table of nodes follows that
table. Row numbers are ids only where nothing speaks against it.
"""

import re
from collections import Counter
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from .._support.errors import listing, note, short
from .._support.frames import Frame, as_id, is_frame, one_column_error, shape_of
from .._support.names import spelled
from .nodes import Nodes

_ID_NAME = re.compile(r"(?:.* )?id(?: .*)?|node|vertex|key|name|label|title|unnamed 0")
_PLAIN_ID_NAME = re.compile(r"(?:node |vertex )?id|node|vertex")
_SAMPLE = 200  # rows that show whether a column's values differ
_NEARLY_ALL = 0.9


class Ids(NamedTuple):
    """Each row's id; None in a blank row."""

    keys: list[Any]
    column: int | None = None  # that holds them, if one does
    by_name: bool | None = True  # None where they may be igraph's vertex indices too


def names_ids(name: Hashable) -> bool:
    return bool(_ID_NAME.fullmatch(spelled(name)))


def is_column(given: Any) -> bool:
    return is_frame(given) and len(shape_of(given)) == 1


def keyed_values(given: Any, nodes: Nodes | None) -> tuple[Ids, list[Any]]:
    """Return the keys and the values of a mapping, or of a table's column."""
    if not is_frame(given):
        pairs = list(given.items())
        return Ids([k for k, _ in pairs], None, False), [v for _, v in pairs]
    frame = Frame(given)
    ids = row_ids(frame, nodes)
    others = [column for column in frame.columns if column != ids.column]
    if len(others) != 1:
        raise TypeError(
            f"This table has {len(others)} columns of values. Pass one of them, with "
            "the nodes as its index or in a column 'id'."
        )
    return ids, frame.values(others[0])


def row_ids(frame: Frame, nodes: Nodes | None) -> Ids:
    """Return each row's node. Without a graph, only the index can tell."""
    if nodes is None:
        return _index_ids(frame) if frame.index is not None else _in_order(frame, None)
    if nodes.modes and {"kind", "node"} <= set(frame.names):  # as to_frame() saves them
        kinds, ids = (frame.values(frame.names.index(n)) for n in ("kind", "node"))
        return Ids(list(zip(kinds, ids, strict=True)), frame.names.index("node"))
    has_id_name = not frame.is_column and any(map(names_ids, frame.names))
    own = find_ids(frame, nodes) if has_id_name else None
    if own and own.column is not None:
        return own
    if part := _as_in_table(frame, nodes):
        return part
    if frame.names[1:] and not has_id_name:
        own = find_ids(frame, nodes)
    if own and own.column is not None:
        return own
    if frame.index is None:
        return _in_order(frame, nodes)
    check_row_numbers(frame, nodes)
    return _index_ids(frame, nodes)


def _in_order(frame: Frame, nodes: Nodes | None) -> Ids:
    """A polars or Arrow table without ids has a row for each node, in their order."""
    if nodes is None:
        return Ids(list(range(frame.size)), None, False)
    if frame.size == len(nodes.names):
        return Ids(list(nodes.names))
    example = f"nodes such as {short(nodes.names[0])}" if nodes.names else "no nodes"
    raise ValueError(
        f"No column of the table holds the nodes, and the graph has {example}. Add a "
        f"column 'id', or pass a row for each of the {len(nodes.names):,} nodes, in "
        "their order."
    )


def _index_ids(frame: Frame, nodes: Nodes | None = None) -> Ids:
    index: Any = frame.index
    is_tupled = not nodes or (bool(nodes.names) and isinstance(nodes.names[0], tuple))
    if index.nlevels == 1 and not is_tupled:  # a MultiIndex of one level gives tuples
        index = index.get_level_values(0)
    keys = index.tolist()
    if index.dtype.kind not in "iu":
        for blank in np.flatnonzero(index.to_frame().isna().all(axis=1)).tolist():
            keys[blank] = None
    return Ids(keys, None, True if index.name in ("name", "node") else None)


def _as_in_table(frame: Frame, nodes: Nodes) -> Ids | None:
    """Return the ids that these rows have in the table of nodes, if they are its."""
    rows, index = nodes.rows, frame.index
    if rows is None or (index is None) != (rows.labels is None):
        return None
    names = [*nodes.names, None]
    if index is None or rows.labels is None:
        is_part = frame.size == len(rows.nodes)
        return Ids([names[k] for k in rows.nodes.tolist()]) if is_part else None
    if index.name != rows.index_name:
        return None
    labels, places = index.tolist(), list(range(frame.size))
    is_whole = labels == list(rows.labels)
    if not is_whole:
        row_of = dict(zip(rows.labels, range(len(rows.labels)), strict=True))
        if len(row_of) < len(rows.labels) or not row_of.keys() >= set(labels):
            return None
        places = list(map(row_of.__getitem__, labels))
    by_row, by_label = rows.nodes[places], nodes.locate_names(labels)
    is_in_doubt = (by_label >= 0).all() and (by_label != by_row).any()
    if is_in_doubt and not set(frame.names) <= set(rows.columns):
        if is_whole or frame.is_named:
            note(
                f"The index of {listing(frame.names, 3)} could be the row numbers of "
                "the table of nodes, or the nodes' ids. It was read as the "
                f"{'row numbers' if is_whole else 'ids'}. If it is the row numbers, "
                "call set_index with the column of ids before you take it from the "
                "table. If it is the ids, pass it with .rename_axis('node')."
            )
        if not is_whole:
            return None
    return Ids([names[k] for k in by_row.tolist()])


def check_row_numbers(frame: Frame, nodes: Nodes) -> None:
    """Refuse the numbers that pandas gave the rows, where they cannot be the ids."""
    if not frame.has_row_numbers or nodes.is_indexed or not nodes.names:
        return
    is_node = nodes.locate_names(range(frame.size + 1)) >= 0
    if not is_node[:-1].any():
        return
    column = next(
        (n for n in frame.names if _PLAIN_ID_NAME.fullmatch(spelled(n))), None
    )
    has_all = is_node[:-1].sum() == len(nodes.names)
    if column is not None and frame.names[1:] and not (has_all and is_node[0]):
        example = short(frame.head(frame.names.index(column), 1)[0])
        message = (
            f"The table's column {short(column)} has ids such as {example}, and the "
            f"graph has nodes such as {short(nodes.names[0])}. Spell them in the same "
            "way. If the nodes are the table's row numbers, pass "
            "table.rename_axis('node')."
        )
    elif not is_node[0] and is_node[1] and (is_node[-1] or is_node[1:-1].all()):
        message = (
            "The nodes count from 1, and the table's rows from 0. If node 1 is the "
            "first row, give the table the index range(1, len(table) + 1), or such a "
            "column of ids. If it is the second, pass table.rename_axis('node')."
        )
    else:
        return
    if not has_all:
        raise ValueError(message)
    note(message)


def find_ids(frame: Frame, nodes: Nodes) -> Ids | None:
    """Return the column or the index that holds the nodes, if any does.

    An index that somebody set comes first, then a column with a usual name, then any
    column. The numbers that pandas gives the rows come last, unless they fit exactly.
    """
    if len(frame.names) == 1 and frame.joined_header() and not frame.has_row_labels:
        raise one_column_error(frame)

    def held(ids: Ids) -> int:
        return len(np.unique(np.append(nodes.locate_names(ids.keys), -1))) - 1

    by_index = None if frame.index is None else _index_ids(frame, nodes)
    in_index = held(by_index) if by_index else 0
    if frame.has_row_labels and 2 * in_index > len(nodes.names):
        return by_index
    found = [
        Ids(frame.row_ids(column), column)
        for column in frame.columns
        if len(frame.names) > 1 or names_ids(frame.names[column])
        if _may_hold_ids(frame, column, nodes)
    ]
    counts = list(map(held, found))
    if not (most := max([in_index, *counts])):  # without edges, only a name can tell
        return None if nodes.names else next(iter(found), None)

    def rank(ids: Ids, count: int) -> int:
        if ids.column is None:
            if frame.has_row_labels:
                return 3 if 2 * count > most else -1
            is_exact = count == len(nodes.names) == frame.size
            return 3 if is_exact and count > max(counts, default=0) else -(count < most)
        name = spelled(frame.names[ids.column])
        if _ID_NAME.fullmatch(name) and 2 * count > most:
            return 2
        # Whole numbers, such as ranks or ages, may fall among the ids by accident.
        is_accident = in_index >= count and frame.is_numeric(ids.column)
        return 0 if count >= _NEARLY_ALL * most and not is_accident else -2

    rivals = [
        *zip(found, counts, strict=True),
        *[(by_index, in_index)] * bool(by_index),
    ]
    ranks = [(rank(ids, count), count) for ids, count in rivals if ids]
    first, *others = (
        ids
        for (ids, _), r in zip(rivals, ranks, strict=True)
        if ids and r == max(ranks)
    )
    for other in others:
        if (nodes.locate_names(first.keys) != nodes.locate_names(other.keys)).any():
            raise ValueError(
                f"Both {described(frame, first)} and {described(frame, other)} of the "
                "table of nodes could hold the nodes' ids. Keep one of them under the "
                "name 'id', and drop or rename the other. For the index, pass "
                "table.rename_axis('id')."
            )
    return first


def described(frame: Frame, ids: Ids) -> str:
    column = ids.column
    return "the index" if column is None else f"the column {short(frame.names[column])}"


def _may_hold_ids(frame: Frame, column: int, nodes: Nodes) -> bool:
    name = spelled(frame.names[column])
    sample = frame.values(column, frame.size // _SAMPLE + 1)
    types = set(map(type, sample))
    if any(hasattr(each, "__len__") and not issubclass(each, str) for each in types):
        return False
    if _PLAIN_ID_NAME.fullmatch(name):
        return True
    # Each value is read once, since a table may have thousands of columns of counts.
    rows: Counter[Any] = Counter()
    for value, count in Counter(sample).items():
        rows[as_id(value)] += count
    del rows[None]
    is_named = bool(_ID_NAME.fullmatch(name))
    if len(rows) < (0.3 if is_named else _NEARLY_ALL) * rows.total():
        return False
    found = np.count_nonzero(nodes.locate_names(list(rows.elements())) >= 0)
    expected = rows.total() * min(len(nodes.names) / max(frame.size, 1), 1)
    return is_named or bool(2 * found > expected)
