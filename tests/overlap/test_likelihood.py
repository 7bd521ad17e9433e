from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from nx_contentmap._overlap.fit import AffiliationObjective, Ascent
from nx_contentmap._overlap.likelihood import LinkModel, Part
from nx_contentmap._overlap.logistic import AttributeModel
from nx_contentmap._overlap.seeding import seed_costs, start
from nx_contentmap._support.arrays import used_columns

from ..benchmarks.datasets import planted
from ..helpers import blocks, seeds

SIZE, WIDTH, COUNT = 16, 7, 3
parts = st.sampled_from([None, False, True])


def case(seed, held_out=None):
    rng = np.random.default_rng(seed)
    fields = np.arange(WIDTH) % 2
    known = rng.random((SIZE, 2)) < 0.8
    has = sparse.csr_array(
        (rng.random((SIZE, WIDTH)) < 0.4) & known[:, fields], dtype=float
    )
    attributes = AttributeModel(has, known, fields, np.array([0.5, 1.5])[fields])
    objective = AffiliationObjective(
        LinkModel(blocks(2, SIZE // 2, 4, 2, seed)[0]), attributes, 0.4, 0.3
    )
    if held_out is not None:
        folds = rng.integers(10, size=SIZE), rng.integers(10, size=WIDTH)
        objective = objective.restricted(Part(*folds, held_out))
    strengths = rng.uniform(0.05, 1, (SIZE, COUNT))
    return objective, strengths, rng.normal(size=(COUNT + 1, WIDTH))


def link_likelihood(links, strengths):
    return links.log_likelihood(strengths, links.rates(strengths))


def slopes(function, point, step=1e-6):
    nudges = step * np.eye(point.size).reshape(-1, *point.shape)
    rises = [function(point + nudge) - function(point - nudge) for nudge in nudges]
    return np.reshape(rises, point.shape) / (2 * step)


@given(seeds, parts)
def test_the_fast_likelihoods_are_the_all_pairs_ones(seed, held_out):
    objective, strengths, weights = case(seed, held_out)
    links, attributes, part = (
        objective.links,
        objective.attributes,
        objective.links.part,
    )
    linked, has, naive = links.links.toarray(), attributes.has.toarray(), 0
    for u, v in combinations(range(SIZE), 2):
        if not part or part.has(part.node_folds[u], part.node_folds[v]):
            apart = np.exp(-links.background - strengths[u] @ strengths[v])
            naive += np.log(1 - apart if linked[u, v] else apart)
    assert link_likelihood(links, strengths) == pytest.approx(naive)

    naive = 0
    for u, k in np.argwhere(attributes.known[:, attributes.fields]):
        if not part or part.has(part.node_folds[u], part.attribute_folds[k]):
            chance = 1 / (1 + np.exp(-weights[:, k] @ [*strengths[u], 1]))
            naive += attributes.importance[k] * np.log(
                chance if has[u, k] else 1 - chance
            )
    assert attributes.log_likelihood(strengths, weights) == pytest.approx(naive)
    assert attributes.by_node(strengths, weights)[0].sum() == pytest.approx(naive)


@pytest.mark.parametrize("held_out", [None, False])
@pytest.mark.parametrize("seed", range(3))
def test_gradients_match_finite_differences(seed, held_out):
    objective, strengths, weights = case(seed, held_out)
    links, attributes = objective.links, objective.attributes
    pairs = [
        (
            links.pulls(strengths, links.rates(strengths)) - links.partners(strengths),
            slopes(lambda F: link_likelihood(links, F), strengths),
        ),
        (
            attributes.by_node(strengths, weights)[1],
            slopes(lambda F: attributes.log_likelihood(F, weights), strengths),
        ),
        (
            attributes.weight_gradient(strengths, weights)[1],
            slopes(lambda W: attributes.log_likelihood(strengths, W), weights),
        ),
    ]
    for exact, measured in pairs:
        assert exact == pytest.approx(measured, abs=1e-5)


@given(seeds)
def test_the_objective_never_falls(seed):
    objective, strengths, _ = case(seed)
    fit = Ascent(objective, strengths)
    values = [fit.value]
    for _ in range(15):
        fit.iterate()
        values.append(fit.value)
    assert np.diff(values).min() > -1e-9
    assert values[-1] > values[0]
    assert values[-1] == pytest.approx(
        Ascent(objective, fit.strengths, fit.weights).value
    )
    assert fit.strengths.min() >= 0


def test_seed_costs_are_made_of_networkxs_measures():
    G = nx.karate_club_graph()
    expected = [nx.conductance(G, {u, *G[u]}) - nx.clustering(G, u) / 2 for u in G]
    links = nx.to_scipy_sparse_array(G, weight=None, dtype=float)
    assert seed_costs(links) == pytest.approx(expected)


def rare_attributes():
    rng = np.random.default_rng(0)
    has = sparse.csr_array(rng.random((2000, 300)) < np.geomspace(0.002, 0.3, 300))
    model = AttributeModel(
        has.astype(float), np.ones((2000, 1), bool), np.zeros(300, int), np.ones(300)
    )
    weights = np.vstack([rng.normal(size=(2, 300)), model.base_rates()])
    return model, rng.random((2000, 2)), weights


def test_a_sample_of_absences_stands_for_all_of_them():
    model, strengths, weights = rare_attributes()
    sampled = model.sampled_for(2)
    cells = sum(
        (block.nodes.stop - block.nodes.start)
        * (block.attributes.stop - block.attributes.start)
        for block, _ in sampled._blocks()
    )
    assert cells < 8 * model.has.nnz
    estimate = sampled.log_likelihood(strengths, weights)
    assert estimate == pytest.approx(model.log_likelihood(strengths, weights), rel=0.01)
    assert sampled.by_node(strengths, weights)[0].sum() == pytest.approx(estimate)


def test_the_samples_gradients_are_its_own(monkeypatch):
    monkeypatch.setattr(AttributeModel, "_precision", float)  # for such small steps
    model, strengths, weights = rare_attributes()
    likelihood, rng = model.sampled_for(2).log_likelihood, np.random.default_rng(1)
    along_f, along_w = (1e-6 * rng.normal(size=x.shape) for x in (strengths, weights))
    rise = likelihood(strengths + along_f, weights + along_w)
    rise -= likelihood(strengths - along_f, weights - along_w)
    expected = (model.sampled_for(2).by_node(strengths, weights)[1] * along_f).sum()
    expected += (
        model.sampled_for(2).weight_gradient(strengths, weights)[1] * along_w
    ).sum()
    assert rise / 2 == pytest.approx(expected, rel=1e-4)


def all_pairs_likelihood(model, strengths, weights):
    logits = strengths @ weights[:-1] + weights[-1]
    terms = model.has.toarray() * logits - np.logaddexp(0, logits)
    counted = model.known[:, model.fields] * model.importance
    if part := model.part:
        counted *= part.has(part.node_folds[:, None], part.attribute_folds)
    return terms * counted


def test_samples_are_right_on_average_with_gaps_shares_and_held_out_pairs():
    model, strengths, weights = rare_attributes()
    rng, fields = np.random.default_rng(2), np.arange(300) % 2
    known = rng.random((2000, 2)) < 0.7
    has = sparse.csr_array(model.has.toarray() * known[:, fields])
    part = Part(rng.integers(10, size=2000), rng.integers(10, size=300), False)
    model = AttributeModel(has, known, fields, 0.5 + fields).restricted(part)
    exact = all_pairs_likelihood(model, strengths, weights).sum(axis=0)
    assert model.by_attribute(strengths, weights) == pytest.approx(exact, rel=1e-5)

    sample, estimates = model.sampled_for(2), []
    for _ in range(60):
        sample = sample.redrawn()
        estimates.append(sample.by_attribute(strengths, weights))
    assert estimates[0] != pytest.approx(exact, rel=0.02)
    assert np.mean(estimates, axis=0) == pytest.approx(exact, rel=0.02)


@pytest.mark.parametrize("scale", [30, 1000])
def test_large_logits_do_not_overflow(scale):
    objective, strengths, weights = case(0, held_out=False)
    model, weights = objective.attributes, scale * weights
    exact = all_pairs_likelihood(model, strengths, weights)
    assert model.by_node(strengths, weights)[0] == pytest.approx(exact.sum(axis=1))
    assert model.by_attribute(strengths, weights) == pytest.approx(exact.sum(axis=0))


def test_a_sampled_fit_is_as_good_on_all_pairs_as_on_its_sample():
    links, words, _ = planted(1500, group_size=150, degree=2, vocabulary=3000)
    has = used_columns(sparse.csr_array(words > 0, dtype=float))[0]
    width = has.shape[1]
    model = AttributeModel(
        has, np.ones((1500, 1), bool), np.zeros(width, int), np.ones(width)
    )
    strengths = start(links, seed_costs(links), 10, np.random.default_rng(0))
    fit = Ascent(AffiliationObjective(LinkModel(links), model, 0.5), strengths)
    first = fit.exact_log_likelihood()
    fit.run()
    assert fit.exact_log_likelihood() - first > 0.8 * (fit.log_likelihood - first) > 0


@given(seeds)
def test_a_lone_step_gains_what_its_screening_says(seed):
    objective, strengths, _ = case(seed)
    links, rng = objective.links, np.random.default_rng(seed)
    steps = strengths * rng.choice([-1, 0, 0.5], strengths.shape)
    said = links.odds_gains(steps, strengths, links.rates(strengths))
    said -= (steps * links.partners(strengths)).sum(axis=1)
    before = link_likelihood(links, strengths)
    true = [
        link_likelihood(links, strengths + steps * alone[:, None]) - before
        for alone in np.eye(SIZE)
    ]
    assert said == pytest.approx(true, abs=1e-4)
