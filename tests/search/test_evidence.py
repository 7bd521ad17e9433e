"""Attributes help, and never hurt."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import nx_contentmap as cm
from nx_contentmap.metrics import adjusted_mutual_info

from ..benchmarks import datasets
from ..helpers import blocks, ignore_warnings, needs_data, topic_words

MODES = [{"num_communities": 6}, {"num_communities": "auto"}, {"regularized": True}]
LINKS, TRUTH = blocks(6, 80, inside=16, between=6)


def junk(size=480, seed=0):
    rng = np.random.default_rng(seed)
    words = [set(row) for row in rng.integers(300, size=(size, 10)).tolist()]
    return pd.DataFrame(
        {
            "kind": rng.choice(list("abcdefgh"), size),
            "amount": rng.random(size),
            "words": words,
        }
    )


@pytest.mark.parametrize("mode", MODES, ids=str)
def test_junk_is_left_out_with_one_warning(mode):
    with pytest.warns(cm.InputWarning) as caught:
        found = cm.content_map_communities(LINKS, junk(), seed=0, **mode)
    [warning] = caught
    assert "'kind', 'amount', 'words'" in str(warning.message)
    assert "regularized=False" in str(warning.message)
    assert found == cm.content_map_communities(LINKS, seed=0, **mode)
    assert adjusted_mutual_info(found, TRUTH) > 0.97


@ignore_warnings
@pytest.mark.parametrize("seed", range(3))
def test_relevance_is_exactly_0_for_chance_and_rises_with_agreement(seed):
    table = junk(seed=seed).assign(true=TRUTH)
    table["half"] = np.where(
        np.arange(480) % 2, TRUTH, table["kind"].factorize()[0] % 6
    )
    relevance = cm.content_map(LINKS, table, seed=0).relevance
    assert relevance["kind"] == relevance["amount"] == relevance["words"] == 0
    assert 0 < relevance["half"] < relevance["true"] <= 1


def test_the_plain_search_names_the_option_unless_it_is_given_a_weight():
    with pytest.warns(cm.InputWarning, match="'kind'.*regularized=True"):
        plain = cm.content_map(LINKS, junk()["kind"], seed=0)
    weighed = cm.content_map(LINKS, junk()["kind"], content_weight=1, seed=0)
    assert plain.membership == weighed.membership


@ignore_warnings
@pytest.mark.parametrize("mode", MODES, ids=str)
@pytest.mark.parametrize("directed", [False, True])
def test_true_words_help_sparse_links_despite_junk_gaps_and_weights(mode, directed):
    links, truth = blocks(6, 200, inside=5, between=2)
    rng = np.random.default_rng(0)
    arcs = sparse.triu(links).tocsr()
    arcs.data = rng.integers(1, 4, arcs.nnz).astype(float)
    words = topic_words(truth).multiply(rng.random((1200, 1)) < 0.9)
    helped, alone = (
        adjusted_mutual_info(
            cm.content_map(arcs, given, directed=directed, seed=0, **mode), truth
        )
        for given in ([words, junk(1200)], None)
    )
    # Without a count, the map equation keeps some small pockets that a directed walk
    # cannot leave as communities of their own, and AMI counts those against it.
    floor = 0.75 if directed and "regularized" in mode else 0.85
    assert helped > max(alone + 0.1, floor)


def test_a_small_graph_trusts_the_attributes():
    table = pd.Series(list("aaabbb"))
    result = cm.content_map(nx.cycle_graph(6), table, regularized=True, seed=0)
    assert result.communities == [{0, 1, 2}, {3, 4, 5}]


def test_weights_multiply_the_evidence():
    rows, columns = np.arange(400) // 200, np.arange(400) % 2
    alike = (rows[:, None] == rows) * 1.0 + (columns[:, None] == columns)
    links = np.triu(np.random.default_rng(0).random((400, 400)) < 0.01 * alike, 1)
    for weights, truth in (((5, 1), rows), ((1, 5), columns)):
        fields = [
            cm.Category(v, weight=w)
            for v, w in zip((rows, columns), weights, strict=True)
        ]
        found = cm.content_map(links | links.T, fields, num_communities=2, seed=0)
        assert adjusted_mutual_info(found, truth) > 0.95


@pytest.mark.parametrize("count", [4, "auto"])
def test_a_complete_graph_splits_by_its_weights(count):
    groups = np.arange(100) // 25
    weights = np.random.default_rng(1).random((100, 100)) * (
        1 + (groups[:, None] == groups)
    )
    found = cm.content_map(weights + weights.T, num_communities=count, seed=0)
    assert adjusted_mutual_info(found, groups) == 1


def test_direction_counts_where_it_is_the_only_signal():
    rng, groups = np.random.default_rng(0), np.arange(300) // 100
    linked = np.triu(rng.random((300, 300)) < 0.1, 1)
    forward = np.where(
        groups[:, None] == groups,
        rng.random((300, 300)) < 0.5,
        groups[:, None] < groups,
    )
    arcs = (linked & forward) | (linked & ~forward).T
    with pytest.warns(UserWarning, match="no more links than chance"):
        found = cm.content_map(arcs, num_communities=3, seed=0)
    assert adjusted_mutual_info(found, groups) > 0.6


@ignore_warnings
def test_no_count_is_a_cliff():
    links, table, truth = datasets.patches(60, 100)
    scores = [
        adjusted_mutual_info(
            cm.content_map(links, table, num_communities=k, seed=0), truth
        )
        for k in (100, 101, 200, 201)
    ]
    assert scores[::2] == pytest.approx(scores[1::2], abs=0.03)


@ignore_warnings
def test_on_a_lattice_the_values_mostly_choose_among_cuts():
    links, table, truth = datasets.patches(80, 100, seed=1)
    found = [
        cm.content_map(links, table, num_communities=100, seed=s) for s in range(7)
    ]
    scores = [adjusted_mutual_info(each, truth) for each in found]
    assert np.median(scores) > 0.935  # the links alone lead to 0.91


def test_auto_says_that_a_random_graph_has_no_structure():
    G = nx.gnm_random_graph(1000, 5000, seed=0)
    with pytest.warns(cm.ContentMapWarning) as caught:
        cm.content_map(G, junk(1000), num_communities="auto", seed=0)
    assert any("no structure" in str(warning.message) for warning in caught)


def test_a_giant_among_few_others_is_warned_of():
    G = nx.disjoint_union(nx.complete_graph(60), nx.complete_graph(2))
    with pytest.warns(cm.ScaleWarning, match="holds 60 of the 62"):
        cm.content_map(G, num_communities=2, connected=True, seed=0)


@ignore_warnings
def test_a_start_does_not_cancel_regularized():
    words = topic_words(TRUTH)
    start = cm.content_map(LINKS, words, seed=0)
    warm = cm.content_map(LINKS, words, initial_partition=start, regularized=True)
    assert len(start.communities) > len(warm.communities) == 6


@needs_data
@pytest.mark.parametrize("name", ["cora", "citeseer"])
def test_citations_do_as_well_in_either_direction(name):
    links, words, truth = datasets.stored(name)
    options = {"num_communities": len(set(truth)), "tfidf": True, "seed": 0}
    first, *others = (
        adjusted_mutual_info(cm.content_map(each, words, **options), truth)
        for each in (datasets.simple(links), links, links.T)
    )
    assert min(others) > first - 0.03
