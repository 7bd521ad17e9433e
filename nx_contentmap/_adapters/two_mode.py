"""The tables of a graph with two kinds of node: each kind has its own."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from .._support.frames import Frame
from .base import Adapter, Kinds, Wanted
from .node_table import NodeTable
from .nodes import Nodes


class Side(Adapter):
    """One kind of node, as the attributes see it: the other kind has no row."""

    def __init__(self, whole: Adapter, kind: Hashable) -> None:
        super().__init__(whole.graph, whole.nodes)
        self.kind, self._whole = kind, whole
        self.positions = np.flatnonzero(whole.sides == whole.modes.index(kind))
        self.own = Nodes(list(map(whole.plain_id, self.positions.tolist())))
        self.edge_table = whole.edge_table and whole.edge_table._replace(id_name=kind)

    def _matched(self, frame: Frame) -> NodeTable:
        table = self._match_to(frame, self.own)
        self.own.rows = self.own.rows or table.row_index()
        rows = np.full(len(self.nodes), -1)
        rows[self.positions] = table.rows
        return table._replace(rows=rows)

    def _read_links(self, wanted: Wanted) -> Kinds:
        return self._whole.kinds(wanted)

    def column(self, name: Hashable) -> list[Any]:
        return self.table_column(name)

    def check_writable(self, name: Hashable) -> None:
        self._whole.check_writable(name)

    def write(self, name: Hashable, values: list[Any]) -> None:
        self._whole.write(name, values)
