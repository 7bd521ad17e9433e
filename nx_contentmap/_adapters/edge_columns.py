"""Which columns of an edge table hold the two ends, and which the weights."""

import re
from itertools import combinations
from typing import Any

import numpy as np

from .._support.errors import listing, note, short
from .._support.frames import Frame, as_id, one_column_error
from .._support.names import spelled

# Words in which the names of the two ends differ. The first pair that is there wins.
_END_WORDS = (
    ("source", "target"), ("from", "to"), ("src", "dst"), ("src", "tgt"),
    ("src", "dest"), ("source", "destination"), ("source", "dest"), ("source", "sink"),
    ("origin", "destination"), ("origin", "dest"), ("sender", "receiver"),
    ("sender", "recipient"), ("citing", "cited"), ("follower", "followee"),
    ("parent", "child"), ("head", "tail"), ("subject", "object"), ("start", "end"),
    ("u", "v"), ("i", "j"), ("1", "2"), ("a", "b"),
)  # fmt: skip
_NODE_WORDS = frozenset({"id", "node", "vertex", "name", "index", "key"})
_WEIGHT = re.compile(r"(?:edge )?weights?")
_AMOUNT = re.compile(r"w|values?|counts?|strength|similarity|frequency|freq")
_NO_WEIGHT = re.compile(
    r"(?:.* )?(?:id|index|key|type|kind|class|layer|label|time|timestamp|date|year"
    r"|distance|dist|length|cost|degree|unnamed \d+)(?: .*)?|"
)
_HEADER_ROWS, _PLAIN_PAIRS = 10, 3  # where a header may lie, and what it may say
_SAMPLE = 20_000  # rows that show what a column holds
_LEAST_OVERLAP = 0.1  # of two columns' ids, for them to be the two ends


def is_weight_name(name: Any) -> bool:
    return isinstance(name, str) and bool(_WEIGHT.fullmatch(spelled(name)))


def end_columns(frame: Frame, taken: list[Any]) -> tuple[int, int]:
    """Return the sources' and the targets' column. Those in `taken` are neither."""
    if len(frame.names) == 1:
        raise one_column_error(frame)
    free = [column for column in frame.columns if frame.names[column] not in taken]
    ends = named_ends(frame, free) or _ends_by_content(frame, free)
    if ends is None:
        raise ValueError(
            "It is not clear which two columns of the edge table hold the ends of the "
            f"edges: it has {listing(frame.names, 10)}. Rename those two to 'source' "
            "and 'target'. If lines of the file stand above the header, skip them, as "
            "with pandas.read_csv(path, skiprows=1). A matrix needs the same labels "
            "on its rows and its columns."
        )
    for row in zip(*(frame.head(column, _HEADER_ROWS) for column in ends), strict=True):
        if tuple(map(spelled, row)) in _END_WORDS[:_PLAIN_PAIRS]:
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
                if rest <= _NODE_WORDS:
                    found.append((rank, len(rest), column, words[partner]))
                elif len(words) == 2:
                    found.append((rank, 0, column, words[partner]))
    return min(found)[2:] if found else None


def _ends_by_content(frame: Frame, columns: list[int]) -> tuple[int, int] | None:
    """Take the only two columns of ids, or the two that clearly share the most."""
    if len(columns) == 2:
        ids = {column: _sampled_ids(frame, column) for column in columns}
    else:
        ids = {
            column: _sampled_ids(frame, column)
            for column in columns[:50]
            if not is_weight_name(frame.names[column])
            and not _AMOUNT.fullmatch(spelled(frame.names[column]))
        }
    held = {column: found for column, found in ids.items() if found is not None}
    if len(held) < 2:
        return None
    overlaps = sorted(
        (-len(held[a] & held[b]) / max(len(held[a] | held[b]), 1), a, b)
        for a, b in combinations(held, 2)
    )
    (best, first, second), *others = overlaps
    if others and (-best < _LEAST_OVERLAP or others[0][0] < best / 2):
        return None
    _note_doubts(frame, first, second, held[first] | held[second], -best)
    return first, second


def _sampled_ids(frame: Frame, column: int) -> set[Any] | None:
    values = frame.values(column, frame.size // _SAMPLE + 1)
    try:
        ids = set(map(as_id, values)) - {None}
    except (TypeError, ValueError):
        return None
    is_blank = bool(values) and not ids
    return None if is_blank or any(isinstance(each, float) for each in ids) else ids


def _note_doubts(
    frame: Frame, first: int, second: int, ids: set[Any], overlap: float
) -> None:
    names = [frame.names[first], frame.names[second]]
    if not all(isinstance(name, str) for name in names):
        return
    shown = f"{short(names[0])} and {short(names[1])}"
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
            "number in both as the same node. If they are two kinds of node, give "
            "each kind's ids their own prefix. If not, call them 'source' and 'target'."
        )


def _share_a_noun(first: Any, second: Any) -> bool:
    shared = set(spelled(first).split()) & set(spelled(second).split())
    return bool(shared - _NODE_WORDS)


def weight_column(frame: Frame, others: list[int]) -> int | None:
    """Choose the weights among the columns that are no ends, if any look like them."""
    names = {column: spelled(frame.names[column]) for column in others}
    numeric = [column for column in others if frame.is_numeric(column)]
    named = [c for c in others if frame.names[c] == "weight"]
    named = named or [c for c in others if _WEIGHT.fullmatch(names[c])]
    named = named or [c for c in numeric if _AMOUNT.fullmatch(names[c])]
    choose = "Pass weight= with a column's name, or weight=None to count each row once."
    if named[1:]:
        shown = listing([frame.names[column] for column in named])
        raise ValueError(f"Each of the columns {shown} could be the weights. {choose}")
    if named:
        return named[0]
    possible = [
        column
        for column in numeric
        if not _NO_WEIGHT.fullmatch(names[column]) and _varies(frame.numbers(column))
    ]
    shown = listing([frame.names[column] for column in possible], 5)
    if len(possible) == 1 and frame.numbers(possible[0]).min() > 0:
        note(f"The edge table's column {shown} was read as the weights. {choose}")
        return possible[0]
    if possible:
        note(f"The edge table's numbers in {shown} were not used as weights. {choose}")
    return None


def _varies(numbers: Any) -> bool:
    given = numbers[~np.isnan(numbers)]
    return numbers.dtype.kind != "b" and bool((given != given[:1]).any())
