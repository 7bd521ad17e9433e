"""Numbers and dates as soft quantile bins, so that units and tails do not matter."""

from typing import Any

import numpy as np

from .._support.arrays import Floats, Ints, csr, keep_entries
from .._support.errors import note, short
from .column import Column, Encoded, Scale
from .numerals import Numerals, read_numerals, utc_offset

_STRAY_SHARE = 0.1  # of the values; with more, they are no slips
_UNITS = ("", "k", "M", "B", "T")


def encode_numbers(
    column: Column, *, bins: int, decimal: str | None, dayfirst: bool | None
) -> Encoded:
    scale = read_numbers(column, decimal, dayfirst)
    numbers = scale.numbers
    if np.isinf(numbers).any():
        column.refuse(
            int(np.isinf(numbers).argmax()),
            "numbers must be finite. Use None or NaN for a missing one.",
        )
    present = ~np.isnan(numbers)
    levels, which, counts = np.unique(
        numbers[present], return_inverse=True, return_counts=True
    )
    # A bin tells something only if a few nodes share it.
    bins = min(bins, len(levels), max(int(present.sum()) // 3, 2))
    # Each number lies between two bins by its rank, and is shared between them.
    ranks = counts.cumsum() - counts / 2
    places = np.interp(ranks, ranks[[0, -1]], [0, bins - 1]) if bins else ranks
    lower = np.floor(places).astype(np.intp)
    upper_share = places - lower
    shares = np.column_stack([1 - upper_share, upper_share])[which].ravel()
    columns = np.column_stack([lower, lower + 1])[which].ravel()
    amounts = csr(shares, columns, np.append(0, 2 * present.cumsum()), bins)

    labels = []
    if bins:
        nearest = np.ceil(places - 0.5)
        firsts = nearest.searchsorted(np.arange(bins))
        lasts = nearest.searchsorted(np.arange(bins), "right") - 1
        # Where ties leave a bin without numbers of its own, these two swap.
        ends = np.sort([levels[firsts], levels[lasts]], axis=0)
        labels = [show_range(scale, low, high) for low, high in ends.T.tolist()]
    amounts = keep_entries(amounts, shares > 0)
    return Encoded(amounts, labels, soft=True, scale=scale)


def read_numbers(
    column: Column, decimal: str | None = None, dayfirst: bool | None = None
) -> Scale:
    """Read numbers or dates. A few values that are neither count as missing."""
    if set(map(type, column.values)) <= {float, np.float64, np.int64, type(None)}:
        return Scale(np.array(column.values, float))
    values, codes = column.distinct(
        "Number reads one number or date. For several, use Vector."
    )
    numerals = read_numerals(values, decimal=decimal, dayfirst=dayfirst)
    if numerals.unreadable.any():
        _report_strays(column, numerals, codes)
    if numerals.doubt:
        remedy = column.as_field("Number", ", ...")
        note(f"In attribute {short(column.name)}, {numerals.doubt}: pass {remedy}.")
    zone = _zone(values, numerals.numbers) if numerals.dates else None
    from_text = any(isinstance(value, str) for value in values)
    return Scale(numerals.numbers[codes], numerals.dates, zone, from_text)


def has_few_strays(numerals: Numerals, uses: Ints) -> bool:
    """Say whether the unreadable values are rare, or are a few words used often."""
    strays, readable = numerals.unreadable, ~np.isnan(numerals.numbers)
    return bool(
        uses[strays].sum() <= _STRAY_SHARE * uses[strays | readable].sum()
        or strays.sum() <= _STRAY_SHARE * np.count_nonzero(strays | readable)
    )


def _report_strays(column: Column, numerals: Numerals, codes: Ints) -> None:
    strays, kind = numerals.unreadable[codes], "date" if numerals.dates else "number"
    first, remedy = int(strays.argmax()), column.as_field("Category")
    if not has_few_strays(numerals, np.bincount(codes)):
        column.refuse(first, f"that is not a {kind}. Correct it, or pass {remedy}.")
    note(
        f"Attribute {short(column.name)} is mostly {kind}s, so its other values, such "
        f"as {short(column.values[first])}, count as missing ({strays.sum():,} in "
        f"all). Correct them, or pass {remedy}."
    )


def _zone(dates: list[Any], moments: Floats) -> Floats | None:
    order = moments.argsort()[: np.count_nonzero(~np.isnan(moments))]
    offsets = np.array([utc_offset(dates[date]) for date in order.tolist()])
    if not offsets.any():
        return None
    changes = np.diff(offsets, prepend=np.nan) != 0
    return np.array([moments[order][changes], offsets[changes]])


def show_range(scale: Scale, low: float, high: float) -> str:
    if not scale.dates:
        return _number_range(low, high)
    unit: Any = "m" if 0 < high - low < 2 * 86400 else "D"
    moments = np.array([low, high])
    if scale.zone is not None:
        moments += scale.zone[1, scale.zone[0].searchsorted(moments, "right") - 1]
    return _span(
        *np.datetime_as_string(np.floor(moments).astype("M8[s]"), unit).tolist()
    )


def _number_range(low: float, high: float) -> str:
    """Round both ends, to two digits or as many more as tell them apart."""
    for digits in range(2 if low < high else 4, 16):
        ends = _rounded(low, digits), _rounded(high, digits)
        if ends[0] != ends[1] or low == high:
            break
    return _span(*ends)


def _rounded(number: float, digits: int) -> str:
    if not 1e-4 <= abs(number) < 1e15:
        return f"{number:z.{digits}g}"
    # Numbers of up to four digits stay whole: they are often years.
    steps = int(np.log10(abs(number)) // 3) if abs(number) >= 1e4 else 0
    number /= 1000**steps
    decimals = max(digits - 1 - int(np.floor(np.log10(abs(number)))), 0)
    return f"{round(number, decimals):.15g}{_UNITS[steps]}"


def _span(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"
