from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nx_contentmap._adapters import adapt
from nx_contentmap._calls.reading import Reading, read_problem
from nx_contentmap._engine.moves import best_moves
from nx_contentmap._engine.partition import Partition
from nx_contentmap._engine.sweeps import Sweeper
from nx_contentmap._engine.table import MassTable
from nx_contentmap._objectives.codelength import codelength
from nx_contentmap._objectives.network import Parents
from nx_contentmap._objectives.objective import RegularizedObjective
from nx_contentmap._support.aggregation import sum_by_key
from nx_contentmap._support.arrays import plogp

from ..helpers import (
    ignore_warnings,
    random_case,
    random_modules,
    seeds,
    walks,
)

pytestmark = ignore_warnings

# At the largest α, log Γ is in the millions, and its last digit is worth 1e-9.
ROUNDING = {"papers": 1e-9, "regularized": 1e-8, "planted": 1e-8, "nested": 1e-9}

objectives = st.sampled_from(list(ROUNDING))


def case(seed, walk, objective, most=14):
    links, content, options = random_case(seed, walk, most)
    rng, contents = np.random.default_rng(seed), [content, content[::-1, :2]]
    modules = random_modules(rng, len(links), min(4, len(links)))
    problem = read_problem(adapt(links), contents, Reading(**options))
    network = problem.network.with_content(problem.content, 0.7)
    likelihood = replace(
        problem.likelihood,
        fields=[f for f in problem.likelihood.fields if f.present.any()],
    )
    if objective == "regularized":
        network = RegularizedObjective(problem.network, 1, likelihood).network(modules)
    elif objective == "planted":
        network = likelihood.network(modules)
    elif objective == "nested":
        network = replace(
            network, parents=Parents(np.zeros_like(modules), rng.random(1))
        )
    return network, modules, rng


def change_if(network, modules, nodes, targets):
    moved = modules.copy()
    moved[nodes] = targets
    return codelength(network, moved) - codelength(network, modules)


@given(seeds, walks, objectives)
def test_the_predicted_gain_is_the_best_recomputed_one(seed, walk, objective):
    network, modules, _ = case(seed, walk, objective)
    partition, nodes = Partition(network, modules), np.arange(network.size)
    moves = best_moves(partition, nodes, partition.among(nodes, np.unique(modules)))
    predicted = dict(zip(moves.nodes, moves.changes, strict=True))
    for node in nodes:
        best = min(
            change_if(network, modules, node, t) for t in range(modules.max() + 2)
        )
        assert predicted.get(node, 0) == pytest.approx(best, abs=ROUNDING[objective])


@given(seeds, walks, objectives)
def test_moves_made_together_report_their_true_change(seed, walk, objective):
    network, modules, rng = case(seed, walk, objective)
    partition = Partition(network, modules)
    for _ in range(4):
        nodes = rng.permutation(network.size)[: network.size // 2 + 1]
        shifts = rng.integers(1, network.size, len(nodes))
        targets = (partition.modules[nodes] + shifts) % network.size
        expected = change_if(network, partition.modules, nodes, targets)
        assert partition.move(nodes, targets) == pytest.approx(
            expected, abs=ROUNDING[objective]
        )


@given(seeds, walks, objectives)
def test_sweeps_save_what_they_say(seed, walk, objective):
    network, modules, rng = case(seed, walk, objective, most=60)
    partition = Partition(network, modules)
    saved = Sweeper(partition, rng).run(5, 0)
    assert saved >= 0
    after = codelength(network, partition.modules)
    assert after == pytest.approx(
        codelength(network, modules) - saved, abs=ROUNDING[objective]
    )


@given(seeds, walks, objectives)
def test_aggregation_keeps_the_objective(seed, walk, objective):
    network, groups, rng = case(seed, walk, objective)
    coarse = network.aggregate(groups)
    modules = random_modules(rng, coarse.size, 3)
    # The visit rates' own entropy is the one term that depends on what a node is.
    shift = plogp(coarse.flow).sum() - plogp(network.flow).sum()
    expected = codelength(network, modules[groups])
    assert codelength(coarse, modules) + shift == pytest.approx(
        expected, abs=ROUNDING[objective]
    )


@given(seeds)
def test_the_mass_table_agrees_with_a_dense_array(seed):
    rng = np.random.default_rng(seed)
    table, dense = MassTable(50, 300, cells=10), np.zeros((50, 300))
    for _ in range(6):
        modules, values = rng.integers(50, size=400), rng.integers(300, size=400)
        ones, values = np.ones(400, int), values.astype(np.int32)
        found, mass = table.find(modules, ones, values)
        assert np.array_equal(np.bincount(found, mass, 400), dense[modules, values])
        slots = table.claim(modules, ones, values)
        np.add.at(table.mass, slots, 1)
        np.add.at(dense, (modules, values), 1)


@pytest.mark.parametrize("largest", [5, 1000, 2**20, 2**40, 2**62])
def test_sums_by_key_at_every_key_width(largest):
    rng = np.random.default_rng(0)
    keys, weights = rng.choice(rng.integers(largest, size=40), 100), rng.random(100)
    distinct, sums = sum_by_key(keys, weights)
    assert distinct.tolist() == sorted(set(keys.tolist()))
    assert sums == pytest.approx([weights[keys == key].sum() for key in distinct])
