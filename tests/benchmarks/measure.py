"""Timing beside a peer, memory, and tables."""

import gc
import time
import tracemalloc

import igraph
import infomap
import numpy as np
from scipy import sparse
from sklearn.metrics import adjusted_mutual_info_score, normalized_mutual_info_score

from .datasets import UNSCORED


def timed(call, *args, **options):
    gc.collect()
    start = time.perf_counter()
    result = call(*args, **options)
    return time.perf_counter() - start, result


def peak_bytes(call, *args, **options):
    """The most that the call holds at once, beyond what was there before."""
    tracemalloc.start()
    call(*args, **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def infomap_search(links, seed, *, two_level=True, directed=False):
    """Infomap's search, one trial, timed without loading the graph."""
    network = infomap.Network.from_scipy_sparse_matrix(links, directed=directed)
    return timed(network.run, two_level=two_level, directed=directed, seed=seed + 1)


def infomap_labels(run, size, depth=1):
    """Infomap lists no isolated node, so each gets a module of its own."""
    modules = run.modules(depth=depth)
    return np.array([modules.get(node, -node) for node in range(size)])


def beside_infomap(links, calls, seeds, **peer):
    """Run each call right after Infomap, so that both meet the same load.

    Return Infomap's runs, and for each call its median ratio and its results.
    """
    peers, runs = [], {name: [] for name in calls}
    for seed in range(seeds):
        peers.append(infomap_search(links, seed, **peer))
        for name, call in calls.items():
            seconds, result = timed(call, seed)
            runs[name].append((seconds / peers[-1][0], result))
    return peers, {
        name: (np.median([ratio for ratio, _ in run]), [result for _, result in run])
        for name, run in runs.items()
    }


def as_igraph(links):
    upper = sparse.triu(links)
    return igraph.Graph(links.shape[0], np.column_stack([upper.row, upper.col]))


def labels_of(communities):
    communities = getattr(communities, "communities", communities)
    labels = np.empty(sum(map(len, communities)), int)
    for number, nodes in enumerate(communities):
        labels[list(nodes)] = number
    return labels


def _score(measure, found, truth):
    labels = found if isinstance(found, np.ndarray) else labels_of(found)
    return measure(truth[truth != UNSCORED], labels[truth != UNSCORED])


def nmi(found, truth):
    return _score(normalized_mutual_info_score, found, truth)


def ami(found, truth):
    return _score(adjusted_mutual_info_score, found, truth)


def print_table(title, columns):
    """Print Markdown, from a mapping of column names to mappings of rows to cells."""
    rows = dict.fromkeys(row for cells in columns.values() for row in cells)
    print(f"\n| {title} | {' | '.join(map(str, columns))} |")
    print("|---" * (len(columns) + 1) + "|")
    for row in rows:
        cells = (str(column.get(row, "")) for column in columns.values())
        print(f"| {row} | {' | '.join(cells)} |", flush=True)
