"""Which columns of an edge table hold the ends and the weights, where nobody has said.

A guess needs evidence. Without it the call stops, or warns where the guess may well be
right, and shows the `Edges` that would settle the matter.
"""

import re
from datetime import date
from itertools import combinations
from typing import Any

import numpy as np

from .._support.arrays import Floats, as_floats
from .._support.errors import listing, note, short
from .._support.frames import HEADER_ROWS, Frame, as_id, one_column_error
from .._support.names import spelled

# Words in which the names of the two ends differ. The first pair that is there wins.
_END_WORDS = (
    ("source", "target"), ("from", "to"), ("src", "dst"), ("src", "tgt"),
    ("src", "dest"), ("source", "destination"), ("source", "dest"), ("source", "sink"),
    ("origin", "destination"), ("origin", "dest"), ("sender", "receiver"),
    ("sender", "recipient"), ("citing", "cited"), ("follower", "followee"),
    ("parent", "child"), ("head", "tail"), ("subject", "object"), ("start", "end"),
    ("u", "v"), ("i", "j"), ("1", "2"), ("a", "b"), ("l", "r"), ("left", "right"),
)  # fmt: skip
_NODE_WORDS = frozenset({"id", "node", "vertex", "name", "index", "key"})
_KIND_WORDS = frozenset({"type", "kind", "label", "class"})
_WEIGHT = re.compile(r"(?:edge )?weights?")
_AMOUNT = re.compile(r"w|values?|counts?|strength|similarity|frequency|freq")
_TIME = r"time|timestamp|ts|date|datetime|year|month|week|day|hour|at"
_NO_WEIGHT = re.compile(
    rf"(?:.* )?(?:id|index|key|code|no|type|kind|class|layer|label|{_TIME}"
    r"|distance|dist|length|cost|degree|unnamed \d+)(?: .*)?|"
)
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}")
_PLAIN_PAIRS = 3  # of `_END_WORDS`: what a header among the rows may say
_SAMPLE = 20_000  # rows that show what a column holds
_LEAST_OVERLAP = 0.1  # of two columns' ids, for them to be the two ends
_FEWEST_SERIALS = 30  # rows; fewer amounts may all differ, and be spread evenly


def is_weight_name(name: Any) -> bool:
    return isinstance(name, str) and bool(_WEIGHT.fullmatch(spelled(name)))


def _call(frame: Frame, ends: Any, *, two_mode: bool = False) -> str:
    """Show how to name the ends."""
    names = ", ".join(short(frame.names[column]) for column in ends)
    return f"cm.Edges(table, {names}{', two_mode=True' * two_mode})"


def end_columns(frame: Frame, taken: list[Any]) -> tuple[int, int]:
    """Return the sources' and the targets' column. Those in `taken` are neither."""
    if len(frame.names) == 1:
        raise one_column_error(frame)
    free = [column for column in frame.columns if frame.names[column] not in taken]
    ends = named_ends(frame, free) or _ends_by_content(frame, free)
    _check_kinds(frame, ends)
    # Under a title, any two columns may have been taken for the ends.
    heads = [frame.head(c, HEADER_ROWS) for c in {*ends, *frame.columns[:HEADER_ROWS]}]
    heads += [] if frame.index is None else [frame.index[:HEADER_ROWS].tolist()]
    for cells in zip(*heads, strict=True):
        said = {spelled(cell[:20]) for cell in cells if isinstance(cell, str)}
        for row in filter(said.issuperset, _END_WORDS[:_PLAIN_PAIRS]):
            note(
                f"The edge table has the row {short(row)}, which looks like its "
                "header. If lines of the file stand above the header, skip them, as "
                "with pandas.read_csv(path, skiprows=1)."
            )
    return ends


def named_ends(frame: Frame, columns: Any) -> tuple[int, int] | None:
    """Find two names that differ in one word, as "from_id" and "to_id" do."""
    words = {tuple(spelled(frame.names[c]).split()): c for c in reversed(columns)}
    found = []
    for rank, (first, second) in enumerate(_END_WORDS):
        for name, column in words.items():
            partner = tuple(second if word == first else word for word in name)
            rest = set(name) - {first}
            # A bare "start" is a time, and a bare "1" a column's number.
            is_bare = not rest and first in ("start", "1")
            if first in name and partner in words and not is_bare:
                is_plain = rest <= _NODE_WORDS
                if is_plain or len(words) == 2 or "id" in rest:
                    found.append(
                        (not is_plain, rank, len(rest), column, words[partner])
                    )
    return min(found)[3:] if found else None


def _check_kinds(frame: Frame, ends: tuple[int, int]) -> None:
    """Columns such as "from_type" may say that equal ids are two nodes."""
    stems = [set(spelled(frame.names[end]).split()) - _NODE_WORDS for end in ends]
    kinds: list[int] = []
    for stem in stems:
        for column in frame.columns:
            words = set(spelled(frame.names[column]).split())
            if stem and column not in ends and stem < words <= stem | _KIND_WORDS:
                kinds.append(column)
                break
    if len(kinds) < 2:
        return
    step, seen = frame.size // _SAMPLE + 1, dict[str, str]()
    for end, kind in zip(ends, kinds, strict=True):
        ids, names = (map(str, frame.values(column, step)) for column in (end, kind))
        for key, name in zip(ids, names, strict=True):
            if seen.setdefault(key, name) != name:
                note(
                    f"The id {key} occurs as {short(seen[key])} and as {short(name)}, "
                    "and was read as one node. If each end has its own kind of node, "
                    f"pass {_call(frame, ends, two_mode=True)}."
                )
                return


def _ends_by_content(frame: Frame, columns: list[int]) -> tuple[int, int]:
    """Take the only two columns of ids, or the two that clearly share the most."""
    if len(columns) > 2:
        names = {column: spelled(frame.names[column]) for column in columns[:50]}
        columns = [
            column
            for column, name in names.items()
            if not _WEIGHT.fullmatch(name) and not _AMOUNT.fullmatch(name)
        ]
    ids = {column: _sampled_ids(frame, column) for column in columns}
    held = {column: found for column, found in ids.items() if found is not None}
    overlaps = sorted(
        (-len(held[a] & held[b]) / max(len(held[a] | held[b]), 1), a, b)
        for a, b in combinations(held, 2)
    )
    varied = sorted(held, key=lambda column: -len(held[column]))
    if not overlaps:
        raise _unclear(frame, [*varied, *frame.columns][:2])
    (best, first, second), *others = overlaps
    both = held[first] | held[second]
    # Columns with more values than these two have between them may be the real ends.
    # One with another value in every row is the edges' own id.
    rivals = [c for c in varied if len(held[c]) > len(both) and not _is_time(frame, c)]
    rows = len(range(0, frame.size, frame.size // _SAMPLE + 1))
    keys = [column for column in rivals if len(held[column]) == rows]
    if len(rivals) - (len(keys) == 1) >= 2:
        raise _unclear(frame, sorted(rivals[len(keys) == 1 :][:2]))
    if others and (-best < _LEAST_OVERLAP or others[0][0] < best / 2):
        raise _unclear(frame, sorted(varied[:2]))
    if rivals[1:]:
        note(
            f"The columns {listing([frame.names[first], frame.names[second]])} were "
            "read as the ends of the edges, since they share the most values. To say "
            f"so, or to name others, pass {_call(frame, (first, second))}."
        )
    _note_doubts(frame, first, second, both, -best)
    return first, second


def _unclear(frame: Frame, likely: list[int]) -> ValueError:
    return ValueError(
        "It is not clear which two columns of the edge table hold the ends of the "
        f"edges: it has {listing(frame.names, 10)}. Name them, as in "
        f"{_call(frame, likely)}, and add two_mode=True if they hold two kinds of "
        "node. If lines of the file stand above the header, skip them, as with "
        "pandas.read_csv(path, skiprows=1). A matrix needs the same labels on its "
        "rows and its columns."
    )


def _sampled_ids(frame: Frame, column: int) -> set[Any] | None:
    values = frame.values(column, frame.size // _SAMPLE + 1)
    try:
        ids = set(map(as_id, values)) - {None}
    except (TypeError, ValueError):
        return None
    is_blank = bool(values) and not ids
    return None if is_blank or any(isinstance(each, float) for each in ids) else ids


def _is_time(frame: Frame, column: int) -> bool:
    [first] = frame.head(column, 1)
    is_named = re.search(rf"\b(?:{_TIME})\b", spelled(frame.names[column]))
    return bool(is_named or isinstance(first, date) or _DATE.match(str(first)))


def _note_doubts(
    frame: Frame, first: int, second: int, ids: set[Any], overlap: float
) -> None:
    names = [frame.names[first], frame.names[second]]
    if not all(isinstance(name, str) for name in names):
        return
    shown, ends = f"{short(names[0])} and {short(names[1])}", (first, second)
    texts = [str(name).strip() for name in names]
    if all(map(str.isdigit, texts)) or not set(map(str, ids)).isdisjoint(texts):
        note(
            f"The edge table's columns are called {shown}, which look like nodes. If "
            "the file has no header, its first edge is lost: read it with "
            "pandas.read_csv(path, header=None)."
        )
    elif overlap and frame.is_numeric(first) and not _share_a_noun(*names):
        note(
            f"The columns {shown} were read as the ends of the edges, and the same "
            "number in both as the same node. If they are two kinds of node, pass "
            f"{_call(frame, ends, two_mode=True)}. If not, pass {_call(frame, ends)}."
        )


def _share_a_noun(first: Any, second: Any) -> bool:
    shared = set(spelled(first).split()) & set(spelled(second).split())
    return bool(shared - _NODE_WORDS)


def weight_column(frame: Frame, ends: tuple[int, int], others: list[int]) -> int | None:
    """Choose the weights among the columns that are no ends, if any look like them."""
    names = {column: spelled(frame.names[column]) for column in others}
    choose = (
        f"Pass weight= with a column's name, or {_call(frame, ends)} to count each row "
        "once."
    )
    named = [c for c in others if frame.names[c] == "weight"]
    named = named or [c for c in others if _WEIGHT.fullmatch(names[c])]
    named = named or [
        c for c in others if _AMOUNT.fullmatch(names[c]) and _numbers(frame, c).size
    ]
    if named[1:]:
        shown = listing([frame.names[column] for column in named])
        raise ValueError(f"Each of the columns {shown} could be the weights. {choose}")
    if named:
        return named[0]
    numbers = {
        c: _numbers(frame, c) for c in others if not _NO_WEIGHT.fullmatch(names[c])
    }
    possible = [c for c, found in numbers.items() if found.size and np.ptp(found)]
    amounts = [column for column in possible if _are_amounts(numbers[column])]
    shown = listing([frame.names[column] for column in possible], 5)
    if len(possible) == len(amounts) == 1 and numbers[possible[0]].min() > 0:
        note(f"The edge table's column {shown} was read as the weights. {choose}")
        return possible[0]
    if possible:
        note(f"The edge table's numbers in {shown} were not used as weights. {choose}")
    return None


def _numbers(frame: Frame, column: int) -> Floats:
    """Return a column's numbers, also if typed as text. With other values, none."""
    if not frame.is_numeric(column):
        first = [v for v in frame.amounts(column, HEADER_ROWS) if v is not None]
        if np.isnan(as_floats(first)).any():
            return np.empty(0)
    values: Any = frame.amounts(column)
    if isinstance(values, list):
        numbers = as_floats([value for value in values if value is not None])
        return np.empty(0) if np.isnan(numbers).any() else numbers
    return np.empty(0) if values.dtype.kind == "b" else values[~np.isnan(values)]


def _are_amounts(numbers: Floats) -> bool:
    """Amounts start near 0, and repeat or pile up there. Times and ids do neither."""
    low, middle, high = np.quantile(numbers, [0, 0.5, 1])
    if low > max(high / 2, 1000):  # years, dates as digits, and seconds since 1970
        return False
    if (numbers % 1).any() or len(numbers) < _FEWEST_SERIALS:
        return True
    differ = len(np.unique(numbers)) > 0.9 * len(numbers)
    return not (differ and middle - low > (high - low) / 4)
