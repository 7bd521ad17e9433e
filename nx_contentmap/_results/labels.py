"""Short labels: the words that set a community apart, and the values that it has."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from .._attributes.paths import is_below, last_part
from .._display.cards import clipped
from .._support.names import TYPE_SUFFIX
from .filler import are_words
from .marks import Mark

# A category that fewer of the members have would mislead. No such rule holds for words:
# in titles, even a topic's best word is rare.
_FAIR_PART = 0.2
_FEWEST_HOLDERS = 5  # a word that fewer have is somebody's name, and no topic
_FAINTEST = 0.05  # bits a member, as between 62% and 50%
_OF_THE_BEST = 0.3  # a part that says less beside the first only makes a label longer
_SURE = 4  # bits over all the members, or odds of sixteen to one
_TESTABLE = 8  # members; among fewer, even a value that all have could be chance
_MOST_PARTS, _WIDTH = 4, 48  # what is read at a glance
_PARAGRAPH, _LONGEST_PHRASE = 200, 3  # characters, and words
_ANSWERS = frozenset(
    ("yes", "true", "false", "none", "other", "unknown", "high", "low")
)


def label_for(marks: list[Mark], size: int, central: list[str]) -> str:
    """Name a community by what holds for it, or else by its central members."""
    # Words that are merely common in it still tell a reader more than a name does.
    marks = [mark for mark in marks if _holds(mark, size)] or [
        mark
        for mark in marks
        if are_words(mark.attribute)
        and mark.holders >= max(_FAIR_PART * size, 3)
        and mark.score >= _FAINTEST
    ]
    marks = _deepest_shared(marks)
    has_names = any(map(str.isalpha, central[0]))
    # Words are rarer than categories and say more, so each is compared with its like.
    best = {are_words(mark.attribute): mark.score for mark in reversed(marks)}
    marks = [m for m in marks if m.score >= _OF_THE_BEST * best[are_words(m.attribute)]]
    marks = [mark for mark in marks if mark.score >= _OF_THE_BEST**3 * marks[0].score]
    # Few readers know a place by its degrees, or by the numbers that go with it.
    if any(map(_is_place, marks)) and (has_names or not all(map(_is_figure, marks))):
        marks = [mark for mark in marks if not _is_figure(mark)]
    if marks:
        marks.sort(key=_is_figure)
        label = _joined(list(islice(_parts(marks), _MOST_PARTS)))
        # A code or a range says little without somebody who has it.
        is_bare = all(
            _is_figure(m) and not m.attribute.encoded.is_regions for m in marks
        )
        # Nor does one tag that only a few of the members have.
        is_thin = (
            label == wording(marks[0])
            and _is_tag(marks[0])
            and marks[0].holders < _FAIR_PART * size
        )
        if is_thin:
            return f"{label}, around {whole(central[0])}"
        return f"{label} ({whole(central[0])})" if is_bare and has_names else label
    names = list(map(whole, central[:2]))
    return _joined(names) if size <= 2 else f"around {_joined(names)}"


def _is_place(mark: Mark) -> bool:
    places = mark.attribute.encoded.places
    return bool(places and places.geographic and mark.attribute.parts)


def _is_tag(mark: Mark) -> bool:
    return mark.attribute.kind != "text"


def _deepest_shared(marks: list[Mark]) -> list[Mark]:
    """Of a path and its ancestors, keep the deepest that most of their holders have."""

    def gives_way(mark: Mark, other: Mark) -> bool:
        separator = mark.attribute.encoded.separator
        if separator is None or other.attribute is not mark.attribute:
            return False
        if is_below(other.top.value, mark.top.value, separator):
            return 2 * other.holders > mark.holders
        is_deeper = is_below(mark.top.value, other.top.value, separator)
        return is_deeper and 2 * mark.holders <= other.holders

    paths = [mark for mark in marks if mark.attribute.encoded.separator]
    return [m for m in marks if not any(gives_way(m, other) for other in paths)]


def _is_figure(mark: Mark) -> bool:
    """Ranges, places and codes tell a stranger less than words do, and come last."""
    return mark.column is None or not isinstance(mark.top.value, str)


def _holds(mark: Mark, size: int) -> bool:
    # Among many values some stand out by chance, the more so the more there are.
    by_chance = np.log2(len(mark.attribute.encoded.labels)) / 2
    if size >= _TESTABLE:
        is_span = mark.column is None  # the best of many ranges or circles
        by_chance = max(by_chance, 2 * _SURE if is_span else _SURE)
    if size * mark.score <= by_chance:
        return False
    if are_words(mark.attribute):
        return mark.holders >= min(_FAIR_PART * size, _FEWEST_HOLDERS)
    return mark.score >= _FAINTEST and mark.holders >= _FAIR_PART * size


def _joined(parts: list[str]) -> str:
    label = parts[0]
    for part in parts[1:_MOST_PARTS]:
        if len(label) + len(part) + 2 > _WIDTH:
            break
        label += f", {part}"
    return label


def _parts(marks: list[Mark]) -> Iterator[str]:
    """Yield the marks as phrases, short of those that would repeat a word."""
    said: set[str] = set()
    last = None
    stems = list(map(_stems, marks))
    for position, mark in enumerate(marks):
        if stems[position] & said:
            continue
        said |= stems[position]
        later = zip(marks[position + 1 :], stems[position + 1 :], strict=True)
        phrase = _phrase(mark, [other for other, own in later if not own & said])
        said.update(*map(_stems, phrase))
        text, field = " ".join(map(wording, phrase)), _field_name(mark)
        yield text.removeprefix(f"{field}: ") if mark.attribute is last else text
        last = mark.attribute


def _stems(mark: Mark) -> set[str]:
    """Return what each of a value's words has in common with its other forms."""
    if _is_figure(mark):
        return {f"{mark.top.field} {mark.top.value}"}
    separator, value = mark.attribute.encoded.separator, mark.top.value
    text = (last_part(value, separator) if separator else value)[:_PARAGRAPH].casefold()
    words = re.findall(r"\w+", text)
    return {
        re.sub(r"(?<=...)(ies|ing|ed|es|e|y|s)$", "", word) for word in words or [text]
    }


def _phrase(mark: Mark, others: list[Mark]) -> list[Mark]:
    """Put a word with those that most often stand next to it, in their order."""
    phrases, phrase = mark.attribute.encoded.phrases, [mark]
    words = [other for other in others if other.attribute is mark.attribute]
    while phrases is not None and words and len(phrase) < _LONGEST_PHRASE:
        columns = np.array([word.column for word in words])
        first, last = (np.full(len(words), phrase[end].column) for end in (0, -1))
        uses = phrases[np.r_[last, columns], np.r_[columns, first]]
        if not uses.any():
            break
        is_before, position = divmod(int(uses.argmax()), len(words))
        phrase.insert(0 if is_before else len(phrase), added := words[position])
        words = [word for word in words if not _stems(word) & _stems(added)]
    return phrase


def whole(value: object) -> str:
    """Show a value on one line. Only what is a paragraph, and no name, is cut."""
    return clipped(value, _PARAGRAPH)


def wording(mark: Mark) -> str:
    """Show a value, with its field's name where it cannot stand alone."""
    value, attribute = mark.top.value, mark.attribute
    if attribute.encoded.scale:
        return f"{_field_name(mark)} {value}"
    if attribute.encoded.is_regions:
        return whole(value)
    separator = attribute.encoded.separator
    shown = whole(last_part(value, separator) if separator else value)
    if attribute.kind == "vector" and not isinstance(value, str):
        return f"column {shown}"
    wordy = (
        isinstance(value, str) and len(shown) > 2 and shown.casefold() not in _ANSWERS
    )
    if (
        attribute.kind == "text"
        or attribute.parts
        or (wordy and not any(map(str.isdigit, shown)))
    ):
        return shown
    return f"{_field_name(mark)}: {shown}"


def _field_name(mark: Mark) -> str:
    return TYPE_SUFFIX.sub("", whole(mark.top.field))
