"""When two ids are the same node, although files have spelled them differently."""

import re
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from .._support.arrays import Ints
from .._support.frames import as_id

_NUMERAL = re.compile(r"0*([0-9]+?)(?:\.0+)?")


def spelling(key: Any) -> Hashable:
    """Return what 7, 7.0, "7", " 7", "007" and "7.0" have in common."""
    if isinstance(key, tuple):
        return tuple(map(spelling, key))
    key = as_id(key)
    if key is None:
        return None
    numeral = _NUMERAL.fullmatch(text := str(key))
    return numeral[1] if numeral else text


def by_spelling(ids: Iterable[Any]) -> dict[Hashable, int]:
    """Return each spelling's position, or −1 where it is that of several ids."""
    index: dict[Hashable, int] = {}
    for position, key in enumerate(map(spelling, ids)):
        index[key] = -1 if key in index else position
    return index


def numbered(
    columns: Sequence[tuple[list[Any], Ints]],
) -> tuple[list[Hashable], list[Ints]]:
    """Return the sorted ids of some columns, and each cell's position, or −1.

    A column is its distinct ids, and which of them each cell holds.
    """
    texts = list({each for ids, _ in columns for each in ids if type(each) is str})
    if texts and any(type(each) is int for ids, _ in columns for each in ids):
        # One id that is no number has made its whole column text.
        index = by_spelling(texts)

        def as_text(number: int) -> str:
            position = index.get(str(number), -1)
            return texts[position] if position >= 0 else str(number)

        columns = [
            ([as_text(each) if type(each) is int else each for each in ids], codes)
            for ids, codes in columns
        ]
    nodes = list(dict.fromkeys(i for ids, _ in columns for i in ids if i is not None))
    with suppress(TypeError):
        nodes = sorted(nodes)
    places = dict(zip(nodes, range(len(nodes)), strict=True)) | {None: -1}
    return nodes, [
        np.fromiter(map(places.__getitem__, ids), np.int32, len(ids))[codes]
        for ids, codes in columns
    ]
