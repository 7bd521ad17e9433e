"""A sweep's curves: figures 4 and 8 of Emmons and Mucha."""

from itertools import groupby
from typing import Any

import numpy as np

from .._support.errors import short
from .._support.extras import require
from .cards import colour
from .lettering import Letterer

_TERMS = {
    "index_bits": ("between communities", "o"),
    "module_bits": ("within communities", "s"),
    "content_bits": ("attributes", "^"),
}


def plot_sweep(columns: dict[str, list[Any]], axes: Any) -> Any:
    """Plot a sweep's table, whose rows are in the order of their weights."""
    if axes is None:
        plt = require("matplotlib.pyplot", "plot")
        _, axes = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    if np.size(axes) != 2:
        raise ValueError(f"axes must be two matplotlib Axes, not {short(axes)}.")
    left, right = axes = np.ravel(axes)
    weights = columns["content_weight"]
    for number, (column, (label, marker)) in enumerate(_TERMS.items()):
        left.plot(
            weights, columns[column], marker=marker, color=colour(number), label=label
        )
    left.set(xlabel="content weight", ylabel="bits per step")
    counts = left.twinx()
    style = {"color": "grey", "linestyle": "--", "marker": ".", "label": "communities"}
    counts.plot(weights, columns["num_communities"], **style)
    counts.set(
        ylabel="number of communities",
        ylim=(0, 1.1 * max([1, *columns["num_communities"]])),
    )
    counts.locator_params("y", integer=True)
    left.legend(
        handles=[*left.lines, *counts.lines],
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=2,
        frameon=False,
        fontsize=9,
    )

    right.plot(columns["ami"], columns["link_bits"], marker="o", color=colour(3))
    right.set(xlabel="agreement with the attributes (AMI)", ylabel="link bits per step")
    right.margins(0.25, 0.15)
    letterer = Letterer(right)
    points = zip(columns["ami"], columns["link_bits"], weights, strict=True)
    for point, same in groupby(points, key=lambda row: np.round(row[:2], 9).tolist()):
        low, *others = (row[2] for row in same)
        label = f"weight {low:g}" + (f" to {others[-1]:g}" if others else "")
        letterer.write(point, f"{label}\n\n", steps=3, fontsize=8)
    return axes
