"""How a value is written in a label, and how much it tells a stranger."""

import re
from functools import lru_cache

from .._attributes.inference import names_people
from .._attributes.paths import last_part
from .._display.cards import clipped
from .._support.names import TYPE_SUFFIX, spelled
from .filler import are_words
from .marks import Mark

# Factors on a value's score: for words, for a code, for a range of numbers, and for
# coordinates or what only keeps the books.
READABLE, CODE, RANGE, BOOKKEEPING = 1.0, 0.4, 0.25, 0.1
_PARAGRAPH = 200  # characters
_ANSWERS = frozenset(
    ["yes", "true", "false", "none", "other", "unknown", "high", "low", "all", "any"]
)
_ADDRESS = re.compile(r"://|@|^v?\d+\.\d+\.\d|^v\d+\.\d")  # or a version
_BOOKKEEPING_COLUMN = re.compile(r"\b(?:licen[cs]es?|versions?|e ?mail|url|homepage)\b")
# The values of these columns name something else than the nodes, as a time zone names
# a city that they are not in.
_RELATION = re.compile(
    r"\b(?:tz|(?:time ?)?zone|lang|language|currency|status|origin|destination"
    r"|born|birth\w*|former|previous|parent|from|to|by)\b"
)
_TIME_ZONE = re.compile(r"(?:Africa|America|Asia|Atlantic|Europe|Pacific)/[A-Z][\w-]+")
_UNSPACED = re.compile(r"[\u0e01-\u0ecf\u1000-\u103f\u1780-\u17d3\u3005-\u9fff]+")


def whole(value: object) -> str:
    """Show a value on one line. Only what is a paragraph, and no name, is cut."""
    return clipped(value, _PARAGRAPH)


def is_figure(mark: Mark) -> bool:
    """Say whether this is a range, a place or a typical member, and no single value."""
    return mark.column is None


def _shown(mark: Mark) -> str:
    separator, value = mark.attribute.encoded.separator, mark.top.value
    return whole(last_part(value, separator) if separator else value)


def _is_code(mark: Mark) -> bool:
    shown = _shown(mark)
    if not isinstance(mark.top.value, str) or shown.casefold() in _ANSWERS:
        return True
    if are_words(mark.attribute) or mark.attribute.parts:
        return shown.isdigit()
    encoded = mark.attribute.encoded
    labels = () if encoded.separator else encoded.labels  # a path's depths differ
    return _looks_coded(shown) or _are_coded(tuple(labels[:: len(labels) // 20 + 1]))


def _looks_coded(text: str) -> bool:
    is_short = text.isascii() and (
        len(text) <= 2 or (len(text) <= 6 and text.isupper())
    )
    return is_short or (" " not in text and any(map(str.isdigit, text)))


@lru_cache(maxsize=256)
def _are_coded(sample: tuple[object, ...]) -> bool:
    return sum(_looks_coded(str(value)) for value in sample) > 0.75 * len(sample)


def readability(mark: Mark) -> float:
    if _BOOKKEEPING_COLUMN.search(_spelled(mark.top.field)):
        return BOOKKEEPING
    if is_figure(mark):
        encoded = mark.attribute.encoded
        return BOOKKEEPING if encoded.places else RANGE if encoded.scale else CODE
    if isinstance(mark.top.value, str) and _ADDRESS.search(_shown(mark)):
        return BOOKKEEPING
    return CODE if _is_code(mark) else READABLE


_spelled = lru_cache(maxsize=1024)(spelled)


def wording(mark: Mark) -> str:
    """Show a value, with its column's name where it would be misread without."""
    value, attribute = mark.top.value, mark.attribute
    if attribute.encoded.scale:
        return f"{field_name(mark)} {value}"
    if attribute.encoded.is_regions:
        return whole(value)
    if attribute.kind == "vector" and not isinstance(value, str):
        return f"column {_shown(mark)}"
    name = _spelled(mark.top.field)
    stands_alone = (
        attribute.kind == "text"
        or attribute.parts
        or not (
            readability(mark) < READABLE
            or _RELATION.search(name)
            or names_people(name)
            or _TIME_ZONE.fullmatch(value)
        )
    )
    return _shown(mark) if stands_alone else f"{field_name(mark)}: {_shown(mark)}"


def field_name(mark: Mark) -> str:
    return TYPE_SUFFIX.sub("", whole(mark.top.field))


def is_unspaced(word: object) -> bool:
    """Say whether this is of a script without spaces, which is read in pairs."""
    return isinstance(word, str) and bool(_UNSPACED.fullmatch(word))


def as_phrase(words: list[str]) -> str:
    """Put words side by side. Pairs of characters that overlap are joined again."""
    text = words[0]
    for word in words[1:]:
        overlaps = is_unspaced(word) and text[-1] == word[0]
        text += word[1:] if overlaps else f" {word}"
    return text


def stems(mark: Mark) -> frozenset[str]:
    """Return what each of a value's words has in common with its other forms."""
    if is_figure(mark) or not isinstance(mark.top.value, str):
        return frozenset([f"{mark.top.field} {mark.top.value}"])
    return _stems(_shown(mark).casefold())


@lru_cache(maxsize=1 << 16)
def _stems(text: str) -> frozenset[str]:
    words = re.findall(r"\w+", text) or [text]
    return frozenset(re.sub(r"(?<=...)(ies|ing|ed|es|e|y|s)$", "", w) for w in words)
