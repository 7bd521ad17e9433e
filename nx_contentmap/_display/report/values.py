"""The nodes' values, as columns that the page can show, search and colour by."""

from collections.abc import Hashable, Iterator
from numbers import Real
from typing import Any

import numpy as np

from ..._attributes.attribute import Attribute
from ..._support.arrays import (
    Ints,
    as_floats,
    entry_rows,
    factorize,
    falling_in_rows,
    rank_in_run,
)
from ..._support.missing import is_missing

# A column keeps all its values while they are few: so many a node, or so many in all.
_WORDS_A_NODE, _TAGS_A_NODE, _FEW = 12, 50, 100_000


def columns_of(attribute: Attribute, nodes: Ints) -> Iterator[dict[str, Any]]:
    """Yield the columns of one field, for these nodes. An embedding has none.

    `form` says how the values differ from the cells that they were read from.
    """
    encoded, name = attribute.encoded, str(attribute.name)
    if scale := encoded.scale:
        kind, numbers = "date" if scale.dates else "number", scale.numbers[nodes]
        column = {"name": name, "kind": kind, "numbers": numbers}
        if scale.from_text:
            column["form"] = f"read as a {kind}"
        if scale.zone is not None:
            since = scale.zone[0].searchsorted(numbers, "right") - 1
            column["offsets"] = scale.zone[1, since].astype("f4")
        yield column
    elif places := encoded.places:
        axes = ("latitude", "longitude") if places.geographic else ("x", "y", "z")
        names: Any = attribute.made_from
        if len(names) != places.coordinates.shape[1]:
            names = [f"{name} ({axis})" for axis in axes]
        for part, numbers in zip(names, places.coordinates[nodes].T, strict=False):
            yield {"name": str(part), "kind": "number", "numbers": numbers}
    elif encoded.points is None and not encoded.is_regions:
        yield _listed(attribute, nodes)


def added_column(name: Hashable, values: list[Any], nodes: Ints) -> dict[str, Any]:
    """Return a column of the user's table, with its cells as text."""
    cells = list(map(values.__getitem__, nodes.tolist()))
    is_given = [not is_missing(cell) for cell in cells]
    given = [cell for cell, kept in zip(cells, is_given, strict=True) if kept]
    labels, codes = factorize(map(str, given))
    column = {"name": str(name), "kind": "cell", "labels": labels, "codes": codes}
    if all(isinstance(cell, Real) and not isinstance(cell, bool) for cell in given):
        column["numbers"] = numbers = np.full(len(cells), np.nan)
        numbers[np.array(is_given, bool)] = as_floats(given)
    return column | {"counts": np.array(is_given, np.intp)}


def _listed(attribute: Attribute, nodes: Ints) -> dict[str, Any]:
    """Put first a node's most telling words: frequent in it, and rare elsewhere."""
    amounts, labels = attribute.encoded.amounts[nodes], attribute.encoded.labels
    is_words = attribute.kind in ("text", "vector")
    rows, values = entry_rows(amounts), amounts.indices
    most = _WORDS_A_NODE if is_words else _TAGS_A_NODE
    is_cut = amounts.nnz > max(most * len(nodes), _FEW)
    if is_words or is_cut:
        rarity = np.log((1 + len(attribute.present)) / attribute.holders[values])
        scores = np.log1p(amounts.data) * rarity
        order = falling_in_rows(rows, scores)
        order = order[rank_in_run(rows[order]) < most] if is_cut else order
        rows, values = rows[order], values[order]
    # A text's words are all listed, so that a search can say how many nodes have one.
    used = np.arange(len(labels)) if is_cut else np.unique(values)
    is_numbered = attribute.kind == "vector" and not isinstance(
        next(iter(labels), ""), str
    )
    form = {"text": "words", "vector": "entries that are not 0"}.get(attribute.kind)
    if is_cut:
        form = f"up to {most} telling {form or 'tags'}"
    return {
        "name": str(attribute.name),
        "kind": "words" if is_words else attribute.kind,
        "form": form,
        "separator": attribute.encoded.separator,
        "labels": ["column " * is_numbered + str(labels[v]) for v in used.tolist()],
        "holders": attribute.holders[used],
        "counts": np.bincount(rows, minlength=len(nodes)),
        "codes": used.searchsorted(values),
    }
