"""Several kinds of link, negative links, and several samples."""

import pickle
from functools import partial

import anndata
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import nx_contentmap as cm
from nx_contentmap._objectives.layer import Layer
from nx_contentmap.metrics import adjusted_mutual_info as ami

from ..benchmarks import datasets, layers
from ..benchmarks.datasets import links_among
from ..benchmarks.measure import nmi
from ..helpers import ignore_warnings, needs_data, topic_words

GROUPS = np.arange(600) % 4
RNG = np.random.default_rng(2)
GOOD, BUSY = links_among(GROUPS, 9, 0.85, RNG), links_among(GROUPS, 90, 0.25, RNG)
KINDS = {"good": GOOD, "busy": BUSY}
SIGNED = links_among(GROUPS, 6, 0.5, RNG) - links_among(GROUPS, 18, 0.02, RNG)
SEARCHES = {
    "count": partial(cm.content_map, num_communities=4, seed=0),
    "auto": partial(cm.content_map, num_communities="auto", seed=0),
    "tree": lambda *a, seed=0, **k: cm.content_map_hierarchy(*a, seed=seed, **k)[0],
}
WITHOUT_COUNT = {
    "regularized": partial(cm.content_map, regularized=True, seed=0),
    "plain": partial(cm.content_map, seed=0),
}


def as_one_graph(kinds, directed=False):
    G = nx.empty_graph(600, nx.MultiDiGraph if directed else nx.MultiGraph)
    for kind, links in kinds.items():
        G.add_edges_from(np.transpose(sparse.triu(links).nonzero()).tolist(), kind=kind)
    return G


@pytest.mark.parametrize("search", SEARCHES | WITHOUT_COUNT)
@pytest.mark.parametrize("words", [None, topic_words(GROUPS, topical=0.2)])
@ignore_warnings
def test_a_busy_meaningless_kind_does_no_harm(search, words):
    call = (SEARCHES | WITHOUT_COUNT)[search]
    # On links alone, a tree's top scores from 0.72 to 0.97 by the seed.
    seeds = range(20 if search == "tree" and words is None else 1)
    both, alone = (
        np.mean([ami(call(links, words, seed=seed), GROUPS) for seed in seeds])
        for links in (KINDS, GOOD)
    )
    assert both > alone - 0.05
    found = call(KINDS, words)
    assert found.layer_weights["busy"] < 0.05
    assert sum(found.layer_weights.values()) == pytest.approx(1)


def test_every_form_gives_the_same_result():
    G, expected = as_one_graph(KINDS), SEARCHES["count"](KINDS)
    backwards = nx.empty_graph(range(599, -1, -1))
    backwards.add_edges_from(nx.Graph(BUSY).edges)
    for found in (
        SEARCHES["count"](G, layers="kind"),
        SEARCHES["count"](igraph.Graph.from_networkx(G), layers="kind"),
        SEARCHES["count"]({"good": nx.Graph(GOOD), "busy": backwards}),
    ):
        assert found.membership == expected.membership
        assert found.layer_weights == pytest.approx(expected.layer_weights)
    bits = cm.content_map_equation(G, expected, layers="kind")
    assert bits == pytest.approx(expected.codelength)


def test_neither_units_nor_direction_upset_the_kinds():
    rescaled = SEARCHES["count"]({"good": GOOD / 1e6, "busy": BUSY * 1e6})
    assert rescaled.membership == SEARCHES["count"](KINDS).membership
    directed = SEARCHES["count"](as_one_graph(KINDS, directed=True), layers="kind")
    assert ami(directed, GROUPS) > 0.9


@pytest.mark.parametrize("limits", [{}, {"max_size": 200}])
def test_kinds_that_each_tell_a_part_add_up(limits):
    rng = np.random.default_rng(0)
    kinds = {
        "floor": links_among(GROUPS // 2, 30, 0.9, rng),
        "shift": links_among(GROUPS % 2, 8, 0.95, rng),
    }
    assert ami(SEARCHES["count"](kinds, **limits), GROUPS) > 0.9


def test_the_weights_are_shown_and_stored():
    found = SEARCHES["count"]({"<b>good": GOOD, "busy": BUSY})
    assert "&lt;b&gt;good" in found._repr_html_()
    restored = pickle.loads(pickle.dumps(found))
    assert restored.layer_weights == found.layer_weights
    assert restored.confidence == found.confidence
    assert cm.content_map(GOOD).layer_weights == {}


def test_bad_layers_say_what_is_wrong():
    G = as_one_graph({"good": GOOD})
    nx.set_edge_attributes(G, {edge: n for n, edge in enumerate(G.edges)}, "serial")
    G.add_edge(0, 599, serial=-1)
    cases = {
        r"Edge \(0, 599\) has no value": (G, "kind"),
        "kinds of link, and the limit is 100": (G, "serial"),
        "No edge has the attribute 'type'": (G, "type"),
        "'b' lacks 599": ({"a": GOOD, "b": GOOD[:-1, :-1]}, None),
        "'a' lacks 3": ({"a": nx.path_graph(3), "b": nx.path_graph(4)}, None),
        "pass a mapping": (GOOD, "kind"),
        "Leave out layers": (KINDS, "kind"),
        "needs a name and a graph": ({}, None),
        "biadjacency": (GOOD[:50], None),
    }
    for message, (graph, name) in cases.items():
        with pytest.raises(ValueError, match=message):
            cm.content_map(graph, layers=name)
    with pytest.raises(TypeError, match="one kind of link"):
        cm.cesna(KINDS)


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("convert", [sparse.csr_array, nx.Graph])
def test_negative_links_keep_their_ends_apart(search, convert):
    found = SEARCHES[search](convert(SIGNED))
    assert ami(found, GROUPS) > 0.85
    positive = SIGNED.maximum(0)
    assert found.codelength == pytest.approx(cm.content_map_equation(positive, found))


def test_negative_links_alone_are_enough():
    foes = -links_among(GROUPS, 30, 0, np.random.default_rng(0))
    assert ami(SEARCHES["count"](foes), GROUPS) > 0.95


def test_a_correlation_matrix_is_an_ordinary_input():
    rng, groups = np.random.default_rng(0), GROUPS[:160]
    series = 0.6 * rng.normal(size=(4, 150))[groups] + rng.normal(size=(160, 150))
    for search in SEARCHES.values():
        assert ami(search(np.corrcoef(series)), groups) > 0.95


def test_the_searches_that_refuse_negative_links_name_those_that_take_them():
    def papers(links):
        return cm.content_map(links, num_communities=4, regularized=False)

    for call in (*WITHOUT_COUNT.values(), papers, cm.cesna):
        with pytest.raises(ValueError, match=r"weight -1.*num_communities.*hierarchy"):
            call(SIGNED)


def slices(offset, shown=(range(4), range(4))):
    """Unlinked slices of a tissue, each with some of its four layers."""
    rng, parts = np.random.default_rng(1), []
    profiles = 0.6 * rng.normal(size=(4, 25))
    for number, held in enumerate(shown):
        places = rng.random((700, 2))
        layer = np.array(held)[(places[:, 0] * len(held)).astype(int)]
        genes = (
            profiles[layer] + offset * rng.normal(size=25) + rng.normal(size=(700, 25))
        )
        parts.append((datasets.six_nearest(places), genes, layer, [f"s{number}"] * 700))
    links, *others = zip(*parts, strict=True)
    return sparse.block_diag(links, "csr"), *map(np.concatenate, others)


@pytest.mark.parametrize("search", SEARCHES)
def test_batches_get_the_same_regions(search):
    links, genes, truth, batch = slices(2)
    assert ami(SEARCHES[search](links, cm.Points(genes)), truth) < 0.7
    assert ami(SEARCHES[search](links, cm.Points(genes), batch=batch), truth) > 0.85


def test_batches_may_hold_different_regions():
    links, genes, truth, batch = slices(2, ([0, 1, 2], [1, 2, 3], [0, 1, 2, 3]))
    assert ami(SEARCHES["count"](links, cm.Points(genes), batch=batch), truth) > 0.85


def test_slices_that_do_not_differ_need_no_batch():
    links, genes, truth, _ = slices(0)
    assert ami(SEARCHES["auto"](links, cm.Points(genes)), truth) > 0.85


@ignore_warnings
def test_batches_are_taken_out_of_words_and_categories_too():
    links, _, truth, batch = slices(0)
    sample = (batch == "s1") * 1
    fields = [sparse.hstack([topic_words(truth), topic_words(sample, 1, 1)]), sample]
    found = SEARCHES["count"](links, fields, batch=batch)
    assert ami(found, truth) > 0.85
    assert found.relevance["values"] == 0


def test_bad_batches_say_what_is_wrong():
    words = topic_words(GROUPS)
    cases = {
        "one value for each of the 600 nodes": (words, [0, 1], {}),
        "node 0 is None": (words, [None] + [1] * 599, {}),
        "there are none": (None, GROUPS, {}),
        "needs the regularized search": (words, GROUPS, {"regularized": False}),
    }
    for message, (content, batch, options) in cases.items():
        with pytest.raises(ValueError, match=message):
            cm.content_map(GOOD, content, batch=batch, **options)
    with pytest.warns(cm.InputWarning, match="too small.*'few'"):
        SEARCHES["count"](GOOD, words, batch=["few"] * 3 + ["many"] * 597)


@pytest.mark.parametrize("names", [None, [f"ACGT{n}-1" for n in range(1400)]])
def test_anndata_goes_in_and_takes_the_result_back(names):
    links, genes, truth, batch = slices(2)
    index = names or list(map(str, range(1400)))
    adata = anndata.AnnData(obs=pd.DataFrame({"sample": pd.Categorical(batch)}, index))
    adata.obsp["spatial_connectivities"] = sparse.csr_matrix(links)
    adata.obsm["X_pca"] = genes.astype(np.float32)
    result = cm.content_map(
        adata.obsp["spatial_connectivities"],
        cm.Points(adata.obsm["X_pca"]),
        batch=adata.obs["sample"],
        num_communities=4,
    )
    adata.obs["region"] = result.to_frame()["community"]
    assert ami(adata.obs["region"].to_numpy(), truth) > 0.85
    assert result.summary()["central_members"][0].split(";")[0] in index


@needs_data
def test_real_layers_and_samples():
    kinds, words, truth = datasets.acm_layers()
    found = cm.content_map(kinds, words, num_communities=3, tfidf=True, seed=0)
    assert nmi(found, truth) > 0.66
    kinds, _, truth = datasets.aucs()
    for given in (kinds, layers.with_random_kind(kinds)):
        assert nmi(cm.content_map(given, num_communities=8, seed=0), truth) > 0.89
    links, genes, truth, batch = layers.beside_a_copy("151507")
    found = cm.content_map(
        links, cm.Points(genes), batch=batch, num_communities=7, seed=0
    )
    assert nmi(found, truth) > 0.64


@pytest.mark.parametrize("directed", [False, True])
def test_a_fit_has_the_modularity_of_networkx_with_or_without_pieces(directed):
    G, rng = nx.gnm_random_graph(40, 200, 0, directed), np.random.default_rng(0)
    nx.set_edge_attributes(G, {edge: rng.uniform(1, 5) for edge in G.edges}, "weight")
    layer = Layer.of(nx.to_scipy_sparse_array(G), directed)
    pieces, owners = np.arange(40) % 6, np.arange(6) // 2
    groups = [set(np.flatnonzero(owners[pieces] == each)) for each in range(3)]
    for fit in layer.fit(owners[pieces]), layer.fits(pieces)(owners):
        expected = nx.community.modularity(G, groups)
        assert fit.inside - fit.chance == pytest.approx(expected, abs=1e-6)
