"""A sweep's curves: figures 4 and 8 of Emmons and Mucha."""

from itertools import groupby
from typing import Any

import numpy as np

from .._support.errors import short
from .._support.extras import require
from .view import COLOURS

_TERMS = {
    "index_bits": ("between modules", "o"),
    "module_bits": ("within modules", "s"),
    "content_bits": ("content", "^"),
}


def plot_sweep(columns: dict[str, list[Any]], axes: Any) -> Any:
    """Plot a sweep's table, whose rows are in the order of their weights."""
    if axes is None:
        plt = require("matplotlib.pyplot", "plot")
        _, axes = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
    if np.size(axes) != 2:
        raise ValueError(f"axes must be two matplotlib Axes, not {short(axes)}.")
    left, right = axes = np.ravel(axes)
    weights = columns["content_weight"]
    for (column, (label, marker)), colour in zip(_TERMS.items(), COLOURS, strict=False):
        left.plot(weights, columns[column], marker=marker, color=colour, label=label)
    left.set(xlabel="content weight η", ylabel="entropy (bits per step)")
    left.legend(frameon=False)

    right.plot(columns["ami"], columns["link_bits"], marker="o", color=COLOURS[3])
    points = zip(columns["ami"], columns["link_bits"], weights, strict=True)
    for point, same in groupby(points, key=lambda row: np.round(row[:2], 9).tolist()):
        low, *others = (row[2] for row in same)
        label = f"η = {low:g}" + (f" to {others[-1]:g}" if others else "")
        right.annotate(
            label,
            point,
            xytext=(-4, 5),
            textcoords="offset points",
            ha="right",
            fontsize=8,
        )
    right.set(xlabel="AMI with the attribute", ylabel="link bits per step")
    right.margins(0.25, 0.12)
    return axes
