"""Time and code length, beside Infomap in the same run."""

import random
from functools import partial

import igraph
import infomap
import networkx as nx
import numpy as np
import pandas as pd
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA
from sklearn.neighbors import kneighbors_graph

import nx_contentmap as cm
from nx_contentmap._adapters import adapt
from nx_contentmap._adapters.base import Wanted
from nx_contentmap._attributes.reading import read_attributes

from .datasets import LOADERS, links_among, load, planted, simple
from .measure import as_igraph, beside_infomap, nmi, peak_bytes, print_table, timed
from .scorecard import class_count

REAL = ("cora", "citeseer", "pages", "blogcatalog")


def search(links, attributes=None, **options):
    return lambda seed: cm.content_map_communities(
        links, attributes, seed=seed, **options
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
        "Les Misérables": nx.les_miserables_graph(),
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


def ego_networks():
    links, words, _ = load("pages")
    degrees = np.diff(links.indptr)
    columns = {}
    for fewest, most in ((10, 29), (30, 79), (80, 199)):
        centres = np.flatnonzero((fewest <= degrees + 1) & (degrees + 1 <= most))
        ratios = []
        for centre in np.random.default_rng(0).choice(centres, 30, replace=False):
            nodes = np.append(centre, links[[centre]].indices)
            ego = links[nodes][:, nodes]
            calls = {"links": search(ego), "content": search(ego, words[nodes])}
            ratios.append([run[0] for run in beside_infomap(ego, calls, 1)[1].values()])
        alone, both = np.median(ratios, axis=0)
        columns[f"{fewest} to {most} nodes"] = {
            "links alone": f"{alone:.1f}",
            "with content": f"{both:.1f}",
        }
    print_table("time ÷ Infomap's", columns)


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
    links = adapter.kinds(Wanted("weight"))[None].weights
    return read_attributes(attribute, adapter, links)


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


def edge_tables():
    """Five million weighted edges, from a DataFrame to the links of a search."""
    rng, columns = np.random.default_rng(0), {}
    ends = rng.integers(500_000, size=(2, 5_000_000))
    for kind, ids in (("numbers", ends), ("text", np.char.add("n", ends.astype(str)))):
        table = pd.DataFrame({"source": ids[0], "target": ids[1]})
        table["weight"] = rng.random(len(table))
        ours = timed(lambda table=table: adapt(table).kinds(Wanted("weight")))[0]
        theirs = timed(nx.from_pandas_edgelist, table, edge_attr="weight")[0]
        columns[f"ids as {kind}"] = {"time": f"{ours / theirs:.2f}"}
    print_table("reading ÷ nx.from_pandas_edgelist", columns)


def neighbour_leiden(points, seed):
    """What scanpy's users run, with scikit-learn's exact search for neighbours."""
    near = kneighbors_graph(PCA(50, random_state=seed).fit_transform(points), 15)
    graph = as_igraph(simple(near))
    return np.array(graph.community_leiden("modularity").membership)


def embeddings():
    """Twenty planted groups, in 768 dimensions and in five links a node."""
    columns = {}
    for size in (10_000, 100_000):
        rng, truth = np.random.default_rng(0), np.arange(size) % 20
        points = rng.standard_normal((size, 768), np.float32)
        points += rng.normal(0, 0.15, (20, 768)).astype(np.float32)[truth]
        links = links_among(truth, 10, 0.6, rng)

        def ours(seed, count, links=links, points=points):
            field = cm.Points(points)
            return cm.content_map(links, field, num_communities=count, seed=seed)

        calls = {
            "Leiden on 15 nearest neighbours": partial(neighbour_leiden, points),
            "k-means, ten starts": lambda seed, points=points: KMeans(
                20, n_init=10, random_state=seed
            ).fit_predict(points),
            "told the count": partial(ours, count=20),
            '"auto"': partial(ours, count="auto"),
        }
        runs = {name: timed(call, 0) for name, call in calls.items()}
        unit = runs["Leiden on 15 nearest neighbours"][0]
        columns[f"{size:,}"] = {
            name: f"{seconds / unit:.2f}; {nmi(found, truth):.3f}"
            for name, (seconds, found) in runs.items()
        } | {"our peak ÷ the array": f"{peak_bytes(ours, 0, 20) / points.nbytes:.1f}"}
    print_table("nodes: time ÷ the first row's; NMI", columns)


def with_words():
    """Every search that uses the attributes' likelihood, on the graphs with words."""
    columns = {}
    for name in LOADERS:
        links, words, truth = load(name)
        options = {
            "told the count": {"num_communities": class_count(truth)},
            '"auto"': {"num_communities": "auto"},
            "regularized=True": {"regularized": True},
        }
        calls = {k: search(links, words, tfidf=True, **v) for k, v in options.items()}
        calls["the tree"] = lambda seed, given=(links, words): cm.content_map_hierarchy(
            *given, tfidf=True, seed=seed
        )
        runs = beside_infomap(links, calls, 3)[1]
        columns[name] = {call: ratio for call, (ratio, _) in runs.items()}
    table = pd.DataFrame(columns)
    table["median"] = table.median(axis=1)
    print_table("time ÷ Infomap's", table.map("{:.1f}".format).to_dict())
