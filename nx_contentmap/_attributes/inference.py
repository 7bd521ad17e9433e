"""Choosing a field for a bare attribute name. docs/attributes.md states the rule."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from functools import lru_cache
from itertools import chain
from numbers import Real
from statistics import fmean
from typing import Any

import numpy as np
from scipy import sparse

from .._support.arrays import as_floats
from .._support.errors import note, short
from .._support.missing import is_missing, length
from .._support.names import spelled
from .categories import canonical
from .column import Column, has_collections
from .fields import Category, Field, Number, Points, Tags, Text, Vector
from .markup import is_camel_case, parted
from .numbers import has_few_strays
from .numerals import read_numerals
from .paths import path_separator
from .tags import SEP, likely_separators, parse_bracketed, split
from .text import words

_FEW_NUMBERS = 20  # distinct whole numbers; so few are more often codes than amounts
_SAMPLE = 2000  # distinct strings or sequences that are looked into
_LONGEST_SAMPLE = 2000  # characters of each; the start shows the kind
_SAMPLED_CHARACTERS = 50_000  # in all; long texts show their kind in few values
_ZERO_PADDED = re.compile(r"\s*0\d+\s*")
_NUMBER_LIST = re.compile(r"(?:0|[1-9]\d{0,5})(?:,(?:0|[1-9]\d{0,5}))*")
_PEOPLE = re.compile(
    r"(?:.* )?(?:director|author|actor|writer|artist|person|owner|manager|editor"
    r"|creator|composer|producer|player|employee|(?:full|first|last) name)s?"
    r"(?: name)?"
)
_LONGEST_NAME = 60  # characters
_URL = re.compile(r"\s*[a-zA-Z][a-zA-Z0-9+.-]*://\S*\s*")


def infer_field(column: Column) -> Field:
    """Return the field that suits the values, warning where they leave it open."""
    return _infer_kind(column)(column.name)


def _infer_kind(column: Column) -> type[Field]:
    values = column.values
    by_type = dict(zip(map(type, values), values, strict=True))
    if any(map(sparse.issparse, by_type.values())):
        return Vector
    if has_collections(by_type.values()):
        present = [value for value in values if not is_missing(value)]
        if has_collections(present):
            return _kind_of_collections(column, _sample(present))
    distinct, codes = column.distinct("it is no single value. Make it a list.")
    counts = zip(distinct, np.bincount(codes).tolist(), strict=True)
    uses = {value: count for value, count in counts if not is_missing(value)}
    if _are_lists_of_numbers(list(uses)):
        return Tags
    return _kind_of_numbers(column, uses) or _kind_of_strings(column, uses)


def _are_lists_of_numbers(values: list[Any]) -> bool:
    """Tell overlapping communities, such as "0,2" and "1", from decimal commas.

    They count from 0 without gaps, rise within a list, and mostly occur alone too.
    """
    if not all(isinstance(v, str) and _NUMBER_LIST.fullmatch(v) for v in values):
        return False
    rows = [list(map(int, value.split(","))) for value in values]
    several, numbers = [row for row in rows if row[1:]], set(chain.from_iterable(rows))
    halves = all(row[1:] == [5] for row in several) and len(several) > 2
    return (
        bool(several)
        and not halves
        and all(row == sorted(set(row)) for row in several)
        and max(numbers) == len(numbers) - 1
        and 2 * (len(rows) - len(several)) >= len(numbers)
    )


def _sample(values: list[Any]) -> list[Any]:
    return values[:: len(values) // _SAMPLE + 1]


def _kind_of_collections(column: Column, rows: list[Any]) -> type[Field]:
    if not all(isinstance(row, list | tuple | np.ndarray) for row in rows):
        return Tags
    widths = set(map(length, rows))
    if all(isinstance(row, np.ndarray) for row in rows):
        kinds = {row.dtype.kind for row in rows}
        if kinds <= set("biuf") and (len(widths) == 1 or "f" in kinds):
            return Vector
    items = list(chain.from_iterable(rows[: 1 + 100_000 // max(widths)]))
    if not all(issubclass(kind, Real | None) for kind in set(map(type, items))):
        return Tags
    numbers = as_floats(items)
    numbers = numbers[np.isfinite(numbers)]
    if (numbers % 1).any():
        return Vector
    if len(widths) > 1 or widths == {1} or not len(numbers):
        return Tags
    if numbers.min() < 0 or numbers.max() <= 1 or (numbers == 0).mean() >= 0.25:
        return Vector
    if any(isinstance(item, float) for item in items):
        return Vector
    _warn_of_choice(column, rows[0], Tags, Vector, Points)
    return Tags


def _kind_of_numbers(column: Column, uses: dict[Any, int]) -> type[Field] | None:
    values = _sample(list(uses))
    numerals = read_numerals(values)
    readable = ~np.isnan(numerals.numbers)
    strays = numerals.unreadable.any()
    if strays and not has_few_strays(numerals, np.array([uses[v] for v in values])):
        return None
    if not readable.any():
        return None
    if any(isinstance(v, str) and _ZERO_PADDED.fullmatch(v) for v in values):
        return Category  # codes, such as postcodes
    numbers = np.unique(numerals.numbers[readable])
    if numerals.dates or not np.isfinite(numbers).all() or (numbers % 1).any():
        return Number
    nodes = sum(uses[value] for value, ok in zip(values, readable, strict=True) if ok)
    few = len(numbers) <= min(_FEW_NUMBERS, max(nodes / 2, 3))
    if few and strays:
        return None  # codes, of which some are words
    return _WholeNumbers if few and not numerals.doubt else Number


class _WholeNumbers(Category):
    """Categories that are numbers, so that "NA" among them is missing."""

    def _encode(self, column: Column) -> Any:
        distinct, codes = column.distinct("it is no single value.")
        numbers = read_numerals(distinct).numbers.tolist()
        clean = [
            None if number != number else int(number) if isinstance(v, str) else v
            for v, number in zip(distinct, numbers, strict=True)
        ]
        values = list(map(clean.__getitem__, codes.tolist()))
        return super()._encode(replace(column, values=values))


def _kind_of_strings(column: Column, uses: dict[Any, int]) -> type[Field]:
    spellings = _sample([value for value in uses if isinstance(value, str)])
    characters = sum(min(len(spelling), _LONGEST_SAMPLE) for spelling in spellings)
    spellings = spellings[:: characters // _SAMPLED_CHARACTERS + 1]
    if not spellings or all(map(_URL.fullmatch, spellings)):
        return Category
    if any(SEP in spelling for spelling in spellings):
        parts = [part for s in spellings for part in s[:_LONGEST_SAMPLE].split(SEP)]
        return Text if fmean(part.count(" ") for part in parts) >= 5 else Tags
    if path_separator(spellings):
        return Category
    printed = [s for s in spellings if s.lstrip()[0] in "[({"]
    if 2 * len(printed) >= len(spellings) or any(s[1:2] in "'\"" for s in printed):
        lists = [parse_bracketed(s) for s in printed if len(s) < 50 * _LONGEST_SAMPLE]
        return _kind_of_printed(column, lists)

    strings = list(
        dict.fromkeys(str(canonical(s[:_LONGEST_SAMPLE])) for s in spellings)
    )
    if kind := _kind_of_separated(column, strings, spellings):
        return kind
    if _are_people(column, spellings):
        return Category
    if is_camel_case(spellings):
        strings = [parted(s[:_LONGEST_SAMPLE]) for s in spellings]
    per_value = fmean(len(words(s)) if _may_be_prose(s) else 1 for s in strings)
    variety = len(uses) * len(strings) / len(spellings) / sum(uses.values())
    return Text if per_value >= 5 or (per_value >= 1.5 and variety > 0.5) else Category


@lru_cache(maxsize=1024)
def names_people(name: str) -> bool:
    """Say whether a column of this name, as `spelled` gives it, holds people."""
    return bool(_PEOPLE.fullmatch(name))


def _are_people(column: Column, spellings: list[str]) -> bool:
    """Names have a few capitalised words, of which none is common."""
    names = [
        spelling.split() for spelling in spellings if len(spelling) <= _LONGEST_NAME
    ]
    names = [
        n for n in names if len(n) <= 4 and n[0][0].isupper() and n[-1][0].isupper()
    ]
    if len(names) < 0.8 * len(spellings):
        return False
    if names_people(spelled(column.name)):
        return True
    uses = Counter(chain.from_iterable(names))
    is_varied = len(uses) > 0.7 * len(names) and max(uses.values()) < 0.06 * len(names)
    return is_varied and uses.total() < 2.7 * len(names)


def _may_be_prose(text: str) -> bool:
    """Tell "a b" and unspaced scripts from an identifier such as "a-b"."""
    return " " in text or not text.isascii()


def _kind_of_printed(column: Column, lists: list[Any]) -> type[Field]:
    try:
        rows = [
            [float(number) for item in items for number in item.split()]
            for items in lists
            if isinstance(items, list) and items
        ]
    except ValueError:
        return Tags
    rows = [[int(x) if x.is_integer() else x for x in row] for row in rows]
    return _kind_of_collections(column, rows) if rows else Tags


def _kind_of_separated(
    column: Column, strings: list[str], spellings: list[str]
) -> type[Field] | None:
    separators = likely_separators(strings)
    rows = [split(text, separators) for text in strings]
    several = [row for row in rows if len(row) > 1]
    if not several:
        return None
    # A tag turns up alone and anywhere in a list; the "France" of an address does not.
    places = defaultdict(set)
    for row in rows:
        for place, part in enumerate(row):
            places[part].add(place)
    parts = Counter(chain.from_iterable(several))
    roaming = sum(n for part, n in parts.items() if len(places[part]) > 1)
    per_part = fmean(len(words(part)) for row in rows for part in row)
    if roaming > parts.total() / 2 and per_part <= 4:
        return Tags
    if per_part > 2.75 or 5 * len(several) < len(rows):
        return None
    if len(set(map(len, several))) > 1 or any(";" in s or "|" in s for s in strings):
        return Tags
    kind, other = (Tags, Category) if roaming else (Category, Tags)
    _warn_of_choice(
        column, next(s for s in spellings if "," in str(canonical(s))), kind, other
    )
    return kind


def _warn_of_choice(column: Column, example: Any, *kinds: type) -> None:
    chosen, *others = (kind.__name__ for kind in kinds)
    note(
        f"Attribute {short(column.name)}, with values such as {short(example)}, was "
        f"read as {chosen}, but could be {' or '.join(others)}. To settle it, pass "
        f"{' or '.join(map(column.as_field, [chosen, *others]))}."
    )
