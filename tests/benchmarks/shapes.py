"""Graphs that tempt a search into quadratic work. Each has about `scale` links."""

import numpy as np
from scipy import sparse

from .datasets import from_pairs, planted, simple


def _words(size, extra=0):
    """Three words a node, and `extra` distinct ones on the first two nodes."""
    rng = np.random.default_rng(0)
    rows = np.append(np.arange(size).repeat(3), np.arange(2).repeat(extra))
    columns = np.append(rng.integers(50, size=3 * size), np.tile(np.arange(extra), 2))
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)))


def star(scale, extra=0):
    links = from_pairs(np.zeros(scale, int), np.arange(1, scale + 1), scale + 1)
    return links, _words(scale + 1, extra)


def path(scale):
    return from_pairs(np.arange(scale), np.arange(1, scale + 1), scale + 1), _words(
        scale + 1
    )


def lattice(scale):
    line = path(int((scale / 2) ** 0.5))[0]
    links = sparse.csr_array(sparse.kronsum(line, line))
    return links, _words(links.shape[0])


def near_complete(scale):
    size = int((2 * scale) ** 0.5)
    return simple(np.random.default_rng(0).random((size, size)) < 0.8), _words(size)


def acyclic(scale):
    later = np.arange(1, scale // 3).repeat(3)
    earlier = (later * np.random.default_rng(0).random(len(later)) ** 2).astype(int)
    size = scale // 3
    return sparse.csr_array(
        (np.ones(len(later)), (later, earlier)), (size, size)
    ), _words(size)


def wordy_hub(scale):
    return star(scale, extra=scale)


def many_communities(scale):
    return planted(scale // 4, group_size=10, degree=8, mixing=0.1)[:2]


def many_components(scale):
    nodes = np.arange(scale)
    return from_pairs(nodes, nodes // 3 * 3 + (nodes + 1) % 3, scale + 3), _words(
        scale + 3
    )


SHAPES = {
    make.__name__: make
    for make in (star, path, lattice, near_complete, acyclic, wordy_hub)
}
