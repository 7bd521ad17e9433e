"""A pandas table's columns, matched to the nodes by its index."""

import sys
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from .._support.errors import short
from .column import Column


def is_table(value: Any) -> bool:
    # Whoever has a table has imported pandas already.
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame | pandas.Series)


def table_columns(
    table: Any, names: Sequence[Hashable]
) -> Iterator[tuple[Column, bool]]:
    """Yield each column in node order, and whether pandas holds it as categorical."""
    if table.ndim == 1:
        table = table.to_frame("values" if table.name is None else table.name)
    if not table.shape[1]:
        raise ValueError("The table has no columns. For links alone, pass None.")
    if table.index.nlevels == 1 and table.index.hasnans:  # a file's blank rows
        table = table[table.index.notna()]
    keys = table.index.tolist()
    example = f"the graph has nodes such as {short(names[0])}" if names else "no nodes"
    if table.index.has_duplicates:
        repeated = keys[int(table.index.duplicated().argmax())]
        raise ValueError(
            f"The table's index repeats {short(repeated)}, and {example}. "
            "Keep one row per node."
        )
    row_of = dict(zip(keys, range(len(keys)), strict=True))
    rows = [row_of.get(name, -1) for name in names]
    if rows and max(rows) < 0:
        found = f"has keys such as {short(keys[0])}" if keys else "is empty"
        raise ValueError(
            f"The table's index matches no node: it {found}, and {example}. Index the "
            "table by node, with set_index, and give both the same type."
        )
    for name, series in table.items():
        values = [*series.tolist(), None]  # the last is for nodes without a row
        column = Column(name, list(map(values.__getitem__, rows)), names)
        yield column, series.dtype.name == "category"
