"""Graphs and references that several test files share."""

import subprocess
import sys
import textwrap

import networkx as nx
import numpy as np
import pytest
from hypothesis import strategies as st
from scipy import sparse

from nx_contentmap._adapters import adapt
from nx_contentmap._calls.reading import Reading, read_problem

from .benchmarks.datasets import DATA

DATA_MARKS = [
    pytest.mark.data,
    pytest.mark.skipif(
        not DATA.is_dir(),
        reason="the public data is not there; docs/benchmarks.md says how to get it",
    ),
]
ignore_warnings = pytest.mark.filterwarnings("ignore::nx_contentmap.ContentMapWarning")
seeds = st.integers(0, 2**32 - 1)
walks = st.sampled_from([None, "nodes", "other_nodes", "links"])


def needs_data(test):
    return DATA_MARKS[0](DATA_MARKS[1](test))


def random_case(seed, walk=None, most=14):
    """Weights with loops, sinks and isolates; content with gaps; and flow options."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(3, most + 1))
    links = rng.uniform(0.1, 3, (size, size))
    links *= rng.random((size, size)) < rng.uniform(0.1, 0.5)
    links[0, 1] = 1
    if rng.random() < 0.3:
        links[-1] = links[:, -1] = 0
    if walk is None:
        links = np.triu(links) + np.triu(links, 1).T
    content = rng.integers(1, 4, (size, 5)) * (rng.random((size, 5)) < 0.35)
    options = {"directed": walk is not None, "markov_time": rng.choice([0.7, 1, 1, 2])}
    if walk:
        options["teleportation"] = walk
    return links, content, options


def network_of(links, content=None, content_weight=1, **options):
    problem = read_problem(adapt(links), content, Reading(**options))
    return problem.network.with_content(problem.content, content_weight)


def random_modules(rng, size, most=4):
    return np.unique(rng.integers(most, size=size), return_inverse=True)[1]


def by_node(labels):
    return dict(enumerate(np.asarray(labels).tolist()))


def with_values(G, name, values):
    nx.set_node_attributes(G, dict(zip(G, values, strict=True)), name)
    return G


def blocks(groups, size, inside, between, seed=0):
    """A planted partition: its links and its labels. Degrees are expected ones."""
    rng = np.random.default_rng(seed)
    labels = np.arange(groups).repeat(size)
    chances = np.where(labels[:, None] == labels, inside / size, between / len(labels))
    upper = np.triu(rng.random(chances.shape) < chances, 1)
    return sparse.csr_array(upper | upper.T, dtype=float), labels


def topic_words(labels, seed=0, topical=0.5):
    """Twenty words a node, of which some are from its group's thirty."""
    rng = np.random.default_rng(seed)
    shape, width = (len(labels), 20), 30 * (labels.max() + 1)
    own = 30 * labels[:, None] + rng.integers(30, size=shape)
    words = np.where(rng.random(shape) < topical, own, rng.integers(width, size=shape))
    rows = np.arange(len(labels)).repeat(20)
    return sparse.csr_array((np.ones(words.size), (rows, words.ravel())))


def run_python(code, **options):
    command = [sys.executable, "-c", textwrap.dedent(code)]
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done
