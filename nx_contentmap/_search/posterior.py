"""The probability of each node's module, given modules that a search has found.

This is belief propagation, as in `count.propagation`, with two differences. A node
chooses among a few candidates, so that the cost does not grow with the number of
modules. And only a few sweeps are made, since the modules are to be rated, not changed.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from .._engine.partition import Partition
from .._models.prior import calibrated
from .._objectives.likelihood import JointLikelihood
from .._objectives.planted import BlockFit
from .._support.arrays import (
    Floats,
    Ints,
    Sparse,
    blocks,
    csr,
    entry_rows,
    label_count,
    members,
    rank_in_run,
    ratio,
    row_sums,
    sum_by_label,
    with_data,
)
from .._support.linear import softmax
from .count.refine import fits_a_table

_CANDIDATES = 5  # modules for each node, its own included
_SWEEPS = 6
_RULED_OUT = 1e-3  # a probability
_CERTAIN = 12  # nats; no echo along the links makes up so large a lead
_SOFTENING = 0.2  # of each node's starting belief is spread over its candidates
_NEVER = np.float32(-1e9)  # the score of a place that holds no candidate
_EXPONENTS = -8, 15  # of a link's factor; single precision holds no more
_PAIRS = 1 << 16  # of a node and a module, whose attributes are scored at a time


class Posterior(NamedTuple):
    """Tables of nodes × candidates. The first candidate is the node's own module."""

    candidates: Ints  # −1 where a node has fewer
    probabilities: Floats
    surprise: Floats  # for each node: bits by which its values go against its links
    runners_up: Ints  # for each node: the column of its next likeliest module


def posterior(likelihood: JointLikelihood, modules: Ints) -> Posterior:
    count, size = label_count(modules), len(modules)
    if count < 2:
        candidates = np.column_stack([modules, np.full(size, -1)])
        return Posterior(candidates, np.eye(2)[modules], np.zeros(size), 1 + modules)
    choose = _among_all if fits_a_table(likelihood, count) else _among_linked
    candidates, by_content, best = choose(likelihood, modules)
    sizes = np.log(np.bincount(modules)).astype(np.float32)[candidates]
    prior = np.where(candidates < 0, _NEVER, sizes)
    weights = _weights_to(likelihood.signed, modules, candidates)
    if likelihood.links.nnz:
        by_links, beliefs = _propagate(
            likelihood, candidates, weights, prior, by_content
        )
    else:
        by_links, beliefs = softmax(prior), softmax(prior + by_content)
    # The values of one text are not independent, so a long one is not more surprising.
    scale = np.sqrt(
        np.maximum(sum(f.lengths for f in likelihood.fields), 1) + np.zeros(size)
    )
    misfit = (by_content - best[:, None]) / scale[:, None]
    surprise = -special.logsumexp(misfit + np.log(by_links + 1e-30), axis=1) / np.log(2)
    # Among rivals that are all but ruled out, the one with the most links says most.
    rivals = beliefs + _RULED_OUT * ratio(weights, np.abs(weights).sum(axis=1)[:, None])
    runners_up = 1 + np.where(candidates < 0, -1, rivals)[:, 1:].argmax(axis=1)
    return Posterior(
        candidates, beliefs, np.where(surprise > 1e-5, surprise, 0), runners_up
    )


def _among_all(
    likelihood: JointLikelihood, modules: Ints
) -> tuple[Ints, Floats, Floats]:
    """Return the candidates, the attributes' scores in those, and the best score."""
    count, nodes = label_count(modules), np.arange(len(modules))
    by_content = likelihood.content_scores(modules, count)
    scores = likelihood.link_scores(modules, count)(np.eye(count, dtype="f4")[modules])
    scores += by_content
    scores[nodes, modules] = -np.inf
    rivals = min(_CANDIDATES, count) - 1
    others = np.argpartition(-scores, rivals - 1, axis=1)[:, :rivals]
    candidates = np.column_stack([modules, others])
    return candidates, by_content[nodes[:, None], candidates], by_content.max(axis=1)


def _among_linked(
    likelihood: JointLikelihood, modules: Ints
) -> tuple[Ints, Floats, Floats]:
    """The same, among the modules to which a node has the heaviest links."""
    count, size = label_count(modules), len(modules)
    heard = likelihood.links @ members(modules, count).T.tocsr()
    rows = entry_rows(heard)
    others = np.flatnonzero(heard.indices != modules[rows])
    others = others[np.lexsort((-heard.data[others], rows[others]))]
    places = 1 + rank_in_run(rows[others])
    others, places = others[places < _CANDIDATES], places[places < _CANDIDATES]
    candidates = np.full((size, _CANDIDATES), -1)
    candidates[:, 0], candidates[rows[others], places] = modules, heard.indices[others]
    # In an empty module, values are scored by how common they are in the whole graph.
    scored = np.column_stack([candidates, np.full(size, count)])
    nodes, places = np.nonzero(scored >= 0)
    scores = np.full(scored.shape, _NEVER)
    scores[nodes, places] = content_nats(
        likelihood, modules, nodes, scored[nodes, places]
    )
    best = scores.max(axis=1)
    return (
        candidates,
        np.where(candidates < 0, 0, scores[:, :-1] - best[:, None]),
        0 * best,
    )


def fitted_partition(likelihood: JointLikelihood, modules: Ints) -> Partition:
    """Return the modules under the likelihood, with room for an empty one.

    The last one is kept with the likelihood, since several figures need it in turn.
    """
    last: Partition | None = vars(likelihood).get("_last_partition")
    if last is None or not np.array_equal(last.modules, modules):
        last = Partition(likelihood.network(modules), modules, label_count(modules) + 1)
        vars(likelihood)["_last_partition"] = last
    return last


def content_nats(
    likelihood: JointLikelihood, modules: Ints, nodes: Ints, targets: Ints
) -> Floats:
    """Return the log likelihood of each node's values among its target's other members.

    A target may be the first number that no module has.
    """
    nats = np.zeros(len(nodes))
    if not likelihood.fields:
        return nats
    if codebooks := fitted_partition(likelihood, modules).codebooks:
        for inside in (True, False):
            pairs = np.flatnonzero((modules[nodes] == targets) == inside)
            for block in blocks(np.ones(len(pairs), np.intp), _PAIRS):
                some = pairs[block]
                nats[some] = codebooks.bits(nodes[some], targets[some], inside=inside)
    return -nats * likelihood.link_count * np.log(2)


def _propagate(
    likelihood: JointLikelihood,
    candidates: Ints,
    weights: Floats,
    prior: Floats,
    by_content: Floats,
) -> tuple[Floats, Floats]:
    """Return the probabilities by the links alone, and with the attributes."""
    modules, count = candidates[:, 0], label_count(candidates[:, 0])
    scale = np.float32(
        2 * likelihood.link_count / likelihood.links.data.sum(dtype=float)
    )
    degrees = (row_sums(likelihood.links) * scale).astype(np.float32)[:, None]
    parts, fit = (
        degrees / degrees.sum(),
        likelihood.whole.fits(modules)(np.arange(count)),
    )
    # Links in a clique repeat each other, and would make every member certain.
    worth = np.float32(likelihood.whole.redundancy**-0.5)

    def link_scores(weights: Floats, beliefs: Floats, fit: BlockFit) -> Floats:
        """Score the weight to each candidate, against what chance would give."""
        within, between = map(float, fit.densities())
        volumes = sum_by_label(candidates.ravel() + 1, (parts * beliefs).ravel())[1:]
        others = volumes.astype(np.float32)[candidates] - parts * beliefs
        odds = float(np.log(within / between))
        return prior + worth * (odds * weights - (within - between) * degrees * others)

    beliefs = np.eye(candidates.shape[1], dtype=np.float32)[0 * modules]
    weights = scale * weights
    scores = link_scores(weights, beliefs, fit)
    by_links = softmax(scores.copy())
    tempered = calibrated(by_content, by_links)
    scores += tempered
    # Only the nodes in doubt pass messages. The others stay where they are.
    unsure = np.flatnonzero(scores[:, 0] - scores[:, 1:].max(axis=1) < _CERTAIN)
    links = likelihood.signed[unsure][:, unsure] * scale
    links.sort_indices()
    weights[unsure] -= _weights_to(links, modules[unsure], candidates[unsure])
    rows, sources = entry_rows(links), _sources(links, candidates[unsure])
    by_node = csr(
        np.ones(links.nnz, "f4"), np.arange(links.nnz), links.indptr, links.nnz
    )
    beliefs[unsure] *= 1 - _SOFTENING
    beliefs[unsure] += _SOFTENING * softmax(
        np.where(candidates[unsure] < 0, _NEVER, np.float32(0))
    )
    told = np.append(
        beliefs[unsure][rows], np.float32(0)
    )  # the last is for no candidate
    for sweep in range(_SWEEPS if len(unsure) else 0):
        within, between = map(float, fit.densities())
        exponents = np.clip(links.data * float(np.log(within / between)), *_EXPONENTS)
        couplings, heard = np.expm1(exponents), told[sources]
        factors = np.log1p(couplings[:, None] * heard) * worth
        scores = link_scores(weights, beliefs, fit)[unsure] + by_node @ factors
        by_links[unsure] = softmax(scores.copy())
        if not sweep:
            tempered = calibrated(by_content, by_links)
        scores += tempered[unsure]
        fresh = softmax(scores[rows] - factors)  # without what the neighbour has said
        told[:-1] = (told[:-1] + fresh.ravel()) / 2
        beliefs[unsure] = (beliefs[unsure] * bool(sweep) + softmax(scores)) / (
            1 + bool(sweep)
        )
        same = np.minimum(np.einsum("ij,ij->i", fresh, heard), 1)
        inside = np.maximum(links.data, 0) @ (
            (1 + couplings) * same / (1 + couplings * same)
        )
        inside += np.vdot(np.maximum(weights, 0), beliefs)
        fit = BlockFit(np.array(inside / degrees.sum()), fit.chance)
    return by_links, beliefs


def _weights_to(links: Sparse, modules: Ints, candidates: Ints) -> Floats:
    """Return the weight of each node's links to the members of its candidates."""
    theirs, degrees = modules.astype(np.int32)[links.indices], np.diff(links.indptr)
    columns = [
        row_sums(with_data(links, links.data * (column.repeat(degrees) == theirs)))
        for column in candidates.astype(np.int32).T
    ]
    return np.column_stack(columns).astype(np.float32)


def _sources(links: Sparse, candidates: Ints) -> Ints:
    """For each link end and candidate, find what the neighbour says of that module.

    The result indexes the flat table of link ends × candidates, or is −1.
    """
    neighbours, rows = links.indices, entry_rows(links)
    width, ours = candidates.shape[1], candidates.astype(np.int32)[rows]
    firsts = neighbours.argsort(kind="stable")[:, None] * width  # of the reverse link
    sources = np.full(ours.shape, -1)
    for place in range(width):
        theirs = candidates[:, place].astype(np.int32)[neighbours][:, None]
        np.copyto(sources, firsts + place, where=(ours == theirs) & (theirs >= 0))
    return sources
