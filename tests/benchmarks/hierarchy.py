"""Trees of communities, beside Infomap's and Leiden's."""

import multiprocessing
import random
from concurrent.futures import ProcessPoolExecutor

import igraph
import numpy as np

import nx_contentmap as cm

from .datasets import LOADERS, cora_topics, load, planted
from .measure import (
    ami,
    as_igraph,
    beside_infomap,
    infomap_labels,
    infomap_search,
    nmi,
    print_table,
    timed,
)


def tree(links, features=None, **options):
    return lambda seed: cm.content_map_hierarchy(links, features, seed=seed, **options)


def counts(found):
    return ", ".join(f"{len(level.communities):,}" for level in found)


def speed_and_bits():
    columns = {}
    for name in LOADERS:
        links, features, _ = load(name)
        peers, runs = beside_infomap(links, {name: tree(links)}, 5, two_level=False)
        theirs = np.mean([run.codelength for _, run in peers])
        ours = np.mean([found.codelength for found in runs[name][1]])
        topics = beside_infomap(links, {name: tree(links, features, tfidf=True)}, 3)[1]
        columns[name] = {
            "links alone: bits above Infomap's tree": f"{ours / theirs - 1:+.2%}",
            "links alone: time ÷ Infomap's tree": f"{runs[name][0]:.2f}",
            "with content: time ÷ Infomap's two levels": f"{topics[name][0]:.0f}",
            "with content: top communities": len(topics[name][1][0][0].communities),
            "with content: levels": len(topics[name][1][0]),
        }
    print_table("hierarchy", columns)


def best_level(levels, truth):
    return max(ami(level, truth) for level in levels)


def topics():
    links, words, truth = cora_topics(1)
    g, seeds = as_igraph(links), range(5)
    igraph.set_random_number_generator(random.Random(0))
    peers = [infomap_search(links, seed, two_level=False)[1] for seed in seeds]
    found = {
        "content_map_hierarchy": list(map(tree(links, words, tfidf=True), seeds)),
        "Infomap, multilevel": [
            [infomap_labels(run, len(truth), depth) for depth in (1, 2, 3, -1)]
            for run in peers
        ],
        "Leiden, resolutions 0.5, 1, 3 and 10": [
            [
                g.community_leiden("modularity", resolution=r, n_iterations=-1)
                for r in (0.5, 1, 3, 10)
            ]
            for _ in seeds
        ],
    }
    columns = {}
    for depth, title in enumerate(("10 fields", "64 subfields", "70 topics"), 1):
        truth = cora_topics(depth).truth
        columns[title] = {
            name: f"{np.mean([best_level(run, truth) for run in runs]):.3f}"
            for name, runs in found.items()
        }
    print_table("best level's AMI", columns)
    print(
        "\ncommunities by level:",
        *map(counts, found["content_map_hierarchy"]),
        sep=" | ",
    )


def _million(with_content):
    import resource  # which Windows lacks

    # Making the graph takes more memory than searching it.
    with ProcessPoolExecutor(1) as pool:
        links, words, truth = pool.submit(planted, 1_000_000, degree=40).result()
    seconds, found = timed(tree(links, words if with_content else None), 0)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    cells = {
        "seconds": f"{seconds:.0f}",
        "peak GB": f"{peak / 1e6:.1f}",
        "communities by level": counts(found),
        "last level's NMI": f"{nmi(found[-1], truth):.3f}",
        "MB in explore()": f"{len(found.explore().to_json()) / 1e6:.1f}",
    }
    unit = timed(cm.content_map, links, seed=0)[0]
    return cells | {"time ÷ content_map's on links alone": f"{seconds / unit:.1f}"}


def million():
    """Each tree has a new process, whose peak memory owes nothing to another search."""
    # On Linux, a spawned process would report its parent's peak as its own.
    columns, context = {}, multiprocessing.get_context("forkserver")
    for name in ("links alone", "with content"):
        with ProcessPoolExecutor(1, context) as pool:
            columns[name] = pool.submit(_million, name == "with content").result()
    print_table("a million nodes", columns)
