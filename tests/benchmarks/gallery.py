"""Raw tables and users' files, from loading to the first call. It needs no classes."""

import random
from functools import partial

import igraph
import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

import nx_contentmap as cm

from .datasets import DATA
from .measure import peak_bytes, print_table, timed

FILES = DATA / "user_files"


def raw_table(name):
    return pd.read_csv(next((DATA / "raw_tables").glob(f"{name}.*")))


def orders():
    return raw_table("orders").dropna(subset="CustomerID").query("Quantity > 0")


def products_of(lines):
    return lines.groupby("StockCode").agg(
        {"Description": "first", "UnitPrice": "median"}
    )


def shop():
    lines = orders()
    customers = lines.groupby("CustomerID")[["Country"]].first()
    bought = cm.Edges(lines, "CustomerID", "StockCode", two_mode=True)
    return bought, {"StockCode": products_of(lines), "CustomerID": customers}


def products():
    bought, tables = shop()
    return bought.project("StockCode"), tables["StockCode"]


def films():
    table = raw_table("films").drop_duplicates("Title")
    cast = cm.Edges(table, "Title", "Actors", separator=",", two_mode=True)
    return cast, {"Title": table}


def trips():
    table, parts = raw_table("trips"), ["ID", "Name", "Latitude", "Longitude"]
    stations = pd.concat(
        table[[f"{end} Station {part}" for part in parts]].set_axis(parts, axis=1)
        for end in ("Start", "End")
    )
    rides = cm.Edges(table, "Start Station ID", "End Station ID")
    return rides, stations.drop_duplicates("ID")


def papers():
    table = raw_table("papers")
    return cm.Edges(table, "doi", "references", separator=";"), table


def _two_files(stem):
    return [pd.read_csv(FILES / f"{stem}{part}.csv") for part in ("edges", "nodes")]


def air_routes():
    edges, nodes = _two_files("air-routes-latest-")
    return edges[edges["~label"] == "route"], nodes[nodes["~label"] == "airport"]


GRAPHS = {
    "shop": shop,
    "products": products,
    "films": films,
    "trips": trips,
    "papers": papers,
    "packages": lambda: _two_files("python_packages_"),
    "air routes": air_routes,
    "spotify": lambda: (nx.read_gexf(FILES / "spotify.gexf"), True),
    "trade": lambda: (nx.read_gexf(FILES / "trade_1898.gexf"), True),
    "court cases": lambda: (nx.read_graphml(FILES / "s230_graph.graphml"), True),
    "blogs": lambda: (igraph.Graph.Read_GML(str(FILES / "polblogs.gml")), True),
    "caltech": lambda: (nx.read_gml(FILES / "Caltech36.gml"), True),
}
WITH_TEXT = {"shop", "products", "films", "papers", "packages", "court cases"}


def first_call(name):
    return cm.content_map_hierarchy(*GRAPHS[name](), tfidf=name in WITH_TEXT, seed=0)


def against_leiden(level):
    """A level's modularity as a part of what Leiden reaches, without direction."""
    links = level._problem.weights.weights
    upper = sparse.triu(links + links.T, 1)
    g = igraph.Graph(links.shape[0], np.column_stack([upper.row, upper.col]))
    igraph.set_random_number_generator(random.Random(0))
    best = g.community_leiden("modularity", upper.data).membership
    ours = list(level.membership.values())
    return g.modularity(ours, upper.data) / g.modularity(best, upper.data)


def disowned(tree, most=400):
    """The share of the nodes for which, on some level, a rival is twice as likely."""
    nodes = random.Random(0).sample(list(tree.paths), min(most, len(tree.paths)))
    steps = ((*why.above, why) for why in map(tree.explain, nodes))
    return np.mean(
        [
            any(s.runner_up_probability > 2 * s.probability for s in path)
            for path in steps
        ]
    )


def lone(level):
    """The share of the communities that are a single node, although it has links."""
    modules = np.array(list(level.membership.values()))
    is_linked = np.diff(level._problem.network.links.indptr) > 1
    return np.mean((np.bincount(modules) == 1) & (np.bincount(modules, is_linked) > 0))


def gallery():
    rows, labels = {}, {}
    for name in GRAPHS:
        tree = first_call(name)
        rows[name] = {
            "levels": ", ".join(str(len(level.communities)) for level in tree),
            "attributes count as": tree.settings["attributes_as"],
            "modularity ÷ Leiden's": f"{against_leiden(tree[0]):.2f}",
            "likelier elsewhere": f"{disowned(tree):.1%}",
            "lone nodes": f"{lone(tree[-1]):.1%}",
        }
        labels[name] = tree[0].summary()["label"]
    print_table("first call", pd.DataFrame(rows).T.to_dict())
    for name, top in labels.items():
        print(f"\n{name}: {' | '.join(top[:20])}")


def class_words(level, count=3):
    """Each community's best words by class-based tf-idf, as BERTopic ranks them."""
    texts = [a.encoded for a in level._problem.attributes if a.kind == "text"]
    if not texts:
        return [""] * len(level.communities)
    words = np.array([word for text in texts for word in text.labels])
    counts = level._labeller.members @ sparse.hstack([t.amounts for t in texts], "csr")
    scores = counts * np.log1p(counts.sum(1).mean() / counts.sum(0))
    return [" ".join(words[np.argsort(-row)[:count]]) for row in scores.toarray()]


def labels(most=12):
    """The top two levels, to be read against their members."""
    for name in GRAPHS:
        tree = first_call(name)
        for depth, level in enumerate(tree[:2]):
            table = level.summary().assign(words=class_words(level)).head(most)
            print(f"\n{name}, level {depth}")
            for row in table.itertuples():
                print(row.size, row.label, row.words, row.central_members, sep=" | ")


def _with_rows(name, share):
    """Return a graph as it was with the earliest part of its table's rows."""
    if name == "papers":
        table = raw_table("papers").sort_values("publication_year", kind="stable")
        table = table.head(int(share * len(table)))
        return cm.Edges(table, "doi", "references", separator=";"), table
    lines = orders()
    lines = lines.head(int(share * len(lines)))  # they are in order of time
    bought = cm.Edges(lines, "CustomerID", "StockCode", two_mode=True)
    return bought.project("StockCode"), products_of(lines)


def updates():
    columns = {}
    for name in ("products", "papers"):
        earlier, later, runs = _with_rows(name, 1 / 1.1), _with_rows(name, 1), []
        for seed in range(3):
            call = partial(cm.content_map_hierarchy, tfidf=True, seed=seed)
            old, (seconds, fresh) = call(*earlier), timed(call, *later)
            updating, new = timed(call, *later, initial_partition=old)
            paths = new.match(old)
            kept = [
                paths[n][0] == path[0] for n, path in old.paths.items() if n in paths
            ]
            ratio = new[0].modularity / fresh[0].modularity
            runs.append([np.mean(kept), ratio, updating / seconds])
        rows = (
            "old nodes in their top community",
            "modularity ÷ a new tree's",
            "time ÷ a new tree's",
        )
        columns[name] = dict(
            zip(rows, map("{:.2f}".format, np.median(runs, 0)), strict=True)
        )
    print_table("a tenth more rows", columns)


def projection(lines=1_000_000):
    """Order lines in 40 groups, with a few very busy buyers and very popular goods."""
    rng = np.random.default_rng(0)
    buyers = (50_000 * rng.random(lines) ** 2).astype(int)
    groups = (
        np.where(rng.random(lines) < 0.7, buyers, rng.integers(40, size=lines)) % 40
    )
    goods = groups + 40 * (500 * rng.random(lines) ** 3).astype(int)
    table = pd.DataFrame({"buyer": buyers, "good": goods})
    edges = cm.Edges(table, "buyer", "good", two_mode=True)
    tree = timed(cm.content_map_hierarchy, edges, seed=0)[0]
    columns = {
        kind: {
            "time ÷ the two-mode tree's": f"{timed(edges.project, kind)[0] / tree:.2f}",
            "peak GB": f"{peak_bytes(edges.project, kind) / 1e9:.2f}",
        }
        for kind in table
    }
    print_table(f"projecting {lines:,} lines", columns)
