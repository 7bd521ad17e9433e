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
    if isinstance(value, str | bytes):
        return not value.strip()
    if value is None or value is np.ma.masked or kind.__name__ == "NAType":
        return True
    if isinstance(value, Collection):
        return not length(value)
    return bool(value != value)  # NaN and NaT
