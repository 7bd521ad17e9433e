"""How time and memory grow with the graph."""

from functools import partial

import numpy as np
import pandas as pd

import nx_contentmap as cm

from .datasets import planted
from .measure import peak_bytes, print_table, timed
from .shapes import SHAPES, many_communities, many_components
from .speed import search


def cost(call):
    seconds = min(timed(call, seed)[0] for seed in range(2))
    return np.array([seconds, peak_bytes(call, 0)])


def planted_sizes():
    """Sizes take turns, so that a change in the machine's load meets them all."""
    graphs = {size: planted(size, degree=40) for size in (10_000, 100_000, 1_000_000)}
    modes = {
        "links alone": lambda graph: search(graph.links),
        "with content": lambda graph: search(*graph[:2]),
        "with content, 10 communities": lambda graph: search(
            *graph[:2], num_communities=10
        ),
    }
    columns = {f"{size:,}": {} for size in graphs}
    for name, mode in modes.items():
        calls = list(map(mode, graphs.values()))
        seconds = np.mean([[timed(c, s)[0] for c in calls] for s in range(2)], axis=0)
        costs = np.column_stack([seconds, [peak_bytes(call, 0) for call in calls]])
        for row, (size, graph) in enumerate(graphs.items()):
            cell = f"{seconds[row]:.3g} s, {2 * costs[row, 1] / graph.links.nnz:.0f} B"
            if row:
                cell += " (×{:.1f}, ×{:.1f})".format(*costs[row] / costs[row - 1])
            columns[f"{size:,}"][name] = cell
    print_table("nodes: time, bytes a link (growth)", columns)


def awkward_shapes():
    calls = {
        "plain search": search,
        "10 communities": partial(search, num_communities=10),
        '"auto"': partial(search, num_communities="auto"),
        "the tree": lambda *graph: (
            lambda seed: cm.content_map_hierarchy(*graph, seed=seed)
        ),
    }
    rows = {}
    for make in (*SHAPES.values(), many_communities, many_components):
        graphs = [make(scale) for scale in (10_000, 100_000)]
        rows[make.__name__.replace("_", " ")] = cells = {}
        for label, call in calls.items():
            small, large = (cost(call(*graph)) for graph in graphs)
            cells[label] = "×{:.0f}, ×{:.0f}".format(*large / small)
    print_table("ten times the links: time, memory", pd.DataFrame(rows).T.to_dict())
