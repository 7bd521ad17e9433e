"""What spoiled input costs, in agreement with classes that no search sees."""

import numpy as np
import pandas as pd

import nx_contentmap as cm

from .datasets import LOADERS, UNSCORED, load, stored
from .measure import (
    nmi,
    print_table,
)
from .scorecard import class_count

SEEDS = 5


def mean(measure, results, truth):
    return f"{np.mean([measure(found, truth) for found in results]):.3f}"


def mistakes_among_the_surer(result, truth):
    """Compare the two halves by their nodes outside their community's main class."""
    table = result.to_frame().assign(truth=truth)[truth != UNSCORED]
    main = table.groupby("community")["truth"].transform(
        lambda column: column.mode()[0]
    )
    wrong = (table["truth"] != main).to_numpy()[
        table["confidence"].to_numpy().argsort()
    ]
    return wrong[len(wrong) // 2 :].sum() / wrong[: len(wrong) // 2].sum()


def spoiled_input():
    columns = {}
    for name in LOADERS:
        links, features, truth = load(name)
        rng, size = np.random.default_rng(0), len(truth)
        junk = pd.DataFrame(
            {
                "few": rng.choice(list("abcdefgh"), size),
                "many": rng.integers(200, size=size).astype(str).astype(object) + "x",
                "amount": rng.random(size),
            }
        )
        inputs = {
            "as it is": (links, features),
            "with three random columns": (links, [features, junk]),
            "links alone": (links, None),
            "with shuffled words": (links, features[rng.permutation(size)]),
        }
        if name in ("cora", "citeseer"):
            inputs["directed, as stored"] = stored(name).links, features
            inputs["directed, reversed"] = stored(name).links.T, features
        options = {"num_communities": class_count(truth)}
        runs = {
            row: [
                cm.content_map(*given, tfidf=given[1] is not None, seed=seed, **options)
                for seed in range(3)
            ]
            for row, given in inputs.items()
        }
        columns[name] = {
            row: mean(nmi, results, truth) for row, results in runs.items()
        }
        ratio = mean(mistakes_among_the_surer, runs["as it is"], truth)
        columns[name]["mistakes: surer half ÷ other half"] = ratio
    print_table("mean NMI, told the count", columns)
