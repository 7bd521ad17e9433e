"""Numbers and dates as soft quantile bins, so that units and tails do not matter."""

import numpy as np

from .._support.arrays import Floats, csr, keep_entries
from .._support.errors import short, warn
from .column import Column, Encoded, Scale
from .numerals import read_numerals


def encode_numbers(
    column: Column, *, bins: int, decimal: str | None, dayfirst: bool | None
) -> Encoded:
    numbers, dates = _read(column, decimal, dayfirst)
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

    scale = Scale(numbers, dates)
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


def _read(
    column: Column, decimal: str | None, dayfirst: bool | None
) -> tuple[Floats, bool]:
    if set(map(type, column.values)) <= {float, np.float64, np.int64, type(None)}:
        return np.array(column.values, float), False
    values, codes = column.distinct(
        "Number reads one number or date. For several, use Vector."
    )
    numerals = read_numerals(values, decimal=decimal, dayfirst=dayfirst)
    if numerals.unreadable.any():
        kind = "date" if numerals.dates else "number"
        column.refuse(
            int(numerals.unreadable[codes].argmax()),
            f"that is not a {kind}. Mend it, or read the attribute as a Category.",
        )
    if numerals.doubt:
        name = short(column.name)
        warn(f"In attribute {name}, {numerals.doubt}: pass Number({name}, ...).")
    return numerals.numbers[codes], numerals.dates


def show_range(scale: Scale, low: float, high: float) -> str:
    return _date_range(low, high) if scale.dates else _number_range(low, high)


def _number_range(low: float, high: float) -> str:
    def show(number: float) -> str:
        if 1e4 <= abs(number) < 1e15:
            return f"{number:,.0f}"
        return f"{number:.4g}"

    return _span(show(low), show(high))


def _date_range(low: float, high: float) -> str:
    unit = "m" if 0 < high - low < 2 * 86400 else "D"
    moments = np.array([low, high]).astype("M8[s]")
    return _span(*np.datetime_as_string(moments, unit).tolist())  # type: ignore[call-overload]


def _span(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"
