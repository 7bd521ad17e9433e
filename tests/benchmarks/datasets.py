"""Loaders for the public data sets, each in the format that its source ships.

docs/benchmarks.md credits them and says where to get them.
"""

import csv
import io
import json
import os
import zipfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy.io
from scipy import sparse, spatial
from sklearn.decomposition import TruncatedSVD
from sklearn.feature_extraction.text import TfidfTransformer
from sklearn.preprocessing import normalize

import nx_contentmap as cm

DATA = Path(
    os.environ.get("NX_CONTENTMAP_DATA")
    or Path(__file__).resolve().parents[3] / "shared" / "data"
)
UNSCORED = -1  # the class of a node that has none
EGOS = (0, 107, 348, 414, 686, 698, 1684, 1912, 3437, 3980)


class Labelled(NamedTuple):
    links: sparse.csr_array
    features: sparse.csr_array
    truth: np.ndarray | list[set[int]]


def simple(links):
    """Undirected, unweighted and without self-loops."""
    links = sparse.coo_array(links)
    keep = (links.row != links.col) & (links.data != 0)
    return from_pairs(links.row[keep], links.col[keep], links.shape[0])


def from_pairs(sources, targets, size):
    rows = np.concatenate([sources, targets]).astype(np.int32)
    columns = np.concatenate([targets, sources]).astype(np.int32)
    links = sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(size, size))
    links.data[:] = 1
    return links


def stored(name):
    """A citation or co-purchase graph, with its links directed as the file has them."""
    [path] = (DATA / name).glob("*.npz")
    with np.load(path) as parts:
        links, features = (
            sparse.csr_array(
                (parts[f"{p}_data"], parts[f"{p}_indices"], parts[f"{p}_indptr"]),
                shape=parts[f"{p}_shape"],
                dtype=float,
            )
            for p in ("adj", "attr")
        )
        return Labelled(links, features, parts["labels"])


def _undirected(name):
    links, features, labels = stored(name)
    return Labelled(simple(links), features, labels)


def pages_table():
    path = DATA / "facebook_pages" / "facebook_target.csv"
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _pages():
    folder = DATA / "facebook_pages"
    pairs = np.loadtxt(folder / "facebook_edges.csv", int, delimiter=",", skiprows=1)
    lists = json.loads((folder / "facebook.json").read_text())
    rows = [int(node) for node, ids in lists.items() for _ in ids]
    columns = [value for ids in lists.values() for value in ids]
    features = sparse.csr_array((np.ones(len(rows)), (rows, columns)))
    features.data[:] = 1
    kinds = [row["page_type"] for row in pages_table()]
    links = simple(from_pairs(*pairs.T, len(kinds)))
    return Labelled(links, features, np.unique(kinds, return_inverse=True)[1])


def _blogcatalog():
    parts = scipy.io.loadmat(DATA / "blogcatalog" / "BlogCatalog.mat")
    features = sparse.csr_array(parts["Attributes"], dtype=float)
    return Labelled(simple(parts["Network"]), features, parts["Label"].ravel())


def _dblp():
    with zipfile.ZipFile(DATA / "dblp" / "dblp.zip") as archive:
        links, features, labels = (
            np.load(io.BytesIO(archive.read(f"dblp_{part}.npy")))
            for part in ("adj", "feat", "label")
        )
    return Labelled(simple(links), sparse.csr_array(features, dtype=float), labels)


@cache
def cora_topics(depth):
    """Papers, with the classes that are `depth` steps down the tree of topics."""
    terms, references, topics = (
        json.loads((DATA / "cora_topics" / f"{name}.json").read_text())
        for name in ("paper_terms", "paper_references", "classification_papers")
    )
    index = {int(paper): row for row, paper in enumerate(terms)}
    links = simple(from_pairs(*np.vectorize(index.get)(references).T, len(index)))
    rows = np.arange(len(index)).repeat([len(row) for row in terms.values()])
    words = np.unique([w for row in terms.values() for w in row], return_inverse=True)
    amounts = [amount for row in terms.values() for amount in row.values()]
    features = sparse.csr_array((amounts, (rows, words[1])))
    classes = {}
    truth, times = np.zeros((2, len(index)), int)
    for path, papers in topics.items():
        if any(other.startswith(f"{path}/") for other in topics):
            continue  # an inner topic lists the papers of its leaves again
        members = [index[paper] for paper in papers if paper in index]
        truth[members] = classes.setdefault((*path.split("/")[:depth],), len(classes))
        times[members] += 1
    return Labelled(links, features, np.where(times == 1, truth, UNSCORED))


def _osmfish():
    """Cells in a slice of tissue, each linked to its six nearest."""
    places, genes, cells = (
        pd.read_csv(
            DATA / "osmfish" / f"osmFISH_prep_{name}.txt", sep="\t", index_col=0
        )
        for name in ("cell_coordinates", "expression", "cell_metadata")
    )
    features = sparse.csr_array(genes[places.index].to_numpy(float).T)
    regions = cells["Region"][places.index]
    truth = np.where(regions == "Excluded", UNSCORED, regions.factorize()[0])
    return Labelled(six_nearest(places), features, truth)


def six_nearest(places):
    nearest = spatial.KDTree(places).query(places, 7)[1][:, 1:]
    size = len(places)
    return simple(from_pairs(np.arange(size).repeat(6), nearest.ravel(), size))


def tissue(name):
    """Spots or cells, linked to their six nearest, with their genes' components."""
    with np.load(DATA / "tissue" / f"{name}.npz") as parts:
        regions = parts["regions"]
        codes = np.unique(regions, return_inverse=True)[1]
        truth = np.where(regions == "", UNSCORED, codes)
        return Labelled(six_nearest(parts["places"]), parts["components"], truth)


def m10():
    """Papers with their titles. About half have no citation."""
    titles, cited, classes = (
        [line.decode().split(maxsplit=1) for line in path.read_bytes().splitlines()]
        for path in (DATA / "m10" / f"{n}.txt" for n in ("docs", "adjedges", "labels"))
    )
    index = {paper: row for row, (paper, *_) in enumerate(titles)}
    pairs = [
        (index[paper], index[other])
        for paper, *others in cited
        for other in " ".join(others).split()
        if other in index
    ]
    truth = np.empty(len(index), int)
    truth[[index[paper] for paper, _ in classes]] = [int(c) for _, c in classes]
    links = simple(from_pairs(*np.array(pairs).T, len(index)))
    return Labelled(links, [" ".join(title) for _, *title in titles], truth)


def _m10_embeddings():
    return m10()._replace(features=np.load(DATA / "m10" / "minilm.npy"))


def _reduced(name):
    """A graph whose words are replaced by an embedding of 128 dimensions."""
    links, words, truth = load(name)
    rows = TfidfTransformer().fit_transform(words)
    points = TruncatedSVD(128, random_state=0).fit_transform(rows)
    return Labelled(links, normalize(points), truth)


def _acm():
    """Papers × authors, papers × subjects, the papers' words, and their classes."""
    folder = DATA / "acm_typed"
    authors, subjects = (
        sparse.csr_array((np.ones(pairs.shape[1]), tuple(pairs)))
        for pairs in (np.loadtxt(folder / f"{n}.txt", int).T for n in ("pa", "ps"))
    )
    words = sparse.csr_array(sparse.load_npz(folder / "p_feat.npz"))
    return authors, subjects, words, np.load(folder / "labels.npy").astype(int)


def _acm_two_mode():
    """Papers, authors and subjects are all nodes. Only papers have words."""
    authors, subjects, words, truth = _acm()
    sides = sparse.hstack([authors, subjects])
    links = simple(sparse.block_array([[None, sides], [sides.T, None]]))
    words.resize(links.shape[0], words.shape[1])
    return Labelled(links, words, np.append(truth, [UNSCORED] * sides.shape[1]))


def acm_layers():
    """Papers, joined by a common author, and by a common subject."""
    authors, subjects, words, truth = _acm()
    kinds = {"author": authors, "subject": subjects}
    return Labelled({k: simple(m @ m.T) for k, m in kinds.items()}, words, truth)


def aucs():
    """A department's five kinds of link. Who has no one group is not scored."""
    text = (DATA / "aucs" / "aucs.mpx").read_text()
    people, edges = (
        [line.split(",") for line in part.strip().splitlines()]
        for part in text.partition("#ACTORS")[2].split("#EDGES")
    )
    index = {name: row for row, (name, *_) in enumerate(people)}
    layers = {}
    for kind in sorted({kind for *_, kind in edges}):
        pairs = [(index[a], index[b]) for a, b, own in edges if own == kind]
        layers[kind] = simple(from_pairs(*np.array(pairs).T, len(index)))
    truth = [int(g[1:]) if g[1:].isdigit() else UNSCORED for _, g, _ in people]
    return Labelled(layers, None, np.array(truth))


def with_table(name):
    """A graph with a whole table of categories and numbers, less its class."""
    table = pd.read_csv(DATA / "tables" / name / "nodes.csv", index_col="id")
    edges = pd.read_csv(DATA / "tables" / name / "edges.csv")
    ends, truth = edges.iloc[:, :2].to_numpy().T, table.pop("class").factorize()[0]
    links = simple(from_pairs(*ends, len(table)))
    if "weight" in edges:
        half = sparse.csr_array((edges["weight"], tuple(ends)), links.shape)
        links = sparse.csr_array(links * (half + half.T))
    return Labelled(links, table if table.size else None, truth)


def shuffled(graph, seed):
    """The same graph, with its nodes in another order."""
    links, features, truth = graph
    order = np.random.default_rng(seed).permutation(len(truth))
    if isinstance(features, pd.DataFrame):
        features = features.iloc[order].reset_index(drop=True)
    elif features is not None:
        features = features[order]
    return Labelled(links[order][:, order], features, truth[order])


LOADERS = {
    "cora": lambda: _undirected("cora"),
    "citeseer": lambda: _undirected("citeseer"),
    "pages": _pages,
    "blogcatalog": _blogcatalog,
    "dblp": _dblp,
    "photo": lambda: _undirected("amazon_photo"),
    "cora_topics": lambda: cora_topics(3),
    "osmfish": _osmfish,
}
# Embeddings, tissue and a two-mode graph.
BEYOND_WORDS = {
    "m10_embeddings": _m10_embeddings,
    "cora_128": lambda: _reduced("cora"),
    "blogcatalog_128": lambda: _reduced("blogcatalog"),
    "dblp_128": lambda: _reduced("dblp"),
    "151507": lambda: tissue("151507"),
    "151673": lambda: tissue("151673"),
    "merfish": lambda: tissue("merfish_04"),
    "acm_two_mode": _acm_two_mode,
}
TABLES = ("caltech", "haverford", "nba", "counties", "parliament", "yeast", "companies")
HINTED = ("caltech_hinted", "cora_hinted", "dblp_hinted")
MANY_GROUPS = ("grid", "eurosis", "school", "email", "complexes")


@cache
def load(name):
    if name in TABLES + HINTED + MANY_GROUPS:
        return with_table(name)
    if name in ("bladder", "wisconsin"):
        return _undirected(name)
    return (LOADERS | BEYOND_WORDS)[name]()


def as_passed(features):
    """The attributes and options of a user's call: a table, words, or points."""
    if features is None or isinstance(features, pd.DataFrame):
        return {"attributes": features}
    if sparse.issparse(features):
        return {"attributes": features, "tfidf": True}
    return {"attributes": cm.Points(features)}


@cache
def ego(number):
    """One ego network without its owner, keeping the attributes that the owner has."""
    stem = DATA / "facebook_ego" / str(number)
    table = np.loadtxt(f"{stem}.feat", int)
    index = {node: row for row, node in enumerate(table[:, 0].tolist())}
    pairs = np.vectorize(index.get)(np.loadtxt(f"{stem}.edges", int))
    owned = np.loadtxt(f"{stem}.egofeat", int) > 0
    circles = [
        {index[int(node)] for node in line.split()[1:]}
        for line in Path(f"{stem}.circles").read_text().splitlines()
    ]
    features = sparse.csr_array(table[:, 1:][:, owned], dtype=float)
    return Labelled(simple(from_pairs(*pairs.T, len(index))), features, circles)


def lazega(relation):
    """Lawyers linked where either names the other, and their table by column."""
    links = simple(np.loadtxt(DATA / "lazega" / f"{relation}.txt"))
    with (DATA / "lazega" / "Lawyers.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    return links, {column: [row[column] for row in rows] for column in rows[0]}


def planted(size, *, group_size=60, degree=38, mixing=0.25, vocabulary=26_000, seed=0):
    """Heavy-tailed degrees, and 20 words a node, half from its group's topic."""
    rng = np.random.default_rng(seed)
    groups = np.sort(rng.integers(max(size // group_size, 1), size=size))
    first = np.searchsorted(groups, groups, "left")
    last = np.searchsorted(groups, groups, "right")
    activity = np.minimum(1 + rng.pareto(2.5, size), 50)
    edge = np.concatenate([[0], np.cumsum(activity)])

    def draw(low, high, count):
        return np.searchsorted(edge, rng.uniform(low, high, count), "right") - 1

    total = size * degree // 2
    between = int(mixing * total)
    # Groups are small, so many pairs inside them repeat: draw more, and keep enough.
    sources = np.sort(draw(0, edge[-1], 2 * (total - between)))
    targets = draw(edge[first[sources]], edge[last[sources]], len(sources))
    keys = np.minimum(sources, targets) * size + np.maximum(sources, targets)
    keys = np.sort(keys[sources != targets])
    keys = rng.permutation(keys[np.diff(keys, prepend=-1) > 0])[: total - between]
    sources = np.concatenate([keys // size, draw(0, edge[-1], between)])
    targets = np.concatenate([keys % size, draw(0, edge[-1], between)])
    shuffle = rng.permutation(size)
    links = simple(from_pairs(shuffle[sources], shuffle[targets], size))

    topics = rng.integers(vocabulary, size=(groups[-1] + 1, 40))
    topical = topics[groups[:, None], rng.integers(40, size=(size, 10))]
    common = (vocabulary ** rng.random((size, 10))).astype(int) - 1
    words = np.hstack([topical, common]).ravel().astype(np.int32)
    owners = np.repeat(shuffle, 20).astype(np.int32)
    features = sparse.csr_array(
        (np.ones(len(words)), (owners, words)), shape=(size, vocabulary)
    )
    return Labelled(links, features, groups[np.argsort(shuffle)])


def links_among(groups, degree, inside, rng):
    """Random links, of which the part `inside` joins two nodes of one group."""
    sources = rng.integers(len(groups), size=len(groups) * degree // 2)
    sizes = np.bincount(groups)
    own, first = sizes[groups[sources]], (sizes.cumsum() - sizes)[groups[sources]]
    stays = rng.random(len(sources)) < inside
    spans = np.where(stays, own, len(groups) - own)
    places = first + own * ~stays + (rng.random(len(sources)) * spans).astype(int)
    targets = groups.argsort(kind="stable")[places % len(groups)]
    return simple(from_pairs(sources, targets, len(groups)))


def planted_overlap(count=4, size=40, shared=8, inside=0.4, seed=0):
    """A ring of overlapping communities. Each has three 0/1 attributes of its own."""
    rng = np.random.default_rng(seed)
    nodes = count * (size - shared)
    groups = (np.arange(count)[:, None] * (size - shared) + np.arange(size)) % nodes
    pairs = np.array(np.triu_indices(size, 1))
    ends = groups[:, pairs].transpose(1, 0, 2).reshape(2, -1)
    ends = ends[:, rng.random(ends.shape[1]) < inside]
    links = simple(
        from_pairs(*np.hstack([ends, rng.integers(nodes, size=(2, nodes // 4))]), nodes)
    )
    rows = groups.repeat(3, axis=0).ravel()
    columns = np.arange(3 * count).repeat(size)
    kept = rng.random(len(rows)) < 0.8
    features = sparse.csr_array(
        (np.ones(kept.sum()), (rows[kept], columns[kept])), (nodes, 3 * count)
    )
    return Labelled(links, features, list(map(set, groups.tolist())))


def planted_tree(size=16, degrees=(8, 3, 1, 0.3), seed=0):
    """4 × 4 × 4 groups, with words that mark each level. The truth has a row a level.

    `degrees` are a node's links in its group, its two ancestors and the whole graph.
    """
    rng, nodes = np.random.default_rng(seed), np.arange(64 * size)
    spans = size * 4 ** np.arange(4)
    sources = [rng.choice(nodes, int(len(nodes) * degree / 2)) for degree in degrees]
    targets = [
        ends // span * span + rng.integers(span, size=len(ends))
        for ends, span in zip(sources, spans, strict=True)
    ]
    links = simple(from_pairs(np.hstack(sources), np.hstack(targets), len(nodes)))
    truth = nodes // spans[2::-1, None]
    topics = (truth + np.array([[0], [4], [20]])).T.repeat(6, axis=1)
    words = 20 * topics + rng.integers(20, size=topics.shape)
    ends = nodes.repeat(words.shape[1]), words.ravel()
    return Labelled(links, sparse.csr_array((np.ones(words.size), ends)), truth)


def patches(side, count, seed=0):
    """A square grid of patches, each with a soil, a depth and a noisy moisture."""
    rng, line = np.random.default_rng(seed), sparse.eye_array(side, k=1)
    cells = np.indices((side, side)).reshape(2, -1).T
    truth = spatial.KDTree(rng.random((count, 2)) * side).query(cells)[1]
    soils = rng.choice(list("abcde"), count)[truth]
    misread = rng.random(len(truth)) < 0.1
    table = pd.DataFrame({"soil": np.where(misread, rng.permutation(soils), soils)})
    for name, noise in (("depth", 0.3), ("moisture", 0.6)):
        table[name] = rng.normal(size=count)[truth] + rng.normal(0, noise, len(truth))
    return Labelled(simple(sparse.kronsum(line, line)), table, truth)


def known_labels(truth, per_class, seed):
    """Some random nodes of each class, with their class."""
    rng = np.random.default_rng(seed)
    return {
        int(node): int(label)
        for label in np.unique(truth)
        for node in rng.choice(np.flatnonzero(truth == label), per_class, replace=False)
    }


def drawn_from_cesna(size=400, count=6, removed=0.0, seed=0):
    """Links and 0/1 attributes as CESNA's model makes them, less some of the links."""
    rng = np.random.default_rng(seed)
    inside = rng.random((size, count)) < 0.06
    inside[np.arange(size), rng.integers(count, size=size)] = True
    strengths = 0.35 * inside
    chances = 1 - np.exp(-strengths @ strengths.T - 1 / size)
    links = simple(np.triu(rng.random(chances.shape) < chances * (1 - removed), 1))
    logits = (10 * strengths).repeat(5, axis=1) - 2.5
    features = rng.random(logits.shape) < 1 / (1 + np.exp(-logits))
    truth = [set(np.flatnonzero(column).tolist()) for column in inside.T]
    return Labelled(links, sparse.csr_array(features, dtype=float), truth)
