"""Checks of a kind that was inferred: does the attribute behave like one?"""

import numpy as np

from .._support.arrays import Floats, Sparse, cut_by, entry_rows, label_count, row_sums
from .._support.errors import note, short
from .attribute import Attribute
from .column import Column, Encoded, Matrix
from .gaps import gap_mark

_SAMPLED_LINKS = 100_000  # enough to measure two averages
_SIGMAS = 3
_FEWEST = 20  # nodes; among fewer, numbers differ or repeat by chance
# Numbers act as codes if linked nodes share one this many times as often as chance has
# it, while unequal ones are less than this much nearer than chance has them.
_OFTEN_EQUAL, _HARDLY_NEARER = 3, 0.1


def warn_of_coordinates(source: Column | Matrix, encoded: Encoded) -> None:
    """Warn of two or three full columns that are neither proportions nor counts."""
    if encoded.soft or (encoded.points is not None and encoded.points.shape[1] > 3):
        return
    amounts = encoded.amounts
    sums = row_sums(amounts)
    sums = sums[sums > 0]
    if amounts.shape[1] not in (2, 3) or len(sums) < 3:
        return
    full = amounts.nnz >= 0.9 * len(sums) * amounts.shape[1]
    measured = (amounts.data % 1).any() or len(np.unique(amounts.data)) > _FEWEST
    if full and measured and np.ptp(sums) > 0.02 * sums.max():
        points, vector = (
            source.as_field(kind) if isinstance(source, Column) else f"{kind}(matrix)"
            for kind in ("Points", "Vector")
        )
        note(
            f"Attribute {short(source.name)} looks like coordinates, but was read as "
            f"proportions, so that (1, 2) and (10, 20) are alike. If distance is what "
            f"matters, pass {points}. For proportions, pass {vector}."
        )


def warn_of_gap_marks(column: Column, attribute: Attribute) -> None:
    if (
        attribute.numbers is not None
        and (mark := gap_mark(attribute.numbers)) is not None
    ):
        note(
            f"Attribute {short(column.name)} is {mark:.0f} on "
            f"{np.count_nonzero(attribute.numbers == mark):,} nodes, far from its "
            "other values. If that means missing, replace it with None or NaN. If it "
            f"is a real value, pass {column.as_field(attribute.kind.title())}."
        )


def check_whole_numbers(column: Column, encoded: Encoded, links: Sparse) -> bool:
    """Warn if whole numbers behave as codes, and say whether they are a mere id."""
    assert encoded.scale is not None
    numbers = encoded.scale.numbers
    given = numbers[~np.isnan(numbers)]
    if encoded.scale.dates or len(given) < _FEWEST or (given % 1).any():
        return False
    levels, counts = np.unique(given, return_counts=True)
    step = 1 + links.nnz // _SAMPLED_LINKS
    ends = np.array([entry_rows(links)[::step], links.indices[::step]])
    ends = ends[:, (ends[0] != ends[1]) & ~np.isnan(numbers[ends]).any(axis=0)]
    if not ends.size or len(levels) < 2:
        return False
    codes = levels.searchsorted(numbers[ends])
    equal = codes[0] == codes[1]
    is_order = _are_near((counts.cumsum() - counts / 2) / len(given), codes[:, ~equal])
    if len(levels) == len(given):
        return not is_order and bool(levels[-1] / 2 - levels[0] / 2 < len(levels))

    shares = np.bincount(codes.ravel()) / codes.size
    expected = (shares @ shares) * len(equal)
    if not is_order and equal.sum() > _OFTEN_EQUAL * (
        expected + _SIGMAS * expected**0.5
    ):
        note(
            f"Attribute {short(column.name)} was read as a number, but behaves like a "
            "code: linked nodes often have the same value, and otherwise no nearer "
            f"values than chance gives. Pass {column.as_field('Category')}, or "
            f"{column.as_field('Number')} to keep this reading."
        )
    return False


def _are_near(ranks: Floats, codes: np.ndarray) -> bool:
    """Say whether these pairs of unequal values are nearer than shuffled pairs."""
    if not codes.size:
        return False
    first, second = ranks[codes]
    shuffled = np.abs(first - np.random.default_rng(0).permutation(second))
    shuffled = shuffled[shuffled > 0] if shuffled.any() else np.ones(1)
    pairs = label_count(cut_by(codes.min(axis=0), codes.max(axis=0)))
    margin = max(
        _SIGMAS * shuffled.std() / pairs**0.5, _HARDLY_NEARER * shuffled.mean()
    )
    return bool(np.abs(first - second).mean() < shuffled.mean() - margin)
