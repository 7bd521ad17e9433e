"""How time and memory grow with the graph."""

import numpy as np

from .datasets import planted
from .measure import peak_bytes, print_table, timed
from .shapes import SHAPES
from .speed import search


def cost(call, repeats):
    seconds = np.median([timed(call, seed)[0] for seed in range(repeats)])
    return np.array([seconds, peak_bytes(call, 0)])


def planted_sizes():
    columns, before = {}, {}
    for size, repeats in ((10_000, 5), (100_000, 3), (1_000_000, 1)):
        links, words, _ = planted(size, degree=40)
        calls = {
            "links alone": search(links),
            "with content": search(links, words),
            "with content, 10 communities": search(links, words, num_communities=10),
        }
        cells = columns[f"{size:,}"] = {}
        for name, call in calls.items():
            now = cost(call, repeats)
            cells[name] = f"{now[0]:.3g} s, {now[1] / (links.nnz / 2):.0f} B a link"
            if name in before:
                cells[name] += " (×{:.1f}, ×{:.1f})".format(*now / before[name])
            before[name] = now
    print_table("nodes (growth in time, in memory)", columns)


def awkward_shapes():
    columns = {}
    for name, make in SHAPES.items():
        columns[name.replace("_", " ")] = cells = {}
        for label, count in (("default", None), ("10 communities", 10)):
            small, large = (
                cost(search(*make(s), num_communities=count), 3)
                for s in (10_000, 100_000)
            )
            cells[label] = "×{:.0f}, ×{:.0f}".format(*large / small)
    print_table("ten times the links: time, memory", columns)
