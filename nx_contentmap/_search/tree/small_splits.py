"""Splitting many small modules in one batch, each by its own likelihood.

This is the model of `JointLikelihood`, with chance reckoned inside each parent module.
"""

from dataclasses import replace

import numpy as np

from ..._engine.constraints import Constraints
from ..._engine.merging import Merger
from ..._engine.partition import Partition
from ..._engine.sweeps import Sweeper
from ..._models.base import CountTable
from ..._objectives.content import dirichlet_content
from ..._objectives.flow import Walk, flow_network
from ..._objectives.likelihood import JointLikelihood
from ..._objectives.network import EXIT, FLOW, REPELLED, Network, Parents
from ..._objectives.planted import priced, usual_fit
from ..._support.arrays import (
    Floats,
    Ints,
    is_inside,
    keep_entries,
    label_count,
    per_group,
    pieces,
    ratio,
    renumber,
    sum_by_label,
)
from ..plain.recursive import ONE_ROUND, improve

_HOPEFUL = 0.5  # of the label entropy; if links gain less, content seldom helps
_APART = 0.1  # of a parent's links; if fewer join its modules, it nearly falls apart
_CONTENT_SWEEPS = 1  # of single nodes; the links have made the modules already
_USUAL_PARTS = 4  # sets the links' prices, which change little with it


def split_together(
    likelihood: JointLikelihood,
    nodes: Ints,
    parents: Ints,
    constraints: Constraints,
    rng: np.random.Generator,
) -> tuple[Ints, Floats]:
    """Return modules of these nodes, and what they save in each of their `parents`.

    A parent with a module that is too small saves nothing.
    """
    inside = _links_within(likelihood, nodes, parents)
    network = _with_chance_by_parent(inside.planted, parents)
    modules = improve(network, rng.permutation(len(nodes)), rng, ONE_ROUND)
    # The content refines what the links propose, and is too costly to ask in vain.
    gains, entropy = (
        _link_gains(inside, parents, modules),
        _label_entropies(parents, modules),
    )
    hopeful = (gains > _HOPEFUL * entropy)[parents]
    found, saved = parents.copy(), np.zeros(label_count(parents))
    if hopeful.any():
        kept = nodes[hopeful], renumber(parents[hopeful]), renumber(modules[hopeful])
        modules, saved[np.unique(parents[hopeful])] = _refined(
            likelihood, *kept, constraints, rng
        )
        found[hopeful] = len(saved) + modules
    return renumber(found), saved


def finest_modules(
    likelihood: JointLikelihood,
    nodes: Ints,
    parents: Ints,
    constraints: Constraints,
    rng: np.random.Generator,
) -> Ints:
    """Return the map equation's modules in the parents where the links pay for them.

    The nodes of any other parent all get 0.
    """
    inside = _links_within(likelihood, nodes, parents)
    network = flow_network(inside.links.astype(float), Walk())
    network = replace(network, parents=Parents(parents, np.zeros(label_count(parents))))
    modules = improve(network, rng.permutation(len(nodes)), rng, ONE_ROUND)
    modules = _within_limits(network, pieces(inside.links, modules), constraints, 1)
    sizes, homes = np.bincount(modules), per_group(parents, modules)
    saved = _link_gains(inside, parents, modules) - _label_entropies(parents, modules)
    is_paid = saved > np.bincount(homes) * np.log(np.bincount(parents)) / 2
    # Two or three tiny groups are too few to tell from chance. So where a parent
    # nearly falls apart by itself, it is enough that all the modules pay together.
    exits = network.module_rates(modules, len(sizes))[EXIT]
    is_apart = np.bincount(homes, exits) <= _APART * np.bincount(parents, network.flow)
    if inside.penalized_gain(modules) > 0:
        is_paid |= is_apart
    is_paid[homes[sizes < constraints.min_size]] = False
    return np.where(is_paid[parents], modules, 0)


def _within_limits(
    network: Network, modules: Ints, constraints: Constraints, least: int
) -> Ints:
    merger = Merger(network, None, modules, connected=constraints.connected)
    merger.merge_small(max(constraints.min_size, least))
    return merger.modules


def _refined(
    likelihood: JointLikelihood,
    nodes: Ints,
    parents: Ints,
    modules: Ints,
    constraints: Constraints,
    rng: np.random.Generator,
) -> tuple[Ints, Floats]:
    inside = _links_within(likelihood, nodes, parents)
    network = _with_chance_by_parent(inside.planted, parents)
    # α is fitted on what the links found, so a field that is noise here gets no say.
    tables = [
        (f.among(nodes).as_counts(modules, parents), f.weight)
        for f in likelihood.fields
    ]
    content = dirichlet_content(tables, modules, inside.link_count)
    if content:
        partition = Partition(replace(network, content=content), modules)
        Sweeper(partition, rng).run(_CONTENT_SWEEPS, ONE_ROUND.sweep)
        modules = renumber(partition.modules)
        del partition  # its codebooks are large
    modules = _within_limits(network, modules, constraints, 2)
    network = replace(network, content=content)
    if constraints.connected:
        modules = pieces(inside.links, modules)

    saved = _link_gains(inside, parents, modules) - _label_entropies(parents, modules)
    saved += _content_gains(tables, network, inside.link_count, parents, modules)
    saved[parents[np.bincount(modules)[modules] < constraints.min_size]] = 0
    return modules, saved


def _links_within(
    likelihood: JointLikelihood, nodes: Ints, parents: Ints
) -> JointLikelihood:
    layers = [layer.among(nodes) for layer in likelihood.layers]
    kept = [keep_entries(k.weights, is_inside(k.weights, parents)) for k in layers]
    return JointLikelihood(
        [k.with_weights(w) for k, w in zip(layers, kept, strict=True)]
    )


def _link_gains(inside: JointLikelihood, parents: Ints, modules: Ints) -> Floats:
    return np.sum([k.gains_within(parents, modules) for k in inside.layers], axis=0)


def _label_entropies(parents: Ints, modules: Ints) -> Floats:
    sizes, homes = np.bincount(modules), per_group(parents, modules)
    return sum_by_label(homes, np.log(np.bincount(parents)[homes] / sizes) * sizes)


def _with_chance_by_parent(planted: Network, parents: Ints) -> Network:
    """Scale the strengths, so that their square is the weight by chance in a parent."""
    rates = planted.rates.copy()
    # The row of the negative links is over the root of its total already.
    for row, total in ((FLOW, 1), (REPELLED, rates[REPELLED].sum())):
        rates[row] *= ratio(total, sum_by_label(parents, rates[row]))[parents] ** 0.5
    apart = Parents(parents, np.zeros(label_count(parents)))
    return priced(replace(planted, rates=rates, parents=apart), usual_fit(_USUAL_PARTS))


def _content_gains(
    tables: list[tuple[CountTable | None, float]],
    network: Network,
    link_count: float,
    parents: Ints,
    modules: Ints,
) -> Floats | float:
    if not network.content:
        return 0.0
    bits = network.content.aggregate(modules, label_count(modules)).bits_by_row()
    nats = sum_by_label(per_group(parents, modules), bits) * link_count * np.log(2)
    flat = sum(-weight * (t.counts @ np.log(t.shares)) for t, weight in tables if t)
    return np.maximum(sum_by_label(parents, np.asarray(flat)) - nats, 0)
