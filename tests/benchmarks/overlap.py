"""CESNA on the Facebook egos, and its growth."""

import numpy as np
from scipy import sparse

import nx_contentmap as cm
from nx_contentmap._attributes.reading import read_attributes
from nx_contentmap._overlap.binary import binary_attributes
from nx_contentmap._overlap.fit import Ascent, Objective
from nx_contentmap._overlap.likelihood import LinkModel
from nx_contentmap._overlap.seeding import seed_costs, start

from .datasets import EGOS, ego, from_pairs, load, planted
from .measure import beside_infomap, print_table, timed


def fit_all(count, seed, *, attributes=True, removed=0):
    found = []
    for links, features, _ in map(ego, EGOS):
        if removed:
            upper = sparse.triu(links)
            kept = np.random.default_rng(seed).random(upper.nnz) >= removed
            links = from_pairs(upper.row[kept], upper.col[kept], links.shape[0])
        given = features if attributes else None
        found.append(
            cm.cesna_communities(links, given, num_communities=count, seed=seed)
        )
    return found


def mean_f1(runs):
    truths = [ego(number).truth for number in EGOS]
    return np.mean([list(map(cm.metrics.best_match_f1, run, truths)) for run in runs])


def circles():
    list(map(ego, EGOS))  # loading is not timed
    calls = {
        "ten communities": lambda s: fit_all(10, s),
        '"auto"': lambda s: fit_all("auto", s),
    }
    columns = {
        name: {
            "mean best-match F1": f"{mean_f1(runs):.3f}",
            "total time, in units": f"{ratio:.1f}",
        }
        for name, (ratio, runs) in beside_infomap(load("pages").links, calls, 5)[
            1
        ].items()
    }
    print_table("Facebook egos", columns)


def links_removed():
    columns = {}
    for removed in (0, 0.2, 0.4, 0.6, 0.8):
        cesna, bigclam = (
            mean_f1(
                fit_all(10, seed, attributes=given, removed=removed)
                for seed in range(3)
            )
            for given in (True, False)
        )
        columns[f"{removed:.0%}"] = {
            "CESNA": f"{cesna:.3f}",
            "BigCLAM": f"{bigclam:.3f}",
            "gain": f"{cesna / bigclam - 1:+.1%}",
        }
    print_table("links removed", columns)


def time_per_iteration():
    seconds = {}
    for size in (1000, 10_000, 100_000):
        links, words, _ = planted(size, vocabulary=50)
        model, _ = binary_attributes(read_attributes(words > 0, None, range(size)))
        strengths = start(links, seed_costs(links), 10, np.random.default_rng(0))
        fit = Ascent(Objective(LinkModel(links), model, 0.5), strengths)
        seconds[size] = np.median(
            [timed(lambda f=fit: (f.iterate(), f.iterate()))[0] for _ in range(9)]
        )
    columns = {
        f"{size:,}": {"time per iteration ÷ the first": f"{s / seconds[1000]:.0f}"}
        for size, s in seconds.items()
    }
    print_table("nodes", columns)
