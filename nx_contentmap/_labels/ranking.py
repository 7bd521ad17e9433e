"""Choosing a label from the values that set a community apart.

A label is taken as a search. The best value is the one whose holders are most nearly
the community's members, as `Mark.fit` measures it, times how well a stranger can read
it. Later parts add to the first.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._attributes.paths import is_below
from .filler import are_words
from .marks import Mark
from .wording import (
    BOOKKEEPING,
    READABLE,
    as_phrase,
    field_name,
    is_figure,
    is_unspaced,
    readability,
    stems,
    wording,
)

# A category that fits the members less would mislead.
# Words are let off, since in short texts even a topic's best word is rare.
_FAIR_PART, _FEWEST_HOLDERS = 0.25, 5
_ODDS = 2.5  # times as common as among the others; a commoner word is one of the genre
_SURE = 4  # bits over all the members, or odds of sixteen to one
# A part that scores less beside the first only makes a label longer.
_OF_THE_FIRST = 0.4
_TELLING = 0.09  # parts that score less together tell less than two members' names
_MOST_PARTS, _WIDTH = 4, 48  # what is read at a glance


class Label(NamedTuple):
    text: str
    stems: frozenset[str] = frozenset()  # of its words, and of its ancestors'


def label_for(
    marks: list[Mark],
    members: list[str],
    size: int,
    above: frozenset[str],
    taken: set[str],
) -> Label:
    """Name a community by what holds for it, or else by its typical `members`.

    The label has no word whose stem is `above`, and is none that a sibling has `taken`.
    """
    marks = [m for m in marks if _is_fair(m) and not stems(m) <= above]
    marks = [m for m in marks if _beats_chance(m)] or [
        m
        for m in marks
        if are_words(m.attribute) and m.holders >= max(_FAIR_PART * m.size, 3)
    ]
    scored = [(mark.fit * readability(mark), mark) for mark in _deepest_shared(marks)]
    scored.sort(key=lambda pair: -pair[0])
    has_names = any(map(str.isalpha, members[0]))
    chosen, text, total = list[Mark](), "", 0.0
    for score, phrase in _phrases(scored):
        part = as_phrase(list(map(wording, phrase)))
        if chosen:
            if phrase[0].attribute is chosen[-1].attribute:
                part = part.removeprefix(f"{field_name(phrase[0])}: ")
            is_full = (
                text.count(", ") + 1 >= _MOST_PARTS
                or len(text) + len(part) + 2 > _WIDTH
            )
            if text not in taken and (
                is_full or not _adds(phrase[0], score, scored[0])
            ):
                if is_full:
                    break
                continue
        chosen, total = chosen + phrase, total + score
        text = f"{text}, {part}" if text else part
    is_place = bool(chosen and chosen[0].attribute.encoded.places)
    # Any community has a range that holds most of it, which says less than a name.
    is_vague = bool(chosen and is_figure(chosen[0]) and chosen[0].fit < 0.6)
    is_weak = total < _TELLING or is_place or is_vague
    if not chosen or (has_names and is_weak and size > 2):
        chosen, text = [], _around(members, size)
    elif text in taken or (
        has_names
        and (
            chosen[0].attribute.encoded.scale
            or not isinstance(chosen[0].top.value, str)
        )
    ):
        text = f"{text} ({members[0]})"
    return Label(text, above.union(*map(stems, chosen)))


def _around(members: list[str], size: int) -> str:
    separator = "; " if any("," in name for name in members[:2]) else ", "
    both = separator.join(members[:2])
    names = both if len(both) <= _WIDTH or size <= 2 else members[0]
    return names if size <= 2 else f"around {names}"


def _is_fair(mark: Mark) -> bool:
    least, (_, _, inside, overall) = _FAIR_PART * mark.size, mark.top
    if inside < min(1.25 * overall, overall + 0.25):  # nearly as common all around
        return False
    if are_words(mark.attribute):
        is_telling = inside > min(_ODDS * mark.outside, mark.outside + 0.4)
        return is_telling and mark.holders >= min(least, _FEWEST_HOLDERS)
    # A category is read as true of the whole, so most of the members must have it.
    return mark.fit >= _FAIR_PART and 2 * mark.holders >= mark.size


def _beats_chance(mark: Mark) -> bool:
    # Among many values some stand out by chance, the more so the more there are.
    by_chance = np.log2(len(mark.attribute.encoded.labels)) / 2
    if mark.size >= 2 * _SURE:  # among fewer, a value that all have could be chance
        # A range or a circle is the best of many that were tried.
        by_chance = max(by_chance, 2 * _SURE if is_figure(mark) else _SURE)
    return bool(mark.size * mark.bits > by_chance)


def _adds(mark: Mark, score: float, first: tuple[float, Mark]) -> bool:
    """Say whether a later part is worth its room. No code follows a word."""
    if readability(mark) == READABLE:
        return score >= _OF_THE_FIRST * first[0]
    if mark.attribute.encoded.scale:
        return mark.fit >= 2 / 3 * max(first[1].fit, 0.85)
    is_plain = BOOKKEEPING < readability(mark) == readability(first[1])
    return is_plain and not is_figure(mark) and score >= _OF_THE_FIRST * first[0]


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


def _phrases(scored: list[tuple[float, Mark]]) -> Iterator[tuple[float, list[Mark]]]:
    """Yield the marks as phrases, short of those that would repeat a word."""
    said: set[str] = set()
    for position, (score, mark) in enumerate(scored):
        if not stems(mark) & said:
            said |= stems(mark)
            later = [
                m for _, m in scored[position + 1 :] if m.attribute is mark.attribute
            ]
            phrase = _phrase(
                mark, [other for other in later if not stems(other) & said]
            )
            said.update(*map(stems, phrase))
            yield score, phrase


def _phrase(mark: Mark, words: list[Mark]) -> list[Mark]:
    """Put a word with those that most often stand next to it, in their order.

    A word that far fewer members have would make the phrase claim too much.
    """
    phrases, phrase = mark.attribute.encoded.phrases, [mark]
    words = [word for word in words if 2 * word.holders >= mark.holders]
    longest = 8 if is_unspaced(mark.top.value) else 3
    while phrases is not None and words and len(phrase) < longest:
        columns = np.array([word.column for word in words])
        first, last = (np.full(len(words), phrase[end].column) for end in (0, -1))
        uses = phrases[np.r_[last, columns], np.r_[columns, first]]
        if not uses.any():
            break
        is_before, position = divmod(int(uses.argmax()), len(words))
        phrase.insert(0 if is_before else len(phrase), added := words[position])
        words = [word for word in words if not stems(word) & stems(added)]
    return phrase
