"""Tags: collections, counts, and the strings that files turn them into."""

import re
from collections.abc import Collection, Iterable, Mapping
from itertools import chain, repeat
from operator import methodcaller
from typing import Any

import numpy as np

from .._support.arrays import Floats, as_floats, factorize
from .._support.errors import check_size, short
from .._support.missing import MOST_ITEMS, PLAIN_COLLECTIONS, is_missing
from .categories import count_values, spelling_rule
from .column import Column, Encoded, first_compound, is_collection_type

SEP = "<SEP>"  # LightRAG joins values with it
_BRACKETS = ("[]", "()", "{}")
# Possessive quantifiers keep the time linear, whatever the string.
_ITEM = re.compile(
    r"""\s*+(?:
        (?:u|np\.str_\()?(?:'(?P<single>(?:[^'\\]++|\\.)*+)'|"(?P<double>(?:[^"\\]++|\\.)*+)")\)?
        (?:\s*+:\s*+(?P<count>[^,]++))?\s*+,?
      | (?P<bare>[^,'"\[\]{}][^,\[\]{}]*+)(?:,|\Z)
      | ,
    )""",
    re.VERBOSE | re.DOTALL,
)
_ESCAPE = re.compile(r"\\(?:u[0-9a-fA-F]{4}|x[0-9a-fA-F]{2}|.)", re.DOTALL)
_NESTED = re.compile(r"[\[{(]\s*+[\[{(]|.*?,\s*+[\[{]", re.DOTALL)
_NOT_FLAT = "tags must be single values, with nothing nested in them. Flatten it."


def encode_tags(column: Column, *, separator: str | None, exact: bool) -> Encoded:
    rows = column.values
    kinds = set(map(type, rows))
    if not kinds <= PLAIN_COLLECTIONS:
        rows = _as_collections(column, separator)
        kinds = set(map(type, rows))
    indptr = np.cumsum([0, *map(len, rows)])
    check_size(indptr[-1], "attribute values")

    def owner(entry: int) -> int:
        return int(indptr.searchsorted(entry, "right")) - 1

    tags: Iterable[Any] = chain.from_iterable(rows)
    if not kinds <= {dict, set, frozenset}:  # whose items are hashed already
        tags = list(tags)
        if (bad := first_compound(tags)) is not None:
            column.refuse(owner(bad), _NOT_FLAT)
    spellings, codes = factorize(tags)
    if (bad := first_compound(spellings)) is not None:
        column.refuse(owner(int((codes == bad).argmax())), _NOT_FLAT)

    amounts: Floats = np.ones(len(codes))
    if dict in kinds:
        each = map(methodcaller("values") if kinds == {dict} else _counts, rows)
        counts = list(chain.from_iterable(each))
        amounts = as_floats(counts)
        for entry in np.flatnonzero(~((amounts >= 0) & (amounts < np.inf))).tolist():
            if not is_missing(counts[entry]):
                column.refuse(
                    owner(entry),
                    f"the count of {short(spellings[codes[entry]])} is "
                    f"{short(counts[entry])}. Counts must be finite and at least 0.",
                )
            amounts[entry] = 0
    matrix, labels = count_values(
        spellings, codes, indptr, amounts, spelling_rule(exact)
    )
    return Encoded(matrix, labels, counted=True)


def _counts(row: Any) -> Iterable[Any]:
    return row.values() if type(row) is dict else repeat(1, len(row))


def _as_collections(column: Column, separator: str | None) -> list[Any]:
    strings = dict.fromkeys(value for value in column.values if isinstance(value, str))
    separators = [separator] if separator else likely_separators(strings)
    parsed: dict[str, Any] = {}
    rows = []
    for position, value in enumerate(column.values):
        if isinstance(value, str):
            if value not in parsed:
                parsed[value] = _parse(column, position, separators)
            rows.append(parsed[value])
        elif is_missing(value):
            rows.append([])
        elif isinstance(value, Mapping):
            rows.append(dict(value))
        elif isinstance(value, np.ndarray):
            rows.append(np.atleast_1d(value).tolist())
        else:
            rows.append(list(value) if is_collection_type(type(value)) else [value])
    return rows


def _parse(column: Column, position: int, separators: list[str]) -> Any:
    text = column.values[position]
    if sum(map(text.count, separators)) > MOST_ITEMS:
        column.refuse(position, f"the limit is {MOST_ITEMS:,} tags. Cut it short.")
    tags = parse_bracketed(text)
    if tags is not None:
        return tags
    if text.lstrip()[:1] in "[{(" and _NESTED.match(text.lstrip()):
        column.refuse(position, _NOT_FLAT)
    return split(text, separators)


def likely_separators(strings: Collection[str]) -> list[str]:
    """Return what parts tags: commas do not where they stand beside ";" or "|"."""
    if any(SEP in text for text in strings):
        return [SEP]
    mixed = any("," in text and (";" in text or "|" in text) for text in strings)
    return [";", "|"] if mixed else [";", "|", ","]


def split(text: str, separators: list[str]) -> list[str]:
    for other in separators[1:]:
        text = text.replace(other, separators[0])
    return [tag for tag in map(str.strip, text.split(separators[0])) if tag]


def parse_bracketed(text: str) -> list[str] | dict[str, Any] | None:
    """Read a printed list, tuple, set or dict of counts; give None for all else."""
    text = text.strip()
    if text == "set()":
        return []
    if text[:1] + text[-1:] not in _BRACKETS:
        return None
    inside, position = text[1:-1].strip(), 0
    if inside.startswith("("):
        return None
    tags, counts = [], []
    while position < len(inside):
        if not (item := _ITEM.match(inside, position)):
            return None
        position = item.end()
        if item["bare"] is None:
            tag = _unescape(item["single"] or item["double"] or "")
        elif (tag := item["bare"].strip()) in ("None", "null", "nan"):
            continue
        tags.append(tag)
        counts.append(item["count"])
    if not any(counts):
        return tags
    return dict(zip(tags, map(_count, counts), strict=True))


def _count(text: str | None) -> Any:
    try:
        return float(text or 1)
    except ValueError:
        return text


def _unescape(text: str) -> str:
    def character(escape: re.Match[str]) -> str:
        code = escape[0]
        if len(code) > 2:
            return chr(int(code[2:], 16))
        return {"n": "\n", "t": "\t"}.get(code[1], code[1])

    if "\\" not in text:
        return text
    # JSON writes a character beyond 16 bits as two escapes.
    pairs = _ESCAPE.sub(character, text).encode("utf-16", "surrogatepass")
    return pairs.decode("utf-16", "replace")
