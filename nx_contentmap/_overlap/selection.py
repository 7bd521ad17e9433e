"""Choosing CESNA's settings by held-out likelihood, and fitting with them."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from .._support.arrays import Floats
from .._support.parallel import Workers
from .cover import belonging, fit_distinct
from .fit import AffiliationObjective, Ascent
from .likelihood import FOLDS, LinkModel, Part
from .seeding import seed_costs, start

# The paper's own candidates.
ATTRIBUTE_WEIGHTS = (0.25, 0.5, 0.75)
L1_PENALTIES = (0.1, 1.0)
MOST_CELLS = 200_000_000  # nodes × communities
# Each about a fifth above the last, since nearer counts predict alike.
_COUNTS = (1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 17, 20, 25, 30, 36, 45, 56, 70, 85, 100)
# So many counts beyond the best are tried, all at once whatever the executor, so that
# it changes no result.
_AHEAD = 4
_ROUGHLY_SETTLED = 2e-4  # the order of the counts is clear long before a fit settles
# Within this part of the best gain over no communities, a count is about as good.
_ABOUT_AS_GOOD, _CLEARLY_WORSE = 0.05, 0.2
# A tenth of a small graph is a noisy sample: hold out further tenths, one at a time,
# until this many links have had their turn.
_ENOUGH_HELD_OUT, _MOST_SPLITS = 200, 5
# Parts of a fit's predictions; a better one lies near one of these.
_TRUSTS = (1, 0.7, 0.4)
_SURE_STRENGTH = 1.0  # two such members link more often than not


class Setting(NamedTuple):
    num_communities: int
    attribute_weight: float
    l1_penalty: float


class Fit(NamedTuple):
    setting: Setting
    strengths: Floats
    weights: Floats
    value: float  # of the objective, with its penalty
    log_likelihood: float


class _Score(NamedTuple):
    likelihood: float  # of what was held out
    covered: float  # the part of the linked nodes that are in some community


class _Split(NamedTuple):
    trained: AffiliationObjective
    held_out: AffiliationObjective
    costs: Floats  # of seeds, on the links trained on


@dataclass(frozen=True)
class _Job:
    objective: AffiliationObjective
    costs: Floats
    min_size: int
    splits: list[_Split]
    seed: np.random.SeedSequence


def select_and_fit(
    objective: AffiliationObjective,
    count: int | None,
    attribute_weights: tuple[float, ...],
    l1_penalties: tuple[float, ...],
    *,
    min_size: int,
    num_trials: int,
    seed: np.random.SeedSequence,
    executor: Executor | None,
) -> Fit:
    """Return the best of some fits. Without a `count`, choose one."""
    links = objective.links.links
    grid = list(product(attribute_weights, l1_penalties))
    if not links.nnz:
        return _result(
            Setting(0, *grid[0]), Ascent(objective, np.zeros((links.shape[0], 0)))
        )
    fold_seed, start_seed, *seeds = seed.spawn(2 + num_trials)
    choosing = count is None or len(grid) > 1
    splits = _splits(objective, np.random.default_rng(fold_seed)) if choosing else []
    job = _Job(objective, seed_costs(links), min_size, splits, start_seed)
    workers = Workers(job, executor)
    if count is None:
        most = min(links.shape[0] // 3, MOST_CELLS // links.shape[0])
        count = _choose_count(workers, most, *grid[len(grid) // 2])
    settings = [Setting(count, *pair) for pair in grid]
    if len(settings) > 1:
        scores = [score.likelihood for score in workers.map(_held_out, settings)]
        settings = [settings[int(np.argmax(scores))]]
    trials = [(settings[0], seed, number > 0) for number, seed in enumerate(seeds)]
    return max(workers.map(_fit, trials), key=lambda fit: fit.value)


def _splits(objective: AffiliationObjective, rng: np.random.Generator) -> list[_Split]:
    links, attributes = objective.links.links, objective.attributes
    sizes = links.shape[0], attributes.has.shape[1] if attributes else 0
    splits = []
    for _ in range(min(-(-2 * FOLDS * _ENOUGH_HELD_OUT // links.nnz), _MOST_SPLITS)):
        nodes, values = (rng.permutation(size) % FOLDS for size in sizes)
        trained = objective.restricted(Part(nodes, values, held_out=False))
        held_out = objective.restricted(Part(nodes, values, held_out=True))
        if trained.links.links.nnz:  # or else there is nothing to learn from
            splits.append(_Split(trained, held_out, seed_costs(trained.links.links)))
    return splits


def _choose_count(workers: Workers, most: int, alpha: float, penalty: float) -> int:
    counts = [0, *(count for count in _COUNTS if count <= max(most, 1))]
    found: list[_Score] = []
    chosen = 0
    while wave := counts[len(found) : chosen + 1 + _AHEAD]:
        found += workers.map(_held_out, [Setting(k, alpha, penalty) for k in wave])
        chosen = _smallest_good(found)
    return counts[chosen]


def _smallest_good(found: list[_Score]) -> int:
    """Return the position of the first count that predicts about as well as any.

    Noise can hide a real gain, so while most nodes are left out, the next count wins
    unless it is clearly worse.
    """
    gains = np.array([score.likelihood - found[0].likelihood for score in found[1:]])
    losses = np.append(np.inf, gains.max() - gains) / max(abs(gains.max()), 1e-9)
    chosen = int(np.argmax(losses <= _ABOUT_AS_GOOD))
    while (
        found[chosen].covered < 0.5
        and chosen + 1 < len(found)
        and losses[chosen + 1] <= _CLEARLY_WORSE
    ):
        chosen += 1
    return chosen


def _held_out(job: _Job, setting: Setting) -> _Score:
    """Return the likelihood of held-out links and attributes, counted equally."""
    total = covered = 0.0
    for trained, held_out, costs in job.splits:
        rng = np.random.default_rng(job.seed)
        strengths = start(trained.links.links, costs, setting.num_communities, rng)
        fit = Ascent(_under(trained, setting), strengths).run(_ROUGHLY_SETTLED)
        linked = np.diff(trained.links.links.indptr) > 0
        covered += belonging(fit.strengths)[linked].any(axis=1).mean() / len(job.splits)
        total += _tempered(held_out.links, fit.strengths)
        if held_out.attributes and trained.attributes:
            # The same sample serves every count, so that its noise cancels out.
            model = held_out.attributes.sampled_for(_COUNTS[-1])
            flat = np.zeros_like(fit.weights)
            flat[-1] = trained.attributes.base_rates()
            total += max(
                model.log_likelihood(fit.strengths, flat + trust * (fit.weights - flat))
                for trust in _TRUSTS
            )
    return _Score(total, covered)


def _tempered(links: LinkModel, strengths: Floats) -> float:
    """Return the links' likelihood, with the fit trusted only as far as suits them.

    On a small graph a fit is too sure of itself, and a few surprises would outweigh
    all that it gets right.
    """
    capped = np.minimum(strengths, _SURE_STRENGTH)
    versions = (capped * trust**0.5 for trust in _TRUSTS)
    return max(links.log_likelihood(each, links.rates(each)) for each in versions)


def _fit(job: _Job, trial: tuple[Setting, np.random.SeedSequence, bool]) -> Fit:
    setting, seed, shaken = trial
    rng = np.random.default_rng(seed)
    # The start has next to nothing random in it, so later trials add some.
    costs = job.costs + shaken * rng.random(len(job.costs)) / 2
    strengths = start(job.objective.links.links, costs, setting.num_communities, rng)
    return _result(
        setting, fit_distinct(_under(job.objective, setting), strengths, job.min_size)
    )


def _under(objective: AffiliationObjective, setting: Setting) -> AffiliationObjective:
    return replace(
        objective,
        attribute_weight=setting.attribute_weight,
        l1_penalty=setting.l1_penalty,
    )


def _result(setting: Setting, ascent: Ascent) -> Fit:
    likelihood = ascent.exact_log_likelihood()
    value = likelihood - ascent.penalty
    return Fit(setting, ascent.strengths, ascent.weights, value, likelihood)
