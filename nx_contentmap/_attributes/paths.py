"""Categories that are paths, such as "Science.Biology.Birds"."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, chain
from typing import Any

import numpy as np

from .._support.arrays import csr, factorize, used_columns, with_data
from .column import Encoded

_SEPARATORS = (">", "::", "/", "\\", ".")
_SAMPLE, _FEWEST = 2000, 4  # distinct values
_LONGEST_PART, _DEEPEST = 60, 8
_WORD = re.compile(r"[^\W\d_]")


def path_separator(values: Sequence[Any]) -> str | None:
    """Return what parts the values, if most are paths and many share their parent."""
    sample = values[:: len(values) // _SAMPLE + 1]
    if len(sample) < _FEWEST or not all(isinstance(value, str) for value in sample):
        return None
    for separator in _SEPARATORS:
        if sum(separator in value for value in sample) <= 0.7 * len(sample):
            continue
        paths = [v.split(separator) for v in sample if _is_path(v, separator)]
        parents = {tuple(path[:-1]) for path in paths}
        if len(paths) > 0.7 * len(sample) and 1 < len(parents) <= 0.75 * len(paths):
            return separator
    return None


def _is_path(value: str, separator: str) -> bool:
    """Tell it from a sentence, an address, a number, a date and a list."""
    parts = value.strip(separator).split(separator)
    is_other = any(mark in value for mark in ("://", "@", "<", ";", "|", ". "))
    return (
        len(parts) > 1
        and not is_other
        and all(len(part) <= _LONGEST_PART for part in parts)
        and all(_WORD.search(part) for part in parts[:2])
    )


def with_ancestors(encoded: Encoded) -> Encoded:
    """Give a node that has "a.b.c" the values "a" and "a.b" too, if these are paths."""
    separator = path_separator(encoded.labels)
    if separator is None:
        return encoded
    lineages = [_lineage(str(label), separator) for label in encoded.labels]
    labels, codes = factorize(chain.from_iterable(lineages))
    indptr = np.cumsum([0, *map(len, lineages)])
    ancestors = csr(np.ones(len(codes)), codes, indptr, len(labels))
    # A root that every path has tells no nodes apart.
    ancestors = with_data(ancestors, 1.0 * (np.bincount(codes) < len(lineages))[codes])
    amounts = encoded.amounts @ ancestors
    amounts.eliminate_zeros()
    amounts.sort_indices()
    amounts, used = used_columns(amounts)
    kept = [labels[column] for column in used.tolist()]
    return replace(encoded, amounts=amounts, labels=kept, separator=separator)


def _lineage(path: str, separator: str) -> list[str]:
    parts = path.split(separator, _DEEPEST)
    return [each.strip() for each in accumulate(parts, lambda a, b: a + separator + b)]


def last_part(path: str, separator: str) -> str:
    return path.rstrip(separator).rpartition(separator)[2].replace("_", " ").strip()


def is_below(path: str, ancestor: str, separator: str) -> bool:
    rest = path.removeprefix(ancestor)
    return rest != path and rest.lstrip().startswith(separator)
