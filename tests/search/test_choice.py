"""Which search runs, what a result says of it, and a model from outside."""

import logging
import random
from dataclasses import dataclass

import networkx as nx
import numpy as np
import pytest

import nx_contentmap as cm
from nx_contentmap._engine.constraints import Constraints
from nx_contentmap._models.base import AttributeModel
from nx_contentmap._objectives.layer import Layer
from nx_contentmap._objectives.likelihood import JointLikelihood
from nx_contentmap._objectives.links import LinkStatistics
from nx_contentmap._search.count.search import count_search
from nx_contentmap._search.preparing import prepared
from nx_contentmap.metrics import adjusted_mutual_info as ami

from ..helpers import blocks, ignore_warnings, topic_words

pytestmark = ignore_warnings
LINKS, TRUTH = blocks(4, 100, inside=4, between=4)
WORDS = topic_words(TRUTH)


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ({}, "recursive"),
        ({"method": "top_down"}, "top_down"),
        ({"method": "bottom_up"}, "bottom_up"),
        ({"regularized": True}, "regularized"),
        ({"batch": np.arange(400) % 2}, "regularized"),
        ({"fixed": {0: 0}}, "fixed"),
        ({"fixed": {0: 0}, "regularized": False}, "recursive"),
        ({"num_communities": "auto"}, "count"),
        ({"num_communities": 4, "fixed": {0: 0}}, "count"),
        ({"num_communities": 4, "regularized": False}, "plain_count"),
    ],
)
def test_the_options_name_one_search(options, name):
    settings = cm.content_map(LINKS, WORDS, seed=7, **options).settings
    assert (settings["search"], settings["seed"]) == (name, 7)
    assert settings["num_communities"] == (4 if "count" in name else None)


@pytest.mark.parametrize("call", [cm.content_map, cm.content_map_hierarchy])
@pytest.mark.parametrize("make", [lambda: None, random.Random, np.random.default_rng])
def test_the_seed_in_the_settings_repeats_the_run(call, make):
    G = nx.grid_2d_graph(15, 15)
    first = call(G, seed=make())
    assert call(G, seed=first.settings["seed"]).to_frame().equals(first.to_frame())


def test_the_log_is_silent_until_it_is_asked_for(caplog):
    cm.content_map(LINKS, WORDS, num_communities="auto", seed=0)
    assert not caplog.records
    with caplog.at_level(logging.INFO, "nx_contentmap"):
        cm.content_map(LINKS, WORDS, num_communities="auto", seed=0)
    assert "Search: count" in caplog.text
    assert "Found 4 communities" in caplog.text


def test_a_regularized_sweep_that_starts_at_zero_uses_the_attributes():
    sweep = cm.content_weight_sweep(LINKS, WORDS, [0, 1], regularized=True, seed=0)
    assert ami(sweep[1], TRUTH) > ami(sweep[0], TRUTH) + 0.2


def test_confidence_counts_what_was_forced_in():
    other = cm.Category(np.arange(400) % 4)
    forced = cm.content_map(LINKS, other, num_communities=4, content_weight=30, seed=0)
    assert min(forced.confidence.values()) > 0


@dataclass
class PoissonModel(AttributeModel):
    """One count for each node, with a rate for each module."""

    numbers: np.ndarray
    weight: float = 1

    def __post_init__(self):
        self.present = np.ones(len(self.numbers), bool)
        self.lengths = np.ones(len(self.numbers))

    def rows(self):
        return np.sqrt(self.numbers, dtype=np.float32)[:, None]

    def among(self, nodes):
        return PoissonModel(self.numbers[nodes], self.weight)

    def gains(self, pieces):
        def gain(modules):
            labels = modules[pieces]
            sums = np.bincount(labels, self.numbers)
            return sums @ np.log(sums / np.bincount(labels) / self.numbers.mean())

        return gain

    def scores(self, modules, count):
        own, numbers = modules[:, None] == np.arange(count), self.numbers[:, None]
        sums = np.bincount(modules, self.numbers, count) - own * numbers
        rates = (sums + 1) / (own.sum(axis=0) - own + 1)
        return (numbers * np.log(rates) - rates).astype(np.float32)


@pytest.mark.parametrize("limits", [{}, {"max_size": 100}])
def test_a_model_from_outside_helps_a_search(limits):
    rng = np.random.default_rng(0)
    links = JointLikelihood(LinkStatistics([Layer.of(LINKS, directed=False)]))
    both = links.with_fields([PoissonModel(rng.poisson(4 + 9 * TRUTH))])
    alone, helped = (
        ami(count_search(prepared(each), Constraints(4, **limits), rng), TRUTH)
        for each in (links, both)
    )
    assert helped > alone + 0.05
