"""Clusters of the embedded nodes, refined with a table of all nodes × all modules."""

from collections.abc import Iterator

import numpy as np

from .._model.content import Content
from .._model.dirichlet import Dirichlet
from .._model.evidence import Evidence
from .._model.network import FLOW, SURPLUS
from .._model.planted import fit_links
from .._support.arrays import Floats, Ints, row_sums, with_data
from .._support.kmeans import centres_of, kmeans, nearest, refine, squared_distances
from .._support.progress import tick
from .embedding import Embedding, for_groups
from .hints import hints_from

# No one blend of links and content suits all graphs: friendships at a school need the
# links to lead, and blogs need their words to.
_LINK_SHARES = (0.3, 0.85)
_RESTARTS = 8  # of k-means, for a few clusters; with many, luck evens out among them
_SAMPLE = 20_000  # points that place the centres
# Few nodes still move after this many rounds of each refinement.
_LIKENESS_ROUNDS, _MOVING_ROUNDS, _LINK_STEPS = 2, 2, 2
_LIKENESS_SHARE = 0.7  # against the points: it has half their variance


def views(embedding: Embedding, count: int) -> Iterator[Floats]:
    """Yield points to cluster, from content alone to links alone."""
    content, links, direction = (
        None if points is None else for_groups(points, count)
        for points in (embedding.by_content, embedding.by_links, embedding.by_direction)
    )
    if content is not None:
        yield content
        for share in _LINK_SHARES if links is not None else ():
            yield np.hstack([content * (1 - share) ** 0.5, links * share**0.5])
    yield from (points for points in (links, direction) if points is not None)
    if not embedding.content_spans(count) and embedding.by_far_links is not None:
        yield for_groups(embedding.by_far_links, count)


def cluster(
    points: Floats, count: int, rng: np.random.Generator, *, quick: bool = False
) -> Ints:
    """Return the tightest of several k-means clusterings."""
    sample = points
    if len(points) > _SAMPLE:
        sample = points[rng.choice(len(points), _SAMPLE, replace=False)]
    restarts = int(np.clip(100 // count, 1, _RESTARTS))
    fits = [kmeans(sample, count, rng) for _ in range(1 if quick else restarts)]
    return nearest(points, min(fits, key=lambda fit: fit.inertia).centres)


def polish(
    embedding: Embedding,
    points: Floats,
    labels: Ints,
    count: int,
    pins: Ints | None = None,
) -> Ints:
    """Improve clusters by the links and by all values, rare ones too.

    A node whose entry in `pins` is not negative stays in that cluster.
    """
    evidence = embedding.evidence
    labels = _pinned(labels, pins)
    content = evidence.content(labels)
    for _ in range(_LIKENESS_ROUNDS if content else 0):
        assert content
        # Values that come together are no independent evidence, so temper their sum.
        tempering = np.sqrt(1 + content.totals.sum(axis=0, dtype=np.float32))[:, None]
        likeness = _chances(
            content_scores(evidence, content, labels, count) / tempering
        )
        likeness = embedding.smooth(likeness - likeness.mean(axis=0))
        both = np.hstack([points, likeness * _LIKENESS_SHARE])
        labels = _pinned(
            refine(both, centres_of(both, labels, count), steps=10).labels, pins
        )

    chances = np.eye(count, dtype=np.float32)[labels]
    hints = None
    for _ in range(_MOVING_ROUNDS):
        tick()
        scores = _point_scores(points, labels, count)
        if content:
            scores += content_scores(evidence, content, labels, count)
        links = LinkScores(evidence, labels)
        if pins is not None:
            if hints is None:
                hints = hints_from(embedding, pins, scores + links.given(chances))
            scores += hints
            scores[(pins[:, None] >= 0) & (pins[:, None] != np.arange(count))] = -np.inf
        for _ in range(_LINK_STEPS):
            # Half steps, or else linked nodes would swap places for ever.
            chances += _chances(scores + links.given(chances))
            chances /= 2
        labels = chances.argmax(axis=1)
    return labels


def content_scores(
    evidence: Evidence, content: Content, labels: Ints, count: int
) -> Floats:
    """Return the log likelihood of each node's values under each module's others."""
    term, values = content.term, content.values
    assert isinstance(term, Dirichlet)
    modules = content.aggregate(labels, count)
    mass = modules.values.T.toarray() + term.priors[:, None]
    totals = modules.totals + term.concentrations[:, None]
    weighted = values.data * term.value_weights[values.indices]
    lengths = content.totals * term.field_weights[:, None]
    scores = with_data(values, weighted) @ np.log(mass) - lengths.T @ np.log(totals)

    homes = labels.astype(np.int32).repeat(np.diff(values.indptr))
    others = mass[values.indices, homes]
    others -= values.data
    weighted *= np.log(np.maximum(others, 1e-300, out=others), out=others)
    own = row_sums(with_data(values, weighted))
    own -= (lengths * np.log(totals[:, labels] - content.totals)).sum(axis=0)
    scores[np.arange(len(labels)), labels] = own
    scores -= scores.max(axis=1, keepdims=True)
    return (scores * (evidence.link_count * np.log(2))).astype(np.float32)


class LinkScores:
    """The log likelihood of each node's links, were it in each module."""

    def __init__(self, evidence: Evidence, labels: Ints) -> None:
        self._network = network = evidence.planted
        nats = evidence.link_count * np.log(2)
        cut, crowding = fit_links(network, labels).prices()
        prices = np.multiply(network.links.data, cut * nats, dtype=np.float32)
        self._links = with_data(network.links, prices)
        self._crowding = np.float32(2 * crowding * nats)

    def given(self, chances: Floats) -> Floats:
        """`chances` say how likely each node is to be in each module."""
        scores = self._links @ chances
        for row, sign in ((FLOW, 1), (SURPLUS, -1)):
            rates = self._network.rates[row].astype(np.float32)[:, None]
            if rates.any():
                others = rates.T @ chances - rates * chances
                scores -= sign * self._crowding * rates * others
        return scores


def _point_scores(points: Floats, labels: Ints, count: int) -> Floats:
    """Return each point's log likelihood in each cluster, taken as a normal cloud.

    The points have seen further than a node's own links and values do. Without them,
    moves would chase the noise in those.
    """
    distances = squared_distances(points, centres_of(points, labels, count))
    variance = distances[np.arange(len(labels)), labels].mean() / points.shape[1]
    return distances / np.float32(-2 * max(variance, 1e-3))


def _chances(scores: Floats) -> Floats:
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    return odds / odds.sum(axis=1, keepdims=True)


def _pinned(labels: Ints, pins: Ints | None) -> Ints:
    return labels if pins is None else np.where(pins >= 0, pins, labels)
