"""Improving modules with a table of all nodes × all modules."""

import numpy as np

from ..._engine.constraints import FREE, Constraints
from ..._engine.repair import enforce, enforce_and_settle
from ..._objectives.likelihood import JointLikelihood
from ..._support.arrays import Floats, Ints, label_count
from ..._support.kmeans import centres_of, refine, squared_distances
from ..._support.linear import softmax
from ..._support.progress import tick
from .embedder import Embedder

_MOST_MODULES, _MOST_CELLS = 200, 50_000_000  # a table is made only within these
_ROUNDS = 2  # of each kind of move; more of them change no score
_LIKENESS_SHARE = 0.7  # against the points: it has half their variance
# The points are made of the links and the content, which then count a second time.
_POINTS_WORTH = 0.3


def fits_a_table(likelihood: JointLikelihood, count: int) -> bool:
    widest = max([likelihood.size, *(field.width for field in likelihood.fields)])
    return count <= _MOST_MODULES and count * widest <= _MOST_CELLS


def recluster(
    embedder: Embedder, points: Floats, modules: Ints, count: int, pins: Ints
) -> Ints:
    """Cluster again, by the points and by which module's content is all around.

    The points hold only the main components. This hears every value, rare ones too.
    """
    likelihood = embedder.likelihood
    for _ in range(_ROUNDS if likelihood.fields else 0):
        by_content = softmax(likelihood.content_scores(modules, count, tempered=True))
        by_content[pins != FREE] = np.eye(count)[pins[pins != FREE]]
        by_content -= by_content.mean(axis=0)
        by_content[~likelihood.has_content] = 0
        both = np.hstack([points, embedder.smooth(by_content) * _LIKENESS_SHARE])
        moved = refine(both, centres_of(both, modules, count), 2 * _ROUNDS).labels
        modules = np.where(pins != FREE, pins, moved)
    return modules


def mean_field_step(
    likelihood: JointLikelihood, points: Floats, modules: Ints, count: int, pins: Ints
) -> Ints:
    """Move all nodes to the module that best explains their links, values and point.

    The points have seen further than a node's own links and values do. Without them,
    moves would chase the noise in those.
    """
    barred = (pins[:, None] != FREE) & (pins[:, None] != np.arange(count))
    for _ in range(_ROUNDS):
        scores = likelihood.content_scores(modules, count)
        scores += _POINTS_WORTH * _nearness(points, modules, count)
        scores[barred] = -np.inf
        by_links = likelihood.link_scores(modules, count)
        probabilities = np.eye(count, dtype=np.float32)[modules]
        for _ in range(_ROUNDS):
            tick()
            # Half steps, or else linked nodes would swap places for ever.
            probabilities += softmax(by_links(probabilities) + scores)
            probabilities /= 2
        modules = probabilities.argmax(axis=1)
        del (
            scores,
            probabilities,
            by_links,
        )  # or they would add to the next round's peak
    return modules


def likelihoods(likelihood: JointLikelihood, modules: Ints) -> Floats:
    """Return the log likelihood of each node's links and values, in each module."""
    count = label_count(modules)
    scores = likelihood.link_scores(modules, count)(np.eye(count, dtype="f4")[modules])
    scores += likelihood.content_scores(modules, count)
    return scores


def _nearness(points: Floats, modules: Ints, count: int) -> Floats:
    """Return the log likelihood of each point, if the modules are spherical normals."""
    distances = squared_distances(points, centres_of(points, modules, count))
    variance = distances[np.arange(len(modules)), modules].mean() / points.shape[1]
    return distances / np.float32(-2 * max(variance, 1e-3))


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
    if not likelihood.is_plain and fits_a_table(likelihood, label_count(modules)):
        # The moves see neither kinds nor direction, and may undo what those showed.
        return max(
            moved,
            modules,
            key=lambda m: np.take_along_axis(
                likelihoods(likelihood, m), m[:, None], 1
            ).sum(),
        )
    return moved
