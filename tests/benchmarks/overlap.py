"""CESNA on the Facebook egos, and its growth."""

import numpy as np
from scipy import sparse

import nx_contentmap as cm
from nx_contentmap._adapters import adapt
from nx_contentmap._attributes.reading import read_attributes
from nx_contentmap._overlap.binary import binary_attributes
from nx_contentmap._overlap.fit import AffiliationObjective, Ascent
from nx_contentmap._overlap.likelihood import LinkModel
from nx_contentmap._overlap.seeding import seed_costs, start

from .datasets import EGOS, drawn_from_cesna, ego, from_pairs, load, planted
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
        for name, (ratio, runs) in beside_infomap(load("pages").links, calls, 3)[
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
            "egos: CESNA": f"{cesna:.3f}",
            "egos: BigCLAM": f"{bigclam:.3f}",
        }
        graphs = [drawn_from_cesna(removed=removed, seed=seed) for seed in range(5)]
        for name, given in (("CESNA", True), ("BigCLAM", False)):
            scores = [
                cm.metrics.best_match_f1(
                    cm.cesna(
                        links, features if given else None, num_communities=6, seed=0
                    ),
                    truth,
                )
                for links, features, truth in graphs
            ]
            columns[f"{removed:.0%}"][f"from the model: {name}"] = (
                f"{np.mean(scores):.3f}"
            )
    print_table("links removed", columns)


def many_tags():
    links, words, _ = planted(2300, group_size=96, degree=5, vocabulary=1700)
    columns = {}
    for count in (2, 24):
        tagged, alone = (
            np.median(
                [
                    timed(cm.cesna, links, given, num_communities=count, seed=s)[0]
                    for s in range(3)
                ]
            )
            for given in (words > 0, None)
        )
        columns[count] = {"time with 1,700 tags ÷ without": f"{tagged / alone:.0f}"}
    print_table("communities", columns)


def time_per_iteration():
    seconds = {}
    for size in (1000, 10_000, 100_000):
        links, words, _ = planted(size, vocabulary=50)
        model, _ = binary_attributes(
            read_attributes(words > 0, adapt(links), links).attributes
        )
        strengths = start(links, seed_costs(links), 10, np.random.default_rng(0))
        fit = Ascent(AffiliationObjective(LinkModel(links), model, 0.5), strengths)
        seconds[size] = np.median(
            [timed(lambda f=fit: (f.iterate(), f.iterate()))[0] for _ in range(9)]
        )
    columns = {
        f"{size:,}": {"time per iteration ÷ the first": f"{s / seconds[1000]:.0f}"}
        for size, s in seconds.items()
    }
    print_table("nodes", columns)
