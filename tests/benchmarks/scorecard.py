"""Agreement with known classes on every kind of graph. No search sees the classes."""

import random

import igraph
import numpy as np
import pandas as pd
from scipy import sparse

import nx_contentmap as cm

from .datasets import (
    HINTED,
    LOADERS,
    MANY_GROUPS,
    TABLES,
    UNSCORED,
    as_passed,
    load,
    shuffled,
)
from .measure import ami, as_igraph, print_table

KINDS = {
    "tables": TABLES,
    "hinted": HINTED,
    "many groups": MANY_GROUPS,
    "words": tuple(LOADERS),
    "embeddings": ("m10_embeddings", "cora_128", "blogcatalog_128", "dblp_128"),
    "tissue": ("151507", "151673", "merfish"),
    "others": ("acm_two_mode", "bladder", "wisconsin"),
}
TOLD, AUTO, TREE = "told the count", '"auto"', "tree, best level"
ALONE, LEIDEN = "links alone, told", "Leiden"
SEEDS = 3
FAR_BEHIND = 0.05


def class_count(truth):
    return len(set(truth) - {UNSCORED})


def scores(name, seed):
    """Return one graph's AMI under each of the five calls.

    The order of the nodes changes a result more than the seed does, so both vary.
    """
    links, features, truth = shuffled(load(name), seed)
    count, given = class_count(truth), as_passed(features) | {"seed": seed}
    igraph.set_random_number_generator(random.Random(seed))
    weights = sparse.triu(links).data
    leiden = as_igraph(links).community_leiden("modularity", weights, n_iterations=-1)
    found = {
        TOLD: [cm.content_map(links, num_communities=count, **given)],
        AUTO: [cm.content_map(links, num_communities="auto", **given)],
        TREE: cm.content_map_hierarchy(links, **given),
        ALONE: [cm.content_map(links, num_communities=count, seed=seed)],
        LEIDEN: [np.array(leiden.membership)],
    }
    return {
        call: max(ami(level, truth) for level in levels)
        for call, levels in found.items()
    }


def mean_scores(names, seeds):
    """Return a row for each graph, with its means over the seeds."""
    rows = {
        name: pd.DataFrame([scores(name, seed) for seed in range(seeds)]).mean()
        for name in names
    }
    return pd.DataFrame(rows).T


def scorecard():
    graphs = mean_scores([name for names in KINDS.values() for name in names], SEEDS)
    kinds = {
        f"{len(v)} {kind}": graphs.loc[list(v)].mean() for kind, v in KINDS.items()
    }
    kinds = pd.DataFrame(kinds | {f"all {len(graphs)}": graphs.mean()}).T
    print_table("mean AMI", graphs.map("{:.2f}".format).to_dict())
    print_table("mean AMI", kinds.map("{:.3f}".format).to_dict())
    for ours, peer in ((TOLD, ALONE), (AUTO, LEIDEN), (TREE, LEIDEN)):
        behind = graphs.index[graphs[ours] < graphs[peer] - FAR_BEHIND]
        print(f"{ours}, over {FAR_BEHIND} behind {peer}: {', '.join(behind) or 'none'}")
