"""The papers' experiments. The tests check the quick ones."""

from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd

import nx_contentmap as cm
from nx_contentmap import metrics

from .datasets import EGOS, ego, lazega, load
from .measure import print_table


def two_blocks(gap, noise, content_weight, draws):
    """Emmons and Mucha's figure 2: the mean AMI with the planted blocks."""
    truth, scores = np.arange(200) // 100, []
    for seed in range(draws):
        G = nx.planted_partition_graph(2, 100, 0.2 + gap / 2, 0.2 - gap / 2, seed=seed)
        labels = truth ^ (np.random.default_rng(seed).random(200) < noise)
        nx.set_node_attributes(G, dict(enumerate(labels.tolist())), "label")
        found = cm.content_map(G, "label", content_weight=content_weight, seed=seed)
        scores.append(metrics.adjusted_mutual_info(found, truth))
    return np.mean(scores)


def lawyers(relation, attribute, content_weight):
    """How many modules have only the value "1", only "2", or both; isolates apart."""
    links, table = lazega(relation)
    values = table[attribute]
    found = cm.content_map_communities(
        links, pd.Series(values), content_weight=content_weight, num_trials=10, seed=0
    )
    linked = links.sum(axis=0) > 0
    found = [nodes for nodes in found if linked[min(nodes)]]
    return Counter("".join(sorted({values[node] for node in nodes})) for nodes in found)


def flow_or_sinks(flowing):
    """Rosvall et al., section 4: four squares in a ring, with or without flow."""
    G = nx.DiGraph()
    for first in range(0, 16, 4):
        a, b, c, d = range(first, first + 4)
        around = [(b, c), (d, a)] if flowing else [(c, b), (a, d)]
        G.add_edges_from([(a, b), (c, d), *around], weight=2)
        G.add_edge(c, (first + 5) % 16, weight=1)
    return cm.content_map_communities(G, seed=0)


def agreement(graphs, with_content):
    """Smith et al.'s F-measure, purity and accuracy, for their bottom-up search."""
    measures = metrics.f_measure, metrics.purity, metrics.accuracy
    scores = []
    for links, features, truth in graphs:
        found = cm.content_map(
            links, features if with_content else None, method="bottom_up"
        )
        scores.append([measure(found, truth) for measure in measures])
    means = np.mean(scores, axis=0)
    return {m.__name__: f"{mean:.3f}" for m, mean in zip(measures, means, strict=True)}


def report():
    cases = ((0.1, 0.05), (0.1, 0.25), (0.32, 0.25))
    columns = {
        f"η = {weight}": {
            f"Δ = {g}, noise {n}": f"{two_blocks(g, n, weight, 100):.2f}"
            for g, n in cases
        }
        for weight in (0, 1)
    }
    print_table("two blocks: AMI", columns)
    for case in [("Friend", "Gender", w) for w in (0.7, 1.25)] + [
        ("Advice", "Status", w) for w in (0, 1)
    ]:
        print(case, dict(lawyers(*case)))
    print(
        "modules with flow, and without:",
        *(len(flow_or_sinks(f)) for f in (True, False)),
    )
    sets = {"Citeseer": [load("citeseer")], "egos": list(map(ego, EGOS))}
    columns = {
        f"{name}, {label}": agreement(graphs, given)
        for name, graphs in sets.items()
        for label, given in (("links", False), ("content", True))
    }
    print_table("bottom-up", columns)
