"""Each stage of the count search, on its own."""

import numpy as np
import pytest
from scipy import sparse
from scipy.cluster import hierarchy
from sklearn.metrics import adjusted_rand_score as agreement

import nx_contentmap as cm
from nx_contentmap._adapters import adapt
from nx_contentmap._calls.reading import Reading, read_problem
from nx_contentmap._engine.constraints import FREE, Constraints
from nx_contentmap._models import dirichlet
from nx_contentmap._models.gaussian import GaussianModel
from nx_contentmap._search.count.choose import choose_grouping
from nx_contentmap._search.count.refine import mean_field, recluster
from nx_contentmap._search.count.starts import clustered, merged, with_pins
from nx_contentmap._search.model import Model
from nx_contentmap._support.kmeans import centres_of, join_by_ward, nearest

from ..benchmarks import datasets
from ..helpers import blocks, topic_words

LINKS, TRUTH = blocks(5, 120, inside=6, between=3)
WORDS = topic_words(TRUTH, topical=0.3)
POINTS = np.eye(5, 40)[TRUTH] * 2.5 + np.random.default_rng(0).normal(size=(600, 40))
CONTENT = {"words": WORDS, "points": cm.Points(POINTS)}
UNPINNED = np.full(600, FREE)


def evidence_of(links, content=None):
    return read_problem(adapt(links), content, Reading()).search_likelihood(1)


def spoiled(share):
    rng = np.random.default_rng(1)
    return np.where(rng.random(600) < share, rng.integers(5, size=600), TRUTH)


@pytest.mark.parametrize("kind", CONTENT)
def test_the_judge_prefers_the_truth_and_finds_no_surplus_in_chance(kind):
    likelihood = evidence_of(LINKS, CONTENT[kind])
    gains = [likelihood.gain(spoiled(share)) for share in (0, 0.2, 0.5, 1)]
    assert gains == sorted(gains, reverse=True)
    assert likelihood.penalized_gain(TRUTH) > 0 > likelihood.penalized_gain(spoiled(1))
    assert likelihood.gain(TRUTH) > evidence_of(LINKS).gain(TRUTH) + 300


def test_a_cloud_gains_nothing_from_modules_of_one_point():
    gain = GaussianModel.of(POINTS.astype(np.float32), 1).gains(np.arange(600))
    assert gain(np.arange(600)) < 1 < 500 < gain(TRUTH)


def test_the_quick_code_length_of_counts_is_the_exact_one():
    rng = np.random.default_rng(0)
    start, steps = np.exp(rng.uniform(-9, 8, 5000)), rng.geometric(0.2, 5000) / 2
    quick = dirichlet.quick_log_rising_factorial(
        start.astype("f4"), steps.astype("f4")
    ).sum()
    assert quick == pytest.approx(
        dirichlet.log_rising_factorial(start, steps).sum(), rel=1e-3
    )


def test_smoothed_points_are_nearer_their_groups_than_the_raw_ones():
    def mistakes(points):
        return np.mean(nearest(points, centres_of(points, TRUTH, 5)) != TRUTH)

    view = Model.of(evidence_of(LINKS, CONTENT["points"])).embeddings(5)[0]
    assert mistakes(view) < mistakes(POINTS) / 2


def test_the_links_get_a_view_only_where_the_content_has_too_few_dimensions():
    rich, poor = (
        Model.of(evidence_of(LINKS, cm.Category(values)))
        for values in (TRUTH, TRUTH > 1)
    )
    assert rich.content_spans(5)
    assert not poor.content_spans(5)
    assert len(poor.embeddings(5)) >= len(rich.embeddings(5)) + 2


def test_joining_by_ward_is_scipys_on_single_points():
    steps, costs = join_by_ward(POINTS[::20], np.ones(30))
    tree = hierarchy.ward(POINTS[::20])
    assert costs[::-1] == pytest.approx(tree[:, 2] ** 2 / 2)
    assert agreement(steps[3], hierarchy.fcluster(tree, 4, "maxclust")) == 1


@pytest.mark.parametrize("seed", range(3))
def test_clustering_misses_none_of_many_clear_groups(seed):
    rng, truth = np.random.default_rng(seed), np.arange(2500) % 25
    points = (np.eye(25)[truth] + rng.normal(0, 0.13, (2500, 25))).astype(np.float32)
    assert agreement(clustered(points, 25, rng), truth) > 0.99


def test_pinned_nodes_give_their_labels_to_their_clusters():
    pins = UNPINNED.copy()
    pins[[0, 1, 130, 131]] = 1, 1, 0, 0
    found = with_pins(np.eye(5, dtype="f4")[TRUTH], TRUTH, 5, pins)
    assert agreement(found, TRUTH) == 1
    assert found[[50, 150]].tolist() == [1, 0]


def test_merging_keeps_groups_apart_on_its_way_to_the_count():
    links, words, truth = datasets.planted(2400, degree=14)
    found = merged(evidence_of(links, words), Constraints(40), np.random.default_rng(0))
    assert 40 <= found.max() + 1 < 120
    assert cm.metrics.accuracy(found, truth) > 0.97


@pytest.mark.parametrize("kind", CONTENT)
def test_each_refinement_mends_a_spoiled_partition_on_its_own(kind):
    embedding, start = Model.of(evidence_of(LINKS, CONTENT[kind])), spoiled(0.4)
    blind = np.zeros((600, 1), np.float32)  # points that say nothing
    liked = recluster(embedding, blind, start, 5, UNPINNED)
    moved = mean_field(embedding, start, 5)[0].argmax(axis=1)
    assert agreement(start, TRUTH) < 0.45
    assert agreement(liked, TRUTH) > 0.7
    assert agreement(moved, TRUTH) > 0.95


@pytest.mark.parametrize("count", [3, 11, 26])
@pytest.mark.parametrize("with_words", [False, True])
def test_the_choice_finds_clear_groups(count, with_words):
    links, truth = blocks(count, 60, inside=12, between=3)
    likelihood = evidence_of(links, topic_words(truth) if with_words else None)
    grouping = choose_grouping(Model.of(likelihood))
    assert (grouping.count, grouping.clear) == (count, True)


def test_the_choice_gives_the_outer_groups_when_asked():
    links, words, _ = datasets.planted_tree(16, (12, 2, 0.5, 0.1))
    embedding = Model.of(evidence_of(links, words))
    assert choose_grouping(embedding).count == 16
    assert choose_grouping(embedding, coarsest=True).count == 4


def test_the_choice_finds_no_surplus_in_a_random_graph():
    upper = sparse.triu(sparse.random_array((800, 800), density=0.015, rng=0), 1) > 0
    assert choose_grouping(Model.of(evidence_of(upper + upper.T))).penalized_gain < 0


def test_outliers_get_no_communities_of_their_own():
    links, _, truth = datasets.patches(40, 5)
    rng = np.random.default_rng(0)
    points = np.eye(5, 32)[truth] * 2 + rng.normal(size=(1600, 32))
    points[rng.choice(1600, 20, replace=False)] += 300 * np.eye(20, 32, 5)
    found = cm.content_map(links, cm.Points(points), num_communities=30, seed=0)
    assert min(map(len, found.communities)) > 3
