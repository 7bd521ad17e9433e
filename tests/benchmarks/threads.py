"""One thread against all cores, and the whole first call against Infomap's."""

import os
from unittest import mock

import infomap
import networkx as nx
import numpy as np
import pandas as pd

import nx_contentmap as cm

from .datasets import DATA, load, planted
from .measure import print_table, timed


def threads():
    """BLAS keeps the threads that it started with, so only our own differ."""
    links, words, _ = planted(200_000)
    calls = {
        "plain search": lambda: cm.content_map(links, words, seed=0),
        "20 communities": lambda: cm.content_map(
            links, words, num_communities=20, seed=0
        ),
        "the tree": lambda: cm.content_map_hierarchy(links, words, seed=0),
    }
    cells = {}
    for name, call in calls.items():
        runs = []
        for count in "12" * 3:
            with mock.patch.dict(os.environ, OMP_NUM_THREADS=count):
                seconds, result = timed(call)
            runs.append((seconds, result.codelength))
        seconds, bits = np.array(runs).T
        same = "the same" if len(set(bits)) == 1 else "different"
        cells[name] = f"{np.median(seconds[::2] / seconds[1::2]):.2f}, {same} result"
    print_table("200,000 nodes", {"two threads are this many times as fast": cells})


def _user_files():
    folder = DATA / "user_files"
    yield "spotify", nx.read_gexf(folder / "spotify.gexf"), True
    yield "Caltech", nx.read_gml(folder / "Caltech36.gml"), True
    for name, nodes, edges in [
        ("air routes", "air-routes-latest-nodes", "air-routes-latest-edges"),
        ("Python packages", "python_packages_nodes", "python_packages_edges"),
    ]:
        table = pd.read_csv(folder / f"{nodes}.csv", index_col=0)
        pairs = pd.read_csv(folder / f"{edges}.csv")
        ends = ["~from", "~to"] if "~from" in pairs else list(pairs)[:2]
        G = nx.empty_graph(table.index)
        G.add_edges_from(pairs[ends].itertuples(index=False))
        yield name, G, table
    pages = pd.read_csv(DATA / "facebook_pages" / "facebook_target.csv")
    yield "Facebook pages", nx.Graph(load("pages").links), pages[["page_name"]]


def first_call():
    """From a NetworkX graph and its whole table to `summary()`."""
    calls = {
        "the tree": cm.content_map_hierarchy,
        '"auto"': lambda *given, seed: cm.content_map(
            *given, num_communities="auto", seed=seed
        ),
    }
    columns = {}
    for name, G, table in _user_files():
        runs = []
        for seed in range(3):
            peer = timed(infomap.find_communities, G, seed=seed + 1)[0]
            ours = [timed(_summary, call, G, table, seed)[0] for call in calls.values()]
            runs.append([*np.divide(ours, peer), ours[0]])
        rows = [*calls, "the tree, seconds"]
        columns[name] = dict(zip(rows, np.median(runs, axis=0), strict=True))
    table = pd.DataFrame(columns)
    table["median"] = table.median(axis=1)
    print_table("time ÷ infomap.find_communities", table.map("{:.1f}".format).to_dict())

    links, words, _ = load("cora")
    frame = pd.DataFrame(words.toarray().astype(int)).add_prefix("word_")
    seconds = [
        [
            timed(cm.content_map, links, each, num_communities=7, seed=0)[0]
            for each in (frame, words)
        ]
        for _ in range(5)
    ]
    ratio = np.median(np.divide(*np.transpose(seconds)))
    print(f"\nCora's words as a DataFrame ÷ as a matrix: {ratio:.1f}")


def _summary(call, G, table, seed):
    return call(G, table, seed=seed).summary()
