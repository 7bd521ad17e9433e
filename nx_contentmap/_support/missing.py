"""What counts as no value, in attributes, weights and labels alike."""

from collections.abc import Collection
from typing import Any

import numpy as np

MOST_ITEMS = 1_000_000  # in one node's value
PLAIN_COLLECTIONS = frozenset({dict, list, set, frozenset, tuple})


def length(value: Any) -> int:
    try:
        return value.size if isinstance(value, np.ndarray) else len(value)
    except OverflowError:  # a vast range
        return MOST_ITEMS + 1
    except TypeError:  # a sparse row
        return 1


def is_missing(value: Any) -> bool:
    """Say whether a value is one of the ways to write that there is none."""
    kind = type(value)
    if kind is int or kind in PLAIN_COLLECTIONS:  # spares the slow checks below
        return kind is not int and not value
    if kind is float:
        return bool(value != value)
    if isinstance(value, str | bytes):
        return not value.strip()
    if value is None or kind.__name__ == "NAType":
        return True
    if isinstance(value, np.ma.MaskedArray):
        return not value.count()
    if isinstance(value, Collection):
        return not length(value)
    return bool(value != value)  # NaN and NaT


def unmasked(array: Any, filler: float) -> Any:
    """Return a plain array, with `filler` where a masked one has no value."""
    if not np.ma.is_masked(array):
        return np.asarray(array)
    exact = array.dtype.kind not in "biu" or filler == 0
    return np.asarray((array if exact else array.astype(float)).filled(filler))
