"""The nodes' values, as columns that the page can show, search and colour by."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._attributes.attribute import Attribute
from ..._support.arrays import Ints, entry_rows, rank_in_run
from ..cards import clipped

_MOST_WORDS, _MOST_TAGS = 12, 50  # of one node
_WIDTH = 200  # characters of a value


def columns_of(
    attribute: Attribute, nodes: Ints, readable: Any
) -> Iterator[dict[str, Any]]:
    """Yield the columns of one field, for these nodes. An embedding has none."""
    encoded, name = attribute.encoded, str(attribute.name)
    if encoded.scale:
        kind = "date" if encoded.scale.dates else "number"
        yield {"name": name, "kind": kind, "numbers": encoded.scale.numbers[nodes]}
    elif encoded.places:
        axes = (
            ("latitude", "longitude") if encoded.places.geographic else ("x", "y", "z")
        )
        names = attribute.parts or [f"{name} ({axis})" for axis in axes]
        for part, numbers in zip(
            names, encoded.places.coordinates[nodes].T, strict=False
        ):
            yield {"name": str(part), "kind": "number", "numbers": numbers}
    elif encoded.points is None and not encoded.is_regions:
        yield _listed(attribute, nodes, readable)


def _listed(attribute: Attribute, nodes: Ints, readable: Any) -> dict[str, Any]:
    """Put first a node's most telling values: frequent in it, and rare elsewhere."""
    amounts, labels = attribute.encoded.amounts[nodes], attribute.encoded.labels
    is_words = attribute.kind in ("text", "vector")
    holders, rows = attribute.holders[amounts.indices], entry_rows(amounts)
    scores = np.log1p(amounts.data) * np.log((1 + len(attribute.present)) / holders)
    if attribute.kind == "text":
        scores *= np.array([readable(label, attribute) for label in labels], bool)[
            amounts.indices
        ]
    order = (rows - scores / (2 * scores.max(initial=0) + 1)).argsort(kind="stable")
    order = order[scores[order] > 0]
    order = order[rank_in_run(rows[order]) < (_MOST_WORDS if is_words else _MOST_TAGS)]
    used, codes = np.unique(amounts.indices[order], return_inverse=True)
    prefix = "column " * (
        attribute.kind == "vector" and not isinstance(next(iter(labels), ""), str)
    )
    return {
        "name": str(attribute.name),
        "kind": "words" if is_words else attribute.kind,
        "labels": [prefix + clipped(labels[value], _WIDTH) for value in used.tolist()],
        "counts": np.bincount(rows[order], minlength=len(nodes)),
        "codes": codes,
    }
