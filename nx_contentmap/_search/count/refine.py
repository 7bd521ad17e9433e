"""Improving modules with a table of all nodes × all modules."""

import numpy as np

from ..._engine.constraints import FREE, Constraints
from ..._engine.repair import enforce, enforce_and_settle
from ..._objectives.likelihood import JointLikelihood
from ..._support.arrays import Floats, Ints, label_count
from ..._support.kmeans import centres_of, refine, squared_distances
from ..._support.linear import softmax
from ..._support.progress import tick
from ..model import Model

_MOST_MODULES, _MOST_CELLS = 200, 50_000_000  # a table is made only within these
_ROUNDS = 2  # of each kind of move; more of them change no score
_LIKENESS_SHARE = 0.7  # against the points: it has half their variance
# The points are made of the links and the content, which then count a second time.
_POINTS_WEIGHT = 0.3


def fits_a_table(likelihood: JointLikelihood, count: int) -> bool:
    widest = max([likelihood.size, *(field.width for field in likelihood.fields)])
    return count <= _MOST_MODULES and count * widest <= _MOST_CELLS


def recluster(
    model: Model, points: Floats, modules: Ints, count: int, pins: Ints
) -> Ints:
    """Cluster again, by the points and by which module's content is all around.

    The points hold only the main components. This hears every value, rare ones too.
    """
    likelihood = model.likelihood
    for _ in range(_ROUNDS if likelihood.fields else 0):
        by_content = softmax(likelihood.content_scores(modules, count, tempered=True))
        by_content[pins != FREE] = np.eye(count)[pins[pins != FREE]]
        by_content -= by_content.mean(axis=0)
        by_content[~likelihood.has_content] = 0
        both = np.hstack([points, model.smooth(by_content) * _LIKENESS_SHARE])
        moved = refine(both, centres_of(both, modules, count), 2 * _ROUNDS).labels
        modules = np.where(pins != FREE, pins, moved)
    return modules


def mean_field(model: Model, modules: Ints, count: int) -> tuple[Floats, Floats]:
    """Return each node's probability of each module, and that by its links alone.

    Beside its links and its values, a node's point counts. That has
    seen further than they do, and without it moves would chase the noise in them.
    """
    scores = model.likelihood.content_scores(modules, count)
    embeddings = model.for_placing(count)
    for points in embeddings:
        scores += _POINTS_WEIGHT / len(embeddings) * _nearness(points, modules, count)
    link_scores = model.likelihood.link_scores(modules, count)
    probabilities = np.eye(count, dtype=np.float32)[modules]
    for _ in range(_ROUNDS):
        tick()
        # Half steps, or else linked nodes would swap places for ever.
        probabilities += softmax(link_scores(probabilities) + scores)
        probabilities /= 2
    by_links = link_scores(probabilities)
    return softmax(by_links + scores), softmax(by_links)


def _nearness(points: Floats, modules: Ints, count: int) -> Floats:
    """Return the log likelihood of each point, if the modules are spherical normals."""
    distances = squared_distances(points, centres_of(points, modules, count))
    variance = distances[np.arange(len(modules)), modules].mean() / points.shape[1]
    return distances / np.float32(-2 * max(variance, 1e-3))


def _fit_by_pair(likelihood: JointLikelihood, modules: Ints) -> float:
    """Sum the log likelihood of each node's links and values, in its own module."""
    count = label_count(modules)
    scores = likelihood.link_scores(modules, count)(np.eye(count, dtype="f4")[modules])
    scores += likelihood.content_scores(modules, count)
    return float(np.take_along_axis(scores, modules[:, None], 1).sum())


def settled(
    likelihood: JointLikelihood,
    modules: Ints,
    constraints: Constraints,
    rng: np.random.Generator,
    *,
    anywhere: bool = False,
) -> Ints:
    """Meet the constraints, and move single nodes while the likelihood rises."""
    network = likelihood.network(modules, connected=constraints.connected)
    modules = enforce(network, network.content, modules, constraints, rng)
    moved = enforce_and_settle(
        network, network.content, modules, constraints, rng, anywhere=anywhere
    )
    if not likelihood.graph.is_plain and fits_a_table(likelihood, label_count(modules)):
        # The moves see neither kinds nor direction, and may undo what those showed.
        return max(moved, modules, key=lambda each: _fit_by_pair(likelihood, each))
    return moved
