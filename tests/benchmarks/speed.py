"""Time and code length, beside Infomap in the same run."""

import random
from functools import partial

import igraph
import infomap
import networkx as nx
import numpy as np

import nx_contentmap as cm
from nx_contentmap._adapters import adapt
from nx_contentmap._attributes.reading import read_attributes

from .datasets import LOADERS, load, planted
from .measure import as_igraph, beside_infomap, nmi, peak_bytes, print_table, timed

REAL = ("cora", "citeseer", "pages", "blogcatalog")


def search(links, features=None, **options):
    return lambda seed: cm.content_map_communities(
        links, features, seed=seed, **options
    )


def default_search():
    columns = {}
    for name in (*LOADERS, "planted"):
        links, features, truth = planted(106_000) if name == "planted" else load(name)
        calls = {"links": search(links), "content": search(links, features)}
        g = as_igraph(links)
        calls["Leiden"] = lambda _, g=g: g.community_leiden("modularity")
        seeds = 11 if links.nnz < 5e4 else 5 if links.nnz < 1e6 else 3
        peers, runs = beside_infomap(links, calls, seeds)
        alone = [cm.content_map_equation(links, c) for c in runs["links"][1]]
        both = [cm.content_map_equation(links, c, features) for c in runs["content"][1]]
        theirs = np.mean([run.codelength for _, run in peers])
        columns[name] = {
            "Infomap: seconds": f"{np.median([seconds for seconds, _ in peers]):.3g}",
            "links alone: time ÷ Infomap's": f"{runs['links'][0]:.2f}",
            "with content: time ÷ Infomap's": f"{runs['content'][0]:.2f}",
            "igraph's Leiden: time ÷ Infomap's": f"{runs['Leiden'][0]:.2f}",
            "Infomap: mean bits": f"{theirs:.3f}",
            "links alone: bits, worst seed": f"{max(alone):.3f}",
            "with content: bits, worst seed": f"{max(both):.3f}",
            "with content: peak MB": f"{peak_bytes(calls['content'], 0) / 1e6:.0f}",
        }
    lowest = min(nmi(found, truth) for found in runs["content"][1])
    columns["planted"]["with content: NMI, worst seed"] = f"{lowest:.4f}"
    print_table("plain search", columns)


def weak_spots():
    graphs = {
        "karate club": nx.karate_club_graph(),
        "100 × 100 grid": nx.grid_2d_graph(100, 100),
        "ternary tree, depth 8": nx.balanced_tree(3, 8),
        "binary tree, depth 12": nx.balanced_tree(2, 12),
        "4-ary tree, depth 6": nx.balanced_tree(4, 6),
        "random tree, 5,000 nodes": nx.random_labeled_tree(5000, seed=0),
        "gnc_graph(80)": nx.gnc_graph(80, seed=7),
        "gnc_graph(2000)": nx.gnc_graph(2000, seed=0),
    }
    columns = {}
    for name, G in graphs.items():
        links = nx.to_scipy_sparse_array(G, dtype=float)
        flow = {"teleportation": "links"} if G.is_directed() else {}
        calls = {name: search(links, **flow)}
        peers, runs = beside_infomap(links, calls, 5, directed=G.is_directed())
        ratio, found = runs[name]
        ours = np.mean([cm.content_map_equation(links, c, **flow) for c in found])
        theirs = np.mean([run.codelength for _, run in peers])
        columns[name] = {
            "time ÷ Infomap's": f"{ratio:.2f}",
            "bits above Infomap's": f"{ours / theirs - 1:+.2%}",
        }
    print_table("links alone", columns)


def sequential():
    links, features, _ = load("citeseer")
    calls = {m: search(links, features, method=m) for m in ("bottom_up", "top_down")}
    columns = {}
    for method, (ratio, found) in beside_infomap(links, calls, 5)[1].items():
        bits = max(cm.content_map_equation(links, c, features) for c in found)
        columns[method] = {
            "time ÷ Infomap's": f"{ratio:.0f}",
            "bits, worst seed": f"{bits:.3f}",
        }
    print_table("Citeseer", columns)


def with_category(name):
    links, _, truth = load(name)
    G, g = nx.Graph(links), as_igraph(links)
    for _, _, record in G.edges(data=True):
        record.clear()
    g.vs["kind"] = truth.tolist()
    nx.set_node_attributes(G, dict(enumerate(g.vs["kind"])), "kind")
    return G, g


def from_networkx():
    """Whole calls, with the class as the one attribute. Only two of them can use it."""
    columns = {}
    for name in REAL:
        G, g = with_category(name)
        calls = {
            "infomap.find_communities": lambda seed, G=G: infomap.find_communities(
                G, meta_attribute="kind", two_level=True, seed=seed + 1
            ),
            "content_map_communities": search(G, "kind"),
            "NetworkX's Louvain": lambda seed, G=G: nx.community.louvain_communities(
                G, seed=seed
            ),
            "igraph's Infomap": lambda _, g=g: g.community_infomap(trials=1),
            "igraph's Leiden": lambda _, g=g: g.community_leiden("modularity"),
        }
        igraph.set_random_number_generator(random.Random(0))
        runs = [[timed(call, seed) for call in calls.values()] for seed in range(5)]
        seconds = np.array([[run[0] for run in row] for row in runs])
        bits = [
            [cm.content_map_equation(G, run[1], "kind") for run in row] for row in runs
        ]
        cells = zip(
            calls,
            np.median(seconds / seconds[:, :1], axis=0),
            np.mean(bits, axis=0),
            strict=True,
        )
        columns[name] = {
            call: f"{ratio:.2f}; {mean:.3f}" for call, ratio, mean in cells
        }
    print_table("time ÷ the first row's; bits", columns)


def read(graph, attribute):
    adapter = adapt(graph)
    return adapter.links("weight", None), read_attributes(
        attribute, adapter.column, adapter.names
    )


def loading():
    """Infomap loads the links and the category, whichever attribute we read."""
    columns = {}
    for name in REAL:
        G, g = with_category(name)
        rows = load(name).features.tolil()
        g.vs["words"] = [
            dict(zip(*row, strict=True))
            for row in zip(rows.rows, rows.data, strict=True)
        ]
        nx.set_node_attributes(G, dict(enumerate(g.vs["words"])), "words")
        peers = {
            "NetworkX": (G, infomap.Network.from_networkx),
            "igraph": (g, infomap.Network.from_igraph),
        }
        columns[name] = {}
        for library, (graph, loader) in peers.items():
            peer = partial(loader, graph, meta_attribute="kind")
            for attribute, label in (
                ("kind", "a category"),
                ("words", "dicts of word counts"),
            ):
                ratios = [
                    timed(read, graph, attribute)[0] / timed(peer)[0] for _ in range(5)
                ]
                columns[name][f"{library}, {label}"] = f"{np.median(ratios):.2f}"
    print_table("reading ÷ Infomap's loading", columns)
