"""Agreement with known classes, which no search sees."""

import random

import igraph
import numpy as np
from sklearn.cluster import KMeans
from sklearn.feature_extraction.text import TfidfTransformer

from .datasets import LOADERS, load
from .measure import as_igraph, beside_infomap, nmi, print_table
from .speed import search


def groups(labels):
    return [np.flatnonzero(labels == label) for label in np.unique(labels)]


def column(name):
    links, features, truth = load(name)
    count, g = len(set(truth)), as_igraph(links)
    rows = TfidfTransformer().fit_transform(features)
    rows.indices, rows.indptr = (
        rows.indices.astype(np.int32),
        rows.indptr.astype(np.int32),
    )
    igraph.set_random_number_generator(random.Random(0))
    calls = {
        "told the count": search(links, features, num_communities=count, tfidf=True),
        '"auto"': search(links, features, num_communities="auto", tfidf=True),
        "default search": search(links, features, tfidf=True),
        "igraph's Leiden, modularity": lambda _: g.community_leiden(
            "modularity", n_iterations=-1
        ),
        "k-means on tf-idf, told the count": lambda seed: groups(
            KMeans(count, n_init=1, random_state=seed).fit_predict(rows)
        ),
    }
    peers, runs = beside_infomap(links, calls, 5)
    found = {call: results for call, (_, results) in runs.items()}
    # Infomap lists no isolated node, so each gets a module of its own.
    found["Infomap"] = [
        groups(np.array([modules.get(node, -node) for node in range(len(truth))]))
        for modules in (run.modules() for _, run in peers)
    ]
    cells = {
        call: f"{np.mean([nmi(c, truth) for c in results]):.3f}"
        for call, results in found.items()
    }
    counts = np.median(list(map(len, found['"auto"'])))
    cells['count by "auto" (classes)'] = f"{counts:.0f} ({count})"
    cells["told the count: time ÷ Infomap's"] = f"{runs['told the count'][0]:.1f}"
    return cells


def real_classes():
    print_table("mean NMI", {name: column(name) for name in LOADERS})
