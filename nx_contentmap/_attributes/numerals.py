"""Numbers and dates, read from the ways that people and spreadsheets write them."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from .._support.arrays import Bools, Floats
from .._support.missing import is_missing

_NO_NUMBER = frozenset(
    ("na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat", "null", "none", "nil",
     "missing", "unknown", "-", "--", "\u2013", "\u2014", "?", ".", "\\n",
     "#div/0!", "#name?", "#null!", "#num!", "#ref!", "#value!")
)  # fmt: skip
_LONGEST = 400  # characters; nothing longer is a number or a date
_PLAIN = re.compile(r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|inf|infinity)")
# No number or date has other words than these. It spares the trials below.
_MAY_BE_READ = re.compile(
    r"(?:[\W\d]|[etz]|[ap]m|inf(?:inity)?"
    r"|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*+)*+"
)
_UNITS = re.compile(r"^([-+]?)[$€£¥] ?| ?[$€£¥%]$")
_SPACED = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))")
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?"),
}
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_CLOCK = r"(?:,? (\d\d?):(\d\d)(?::(\d\d))?(?: ?([ap])m)?)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.](\d\d?)(?:[-/.](\d\d?))?{_CLOCK}")
_YEAR_LAST = re.compile(rf"(\d\d?)[-/.](\d\d?)[-/.](\d{{4}}|(?<=/)\d\d){_CLOCK}")
_NAMED_MONTH = (
    "%b %d, %Y",
    "%B %d, %Y",
    "%d %b %Y",
    "%d %B %Y",
    "%d-%b-%Y",
    "%d-%b-%y",
)


class Numerals(NamedTuple):
    """What some values are as numbers. A date is its seconds since 1970."""

    numbers: Floats  # NaN where missing or unreadable
    unreadable: Bools
    dates: bool
    doubt: str | None  # what was ambiguous, and the option that settles it


class _Reading(NamedTuple):
    """A value under the usual convention, and under the other; None if it cannot be."""

    usual: float | None  # decimal point; month first
    other: float | None  # decimal comma; day first
    date: bool = False


def read_numerals(
    values: list[Any], *, decimal: str | None = None, dayfirst: bool | None = None
) -> Numerals:
    """Read each value, letting the column settle those that read in two ways."""
    if set(map(type, values)) <= {int, float}:
        with suppress(OverflowError):
            numbers = np.array(values, float)
            return Numerals(numbers, np.zeros(len(values), bool), False, None)
    readings = list(map(_read, values))
    known = [reading for reading in readings if reading]
    dates = 2 * sum(reading.date for reading in known) > len(known)
    stated = dayfirst if dates else None if decimal is None else decimal == ","
    against_other = any(r.other is None and r.usual is not None for r in known)
    against_usual = any(r.usual is None and r.other is not None for r in known)
    use_other = (against_usual and not against_other) if stated is None else stated

    numbers = np.full(len(values), np.nan)
    unreadable = np.zeros(len(values), bool)
    doubt = None
    for position, reading in enumerate(readings):
        if reading is None:
            continue
        usual, other, date = reading
        first, second = (other, usual) if use_other else (usual, other)
        number = second if first is None and stated is None else first
        if number is None or date != dates:
            unreadable[position] = True
            continue
        numbers[position] = number
        if (
            stated is None
            and against_usual == against_other
            and second not in (None, first)
        ):
            doubt = doubt or _doubt(values[position], dates)
    return Numerals(numbers, unreadable, dates, doubt)


def _doubt(text: str, date: bool) -> str | None:
    if date:
        return f"{text!r} was read month first; dayfirst=True or False settles it"
    if "," in text:
        return f"{text!r} was read as thousands; decimal=',' or '.' settles it"
    return None  # nobody expects a question about 1.234


def _read(value: Any) -> _Reading | None:
    """Return None for a missing value."""
    if type(value) is float or (type(value) is int and abs(value) < 1e300):
        return None if value != value else _Reading(float(value), float(value))
    if is_missing(value):
        return None
    if isinstance(value, str):
        return _read_string(value)
    if isinstance(value, np.datetime64):
        return _either_way(value.astype("M8[us]").astype(float) / 1e6, date=True)
    if isinstance(value, dt.date):
        return _either_way(_seconds(value), date=True)
    if hasattr(value, "start_time"):  # a pandas Period
        return _either_way(_seconds(value.start_time), date=True)
    if isinstance(value, np.timedelta64):
        return _either_way(value / np.timedelta64(1, "s"))
    if isinstance(value, dt.timedelta):
        return _either_way(value.total_seconds())
    if isinstance(value, Real | Decimal | np.bool_):
        try:
            return _either_way(float(value))
        except OverflowError:
            return _either_way(np.inf)
    return _Reading(None, None)


def _either_way(number: float, *, date: bool = False) -> _Reading:
    return _Reading(number, number, date)


def _read_string(text: str) -> _Reading | None:
    if len(text) > _LONGEST:
        return _Reading(None, None)
    text = unicodedata.normalize("NFKC", text).strip().lower().replace("\u2212", "-")
    if text in _NO_NUMBER:
        return None
    if not _MAY_BE_READ.fullmatch(text):
        return _Reading(None, None)
    if text.isdecimal():
        return _either_way(float(text))
    if _ISO_DATE.match(text):
        return _read_date(text)
    digits = _SPACED.sub("", _UNITS.sub(lambda unit: unit[1] or "", text))
    usual, other = _number(digits, "."), _number(digits, ",")
    if usual is None and other is None and any(map(str.isdigit, text)):
        return _read_date(text)
    return _Reading(usual, other)


def _number(text: str, decimal: str) -> float | None:
    thousands = "," if decimal == "." else "."
    if thousands in text:
        if not _GROUPED[decimal].fullmatch(text):
            return None
        text = text.replace(thousands, "")
    text = text.replace(decimal, ".")
    return float(text) if _PLAIN.fullmatch(text) else None


def _read_date(text: str) -> _Reading:
    if _ISO_DATE.match(text):
        with suppress(ValueError):
            moment = dt.datetime.fromisoformat(text.upper())
            return _either_way(_seconds(moment), date=True)
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day, *clock = match.groups()
        seconds = _date(int(year), month, day or "1", clock)
        return _Reading(seconds, seconds, True)
    if match := _YEAR_LAST.fullmatch(text):
        first, second, digits, *clock = match.groups()
        year = int(digits)
        year += 0 if len(digits) == 4 else 1900 if year >= 69 else 2000  # as POSIX
        usual = None if "." in text else _date(year, first, second, clock)
        return _Reading(usual, _date(year, second, first, clock), True)
    for form in _NAMED_MONTH if len(text) < 20 else ():
        with suppress(ValueError):
            return _either_way(_seconds(dt.datetime.strptime(text, form)), date=True)
    return _Reading(None, None)


def _date(year: int, month: str, day: str, clock: Iterable[Any]) -> float | None:
    *parts, half = clock
    hour, minute, second = (int(part or 0) for part in parts)
    if half:
        hour = hour % 12 + 12 * (half == "p")
    try:
        return _seconds(dt.datetime(year, int(month), int(day), hour, minute, second))
    except ValueError:
        return None


def utc_offset(date: Any) -> float:
    """Return the seconds by which a date's own clock is ahead of UTC."""
    if isinstance(date, str):
        with suppress(ValueError):
            date = dt.datetime.fromisoformat(date.strip().upper())
    offset = date.utcoffset() if isinstance(date, dt.datetime) else None
    return offset.total_seconds() if offset else 0.0


def _seconds(moment: dt.date) -> float:
    """Take a time without a zone as UTC, so that the machine's zone plays no part."""
    if not isinstance(moment, dt.datetime):
        moment = dt.datetime.combine(moment, dt.time())
    return (moment if moment.tzinfo else moment.replace(tzinfo=dt.UTC)).timestamp()
