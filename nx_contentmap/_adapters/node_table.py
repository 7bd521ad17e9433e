"""Matching the rows of a table to the nodes, by its index or by a column of ids."""

import re
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._support.arrays import Ints
from .._support.errors import listing, note, short
from .._support.frames import Frame, as_id, one_column_error
from .._support.names import spelled

_ID_NAME = re.compile(r"(?:.* )?id(?: .*)?|node|vertex|key|name|label|title|unnamed 0")
_SAMPLE = 200  # rows that show whether a column's values differ
_NEARLY_ALL = 0.9


class NodeTable(NamedTuple):
    """A table whose rows have been matched to the nodes."""

    frame: Frame
    rows: Ints  # each node's row, or −1
    id_column: int | None = None

    @property
    def columns(self) -> list[int]:
        return [column for column in self.frame.columns if column != self.id_column]

    def values(self, column: int) -> list[Any]:
        """Return a column in node order, with None for a node that has no row."""
        values = [*self.frame.values(column), None]
        return list(map(values.__getitem__, self.rows.tolist()))

    def numbers(self, column: int) -> Any:
        """Return a numeric column in node order, with NaN for a node without a row."""
        numbers = self.frame.numbers(column)
        return np.append(numbers, np.array([np.nan], np.float32))[self.rows]

    def column(self, name: Hashable) -> list[Any]:
        if name not in self.frame.names:
            raise ValueError(
                f"The table of nodes has no column {short(name)}. Its columns are: "
                f"{listing(self.frame.names)}."
            )
        return self.values(self.frame.names.index(name))

    def part(self, frame: Frame, names: Sequence[Hashable]) -> "NodeTable | None":
        """Match `frame` as this table was, if it is a part of it, such as a column."""
        ours, theirs = self.frame.index, frame.index
        if ours is None or theirs is None:
            is_part = theirs is None and frame.size == self.frame.size
        else:
            is_part = ours.equals(theirs)
        # Another table of the same length may list its own ids, in another order.
        if (
            is_part
            and frame.names[1:]
            and (theirs is None or self.id_column is not None)
        ):
            ids = find_ids(frame, names) if any(map(_names_ids, frame.names)) else None
            if ids and ids.column is not None:
                return by_ids(frame, ids, names)
        return NodeTable(frame, self.rows) if is_part else None


def _names_ids(name: Hashable) -> bool:
    return bool(_ID_NAME.fullmatch(spelled(name)))


class Ids(NamedTuple):
    """Each row's id, spelled as its node is; None in a blank row."""

    keys: list[Any]
    column: int | None  # None for the index


def find_ids(frame: Frame, nodes: Sequence[Hashable]) -> Ids | None:
    """Return the column or the index that holds the nodes, if any does.

    An index that somebody set comes first, then a column with a usual name, then any
    column. The numbers that pandas gives the rows come last.
    """
    if len(frame.names) == 1 and frame.joined_header() and not frame.has_row_labels:
        raise one_column_error(frame)
    known = {str(as_id(node)): node for node in nodes}
    found = [
        Ids(_spelled_as(frame.values(column), known), column)
        for column in frame.columns
        if len(frame.names) > 1 or _names_ids(frame.names[column])
        if _may_hold_ids(frame, column, known)
    ]
    if frame.index is not None:
        found.append(Ids(_spelled_as(frame.index.tolist(), known), None))
    everyone = set(nodes)
    held = [len(everyone.intersection(ids.keys)) for ids in found]
    if not (most := max(held, default=0)):  # without edges, only a name can tell
        return None if nodes else next((i for i in found if i.column is not None), None)

    def rank(ids: Ids, count: int) -> int:
        if ids.column is None:
            return 3 * (frame.has_row_labels and 2 * count > most) or -(count < most)
        if _names_ids(frame.names[ids.column]) and 2 * count > most:
            return 2
        return 0 if count >= _NEARLY_ALL * most else -2

    ranks = [(rank(*each), each[1]) for each in zip(found, held, strict=True)]
    first, *rivals = (i for i, r in zip(found, ranks, strict=True) if r == max(ranks))
    if other := next((ids for ids in rivals if ids.keys != first.keys), None):
        names = [_described(frame, ids) for ids in (first, other)]
        raise ValueError(
            f"Both {names[0]} and {names[1]} of the table of nodes could hold the "
            "nodes' ids. Keep one of them under the name 'id', and drop or rename the "
            "other. For the index, pass table.rename_axis('id')."
        )
    return first


def _described(frame: Frame, ids: Ids) -> str:
    column = ids.column
    return "the index" if column is None else f"the column {short(frame.names[column])}"


def _may_hold_ids(frame: Frame, column: int, known: dict[str, Any]) -> bool:
    sample = frame.values(column, frame.size // _SAMPLE + 1)
    if not all(
        isinstance(v, str | int | float) or not hasattr(v, "__len__") for v in sample
    ):
        return False
    ids = [str(each) for each in map(as_id, sample) if each is not None]
    is_named = _names_ids(frame.names[column])
    differ = len(set(ids)) >= (0.3 if is_named else _NEARLY_ALL) * len(ids)
    return differ and (
        is_named
        or 2 * sum(map(known.__contains__, ids))
        > len(ids) * min(len(known) / max(frame.size, 1), 1)
    )


def _spelled_as(values: list[Any], known: dict[str, Any]) -> list[Any]:
    """One file may have 7 where another has "7"."""
    return [
        None if each is None else known.get(str(each), each)
        for each in map(as_id, values)
    ]


def matched(
    frame: Frame, names: Sequence[Hashable], *, quiet: bool = False
) -> NodeTable:
    """Match a table to a graph's nodes. A pandas index that names any counts."""
    if not frame.names:
        raise ValueError("The table has no columns. For links alone, pass None.")
    index = frame.index
    if index is not None:
        if isinstance(names, list) and index.has_duplicates and index.tolist() == names:
            return NodeTable(
                frame, np.arange(len(names))
            )  # stacked samples repeat names
        keys = _index_keys(index, names)
        if not names or not set(keys).isdisjoint(names):
            if not quiet and not frame.has_row_labels:
                _note_other_ids(frame, keys, names)
            return by_ids(frame, Ids(keys, None), names, quiet=quiet)
    if (ids := find_ids(frame, names)) and (ids.column is not None):
        return by_ids(frame, ids, names, quiet=quiet)
    if index is None and frame.size == len(names):
        return NodeTable(frame, np.arange(len(names)))
    example = f"the graph has nodes such as {short(names[0])}" if names else "no nodes"
    if index is None:
        raise ValueError(
            f"No column of the table holds the nodes, and {example}. Add a column "
            f"'id', or pass a row for each of the {len(names):,} nodes, in their "
            "order."
        )
    given = [key for key in keys if key is not None]
    found = f"has keys such as {short(given[0])}" if given else "is empty"
    raise ValueError(
        f"The table's index matches no node: it {found}, and {example}. Index the "
        "table by node, with set_index, and give both the same type."
    )


def _index_keys(index: Any, names: Sequence[Hashable]) -> list[Any]:
    is_tupled = bool(names) and isinstance(names[0], tuple)
    if index.nlevels == 1 and not is_tupled:  # a MultiIndex of one level gives tuples
        index = index.get_level_values(0)
    keys = index.tolist()
    for blank in np.flatnonzero(index.to_frame().isna().all(axis=1)).tolist():
        keys[blank] = None
    return keys


def _note_other_ids(frame: Frame, keys: list[Any], names: Sequence[Hashable]) -> None:
    for column, name in enumerate(frame.names):
        if spelled(name) in ("id", "node", "node id") and frame.is_numeric(column):
            ids = frame.values(column)
            if ids != keys and len(set(ids) & set(names)) >= len(
                set(keys) & set(names)
            ):
                note(
                    "The table's rows were matched to the nodes by its index, and its "
                    f"column {short(name)} says otherwise. To go by that column, pass "
                    f"table.set_index({short(name)}). To keep this reading, pass "
                    "table.rename_axis('node')."
                )


def by_ids(
    frame: Frame, ids: Ids, names: Sequence[Hashable], *, quiet: bool = False
) -> NodeTable:
    keys, example = ids.keys, short(names[0]) if names else "none"
    where = (
        "index" if ids.column is None else f"column {short(frame.names[ids.column])}"
    )
    row_of = dict(zip(keys, range(len(keys)), strict=True))
    row_of.pop(None, None)
    if len(row_of) < sum(key is not None for key in keys):
        repeated = next(k for row, k in enumerate(keys) if row_of.get(k, row) != row)
        raise ValueError(
            f"The table's {where} repeats {short(repeated)}, and the graph has nodes "
            f"such as {example}. Keep one row per node."
        )
    rows = np.array([row_of.get(name, -1) for name in names], np.intp)
    found = np.count_nonzero(rows >= 0)
    if 2 * found < len(names) and not quiet:
        unused = row_of.keys() - set(names)
        first = min(unused, key=row_of.__getitem__, default=None)
        stray = f", and the row {short(first)} is no node" if unused else ""
        note(
            f"The table's {where} matches only {found:,} of the {len(names):,} nodes, "
            f"so {len(names) - found:,} have no values. For example, the node "
            f"{short(names[int(rows.argmin())])} has no row{stray}. Check that both "
            "name the nodes in the same way."
        )
    return NodeTable(frame, rows, ids.column)
