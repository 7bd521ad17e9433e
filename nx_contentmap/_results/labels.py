"""Short labels that hold for a fair part of their community."""

import re
from collections.abc import Iterator

import numpy as np

from .._display.cards import clipped
from .marks import Mark

_FAIR_PART = 0.2  # of all the members, also those that lack the field
_FAINTEST = 0.05  # bits a member, as between 62% and 50%
_OF_THE_BEST = 0.3  # a part that says less beside the first only makes a label longer
_SURE = 4  # bits over all the members, or odds of sixteen to one
_TESTABLE = 8  # members; among fewer, even a value that all have could be chance
_MOST_PARTS, _WIDTH = 3, 44  # what is read at a glance
_VALUE_WIDTH = 30
_ANSWERS = frozenset(
    ("yes", "true", "false", "none", "other", "unknown", "high", "low")
)


def label_for(marks: list[Mark], size: int, central: list[str]) -> str:
    """Name a community by what holds for it, or else by its central members."""
    marks = [mark for mark in marks if _holds(mark, size)]
    marks = [mark for mark in marks if mark.score >= _OF_THE_BEST * marks[0].score]
    if marks:
        marks.sort(key=lambda mark: bool(mark.attribute.encoded.places))  # words first
        return _joined(list(_parts(marks)))
    names = [clipped(name, _VALUE_WIDTH) for name in central[:2]]
    return _joined(names) if size <= 2 else f"around {_joined(names)}"


def _holds(mark: Mark, size: int) -> bool:
    # Among many values some stand out by chance, the more so the more there are.
    by_chance = np.log2(len(mark.attribute.encoded.labels)) / 2
    if size >= _TESTABLE:
        is_span = mark.column is None  # the best of many ranges or circles
        by_chance = max(by_chance, 2 * _SURE if is_span else _SURE)
    strong = mark.score >= _FAINTEST and size * mark.score > by_chance
    return bool(strong and mark.holders >= _FAIR_PART * size)


def _joined(parts: list[str]) -> str:
    label = parts[0]
    for part in parts[1:_MOST_PARTS]:
        if len(label) + len(part) + 2 > _WIDTH:
            break
        label += f", {part}"
    return label


def _parts(marks: list[Mark]) -> Iterator[str]:
    said: set[str] = set()
    last = None
    for position, mark in enumerate(marks):
        if _stem(mark) in said:
            continue
        partners = [
            other for other in marks[position + 1 :] if _stem(other) not in said
        ]
        phrase = _phrase(mark, partners)
        said.update(map(_stem, phrase))
        text, field = " ".join(map(wording, phrase)), mark.top.field
        yield text.removeprefix(f"{field}: ") if mark.attribute is last else text
        last = mark.attribute


def _stem(mark: Mark) -> str:
    """Return what a word has in common with its plural, or with an equal category."""
    return re.sub("(ies|y|s)$", "", wording(mark).casefold())


def _phrase(mark: Mark, others: list[Mark]) -> list[Mark]:
    """Put a word with the one that most often stands next to it, in their order."""
    phrases = mark.attribute.encoded.phrases
    if phrases is None:
        return [mark]
    words = [other for other in others if other.attribute is mark.attribute]
    pairs = [pair for other in words for pair in ([mark, other], [other, mark])]
    uses = [phrases[first.column, second.column] for first, second in pairs]
    return pairs[int(np.argmax(uses))] if any(uses) else [mark]


def wording(mark: Mark) -> str:
    """Show a value, with its field's name where it cannot stand alone."""
    (field, value, *_), attribute = mark.top, mark.attribute
    if attribute.encoded.scale:
        return f"{clipped(field, _VALUE_WIDTH)} {value}"
    if attribute.encoded.is_regions:
        return value if attribute.encoded.places else clipped(value, _WIDTH)
    shown = clipped(value, _VALUE_WIDTH)
    if attribute.kind == "vector" and not isinstance(value, str):
        return f"column {shown}"
    wordy = (
        isinstance(value, str) and len(shown) > 2 and shown.casefold() not in _ANSWERS
    )
    if attribute.kind == "text" or (wordy and not any(map(str.isdigit, shown))):
        return shown
    return f"{clipped(field, _VALUE_WIDTH)}: {shown}"
